// Numbers and lists as text. Unknown is never zero, and a bound is rounded away from what it bounds.

const UNKNOWN = "unknown";
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const isKnown = (value) => value !== null && value !== undefined && !Number.isNaN(value);
const grouping = new Intl.NumberFormat("en-US", { maximumFractionDigits: 20 });
const grouped = (value) => grouping.format(value).replace("-", "−");

/** To `digits` significant figures: the nearest, or the next one "up" or "down". */
function rounded(value, digits, direction) {
  const nearest = Number(value.toPrecision(digits));
  const noise = Math.abs(value) * 1e-14;
  const sign = direction === "up" ? 1 : direction === "down" ? -1 : 0;
  if (sign * (value - nearest) <= noise) return nearest;
  const step = 10 ** (Number(value.toExponential().split("e")[1]) - digits + 1);
  return Number((nearest + sign * step).toPrecision(digits));
}

const superscript = (power) =>
  String(power)
    .replace("-", "⁻")
    .replace(/\d/g, (digit) => SUPERSCRIPTS[digit]);

function scientific(value, digits) {
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e");
  return `${mantissa.replace("-", "−")}\u00a0×\u00a010${superscript(Number(exponent))}`;
}

/** Three figures, and more just under `whole`, where the shortfall is what matters. */
function figuresOf(value, whole, direction) {
  if (value === Infinity) return "no limit";
  if (value === 0) return "0";
  const shortfall = 1 - value / whole;
  const isNearlyWhole = shortfall > 1e-13 && shortfall < 0.01;
  const digits = isNearlyWhole ? Math.ceil(-Math.log10(shortfall)) + 1 : 3;
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e6) return grouped(value);
  const short = rounded(value, digits, direction);
  return size < 1e-4 || size >= 1e9 ? scientific(short, 3) : grouped(short);
}

const whenKnown = (write) => (value, direction) => (isKnown(value) ? write(value, direction) : UNKNOWN);

const format = {
  number: whenKnown((value, direction) => figuresOf(value, 1, direction)),
  percent: whenKnown((value, direction) => `${figuresOf(value * 100, 100, direction)}%`),
  integer: whenKnown((value) => grouped(Math.round(value) + 0)),
  hours: (value, direction) => format.unit("h")(value, direction),
  unit: (unit) =>
    whenKnown((value, direction) =>
      value === Infinity ? "no limit" : `${figuresOf(value, 1, direction)}\u00a0${unit}`,
    ),
  count: (count, one, many = `${one}s`) => `${format.integer(count)} ${count === 1 ? one : many}`,
  words: whenKnown((name) => name.replaceAll("_", " ")),
  split: (cell) => (cell ? cell.split(";") : []),

  list(items, most = 6) {
    const shown =
      items.length > most ? [...items.slice(0, most), `${format.integer(items.length - most)} more`] : items;
    return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}` : shown.join("");
  },

  figure(figure) {
    const { qualifier, text, interval } = describeFigure(figure);
    return [qualifier, text, interval && `(${interval})`].filter(Boolean).join(" ");
  },
};

/** The first number of a figure that `format` wrote, so that a column of them sorts by size. Else null. */
function writtenNumber(text) {
  const parts = text.match(
    /^(?:at most |at least |between )?([+−]?\d[\d,.]*)(?:\s×\s10([⁻⁰¹²³⁴-⁹]+))?(?:$|%|\s[^;→]{1,40}$)/u,
  );
  if (!parts) return null;
  const power = [...(parts[2] ?? "⁰")].map((sign) => (sign === "⁻" ? "-" : SUPERSCRIPTS.indexOf(sign))).join("");
  return Number(`${parts[1].replace("−", "-").replaceAll(",", "")}e${power}`);
}

/** The parts of a value, an estimate with its interval, a bound, or an unknown. */
function describeFigure({ value, low, high, format: write = format.number, missing = UNKNOWN }) {
  const [from, to] = [isKnown(low) && write(low, "down"), isKnown(high) && write(high, "up")];
  if (typeof value === "string") return { kind: "word", text: value };
  if (isKnown(value))
    return { kind: "value", text: write(value), interval: from && to && low < high && `${from} to ${to}` };
  if (from && to) return { kind: "bound", qualifier: "between", text: `${from} and ${to}` };
  if (to) return { kind: "bound", qualifier: "at most", text: to };
  if (from) return { kind: "bound", qualifier: "at least", text: from };
  return { kind: "unknown", text: missing };
}
