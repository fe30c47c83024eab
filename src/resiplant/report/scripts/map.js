// The sites on built-in outlines of coasts and borders. No tiles are fetched.

const MOST_SITES = 8000;
const LOWEST_RINGED = 10;
const LEAST_SPAN_DEG = 12;

/** Each outline is its first point and then steps, in hundredths of a degree. */
function outlineTrace() {
  const [x, y] = [[], []];
  for (const steps of study.facts.outlines) {
    let [east, north] = [0, 0];
    for (let position = 0; position < steps.length; position += 2) {
      x.push((east += steps[position]) / 100);
      y.push((north += steps[position + 1]) / 100);
    }
    x.push(null);
    y.push(null);
  }
  return { x, y, mode: "lines", line: { color: "#aab4be", width: 0.8, dash: "solid" }, hoverinfo: "skip" };
}

function extent(degrees) {
  const [low, high] = [Math.min(...degrees), Math.max(...degrees)];
  const margin = Math.max((high - low) * 0.06, (LEAST_SPAN_DEG - (high - low)) / 2);
  return [low - margin, high + margin];
}

function siteTraces(sites, score) {
  const best = (plant) => score && bestCase(plant, score);
  const along = (plant) => (score.log ? Math.log10(best(plant)) : best(plant));
  // The least resilient are drawn last, so that they lie on top.
  const scored = sites.filter((plant) => isKnown(best(plant))).sort((one, other) => best(other) - best(one));
  const places = scored.map(along).filter(Number.isFinite);
  const [cmin, cmax] = score?.log ? [Math.floor(Math.min(...places)), Math.floor(Math.max(...places)) + 1] : [0, 1];
  const ticks = [0, 1, 2, 3, 4].map((step) => (score?.log ? Math.round(cmin + ((cmax - cmin) * step) / 4) : step / 4));
  const size = sites.length > 500 ? 7 : 12;
  const trace = (name, plants, marker) =>
    plants.length > 0 && {
      name,
      mode: "markers",
      x: plants.map((plant) => plant.summary.longitude),
      y: plants.map((plant) => plant.summary.latitude),
      customdata: plants.map((plant) => plant.position),
      hovertext: plants.map((plant) =>
        score ? `${plant.name}\n${format.figure(scoreFigure(plant, score))}` : plant.name,
      ),
      hoverinfo: "text",
      marker: { size, opacity: 1, ...marker },
    };
  const shaded = (name, plants, symbol) =>
    trace(name, plants, {
      symbol,
      coloraxis: "coloraxis",
      color: plants.map((plant) => Math.max(along(plant), cmin)),
      line: { color: theme.muted, width: size / 24 },
    });
  const traces = [
    trace(
      score ? "No score, or too little known" : "Site",
      sites.filter((plant) => !isKnown(best(plant))),
      { symbol: "x-thin-open", color: "#7d8b99", size: size - 2 },
    ),
    shaded(
      "Upper bound only",
      scored.filter((plant) => plant.summary[score.name] === null),
      "triangle-down",
    ),
    shaded(
      "Score",
      scored.filter((plant) => plant.summary[score.name] !== null),
      "circle",
    ),
    scored.length > 2 * LOWEST_RINGED &&
      trace(`The ${LOWEST_RINGED} lowest`, scored.slice(-LOWEST_RINGED), {
        symbol: "circle-open",
        color: theme.mark,
        size: size + 9,
        line: { width: 2 },
      }),
  ];
  const colorbar = {
    title: { text: "Darker is less resilient", side: "bottom" },
    tickvals: ticks,
    ticktext: ticks.map((tick) => (score?.log ? `10${superscript(tick)}` : String(tick))),
    ...{ orientation: "h", thickness: 10, y: -0.02, yanchor: "top", lenmode: "pixels", len: 280, outlinewidth: 0 },
  };
  return { traces, coloraxis: { colorscale: theme.scale, reversescale: true, cmin, cmax, colorbar } };
}

/** The sites without the farthest hundredth on each side, which would shrink all the rest to a blot. */
function mainCluster(sites) {
  const trimmed = Math.floor(sites.length / 100);
  const isInside = (column) => {
    const sorted = Float64Array.from(sites, (plant) => plant.summary[column]).sort();
    const [low, high] = extent([sorted[trimmed], sorted.at(-1 - trimmed)]);
    return ({ summary }) => low <= summary[column] && summary[column] <= high;
  };
  return sites.filter(isInside("longitude")).filter(isInside("latitude"));
}

function drawMapViews(page, plants, score) {
  const placed = plants.filter(({ summary }) => summary.latitude !== null && summary.longitude !== null);
  if (!placed.length) {
    return page.say(
      "None of these plants has a ",
      { code: "latitude" },
      " and a ",
      { code: "longitude" },
      ", so there is nothing to draw.",
    );
  }
  const sites = placed.slice(0, MOST_SITES);
  const cluster = mainCluster(sites);
  const views = [
    cluster.length < sites.length && {
      label: `The main cluster (${format.count(sites.length - cluster.length, "site")} outside it)`,
      framed: cluster,
    },
    { label: "All sites", framed: sites },
  ];
  page.choose("View", views.filter(isShown), ({ framed }, page) => drawSites(page, sites, framed, score));
  if (placed.length < plants.length)
    page.note(`Not drawn, for want of coordinates: ${format.count(plants.length - placed.length, "plant")}.`);
  if (sites.length < placed.length)
    page.note(`Only the ${format.integer(sites.length)} that most need attention are drawn. Search to find others.`);
}

function drawSites(page, sites, framed, score) {
  const [x, y] = ["longitude", "latitude"].map((column) => extent(framed.map((plant) => plant.summary[column])));
  const { traces, coloraxis } = siteTraces(sites, score);
  const bare = { showgrid: false, showticklabels: false, mirror: true };
  page.chart({
    title: score ? `Sites by ${score.label[0].toLowerCase()}${score.label.slice(1)}` : "Sites",
    alt: `A map of ${format.count(sites.length, "site")}. The table of plants holds the same scores.`,
    traces: [outlineTrace(), ...traces],
    x: { ...bare, range: x },
    y: {
      ...bare,
      range: y,
      scaleanchor: "x",
      scaleratio: 1 / Math.max(0.3, Math.cos(((y[0] + y[1]) * Math.PI) / 360)),
    },
    layout: { coloraxis, showlegend: true, hovermode: "closest" },
    height: Math.min(660, Math.max(440, innerWidth * 0.6)),
    onClick: ({ customdata }) => isKnown(customdata) && (location.hash = plantAddress(study.plants[customdata].id)),
    note: "Click a site for its page. Drag to zoom, and double-click to zoom out. Outlines: Natural Earth.",
  });
}

function drawMap(page, _, choices) {
  page.title("Map of sites");
  noteUnlisted(page);
  const { scores } = study.facts;
  const part = element("div");
  const shade = () => scores.find((score) => score.name === choices.get("score")) ?? scores[0];
  const refresh = addFilters(
    page,
    choices,
    (plants) => Page.draw(part, (page) => drawMapViews(page, plants, shade())),
    { typingPauseMs: 300 },
  );
  if (scores.length > 1) {
    const change = (name) => {
      choices.set("score", name);
      remember(choices);
      refresh();
    };
    page.add(
      labelledSelect(
        "Shade by",
        scores.map(({ name, label }) => [name, label]),
        shade().name,
        change,
      ),
    );
  }
  page.add(part);
  refresh();
}
