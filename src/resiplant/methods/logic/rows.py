"""Rows as plain Python values, which are far quicker than pandas for one small plant."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

Row = dict[str, Any]


def rows_of(table: pd.DataFrame) -> Iterator[tuple[int, Row]]:
    """Each row's index label and its cells, with None for a blank."""
    if len(table):
        columns = table.columns.tolist()
        for label, cells in zip(table.index.tolist(), table.to_numpy(object, na_value=None).tolist(), strict=True):
            yield label, {column: cell if cell == cell else None for column, cell in zip(columns, cells, strict=True)}
