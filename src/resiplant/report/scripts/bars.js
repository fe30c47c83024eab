// Labelled bars, or dots on a log scale, with whiskers for intervals and hollow arrowheads for bounds.

const WIDE_PX = 840;
const PHONE_PX = 420;
const UNMARKED_COLOR = "#9dbdd3";

function barTraces(bars, { isLog, write }) {
  const anyMarked = bars.some((bar) => bar.mark);
  const color = (bar) => bar.style?.color ?? (anyMarked && !bar.mark ? UNMARKED_COLOR : theme.accent);
  const isDrawable = (value) => isKnown(value) && (!isLog || value > 0);
  const trace = (field, chosen, settings) => ({
    x: chosen.map((bar) => bar[field]),
    y: chosen.map((bar) => bars.indexOf(bar)),
    hovertext: chosen.map((bar) => `${bar.label}\n${format.figure({ ...bar, format: write })}`),
    hoverinfo: "text",
    cliponaxis: false,
    ...settings,
  });
  const bounds = (field, symbol) => {
    const chosen = bars.filter((bar) => !isKnown(bar.value) && isDrawable(bar[field]));
    return trace(field, chosen, { mode: "markers", marker: { symbol, size: 12, color: theme.ink } });
  };
  const valued = bars.filter((bar) => isDrawable(bar.value));
  const marker = { color: valued.map(color) };
  const spans = bars.filter((bar) => isDrawable(bar.low) && isDrawable(bar.high) && bar.low < bar.high);
  return [
    trace(
      "value",
      valued,
      isLog
        ? { mode: "markers", marker: { ...marker, size: 11 } }
        : { type: "bar", orientation: "h", width: 0.62, marker },
    ),
    ...spans.map((bar) => ({
      x: [bar.low, bar.high],
      y: [bars.indexOf(bar), bars.indexOf(bar)],
      mode: isKnown(bar.value) ? "lines+markers" : "lines",
      hoverinfo: "skip",
      line: { color: theme.ink, width: 1.5, dash: isKnown(bar.value) ? "solid" : "dot" },
      marker: { symbol: "line-ns-open", color: theme.ink, size: 9 },
    })),
    bounds("low", "triangle-right-open"),
    bounds("high", "triangle-left-open"),
  ].filter((drawn) => drawn.x.length);
}

/** A bar's figure for the right-hand margin, on more lines where the chart is narrow. */
function figureLines(figure, width) {
  if (width > WIDE_PX) return [format.figure(figure)];
  const { qualifier, text, interval } = describeFigure(figure);
  const parts = [qualifier, text, interval && `(${interval})`].filter(Boolean);
  return width > PHONE_PX ? parts : parts.flatMap((part) => part.split(/ (?=to |and )/));
}

function addBars(parent, { bars, x, format: write = format.number, ...frame }) {
  const axis = typeof x === "string" ? { title: x } : (x ?? {});
  const isLog = axis.type === "log";
  const positions = bars.map((_, position) => position);
  addChart(parent, frame, (width) => {
    const labelWidth = Math.min(44, Math.floor(width / 20));
    const labels = bars.map((bar) => wrapped(`${bar.mark ? "▸ " : ""}${bar.label}`, labelWidth, 3));
    const figures = bars.map((bar) => figureLines({ ...bar, format: write }, width));
    const lines = Math.max(1, ...[...labels, ...figures].map((label) => label.length));
    const ticks = (texts) => ({
      tickvals: positions,
      ticktext: texts.map((text) => text.join("\n")),
      range: [bars.length - 0.5, -0.5],
      ticklabelstandoff: 6,
      showgrid: false,
      fixedrange: true,
    });
    return {
      // Plotly draws the axis of figures only if some trace is on it.
      traces: [...barTraces(bars, { isLog, write }), { x: [null], y: [0], yaxis: "y2", hoverinfo: "skip" }],
      x: {
        rangemode: "tozero",
        nticks: Math.max(3, Math.floor(width / 140)),
        tickangle: 0,
        ...(write === format.percent && { tickformat: "~%" }),
        ...axis,
      },
      y: { ...ticks(labels), showgrid: isLog },
      layout: { yaxis2: { ...ticks(figures), overlaying: "y", side: "right", automargin: true, zeroline: false } },
      height: 70 + bars.length * (12 + 16 * lines),
    };
  });
}
