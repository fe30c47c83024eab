// How each score is spread over all plants of the run.

const total = (counts) => counts.reduce((sum, count) => sum + count, 0);

function drawDistributions(page) {
  page.title("Distributions");
  page.say("How the scores are spread over the plants. Further left is less resilient.");
  page.beside((page) => study.facts.scores.forEach((score) => drawDistribution(page, score)));
}

function drawDistribution(page, { label, meaning, log, histogram: { edges, values, bounds, zeros } }) {
  const counted = total(values) + total(bounds);
  if (!counted && !zeros) return page.say(`${label}: no plant has a score that can be compared.`);
  const edgeText = (edge) => (log ? `10${superscript(edge)}` : format.number(edge));
  const binText = (bin) => `${edgeText(edges[bin])} to ${edgeText(edges[bin + 1])}`;
  const width = edges[1] - edges[0];
  const trace = (name, counts, marker) =>
    total(counts) > 0 && {
      type: "bar",
      name,
      x: edges.slice(1).map((edge) => edge - width / 2),
      y: counts,
      width: width * 0.92,
      marker,
      hovertext: counts.map((count, bin) => `${name}: ${binText(bin)}\n${format.count(count, "plant")}`),
      hoverinfo: "text",
    };
  const heights = values.map((count, bin) => count + bounds[bin]);
  const tallest = Math.max(...heights);
  const ticks = edges.filter(
    (_, position) => position % Math.ceil((edges.length - 1) / (log && innerWidth > 600 ? 8 : 5)) === 0,
  );
  const others = study.facts.plants - counted - zeros;
  page.chart({
    title: label,
    alt: `${format.count(counted, "plant")}, most often from ${binText(heights.indexOf(tallest))}.`,
    traces: [
      trace("Score", values, { color: theme.accent, pattern: { shape: "" } }),
      trace("Upper bound only", bounds, {
        color: "white",
        line: { color: theme.muted, width: 1 },
        pattern: { shape: "/", fgcolor: theme.muted, fgopacity: 1, size: 6 },
      }),
    ],
    x: {
      title: log ? `${label}, log scale` : label,
      tickvals: ticks,
      ticktext: ticks.map(edgeText),
      range: [edges[0], edges.at(-1)],
      showgrid: false,
    },
    y: { title: "Plants", ...(tallest < 8 && { dtick: 1 }) },
    layout: { barmode: "stack", showlegend: total(bounds) > 0 },
    height: study.facts.scores.length > 1 ? 280 : 420,
    note: [
      `${meaning} ${format.count(counted, "plant")} counted.`,
      total(bounds) > 0 && " A hatched plant has unknown inputs, and its true score may lie anywhere to the left.",
      zeros > 0 && ` ${format.integer(zeros)} more scored 0, which a log scale cannot show.`,
      others > 0 &&
        ` Left out, with no such score${log ? " or too little known to rank" : ""}: ${format.integer(others)}.`,
    ],
  });
}
