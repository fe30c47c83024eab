"""Filling blank cells of `inventory` from the study's `substances` table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from resiplant.data.declaration import LIST_SEPARATOR, split_list

FILLABLE_COLUMNS = ("cas", "phase", "comah_limit_t", "ignition_limit_t", "hazards")


def fill_from_substances(
    inventory: pd.DataFrame, substances: pd.DataFrame, columns: Sequence[str]
) -> tuple[pd.DataFrame, pd.Series]:
    """Fill the blank cells of `columns`, and list those filled in `from_substances`.

    Returns the new inventory, and for each of its rows the index label of the `substances` row that it matched.
    """
    match = _match(inventory, substances)
    matched = pd.Series(pd.array(substances.index, dtype="Int64").take(match, allow_fill=True), index=inventory.index)
    if "from_substances" not in inventory:
        inventory = inventory.assign(from_substances=pd.Series(index=inventory.index, dtype="str"))
    if not (match >= 0).any():
        return inventory, matched

    # Each row's filled columns are kept as bits, so that text is built once for each combination.
    codes, earlier = pd.factorize(inventory["from_substances"])
    bits = {column: 1 << place for place, column in enumerate(FILLABLE_COLUMNS)}
    filled_bits = np.array([*(sum(bits[name] for name in split_list(cell)) for cell in earlier), 0])[codes]
    filled = {}
    for column in columns:
        offered = pd.Series(substances[column].array.take(match, allow_fill=True), index=inventory.index)
        taken = (inventory[column].isna() & offered.notna()).to_numpy()
        filled[column] = inventory[column].mask(taken, offered)
        filled_bits |= taken * bits[column]
    lists = [LIST_SEPARATOR.join(name for name in bits if code & bits[name]) or None for code in range(2 ** len(bits))]
    return inventory.assign(**filled, from_substances=pd.array(lists, dtype="str").take(filled_bits)), matched


def _match(inventory: pd.DataFrame, substances: pd.DataFrame) -> NDArray[np.intp]:
    """Each row's position in `substances`, or -1: by name, by name in any letter case, then by CAS number."""
    if substances.empty:
        return np.full(len(inventory), -1)
    codes, names = pd.factorize(inventory["substance"])
    by_name = _positions(pd.Series(names), substances["substance"], keep="last")
    by_folded_name = _positions(_folded(pd.Series(names)), _folded(substances["substance"]), keep=False)
    match = np.append(np.where(by_name >= 0, by_name, by_folded_name), -1)[codes]
    unmatched = match < 0
    match[unmatched] = _positions(inventory["cas"][unmatched], substances["cas"], keep=False)
    return match


def _folded(names: pd.Series) -> pd.Series:
    return names.str.lower().str.replace(r"\s+", " ", regex=True)


def _positions(wanted: pd.Series, keys: pd.Series, keep: str | bool) -> NDArray[np.intp]:
    usable = np.flatnonzero(keys.notna() & ~keys.duplicated(keep=keep))
    codes, distinct = pd.factorize(wanted)
    found = np.append(usable, -1)[pd.Index(keys.iloc[usable]).get_indexer(distinct)]
    return np.append(found, -1)[codes]
