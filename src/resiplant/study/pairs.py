"""Indicators given by a name that two of them share."""

import numpy as np
import pandas as pd

from resiplant.data.indicators import INDICATORS

_SECOND_OF = {str(each.number): str(each.same_as) for each in INDICATORS if (each.same_as or 0) > each.number}


def tell_pairs_apart(cells: pd.DataFrame, by_name: np.ndarray) -> pd.Series:
    """The `indicator` column, where a shared name that stands twice in like rows means both of its pair.

    Rows that differ stay a repeated key: only their order could say which is which.
    """
    rows = cells[by_name & cells["indicator"].isin(_SECOND_OF).to_numpy()]
    seconds = rows[rows.groupby(list(rows.columns), dropna=False, sort=False).cumcount() == 1]
    return seconds["indicator"].map(_SECOND_OF).astype("str").reindex(cells.index).fillna(cells["indicator"])
