"""Ids and file names that mean one thing, but are spelt differently from file to file."""

import posixpath
import re
from pathlib import Path

import pandas as pd
import pyarrow as pa

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import LIST_SEPARATOR, Kind, split_list
from resiplant.study.grid import contains
from resiplant.study.typed import TypedTable

_WITH_ZERO_DECIMALS = re.compile(r"(0|[1-9]\d*)\.0+")
_Place = tuple[str, str]  # table and column


def unify_whole_numbers(tables: dict[str, TypedTable]) -> None:
    """Read the id `1.0` as `1` where the study uses both, unless a file's own key tells the two apart.

    A script that holds ids as floats writes 1.0 for the 1 of a workbook.
    """
    places = [
        (name, column.name)
        for name, table in tables.items()
        for column in INPUT_TABLES[name].all_columns
        if column.kind in (Kind.ID, Kind.ID_LIST) and len(table.cells)
    ]
    of_plants = [place for place in places if place[1] in ("plant", "based_on")]
    _unify(tables, of_plants)
    _unify(tables, [place for place in places if place not in of_plants])


def _unify(tables: dict[str, TypedTable], places: list[_Place]) -> None:
    columns = {(name, column): tables[name].cells[column] for name, column in places}
    affected = [place for place, cells in columns.items() if contains(pa.array(cells), r"\d\.0+(?:;|$)").any()]
    if not affected:
        return
    ids = {item for cells in columns.values() for cell in cells.dropna().unique() for item in split_list(cell)}
    shorter = {item: found[1] for item in ids if (found := _WITH_ZERO_DECIMALS.fullmatch(item)) and found[1] in ids}
    for name, column in places:
        if column in (INPUT_TABLES[name].key or ("plant",)):
            for long in _told_apart(tables[name], column, shorter):
                del shorter[long]
    for name, column in affected if shorter else ():
        cells = columns[name, column]
        respelt = {
            cell: LIST_SEPARATOR.join(shorter.get(item, item) for item in split_list(cell))
            for cell in cells.dropna().unique()
        }
        tables[name].cells[column] = cells.map(respelt).astype("str")


def _told_apart(table: TypedTable, column: str, shorter: dict[str, str]) -> set[str]:
    """The long spellings that one sheet has as a key beside their short ones."""
    rows = table.cells[column].isin([*shorter, *shorter.values()])
    origins = table.origins[rows].fillna("")
    used = set(zip(origins["file"], origins["sheet"], table.cells.loc[rows, column], strict=True))
    return {item for file, sheet, item in used if (file, sheet, shorter.get(item)) in used}


def anchor_file_names(tables: dict[str, TypedTable], folder: Path) -> None:
    """Make a `file` cell relative to the study, where it names a file beside its own table in a sub-folder."""
    for name, table in tables.items():
        for column in INPUT_TABLES[name].columns:
            if column.kind is Kind.FILE and len(table.cells):
                pairs = zip(table.origins["file"], table.cells[column.name], strict=True)
                anchored = [_anchored(folder, *pair) if isinstance(pair[1], str) else None for pair in pairs]
                table.cells[column.name] = pd.Series(anchored, dtype="str")


def _anchored(folder: Path, table_file: str, named: str) -> str:
    beside = posixpath.normpath(posixpath.join(posixpath.dirname(table_file), named))
    try:
        return beside if (folder / beside).is_file() else named
    except (OSError, ValueError):
        return named
