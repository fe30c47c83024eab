"""Result tables as a formatted Excel workbook."""

import logging
from collections.abc import Sequence
from typing import Any, BinaryIO

import pyarrow as pa
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from resiplant.data.catalog import RESULT_TABLES
from resiplant.store.run import Run

_log = logging.getLogger(__name__)
SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_CELL_CHARACTERS = 32_767
_BATCH_ROWS = 10_000
_WIDEST = 60


def write_workbook(run: Run, names: Sequence[str], stream: BinaryIO) -> None:
    """A sheet for each table. Several tables also get `contents` and `columns`, which say what each holds."""
    tables = {name: run.arrow(name) for name in names}
    tables = dict(sorted(tables.items(), key=lambda item: len(item[1]) == 0))
    book = _Workbook(stream, f"resiplant run {run.id}")
    if len(tables) > 1:
        book.add_contents(run, tables)
    for name, table in tables.items():
        for part, start in enumerate(range(0, max(len(table), 1), SHEET_ROWS), 1):
            book.add_sheet(name if part == 1 else f"{name} ({part})", table[start : start + SHEET_ROWS])
        if len(table) > SHEET_ROWS:
            _log.warning("%s has more rows than a sheet holds, so it goes on in '%s (2)'.", name, name)
    if len(tables) > 1:
        meanings = [
            {"table": name, "column": column.name, "meaning": column.help}
            for name in tables
            for column in RESULT_TABLES[name].all_columns
        ]
        book.add_sheet("columns", pa.Table.from_pylist(meanings))
    book.close()


class _Workbook:
    def __init__(self, stream: BinaryIO, title: str) -> None:
        self._book = xlsxwriter.Workbook(stream, {"constant_memory": True, "use_zip64": True})
        self._book.set_properties({"title": title})
        add = self._book.add_format
        header = {"bold": True, "font_color": "white", "bg_color": "#12304A"}
        self._header = add({**header, "indent": 1})
        self._number_header = add({**header, "align": "right", "indent": 2})  # clear of the filter's button
        self._text = add({"num_format": "@", "indent": 1})  # an id such as 007 then stays text when it is edited
        self._decimals = add({"num_format": "#,##0.0#####"})
        self._thousands = add({"num_format": "#,##0"})
        self._scientific = add({"num_format": "0.000E+00"})

    def add_contents(self, run: Run, tables: dict[str, pa.Table]) -> None:
        sheet = self._book.add_worksheet("contents")
        for position, width in enumerate((26, 12, 110)):
            sheet.set_column(position, position, width)
        sheet.write_string(0, 0, f"Results of run {run.id}", self._book.add_format({"bold": True, "font_size": 14}))
        scope = "" if run.whole_study else "This run covers only part of the study. "
        sheet.write_string(1, 0, f"{scope}A blank cell is unknown, not zero. The last sheet explains each column.")
        sheet.fit_to_pages(1, 0)
        sheet.write_row(3, 0, ("table", "rows", "what it holds"), self._header)
        for row, (name, table) in enumerate(tables.items(), 4):
            sheet.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            sheet.write_number(row, 1, len(table), self._thousands)
            sheet.write_string(row, 2, RESULT_TABLES[name].help)

    def add_sheet(self, name: str, table: pa.Table) -> None:
        sheet = self._book.add_worksheet(name)
        for position, column in enumerate(table.column_names):
            is_text = table[column].type == pa.string()
            longest = max((len(text or "") for text in table[column][:1000].to_pylist()), default=0) if is_text else 12
            sheet.set_column(position, position, min(_WIDEST, max(longest, len(column) + 3) + 3))
            sheet.write_string(0, position, column, self._header if is_text else self._number_header)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table), table.num_columns - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        for start in range(0, len(table), _BATCH_ROWS):
            columns = [column.to_pylist() for column in table[start : start + _BATCH_ROWS].columns]
            for row, values in enumerate(zip(*columns, strict=True), start + 1):
                for position, value in enumerate(values):
                    if value is not None:
                        self._write(sheet, row, position, value)

    def close(self) -> None:
        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from error  # the OSError that it wraps

    def _write(self, sheet: Any, row: int, column: int, value: str | float | bool) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, str):
            self._write_text(sheet, row, column, value)
        else:
            sheet.write_number(row, column, value, self._number_format(abs(value)))

    def _number_format(self, size: float) -> Any:
        if 0 < size < 1e-3 or size >= 1e9:
            return self._scientific
        if size >= 1e4 or size == int(size):
            return self._thousands
        # A chance just under 1 must not be shown as 1.
        return None if 0.9999 < size < 1 else self._decimals

    def _write_text(self, sheet: Any, row: int, column: int, text: str) -> None:
        if len(text) > _CELL_CHARACTERS:
            _log.warning("Row %d of %s has more text than a cell holds. CSV has it in full.", row + 1, sheet.name)
            text = f"{text[: _CELL_CHARACTERS - 1]}…"
        if text.startswith("<r>") and text.endswith("</r>"):
            # xlsxwriter would take this for its own rich-text XML, and write it unescaped.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], self._text)
        else:
            sheet.write_string(row, column, text, self._text)
