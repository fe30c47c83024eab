"""One typed table from the sheets of every file that has it."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from resiplant.data.declaration import PLANT, Column, Table
from resiplant.problems import Problem, Severity
from resiplant.study.batch import Batch, Message, Source, quoted
from resiplant.study.cells import BLANKED, read_cells
from resiplant.study.grid import STRING, as_mask, is_filled, matches, may_hold
from resiplant.study.headers import REMOVED, readable_columns
from resiplant.study.pairs import tell_pairs_apart
from resiplant.study.sheets import Sheet
from resiplant.study.typed import TypedTable

# Past this many cells with one fault in one column, only each plant's first is listed.
_LISTED_IN_FULL = 5000
_LONGEST_VALUE = 200


def stack(table: Table, sheets: list[Sheet]) -> tuple[TypedTable, list[Problem]]:
    """The typed rows of all the sheets, and what could not be typed."""
    problems: list[Problem] = []
    usable = []
    for sheet in sheets:
        if len(sheet.grid.rows) and _has_keys(sheet):
            usable.append(sheet)
        problems += sheet.problems
    return _Stack(table, usable, problems).typed() if usable else _without_rows(table), problems


_EMPTY: dict[tuple[tuple[str, str], ...], TypedTable] = {}


def _without_rows(table: Table) -> TypedTable:
    """Most studies lack most tables, and copying an empty one is far quicker than building it."""
    types = tuple((column.name, column.dtype) for column in table.all_columns)
    if types not in _EMPTY:
        _EMPTY[types] = _Stack(table, [], []).typed()
    empty = _EMPTY[types]
    return TypedTable(
        empty.cells.copy(deep=False), empty.origins.copy(deep=False), pd.DataFrame(), empty.removed.copy()
    )


def _has_keys(sheet: Sheet) -> bool:
    """Whether the sheet says whose and which each row is. If not, its rows are reported and dropped."""
    table = sheet.table
    needed = [PLANT] if table.plant == "required" else []
    needed += [table.column(name) for name in table.key if name not in table.optional_key]
    missing = [column.name for column in needed if column.default is None and sheet.position(column.name) is None]
    if not missing:
        return True
    plant = sheet.position("plant")
    plants = [] if plant is None else sorted(set(sheet.grid.columns[plant].unique().to_pylist()) - {""})
    for name in missing:
        message = f"The header has no column '{name}', so these rows cannot be used. Add it."
        for each in plants or [None]:
            sheet.report("error", message, column=name, plant=each, every_plant=each is None and table.name != "plants")
    return False


class _Stack:
    def __init__(self, table: Table, sheets: list[Sheet], problems: list[Problem]) -> None:
        self.table, self.sheets, self.problems = table, sheets, problems
        lengths = [len(sheet.grid.rows) for sheet in sheets]
        self.length = sum(lengths)
        self.starts = np.cumsum([0, *lengths])
        self.sheet_of = np.repeat(np.arange(len(sheets)), lengths)
        self.numbers = np.concatenate([np.zeros(0, np.int64), *(sheet.grid.rows for sheet in sheets)])
        self.plants = pa.nulls(self.length, STRING)
        self.blanked: dict[str, np.ndarray] = {}
        self.found: dict[str, list[tuple[int, int]]] = {}  # each declared column's sheets, and its position in them
        for number, sheet in enumerate(sheets):
            for position, header in sheet.headers.items():
                self.found.setdefault(header.column.name, []).append((number, position))

    def typed(self) -> TypedTable:
        cells = {column.name: self._series(column) for column in self.table.all_columns}
        if "indicator" in self.found and (by_name := self._spelt_out(self.table.column("indicator"))).any():
            cells["indicator"] = tell_pairs_apart(pd.DataFrame(cells), by_name)
        removed = self._series(REMOVED).fillna(False).astype(bool)
        origins = {
            "file": pd.Series(pa.array([sheet.file for sheet in self.sheets], STRING).take(self.sheet_of), dtype="str"),
            "sheet": pd.Series(
                pa.array([sheet.name for sheet in self.sheets], STRING).take(self.sheet_of), dtype="str"
            ),
            "row": self.numbers,
        }
        declared = frozenset(column.name for column in readable_columns(self.table)) - {REMOVED.name}
        absent = {
            (sheet.file, sheet.name): declared - {header.column.name for header in sheet.headers.values()}
            for sheet in self.sheets
        }
        blanked = pd.DataFrame(self.blanked, index=pd.RangeIndex(self.length))
        return TypedTable(pd.DataFrame(cells, copy=False), pd.DataFrame(origins, copy=False), blanked, removed, absent)

    def _spelt_out(self, column: Column) -> np.ndarray:
        """The rows whose cell is words with no digit."""
        batch, rows = self._gather(column)
        in_words = np.zeros(self.length, bool)
        if not as_mask(pc.ascii_is_decimal(batch.text)).all():
            in_words[rows] = matches(batch.text, r"\D+")
        return in_words

    def _series(self, column: Column) -> pd.Series:
        values = self._values(column) if column.name in self.found else None
        if column.is_numeric:
            return pd.Series(
                np.full(self.length, np.nan) if values is None else values.to_numpy(False, True), copy=False
            )
        if column.dtype == "boolean":
            flags = pa.nulls(self.length, pa.bool_()) if values is None else values
            return pd.Series(pd.arrays.BooleanArray(as_mask(flags), as_mask(flags.is_null())))
        return pd.Series(pa.nulls(self.length, STRING) if values is None else values, dtype="str")

    def _values(self, column: Column) -> pa.Array | None:
        batch, rows = self._gather(column)
        if not len(rows):
            return None
        if (self.table.name, column.name) != ("measures", "value"):  # where (blank) is what the measure writes
            self._set_aside_blanked(batch, rows, column)
        for index, source in enumerate(batch.sources):
            if source.header.error:
                self._refuse_header(batch, rows, index, column)
        values = read_cells(batch, column)
        taken = np.full(self.length, -1)
        taken[rows[batch.usable]] = np.flatnonzero(batch.usable)
        if np.count_nonzero(taken >= 0) < np.count_nonzero(batch.usable):
            self._refuse_disagreement(batch, values, rows, taken, column)
        for found, _ in batch.errors:
            taken[rows[found]] = -1
        in_place = len(values) == self.length and np.array_equal(taken, np.arange(self.length))
        result = values if in_place else values.take(pa.array(taken, mask=taken < 0))
        if column is PLANT:
            self.plants = result
        for found, message in batch.errors:
            self._report("error", batch, found, rows[found], message, column)
        for found, message in batch.warnings:
            self._report("warning", batch, found, rows[found], message, column)
        return result

    def _gather(self, column: Column) -> tuple[Batch, np.ndarray]:
        """The column's filled cells, and the row of the stack that each is in."""
        texts, stored, rows, sources = [], [], [], []
        for number, position in self.found[column.name]:
            sheet = self.sheets[number]
            texts.append(sheet.grid.columns[position])
            stored.append(sheet.grid.stored_in(position))
            rows.append(np.arange(self.starts[number], self.starts[number + 1]))
            sources.append(Source(sheet.headers[position], sheet.grid.delimiter, sheet.decimal_marks))
        text = texts[0] if len(texts) == 1 else pa.concat_arrays(texts)
        filled = is_filled(text)
        source = np.repeat(np.arange(len(sources)), [len(part) for part in rows])
        batch = Batch(
            text if filled.all() else text.filter(filled), np.concatenate(stored)[filled], source[filled], sources
        )
        return batch, np.concatenate(rows)[filled]

    def _set_aside_blanked(self, batch: Batch, rows: np.ndarray, column: Column) -> None:
        if not may_hold(batch.text, "(") or not (blanked := matches(batch.text, BLANKED)).any():
            return
        if column is PLANT or column.name in self.table.key:
            batch.refuse(blanked, "(blank) empties an inherited cell, but this one names the row. Give its name.")
        elif column is not REMOVED:
            self.blanked[column.name] = np.zeros(self.length, bool)
            self.blanked[column.name][rows[blanked]] = True
        batch.usable &= ~blanked

    def _refuse_header(self, batch: Batch, rows: np.ndarray, source: int, column: Column) -> None:
        """One error at the header for each plant that has a value under it."""
        header = batch.sources[source].header
        under = slice(*np.searchsorted(batch.source, [source, source + 1]))
        affected = rows[under][batch.usable[under]]
        batch.usable[under] = False
        if len(affected):
            sheet = self.sheets[self.sheet_of[affected[0]]]
            place = (sheet.file, sheet.name, sheet.header_row, self.table.name, column.name, header.text)
            self.problems += [
                Problem("error", str(header.error), plant, *place, every_plant=plant is None and self._is_everyones)
                for plant in self.plants.take(affected).unique().to_pylist()
            ]

    @property
    def _is_everyones(self) -> bool:
        """Whether a row without a plant holds for all."""
        return self.table.plant != "required"

    def _refuse_disagreement(
        self, batch: Batch, values: pa.Array, rows: np.ndarray, taken: np.ndarray, column: Column
    ) -> None:
        """Two columns such as mass_t and mass_lb may share the rows, but not differ in one."""
        other = values.take(np.maximum(taken[rows], 0))
        if column.is_numeric:
            same = np.isclose(values.to_numpy(), other.to_numpy(), rtol=1e-9, atol=0)
        else:
            same = as_mask(pc.equal(values, other))
        batch.refuse(
            ~same, lambda cell: f"Two columns give {column.name}, and {quoted(cell)} differs from the other. Keep one."
        )

    def _report(
        self, severity: Severity, batch: Batch, found: np.ndarray, rows: np.ndarray, message: Message, column: Column
    ) -> None:
        plants = self.plants.take(rows)
        listed = np.arange(len(rows))
        if len(rows) > _LISTED_IN_FULL:
            firsts = np.unique(plants.fill_null("").dictionary_encode().indices.to_numpy(), return_index=True)[1]
            listed = np.union1d(listed[:_LISTED_IN_FULL], firsts)
        cells = batch.text.take(found[listed]).to_pylist()
        # A row whose plant cannot be read is lost to some plant, and nobody can tell which.
        is_lost = column is PLANT and self.table.name != "plants"
        for row, plant, cell in zip(rows[listed], plants.take(listed).to_pylist(), cells, strict=True):
            sheet = self.sheets[self.sheet_of[row]]
            place = (sheet.file, sheet.name, int(self.numbers[row]), self.table.name, column.name)
            text = message if isinstance(message, str) else message(cell)
            every_plant = is_lost or (plant is None and self.table.plant == "optional")
            self.problems.append(Problem(severity, text, plant, *place, cell[:_LONGEST_VALUE], every_plant))
