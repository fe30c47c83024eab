"""A plan as the rows of a variant."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction

from resiplant.data.catalog import INPUT_TABLES
from resiplant.methods.logic.rows import rows_of
from resiplant.methods.plans.measures import as_typed, exclusions, read_measures
from resiplant.methods.record import Inputs
from resiplant.methods.what_if.cells import BadRowError, Cell, Cells
from resiplant.study.headers import REMOVED
from resiplant.study.saving import BLANK, Row, Value


@dataclass(frozen=True)
class Variant:
    """The rows of each table, without their `plant`, and what is no longer inherited."""

    tables: dict[str, list[Row]]
    dropped_ranges: list[Cell]


def variant_of(inputs: Inputs, ranges: list[Row], bought: Collection[str]) -> Variant:
    """The plant with these measures made.

    It keeps only the money that is left and the measures that can still be bought. It drops any range of a changed
    cell, which would overwrite the improvement.
    """
    cells = Cells(inputs)
    measures, _ = read_measures(cells)
    chosen = [measure for measure in measures if measure.name in bought]
    changes = [change for measure in chosen for change in measure.changes]
    settings: Row = {"based_on": inputs.setting("plant")}
    if not math.isnan(budget := inputs.setting("budget")):
        settings["budget"] = float(max(as_typed(budget) - sum(each.cost or 0 for each in chosen), Fraction()))
    tables: dict[str, dict[object, Row]] = {"plants": {(): settings}}
    for change in changes:
        cell = change.cell
        key = dict(zip(INPUT_TABLES[cell.table].key, cell.key, strict=True))
        row = tables.setdefault(cell.table, {}).setdefault(cell.key, key)
        row[cell.column] = BLANK if change.value is None else change.value
        if cell.merges_rows:
            row |= {name: value for name, value in _defaulted(cells, cell) if name not in row}

    taken = sum(1 << number for number, measure in enumerate(measures) if measure.name in bought)
    gone = [
        each.name for each, out in zip(measures, exclusions(measures), strict=True) if each in chosen or out & taken
    ]
    overwriting = [(row, cell) for row, cell in _named(cells, ranges) if any(cell.overlaps(c.cell) for c in changes)]
    removals = {
        "measures": [_removal("measures", row) for _, row in rows_of(inputs["measures"]) if row["measure"] in gone],
        "ranges": [_removal("ranges", row) for row, _ in overwriting],
    }
    rows = {name: list(keyed.values()) for name, keyed in tables.items()} | removals
    return Variant({name: some for name, some in rows.items() if some}, [cell for _, cell in overwriting])


def _defaulted(cells: Cells, cell: Cell) -> Iterator[tuple[str, Value]]:
    """Rows that are replaced by one must agree as typed, and one of them may have left a default blank."""
    for column in INPUT_TABLES[cell.table].columns:
        if column.default is not None:
            yield column.name, cells.present(cell, column.name)[0]


def _named(cells: Cells, ranges: list[Row]) -> Iterator[tuple[Row, Cell]]:
    for row in ranges:
        if row["table"] is not None and row["column"] is not None:
            try:
                yield row, cells.find(row)[0]
            except BadRowError:  # `uncertainty` reports it
                continue


def _removal(table: str, row: Row) -> Row:
    return {**{name: row[name] for name in INPUT_TABLES[table].key}, REMOVED.name: True}
