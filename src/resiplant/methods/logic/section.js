const { format } = resiplant;

const MOST_BARS = 12;
const SLIGHT_CRITICALITY = 0.05;
const MOST_DRAWN_NODES = 40;
const MOST_DRAWN_OUTCOMES = 16;
const MOST_EVENTS_A_GATE = 4;

function readModel(plant) {
  const events = plant.inputs("events");
  const gates = new Map(plant.inputs("gates").map((row) => [row.gate, row]));
  const chances = new Map([
    ...plant.rows("event_probabilities").map((row) => [row.event, row.probability]),
    ...plant.rows("fault_trees").map((row) => [row.gate, row.probability]),
  ]);
  const descriptions = new Map([
    ...events.map((row) => [row.event, row.description]),
    ...[...gates.values()].map((row) => [row.gate, row.description]),
  ]);
  const describe = (name) => descriptions.get(name) ?? "";
  return { gates, chances, describe, named: (name) => (describe(name) ? `${name} (${describe(name)})` : name) };
}

const gateWords = (gate) => (gate.type === "atleast" ? `at least ${gate.k}` : format.words(gate.type));

// The causes of `top`, level by level for as long as they fit. A gate's less likely events share one box.
function causes(model, top) {
  const nodes = new Map();
  const edges = [];
  const add = (name) => {
    const gate = model.gates.get(name);
    const chance = format.number(model.chances.get(name) ?? null);
    const detail = gate ? `${gateWords(gate)}: ${chance}` : chance;
    const shape = gate ? "box" : "round";
    nodes.set(`node ${name}`, {
      id: `node ${name}`,
      label: name,
      detail,
      shape,
      mark: name === top,
      hover: model.describe(name),
    });
  };
  add(top);
  let cut = false;
  const waiting = model.gates.has(top) ? [top] : [];
  for (const name of waiting) {
    const inputs = [...new Set(format.split(model.gates.get(name).inputs))];
    const events = inputs.filter((input) => !model.gates.has(input));
    events.sort((a, b) => model.chances.get(b) - model.chances.get(a));
    const rest = events.length > MOST_EVENTS_A_GATE ? events.slice(MOST_EVENTS_A_GATE - 1) : [];
    const shown = inputs.filter((input) => !rest.includes(input));
    const fresh = shown.filter((input) => !nodes.has(`node ${input}`));
    if (nodes.size + fresh.length > MOST_DRAWN_NODES) {
      nodes.get(`node ${name}`).dashed = cut = true;
      continue;
    }
    fresh.forEach(add);
    waiting.push(...fresh.filter((input) => model.gates.has(input)));
    edges.push(...shown.map((input) => ({ from: `node ${input}`, to: `node ${name}` })));
    if (rest.length) {
      const id = `rest ${name}`;
      nodes.set(id, { id, label: `${rest.length} more events`, shape: "round", hover: format.list(rest, 12) });
      edges.push({ from: id, to: `node ${name}` });
    }
  }
  const note =
    "Each box gives its chance of being failed." + (cut ? " The inputs of a dashed gate are not drawn." : "");
  return { nodes: [...nodes.values()], edges, note };
}

function drawImportance(page, plant, model, top) {
  const rows = plant.rows("importance", { gate: top.gate });
  const ranked = [...rows].sort((a, b) => Math.abs(b.criticality) - Math.abs(a.criticality));
  const { named } = model;
  const [first] = ranked;
  const timed = new Set(
    plant
      .rows("event_probabilities")
      .filter((row) => row.source.startsWith("rates"))
      .map((row) => row.event),
  );
  page.say(
    { code: top.gate },
    " is failed with a chance of ",
    { strong: format.number(top.probability) },
    ". That is exact for the events as given, which are taken as independent.",
    rows.some((row) => timed.has(row.event)) &&
      ` Failure rates act over a mission time of ${format.hours(plant.settings.mission_time_h)}.`,
    first?.criticality > 0 &&
      ` ${named(first.event)} matters most: if it never failed, the chance would be ${format.percent(first.criticality)} lower.`,
    first?.criticality > 0 && first.criticality < SLIGHT_CRITICALITY && " So no single event matters much.",
  );
  if (first?.criticality) {
    page.bars({
      title: `The events that matter most to ${top.gate}`,
      alt: `${first.event} has the largest criticality.`,
      x: "Criticality",
      format: format.percent,
      bars: ranked.slice(0, MOST_BARS).map((row) => ({ label: named(row.event), value: row.criticality })),
      note:
        "Criticality is the share of the top's chance that goes if the event never fails." +
        (ranked.length > MOST_BARS ? ` The first ${MOST_BARS} of ${ranked.length} events are drawn.` : ""),
    });
  }
  const ratio = (missing) => (value) => (value === null ? missing : format.number(value));
  const undefinedRatio = ratio("undefined");
  page.details("Every event's importance", (page) =>
    page.table({
      note: "Achievement worth multiplies the top's chance if the event is failed. Reduction worth divides it if it works.",
      rows: ranked,
      columns: [
        { label: "Event", value: (row) => named(row.event) },
        { label: "Chance", value: (row) => model.chances.get(row.event), format: format.number },
        { label: "Birnbaum", key: "birnbaum", format: format.number },
        { label: "Criticality", key: "criticality", format: undefinedRatio },
        { label: "Achievement worth", key: "achievement_worth", format: undefinedRatio },
        {
          label: "Reduction worth",
          key: "reduction_worth",
          format: top.probability ? ratio("unbounded") : undefinedRatio,
        },
      ],
    }),
  );
}

