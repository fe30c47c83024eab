"""Changing some rows of a CSV file, in its own dialect, while every other line keeps its bytes."""

import csv
import io
import re
from decimal import Decimal

from resiplant.data.declaration import LIST_SEPARATOR, Column, Kind, Table, split_list
from resiplant.study.delimited import find_layout, read_delimited
from resiplant.study.grid import contains
from resiplant.study.headers import column_named, readable_columns
from resiplant.study.limits import UnreadableError
from resiplant.study.saving import BLANK, Row, Value, cell_text, csv_line, names_in_use, rows_of
from resiplant.study.sheets import lay_out
from resiplant.study.stacking import stack
from resiplant.study.text import decode_text
from resiplant.study.units import Conversion


class UnfitFileError(Exception):
    """The file cannot take these rows and still read as it should."""


def new_csv(table: Table, rows: list[Row]) -> bytes:
    """A new file with these rows."""
    used = names_in_use(table, rows)
    header = csv_line(column.name for column in readable_columns(table) if column.name in used) + "\n"
    is_ascii = all(str(value).isascii() for row in rows for value in row.values())
    return edit_csv(header.encode("utf-8" if is_ascii else "utf-8-sig"), table, rows, {}, set())


def edit_csv(content: bytes, table: Table, added: list[Row], edited: dict[int, Row], removed: set[int]) -> bytes:
    """The file with rows added, and others edited or removed by number. It is read back to prove that it is right."""
    try:
        file = _CsvFile(content, table)
        for number, cells in edited.items():
            file.edit(number, cells)
        changed = file.written(added, removed)
        before, errors_before = _read(content, table)
        after, errors_after = _read(changed, table)
    except (UnreadableError, UnicodeError, LookupError) as error:  # the last two: no such letter, or no one encoding
        raise UnfitFileError(str(error)) from None
    kept = (row | edited.get(number, {}) for number, row in before.items() if number not in removed)
    expected = [{name: value for name, value in row.items() if value is not None} for row in (*kept, *added)]
    if errors_after > errors_before or list(after.values()) != expected:
        raise UnfitFileError("its cells would not read back as they should")
    return changed


def _read(content: bytes, table: Table) -> tuple[dict[int, Row], int]:
    typed, problems = stack(table, [lay_out(read_delimited(decode_text(content).text, table), table, "", None)])
    errors = sum(problem.severity == "error" for problem in problems)
    return dict(zip(typed.origins["row"], rows_of(typed), strict=True)), errors


class _CsvFile:
    def __init__(self, content: bytes, table: Table) -> None:
        self.table, self.decoded = table, decode_text(content)
        text = self.decoded.text
        layout = find_layout(text, table)
        self.prefix, self.delimiter = text[: layout.start], layout.delimiter
        self.sheet = lay_out(read_delimited(text, table), table, "", None)
        self.line_end = found[0] if (found := re.search("\r\n|\n|\r", text)) else "\n"
        self.lines: list[str] = []  # each record as the file has it, with its line end
        self.cells: list[list[str]] = []
        physical = list(io.StringIO(text[layout.start :], newline=""))
        reader, taken = csv.reader(physical, delimiter=self.delimiter, skipinitialspace=True), 0
        for cells in reader:
            self.lines.append("".join(physical[taken : reader.line_num]))
            self.cells.append(cells)
            taken = reader.line_num
        self.width = len(self.cells[self.sheet.header_row - 1])
        marks = self.sheet.decimal_marks()
        self.decimal_comma = marks == "," or (not marks and self.delimiter == ";")
        self._targets: dict[str, tuple[int, bool]] = {}

    def edit(self, number: int, values: Row) -> None:
        line = self.lines[number - 1]
        self.lines[number - 1] = self._line(self.cells[number - 1], values) + line[len(line.rstrip("\r\n")) :]

    def written(self, added: list[Row], removed: set[int]) -> bytes:
        used = set().union(*added)
        for column in readable_columns(self.table):
            if column.name in used:
                self._target(column)
        new_lines = [self._line([], row) + self.line_end for row in added]
        text = self.prefix + "".join(line for number, line in enumerate(self.lines, 1) if number not in removed)
        if new_lines and not text.endswith(("\n", "\r")):
            text += self.line_end
        return self.decoded.mark + (text + "".join(new_lines)).encode(self.decoded.encoding)

    def _line(self, cells: list[str], values: Row) -> str:
        texts = {at: "" for at, header in self.sheet.headers.items() if header.column.name in values}
        for name, value in values.items():
            if value is not None:
                column = column_named(self.table, name)
                position, in_percent = self._target(column)
                texts[position] = self._text(column, value, in_percent)
        padded = cells + [""] * (self.width - len(cells))
        return csv_line((texts.get(at, cell) for at, cell in enumerate(padded)), self.delimiter)

    def _target(self, column: Column) -> tuple[int, bool]:
        """Where a column's values go, and whether as percentages. One in another unit would round them."""
        if column.name not in self._targets:
            for position, header in self.sheet.headers.items():
                if header.column is column and not header.error and header.conversion == Conversion():
                    has_percents = bool(contains(self.sheet.grid.columns[position], "%").any())
                    self._targets[column.name] = position, column.fraction and (header.in_percent or has_percents)
                    break
            else:
                self._targets[column.name] = self._add_column(column.name), False
        return self._targets[column.name]

    def _add_column(self, name: str) -> int:
        # Cells beyond the header must not come to lie under the new name.
        if any(any(cells[self.width :]) for cells in self.cells[self.sheet.header_row :]):
            raise UnfitFileError("some of its rows have more cells than its header")
        line = self.lines[self.sheet.header_row - 1]
        header = line.rstrip("\r\n")
        self.lines[self.sheet.header_row - 1] = header + self.delimiter + name + line[len(header) :]
        self.width += 1
        return self.width - 1

    def _text(self, column: Column, value: Value, in_percent: bool) -> str:
        if column.kind is Kind.NUMBER_LIST and value != BLANK:
            return LIST_SEPARATOR.join(self._number(float(item), in_percent) for item in split_list(value))
        return self._number(value, in_percent) if isinstance(value, float) else cell_text(value)

    def _number(self, value: float, in_percent: bool) -> str:
        text = cell_text(value)
        if in_percent and text != "none":
            text = f"{Decimal(text).scaleb(2):f}"
        if (self.decimal_comma or self.delimiter != ",") and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
            text += "0"  # so that it cannot be taken for thousands
        return (text.replace(".", ",") if self.decimal_comma else text) + "%" * in_percent
