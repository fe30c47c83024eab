const { format, theme } = resiplant;

const STATES = { s1: "S1 normal", s2: "S2 lowest", s3: "S3 adapted", s4: "S4 restored" };
const MOST_BARS = 12;
const LATE_SHARE_OF_STEPS = 0.9;
const NO_CHANGE = 1e-9;
const CHANCE_AXIS = { title: "Probability", range: [0, 1.02] };

const recovery = (hours) => (hours === Infinity ? "not within the steps" : format.hours(hours));
const FIGURE_COLUMNS = [
  { label: "Lowest", key: "minimum", format: format.number },
  { label: "Lowest at", key: "time_of_minimum_h", format: format.hours },
  { label: "90% regained after", value: (row) => row.recovery_time_h ?? Infinity, format: recovery },
  { label: "Final", key: "final", format: format.number },
];

resiplant.section("functionality", (plant, page) => {
  const scenarios = plant
    .inputs("functionality")
    .map((row) => ({ ...row, ...plant.row("functionality", { scenario: row.scenario }), label: row.scenario }))
    .sort((a, b) => a.minimum - b.minimum);
  if (!scenarios.length) return;
  page.say(
    "Resilience here is the chance that the unit is in its normal state or has been restored, at each time after a ",
    "disruption begins. The plant's score, lowest functionality, is the lowest resilience in any scenario.",
  );
  if (scenarios.length > 1) {
    const columns = [{ label: "Scenario", key: "scenario" }, ...FIGURE_COLUMNS];
    page.table({ caption: "Scenarios, worst first", rows: scenarios, columns });
  }
  page.choose("Scenario", scenarios, (scenario, page) => {
    describeCurve(page, scenario);
    const family = plant.family.filter((member) => member.row("functionality", { scenario: scenario.scenario }));
    page.beside((page) => {
      drawResilience(page, family, scenario);
      drawStates(page, plant, scenario);
    });
    if (family.length > 1) {
      page.table({
        caption: "The same scenario in each variant",
        rows: family.map((member) => ({ ...member.row("functionality", { scenario: scenario.scenario }), member })),
        columns: [{ label: "Plant", value: (row) => row.member.name }, ...FIGURE_COLUMNS],
        mark: (row) => row.member.id === plant.id,
      });
    }
    showSensitivity(page, plant, scenario);
    showAssumptions(page, plant, scenario);
  });
});

function describeCurve(page, curve) {
  const end = format.hours(curve.steps * curve.step_h);
  page.figures([
    { label: "Lowest resilience", value: curve.minimum, note: `at ${format.hours(curve.time_of_minimum_h)}` },
    { label: "90% regained after", value: curve.recovery_time_h, format: format.hours, missing: `not by ${end}` },
    { label: "Final resilience", value: curve.final, note: `at ${end}` },
    { label: "Settled from", value: curve.settling_time_h, format: format.hours, note: "within 0.001 of final" },
  ]);
  if (curve.time_of_minimum_h === 0) return page.say("Resilience never drops in this scenario.");
  page.say(
    `At the worst time, ${format.hours(curve.time_of_minimum_h)} in, the unit has a `,
    { strong: format.percent(1 - curve.minimum) },
    " chance of being down or only adapted.",
  );
  if (curve.time_of_minimum_h === curve.steps * curve.step_h) {
    page.note("The curve is still falling at its last step, so it may go lower. Raise ", { code: "steps" }, " to see.");
  } else if (curve.settling_time_h > LATE_SHARE_OF_STEPS * curve.steps * curve.step_h) {
    page.note(
      "The curve is still moving near its last step, so it may not have settled. Raise ",
      { code: "steps" },
      ".",
    );
  }
}

function curveOf(plant, scenario, column) {
  const points = plant.rows("functionality_curves", { scenario }).sort((a, b) => a.step - b.step);
  return { x: points.map((row) => row.time_h), y: points.map((row) => row[column]), mode: "lines" };
}

