"""Text to the kind of value that a column declares."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from resiplant.data.declaration import LIST_SEPARATOR, Column, Kind, Table
from resiplant.names import did_you_mean
from resiplant.study.batch import Batch, Source, quoted
from resiplant.study.cas import read_cas
from resiplant.study.grid import INVISIBLES, SPACES, STRING, Stored, as_mask, matches, may_hold, put, text_column
from resiplant.study.headers import matcher_for, normalise, readable_columns
from resiplant.study.numerals import read_numbers, refuse_doubtful_points

BLANKED = r"(?i)\( *blank *\)"
_FORMULA_ERROR = (
    r"#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|ERROR!|FIELD!|BLOCKED!|UNKNOWN!|GETTING_DATA"
    r"|WERT!|NV|BEZUG!|ZAHL!|VALEUR!|NOM\?|¡[A-Z/0]+!|##+)|Err:\d{3}"
)
_YES = ("yes", "y", "true", "t", "1", "x", "on", "✓", "✔", "☑", "ja", "oui", "si", "sí", "sim", "wahr", "vrai")
_NO = ("no", "n", "false", "f", "0", "off", "☐", "nein", "nee", "non", "não", "falsch", "faux")
_YES_OR_NO = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)


def parse_cell(table: Table, header: str, text: str) -> tuple[Column, float | str | bool | None]:
    """The column that `header` means, and `text` as its value in the declared unit. A blank gives None.

    Raises ValueError with the cause and the cure.
    """
    found = matcher_for(table).match(header.strip())
    if found is None:
        names = [column.name for column in readable_columns(table)]
        raise ValueError(f"{table.name} has no column {quoted(header)}.{did_you_mean(header, names)}")
    if found.error:
        raise ValueError(found.error)
    cell = text_column([text])
    if matches(cell, f"|{BLANKED}")[0]:
        return found.column, None
    batch = Batch(cell, np.zeros(1, np.uint8), np.zeros(1, np.intp), [Source(found)])
    value = read_cells(batch, found.column)[0].as_py()
    for _, message in batch.errors:
        raise ValueError(message if isinstance(message, str) else message(text))
    return found.column, value


def read_cells(batch: Batch, column: Column) -> pa.Array:
    """The value of each cell, which means nothing where the batch has refused it."""
    batch.refuse(
        batch.held_as(Stored.UNSAVED),
        "The formula has no saved value. Open the workbook in a spreadsheet, recalculate it and save it.",
    )
    if may_hold(batch.text, "#:"):
        batch.refuse(
            matches(batch.text, _FORMULA_ERROR),
            lambda cell: f"The cell holds the formula error {cell[:20]}. Mend the formula, or type the value.",
        )
    if column.name == "time":
        return pa.array(_read_times(batch, column))
    if column.is_numeric:
        return pa.array(read_numbers(batch, column))
    return _READERS[column.kind](batch, column)


def _read_times(batch: Batch, column: Column) -> np.ndarray:
    """A log's times: numbers in any unit, or timestamps, which become hours since 1970."""
    stamped = matches(batch.text, r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d.*)?")
    if not stamped.any():
        return read_numbers(batch, column)
    batch.refuse(
        ~stamped & (batch.count_in_source(stamped) > 0),
        "The column mixes timestamps with other times. Write all of it like 2025-01-31 14:00, or all as numbers.",
    )
    moments = pd.to_datetime(batch.text.filter(stamped).to_pandas(), format="ISO8601", utc=True, errors="coerce")
    as_hours = ((moments - pd.Timestamp("1970-01-01", tz="UTC")) / pd.Timedelta(hours=1)).to_numpy()
    cells = batch.text
    batch.text = put(
        cells, stamped, pc.coalesce(pa.array(as_hours, from_pandas=True).cast(STRING), cells.filter(stamped))
    )
    batch.stored = np.where(stamped, Stored.NUMBER, batch.stored)
    return read_numbers(batch, column)


def _for_each_distinct(text: pa.Array, read: Callable[[str], object], to: pa.DataType = STRING) -> pa.Array:
    encoded = text.dictionary_encode()
    return pa.array([read(word) for word in encoded.dictionary.to_pylist()], to).take(encoded.indices)


def _composed(text: pa.Array) -> pa.Array:
    """One spelling for text that looks the same: accents composed, and no special or invisible spaces."""
    foreign = ~as_mask(pc.string_is_ascii(text))
    if foreign.any():
        plain = {ord(space): " " for space in SPACES if not space.isascii()} | dict.fromkeys(map(ord, INVISIBLES), "")
        respelt = _for_each_distinct(
            text.filter(foreign), lambda word: unicodedata.normalize("NFC", word.translate(plain))
        )
        text = put(text, foreign, respelt)
    return pc.replace_substring_regex(text, "\r\n?", "\n") if may_hold(text, "\r") else text


