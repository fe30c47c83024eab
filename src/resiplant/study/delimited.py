"""CSV and TSV text to a grid."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from resiplant.data.declaration import Table
from resiplant.study import limits
from resiplant.study.grid import INVISIBLES, SPACES, Grid, text_column
from resiplant.study.headers import find_header, header_score
from resiplant.study.limits import UnreadableError

DELIMITERS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=([,;\t|])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_HEAD_CHARACTERS = 2**18
_ARROW_FROM_CHARACTERS = 2**16


@dataclass(frozen=True)
class Layout:
    """How a delimited file is laid out."""

    delimiter: str
    start: int  # where the records begin, past a `sep=;` line, which a spreadsheet neither shows nor counts
    header: int  # the header's index among the records
    width: int


def find_layout(text: str, table: Table) -> Layout:
    """The delimiter under which a row names most of the table's columns."""
    declared = _SEPARATOR_LINE.match(text)
    start = declared.end() if declared else 0
    head = text[start : start + _HEAD_CHARACTERS]
    best_score, best = 0, Layout(declared[1] if declared else ",", start, 0, 1)
    for delimiter in declared[1] if declared else (each for each in DELIMITERS if each in head or each == ","):
        filled = ((index, cells) for index, cells in enumerate(records(head, delimiter)) if any(cells))
        numbered = list(islice(filled, limits.MAX_HEADER_ROW))
        rows = [[cell.strip(SPACES + INVISIBLES) for cell in cells] for _, cells in numbered]
        found = find_header(table, rows)
        if found is not None and (score := header_score(table, rows[found])) > best_score:
            best_score, best = score, Layout(delimiter, start, numbered[found][0], len(rows[found]))
            if score > max(1, len(rows[found]) / 2):
                break
    return best


def records(text: str, delimiter: str, *, strict: bool = False) -> Iterator[list[str]]:
    """The fields of each record, with any line end."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_CELL_CHARACTERS))
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def read_delimited(text: str, table: Table) -> Grid:
    """Every line of the file, the titles and the header too."""
    if not text.strip(SPACES + INVISIBLES + DELIMITERS):
        raise UnreadableError("The file is empty. Give it a header and rows, or delete it.")
    layout = find_layout(text, table)
    body = text[layout.start :].rstrip("\r\n") + "\n"
    lines = body.count("\n") + (body.count("\r") - body.count("\r\n") if "\r" in body else 0)
    limits.check_extent(lines, layout.width)
    grid = _read_even_lines(body, layout, lines) if len(body) > _ARROW_FROM_CHARACTERS else None
    return grid or _read_any_lines(body, layout, lines)


def _read_even_lines(body: str, layout: Layout, lines: int) -> Grid | None:
    """The quick way, for a file whose records are one line each and equally wide."""
    if ' "' in body and re.search(f'(?m)(?:^|[\r{re.escape(layout.delimiter)}]) +"', body):
        return None
    names = [str(index) for index in range(layout.width)]
    try:
        # An unclosed quote in the last line would swallow the extra line, and so be noticed.
        parsed = arrow_csv.read_csv(
            pa.py_buffer(f"{body}{layout.delimiter * (layout.width - 1)}\n".encode()),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=layout.delimiter, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if parsed.num_rows != lines + 1:
        return None
    columns = [text_column(column) for column in parsed.slice(0, lines).columns]
    return Grid(columns, np.arange(1, lines + 1), delimiter=layout.delimiter)


def _read_any_lines(body: str, layout: Layout, lines: int) -> Grid:
    try:
        # The garbage collector stops watching tuples of text, which makes them much quicker than lists here.
        rows = list(map(tuple, records(body + "\n", layout.delimiter)))
    except csv.Error:
        raise UnreadableError(
            f"A cell is over the limit of {limits.MAX_CELL_CHARACTERS:,} characters. Look for an unclosed quote."
        ) from None
    if len(rows) != lines + 1:
        _check_quotes(body, rows, layout)
    widths = np.fromiter(map(len, rows), np.int64, len(rows))
    limits.check_extent(len(rows) - 1, int(widths.max()))
    columns = [text_column(cells) for cells in zip_longest(*rows, fillvalue="")]
    return Grid(columns, np.arange(1, len(rows) + 1), delimiter=layout.delimiter, widths=widths)


def _check_quotes(body: str, rows: list[tuple[str, ...]], layout: Layout) -> None:
    """Some cell spans lines. Make sure that it was meant to, and that no stray quote has swallowed rows."""
    message = 'A quote (") opens a cell that runs on over the rows below. Close it, or take it out.'
    delimiter, read = layout.delimiter, 0
    try:
        for _ in records(re.sub(f'" +(?=[\r\n{re.escape(delimiter)}])', '"', body), delimiter, strict=True):
            read += 1
    except csv.Error:
        raise UnreadableError(message, row=read + 1) from None
    for number, cells in enumerate(rows, 1):
        for cell in cells:
            if ("\n" in cell or "\r" in cell) and cell.count(delimiter) >= layout.width - 1:
                first, *later = re.split(r"[\r\n]+", cell)
                ends_like_a_row = later[-1].endswith(delimiter) or first.startswith(delimiter)
                if ends_like_a_row or any(line.startswith(cells[0] + delimiter) for line in later):
                    raise UnreadableError(message, row=number)
