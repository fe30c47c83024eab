// The rows that a plant's methods read, with what was assumed or looked up marked as such.

const WIDE_COLUMNS = 8;

/** Inputs are shown in full: they are what an engineer typed, and will look for. */
function inputText(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return value;
  return value === Infinity ? "none" : String(Number(value.toPrecision(10)));
}

function inputCell(row, column) {
  if (row[column.name] === null) return null;
  const isLookedUp = format.split(row.from_substances).includes(column.name);
  const source = row.defaulted.includes(column.name) ? "default" : isLookedUp && "from substances";
  return [inputText(row[column.name]), source && element("small", { class: "id" }, source)];
}

function namedCells(row, columns) {
  const pair = (name) => element("span", { class: "pair" }, { code: name }, " = ", inputText(row[name]));
  return columns.map(({ name }, position) => [position > 0 && ", ", pair(name)]);
}

function drawInputs(page, plant, methods) {
  const { settings } = plant;
  const used = new Set(["latitude", "longitude", ...methods.flatMap((method) => method.settings)]);
  const columns = study.facts.declared.inputs.plants.columns.filter(
    (column) => used.has(column.name) && !(column.derived && settings[column.name] === null),
  );
  const assumed = columns.filter((column) => settings.defaulted.includes(column.name));
  page.say(
    "These are the rows that the methods read",
    plant.base && ", with those that it inherits",
    ". A dash is a blank cell, which never means zero.",
  );
  if (assumed.length)
    page.note("Settings that were not given, and took their default: ", namedCells(settings, assumed), ".");
  page.details("Settings", (page) => drawSettings(page, settings, columns));
  for (const table of new Set(methods.flatMap((method) => method.reads))) {
    // What `substances` gave is in the plant's own rows, and its other rows are other plants'.
    const count = table === "substances" ? 0 : plant.count("inputs", table);
    const size = count === Infinity ? "left out" : format.count(count, "row");
    if (count)
      page.details([{ code: table }, ` (${size})`], (page) => drawInputTable(page, table, plant.inputs(table)));
  }
}

function drawSettings(page, settings, columns) {
  const source = ({ name, derived }) =>
    settings[name] === null
      ? "not given"
      : derived
        ? "looked up"
        : settings.defaulted.includes(name)
          ? "default"
          : "given";
  page.table({
    rows: columns,
    limit: columns.length,
    columns: [
      { label: "Setting", value: (column) => ({ code: column.name }) },
      { label: "Value", value: (column) => inputText(settings[column.name]) },
      { label: "Source", value: source },
      { label: "Meaning", key: "help" },
    ],
  });
}

function drawInputTable(page, name, rows) {
  const { help, key, columns } = study.facts.declared.inputs[name];
  const filled = columns.filter((column) => !column.derived && rows.some((row) => row[column.name] !== null));
  // A wide table is mostly defaults, which are quicker read as one line.
  const isDefaulted = ({ name }) => !key.includes(name) && rows.every((row) => row.defaulted.includes(name));
  const defaulted = filled.length > WIDE_COLUMNS ? filled.filter(isDefaulted) : [];
  page.table({
    rows,
    note: help,
    limit: 30,
    columns: filled
      .filter((column) => !defaulted.includes(column))
      .map((column) => ({
        label: column.name,
        help: column.help,
        numeric: rows.some((row) => typeof row[column.name] === "number"),
        sortBy: (row) => row[column.name],
        value: (row) => inputCell(row, column),
      })),
  });
  if (defaulted.length) page.note("In every row these took their default: ", namedCells(rows[0], defaulted), ".");
}
