const { format, theme } = resiplant;

const MOST_CURVES = 6;
const teamCount = (teams) => format.count(teams, "team");
const orNever = (hours) => (hours === null ? "never" : format.hours(hours));

// The fewest, the best and the most teams, with others spread between them.
function crewsToDraw(plans, best) {
  if (plans.length <= MOST_CURVES) return plans;
  const chosen = new Set([1, plans.length, ...(best ? [best.teams] : [])]);
  for (const power of [0.25, 0.5, 0.8, 0.37, 0.65]) {
    if (chosen.size < MOST_CURVES) chosen.add(Math.round(plans.length ** power));
  }
  return plans.filter((plan) => chosen.has(plan.teams));
}

function guideLine(axis, value) {
  const across = axis === "x" ? { yref: "paper", y0: 0, y1: 1 } : { xref: "paper", x0: 0, x1: 1 };
  return {
    type: "line",
    ...across,
    [`${axis}0`]: value,
    [`${axis}1`]: value,
    line: { color: theme.muted, width: 1, dash: "dot" },
  };
}

function explain(page, result, input, plans, best) {
  const fell = result.lowest_performance < result.start_performance;
  page.say(
    "Performance is the chance that ",
    { code: input.top },
    ` works. It starts at ${format.number(result.start_performance)}`,
    fell
      ? ` and falls to ${format.number(result.lowest_performance)} after ${format.hours(result.time_of_lowest_h)}. `
      : " and the disruption does not lower it. ",
    `The plant counts as recovered once ${result.criterion} is back at ${format.number(result.target)}`,
    input.target === null ? ", which regains 90% of the drop. " : ". ",
    result.criterion === "resilience" && "Resilience is the running mean of performance, as a share of its start.",
  );
  const within = input.max_restoration_h === null ? "" : ` within ${format.hours(input.max_restoration_h)}`;
  const fewest = plans.find((plan) => plan.feasible);
  if (result.shortfall) page.note(result.shortfall.replaceAll("`", ""));
  else if (!best) {
    page.note(
      `It takes at least ${teamCount(fewest.teams)} to recover${within}. A cost is blank, so which crew is cheapest is unknown.`,
    );
  } else {
    const fewer = plans.find((plan) => plan.teams === best.teams - 1);
    const slower =
      fewer && (fewer.restoration_h === null ? "never gets there" : `takes ${format.hours(fewer.restoration_h)}`);
    page.say(
      `The cheapest crew that recovers${within} has `,
      { strong: teamCount(best.teams) },
      ".",
      fewer && ` One team fewer ${slower}${fewer.feasible ? ", and costs more" : ""}.`,
      best.teams === plans.length && plans.length > 1 && " That is the most that was tried; more might cost less.",
    );
  }
}

function drawCurves(page, plant, result, plans, best) {
  const { scenario, criterion } = result;
  const shown = crewsToDraw(plans, best);
  page.chart({
    title: "Recovery by number of teams",
    alt: `The ${criterion} falls during the disruption, and returns sooner with more teams.`,
    x: "Time from the start of the disruption (h)",
    y: criterion === "resilience" ? "Resilience" : "Performance",
    traces: shown.map((plan) => {
      const rows = plant.rows("recovery_curves", { scenario, teams: plan.teams });
      return {
        name: teamCount(plan.teams) + (plan.optimal ? " (best)" : ""),
        x: rows.map((row) => row.time_h),
        y: rows.map((row) => row[criterion]),
        mode: "lines",
        line: { width: plan.optimal ? 4 : 1.5 },
      };
    }),
    layout: {
      shapes: [guideLine("y", result.target), guideLine("x", result.restoration_starts_h)],
    },
    note:
      `Dotted lines mark the target and the start of restoration (${format.hours(result.restoration_starts_h)}).` +
      (shown.length < plans.length ? ` ${shown.length} of the ${plans.length} crews are drawn.` : ""),
  });
}

function drawCosts(page, plans, best) {
  const priced = plans.filter((plan) => plan.total_cost !== null);
  if (!priced.length) return;
  const points = (name, rows, marker) => ({
    name,
    x: rows.map((plan) => plan.teams),
    y: rows.map((plan) => plan.total_cost),
    text: rows.map((plan) => format.hours(plan.restoration_h)),
    mode: "markers",
    marker,
  });
  const traces = [
    points(
      "Too slow",
      priced.filter((plan) => !plan.feasible),
      { symbol: "circle-open", color: theme.muted, size: 8 },
    ),
    points(
      "In time",
      priced.filter((plan) => plan.feasible && !plan.optimal),
      { symbol: "circle", color: theme.accent, size: 8 },
    ),
    points("Cheapest in time", best ? [best] : [], { symbol: "star", color: theme.mark, size: 17 }),
  ];
  page.chart({
    title: "Cost against teams",
    alt: best ? `Of the crews that recover in time, ${teamCount(best.teams)} cost least.` : "No crew recovers in time.",
    x: { title: "Teams", dtick: Math.ceil(plans.length / 10) },
    y: "Total cost",
    traces: traces.filter((trace) => trace.x.length),
    layout: { showlegend: true },
    note:
      priced.length < plans.length
        ? "A crew that never reaches the target has no known cost, and is not drawn."
        : undefined,
  });
}

function drawScenario(page, plant, result) {
  const { scenario } = result;
  const [input] = plant.inputs("recovery", { scenario });
  const plans = plant.rows("maintenance", { scenario });
  const best = plans.find((plan) => plan.optimal);
  const missing = result.shortfall ? "none in time" : "unknown";
  page.figures([
    { label: "Lowest performance", value: result.lowest_performance },
    { label: "Best number of teams", value: result.optimal_teams, format: format.integer, missing },
    ...(best ? [{ label: "Restoration takes", value: best.restoration_h, format: format.hours }] : []),
    ...(best ? [{ label: "Total cost", value: best.total_cost, format: format.integer }] : []),
  ]);
  explain(page, result, input, plans, best);
  page.beside((page) => {
    drawCurves(page, plant, result, plans, best);
    drawCosts(page, plans, best);
  });
  page.note(
    `The disruption is taken to last ${format.hours(input.disruption_h)} and to multiply failure rates by `,
    `${format.number(input.failure_rate_factor)}, unless an event has a disrupted rate of its own. `,
    "Each team is assumed to add its full repair rate to every event. Events with no failure rate stay constant.",
  );
  page.details("Time and cost of every crew", (page) =>
    page.table({
      rows: plans,
      mark: (plan) => plan.optimal,
      limit: 20,
      columns: [
        { label: "Teams", key: "teams", format: format.integer },
        { label: "Restoration", key: "restoration_h", format: orNever },
        { label: "Asset cost", key: "asset_cost", format: format.integer },
        { label: "Operating cost", key: "operating_cost", format: format.integer },
        { label: "Total cost", key: "total_cost", format: format.integer },
        { label: "In time", value: (plan) => (plan.feasible ? "yes" : "no") },
      ],
    }),
  );
}

resiplant.section("recovery", (plant, page) => {
  const results = [...plant.rows("recovery")]
    .sort((a, b) => a.lowest_performance - b.lowest_performance)
    .map((result) => ({ label: result.scenario, result }));
  page.choose("Scenario", results, ({ result }, page) => drawScenario(page, plant, result));
});
