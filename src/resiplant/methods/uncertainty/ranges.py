"""Reading and checking a plant's ranges, and drawing from them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from resiplant.data.declaration import Kind
from resiplant.methods.logic.rows import Row, rows_of
from resiplant.methods.record import Finding
from resiplant.methods.what_if.cells import BadRowError, Cell, Cells
from resiplant.methods.what_if.changes import Change, bounds, conflicts_with_rows, refusal
from resiplant.methods.what_if.copies import Copies
from resiplant.methods.what_if.plant import Plant
from resiplant.methods.what_if.running import errors_among
from resiplant.study.headers import Header

_Z95 = NormalDist().inv_cdf(0.95)
_NOTABLE_TAIL = 0.001
_FARTHEST = 1e300  # keeps the tail of a very wide lognormal finite


@dataclass(frozen=True)
class Range:
    """How one cell varies. `low` and `high` are in the unit of `header`."""

    cell: Cell
    row: str | None  # as typed
    header: Header
    low: float
    high: float
    distribution: str
    label: int

    @property
    def change(self) -> Change:
        """The cell, for copies that each draw their own value."""
        return Change(self.cell, None, self.label)

    @property
    def ends(self) -> np.ndarray:
        """`low` and `high` in the column's own unit."""
        return self._in_declared_unit(np.array([self.low, self.high]))

    def draw(self, quantiles: np.ndarray) -> np.ndarray:
        """The cell's value at each quantile. A tail past what the column takes is held at that limit."""
        values = self._unlimited(quantiles)
        if self.distribution != "lognormal":
            values = np.clip(values, *self.ends)  # rounding must not carry a value past an end
        values = np.clip(values, *np.clip(bounds(self.cell.declared), -_FARTHEST, _FARTHEST))
        return np.round(values) if self.cell.declared.kind is Kind.INTEGER else values

    def share_held(self) -> float:
        """The share of draws that a limit of the column holds back."""
        least, most = bounds(self.cell.declared)
        values = self._unlimited((np.arange(10_000) + 0.5) / 10_000)
        return float(np.mean((values < least) | (values > most)))

    def _unlimited(self, quantiles: np.ndarray) -> np.ndarray:
        if self.distribution == "uniform":
            margin = 0.5 * (self.cell.declared.kind is Kind.INTEGER)  # so that the end numbers are as likely as any
            return self._in_declared_unit((self.low - margin) * (1 - quantiles) + (self.high + margin) * quantiles)
        if self.distribution == "lognormal":
            from scipy.special import ndtri

            quantiles = 0.5 + ndtri(quantiles) / (2 * _Z95)
        with np.errstate(over="ignore"):
            values = np.exp(math.log(self.low) * (1 - quantiles) + math.log(self.high) * quantiles)
        return self._in_declared_unit(values)

    def _in_declared_unit(self, values: np.ndarray) -> np.ndarray:
        in_percent = self.header.in_percent and self.cell.declared.fraction
        return self.header.conversion.apply(values / 100 if in_percent else values)


def read_ranges(cells: Cells) -> tuple[list[Range], list[Finding]]:
    """The sound ranges, in an order that only their cells decide, and what is wrong with the rows."""
    ranges: list[Range] = []
    findings = []
    for label, row in rows_of(cells.inputs["ranges"]):
        if None in (row["table"], row["column"], row["low"], row["high"]):  # reported with the cell itself
            continue
        try:
            found = _range(cells, label, row, ranges)
        except BadRowError as error:
            findings.append(error.at("ranges", label))
            continue
        findings += (conflicts := list(conflicts_with_rows(cells, [found.change], "ranges")))
        if not errors_among(conflicts):
            ranges.append(found)
    return sorted(ranges, key=lambda each: (each.cell.table, each.cell.row or "", each.cell.column)), findings


def _range(cells: Cells, label: int, row: Row, earlier: Sequence[Range]) -> Range:
    cell, header = cells.find(row)
    if not (cell.declared.is_numeric or cell.declared.kind is Kind.NUMBER_LIST):
        cure = f"Name `{cell.alternatives[0]}`." if cell.alternatives else "Compare its values as variants."
        raise BadRowError("column", f"`{cell.column}` does not hold a number, so it cannot have a range. {cure}")
    for other in earlier:
        if cell.overlaps(other.cell):
            raise BadRowError("column", f"Another range already sets {other.cell}. Keep one of them.")
    found = Range(cell, row["row"], header, row["low"], row["high"], row["distribution"], label)
    if found.low > found.high:
        raise BadRowError("low", f"`low` ({found.low:g}) is above `high` ({found.high:g}). Swap them.")
    if found.distribution != "uniform" and found.low <= 0:
        raise BadRowError("low", f"A {found.distribution} range needs `low` above 0. Raise it, or use uniform.")
    for column, end in zip(("low", "high"), found.ends.tolist(), strict=True):
        if reason := refusal(cell.declared, end if cell.declared.is_numeric else repr(end)):
            raise BadRowError(column, reason)
    return found


def check_ends(plant: Plant, ranges: Sequence[Range]) -> Iterator[Finding]:
    """What the methods refuse with one cell at an end of its range, and all else as it stands."""
    has = np.eye(len(ranges), dtype=bool).repeat(2, axis=0)
    ends = np.array([each.ends for each in ranges]).reshape(-1, 1)
    for copy, findings in plant.check(Copies([each.change for each in ranges], has, has * ends)).items():
        found, column = ranges[copy // 2], ("low", "high")[copy % 2]
        for error in errors_among(findings)[:1]:
            message = f"With {found.cell} at {ends[copy, 0]:.6g}: {error.message}"
            yield Finding("error", message, "ranges", found.label, column)


def doubts(plant: Plant, ranges: Sequence[Range]) -> Iterator[Finding]:
    """Ranges that are valid, but may not be what was meant."""
    for each in ranges:
        cell, (low, high) = each.cell, each.ends
        if not plant.has_score_from([cell]):
            yield Finding("warning", f"No score of this plant reads {cell}.", "ranges", each.label, "table")
        numbers = [value for value in plant.cells.present(cell) if isinstance(value, float)]
        for value in {sum(numbers)} if numbers and cell.merges_rows else numbers[:1]:
            if not (low <= value <= high or math.isclose(value, low) or math.isclose(value, high)):
                message = (
                    f"The plant has {value:g} for {cell}, and this range replaces it with {low:.6g} to {high:.6g}. "
                    "Check that this is meant: `low` and `high` are values, not shares of the plant's."
                )
                yield Finding("warning", message, "ranges", each.label, "low" if value < low else "high")
        if each.distribution == "lognormal" and (share := each.share_held()) >= _NOTABLE_TAIL:
            message = (
                f"{share:.1%} of this lognormal lies past what `{cell.column}` can be, and is held at that limit. "
                "To avoid that, narrow the range, or use loguniform."
            )
            yield Finding("warning", message, "ranges", each.label, "distribution")
