// A section's traces and axes as Plotly takes them: escaped, and in the report's theme.

const PHONE_PX = 440;
const LETTER_PX = 7.5;
const LEGEND_ROW_PX = 19;
const isPlain = (value) => value?.constructor === Object;

/** Plotly reads a few HTML tags in any label, links among them. So every string is escaped, wherever it stands. */
function escapedForPlotly(value) {
  if (typeof value === "string") {
    const text = value.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
    return text.replaceAll("\n", "<br>");
  }
  if (Array.isArray(value)) return value.map(escapedForPlotly);
  if (!isPlain(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, escapedForPlotly(part)]));
}

function merged(base, changes) {
  if (!isPlain(base) || !isPlain(changes)) return changes === undefined ? base : changes;
  const entries = Object.entries(changes).map(([name, change]) => [name, merged(base[name], change)]);
  return { ...base, ...Object.fromEntries(entries) };
}

function themedTrace({ style, ...trace }, position, width) {
  const { color, dash, symbol } = style ?? theme.series(position);
  const type = trace.type ?? "scatter";
  const line = { line: { color, dash, width: 2 }, marker: { color, symbol, size: 7 } };
  const shape = position && !style ? "/.x\\-|+"[(position - 1) % 7] : "";
  const fill = { marker: { color, pattern: { shape, fillmode: "overlay", fgcolor: "white", solidity: 0.25 } } };
  const look = type.startsWith("scatter") ? line : ["bar", "barpolar", "histogram"].includes(type) ? fill : {};
  if (trace.colorbar) {
    const below = { orientation: "h", y: -0.25, yanchor: "top", thickness: 10, title: { side: "bottom" } };
    trace.colorbar = merged(merged({ title: { font: { size: 13 } } }, trace.colorbar), width > PHONE_PX ? {} : below);
  }
  const themed = escapedForPlotly(merged({ ...look, showlegend: trace.name ? undefined : false }, trace));
  if (typeof themed.hovertemplate === "string") {
    // The box for the trace's name is the one tag that a hover may need; without a name it would read "trace 0".
    const template = themed.hovertemplate.replace(/&lt;(\/?)extra&gt;/g, "<$1extra>");
    themed.hovertemplate = trace.name || template.includes("<extra>") ? template : `${template}<extra></extra>`;
  }
  return themed;
}

/** Plotly labels the steps between decades 2 and 5, which read as values. So label decades, or label in full. */
function logTicks(values, lengthPx) {
  const powers = values
    .filter((value) => value > 0)
    .map(Math.log10)
    .sort((one, other) => one - other);
  const decades = powers.at(-1) - powers[0];
  return decades > 2 ? { dtick: Math.ceil(decades / Math.min(8, lengthPx / 60)) } : { tickformat: ".3~g" };
}

/** Costs and populations read best in full, as `format.number` writes them. */
const isEverydaySize = (values) => values.some((value) => value >= 1) && !values.some((value) => value >= 1e9);

function themedAxis(axis, values, lengthPx) {
  const { title, ...settings } = typeof axis === "string" ? { title: axis } : (axis ?? {});
  const look = {
    title: {
      text: wrapped(title?.text ?? title ?? "", Math.max(20, Math.floor(lengthPx / LETTER_PX)), 3).join("\n"),
      standoff: 10,
      font: { size: 13 },
    },
    // Ids such as 007 or 2024-01 are names, not numbers or dates.
    type: typeof values.find(isKnown) === "string" ? "category" : "-",
    automargin: true,
    gridcolor: theme.pale,
    linecolor: "#aab4be",
    zeroline: false,
    showline: true,
    exponentformat: settings.type !== "log" && isEverydaySize(values) ? "none" : "power",
    minexponent: 5,
    separatethousands: true,
    ...(settings.type === "log" && !settings.tickvals && logTicks(values, lengthPx)),
  };
  return merged(look, settings);
}

/** About how many rows Plotly will give a legend: one if all fit, and else columns as wide as the widest. */
function legendRows(names, width) {
  const widths = names.map((name) => 55 + LETTER_PX * String(name).length);
  if (widths.reduce((sum, each) => sum + each, 0) < width) return 1;
  return Math.ceil(names.length / Math.max(1, Math.floor(width / Math.max(...widths))));
}

function themedLayout({ traces, x, y, layout = {}, height: askedHeight = 340 }, width) {
  // What is drawn to scale cannot use more height than its width allows.
  const isToScale = layout.polar || x?.scaleanchor || y?.scaleanchor;
  const height = isToScale ? Math.min(askedHeight, width + 100) : askedHeight;
  const along = (axis) => traces.flatMap((trace) => Array.from(trace[axis] ?? []));
  const named = traces.filter((trace) => trace.name && trace.showlegend !== false);
  const look = {
    width,
    // A long legend makes the chart taller, not its plot smaller.
    height:
      height +
      LEGEND_ROW_PX *
        (legendRows(
          named.map((trace) => trace.name),
          width - 80,
        ) -
          1),
    font: { family: theme.font, size: 13, color: theme.ink },
    margin: layout.polar ? { l: 30, r: 30, t: 28, b: 28 } : { l: 12, r: 16, t: 12, b: 12 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    showlegend: named.length > 1,
    legend: {
      orientation: "h",
      x: 0,
      y: layout.polar ? 1.1 : 1.02,
      yanchor: "bottom",
      itemwidth: 40,
    },
    hoverlabel: { namelength: -1, bgcolor: "white", font: { color: theme.ink } },
    // On a touch screen a drag must scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    xaxis: themedAxis(x, along("x"), width * 0.75),
    yaxis: themedAxis(y, along("y"), height - 70),
  };
  return escapedForPlotly(merged(look, layout));
}