function drawCutSets(page, plant, model, top) {
  const rows = plant.rows("cut_sets", { gate: top.gate });
  if (!rows.length) return page.note("Cut sets are listed only for a top made of and, or and atleast gates.");
  page.table({
    caption: `The likeliest ways for ${top.gate} to fail`,
    note: "These minimal cut sets overlap, so their chances do not add up.",
    rows,
    limit: 5,
    columns: [
      { label: "Rank", key: "rank", format: format.integer },
      { label: "Failed together", value: (row) => format.split(row.events).map(model.named).join(", ") },
      { label: "Chance", key: "probability", format: format.number },
    ],
  });
}

function drawTop(page, plant, model, top) {
  drawImportance(page, plant, model, top);
  drawCutSets(page, plant, model, top);
  page.details("The tree", (page) =>
    page.graph({
      title: `The causes of ${top.gate}`,
      alt: "The fault tree.",
      direction: "right",
      ...causes(model, top.gate),
    }),
  );
}

function drawBowTie(page, plant, model, initiator) {
  const results = new Map(plant.rows("bow_tie").map((row) => [row.outcome, row]));
  const outcomes = plant
    .inputs("outcomes")
    .filter((row) => row.initiator === initiator)
    .map((row) => ({ ...row, probability: results.get(row.outcome).probability }))
    .sort((a, b) => b.probability - a.probability);
  const listed = (cell) => format.list(format.split(cell));
  const barriers = (row) =>
    [row.failed && `failed: ${listed(row.failed)}`, row.working && `working: ${listed(row.working)}`].filter(Boolean);
  const [likeliest] = outcomes;
  page.say(
    initiator === null
      ? "These outcomes name no initiator, so their chances are given that it occurs. "
      : ["Each chance is that ", { code: initiator }, " occurs and the barriers are as listed. "],
    "The likeliest is ",
    { strong: likeliest.outcome },
    `, at ${format.number(likeliest.probability)}.`,
  );
  const knot = initiator === null ? "start" : `node ${initiator}`;
  const left =
    initiator === null
      ? { nodes: [{ id: knot, label: "Initiating event", mark: true }], edges: [] }
      : causes(model, initiator);
  const drawn = outcomes.slice(0, MOST_DRAWN_OUTCOMES);
  const right = drawn.map((row) => ({
    id: `outcome ${row.outcome}`,
    label: row.outcome,
    detail: format.number(row.probability) + (row.functionality ? `, ${row.functionality}` : ""),
    shape: "hexagon",
    hover: barriers(row).join("\n"),
  }));
  page.graph({
    title: "Bow-tie",
    alt: "Causes on the left lead to the initiator, and its outcomes fan out on the right.",
    direction: "right",
    nodes: [...left.nodes, ...right],
    edges: [...left.edges, ...right.map((node) => ({ from: knot, to: node.id }))],
    note: [left.note, drawn.length < outcomes.length && `The ${drawn.length} likeliest outcomes are drawn.`]
      .filter(Boolean)
      .join(" "),
  });
  page.table({
    rows: outcomes,
    columns: [
      { label: "Outcome", key: "outcome" },
      { label: "Barriers", value: (row) => barriers(row).join("; ") },
      { label: "Functionality", value: (row) => row.functionality ?? "" },
      { label: "Chance", key: "probability", format: format.number },
    ],
  });
}

resiplant.section("logic", (plant, page) => {
  const model = readModel(plant);
  const tops = plant.rows("fault_trees", { is_top: true }).sort((a, b) => b.probability - a.probability);
  if (tops.length) {
    const options = tops.map((top) => ({ label: top.gate, top }));
    page.choose("Top gate", options, ({ top }, page) => drawTop(page, plant, model, top));
  } else page.say("This plant has no gates, so there is no fault tree to solve.");

  const initiators = [...new Set(plant.inputs("outcomes").map((row) => row.initiator))];
  if (initiators.length) {
    page.heading("Outcomes");
    const options = initiators.map((initiator) => ({ label: initiator ?? "(none)", initiator }));
    page.choose("Initiator", options, ({ initiator }, page) => drawBowTie(page, plant, model, initiator));
  }

  page.details("The chance of every gate and event", (page) => {
    const gates = plant
      .rows("fault_trees")
      .map((row) => ({ ...row, name: row.gate, source: `${gateWords(model.gates.get(row.gate))} gate` }));
    const events = plant.rows("event_probabilities").map((row) => ({ ...row, name: row.event }));
    page.table({
      note: `Rates and wear are taken at a mission time of ${format.hours(plant.settings.mission_time_h)}.`,
      rows: [...gates, ...events],
      mark: (row) => row.is_top,
      columns: [
        { label: "Name", key: "name" },
        { label: "Description", value: (row) => model.describe(row.name) },
        { label: "From", key: "source" },
        { label: "Chance of being failed", key: "probability", format: format.number },
      ],
    });
  });
});
