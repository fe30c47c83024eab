"""Tables as CSV that a spreadsheet can open safely."""

import json
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc

_BATCH_ROWS = 65_536
# A spreadsheet runs a cell that starts with one of these, or with their full-width forms.
_FORMULA_START = r"^[\t\r]|^\s*[=+\-@＝＋－＠]"
_PLAIN_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_NEEDS_QUOTES = r'[",;\t\r\n]|^$'


def write_csv(table: pa.Table, stream: BinaryIO) -> None:
    """UTF-8, with numbers in full, true and false, and nothing for null. Text that could be a formula gets a `'`."""
    header = _text_cells(pa.array(table.column_names, pa.string()))
    stream.write(f"{','.join(header.to_pylist())}\n".encode())
    for batch in table.to_batches(_BATCH_ROWS):
        # A line with nothing on it would be passed over.
        blank = '""' if batch.num_columns == 1 else ""
        lines = pc.binary_join_element_wise(*(_cells(column).fill_null(blank) for column in batch.columns), ",")
        stream.write("".join(f"{line}\n" for line in lines.to_pylist()).encode())


def _cells(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind) or kind == pa.bool_():
        return column.cast(pa.string())
    is_moment = pa.types.is_timestamp(kind) or pa.types.is_date(kind) or pa.types.is_time(kind)
    if is_moment or kind in (pa.string(), pa.large_string(), pa.string_view()):
        return _text_cells(column.cast(pa.string()))
    return _text_cells(pa.array([_as_text(value) for value in column.to_pylist()], pa.string()))


def _as_text(value: object) -> str | None:
    if isinstance(value, pa.MonthDayNano):
        return f"{value.months} months {value.days} days {value.nanoseconds / 1e9} s"
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=_as_text)
    if isinstance(value, bytes):
        return value.hex()
    return None if value is None else str(value)


def _text_cells(text: pa.Array) -> pa.Array:
    risky = pc.and_not(pc.match_substring_regex(text, _FORMULA_START), pc.match_substring_regex(text, _PLAIN_NUMBER))
    text = pc.if_else(risky, pc.binary_join_element_wise("'", text, ""), text)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(text, _NEEDS_QUOTES), quoted, text)
