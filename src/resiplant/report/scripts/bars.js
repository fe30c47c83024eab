// Labelled bars, or dots on a log scale, with whiskers for intervals and hollow arrowheads for bounds.

const WIDE_PX = 840;
const TEXT_LINE_PX = 17;
const UNMARKED_COLOR = "#9dbdd3";

function barTraces(bars, { isLog, write, thickness }) {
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
        : { type: "bar", orientation: "h", width: thickness, marker },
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

const barLabel = (bar) => `${bar.mark ? "▸ " : ""}${bar.label}`;
const mostLines = (texts) => Math.max(1, ...texts.map((text) => text.split("\n").length));

/** Labels down the left, and figures down the right. */
function labelsBeside(bars, write, width) {
  const labels = bars.map((bar) => wrapped(barLabel(bar), Math.min(44, Math.floor(width / 20)), 3).join("\n"));
  const figures = bars.map((bar) => {
    const text = format.figure({ ...bar, format: write });
    return width > WIDE_PX ? text : text.replace(/ (?=\(|and )/, "\n");
  });
  const ticks = (ticktext) => ({
    tickvals: bars.map((_, position) => position),
    ticktext,
    range: [bars.length - 0.5, -0.5],
    ticklabelstandoff: 6,
    fixedrange: true,
  });
  const yaxis2 = {
    ...ticks(figures),
    overlaying: "y",
    side: "right",
    automargin: true,
    zeroline: false,
    showgrid: false,
  };
  return {
    y: ticks(labels),
    layout: { yaxis2 },
    rowPx: 11 + TEXT_LINE_PX * mostLines([...labels, ...figures]),
    thickness: 0.62,
  };
}

/** On a phone there is no room beside the bars, so each has its label and figure above it. */
function labelsAbove(bars, write, width) {
  const texts = bars.map((bar) => {
    const figure = format.figure({ ...bar, format: write }).replaceAll(" ", "\u00a0");
    return wrapped(`${shortened(barLabel(bar), 70)}: ${figure}`, Math.floor((width - 30) / LETTER_PX), 4).join("\n");
  });
  const rowPx = 22 + TEXT_LINE_PX * mostLines(texts);
  const place = { xref: "paper", x: 0, xanchor: "left", yanchor: "bottom", yshift: 6, align: "left", showarrow: false };
  const below = 12 / rowPx;
  return {
    y: { range: [bars.length - 1 + below, below - 1], visible: false, fixedrange: true },
    layout: { annotations: texts.map((text, y) => ({ ...place, y, text, bgcolor: "white", borderpad: 0 })) },
    rowPx,
    thickness: 11 / rowPx,
  };
}

function addBars(parent, { bars, x, format: write = format.number, ...frame }) {
  const axis = typeof x === "string" ? { title: x } : (x ?? {});
  const isLog = axis.type === "log";
  addChart(parent, frame, (width) => {
    const { y, layout, rowPx, thickness } = (width > PHONE_PX ? labelsBeside : labelsAbove)(bars, write, width);
    // Plotly draws the axis of figures only if some trace is on it.
    const anchor = layout.yaxis2 ? [{ x: [null], y: [0], yaxis: "y2", hoverinfo: "skip" }] : [];
    const percent = write === format.percent && { tickformat: "~%" };
    return {
      traces: [...barTraces(bars, { isLog, write, thickness }), ...anchor],
      x: { rangemode: "tozero", nticks: Math.max(5, Math.floor(width / 140)), tickangle: 0, ...percent, ...axis },
      y: { ...y, showgrid: isLog },
      layout,
      height: 70 + bars.length * rowPx,
    };
  });
}
