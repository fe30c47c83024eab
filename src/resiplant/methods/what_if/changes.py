"""A new value for a cell, and what the declarations say against it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import Column, Kind, split_list
from resiplant.lookups.substances import FILLABLE_COLUMNS
from resiplant.methods.record import Finding
from resiplant.methods.what_if.cells import Cell, Cells
from resiplant.names import did_you_mean
from resiplant.study.batch import quoted
from resiplant.study.saving import Value

FILLED_BY_A_LOOK_UP = {
    **{("inventory", column): "`substances`" for column in FILLABLE_COLUMNS},
    **{("plants", column): "a map" for column in ("wider_population", "kba_rating", "environmental_rating")},
}


@dataclass(frozen=True)
class Change:
    """A cell and its new value. None empties it, so that it takes its default."""

    cell: Cell
    value: Value
    label: int  # of the row in `measures` or `ranges` that asks for it


def refusal(column: Column, value: Value) -> str | None:
    """Why validation would refuse the value in that column, or None."""
    if value is None:
        return f"`{column.name}` is needed, so it cannot be emptied. Give a value." if column.required else None
    if column.choices and value not in column.choices:
        cure = f"Use one of: {', '.join(column.choices)}.{did_you_mean(str(value), column.choices)}"
        return f"{quoted(str(value))} is not a known {column.name}. {cure}"
    items = split_list(value) if column.kind is Kind.NUMBER_LIST else [value] * column.is_numeric
    least, most = bounds(column)
    for number in map(float, items):
        if math.isinf(number) and column.allows_none:
            continue
        if column.kind is Kind.INTEGER and number % 1:
            return f"`{column.name}` takes whole numbers, and {number:.15g} is not one."
        if not (least <= number <= most and math.isfinite(number)):
            limits = (("above", column.above), ("of at least", column.low), ("of at most", column.high))
            words = " and ".join(f"{word} {limit:.15g}" for word, limit in limits if limit is not None) or "in reach"
            return f"{number:.15g} is out of range for `{column.name}`. Give a value {words}. {column.hint}".strip()
    return None


def bounds(column: Column) -> tuple[float, float]:
    """The least and the greatest value that a column of numbers takes."""
    least = math.nextafter(column.above, math.inf) if column.above is not None else column.low
    return -math.inf if least is None else least, math.inf if column.high is None else column.high


def conflicts_with_rows(cells: Cells, changes: Sequence[Change], source: str) -> Iterator[Finding]:
    """What a variant with all these changes would be told about the rows that it inherits."""
    for change in changes:
        cell, table = change.cell, INPUT_TABLES[change.cell.table]
        in_row = [other.cell for other in changes if (other.cell.table, other.cell.key) == (cell.table, cell.key)]
        touched = {name for other in in_row for name in (other.column, *other.alternatives)}
        winners = (name for name, losers in table.outranks.items() if cell.column in losers and name not in touched)
        if winner := next((name for name in winners if cells.present(cell, name)[0] is not None), None):
            can_be_emptied = source == "measures" and (cell.table, winner) not in FILLED_BY_A_LOOK_UP
            cure = f"Name `{winner}` instead" + (", or set it to (blank) too." if can_be_emptied else ".")
            message = f"The row has its own `{winner}`, which wins over this `{cell.column}`. {cure}"
            yield Finding("warning", message, source, change.label, "column")
        if not cell.merges_rows:
            continue
        others = (column.name for column in table.columns if not column.derived and column.name not in touched)
        if differing := [name for name in others if len(set(cells.present(cell, name))) > 1]:
            message = (
                f"{len(cell.positions)} rows have this key, and one `{cell.column}` would replace them all, but they "
                f"differ in `{differing[0]}`. Give them names of their own."
            )
            yield Finding("error", message, source, change.label, "row")
        else:
            message = f"{len(cell.positions)} rows have this key. This `{cell.column}` stands for all of them together."
            yield Finding("warning", message, source, change.label, "row")
