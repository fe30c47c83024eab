// Plotly charts in the report's theme.

const NARROW_PX = 520;
const PRINT_WIDTH_PX = 680;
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

function themedTrace({ style, ...trace }, position) {
  const { color, dash, symbol } = style ?? theme.series(position);
  const type = trace.type ?? "scatter";
  const line = { line: { color, dash, width: 2 }, marker: { color, symbol, size: 7 } };
  const shape = position && !style ? "/.x\\-|+"[(position - 1) % 7] : "";
  const fill = { marker: { color, pattern: { shape, fillmode: "overlay", fgcolor: "white", solidity: 0.25 } } };
  const look = type.startsWith("scatter") ? line : ["bar", "barpolar", "histogram"].includes(type) ? fill : {};
  const themed = escapedForPlotly(merged({ ...look, showlegend: trace.name ? undefined : false }, trace));
  if (typeof themed.hovertemplate === "string") {
    // The box for the trace's name is the one tag that a hover may need; without a name it would read "trace 0".
    const template = themed.hovertemplate.replace(/&lt;(\/?)extra&gt;/g, "<$1extra>");
    themed.hovertemplate = trace.name || template.includes("<extra>") ? template : `${template}<extra></extra>`;
  }
  return themed;
}

/** Plotly labels the steps between decades 2 and 5, which read as values. So label decades, or label in full. */
function logTicks(values) {
  const powers = values
    .filter((value) => value > 0)
    .map(Math.log10)
    .sort((one, other) => one - other);
  const decades = powers.at(-1) - powers[0];
  return decades > 2 ? { dtick: Math.ceil(decades / 6) } : { tickformat: ".3~g" };
}

function themedAxis(axis, values, isNarrow) {
  const { title, ...settings } = typeof axis === "string" ? { title: axis } : (axis ?? {});
  const look = {
    title: {
      text: wrapped(title?.text ?? title ?? "", isNarrow ? 40 : 70, 3).join("\n"),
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
    exponentformat: "power",
    minexponent: 5,
    separatethousands: true,
    ...(settings.type === "log" && !settings.tickvals && logTicks(values)),
  };
  return merged(look, settings);
}

function themedLayout({ traces, x, y, layout = {}, height = 340 }, width) {
  const along = (axis) => traces.flatMap((trace) => Array.from(trace[axis] ?? []));
  const named = traces.filter((trace) => trace.name && trace.showlegend !== false);
  const look = {
    width,
    height,
    font: { family: theme.font, size: 13, color: theme.ink },
    margin: { l: 12, r: 16, t: 12, b: 12 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    showlegend: named.length > 1,
    legend: { orientation: "h", x: 0, y: layout.polar ? 1.1 : 1.02, yanchor: "bottom", itemwidth: 40 },
    hoverlabel: { namelength: -1, bgcolor: "white", font: { color: theme.ink } },
    // On a touch screen a drag must scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    xaxis: themedAxis(x, along("x"), width < NARROW_PX),
    yaxis: themedAxis(y, along("y"), true),
  };
  return escapedForPlotly(merged(look, layout));
}

const PLOTLY_CONFIG = {
  displaylogo: false,
  typesetMath: false,
  showTips: false,
  modeBarButtons: [["toImage", "resetScale2d"]],
};

/** Each chart on the page, and how to draw it at a width. */
const charts = new Map();

const chartResizer = new ResizeObserver((entries) => {
  for (const { target } of entries) if (target.clientWidth) charts.get(target)?.(target.clientWidth);
});

/** The bundle is run only when a chart needs it, so that the opening page is ready sooner. */
function loadPlotly() {
  if (!window.Plotly) document.head.append(element("script", {}, document.getElementById("plotly").textContent));
}

/** `describe` gives the chart's traces and axes for a width in pixels. */
function addChart(parent, { title, alt, note, onClick }, describe) {
  if (!title || !alt) throw new Error("A chart needs a title and an alt text.");
  loadPlotly();
  const canvas = element("div", { class: "chart", role: "img", "aria-label": alt });
  parent.append(figureFrame({ title, note }, canvas));
  let drawnWidth = null;
  const draw = (width) => {
    if (width === drawnWidth) return;
    drawnWidth = width;
    const chart = describe(width);
    Plotly.react(canvas, chart.traces.map(themedTrace), themedLayout(chart, width), PLOTLY_CONFIG);
  };
  draw(canvas.clientWidth || PRINT_WIDTH_PX);
  if (onClick) canvas.on("plotly_click", (event) => onClick(event.points[0]));
  charts.set(canvas, draw);
  chartResizer.observe(canvas);
}

function clear(parent) {
  for (const canvas of parent.querySelectorAll(".chart")) {
    charts.delete(canvas);
    chartResizer.unobserve(canvas);
    Plotly.purge(canvas);
  }
  parent.replaceChildren();
}

addEventListener("beforeprint", () => charts.forEach((draw) => draw(PRINT_WIDTH_PX)));
addEventListener("afterprint", () => charts.forEach((draw, canvas) => draw(canvas.clientWidth || PRINT_WIDTH_PX)));
