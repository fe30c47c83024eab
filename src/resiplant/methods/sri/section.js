const { format, theme } = resiplant;

const metres = format.unit("m");
const INTERVAL = "95% sampling interval";

function indexFigure(row, name) {
  return { value: row[name], low: row[`${name}_low`], high: row[`${name}_high`], range: INTERVAL };
}

function accidentFigure(row) {
  return { value: row.probability, low: row.probability_low, high: row.probability_high };
}

function byChance(rows) {
  const chance = (row) => row.probability ?? row.probability_low ?? 0;
  return [...rows].sort((a, b) => chance(b) - chance(a));
}

function sayIndex(plant, page, index, releases) {
  page.figures([
    { label: "SRI", ...indexFigure(index, "sri") },
    { label: "With every barrier failed", ...indexFigure(index, "sri_unprotected") },
    { label: "Trials", value: index.trials, format: format.integer },
  ]);
  if (index.sri === null) {
    const unknown = releases.filter((row) => row.toxic_end_point === "unknown").map((row) => row.release);
    page.say(
      `The toxic harm of ${format.list(unknown)} is unknown, so the index is only bounded, and could be far lower. `,
      "The map and the accidents below leave that harm out.",
    );
  } else {
    const [worst] = byChance(releases);
    page.say(
      "In an estimated ",
      { strong: format.percent(index.sri) },
      " of demands on the plant's protection, no populated place reaches an end point of fire, blast or toxic cloud. ",
      worst.probability > 0
        ? [
            { strong: worst.release },
            ` causes ${format.percent(Math.min(worst.probability / (1 - index.sri), 1))} of the rest.`,
          ]
        : "No trial was an accident, which does not show that none can be.",
    );
  }
  if (!plant.inputs("receptors").some((row) => row.people > 0)) {
    page.note("No receptor has people, so nothing can be an accident and the index says nothing of the plant.");
  }
  page.note(
    "A demand is one upset that calls on the barriers. An end point is a severe level of effect: unless the study ",
    "says otherwise, a flammable cloud, a blast of 20.7 kPa, heat that kills half, or a toxic dose that kills 1%. ",
    "People can be hurt well beyond them. The interval covers sampling alone. ",
    "These are screening models, and their own error is far larger.",
  );
}

function drawAccidents(page, releases) {
  page.bars({
    title: "Accidents by release",
    alt: "The share of demands that are accidents, for each release.",
    x: "Share of all demands",
    bars: byChance(releases)
      .slice(0, 15)
      .map((row) => ({ label: row.release, ...accidentFigure(row) })),
    note: `Whiskers are the ${INTERVAL}.${releases.length > 15 ? " The 15 largest are drawn." : ""}`,
  });
}

function listEffects(plant, page) {
  const outcomes = byChance(plant.rows("sri_outcomes").filter((row) => row.probability !== 0));
  const distances = plant.rows("effect_distances");
  if (outcomes.length) {
    page.table({
      caption: "Accidents by release and outcome",
      note: "These are estimates. One accident can stand in several rows.",
      rows: outcomes,
      columns: [
        { label: "Release", key: "release" },
        { label: "Outcome", key: "outcome", format: format.words },
        { label: "Reaches", key: "receptor" },
        { label: "Share of demands", key: "probability", format: format.number },
      ],
    });
  }
  if (distances.length) {
    page.table({
      caption: "How far each effect reaches",
      note: "From the release to the end point, over its holes and the weather, if it happens unmitigated.",
      rows: [...distances].sort((a, b) => b.p95_m - a.p95_m),
      columns: [
        { label: "Release", key: "release" },
        { label: "Outcome", key: "outcome", format: format.words },
        { label: "Median", key: "median_m", format: metres },
        { label: "95th percentile", key: "p95_m", format: metres },
        { label: "Farthest trial", key: "max_m", format: metres },
      ],
    });
  }
}

function drawVariants(plant, page) {
  const members = plant.family.filter((member) => member.row("sri"));
  if (members.length < 2) return;
  const indices = members.map((member) => ({ member, ...indexFigure(member.row("sri"), "sri") }));
  const rest = (share) => (share === null ? null : 1 - share);
  page.bars({
    title: "Variants: accidents per demand (1 − SRI)",
    alt: "The share of demands that are accidents in each variant. Less is better.",
    x: { title: "Share of demands; less is better", type: indices.every((row) => row.high < 1) ? "log" : "linear" },
    bars: indices.map(({ member, value, low, high }) => ({
      ...{ label: member.name, style: member.style, mark: member.id === plant.id },
      ...{ value: rest(value), low: rest(high), high: rest(low) },
    })),
    note: "Variants with one seed share their random numbers, so a difference can be real even where intervals overlap.",
  });
}

function sayAssumptions(plant, page, releases) {
  const namesOf = (rows) => format.list(rows.map((row) => row.release));
  const certain = plant.inputs("releases", { ignition: "certain" });
  const notToxic = releases.filter((row) => row.toxic_end_point === "none");
  const estimated = plant.rows("sri_properties", { source: "estimated" }).filter((row) => row.value !== null);
  const notes = plant.rows("sri_notes");
  page.heading("What was assumed");
  if (certain.length)
    page.note(`For ${namesOf(certain)}, whatever can burn is taken to ignite, in every way that it can.`);
  if (notToxic.length)
    page.note(`Toxic harm is not counted for ${namesOf(notToxic)}: the study gives its limit as none.`);
  if (estimated.length) {
    page.note(`Estimated, not measured: ${format.list(estimated.map((row) => `${row.property} of ${row.release}`))}.`);
  }
  page.table({
    rows: releases,
    columns: [
      { label: "Release", key: "release" },
      {
        label: "Taken as",
        value: (r) => (r.matched_name ? `${r.matched_name} (${r.formula}, ${r.cas})` : "described by the study"),
      },
      { label: "Toxic end point", key: "toxic_end_point" },
      { label: "Share of demands", key: "demand_share", format: format.percent },
      { label: "Gets past its barrier", key: "release_probability", format: format.percent },
    ],
  });
  if (notes.length) {
    page.table({
      caption: "Where a model was used outside its range",
      rows: [...notes].sort((a, b) => b.share - a.share),
      columns: [
        { label: "Release", key: "release" },
        { label: "How", key: "note" },
        { label: "Of its trials", key: "share", format: format.percent },
      ],
    });
  }
  page.details("Properties used", (page) =>
    page.table({
      rows: plant.rows("sri_properties"),
      columns: [
        { label: "Release", key: "release" },
        { label: "Property", key: "property" },
        { label: "Value", value: (row) => (row.value === null ? "does not burn" : format.number(row.value)) },
        { label: "Source", key: "source" },
      ],
    }),
  );
}

resiplant.section("sri", (plant, page) => {
  const [index, releases] = [plant.row("sri"), plant.rows("sri_releases")];
  if (!index) return;
  sayIndex(plant, page, index, releases);
  page.beside((page) => {
    drawSitePlan(plant, page);
    drawWindRose(plant, page);
  });
  drawAccidents(page, releases);
  listEffects(plant, page);
  drawVariants(plant, page);
  sayAssumptions(plant, page, releases);
});
