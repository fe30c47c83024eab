// The site plan with its map of harm, and the wind rose.

const COMPASS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

function harmLayer(points) {
  const spacing = points[0].spacing_m;
  const axis = (key) => {
    const values = points.map((point) => point[key]);
    const first = Math.min(...values) - spacing;
    const length = Math.round((Math.max(...values) - first) / spacing) + 2;
    return {
      at: Array.from({ length }, (_, i) => first + i * spacing),
      of: (p) => Math.round((p[key] - first) / spacing),
    };
  };
  const [east, north] = [axis("east_m"), axis("north_m")];
  const [z, text] = [null, ""].map((blank) => north.at.map(() => east.at.map(() => blank)));
  for (const point of points) {
    z[north.of(point)][east.of(point)] = Math.log10(point.probability);
    text[north.of(point)][east.of(point)] = `About ${format.number(point.probability)} of demands`;
  }
  const zmax = Math.ceil(Math.log10(Math.max(...points.map((point) => point.probability))));
  const decades = [4, 3, 2, 1, 0].map((step) => zmax - step);
  const ticktext = decades.map((decade, i) => (i ? "" : "≤ ") + format.number(10 ** decade));
  return {
    type: "heatmap",
    ...{ x: east.at, y: north.at, z, text, zmin: decades[0], zmax },
    colorscale: theme.scale,
    opacity: 0.75,
    hoverinfo: "text",
    hoverongaps: false,
    colorbar: { title: { text: "Chance per demand", side: "right" }, tickvals: decades, ticktext, thickness: 12 },
  };
}

function receptorOutline(row) {
  const corners = [-1, 1, 1, -1, -1];
  return {
    x: corners.map((side) => row.east_m + (side * row.width_m) / 2),
    y: corners.map((_, i) => row.north_m + (corners[(i + 3) % 4] * row.depth_m) / 2),
    mode: "lines",
    line: { color: theme.ink, width: 2, dash: row.people > 0 ? "solid" : "dot" },
    hoverinfo: "skip",
    showlegend: false,
  };
}

function drawSitePlan(plant, page) {
  const [points, receptors] = [plant.rows("sri_map"), plant.inputs("receptors")];
  const releases = plant.inputs("releases");
  const sharingPlace = (row) => releases.filter((r) => r.east_m === row.east_m && r.north_m === row.north_m);
  const marks = (rows, name, symbol, color, hover) => ({
    name,
    x: rows.map((row) => row.east_m),
    y: rows.map((row) => row.north_m),
    mode: "markers",
    marker: { symbol, color, size: 11, line: { color: "white", width: 1 } },
    hovertext: rows.map(hover),
    hoverinfo: "text",
  });
  const people = (row) => `${row.receptor}: ${format.count(row.people, "person", "people")}`;
  // A label stands on the side away from the releases, so as not to hide them.
  const northmost = Math.max(...releases.map((row) => row.north_m));
  const labels = (receptors.length <= 12 ? receptors : []).map((row) => {
    const side = row.north_m < northmost ? -1 : 1;
    return {
      x: row.east_m,
      y: row.north_m + (side * row.depth_m) / 2,
      text: row.receptor,
      showarrow: false,
      font: { size: 11 },
      yanchor: side > 0 ? "bottom" : "top",
      yshift: 7 * side,
      bgcolor: "rgba(255,255,255,0.5)",
    };
  });
  page.chart({
    title: "Site plan and chance of harm",
    alt: `A map of ${format.count(releases.length, "release")} and ${format.count(receptors.length, "receptor")}, shaded by the chance of harm.`,
    x: { title: "East (m)", zeroline: false },
    y: { title: "North (m)", zeroline: false, scaleanchor: "x" },
    height: 460,
    layout: { annotations: labels, hovermode: "closest" },
    traces: [
      ...(points.length ? [harmLayer(points)] : []),
      ...receptors.map(receptorOutline),
      marks(receptors, "Receptor", "square", theme.ink, people),
      marks(releases, "Release", "star", theme.mark, (row) => format.list(sharingPlace(row).map((r) => r.release))),
    ],
    note: "Shading is the chance that a point reaches an end point. It is rough: it comes from a few trials, and rare or far effects can pass its edge. Unshaded ground is not shown to be safe.",
  });
}

function drawWindRose(plant, page) {
  const rows = plant.inputs("weather").filter((row) => row.weight > 0);
  const total = rows.reduce((sum, row) => sum + row.weight, 0);
  const directions = new Set(rows.map((row) => row.wind_from_deg % 360));
  const speed = (row) =>
    row.wind_speed_m_s === null
      ? `Weibull scale ${format.number(row.weibull_scale_m_s)} m/s`
      : `${format.number(row.wind_speed_m_s)} m/s`;
  const traces = [..."ABCDEF"].flatMap((stability, i) => {
    const own = rows.filter((row) => row.stability === stability);
    if (!own.length) return [];
    return {
      type: "barpolar",
      name: `Class ${stability}`,
      theta: own.map((row) => row.wind_from_deg % 360),
      r: own.map((row) => row.weight / total),
      width: own.map((row) => row.sector_deg || Math.min(10, 180 / directions.size)),
      marker: { color: theme.series(i).color, pattern: { shape: ["", "/", ".", "x", "-", "|"][i] } },
      hovertext: own.map(
        (r) => `From ${r.wind_from_deg}°, class ${stability}\n${format.percent(r.weight / total)}, ${speed(r)}`,
      ),
      hoverinfo: "text",
    };
  });
  const angularaxis = {
    direction: "clockwise",
    rotation: 90,
    tickvals: COMPASS.map((_, i) => 45 * i),
    ticktext: COMPASS,
  };
  page.chart({
    title: "Where the wind comes from",
    alt: `A wind rose of ${format.count(directions.size, "direction")}, by stability class.`,
    traces,
    height: 460,
    layout: {
      showlegend: true,
      polar: { domain: { y: [0.03, 0.92] }, angularaxis, radialaxis: { tickformat: "~%", nticks: 4 } },
    },
    note:
      rows.some((row) => !row.sector_deg) &&
      "A direction with no sector width blows along one line, so a narrow cloud can miss a place that lies between two.",
  });
}
