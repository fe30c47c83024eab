// Reading the tables that `packing.py` embeds. Rows are made only for the plant that is asked for.

/** What was asked for is not in the report. Readers see the message; it is no fault. */
class LeftOut extends Error {}

const study = { facts: null, tables: new Map(), plants: [], byId: new Map() };

class PackedTable {
  constructor(buffer, layout) {
    this.buffer = buffer;
    this.layout = layout;
    this.owners = new Int32Array(buffer, layout.owners, layout.length);
    this.leftOut = new Set(layout.left_out);
  }

  get readers() {
    return (this.madeReaders ??= this.layout.columns.map((column) => [column.name, this.reader(column)]));
  }

  reader({ name, offset, words }) {
    if (offset === undefined) return () => (name === "defaulted" ? [] : null);
    if (!words) {
      const numbers = new Float64Array(this.buffer, offset, this.layout.length);
      return (row) => (Number.isNaN(numbers[row]) ? null : numbers[row]);
    }
    const codes = new Int32Array(this.buffer, offset, this.layout.length);
    const values = JSON.parse(new TextDecoder().decode(new Uint8Array(this.buffer, ...words)));
    const read = (row) => values[codes[row]] ?? null;
    return name === "defaulted" ? (row) => format.split(read(row)) : read;
  }

  /** The first row of this owner or a later one. Rows are sorted by owner. */
  firstRow(owner) {
    let [low, high] = [0, this.owners.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.owners[middle] < owner) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  countOf(owner) {
    return this.leftOut.has(owner) ? Infinity : this.firstRow(owner + 1) - this.firstRow(owner);
  }

  rowAt(position, plant) {
    const row = { plant };
    for (const [name, read] of this.readers) row[name] = read(position);
    return row;
  }

  rowsOf(owner, plant) {
    const rows = [];
    for (let at = this.firstRow(owner); this.owners[at] === owner; at++) rows.push(this.rowAt(at, plant));
    return rows;
  }

  allRows() {
    return Array.from(this.owners, (_, position) => this.rowAt(position, null));
  }

  distinct(column) {
    const [, read] = this.readers.find(([name]) => name === column);
    return new Set(Array.from(this.owners, (_, position) => read(position)));
  }
}

const SHARED_OWNER = -1;
const FAMILY_SIZE = 8;

class Plant {
  constructor(position, id) {
    this.position = position;
    this.id = id;
    this.variants = [];
  }

  get summary() {
    return (this.readSummary ??= this.read("listing", "summary")[0]);
  }

  get statuses() {
    return (this.readStatuses ??= this.read("listing", "status"));
  }

  get name() {
    return this.summary.name ?? this.id;
  }

  get hasDetails() {
    return this.position < study.facts.detailed;
  }

  get settings() {
    return this.inputs("plants")[0];
  }

  get base() {
    return study.byId.get(this.summary.based_on) ?? null;
  }

  /** Itself, its base, the base of that, and so on. A study with an error may hold a loop. */
  get lineage() {
    const lineage = new Set();
    for (let plant = this; plant && !lineage.has(plant); plant = plant.base) lineage.add(plant);
    return [...lineage];
  }

  /** The first base and all that descend from it. */
  get relatives() {
    const found = new Set([this.lineage.at(-1)]);
    for (const plant of found) plant.variants.forEach((variant) => found.add(variant));
    return [...found];
  }

  get family() {
    const relatives = this.relatives.filter((plant) => plant.hasDetails);
    const nearest = new Set([...new Set([this, relatives[0], this.base ?? this, ...relatives])].slice(0, FAMILY_SIZE));
    return relatives.filter((plant) => nearest.has(plant));
  }

  get peers() {
    return study.plants.filter((plant) => plant.hasDetails);
  }

  get style() {
    return theme.series(Math.max(0, (study.shownFamily ?? this.family).indexOf(this)));
  }

  state(method) {
    return this.statuses.find((row) => row.method === method)?.state ?? null;
  }

  /** How many rows it has, or Infinity where they were left out. */
  count(group, name) {
    const table = study.tables.get(`${group}/${name}`);
    return table ? table.countOf(this.position) + table.countOf(SHARED_OWNER) : 0;
  }

  rows(table, where) {
    return this.read(study.tables.has(`listing/${table}`) ? "listing" : "results", table, where);
  }

  row(table, where) {
    return this.rows(table, where)[0] ?? null;
  }

  inputs(table, where) {
    return this.read("inputs", table, where);
  }

  read(group, name, where = {}) {
    const table = study.tables.get(`${group}/${name}`);
    if (!table && !(name in study.facts.declared[group]))
      throw new Error(`There is no table "${name}" among the ${group}.`);
    if (!table) return [];
    if (group !== "listing" && !this.hasDetails)
      throw new LeftOut(`The rows of ${this.name} were left out, to keep this file small.`);
    if (table.leftOut.has(this.position) || table.leftOut.has(SHARED_OWNER)) {
      const place =
        group === "inputs" ? "They are in the study's files." : `"resiplant export ${name}" gives them all.`;
      throw new LeftOut(`${this.name} has too many rows of ${name} to fit in the report. ${place}`);
    }
    const shared = group === "inputs" ? table.rowsOf(SHARED_OWNER, null) : [];
    const conditions = Object.entries(where);
    return [...shared, ...table.rowsOf(this.position, this.id)].filter((row) =>
      conditions.every(([column, value]) => row[column] === value),
    );
  }
}

async function unzipped(base64) {
  const letters = atob(base64);
  const bytes = new Uint8Array(letters.length);
  for (let position = 0; position < bytes.length; position++) bytes[position] = letters.charCodeAt(position);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

async function loadStudy() {
  study.facts = JSON.parse(document.getElementById("facts").textContent);
  const loading = [...document.querySelectorAll("script[data-table]")].map(async (block) => {
    const table = new PackedTable(await unzipped(block.textContent), JSON.parse(block.dataset.layout));
    return [block.dataset.table, table];
  });
  study.tables = new Map(await Promise.all(loading));
  const summary = study.tables.get("listing/summary");
  const { id, based_on: baseOf } = Object.fromEntries(summary.readers);
  study.plants = Array.from(summary.owners, (position) => new Plant(position, id(position)));
  study.byId = new Map(study.plants.map((plant) => [plant.id, plant]));
  const variants = study.plants.filter((plant) => baseOf(plant.position) !== null);
  for (const plant of variants.sort((one, other) => compareText(one.id, other.id))) plant.base?.variants.push(plant);
}
