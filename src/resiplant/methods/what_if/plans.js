const money = (amount) =>
  amount === null ? "unknown" : amount.toLocaleString("en-US", { maximumSignificantDigits: 12 });
const signed = (change) =>
  change === null ? "unknown" : change === 0 ? "none" : `${change > 0 ? "+" : ""}${format.number(change)}`;
const gainOf = (row) => (row.before === null || row.after === null ? null : row.after - row.before);
const isEstimate = (row, when) => row[`${when}_low`] < row[`${when}_high`];
const namesIn = (row) => (row?.measures ? format.split(row.measures) : []);

function scoreOf(row, when) {
  const interval = isEstimate(row, when)
    ? { low: row[`${when}_low`], high: row[`${when}_high`], range: "95% interval" }
    : {};
  return { value: row[when], format: format.number, ...interval };
}

function changesOf(plant, measure) {
  const changes = plant
    .inputs("measures", { measure })
    .map((row) => `${row.column}${row.row ? ` of ${row.table} ${row.row}` : ""} → ${row.value}`);
  return changes.slice(0, 3).join("; ") + (changes.length > 3 ? `; and ${changes.length - 3} more` : "");
}

function drawPlan(plant, plan, page) {
  const bought = namesIn(plan);
  const budget = plant.settings.budget;
  const within = budget === null ? "With no limit on the budget" : `Within a budget of ${money(budget)}`;
  const title = METRICS[plan.objective];
  if (!bought.length) {
    page.say(
      `${within}, no measure raises the objective, `,
      { strong: title },
      `, from ${format.figure(scoreOf(plan, "before"))}.`,
    );
    return;
  }
  page.figures([
    { label: "Today", ...scoreOf(plan, "before") },
    { label: "With the plan", ...scoreOf(plan, "after") },
    { label: "Cost", value: plan.cost, format: money, note: budget === null ? "no limit set" : `of ${money(budget)}` },
  ]);
  const effects = plant
    .rows("measure_effects", { metric: plan.objective })
    .filter((row) => bought.includes(row.measure));
  page.say(`${within}, the best plan ${plan.exact ? "" : "found "}for `, { strong: title }, " is to buy:");
  page.list(effects.map((row) => [{ strong: row.measure }, `, for ${money(row.cost)}`]));
  const alone = effects.map(gainOf);
  const sum = alone.reduce((total, gain) => total + gain, 0);
  const gain = gainOf(plan);
  if (gain !== null && !alone.includes(null) && Math.abs(gain - sum) > 0.05 * gain) {
    const how = gain > sum ? "depend on each other" : "overlap";
    page.say(
      `These measures ${how}: together they bring ${signed(gain)}, while their gains alone add up to ${sum ? signed(sum) : "nothing"}.`,
    );
  }
  page.say("To add it to the study as a variant: ", {
    code: `resiplant plan STUDY --plant ${/^[\w.-]+$/.test(plant.id) ? plant.id : "ID"} --as NEW`,
  });
}

