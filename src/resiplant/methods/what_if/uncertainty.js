const MOST_BARS = 15;
const LEAST_ERROR_DRAWN = 0.005;

function cellOf(plant, row) {
  const indicator = row.table === "indicators" && plant.row("index_improvements", { indicator: Number(row.row) });
  if (indicator) return `${indicator.name} (indicator ${row.row})`;
  return row.row ? `${row.column} of ${format.split(row.row).join(", ")} (${row.table})` : row.column;
}

const share = (value) =>
  value === null ? "unknown" : value > 0 && value < 0.001 ? "under 0.1%" : `${(100 * value).toFixed(1)}%`;

function drawDrivers(plant, drivers, title, page) {
  const [first, second] = drivers;
  const isClear = !second || first.share - first.share_error > second.share + second.share_error;
  const total = drivers.reduce((sum, row) => sum + row.share, 0);
  page.say(
    ...(isClear
      ? [
          "Better data would help most for ",
          { strong: cellOf(plant, first) },
          `: ${share(first.share)} of the variance involves it.`,
        ]
      : [
          { strong: cellOf(plant, first) },
          " and ",
          { strong: cellOf(plant, second) },
          " drive the spread about equally, as far as the samples can tell.",
        ]),
    total > 1.1 && ` The shares add up to ${share(total)}, because the cells interact.`,
  );
  if (!second) return;
  page.bars({
    title: "What drives the spread",
    alt: `${cellOf(plant, first)} has the largest share of the variance of ${title}, ${share(first.share)}.`,
    x: { title: "Share of the variance (total Sobol index)", tickformat: ".0%" },
    format: share,
    bars: drivers.slice(0, MOST_BARS).map((row) => ({
      label: cellOf(plant, row),
      value: row.share,
      ...(row.share_error >= LEAST_ERROR_DRAWN && {
        low: Math.max(row.share - row.share_error, 0),
        high: Math.min(row.share + row.share_error, 1),
      }),
    })),
    note: `A whisker is a 95% sampling interval. With none, that is within ±${share(LEAST_ERROR_DRAWN)}.${drivers.length > MOST_BARS ? ` The ${MOST_BARS} largest of ${drivers.length} are shown.` : ""}`,
  });
}

function drawSpread(plant, spread, page) {
  const title = METRICS[spread.metric];
  if (spread.p50 === null) return page.say(`${title} has no value in these samples, so its spread is unknown.`);
  const error = (name) =>
    spread[name] && spread[`${name}_error`] > 1e-6 * spread[name]
      ? `±${((100 * spread[`${name}_error`]) / spread[name]).toPrecision(1) * 1}% from sampling`
      : undefined;
  page.figures([
    { label: "As the study gives it", value: spread.nominal, format: format.number },
    ...[
      ["5th percentile", "p05"],
      ["Median", "p50"],
      ["95th percentile", "p95"],
    ].map(([label, name]) => ({ label, value: spread[name], format: format.number, note: error(name) })),
  ]);
  const drivers = plant
    .rows("drivers", { metric: spread.metric })
    .filter((row) => row.share > 0)
    .sort((a, b) => b.share - a.share);
  if (!drivers.length)
    return page.say(
      `${title} is the same in all ${format.count(spread.samples, "sample")}: these ranges do not move it.`,
    );
  const side =
    spread.nominal === null
      ? null
      : spread.nominal > spread.p95
        ? "above"
        : spread.nominal < spread.p05
          ? "below"
          : null;
  page.say(
    `${title} lies `,
    { strong: `between ${format.number(spread.p05)} and ${format.number(spread.p95)}` },
    ` in nine cases out of ten, estimated from ${format.count(spread.samples, "sample")} of ${format.count(spread.ranges, "range")}.`,
    side && ` The study's own figure lies ${side} that.`,
  );
  drawDrivers(plant, drivers, title, page);
  if (spread.estimate_error > 0) {
    page.note(
      `The score is itself an estimate, good to about ± ${format.number(spread.estimate_error)} (95%). That is not included in the percentiles.`,
    );
  }
}

resiplant.section("uncertainty", (plant, page) => {
  const spreads = plant.rows("uncertainty");
  if (!spreads.length) return;
  const varied = spreads.filter((row) => row.ranges > 0);
  if (varied.length)
    page.choose(
      "Score",
      varied.map((spread) => ({ spread, label: METRICS[spread.metric] })),
      ({ spread }, page) => drawSpread(plant, spread, page),
    );
  const fixed = spreads.filter((row) => row.ranges === 0).map((row) => METRICS[row.metric]);
  page.note(
    "The ranges are the study's own assumptions, and each is drawn independently. Every other cell, and the method itself, is taken as certain.",
    fixed.length > 0 &&
      ` No range bears on ${format.list(fixed)}, which does not make ${fixed.length > 1 ? "them" : "it"} certain.`,
  );
  page.details("The ranges", (page) =>
    page.table({
      caption: "For a lognormal, low and high are the 5th and 95th percentiles",
      rows: plant.inputs("ranges"),
      columns: [
        { label: "Cell", value: (row) => cellOf(plant, row) },
        { label: "Low", key: "low", format: format.number },
        { label: "High", key: "high", format: format.number },
        { label: "Distribution", key: "distribution" },
      ],
    }),
  );
});
