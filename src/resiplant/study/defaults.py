"""Filling blank cells that have a default, and recording which were."""

import numpy as np
import pandas as pd

from resiplant.data.declaration import LIST_SEPARATOR, Table

DEFAULTED = "defaulted"


def fill_defaults(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with defaults filled, and the names of those cells in a further column."""
    defaults = {column.name: column.default for column in table.columns if column.default is not None}
    if rows.empty or not defaults:
        return rows.assign(**{DEFAULTED: pd.Series("", index=rows.index, dtype="str")})
    # One bit per column, so that names are joined once per pattern and not once per row.
    bits = rows[list(defaults)].isna().to_numpy(np.uint64) @ (np.uint64(1) << np.arange(len(defaults), dtype=np.uint64))
    codes, patterns = pd.factorize(bits)
    names = [
        LIST_SEPARATOR.join(n for bit, n in enumerate(defaults) if int(pattern) >> bit & 1) for pattern in patterns
    ]
    return rows.fillna(defaults).assign(**{DEFAULTED: pd.array(names, dtype="str").take(codes)})
