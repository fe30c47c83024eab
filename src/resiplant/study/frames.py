"""Parquet files and DataFrames to grids. The column names are row 1."""

from datetime import date, timedelta
from numbers import Integral

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from resiplant.data.declaration import LIST_SEPARATOR
from resiplant.study import limits
from resiplant.study.grid import STRING, Grid, Stored, text_column
from resiplant.study.limits import UnreadableError

_Cells = tuple[pa.Array, np.ndarray]


def read_parquet(content: bytes) -> Grid:
    """The table in a Parquet file."""
    import pyarrow.parquet as pq

    if not content:
        raise UnreadableError("The file is empty. Write it again, or delete it.")
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        limits.check_extent(about.num_rows, about.num_columns)
        limits.check_unpacked_size(sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
        table = file.read()
        table.validate(full=True)
        columns = [_from_arrow(column.combine_chunks()) for column in table.columns]
        return _grid(table.column_names, columns, table.num_rows)
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise UnreadableError("This is not a Parquet file, or it is damaged. Write it again.") from None


def read_frame(frame: pd.DataFrame) -> Grid:
    """The table in a DataFrame, with its index where that has a name."""
    limits.check_extent(*frame.shape)
    levels = [level for level, name in enumerate(frame.index.names) if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(level=levels)
    try:
        return _grid(
            [str(name) for name in frame.columns], [_from_series(cells) for _, cells in frame.items()], len(frame)
        )
    except (pa.ArrowException, UnicodeError):
        raise UnreadableError("The table holds text that is not valid Unicode. Read it in its own encoding.") from None


def _grid(names: list[str], columns: list[_Cells], length: int) -> Grid:
    return Grid(
        [
            text_column(pa.concat_arrays([pa.array([name], STRING), text]))
            for name, (text, _) in zip(names, columns, strict=True)
        ],
        np.arange(1, length + 2),
        [np.concatenate([np.zeros(1, np.uint8), stored]) for _, stored in columns],
    )


def _from_series(cells: pd.Series) -> _Cells:
    if cells.dtype == object:
        return _from_objects(cells.tolist())
    try:
        array = pa.array(cells, from_pandas=True)
    except (pa.ArrowException, TypeError):
        return _from_objects(cells.tolist())
    return _from_arrow(array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array)


def _from_arrow(array: pa.Array) -> _Cells:
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if pa.types.is_nested(array.type) or pa.types.is_duration(array.type):
        return _from_objects(array.to_pylist())
    stored = Stored.TEXT  # whole numbers too: their digits are exact, and read the same in every locale
    if pa.types.is_floating(array.type):
        array, stored = pc.if_else(pc.is_nan(array), pa.scalar(None, array.type), array), Stored.NUMBER
    elif pa.types.is_decimal(array.type):
        stored = Stored.NUMBER
    elif pa.types.is_temporal(array.type):
        stored = Stored.DURATION if pa.types.is_time(array.type) else Stored.DATE
    return array.cast(STRING), np.full(len(array), stored, np.uint8)


def _from_objects(values: list[object]) -> _Cells:
    cells = [_from_object(value) for value in values]
    return pa.array([text for text, _ in cells], STRING), np.array([stored for _, stored in cells], np.uint8)


def _from_object(value: object) -> tuple[str, Stored]:
    if isinstance(value, str):
        return value, Stored.TEXT
    if isinstance(value, list | tuple | np.ndarray):
        items = [_from_object(item) for item in (value.ravel() if isinstance(value, np.ndarray) else value)]
        numeric = any(stored is Stored.NUMBER for _, stored in items)
        return LIST_SEPARATOR.join(text for text, _ in items), Stored.NUMBER if numeric else Stored.TEXT
    if pd.isna(value) is True:
        return "", Stored.TEXT
    if isinstance(value, Integral | np.bool_):
        return str(value), Stored.TEXT
    if isinstance(value, date | timedelta):
        return str(value), Stored.DATE if isinstance(value, date) else Stored.DURATION
    return str(value), Stored.NUMBER if pd.api.types.is_number(value) else Stored.TEXT
