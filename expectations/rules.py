"""The rules that the declarations imply, each as one of Great Expectations' expectations."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from resiplant.data.declaration import LIST_SEPARATOR, Column, Kind, Table
from resiplant.names import did_you_mean

NOT_BLANK = "ExpectColumnValuesToNotBeNull"
UNIQUE = "ExpectColumnValuesToBeUnique"
_MOST_CHOICES_LISTED = 12


@dataclass(frozen=True)
class Rule:
    """One expectation, the values that it is run on, and what to tell the user where it fails."""

    expectation: str
    column: str
    values: pd.Series
    message: str  # follows the cell's value, where it has one
    arguments: dict[str, Any] = field(default_factory=dict)

    def explain(self, value: str | None) -> str:
        """The message for a cell that breaks the rule."""
        if self.expectation == NOT_BLANK:
            return self.message
        suggestion = did_you_mean(value or "", self.arguments.get("value_set", ()))
        return f"'{value or ''}' {self.message.strip()}{suggestion}"


def rules_as_typed(table: Table, rows: pd.DataFrame, removed: pd.Series) -> Iterator[Rule]:
    """What must hold for each row as it stands in its file."""
    for column in table.columns:
        if rows[column.name].notna().any():
            yield from _cell_rules(column, rows[column.name])
    needed = [name for name in table.key if name not in table.optional_key and table.column(name).default is None]
    yield from (_filled(table.column(name), rows) for name in needed)
    if not table.repeats or table.repeats_if_blank:
        key = [*(() if table.plant == "absent" else ("plant",)), *table.key]
        numbers = rows.groupby(key, dropna=False, sort=False).ngroup().where(rows[needed].notna().all(axis=1))
        if table.repeats_if_blank:
            numbers = numbers.where(rows[table.repeats_if_blank].notna() & ~removed)
        message = f"is repeated: another row has the same {' and '.join(key)}. Keep one of them, or rename one."
        if "indicator" in key:
            message += " Where two indicators share a name, give their numbers."
        yield Rule(UNIQUE, (table.key or key)[0], numbers, message)


def rules_once_resolved(table: Table, rows: pd.DataFrame) -> Iterator[Rule]:
    """What must hold once variants have inherited their cells."""
    return (_filled(column, rows) for column in table.columns if column.required and column.name not in table.key)


def _filled(column: Column, rows: pd.DataFrame) -> Rule:
    message = f"`{column.name}` is blank, but is needed. Fill it in. {column.help}"
    return Rule(NOT_BLANK, column.name, rows[column.name], message)


def _cell_rules(column: Column, cells: pd.Series) -> Iterator[Rule]:
    between = "ExpectColumnValuesToBeBetween"
    if column.choices:
        choices = column.choices
        listed = ", ".join(choices) if len(choices) <= _MOST_CHOICES_LISTED else f"{choices[0]} to {choices[-1]}"
        message = f"is not a known {column.name}. Use one of: {listed}. {column.hint}"
        yield Rule("ExpectColumnValuesToBeInSet", column.name, cells, message, {"value_set": list(choices)})
    if column.kind is Kind.INTEGER:
        yield Rule(
            between, column.name, cells % 1, "is not a whole number. Give one.", {"min_value": 0, "max_value": 0}
        )
    lowest = column.low if column.above is None else column.above
    if lowest is not None or column.high is not None:
        bounds = {"min_value": lowest, "strict_min": column.above is not None, "max_value": column.high}
        message = f"is out of range. Give {_range_in_words(column)}. {column.hint}"
        if column.kind is Kind.NUMBER_LIST:
            items = cells.str.split(LIST_SEPARATOR).explode().astype(float).groupby(level=0)
            yield from (Rule(between, column.name, end, message, bounds) for end in (items.min(), items.max()))
        else:
            yield Rule(between, column.name, cells, message, bounds)


def _range_in_words(column: Column) -> str:
    limits = (("above", column.above), ("of at least", column.low), ("at most", column.high))
    words = " and ".join(f"{word} {limit:.15g}" for word, limit in limits if limit is not None)
    return f"{'values' if column.kind is Kind.NUMBER_LIST else 'a value'} {words}"
