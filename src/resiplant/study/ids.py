"""Ids that mean one thing, but are spelt differently from file to file."""

import re

import pyarrow as pa

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import LIST_SEPARATOR, Kind, split_list
from resiplant.study.grid import contains, may_hold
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
    affected = [place for place, cells in columns.items() if _has_zero_decimals(pa.array(cells))]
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


def _has_zero_decimals(ids: pa.Array | pa.ChunkedArray) -> bool:
    chunks = ids.chunks if isinstance(ids, pa.ChunkedArray) else [ids]
    return any(may_hold(chunk, ".") and contains(chunk, r"\d\.0+(?:;|$)").any() for chunk in chunks)


def _told_apart(table: TypedTable, column: str, shorter: dict[str, str]) -> set[str]:
    """The long spellings that one sheet has as a key beside their short ones."""
    rows = table.cells[column].isin([*shorter, *shorter.values()])
    origins = table.origins[rows].fillna("")
    used = set(zip(origins["file"], origins["sheet"], table.cells.loc[rows, column], strict=True))
    return {item for file, sheet, item in used if (file, sheet, shorter.get(item)) in used}
