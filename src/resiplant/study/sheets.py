"""From a grid to a table's rows: the header is found, its columns are matched, and what is not data is set aside."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from resiplant.data.declaration import Column, Kind, Table
from resiplant.problems import Problem, Severity
from resiplant.study import limits
from resiplant.study.batch import Batch, Source, quoted
from resiplant.study.grid import STRING, Grid, Stored, as_mask, is_filled, matches
from resiplant.study.headers import Header, find_header, header_score, matcher_for, readable_columns
from resiplant.study.limits import UnreadableError
from resiplant.study.numerals import decimal_marks, read_numbers

_REMARK = r"(?is)(?:#|//) +\D.*|(?:note|source)s?: .*|```\w*"
_TOTAL = r"(?i)(?:grand |sub-? ?)?totals?:?|sum:?"


@dataclass
class Sheet:
    """The data rows that one file or sheet gives to a table."""

    table: Table
    file: str
    name: str | None
    header_row: int
    grid: Grid
    headers: dict[int, Header] = field(default_factory=dict)  # by the grid's column
    problems: list[Problem] = field(default_factory=list)

    def position(self, column_name: str) -> int | None:
        """The first of the grid's columns that gives a declared one."""
        return next((index for index, header in self.headers.items() if header.column.name == column_name), None)

    def decimal_marks(self) -> str:
        """The decimal marks that numbers typed as text leave no doubt of."""
        typed = [
            self.grid.columns[index].filter(self.grid.stored_in(index) == Stored.TEXT)
            for index, header in self.headers.items()
            if header.column.is_numeric or header.column.kind is Kind.NUMBER_LIST
        ]
        return decimal_marks(pa.concat_arrays(typed).unique()) if typed else ""

    def report(
        self,
        severity: Severity,
        message: str,
        *,
        column: str | None = None,
        value: str | None = None,
        row: int | None = None,
        plant: str | None = None,
        every_plant: bool = False,
    ) -> None:
        """Add a problem, by default at the header."""
        place = (self.file, self.name, row or self.header_row, self.table.name, column, value)
        self.problems.append(Problem(severity, message, plant, *place, every_plant=every_plant))


def lay_out(grid: Grid, table: Table, file: str, name: str | None) -> Sheet:
    """The sheet's data rows under their headers. Raises UnreadableError where it has no header."""
    filled = [is_filled(column) for column in grid.columns]
    in_use = np.logical_or.reduce(filled) if filled else np.zeros(len(grid.rows), bool)
    at, cells, titles = _header_of(grid, table, in_use)
    keep = in_use & (np.arange(len(in_use)) > at)
    sheet = Sheet(table, file, name, int(grid.rows[at]), grid)
    used = [bool((column & keep).any()) for column in filled]
    _match_headers(sheet, cells, used)
    _check_titles(sheet, titles)
    header_width = len(cells) if grid.widths is None else int(grid.widths[at])
    sheet.grid = grid.select(keep)
    if keep.any():
        _fill_merged_cells(sheet)
        sheet.grid = sheet.grid.select(_data_rows(sheet))
        _drop_total(sheet)
        _check_unnamed_cells(sheet, cells, header_width)
    return sheet


def has_header(grid: Grid, table: Table) -> bool:
    """Whether a sheet with another name holds this table."""
    return any(header_score(table, cells) > 1 for cells in _first_rows(grid, np.ones(len(grid.rows), bool), 100))


def _first_rows(grid: Grid, in_use: np.ndarray, count: int) -> list[list[str]]:
    indices = pa.array(np.flatnonzero(in_use)[:count])
    return [list(cells) for cells in zip(*(column.take(indices).to_pylist() for column in grid.columns), strict=True)]


def _header_of(grid: Grid, table: Table, in_use: np.ndarray) -> tuple[int, list[str], dict[int, list[str]]]:
    """The header's index and cells, and the rows above it by number."""
    rows = _first_rows(grid, in_use, limits.MAX_HEADER_ROW)
    indices = np.flatnonzero(in_use)
    found = find_header(table, rows)
    if found is None:
        names = ", ".join(column.name for column in table.all_columns[:4])
        raise UnreadableError(
            f"No header was found: no row names a column of {table.name}. Start with a row like: {names}.", row=1
        )
    return int(indices[found]), rows[found], {int(grid.rows[indices[above]]): rows[above] for above in range(found)}


