const { format } = resiplant;

const CHANCE_AXIS = { title: "Probability", range: [0, 1.02] };

resiplant.section("networks", (plant, page) => {
  const networks = plant.inputs("networks").map((row) => ({ ...row, label: row.network }));
  const lowest = (row) => plant.row("functionality", { scenario: row.network })?.minimum ?? 2;
  networks.sort((a, b) => lowest(a) - lowest(b));
  page.choose("Network", networks, (network, page) => {
    const observed = plant.inputs("evidence", { scenario: network.network }).map(describeEvidence);
    page.say(
      "Exact chances for the network in ",
      { code: network.file },
      observed.length ? `, given that ${format.list(observed)}.` : ", with nothing observed.",
    );
    const curve = plant.row("functionality", { scenario: network.network });
    if (curve) showCurve(page, plant, network, curve);
    showMarginals(page, plant.rows("network_marginals", { network: network.network }), network, Boolean(curve));
  });
});

function describeEvidence({ node, state, from_step, to_step }) {
  const isTimed = from_step !== null || to_step !== null;
  return `“${node}” is ${state}${isTimed ? ` in steps ${from_step ?? 0} to ${to_step ?? "the last"}` : ""}`;
}

function overSteps(rows, x, y) {
  const points = [...rows].sort((a, b) => a.step - b.step);
  return {
    x: points.map((row) => row[x]),
    y: points.map((row) => row[y]),
    mode: points.length > 1 ? "lines" : "markers",
  };
}

function showCurve(page, plant, network, curve) {
  page.figures([
    { label: "Lowest resilience", value: curve.minimum, note: `at ${format.hours(curve.time_of_minimum_h)}` },
    { label: "90% regained after", value: curve.recovery_time_h, format: format.hours, missing: "not reached" },
    { label: "Final resilience", value: curve.final },
  ]);
  const states = format.split(network.high_states).join(" or ");
  page.say(
    "Resilience is the chance that ",
    { strong: network.node },
    ` is ${states}. The plant's score, lowest functionality, is the lowest point of its worst curve.`,
  );
  page.chart({
    title: "Resilience over time",
    alt: `Resilience is lowest at ${format.number(curve.minimum)} and ends at ${format.number(curve.final)}.`,
    x: "Time (h)",
    y: { ...CHANCE_AXIS, title: "Resilience" },
    traces: plant.family
      .filter((member) => member.row("functionality", { scenario: network.network }))
      .map((member) => ({
        ...overSteps(member.rows("functionality_curves", { scenario: network.network }), "time_h", "resilience"),
        name: member.name,
        style: member.style,
      })),
  });
  if (network.defaulted.includes("step_h")) {
    page.note(
      "A step is assumed to last 1 h, since the file does not say. Set ",
      { code: "step_h" },
      " to change that.",
    );
  }
}

function showMarginals(page, rows, network, hasCurve) {
  const [timed, timeless] = [rows.filter((row) => row.step !== null), rows.filter((row) => row.step === null)];
  if (timed.length && !hasCurve) {
    page.note("For a resilience curve, fill ", { code: "node" }, " and ", { code: "high_states" }, " in its row.");
  }
  const nodes = [...new Set(timed.map((row) => row.node))];
  nodes.sort((a, b) => (b === network.node) - (a === network.node));
  if (nodes.length) {
    page.choose("Node", nodes, (node, page) => {
      const own = timed.filter((row) => row.node === node);
      page.chart({
        title: `The states of ${node}`,
        alt: `The chance of each state of ${node} in each step.`,
        x: "Step",
        y: CHANCE_AXIS,
        traces: [...new Set(own.map((row) => row.state))].map((name) => ({
          ...overSteps(
            own.filter((row) => row.state === name),
            "step",
            "probability",
          ),
          name,
        })),
      });
    });
  }
  if (timeless.length) {
    page.table({
      caption: timed.length ? "Nodes that do not change over time" : "The chance of each state",
      rows: timeless,
      columns: [
        { label: "Node", key: "node" },
        { label: "State", key: "state" },
        { label: "Probability", key: "probability", format: format.number },
      ],
    });
  }
}
