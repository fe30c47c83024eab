// Putting charts on the page. They are drawn one by one after the text, which can be read in the meantime.

const PRINT_WIDTH_PX = 850; // the style sheet shrinks this to the 180 mm of a page
const PAINT_MS = 50; // lets the text show before Plotly takes a second to start
const PLOTLY_CONFIG = {
  displaylogo: false,
  typesetMath: false,
  showTips: false,
  modeBarButtons: [["toImage", "resetScale2d"]],
};

/** Each chart on the page, and how to draw it at a width. */
const charts = new Map();

/** Settles once every chart that has been added is drawn. */
let drawing = Promise.resolve();

const chartResizer = new ResizeObserver((entries) => {
  for (const { target } of entries)
    if (target.clientWidth && !target.ariaBusy) charts.get(target)?.(target.clientWidth);
});

/** The bundle is run only when a chart needs it, so that the opening page is ready sooner. */
function loadPlotly() {
  if (!window.Plotly) document.head.append(element("script", {}, document.getElementById("plotly").textContent));
}

/** `describe` gives the chart's traces and axes for a width in pixels. */
function addChart(parent, { title, alt, note, onClick }, describe) {
  if (!title || !alt) throw new Error("A chart needs a title and an alt text.");
  const canvas = element("div", { class: "chart", role: "img", "aria-label": alt, "aria-busy": true });
  parent.append(figureFrame({ title, note }, canvas));
  const startWidth = canvas.clientWidth || PRINT_WIDTH_PX;
  canvas.style.minHeight = `${themedLayout(describe(startWidth), startWidth).height}px`;
  let drawnWidth = null;
  charts.set(canvas, (width) => {
    if (width === drawnWidth) return;
    try {
      loadPlotly();
      const chart = describe(width);
      Plotly.react(
        canvas,
        chart.traces.map((trace, position) => themedTrace(trace, position, width)),
        themedLayout(chart, width),
        PLOTLY_CONFIG,
      );
      if (onClick && drawnWidth === null) canvas.on("plotly_click", (event) => onClick(event.points[0]));
    } catch (error) {
      charts.delete(canvas);
      canvas.replaceWith(faultNotice(error));
    }
    drawnWidth = width;
    canvas.ariaBusy = canvas.style.minHeight = null;
  });
  chartResizer.observe(canvas);
  drawing = drawing.then(async () => {
    if (!charts.has(canvas)) return;
    await new Promise((resume) => setTimeout(resume, window.Plotly ? 0 : PAINT_MS));
    charts.get(canvas)?.(canvas.clientWidth || PRINT_WIDTH_PX);
  });
}

function clear(parent) {
  for (const canvas of parent.querySelectorAll(".chart")) {
    charts.delete(canvas);
    chartResizer.unobserve(canvas);
    // Plotly finishes a chart in promises, which fail if it is purged before they have run.
    setTimeout(() => window.Plotly?.purge(canvas));
  }
  parent.replaceChildren();
}

addEventListener("beforeprint", () => {
  chartResizer.disconnect();
  charts.forEach((draw) => draw(PRINT_WIDTH_PX));
});
addEventListener("afterprint", () => charts.forEach((_, canvas) => chartResizer.observe(canvas)));