function drawCurve(plans, page) {
  const steps = plans.filter((row) => row.budget === row.cost);
  if (steps.length < 2) return;
  const [first, last, title] = [steps[0], steps.at(-1), METRICS[plans[0].objective]];
  const points = (rows) => ({
    x: rows.map((row) => row.cost),
    y: rows.map((row) => row.after),
    text: rows.map(
      (row) =>
        `${format.list(namesIn(row), 8) || "Nothing"}\nCost ${money(row.cost)}: ${format.figure(scoreOf(row, "after"))}`,
    ),
    hoverinfo: "text",
    mode: "markers",
  });
  const band = (end, more) => ({
    x: plans.map((row) => row.budget),
    y: plans.map((row) => row[`after_${end}`]),
    mode: "lines",
    line: { shape: "hv", width: 0 },
    hoverinfo: "skip",
    ...more,
  });
  const whisker = {
    visible: isEstimate(last, "after"),
    symmetric: false,
    array: [last.after_high - last.after],
    arrayminus: [last.after - last.after_low],
    color: theme.ink,
  };
  const style = theme.series(0);
  page.chart({
    title: "Best score against spend",
    alt: `${title} rises from ${format.number(first.after)} to ${format.number(last.after)}, for a cost of ${money(last.cost)}.`,
    x: { title: "Spend", rangemode: "tozero" },
    y: title,
    traces: [
      ...(plans.some((row) => isEstimate(row, "after"))
        ? [
            band("low", { showlegend: false }),
            band("high", { name: "95% interval", fill: "tonexty", fillcolor: theme.pale }),
          ]
        : []),
      {
        x: plans.map((row) => row.budget),
        y: plans.map((row) => row.after),
        mode: "lines",
        line: { shape: "hv" },
        hoverinfo: "skip",
        showlegend: false,
        style,
      },
      { ...points(steps.slice(0, -1)), name: "Best for a smaller budget", style },
      {
        ...points([last]),
        name: "The plan",
        error_y: whisker,
        marker: { color: theme.mark, symbol: "diamond", size: 13 },
      },
    ],
  });
  page.details("The best set at each budget", (page) =>
    page.table({
      caption: "Each set is the best from its own cost up to that of the next",
      rows: steps,
      mark: (row) => row === last,
      columns: [
        { label: "Cost", key: "cost", format: money },
        { label: title, key: "after", format: format.number },
        { label: "Measures", value: (row) => namesIn(row).join("; ") || "nothing" },
      ],
    }),
  );
}

function drawEffects(plant, bought, page) {
  const objective = plant.settings.objective;
  const metrics = [...new Set(plant.rows("measure_effects").map((row) => row.metric))].sort(
    (a, b) => (b === objective) - (a === objective),
  );
  if (!metrics.length) return;
  page.heading("Each measure alone");
  page.choose(
    "Score",
    metrics.map((metric) => ({ metric, label: METRICS[metric] })),
    ({ metric }, page) => {
      const rank = (row) => gainOf(row) ?? -Number.MAX_VALUE;
      const rows = [...plant.rows("measure_effects", { metric })].sort((a, b) => rank(b) - rank(a));
      const harmful = rows.filter((row) => gainOf(row) < -1e-12 * row.before).map((row) => row.measure);
      if (harmful.length) page.note(`${format.list(harmful)} would lower this score.`);
      page.table({
        caption: `${METRICS[metric]}: ${format.figure(scoreOf(rows[0], "before"))} today`,
        rows,
        mark: (row) => bought.includes(row.measure),
        columns: [
          { label: "Measure", key: "measure" },
          { label: "In the plan", value: (row) => (bought.includes(row.measure) ? "yes" : "no") },
          { label: "Cost", key: "cost", format: money },
          rows.some((row) => isEstimate(row, "after"))
            ? { label: "Score with it (95% interval)", value: (row) => format.figure(scoreOf(row, "after")) }
            : { label: "Score with it", key: "after", format: format.number },
          { label: "Change", value: gainOf, format: signed },
          {
            label: "What it sets",
            value: (row) =>
              changesOf(plant, row.measure) +
              (row.excludes ? `. Not with ${format.list(format.split(row.excludes), 3)}` : ""),
          },
        ],
      });
    },
  );
}

resiplant.section("plans", (plant, page) => {
  const plans = plant.rows("plans");
  const plan = plans.find((row) => row.chosen);
  if (plan) {
    drawPlan(plant, plan, page);
    if (!plan.exact)
      page.note(
        "There are too many measures to promise the best set. This is the best that a search found, and a better one may exist.",
      );
    if (plans.some((row) => isEstimate(row, "after"))) {
      page.note(
        "The score is an estimate, so sets are ranked by their estimates. All use one seed, but a gain far smaller than the interval may still be noise.",
      );
    }
    drawCurve(plans, page);
  }
  drawEffects(plant, namesIn(plan), page);
  if (plant.row("measure_effects")) {
    page.note(
      "Costs, and what each measure sets, are the study's own assumptions. The plan raises one score, and looks at no other.",
      plant.base &&
        " This variant inherits its base's measures unless it removes them: one that is already in place changes nothing, and one that sets less than the variant has would undo that.",
    );
  }
});
