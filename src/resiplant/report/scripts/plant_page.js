// One plant: its scores, then each method's section, its variants, its history, its problems and its inputs.

const sections = new Map();

function drawPlant(page, id) {
  const plant = study.byId.get(id);
  if (!plant) return drawMissingPlant(page, id);
  study.shownFamily = plant.family;
  page.title(plant.name);
  const { base, variants } = plant;
  const origin = [
    plant.name !== plant.id && ["Id ", { code: plant.id }, ". "],
    base && ["A variant of ", { plant: base }, "."],
  ];
  page.add(
    element(
      "p",
      { class: "caption" },
      origin,
      !base && variants.length > 0 && `It has ${format.count(variants.length, "variant")}.`,
    ),
  );
  const scores = scoresOf([plant]);
  if (scores.length > 1 || !plant.hasDetails) {
    page.figures(scores.map((score) => ({ ...scoreFigure(plant, score), label: score.label, range: score.interval })));
  }
  if (!plant.statuses.length) page.note("It has no tables for any method of this run, and so no results.");
  if (!plant.hasDetails) {
    const command = { code: `resiplant assess STUDY --plants ${plant.id}` };
    page.note(
      "Its charts and inputs were left out, to keep this file small. ",
      command,
      " makes a report that has them.",
    );
  }
  // The methods that give a score come before those that support it.
  const isScoring = (method) => scores.some((score) => score.method === method.name);
  const methods = study.facts.methods.filter((method) => plant.state(method.name));
  methods.sort((one, other) => isScoring(other) - isScoring(one));
  const problemCount = plant.hasDetails ? plant.count("results", "problems") : 0;
  const { runs, repeats } = study.facts.history;
  const hasHistory = plant.hasDetails && scores.length > 0 && runs.length + repeats > 0;
  page.parts([
    problemCount > 0 && ["Problems", (page) => drawProblemTable(page, plant.rows("problems"), { withPlant: false })],
    ...methods.map((method) => [method.title, (page) => drawMethod(page, plant, method)]),
    plant.relatives.length > 1 && ["Variants side by side", (page) => drawFamily(page, plant)],
    hasHistory && ["History", (page) => drawHistory(page, plant)],
    plant.hasDetails && ["Inputs", (page) => drawInputs(page, plant, methods)],
  ]);
}

function drawMethod(page, plant, method) {
  const { state, reason } = plant.statuses.find((row) => row.method === method.name);
  if (state !== "done" || reason) page.note(state !== "done" && [stateBadge(state), " "], reason);
  if (state === "rejected" || state === "failed") return;
  if (!plant.hasDetails) return state === "done" && page.say("Done.");
  if (!sections.has(method.name)) throw new Error(`The section of ${method.name} did not load`);
  sections.get(method.name)(plant, page);
}

function drawMissingPlant(page, id) {
  page.title("No such plant in this report");
  const isCut = study.plants.length < study.facts.plants;
  page.say(
    "No plant here has the id ",
    { code: id },
    isCut ? ". It may have been left out to keep this file small. " : ". ",
  );
  page.say(element("a", { href: "#plants" }, "Search the table of plants"), ".");
}
