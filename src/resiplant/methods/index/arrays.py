"""Working on the rows of many plants at once, without a loop over plants."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from resiplant.data.declaration import LIST_SEPARATOR

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]
Flags = NDArray[np.bool_]
Texts = Any  # a pandas array of dtype `str`

_TEXT = pa.large_string()


def positions_in(values: pd.Series, known: pd.Series | Sequence[str]) -> Positions:
    """Where each value stands in `known`, or -1."""
    found = pc.index_in(pa.array(values, _TEXT), value_set=pa.array(known, _TEXT), skip_nulls=True)
    return found.fill_null(-1).to_numpy().astype(np.intp)


def look_up(values: pd.Series, numbers: Mapping[str, float]) -> Floats:
    """The number of each value, or NaN."""
    return np.array([*numbers.values(), np.nan])[positions_in(values, list(numbers))]


def take_texts(texts: Sequence[str | None], positions: Positions) -> Texts:
    """`texts[positions]`, blank at -1."""
    return pd.array(texts, dtype="str").take(positions, allow_fill=True)


def combine_codes(*columns: Any) -> tuple[Positions, Positions]:
    """Number the distinct rows of some columns in sorted order. Returns each row's number, and each number's row."""
    combined, count = np.zeros(len(columns[0]), dtype=np.intp), 1
    for column in columns:
        codes, distinct = pd.factorize(column, sort=True)
        if count * (len(distinct) + 1) >= 2**62:
            combined, seen = pd.factorize(combined, sort=True)
            count = len(seen)
        combined, count = combined * (len(distinct) + 1) + codes + 1, count * (len(distinct) + 1)
    combined, seen = pd.factorize(combined, sort=True)
    example = np.empty(len(seen), dtype=np.intp)
    example[combined] = np.arange(len(combined))
    return combined, example


def sum_known(group: Positions, values: Floats, count: int) -> Floats:
    """Each group's sum of the values that are known. It adds in row order, so other groups cannot move it."""
    return np.bincount(group, np.where(np.isnan(values), 0.0, values), minlength=count).astype(np.float64)


def any_in(group: Positions, flags: Flags, count: int) -> Flags:
    """Whether any row of each group is flagged."""
    return np.bincount(group[flags], minlength=count) > 0


def share_of(part: Floats, whole: Floats) -> Floats:
    """`part / whole`, or NaN where the whole is 0."""
    return np.divide(part, whole, out=np.full(np.broadcast(part, whole).shape, np.nan), where=whole > 0)


def name_flags(flags: Mapping[str, Flags]) -> Texts:
    """For each row, the list of names whose flag is set; blank where none is."""
    bits = sum(flag.astype(np.int64) << place for place, flag in enumerate(flags.values()))
    codes, distinct = pd.factorize(bits)
    lists = [LIST_SEPARATOR.join(name for place, name in enumerate(flags) if each >> place & 1) for each in distinct]
    return take_texts([each or None for each in lists], codes)


def join_in_groups(group: Positions, texts: pd.Series, count: int) -> Texts:
    """Each group's texts as one list, in row order; blank where it has none."""
    sizes = np.bincount(group, minlength=count)
    items = pa.chunked_array(pa.array(texts.iloc[np.argsort(group, kind="stable")], _TEXT)).combine_chunks()
    lists = pa.LargeListArray.from_arrays(np.append(0, sizes.cumsum()), items, mask=pa.array(sizes == 0))
    return pd.array(pc.binary_join(lists, pa.scalar(LIST_SEPARATOR, _TEXT)), dtype="str")