def _match_headers(sheet: Sheet, cells: list[str], used: list[bool]) -> None:
    matcher = matcher_for(sheet.table)
    found = {index: header for index, text in enumerate(cells) if (header := matcher.match(text))}
    by_own_name = {header.column.name for header in found.values() if not header.by_alias and not header.error}
    for index, header in found.items():
        if header.by_alias and header.column.name in by_own_name and not header.column.is_numeric:
            continue  # beside `plant`, a column `site` is something else
        if header.error and header.column.name in by_own_name:
            if used[index] and not _is_shadowed(sheet, found, index):
                sheet.headers[index] = header
            continue
        sheet.headers[index] = header
        if header.warning and used[index]:
            sheet.report("warning", header.warning, column=header.column.name, value=header.text)
    columns = list(readable_columns(sheet.table))
    lacking = [column for column in columns if sheet.position(column.name) is None]
    for index, text in enumerate(cells):
        if text and index not in found and used[index]:
            _warn_of_unknown_column(
                sheet, text, matcher.nearest(text, lacking, 0.6) or matcher.nearest(text, columns, 0.8)
            )


def _is_shadowed(sheet: Sheet, found: dict[int, Header], index: int) -> bool:
    """Whether each row with a number in this column also fills a readable column of the same meaning."""
    below = sheet.grid.rows > sheet.header_row
    alone = matches(sheet.grid.columns[index], r"[-+]?[.,]?\d.*") & below
    for other, header in found.items():
        if header.column is found[index].column and not header.error:
            alone &= ~is_filled(sheet.grid.columns[other])
    return not alone.any()


def _warn_of_unknown_column(sheet: Sheet, text: str, nearest: Column | None) -> None:
    passed_over = f"{quoted(text)} is not a column of {sheet.table.name}, and is passed over."
    if nearest:
        sheet.report("warning", f"{passed_over} Did you mean '{nearest.name}'?", column=text, value=text)
    elif text.casefold() in ("unit", "units", "uom"):
        sheet.report("warning", f"{passed_over} Values are read in the unit of their header.", column=text, value=text)


def _check_titles(sheet: Sheet, titles: dict[int, list[str]]) -> None:
    """Sorting a sheet can leave its header among the rows. Those above it must not be taken for a title."""
    if not titles or (plant := sheet.position("plant")) is None or len(sheet.headers) < 2:
        return
    below = sheet.grid.columns[plant].filter(sheet.grid.rows > sheet.header_row)
    keys = [index for index, header in sheet.headers.items() if header.column.name in sheet.table.key[:1]]
    numeric = [index for index, header in sheet.headers.items() if header.column.is_numeric]
    for number, cells in titles.items():
        if not all(cells[index] for index in (plant, *keys)):
            continue
        has_number = any(re.fullmatch(r"-?[\d.,]+(?:[eE][+-]?\d+)?%?", cells[index]) for index in numeric)
        is_full = len(sheet.headers) > 2 and all(cells[index] for index in sheet.headers)
        is_known_plant = pc.index(below, cells[plant]).as_py() >= 0
        if (has_number and (keys or is_full)) or (is_known_plant and keys):
            message = "This row looks like data, but lies above the header. Move the header to the top."
            sheet.report("error", message, row=number, plant=cells[plant])


def _fill_merged_cells(sheet: Sheet) -> None:
    """Give each row under a merged cell that cell's value."""
    grid = sheet.grid
    if not grid.merged or grid.stored is None:
        return
    origins: dict[int, np.ndarray] = {}
    for column, first, last in grid.merged:
        top, end = np.searchsorted(grid.rows, [first, last + 1])
        if column in sheet.headers and end - top > 1 and grid.rows[top] == first:
            if column not in origins:
                origins[column] = np.arange(len(grid.rows))
            origins[column][top:end] = top
    for column, origin in origins.items():
        moved = origin != np.arange(len(origin))
        grid.columns[column], grid.stored[column] = grid.columns[column].take(origin), grid.stored[column][origin]
        declared = sheet.headers[column].column
        # A mass or a cost merged over rows may be each row's or their total.
        if declared.is_numeric and not declared.fraction and declared.name not in sheet.table.key:
            grid.stored[column][moved] = Stored.MERGED


