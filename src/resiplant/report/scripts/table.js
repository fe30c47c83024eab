// A table that sorts by keyboard or mouse, and shows long lists a part at a time.

const compareText = new Intl.Collator("en", { numeric: true }).compare;
const MORE_ROWS = 200;

const cellValue = (column, row) => (column.value ? column.value(row) : row[column.key]);
const sortValue = (column, row) => (column.sortBy ? column.sortBy(row) : cellValue(column, row));

function cellContent(column, row) {
  const value = cellValue(column, row);
  if (column.format) return column.format(value);
  if (typeof value === "number") return format.number(value);
  if (typeof value === "boolean") return value ? "yes" : "no";
  return value ?? element("span", { class: "unknown blank" }, "–");
}

/** Numbers, or figures that a section has already written out, such as "34 h". */
function isNumeric(column, rows) {
  const values = rows.map((row) => cellValue(column, row)).filter(isKnown);
  const isWrittenFigure = (value) => typeof value === "string" && writtenNumber(value) !== null;
  return (
    values.some((value) => typeof value === "number") ||
    (!column.key && values.filter(isWrittenFigure).length > values.length / 2)
  );
}

/** Unknown values come last whichever way it is sorted. */
function sortedRows(rows, column, sign, isNumber) {
  const key = (value) => {
    const plain = isKnown(value) && typeof value === "object" ? element("span", {}, value).textContent : value;
    return isNumber && typeof plain === "string" ? writtenNumber(plain) : plain;
  };
  const keyed = rows.map((row) => [key(sortValue(column, row)), row]);
  const known = keyed.filter(([value]) => isKnown(value));
  known.sort(([one], [other]) => sign * (typeof one === "string" ? compareText(one, other) : one - other || 0));
  return [...known, ...keyed.filter(([value]) => !isKnown(value))].map(([, row]) => row);
}

class SortableTable {
  constructor({ caption, rows, columns, mark = () => false, limit = 12, note, stacks, onSort }) {
    Object.assign(this, { columns, mark, limit, order: null });
    const sortBy = (position) => {
      this.sortBy(position);
      onSort?.(position, this.order.sign);
    };
    this.classes = columns.map((column) => ((column.numeric ?? isNumeric(column, rows)) ? "number" : null));
    this.headers = columns.map((column, position) =>
      element(
        "th",
        { scope: "col", class: this.classes[position], title: column.help },
        element("button", { type: "button", click: () => sortBy(position) }, column.label),
      ),
    );
    this.body = element("tbody");
    this.count = element("span", { role: "status" });
    this.more = element("button", { type: "button", class: "button", click: () => this.draw(this.shown + MORE_ROWS) });
    const table = element(
      "table",
      { class: stacks ? "stacks" : null },
      element("thead", {}, element("tr", {}, this.headers)),
      this.body,
    );
    this.node = element(
      "div",
      { class: "table" },
      caption && element("p", { class: "title" }, caption),
      element("div", { class: "scrolls", tabindex: 0, role: "region", "aria-label": caption ?? "Table" }, table),
      element("p", { class: "caption more" }, this.count, this.more),
      note && element("p", { class: "caption" }, note),
    );
    this.show(rows);
  }

  show(rows) {
    this.rows = this.order ? this.sorted(rows) : rows;
    // A button for the last two rows would take as much room as they do.
    this.draw(rows.length <= this.limit + 2 ? rows.length : this.limit);
  }

  sorted(rows) {
    const { position, sign } = this.order;
    return sortedRows(rows, this.columns[position], sign, this.classes[position] === "number");
  }

  sortBy(position, sign = this.order?.position === position ? -this.order.sign : 1) {
    this.order = { position, sign };
    this.headers.forEach((header) => header.removeAttribute("aria-sort"));
    this.headers[position].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    this.rows = this.sorted(this.rows);
    this.draw(this.shown);
  }

  draw(shown) {
    this.shown = Math.min(shown, this.rows.length);
    const cells = (row) =>
      this.columns.map((column, position) =>
        element(
          "td",
          { class: this.classes[position], "data-label": position ? column.label : null },
          cellContent(column, row),
        ),
      );
    this.body.replaceChildren(
      ...this.rows.slice(0, shown).map((row) => element("tr", { class: this.mark(row) ? "marked" : null }, cells(row))),
    );
    const hidden = this.rows.length - this.shown;
    const part = `${format.integer(this.shown)} of ${format.integer(this.rows.length)} rows`;
    this.count.textContent = hidden ? part : this.rows.length ? "" : "None.";
    this.more.textContent = hidden > MORE_ROWS ? `Show ${MORE_ROWS} more` : "Show all";
    this.more.hidden = !hidden;
  }
}
