"""Finding the cell that a row of `measures` or `ranges` names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, pairwise

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import LIST_SEPARATOR, Column, Kind, Table
from resiplant.methods.logic.rows import Row
from resiplant.methods.record import Finding, Inputs
from resiplant.methods.what_if.scope import SETTINGS, TABLES
from resiplant.names import did_you_mean
from resiplant.study.batch import quoted
from resiplant.study.cells import parse_cell
from resiplant.study.headers import REMOVED, Header, matcher_for, normalise, readable_columns
from resiplant.study.saving import Value, cell_text

Key = tuple[Value, ...]

_MOST_KEY_PARTS = 12
_WHOLE_NUMBER = re.compile(r"^(0|[1-9]\d*)\.0+$")
# Look-ups read these before any method runs, so a change here would never reach what they filled.
_FEEDS_A_LOOK_UP = {
    ("plants", "latitude"): "the maps are read",
    ("plants", "longitude"): "the maps are read",
    ("inventory", "cas"): "`substances` is matched",
}


class BadRowError(Exception):
    """What is wrong with a row of `measures` or `ranges`, and in which of its columns."""

    def __init__(self, column: str, message: str) -> None:
        super().__init__(message)
        self.column = column

    def at(self, table: str, label: int) -> Finding:
        """The error, at its row."""
        return Finding("error", str(self), table, label, self.column)


@dataclass(frozen=True)
class Cell:
    """One cell of a plant. Where rows share a key, it is that cell in each of them."""

    table: str
    key: Key
    column: str
    positions: tuple[int, ...]  # of its rows, in the plant's table

    @property
    def declared(self) -> Column:
        """Its column's declaration."""
        return REMOVED if self.column == REMOVED.name else INPUT_TABLES[self.table].column(self.column)

    @property
    def row(self) -> str | None:
        """Its key, as `measures` and `ranges` write it."""
        return key_text(self.key) or None

    @property
    def alternatives(self) -> tuple[str, ...]:
        """The other columns that say the same thing, which a change here empties."""
        groups = (group for group in INPUT_TABLES[self.table].alternatives if self.column in group)
        return tuple(name for group in groups for name in group if name != self.column)

    @property
    def merges_rows(self) -> bool:
        """Whether it is the amount in several rows, which a change replaces with one."""
        return len(self.positions) > 1 and self.column == INPUT_TABLES[self.table].repeats

    def overlaps(self, other: "Cell") -> bool:
        """Whether a change to one undoes a change to the other."""
        return (self.table, self.key) == (other.table, other.key) and (
            other.column in (self.column, *self.alternatives) or REMOVED.name in (self.column, other.column)
        )

    def __str__(self) -> str:
        return f"`{self.column}` of '{self.row}' in `{self.table}`" if self.row else f"`{self.column}` in `plants`"


def key_text(key: Key) -> str:
    """A key's parts, joined."""
    parts = (part if isinstance(part, str) else cell_text(part) for part in key)
    return LIST_SEPARATOR.join(parts).rstrip(LIST_SEPARATOR)


@lru_cache(maxsize=4096)
def typed(table: str, header: str, text: str) -> Value:
    """The text as the reader would type it under that header. Raises ValueError with the cause and the cure."""
    return parse_cell(INPUT_TABLES[table], header, text)[1]


