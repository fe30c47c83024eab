"""Reading and checking a plant's measures."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from resiplant.data.declaration import LIST_SEPARATOR
from resiplant.methods.logic.rows import Row, rows_of
from resiplant.methods.record import Finding
from resiplant.methods.what_if.cells import BadRowError, Cell, Cells, typed
from resiplant.methods.what_if.changes import FILLED_BY_A_LOOK_UP, Change, conflicts_with_rows, refusal
from resiplant.methods.what_if.copies import Copies
from resiplant.methods.what_if.plant import Plant
from resiplant.methods.what_if.running import errors_among
from resiplant.study.batch import quoted
from resiplant.study.cells import BLANKED
from resiplant.study.headers import REMOVED


@dataclass(frozen=True)
class Measure:
    """The changes that are bought together."""

    name: str
    changes: tuple[Change, ...]
    cost: Fraction | None  # as typed, so that 0.1 and 0.2 fit a budget of 0.3

    @property
    def cells(self) -> list[Cell]:
        """The cells that it changes."""
        return [change.cell for change in self.changes]

    def finding(self, message: str, column: str) -> Finding:
        """A warning at its first row."""
        return Finding("warning", message, "measures", self.changes[0].label, column)


def as_typed(amount: float) -> Fraction:
    """The decimal number that was read as this float."""
    return Fraction(repr(float(amount)))


def read_measures(cells: Cells) -> tuple[list[Measure], list[Finding]]:
    """The measures whose every row is sound, in order of name, and what is wrong with the rows."""
    named: dict[str, list[tuple[int, Row]]] = {}
    for label, row in rows_of(cells.inputs["measures"]):
        if None not in (row["measure"], row["table"], row["column"]):  # else reported with the cell itself
            named.setdefault(row["measure"], []).append((label, row))
    measures, findings = [], []
    for name, rows in sorted(named.items()):
        changes: list[Change] = []
        for label, row in rows:
            try:
                changes.append(_change(cells, label, row, changes))
            except BadRowError as error:
                findings.append(error.at("measures", label))
        if len(changes) == len(rows):
            findings += (conflicts := list(conflicts_with_rows(cells, changes, "measures")))
            findings += _doubtful_points(cells, changes, [row["value"] for _, row in rows])
            costs = [as_typed(row["cost"]) for _, row in rows if row["cost"] is not None]
            if not errors_among(conflicts):
                measures.append(Measure(name, tuple(changes), sum(costs, Fraction()) if costs else None))
    return measures, findings


def _change(cells: Cells, label: int, row: Row, earlier: Sequence[Change]) -> Change:
    if LIST_SEPARATOR in row["measure"]:
        raise BadRowError("measure", "A name cannot hold `;`, which separates the measures of a plan. Rename it.")
    cell, _ = cells.find(row)
    for other in earlier:
        if cell.overlaps(other.cell) and other.cell.column not in cell.alternatives:
            raise BadRowError("column", f"Another row of this measure already changes {other.cell}. Keep one of them.")
    if row["value"] is None:
        raise BadRowError("value", "`value` is blank. Give the cell's new value, or (blank) to empty it.")
    if re.fullmatch(BLANKED, row["value"]) and (source := FILLED_BY_A_LOOK_UP.get((cell.table, cell.column))):
        message = f"An empty `{cell.column}` may be filled from {source}, which is read beforehand. Give the value."
        raise BadRowError("value", message)
    try:
        value = typed(cell.table, row["column"], row["value"])
    except ValueError as error:
        cause = str(error).replace(", or leave the cell blank if it is unknown", "")  # no cure for a measure
        raise BadRowError("value", f"For {cell}: {cause}") from None
    if cell.column == REMOVED.name and not value:
        raise BadRowError("value", "Only `removed` = yes changes anything. Write yes, or delete this row.")
    if reason := refusal(cell.declared, value):
        raise BadRowError("value", reason)
    return Change(cell, value, label)


def _doubtful_points(cells: Cells, changes: Sequence[Change], texts: Sequence[str]) -> Iterator[Finding]:
    """`value` is text to the reader, so its file cannot settle whether 25.000 means thousands. The old value hints."""
    for change, text in zip(changes, texts, strict=True):
        if isinstance(change.value, float) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
            before = cells.present(change.cell)[0]
            if isinstance(before, float) and math.sqrt(1000) * change.value < before < math.inf:
                message = f"The point in {quoted(text)} is read as a decimal point. If it marks thousands, drop it."
                yield Finding("warning", message, "measures", change.label, "value")


def exclusions(measures: Sequence[Measure]) -> list[int]:
    """For each measure, the set of those that change one of its cells."""
    in_row: dict[object, list[tuple[int, Cell]]] = {}
    excludes = [0] * len(measures)
    for number, measure in enumerate(measures):
        for cell in measure.cells:
            neighbours = in_row.setdefault((cell.table, cell.key), [])
            for other, theirs in neighbours:
                if other != number and cell.overlaps(theirs):
                    excludes[number] |= 1 << other
                    excludes[other] |= 1 << number
            neighbours.append((number, cell))
    return excludes


def names_in(chosen: int, measures: Sequence[Measure]) -> str:
    """A set of measures as a list cell."""
    return LIST_SEPARATOR.join(measure.name for number, measure in enumerate(measures) if chosen >> number & 1)


def copies_with(measures: Sequence[Measure], sets: Sequence[int]) -> Copies:
    """A copy of the plant for each set of measures."""
    owners = [number for number, measure in enumerate(measures) for _ in measure.changes]
    has = np.array([[chosen >> owner & 1 for owner in owners] for chosen in sets], bool)
    changes = [change for measure in measures for change in measure.changes]
    return Copies(changes, has.reshape(len(sets), len(owners)))


def each_alone(measures: Sequence[Measure]) -> Copies:
    """A copy of the plant for each measure."""
    return copies_with(measures, [1 << number for number in range(len(measures))])


def at_own_rows(plant: Plant, measures: Sequence[Measure], found: dict[int, list[Finding]]) -> Iterator[Finding]:
    """What methods say of each measure alone, moved to its rows: any error, and warnings about its own cells."""
    for number, findings in found.items():
        measure = measures[number]
        for finding in dict.fromkeys(findings):
            change = plant.blame(finding, measure.changes)
            if finding.severity == "error" or all(plant.nearness(finding, change.cell)):
                message = f"With {quoted(measure.name)}, in `{finding.table}`: {finding.message}"
                yield Finding(finding.severity, message, "measures", change.label, "value")
