// A plant's headline scores and states, as the pages show them.

const STATES_BY_CONCERN = ["failed", "rejected", "partial", "not_applicable", "done"];

const stateBadge = (state) => element("span", { class: `state ${state}` }, study.facts.states[state]);
const worstState = (plant) => STATES_BY_CONCERN.find((state) => plant.statuses.some((row) => row.state === state));
const scoresOf = (plants) => study.facts.scores.filter((score) => plants.some((plant) => plant.state(score.method)));

/** Equal but for rounding, as `resiplant diff` takes it. */
const isSame = (one, other) =>
  one === other || (isKnown(one) && isKnown(other) && Math.abs(one - other) <= 1e-12 * Math.abs(other));

/** One score in a row of the summary or of the history. */
const figureIn = (row, { name }) => ({ value: row[name], low: row[`${name}_low`], high: row[`${name}_high`] });

function scoreFigure(plant, score) {
  const state = plant.state(score.method);
  const missing =
    state === null
      ? "not assessed"
      : { not_applicable: "not applicable", rejected: "rejected", failed: "failed" }[state];
  return { ...figureIn(plant.summary, score), missing };
}

function impactFigure({ summary }) {
  return summary.impact_known ? { value: summary.impact } : { low: summary.impact };
}

/** The score, or else the most that it can be. Null for a plant that cannot be compared with the others. */
function bestCase({ summary }, { name }) {
  return name === "psi" && summary.rank === null ? null : (summary[name] ?? summary[`${name}_high`]);
}

function figureText(figure) {
  const { kind, qualifier, text, interval } = describeFigure(figure);
  const parts = [qualifier && [element("small", {}, qualifier), " "], text];
  return element(
    "span",
    { class: kind },
    parts,
    interval && [" ", element("small", { class: "interval" }, `(${interval})`)],
  );
}

function scoreColumn(score) {
  const isUnranked = (plant) => bestCase(plant, score) === null && plant.summary[`${score.name}_high`] !== null;
  return {
    name: score.name,
    label: score.label,
    help: score.meaning,
    numeric: true,
    sortBy: (plant) => bestCase(plant, score),
    value: (plant) =>
      plant.state(score.method) && [
        figureText(scoreFigure(plant, score)),
        isUnranked(plant) && element("small", { class: "id" }, "too little known to rank"),
      ],
  };
}

const plantColumn = {
  name: "plant",
  label: "Plant",
  numeric: false,
  sortBy: (plant) => plant.name,
  value: (plant) => [{ plant }, plant.name !== plant.id && element("small", { class: "id" }, plant.id)],
};
