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
        """Some of the copies, by their numbers in ascending order."""
        if len(which) == len(self):
            return self
        return Copies(self.changes, self.has[which], None if self.drawn is None else self.drawn[which])

    def seen_by(self, method: Method) -> np.ndarray:
        """The copies that differ from the plant in something that the method reads."""
        read = np.array([reads(method, change.cell) for change in self.changes], bool)
        return np.flatnonzero(self.has[:, read].any(axis=1))


def reads(method: Method, cell: Cell) -> bool:
    """Whether the method is given the cell."""
    return cell.column in method.settings if cell.table == "plants" else cell.table in method.reads


class _AlteredColumn:
    """A column in every copy, as rows × copies. What is not a number is held as its place in a list."""

    def __init__(self, column: Column, cells: pd.Series, count: int) -> None:
        self._column = column
        self._listed = [] if column.is_numeric else cells.to_numpy(object, na_value=None).tolist()
        held = cells.to_numpy(float) if column.is_numeric else np.arange(len(cells))
        self._matrix = held[:, None].repeat(count, axis=1)

    def put(self, having: np.ndarray, cell: Cell, value: Value | np.ndarray) -> None:
        value = self._column.default if value is None else value
        if self._column.is_numeric:
            held = np.asarray(np.nan if value is None else value, float)
        else:
            values = [repr(number) for number in value.tolist()] if isinstance(value, np.ndarray) else [value]
            held = len(self._listed) + np.arange(len(values))
            self._listed += values
        for position in cell.positions:
            np.copyto(self._matrix[position], held, where=having)

    def of(self, copy: int) -> Any:
        return self._cells(self._matrix[:, copy])

    def stacked(self, shared: int) -> Any:
        return self._cells(np.concatenate([self._matrix[:shared, :1].ravel(), self._matrix[shared:].T.ravel()]))

    def _cells(self, held: np.ndarray) -> Any:
        if self._column.is_numeric:
            return held
        places, used = pd.factorize(held)
        return pd.array([self._listed[place] for place in used], dtype=self._column.dtype).take(places)


class _AlteredTable:
    """The columns of one table that some copy changes, and the rows that each keeps, as rows × copies."""

    def __init__(self, name: str, rows: pd.DataFrame, copies: Copies) -> None:
        self._rows, self._table = rows, INPUT_TABLES[name]
        self.kept = np.ones((len(rows), len(copies)), bool)
        self.columns: dict[str, _AlteredColumn] = {}
        here = [
            (number, change.cell, copies.has[:, number])
            for number, change in enumerate(copies.changes)
            if change.cell.table == name and (change.cell.column in rows or change.cell.column == REMOVED.name)
        ]
        # Alternatives are emptied first, as one measure may fill several of them.
        for other in {other for _, cell, _ in here for other in cell.alternatives}:
            for _, cell, having in here if rows[other].notna().any() else ():
                if other in cell.alternatives:
                    self._column(other).put(having, cell, None)
        for number, cell, having in here:
            if cell.column == REMOVED.name:
                self.kept[list(cell.positions)] &= ~having
                continue
            value = copies.changes[number].value if copies.drawn is None else copies.drawn[:, number]
            self._column(cell.column).put(having, cell, value)
            if cell.merges_rows:
                self.kept[list(cell.positions[1:])] &= ~having

    def _column(self, name: str) -> _AlteredColumn:
        if name not in self.columns:
            self.columns[name] = _AlteredColumn(self._table.column(name), self._rows[name], self.kept.shape[1])
        return self.columns[name]


class Original:
    """What one method is given of the plant, from which copies are made."""

    def __init__(self, method: Method, inputs: Inputs) -> None:
        plants = inputs["plants"][list(dict.fromkeys(("plant", *method.settings)))]
        self.inputs = Inputs({"plants": plants, **{name: inputs[name] for name in method.reads}}, inputs.files)
        self._repeated: tuple[int, dict[str, tuple[pd.DataFrame, np.ndarray]]] = (-1, {})

    def one_by_one(self, copies: Copies) -> Iterator[Inputs]:
        """The inputs of each copy in turn, with rows under their own labels."""
        changed = {change.cell.table for change in copies.changes} & self.inputs.tables.keys()
        altered = {name: _AlteredTable(name, self.inputs[name], copies) for name in changed}
        for copy in range(len(copies)):
            tables = dict(self.inputs.tables)
            for name, table in altered.items():
                cells = {column: each.of(copy) for column, each in table.columns.items()}
                tables[name] = _kept(tables[name].assign(**cells), table.kept[:, copy])
            yield Inputs(tables, self.inputs.files)

    def all_together(self, copies: Copies) -> tuple[Inputs, dict[str, np.ndarray]]:
        """The copies as so many plants, each with its number for an id; and the plant's label for each of theirs."""
        tables, labels = {}, {}
        for name, (rows, labels[name]) in self._repeat(len(copies)).items():
            table = _AlteredTable(name, self.inputs[name], copies)
            shared = int(self.inputs[name]["plant"].isna().sum())
            cells = {column: each.stacked(shared) for column, each in table.columns.items()}
            kept = np.concatenate([np.ones(shared, bool), table.kept[shared:].T.ravel()])
            tables[name] = _kept(rows.assign(**cells), kept)
        return Inputs(tables, self.inputs.files), labels

    def _repeat(self, count: int) -> dict[str, tuple[pd.DataFrame, np.ndarray]]:
        """Each table's shared rows, then its own rows so many times. Sampling asks for one count again and again."""
        if self._repeated[0] != count:
            ids = pd.Series(np.arange(count)).astype("str").str.zfill(len(str(count))).array
            self._repeated = count, {}
            for name, rows in self.inputs.tables.items():
                shared = int(rows["plant"].isna().sum())
                positions = np.concatenate([np.arange(shared), np.tile(np.arange(shared, len(rows)), count)])
                owners = np.concatenate([np.full(shared, -1), np.arange(count).repeat(len(rows) - shared)])
                repeated = rows.take(positions).reset_index(drop=True).assign(plant=ids.take(owners, allow_fill=True))
                self._repeated[1][name] = repeated, rows.index.to_numpy()[positions]
        return self._repeated[1]


def _kept(rows: pd.DataFrame, kept: np.ndarray) -> pd.DataFrame:
    return rows if kept.all() else rows[kept]