class Cells:
    """The cells of one plant."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._keys: dict[str, dict[Key, list[int]]] = {}
        self._columns: dict[tuple[str, str], list[Value]] = {}

    def find(self, row: Row) -> tuple[Cell, Header]:
        """The cell that the row's `table`, `row` and `column` name, and the unit that it names it in."""
        table = _table(row["table"])
        header = _header(table, row["column"])
        key = self._key(table, row["row"])
        return Cell(table.name, key, header.column.name, tuple(self._positions(table)[key])), header

    def present(self, cell: Cell, column: str | None = None) -> list[Value]:
        """What each of its rows holds today, there or in another column."""
        cells = self._column(cell.table, column or cell.column)
        return [cells[position] for position in cell.positions]

    def _column(self, table: str, column: str) -> list[Value]:
        if (table, column) not in self._columns:
            self._columns[table, column] = self.inputs[table][column].to_numpy(object, na_value=None).tolist()
        return self._columns[table, column]

    def _positions(self, table: Table) -> dict[Key, list[int]]:
        if table.name not in self._keys:
            positions = self._keys[table.name] = {}
            columns = (self._column(table.name, name) for name in ("plant", *table.key))
            for position, (plant, *key) in enumerate(zip(*columns, strict=True)):
                if plant is not None:
                    positions.setdefault(tuple(key), []).append(position)
        return self._keys[table.name]

    def _key(self, table: Table, text: str | None) -> Key:
        if not table.key:
            if text not in (None, self.inputs.setting("plant"), self.inputs.setting("based_on")):
                raise BadRowError("row", "A plant has one row in `plants`, and can change no other. Leave `row` blank.")
            return ()
        form = LIST_SEPARATOR.join(table.key)
        if text is None:
            raise BadRowError("row", f"`row` is blank. Name a row of `{table.name}` by its {form}.")
        keys = self._positions(table)
        readings = list(_readings(table, text))
        for key in readings:
            if key in keys:
                return key
        alike = [key for key in keys if any(_is_short_for(reading, key, table) for reading in readings)]
        if len(alike) == 1:
            return alike[0]
        if alike:
            examples = " or ".join(quoted(key_text(key)) for key in alike[:3])
            raise BadRowError("row", f"{quoted(text)} fits several rows. Give the whole {form}, such as {examples}.")
        raise BadRowError("row", f"This plant has no row {quoted(text)} in `{table.name}`.{self._cure(table, text)}")

    def _cure(self, table: Table, text: str) -> str:
        if table.name == "indicators":
            cure = " Give a number from 1 to 27 or a name, and a row for it in `indicators`, whose score may be blank."
        elif table.plant == "optional" and None in self._column(table.name, "plant"):
            cure = " A row that all plants share cannot be changed for one: give this plant its own copy."
        else:
            keys = self._positions(table)
            same_start = [key for key in keys if key[0] == text.partition(LIST_SEPARATOR)[0].strip()]
            cure = did_you_mean(text, map(key_text, same_start or keys))
            cure += f" Name an existing row by its {LIST_SEPARATOR.join(table.key)}."
        if isinstance(self.inputs.setting("based_on"), str):
            cure += " If this variant only inherits the row at fault, repeat its key with `removed` = yes."
        return cure


def _table(text: str) -> Table:
    name, known = normalise(text), ("plants", *TABLES)
    if name in known:
        return INPUT_TABLES[name]
    if name == "substances":
        raise BadRowError("table", "`substances` is shared by all plants. Name the cell in `inventory` instead.")
    if name in INPUT_TABLES:
        raise BadRowError("table", f"No score is worked out from `{name}`. Name a table that describes the plant.")
    cure = did_you_mean(name, known) or f" The tables are: {', '.join(known)}."
    raise BadRowError("table", f"There is no table {quoted(text)}.{cure}")


def _header(table: Table, text: str) -> Header:
    header = matcher_for(table).match(text)
    if header is None:
        cure = did_you_mean(text, (column.name for column in readable_columns(table))) or " Name one of its columns."
        raise BadRowError("column", f"`{table.name}` has no column {quoted(text)}.{cure}")
    if header.error:
        raise BadRowError("column", header.error)
    name = header.column.name
    step = "files are read" if header.column.kind is Kind.FILE else _FEEDS_A_LOOK_UP.get((table.name, name))
    if step:
        raise BadRowError("column", f"`{name}` cannot be changed here, as {step} beforehand. Use a variant.")
    if name in ("plant", *table.key):
        raise BadRowError("column", f"`{name}` names the row, so it cannot be changed. To add a row, use a variant.")
    if table.name == "plants" and name not in SETTINGS:
        raise BadRowError("column", f"No score is worked out from `{name}`. Name another column, or delete this row.")
    return header


def _readings(table: Table, text: str) -> Iterator[Key]:
    """Each key that the text can mean: an id may itself hold the separator, and a last part may be left out."""
    if len(table.key) == 1:
        yield (text,)
    pieces = text.split(LIST_SEPARATOR, _MOST_KEY_PARTS)
    for count in range(len(table.key), len(table.key) - len(table.optional_key) - 1, -1):
        for cuts in combinations(range(1, len(pieces)), count - 1):
            parts = [LIST_SEPARATOR.join(pieces[start:stop]) for start, stop in pairwise((0, *cuts, len(pieces)))]
            parts += [""] * (len(table.key) - count)
            try:
                yield tuple(typed(table.name, name, part.strip()) for name, part in zip(table.key, parts, strict=True))
            except ValueError:
                continue


def _is_short_for(reading: Key, key: Key, table: Table) -> bool:
    """Whether they differ only by an optional part that was left out, or as the ids `1` and `1.0` do."""

    def plain(part: Value) -> Value:
        return _WHOLE_NUMBER.sub(r"\1", part) if isinstance(part, str) else part

    return all(
        plain(given) == plain(part) or (given is None and name in table.optional_key)
        for name, given, part in zip(table.key, reading, key, strict=True)
    )