def _data_rows(sheet: Sheet) -> np.ndarray:
    """All rows but a repeated header, a comment, and a template's question that was never answered."""
    grid = sheet.grid
    filled = {index: is_filled(grid.columns[index]) for index in sheet.headers}
    count = np.add.reduce(list(filled.values()), dtype=np.int64)
    keep = count > 0
    first = min(sheet.headers)
    suspects = as_mask(pc.starts_with(grid.columns[first], sheet.headers[first].text, ignore_case=True))
    suspects &= len(grid.columns) > 1  # in a bare list of ids, `plant` may be one
    for index in np.flatnonzero(suspects & (count == len(filled))) if suspects.any() else ():
        cells = grid.row_cells(int(index))
        keep[index] = any(cells[at].casefold() != header.text.casefold() for at, header in sheet.headers.items())
    if (count == 1).any():
        keep &= ~((count == 1) & matches(grid.columns[first], _REMARK))
        if sheet.table.name == "indicators" and (question := sheet.position("indicator")) is not None:
            keep &= ~((count == 1) & filled[question])
    return keep


def _drop_total(sheet: Sheet) -> None:
    """Pass over a last row that is called Total and does add up a column. It would count everything twice."""
    grid, key = sheet.grid, ("plant", *sheet.table.key)
    names = [index for index, header in sheet.headers.items() if header.column.name in key]
    if len(grid.rows) < 3 or not any(re.fullmatch(_TOTAL, grid.columns[index][-1].as_py()) for index in names):
        return
    for index, header in sheet.headers.items():
        if header.column.is_numeric:
            source = [Source(header, grid.delimiter, sheet.decimal_marks)]
            batch = Batch(grid.columns[index], grid.stored_in(index), np.zeros(len(grid.rows), np.intp), source)
            values = read_numbers(batch, header.column)
            values[~batch.usable | np.isinf(values)] = 0
            if np.count_nonzero(values) > 2 and np.isclose(values[-1], values[:-1].sum(), rtol=1e-3, atol=0):
                sheet.report("warning", "This row of totals is passed over.", row=int(grid.rows[-1]))
                sheet.grid = grid.select(grid.rows != grid.rows[-1])
                return


def _check_unnamed_cells(sheet: Sheet, header_cells: list[str], header_width: int) -> None:
    """Cells under no header: a stray note, or the sign of a delimiter that has shifted a row."""
    grid = sheet.grid
    # Lines that all end in a delimiter do not name one more column.
    named_width = max(index for index, text in enumerate(header_cells) if text) + 1
    beyond = np.zeros(len(grid.rows), bool)
    for index, text in enumerate(header_cells):
        if not text and (filled := is_filled(grid.columns[index])).any():
            if grid.delimiter and index >= header_width:
                beyond |= filled
            elif grid.delimiter and index >= named_width and grid.widths is not None:
                beyond |= filled & (grid.widths > header_width)
            if index > min(sheet.headers) and (filled & ~beyond).any():
                first = int(np.argmax(filled & ~beyond))
                message = "This cell has no header, so its column is passed over. Name the column if it should count."
                sheet.report("warning", message, row=int(grid.rows[first]), value=grid.columns[index][first].as_py())
    if grid.widths is not None and (grid.widths == header_width).any():
        beyond |= (grid.widths > header_width) & _may_be_shifted(sheet)
    plant = sheet.position("plant")
    example = {",": "1,5", ";": "a;b"}.get(grid.delimiter or "", f"a{grid.delimiter}b")
    for index in np.flatnonzero(beyond)[:1000]:
        sheet.report(
            "error",
            f'The row has more cells than the header. Quote a cell that holds the delimiter, as in "{example}".',
            row=int(grid.rows[index]),
            plant=(grid.columns[0][index].as_py() or None) if plant == 0 else None,
            every_plant=plant != 0 or beyond.sum() > 1000,
        )


def _may_be_shifted(sheet: Sheet) -> np.ndarray:
    """Rows in which an unquoted 1,5 or a;b may have spilt into the next column."""
    grid = sheet.grid
    shifted = np.zeros(len(grid.rows), bool)
    if grid.widths is None or len(np.unique(grid.widths)) == 1:
        return shifted
    for index, header in sheet.headers.items():
        here = grid.columns[index]
        after = (
            grid.columns[index + 1] if index + 1 < len(grid.columns) else pa.repeat(pa.scalar("", STRING), len(here))
        )
        if grid.delimiter == "," and header.column.is_numeric:
            shifted |= matches(here, r"\D?\d+") & matches(after, r"\d[\d.eE+%-]*")
        elif grid.delimiter == ";" and header.column.kind in (Kind.ID_LIST, Kind.NUMBER_LIST):
            shifted |= is_filled(here) & is_filled(after)
    return shifted
