// The table of all plants, and the filters that it shares with the map. The address keeps what was chosen.

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** The items whose text holds every word of the query, whatever the case and accents. */
function matching(items, query, text) {
  const words = folded(query).split(/\s+/).filter(Boolean);
  if (!words.length) return items;
  return items.filter((item) => {
    const searched = folded(text(item));
    return words.every((word) => searched.includes(word));
  });
}

function remember(choices) {
  const [path] = location.hash.split("?");
  history.replaceState(null, "", `${path}?${new URLSearchParams([...choices].filter(([, value]) => value))}`);
}

function labelledSelect(label, options, chosen, change) {
  const items = options.map(([value, text]) =>
    element("option", { value, selected: value === chosen ? "" : null }, text),
  );
  const select = element("select", { change: () => change(select.value) }, items);
  return element("label", { class: "chooser" }, element("span", {}, label), select);
}

function filteredPlants(choices) {
  const [method, state] = [choices.get("method"), choices.get("state")];
  const isInState = (row) => !state || row.state === state || (state === "short" && row.state !== "done");
  return matching(study.plants, choices.get("search") ?? "", (plant) => `${plant.id} ${plant.name}`).filter((plant) => {
    if (state === "unranked") return plant.summary.comparable === false;
    if (!method && !state) return true;
    const statuses = plant.statuses.filter((row) => !method || row.method === method);
    return state === "none" ? !statuses.length : statuses.some(isInState);
  });
}

/** Calls `show` with the plants that pass, at each change and when the function that it gives is called. */
function addFilters(page, choices, show, { typingPauseMs = 0 } = {}) {
  let typing = null;
  const searchSoon = () => {
    clearTimeout(typing);
    typing = setTimeout(() => search.isConnected && choose("search")(search.value), typingPauseMs);
  };
  const count = element("p", { class: "caption", role: "status" });
  const refresh = () => {
    const plants = filteredPlants(choices);
    count.textContent = `${format.integer(plants.length)} of ${format.count(study.plants.length, "plant")}`;
    show(plants);
  };
  const choose = (name) => (value) => {
    choices.set(name, value);
    remember(choices);
    refresh();
  };
  const search = element("input", {
    type: "search",
    placeholder: "Name or id",
    value: choices.get("search"),
    input: searchSoon,
  });
  const used = study.tables.get("listing/status").distinct("method");
  const methods = study.facts.methods.filter(({ name }) => used.has(name)).map(({ name, title }) => [name, title]);
  const states = [
    ["", "Any"],
    ["short", "Anything but done"],
    ...Object.entries(study.facts.states),
    ["unranked", "Too little known to rank"],
    ["none", "Not assessed"],
  ];
  page.add(
    element(
      "div",
      { class: "filters", role: "search" },
      element("label", { class: "chooser" }, element("span", {}, "Search"), search),
      methods.length > 1 &&
        labelledSelect("Method", [["", "Any"], ...methods], choices.get("method"), choose("method")),
      labelledSelect("State", states, choices.get("state"), choose("state")),
    ),
  );
  page.add(count);
  return refresh;
}

function noteUnlisted(page) {
  const [listed, all] = [study.plants.length, study.facts.plants];
  if (listed === all) return;
  const part = `These are the ${format.integer(listed)} of ${format.count(all, "plant")} that most need attention. `;
  page.note(part, { code: "resiplant export summary" }, " gives them all.");
}

const impactColumn = {
  name: "impact",
  label: "Potential impact",
  help: "The index's measure of what an accident could cost in money, people and environment. Higher is worse.",
  numeric: true,
  sortBy: (plant) => plant.summary.impact,
  value: (plant) => (plant.summary.impact === null ? null : figureText(impactFigure(plant))),
};

const stateColumn = {
  name: "state",
  label: "State",
  help: "The gravest state among its methods.",
  numeric: false,
  sortBy: (plant) => STATES_BY_CONCERN.indexOf(worstState(plant)),
  value: (plant) =>
    worstState(plant) === "done" ? "Done" : worstState(plant) ? stateBadge(worstState(plant)) : "Not assessed",
};

function drawPortfolio(page, _, choices) {
  page.title("Plants");
  noteUnlisted(page);
  const { scores } = study.facts;
  const columns = [
    plantColumn,
    ...scores.map(scoreColumn),
    scores[0]?.name === "psi" && impactColumn,
    stateColumn,
  ].filter(isShown);
  const table = new SortableTable({
    rows: [],
    columns,
    limit: 50,
    stacks: true,
    note: "Higher is better in every score, and worse in impact. A bound sorts where its limit lies. Plants with no score, or too little known to rank, come last.",
    onSort(position, sign) {
      choices.set("sort", columns[position].name);
      choices.set("order", sign > 0 ? "up" : "down");
      remember(choices);
    },
  });
  const sort = choices.get("sort") ?? (scores.length === 1 ? scores[0].name : "plant");
  const order = choices.get("order") ?? (sort === "impact" ? "down" : "up");
  table.sortBy(
    Math.max(
      0,
      columns.findIndex((column) => column.name === sort),
    ),
    order === "up" ? 1 : -1,
  );
  addFilters(page, choices, (plants) => table.show(plants))();
  page.add(table.node);
}
