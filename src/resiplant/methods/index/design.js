// The seven metrics of resilient design, and which indicator to raise first.
const METRIC_ORDER = [
  "early_warning",
  "robustness",
  "absorptive_capacity",
  "flexibility",
  "resourcefulness",
  "controllability",
  "reconfigurability",
];
const MOST_IMPROVEMENTS = 10;

function drawDesign(plant, index, page) {
  const indicators = plant.rows("index_improvements");
  if (!indicators.length) return;
  const metrics = METRIC_ORDER.map((metric) => plant.row("index_metrics", { metric }));
  const improvements = rankedImprovements(indicators);
  const first = improvements[0];

  page.heading("Design, and what to improve first");
  page.say(
    index.survivability !== null &&
      `Survivability, the power to limit damage, is ${format.number(index.survivability)} out of 1. `,
    index.recoverability !== null &&
      `Recoverability, the power to return to normal, is ${format.number(index.recoverability)} out of 1. `,
    first && [
      index.design === null
        ? "Of the known indicators, by cost-benefit, first improve "
        : "By cost-benefit, first improve ",
      { strong: first.label },
      `. Raising it to 1 adds ${format.number(first.design_gain)} to D`,
      first.psi_if_raised !== null &&
        index.psi !== null &&
        `, and takes Ψ from ${format.number(index.psi)} to ${format.number(first.psi_if_raised)}`,
      ".",
    ],
    !first && "No known indicator can raise D further.",
  );
  page.bars({
    title: "The seven metrics",
    alt: "Each metric's score from 0 to 1, or its bounds where an indicator is unknown.",
    x: { title: "Weighted score, from 0 to 1", range: [-0.02, 1.02] },
    bars: metrics.map((row) => ({
      label: capitalised(format.words(row.metric)),
      ...(row.score !== null ? { value: row.score } : { low: row.score_low, high: row.score_high }),
    })),
    format: format.number,
  });
  if (first) {
    page.bars({
      title: "Cost-benefit of raising an indicator",
      alt: `${first.label} comes first, with ${format.number(first.cost_benefit)}.`,
      x: { title: "Contribution × investment priority" },
      bars: improvements
        .slice(0, MOST_IMPROVEMENTS)
        .map((row) => ({ label: row.label, value: row.cost_benefit, mark: row === first })),
      format: format.number,
    });
  }

  const experts = new Set(plant.inputs("experts").map((row) => row.expert));
  page.note(
    experts.size
      ? `The weights are the means of ${format.count(experts.size, "expert")}, and the paper's for what none of them rated. `
      : ["The weights are the paper's, which came from one expert. An ", { code: "experts" }, " table replaces them. "],
    "Cost-benefit is a rating, not money. Numbers in brackets are the paper's indicator numbers.",
  );
  const origin = { score: "typed", answer: "scored from the answer", pair: "from the indicator that asks the same" };
  page.details("All 27 indicators", (page) =>
    page.table({
      caption: "Indicators",
      limit: indicators.length,
      rows: [...indicators].sort((a, b) => a.indicator - b.indicator),
      mark: (row) => row.priority === 1,
      columns: [
        { label: "No.", key: "indicator", format: format.integer },
        { label: "Indicator", key: "name" },
        { label: "Score", key: "score", format: format.number },
        { label: "Source", value: (row) => origin[row.score_source] ?? null },
        { label: "Contribution", key: "contribution", format: format.number },
        { label: "Cost-benefit", key: "cost_benefit", format: format.number },
        { label: "Ψ if raised", key: "psi_if_raised", format: format.number },
      ],
    }),
  );
}

// The two indicators of a pair share a priority, and are one improvement.
function rankedImprovements(indicators) {
  const priorities = [...new Set(indicators.map((row) => row.priority))].filter((priority) => priority !== null);
  return priorities
    .sort((a, b) => a - b)
    .map((priority) => {
      const rows = indicators.filter((row) => row.priority === priority).sort((a, b) => a.indicator - b.indicator);
      return { ...rows[0], label: `${rows[0].name} (${rows.map((row) => row.indicator).join(", ")})` };
    });
}
