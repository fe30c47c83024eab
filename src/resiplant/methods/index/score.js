// The index itself: what it is, what it rests on, and how the plant's variants compare.
const { format } = resiplant;

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

// A lower bound of 0 says nothing, so it reads as unknown.
const valueOrFloor = (amount, known) => (known ? { value: amount } : amount > 0 ? { low: amount } : {});

function psiFigure(index) {
  if (index.psi !== null) return { value: index.psi };
  return { low: index.psi_low > 0 ? index.psi_low : null, high: index.psi_high };
}

function designFigure(index) {
  if (index.design !== null) return { value: index.design };
  return index.design_low > 0 || index.design_high < 1 ? { low: index.design_low, high: index.design_high } : {};
}

function drawScore(plant, index, page) {
  const applies = plant.state("index") !== "not_applicable";
  page.figures([
    { label: "Index Ψ", ...psiFigure(index), missing: applies ? "unknown" : "no value", note: "higher is better" },
    { label: "Design D", ...designFigure(index), note: "from 0 to 1; higher is better" },
    { label: "Impact I", ...valueOrFloor(index.impact, index.impact_known), note: "lower is better" },
    {
      label: "Vulnerability V",
      ...valueOrFloor(index.vulnerability, index.vulnerability_known),
      note: "lower is better",
    },
  ]);
  page.say(
    describeRanks(index),
    " The index sets how well the plant is designed to survive and recover (D) against the worst harm that it could do (I) ",
    "and how readily it could burn or explode (V): Ψ = 10¹⁷ · D / (I · V). It compares designs and sites, and has no pass mark.",
  );
  if (index.unknown !== null) {
    const items = format.split(index.unknown);
    const indicators = items.filter((item) => item.startsWith("indicator "));
    const unknown = items.filter((item) => indicators.length < 4 || !indicators.includes(item)).map(describeUnknown);
    if (indicators.length >= 4) unknown.push(`${indicators.length} of the 27 indicators`);
    page.note(
      `Unknown: ${format.list(unknown, 12)}. `,
      applies &&
        index.psi_high !== null &&
        "The upper bound takes each of these at its best, so a high bound is no sign of a good plant. ",
      applies && index.psi_high === null && "What is known sets no upper bound on Ψ. ",
      !index.impact_known &&
        "In I, an unknown cost or population counts as 0, an unknown rating as 10, and an incomplete row is left out.",
    );
  }
}

function describeUnknown(item) {
  const cell = item.match(/^(?:inventory|reactors) (\S+) of (.*)$/s);
  const columns = {
    mass_t: "mass",
    comah_limit_t: "COMAH limit",
    ignition_limit_t: "ignition limit",
    gas_mass_t: "gas mass",
    heat_released_kj_mol: "heat released",
  };
  if (cell) return `the ${columns[cell[1]] ?? cell[1]} of ${cell[2]}`;
  if (item === "indicators") return "all 27 indicators";
  return item.startsWith("indicator ") ? item : `the ${format.words(item)}`;
}

function describeRanks(index) {
  if (!index.comparable) return "The plant is not ranked, because a population or part of its inventory is unknown.";
  const impact = `the ${place(index.impact_rank)}highest ${index.impact_known ? "impact" : "known impact"}`;
  const psi =
    index.rank !== null && `the ${place(index.rank)}lowest ${index.psi === null ? "upper bound on Ψ" : "Ψ"} and `;
  return `Of the ranked plants in this run, it has ${psi || ""}${impact}.`;
}

// "2nd ", as in "the 2nd lowest"; nothing for the first.
function place(rank) {
  const suffixes = { one: "st", two: "nd", few: "rd", other: "th" };
  const suffix = suffixes[new Intl.PluralRules("en", { type: "ordinal" }).select(rank)];
  return rank === 1 ? "" : `${format.integer(rank)}${suffix} `;
}

function drawFamily(plant, page) {
  const members = plant.family.map((member) => ({ member, index: member.row("index") })).filter(({ index }) => index);
  if (members.length < 2) return;
  const figure = (parts) => format.figure({ ...parts, format: format.number });
  page.table({
    caption: "The three parts of the index, in each variant",
    rows: members,
    mark: ({ member }) => member.id === plant.id,
    columns: [
      { label: "Plant", value: ({ member }) => member.name },
      {
        label: "Ψ",
        value: ({ member, index }) =>
          member.state("index") === "not_applicable" ? "no value" : figure(psiFigure(index)),
      },
      { label: "Design D", value: ({ index }) => figure(designFigure(index)) },
      { label: "Impact I", value: ({ index }) => figure(valueOrFloor(index.impact, index.impact_known)) },
      {
        label: "Vulnerability V",
        value: ({ index }) => figure(valueOrFloor(index.vulnerability, index.vulnerability_known)),
      },
    ],
  });
}
