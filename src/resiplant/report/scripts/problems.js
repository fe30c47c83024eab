// The problems in the study, each at its place in a file.

function problemPlace({ file, sheet, row, table, column }) {
  const parts = [file ?? table, sheet && `sheet ${sheet}`, row && `row ${row}`, column && `column ${column}`];
  return parts.filter(Boolean).join(", ") || null;
}

function problemColumns(rows, withPlant) {
  return [
    {
      label: "Severity",
      value: ({ severity }) =>
        element("span", { class: `state ${severity}` }, severity === "error" ? "Error" : "Warning"),
      sortBy: (row) => row.severity,
      numeric: false,
    },
    withPlant && {
      label: "Plant",
      numeric: false,
      value: ({ id }) => (study.byId.has(id) ? { plant: study.byId.get(id) } : id),
    },
    { label: "Place", value: problemPlace },
    rows.some((row) => row.value) && { label: "Cell", value: ({ value }) => value && { code: shortened(value, 80) } },
    { label: "Cause and cure", key: "message" },
  ].filter(isShown);
}

function drawProblemTable(page, rows, { withPlant }) {
  page.table({ rows, columns: problemColumns(rows, withPlant), limit: 5, stacks: true });
}

function drawProblems(page) {
  page.title("Problems in the study");
  if (!study.facts.problems) return page.say("The checks found none.");
  const rows = study.tables.get("listing/all_problems").allRows();
  page.say(
    "An error rejects the methods that read its row, for that plant and its variants. A warning rejects nothing, but the results may not be what was meant.",
  );
  if (rows.length < study.facts.problems) {
    const part = `These are the first ${format.integer(rows.length)} of ${format.integer(study.facts.problems)}, errors first. `;
    page.note(part, { code: "resiplant export problems" }, " gives them all.");
  }
  const table = new SortableTable({ rows, columns: problemColumns(rows, true), limit: 50, stacks: true });
  const text = (row) =>
    [row.severity, row.id, study.byId.get(row.id)?.name, problemPlace(row), row.value, row.message].join(" ");
  const search = element("input", { type: "search", input: () => table.show(matching(rows, search.value, text)) });
  page.add(element("label", { class: "chooser" }, element("span", {}, "Search"), search));
  page.add(table.node);
}
