"""The cells of a file or sheet as text, whatever the format, and tests on whole columns of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

STRING = pa.large_string()  # as pandas holds text
SPACES = " \t\r\n\v\f\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000"
INVISIBLES = "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"


class Stored(IntEnum):
    """How a file holds a cell. In CSV all is text."""

    TEXT = 0
    NUMBER = 1  # its text has a decimal point, in any locale
    PERCENT = 2  # a number shown as a percentage: its text is the fraction
    DATE = 3  # its text is ISO 8601
    DURATION = 4  # a number of days shown as a clock time
    UNSAVED = 5  # a formula whose value was never computed
    MERGED = 6  # a number in a cell merged over several rows


@dataclass
class Grid:
    """Trimmed text by column, with "" for a blank."""

    columns: list[pa.Array]
    rows: np.ndarray  # as a spreadsheet numbers them
    stored: list[np.ndarray] | None = None  # of `Stored`, by column; None where all is text
    delimiter: str | None = None
    widths: np.ndarray | None = None  # the fields in each line of a CSV file, where they differ
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # column index, first and last row number

    def row_cells(self, index: int) -> list[str]:
        """The cells of one row."""
        return [column[index].as_py() for column in self.columns]

    def stored_in(self, column: int) -> np.ndarray:
        """How each cell of a column is held."""
        return np.zeros(len(self.rows), np.uint8) if self.stored is None else self.stored[column]

    def select(self, keep: np.ndarray) -> "Grid":
        """The rows where `keep` is true."""
        if keep.all():
            return self
        mask, kept = pa.array(keep), np.flatnonzero(keep)
        is_one_run = len(kept) > 0 and kept[-1] - kept[0] + 1 == len(kept)
        return Grid(
            [column.slice(kept[0], len(kept)) if is_one_run else column.filter(mask) for column in self.columns],
            self.rows[keep],
            None if self.stored is None else [stored[keep] for stored in self.stored],
            self.delimiter,
            None if self.widths is None else self.widths[keep],
            self.merged,
        )


def text_column(cells: Sequence[str] | pa.Array | pa.ChunkedArray) -> pa.Array:
    """One trimmed array of text."""
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.cast(STRING).combine_chunks()
    array = cells.cast(STRING) if isinstance(cells, pa.Array) else pa.array(cells, STRING)
    return pc.utf8_trim(array.fill_null("") if array.null_count else array, SPACES + INVISIBLES)


def as_mask(flags: pa.Array) -> np.ndarray:
    """Arrow booleans as NumPy's, with false for null."""
    return (flags.fill_null(False) if flags.null_count else flags).to_numpy(zero_copy_only=False)


def is_filled(text: pa.Array) -> np.ndarray:
    """Where a cell holds something."""
    return pc.binary_length(text).to_numpy() > 0


def matches(text: pa.Array, pattern: str) -> np.ndarray:
    """Where the whole cell matches a regular expression."""
    return as_mask(pc.match_substring_regex(text, f"^(?:{pattern})$"))


def contains(text: pa.Array, pattern: str) -> np.ndarray:
    """Where a part of the cell matches a regular expression."""
    return as_mask(pc.match_substring_regex(text, pattern))


def may_hold(text: pa.Array, characters: str) -> bool:
    """Whether any cell may hold one of these ASCII characters. Far quicker than a search cell by cell."""
    content = np.frombuffer(text.buffers()[2] or b"", np.uint8)
    return any((content == code).any() for code in characters.encode())


def put(text: pa.Array, where: np.ndarray, replacements: pa.Array | Sequence[str]) -> pa.Array:
    """`text` with one replacement for each true cell of `where`."""
    new = replacements.cast(STRING) if isinstance(replacements, pa.Array) else pa.array(replacements, STRING)
    return pc.replace_with_mask(text, pa.array(where), new)


def join_text(*parts: pa.Array | str) -> pa.Array:
    """Cell by cell, the parts one after another."""
    typed = [pa.scalar(part, STRING) if isinstance(part, str) else part for part in (*parts, "")]
    return pc.binary_join_element_wise(*typed)
