// Variants side by side: their scores, and the inputs in which each differs from its base.

const MOST_VARIANTS_DRAWN = 20;

function drawVariants(page, id) {
  page.title("Variants side by side");
  const bases = study.plants.filter((plant) => !plant.base && plant.variants.length);
  if (!bases.length) return page.say("No plant is based on another.");
  bases.sort((one, other) => compareText(one.name, other.name));
  const shown = bases.find((base) => base.id === id) ?? bases[0];
  const options = bases.map((base) => element("option", { selected: base === shown ? "" : null }, base.name));
  const part = element("div");
  const draw = (base) => {
    study.shownFamily = base.family;
    Page.draw(part, (page) => drawFamily(page, base, { isOwnPage: false }));
  };
  const change = ({ target }) => {
    history.replaceState(null, "", `#variants/${encodeURIComponent(bases[target.selectedIndex].id)}`);
    draw(bases[target.selectedIndex]);
  };
  page.add(
    element("label", { class: "chooser" }, element("span", {}, "Base plant"), element("select", { change }, options)),
  );
  page.add(part);
  draw(shown);
}

/** How a score stands to the base's, in words that claim no more than the figures do. */
function againstBase(plant, score) {
  if (!plant.base) return null;
  const [own, base] = [plant, plant.base].map((each) => figureIn(each.summary, score));
  if (own.value === null || base.value === null) return null;
  if (isSame(own.value, base.value)) return "same as base";
  if ((own.low ?? own.value) <= (base.high ?? base.value) && (base.low ?? base.value) <= (own.high ?? own.value)) {
    return "intervals overlap";
  }
  const arrow = own.value > base.value ? "▲" : "▼";
  if (score.log && base.value > 0) return `${arrow} ${format.number(own.value / base.value)} times base`;
  return `${arrow} ${format.number(Math.abs(own.value - base.value))} ${own.value > base.value ? "above" : "below"} base`;
}

function drawFamily(page, plant, { isOwnPage = true } = {}) {
  const { relatives } = plant;
  const scores = scoresOf(relatives);
  const isMarked = (each) => isOwnPage && each === plant;
  const compared = (score) => {
    const column = scoreColumn(score);
    const change = (each) => againstBase(each, score) && element("small", { class: "id" }, againstBase(each, score));
    return { ...column, value: (each) => column.value(each) && [column.value(each), change(each)] };
  };
  const isChained = relatives.some((each) => each.base && each.base !== relatives[0]);
  page.table({
    rows: relatives,
    mark: isMarked,
    stacks: true,
    columns: [
      plantColumn,
      isChained && { label: "Based on", value: (each) => each.base?.name },
      ...scores.map(compared),
      { label: "What it changes", value: changeSummary, sortBy: (each) => each.name, numeric: false },
    ],
    note: scores.length > 0 && "Higher is better in every score.",
  });
  const charted = isOwnPage ? plant.family.length : Math.min(relatives.length, MOST_VARIANTS_DRAWN);
  if (plant.hasDetails && charted < relatives.length)
    page.note(`The charts on this page compare only ${charted} of these ${format.integer(relatives.length)} plants.`);
  if (!isOwnPage) drawFamilyBars(page, relatives.slice(0, MOST_VARIANTS_DRAWN), scores);
  for (const variant of isOwnPage ? [plant] : relatives.slice(0, MOST_VARIANTS_DRAWN)) {
    if (variant.hasDetails && variant.base?.hasDetails) {
      page.details(isOwnPage ? "Every change from its base" : `Every change in: ${variant.name}`, (page) =>
        drawChanges(page, variant),
      );
    }
  }
}

function drawFamilyBars(page, plants, scores) {
  page.beside((page) => {
    for (const score of scores) {
      const bars = plants.map((plant) => ({ ...scoreFigure(plant, score), label: plant.name }));
      if (bars.every((bar) => bar.value === null && bar.high === null)) continue;
      page.bars({
        title: score.label,
        alt: bars.map((bar) => `${bar.label}: ${format.figure(bar)}`).join("; "),
        x: score.log ? { title: "Log scale", type: "log" } : { range: [0, 1] },
        bars,
        note: score.meaning,
      });
    }
  });
}