def _whole_numbers_plain(batch: Batch) -> tuple[pa.Array, np.ndarray]:
    """The text, with each stored whole number as its digits; and where one is too long to have kept them all."""
    numbers = batch.held_as(Stored.NUMBER, Stored.MERGED)
    inexact = np.zeros(len(numbers), bool)
    if not numbers.any():
        return batch.text, inexact
    numbers &= matches(batch.text, r"-?\d+(?:\.0+|(?:\.\d+)?[eE]\+?\d+)")
    values = batch.text.filter(numbers).cast(pa.float64()).to_numpy()
    inexact[numbers] = np.abs(values) >= 1e15
    whole = (np.abs(values) < 1e15) & (values == np.floor(values))
    numbers[numbers] = whole
    return put(batch.text, numbers, pa.array(values[whole].astype(np.int64))), inexact


def _read_text(batch: Batch, column: Column) -> pa.Array:
    if column.name in ("value", "answer"):
        refuse_doubtful_points(batch)
    return _composed(_whole_numbers_plain(batch)[0])


def _read_ids(batch: Batch, column: Column) -> pa.Array:
    cure = "Format the column as text, and type the id again."
    text, inexact = _whole_numbers_plain(batch)
    batch.refuse(
        batch.held_as(Stored.DATE, Stored.DURATION), lambda cell: f"The id is stored as the date {quoted(cell)}. {cure}"
    )
    if may_hold(text, "+"):
        inexact |= matches(text, r"\d(?:[.,]\d+)?E\+(?:1[1-9]|[2-9]\d)")
    batch.refuse(
        inexact,
        lambda cell: f"{quoted(cell)} is a long id that was stored as a number, and may have lost digits. {cure}",
    )
    return _composed(text)


def _tidy_list(text: pa.Array) -> pa.Array:
    """`a;b;c` from items that semicolons or line breaks separate."""
    text = pc.replace_substring_regex(text, r"[ \t]*(?:;[ \t]*\n|[;\n])\s*", LIST_SEPARATOR)
    return pc.utf8_rtrim(text, LIST_SEPARATOR)


def _read_id_lists(batch: Batch, column: Column) -> pa.Array:
    text = pc.utf8_ltrim(pc.replace_substring_regex(_tidy_list(_read_ids(batch, column)), ";;+", ";"), ";")
    return pc.if_else(pc.equal(text, ""), pa.scalar(None, STRING), text)


def _read_number_lists(batch: Batch, column: Column) -> pa.Array:
    lists = pc.split_pattern(_tidy_list(_composed(batch.text)), LIST_SEPARATOR)
    owner = pc.list_parent_indices(lists).to_numpy()
    items = Batch(lists.flatten(), batch.stored[owner], batch.source[owner], batch.sources)
    items.usable &= batch.usable[owner]
    items.refuse(matches(items.text, ""), "The list has an empty item. Give a number between every two semicolons.")
    items.refuse(
        matches(items.text, r"[\d.]+(?:, +[\d.]+)+|[\d.]*\.\d+(?:[, ]+\d*\.\d+)+|0,0?\.\d.*"),
        "The numbers of a list are separated by semicolons, as in 0.1;0.25.",
    )
    values = read_numbers(items, column)
    for found, message in items.errors:
        where = np.zeros(len(batch.text), bool)
        where[owner[found]] = True
        batch.refuse(where, message)
    batch.warnings += [(owner[found], message) for found, message in items.warnings]
    spelt = pa.ListArray.from_arrays(lists.offsets, pa.array(values).cast(STRING))
    return pc.binary_join(spelt, pa.scalar(LIST_SEPARATOR, STRING))


def _without_zero_decimals(word: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", word)


def _read_booleans(batch: Batch, column: Column) -> pa.Array:
    values = _for_each_distinct(
        batch.text, lambda word: _YES_OR_NO.get(_without_zero_decimals(word).casefold().rstrip(".")), pa.bool_()
    )
    batch.refuse(as_mask(values.is_null()), lambda cell: f"{quoted(cell)} is neither yes nor no. Write yes or no.")
    return values


def _read_choices(batch: Batch, column: Column) -> pa.Array:
    def squashed(word: str) -> str:
        # Signs and marks count in a number: -1 and 1.2 are not 1 and 12.
        word = _without_zero_decimals(word)
        return normalise(word).replace("_", "") if re.search(r"[^\W\d_]", word) else word.lstrip("0").rstrip(".")

    spellings = {squashed(word): choice for word, choice in column.synonyms.items()}
    spellings |= {squashed(choice): choice for choice in column.choices}
    return _for_each_distinct(batch.text, lambda word: spellings.get(squashed(word), word))


def _read_file_names(batch: Batch, column: Column) -> pa.Array:
    return pc.replace_substring(batch.text, "\\", "/")


_READERS: dict[Kind, Callable[[Batch, Column], pa.Array]] = {
    Kind.ID: _read_ids,
    Kind.TEXT: _read_text,
    Kind.BOOLEAN: _read_booleans,
    Kind.CHOICE: _read_choices,
    Kind.CAS: lambda batch, _: read_cas(batch),
    Kind.FILE: _read_file_names,
    Kind.ID_LIST: _read_id_lists,
    Kind.NUMBER_LIST: _read_number_lists,
}
