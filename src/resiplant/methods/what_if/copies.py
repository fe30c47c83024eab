"""Altered copies of a plant, made as variants with the same cells would be."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import Column
from resiplant.methods.record import Inputs, Method
from resiplant.methods.what_if.cells import Cell
from resiplant.methods.what_if.changes import Change
from resiplant.study.headers import REMOVED
from resiplant.study.saving import Value


@dataclass(frozen=True)
class Copies:
    """Which changes each copy has. Both matrices are copies × changes."""

    changes: Sequence[Change]
    has: np.ndarray
    drawn: np.ndarray | None = None  # each copy's own numbers, in place of the changes' values

    def __len__(self) -> int:
        return len(self.has)

    def take(self, which: np.ndarray) -> "Copies":
        """Some of the copies."""
        return Copies(self.changes, self.has[which], None if self.drawn is None else self.drawn[which])

    def seen_by(self, method: Method) -> np.ndarray:
        """The copies that differ from the plant in something that the method reads."""
        read = np.array([reads(method, change.cell) for change in self.changes], bool)
        return np.flatnonzero(self.has[:, read].any(axis=1))


def reads(method: Method, cell: Cell) -> bool:
    """Whether the method is given the cell."""
    return cell.column in method.settings if cell.table == "plants" else cell.table in method.reads


def as_read_by(method: Method, inputs: Inputs) -> Inputs:
    """Only what the pipeline would give the method."""
    plants = inputs["plants"][list(dict.fromkeys(("plant", *method.settings)))]
    return Inputs({"plants": plants, **{name: inputs[name] for name in method.reads}}, inputs.files)


class _AlteredColumn:
    """A column in every copy, as copies × rows. What is not a number is held as its place in a list."""

    def __init__(self, column: Column, cells: pd.Series, count: int) -> None:
        self._column = column
        self._listed = [] if column.is_numeric else cells.to_numpy(object, na_value=None).tolist()
        self._matrix = np.tile(cells.to_numpy(float) if column.is_numeric else np.arange(len(cells)), (count, 1))

    def put(self, copies: np.ndarray, cell: Cell, value: Value | np.ndarray) -> None:
        value = self._column.default if value is None else value
        if self._column.is_numeric:
            held = np.asarray(np.nan if value is None else value, float)
        else:
            values = [repr(number) for number in value.tolist()] if isinstance(value, np.ndarray) else [value]
            held = len(self._listed) + np.arange(len(values))
            self._listed += values
        self._matrix[np.ix_(copies, cell.positions)] = held.reshape(-1, 1)

    def cells(self, copies: np.ndarray | int, positions: np.ndarray) -> Any:
        held = self._matrix[copies, positions]
        if self._column.is_numeric:
            return held
        used, places = np.unique(held, return_inverse=True)
        return pd.array([self._listed[place] for place in used], dtype=self._column.dtype).take(places)


class _AlteredTable:
    """One table in every copy."""

    def __init__(self, name: str, rows: pd.DataFrame, copies: Copies) -> None:
        self._rows, self._table = rows, INPUT_TABLES[name]
        self._kept = np.ones((len(copies), len(rows)), bool)
        self._columns: dict[str, _AlteredColumn] = {}
        here = [
            (number, change.cell, np.flatnonzero(copies.has[:, number]))
            for number, change in enumerate(copies.changes)
            if change.cell.table == name and change.cell.column in (*rows.columns, REMOVED.name)
        ]
        # Alternatives are emptied first, as one measure may fill several of them.
        for _, cell, having in here:
            for other in cell.alternatives:
                if rows[other].iloc[list(cell.positions)].notna().any():
                    self._column(other).put(having, cell, None)
        for number, cell, having in here:
            if cell.column == REMOVED.name:
                self._kept[np.ix_(having, cell.positions)] = False
                continue
            value = copies.changes[number].value if copies.drawn is None else copies.drawn[having, number]
            self._column(cell.column).put(having, cell, value)
            if cell.merges_rows:
                self._kept[np.ix_(having, cell.positions[1:])] = False

    def _column(self, name: str) -> _AlteredColumn:
        if name not in self._columns:
            self._columns[name] = _AlteredColumn(self._table.column(name), self._rows[name], len(self._kept))
        return self._columns[name]

    def of(self, copy: int) -> pd.DataFrame:
        """The rows of one copy, under their own labels."""
        positions = np.flatnonzero(self._kept[copy])
        rows = self._rows if len(positions) == len(self._rows) else self._rows.iloc[positions]
        changed = {name: column.cells(copy, positions) for name, column in self._columns.items()}
        return rows.assign(**changed) if changed else rows

    def stacked(self, ids: Any) -> tuple[pd.DataFrame, np.ndarray]:
        """The rows of all copies, after those that every plant shares; and the label that each had."""
        shared = self._rows["plant"].isna().to_numpy()
        copies, positions = np.nonzero(self._kept & ~shared)
        copies = np.concatenate([np.full(shared.sum(), -1), copies])
        positions = np.concatenate([np.flatnonzero(shared), positions])
        cells = {"plant": ids.take(copies, allow_fill=bool(shared.any()))}
        for name in self._rows.columns.drop("plant"):
            column = self._columns.get(name)
            cells[name] = column.cells(copies, positions) if column else self._rows[name].array.take(positions)
        return pd.DataFrame(cells, copy=False), self._rows.index.to_numpy()[positions]


def one_by_one(inputs: Inputs, copies: Copies) -> Iterator[Inputs]:
    """The inputs of each copy in turn."""
    changed = {change.cell.table for change in copies.changes} & inputs.tables.keys()
    tables = {name: _AlteredTable(name, inputs[name], copies) for name in changed}
    for copy in range(len(copies)):
        yield Inputs({**inputs.tables, **{name: table.of(copy) for name, table in tables.items()}}, inputs.files)


def all_together(inputs: Inputs, copies: Copies) -> tuple[Inputs, dict[str, np.ndarray]]:
    """The copies as so many plants, each with its number for an id; and the label that each row had in the plant."""
    ids = pd.Series(np.arange(len(copies))).astype("str").str.zfill(len(str(len(copies)))).array
    stacks = {name: _AlteredTable(name, rows, copies).stacked(ids) for name, rows in inputs.tables.items()}
    tables = {name: rows for name, (rows, _) in stacks.items()}
    return Inputs(tables, inputs.files), {name: labels for name, (_, labels) in stacks.items()}
