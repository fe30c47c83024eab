// The inputs in which a variant differs from its base.

const CHANGES_NAMED = 4;
const NOT_COMPARED = new Set(["name", "based_on"]);

function rowsByKey(rows, key) {
  const groups = new Map();
  for (const row of rows) {
    const name = key
      .map((column) => inputText(row[column]))
      .filter(isShown)
      .join(", ");
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name).push(row);
  }
  return groups;
}

function tableChanges(plant, table, { key, columns }) {
  const [before, after] = [plant.base, plant].map((each) => rowsByKey(each.inputs(table), key));
  const compared = columns.filter(
    (column) => !column.derived && !(table === "plants" && NOT_COMPARED.has(column.name)),
  );
  // Rows of an inventory may share a key.
  const cell = (rows, column) =>
    rows
      .map((row) => inputText(row[column]) ?? "blank")
      .sort()
      .join("; ");
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((row) => {
    if (!before.has(row)) return [{ table, row, action: "added" }];
    if (!after.has(row)) return [{ table, row, action: "removed" }];
    return compared
      .map(({ name }) => ({
        table,
        row,
        column: name,
        before: cell(before.get(row), name),
        after: cell(after.get(row), name),
      }))
      .filter((change) => change.before !== change.after);
  });
}

/** Tables of what-if questions are left out: they change no score. */
function inputChanges(plant) {
  const tables = Object.entries(study.facts.declared.inputs).filter(([, declared]) => declared.is_design);
  return tables.flatMap(([table, declared]) => tableChanges(plant, table, declared));
}

function changeText({ table, row, column, before, after, action }) {
  if (action) return `${table}: ${row} ${action}`;
  return `${table === "plants" ? "" : `${table} ${row}: `}${column} ${shortened(before, 30)} → ${shortened(after, 30)}`;
}

function changeSummary(plant) {
  if (!plant.base) return "This is the base.";
  if (!plant.hasDetails || !plant.base.hasDetails) return "Left out of the report.";
  try {
    const changes = inputChanges(plant);
    if (changes.length <= CHANGES_NAMED)
      return changes.length ? changes.map((change) => element("div", {}, changeText(change))) : "Nothing.";
    return `${format.count(changes.length, "change")} in ${format.list([...new Set(changes.map((change) => change.table))])}`;
  } catch (error) {
    if (error instanceof LeftOut) return "Left out of the report.";
    throw error;
  }
}

function drawChanges(page, plant) {
  page.table({
    rows: inputChanges(plant),
    limit: 30,
    columns: [
      { label: "Table", key: "table" },
      { label: "Row", value: (change) => change.row || null },
      { label: "Column", key: "column" },
      { label: "Base", key: "before" },
      { label: "Variant", value: (change) => change.after ?? `row ${change.action}` },
    ],
  });
}
