"""What a table declaration holds. Readers, suites, Arrow schemas, templates and docs all derive from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

import pandas as pd
import pyarrow as pa

LIST_SEPARATOR = ";"


class Kind(StrEnum):
    """What a cell holds. In an input table numbers are float64, yes/no is `boolean`, and all else is `str`."""

    ID = "id"
    TEXT = "text"
    NUMBER = "number"
    INTEGER = "whole number"
    BOOLEAN = "yes/no"
    CHOICE = "choice"
    CAS = "CAS number"
    FILE = "file"
    # A list stays text, tidied to `a;b;c` with decimal points, so that it is one cell to variants and the cache.
    ID_LIST = "list of ids"
    NUMBER_LIST = "list of numbers"


@dataclass(frozen=True)
class Column:
    """One column of an input or result table."""

    name: str
    kind: Kind
    help: str
    unit: str | None = None  # the end of `name`, such as "t", "per_h" or "m_s"; other units are converted to it
    default: float | str | bool | None = None
    required: bool = False  # must be filled once variants are resolved
    needs_header: bool = False  # a cell may be blank, but a file may lack the column only if its rows are variants'
    low: float | None = None  # the bounds also hold for each item of a list of numbers
    high: float | None = None
    above: float | None = None  # a lower bound that is itself refused
    choices: tuple[str, ...] = ()
    synonyms: Mapping[str, str] = field(default_factory=dict)  # other spellings of a choice
    aliases: tuple[str, ...] = ()  # other headers, without a unit
    fraction: bool = False  # 5% reads as 0.05
    allows_none: bool = False  # `none` or `N/A` says that no such limit exists, and reads as infinity
    hint: str = ""  # added to the message about a value out of range
    derived: bool = False  # filled by a look-up, never read from a file

    @property
    def is_numeric(self) -> bool:
        """Whether an input table holds it as float64."""
        return self.kind in (Kind.NUMBER, Kind.INTEGER)

    @property
    def dtype(self) -> str:
        """The pandas type in an input table."""
        return "float64" if self.is_numeric else "boolean" if self.kind is Kind.BOOLEAN else "str"

    @property
    def arrow_type(self) -> pa.DataType:
        """The Arrow type in a result table."""
        types = {Kind.NUMBER: pa.float64(), Kind.INTEGER: pa.int64(), Kind.BOOLEAN: pa.bool_()}
        return types.get(self.kind, pa.string())


PLANT = Column("plant", Kind.ID, "The plant's id.", aliases=("plant_id", "facility", "facility_id", "site", "site_id"))


@dataclass(frozen=True)
class Table:
    """One input or result table. `columns` and `key` leave out `plant`."""

    name: str
    help: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    optional_key: tuple[str, ...] = ()  # parts of the key that may be blank
    plant: Literal["required", "optional", "absent"] = "required"  # "optional": a blank means every plant
    # Rows may share a key, and each then holds its own share or sample in this column. Where the table names
    # `repeats_if_blank`, only rows with that cell blank may.
    repeats: str | None = None
    repeats_if_blank: str | None = None
    # Columns that say one thing in different ways. A variant that fills one drops the others that it inherits.
    alternatives: tuple[tuple[str, ...], ...] = ()
    # A column, and those that it wins over. A variant that fills a loser under an inherited winner gets a warning.
    outranks: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def all_columns(self) -> tuple[Column, ...]:
        """The columns, with `plant` first where the table has it."""
        return self.columns if self.plant == "absent" else (PLANT, *self.columns)

    def column(self, name: str) -> Column:
        """The column of that name."""
        return {column.name: column for column in self.all_columns}[name]

    @property
    def schema(self) -> pa.Schema:
        """The fixed Arrow schema of a result table."""
        return pa.schema([(column.name, column.arrow_type) for column in self.all_columns])

    def empty(self) -> pd.DataFrame:
        """An input table with every column and no rows."""
        return pd.DataFrame({column.name: pd.Series(dtype=column.dtype) for column in self.all_columns})


def split_list(cell: object) -> list[str]:
    """The items of a list cell. A blank cell has none."""
    return cell.split(LIST_SEPARATOR) if isinstance(cell, str) and cell else []