function drawResilience(page, family, curve) {
  page.chart({
    title: "Resilience over time",
    alt: `Resilience falls to ${format.number(curve.minimum)} and ends at ${format.number(curve.final)}.`,
    x: "Time (h)",
    y: { ...CHANCE_AXIS, title: "Resilience, S1 + S4" },
    traces: family.map((member) => ({
      ...curveOf(member, curve.scenario, "resilience"),
      name: member.name,
      style: member.style,
    })),
  });
}

function drawStates(page, plant, { scenario }) {
  page.chart({
    title: "The four states",
    alt: "The chance of each of the four states over time, starting from the normal state.",
    x: "Time (h)",
    y: CHANCE_AXIS,
    traces: Object.entries(STATES).map(([column, name]) => ({ ...curveOf(plant, scenario, column), name })),
  });
}

function showSensitivity(page, plant, curve) {
  const rows = plant.rows("sensitivity", { scenario: curve.scenario });
  if (!rows.length) return;
  const events = new Map(plant.inputs("events").map((row) => [row.event, row.description]));
  const named = (node) => (events.get(node) ? `${node}: ${events.get(node)}` : node);
  const possible = rows.filter((row) => row.can_fail).sort((a, b) => a.minimum - b.minimum);
  const harmful = possible.filter((row) => row.minimum < curve.minimum - NO_CHANGE);
  page.heading("Which failure matters most");
  if (harmful.length) {
    const [worst, worstEvent] = [harmful[0], harmful.find((row) => events.has(row.node))];
    page.say(
      "With ",
      { strong: worst.node },
      ` failed throughout, resilience falls to ${format.number(worst.minimum)}, against ${format.number(curve.minimum)}.`,
      worstEvent && worstEvent !== worst && " Among the basic events, the worst is ",
      worstEvent && worstEvent !== worst && [{ strong: worstEvent.node }, ` (${format.number(worstEvent.minimum)}).`],
    );
    page.bars({
      title: "Lowest resilience with one node failed throughout",
      alt: `The lowest is ${format.number(worst.minimum)}, with ${worst.node} failed.`,
      x: "Lowest resilience (shorter is worse)",
      bars: [
        ...harmful.slice(0, MOST_BARS).map((row) => ({ label: named(row.node), value: row.minimum })),
        { label: "The scenario as it stands", value: curve.minimum, style: theme.series(2) },
      ],
      note: "A node is observed as failed, so its causes become likelier too, and with them all else that they feed.",
    });
  } else {
    page.say("No single node's failure lowers the curve's minimum.");
  }
  const never = rows.filter((row) => !row.can_fail).map((row) => row.node);
  if (never.length) page.note(`The model and the evidence leave no chance that these fail: ${format.list(never)}.`);
  page.details("Every node", (page) => {
    const columns = [{ label: "Failed node", value: (row) => named(row.node) }, ...FIGURE_COLUMNS];
    page.table({ caption: "The curve with each node failed", rows: possible, columns });
  });
}

function showAssumptions(page, plant, { scenario, factors }) {
  const nodesSeen = new Map();
  for (const row of plant.inputs("evidence", { scenario })) {
    const isTimed = factors !== "fixed" && (row.from_step !== null || row.to_step !== null);
    const steps = isTimed ? `in steps ${row.from_step || 1} to ${row.to_step ?? "the last"}` : "throughout";
    const how = `${row.state} ${steps}`;
    nodesSeen.set(how, [...(nodesSeen.get(how) ?? []), `“${row.node}”`]);
  }
  const observed = [...nodesSeen].map(([how, nodes]) => `${format.list(nodes)} ${how}`);
  page.note(
    factors === "fixed"
      ? "Events and gates are drawn once and then keep their state. "
      : "Events and gates are drawn afresh in each step, so no failure lasts unless it is observed. ",
    observed.length > 0 && `Observed: ${format.list(observed)}. `,
    "The chances of the four moves are taken as typed in ",
    { code: "transitions" },
    ": the curve is exact for them, and no better founded than they are.",
  );
}
