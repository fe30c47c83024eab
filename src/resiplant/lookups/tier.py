"""The COMAH tier of many plants at once, by the summation rule of Schedule 1, notes 3 and 4."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from resiplant.data.comah import CATEGORIES, ENTRIES
from resiplant.lookups.comah import Classification

_GROUPS = ("health", "physical", "environmental")
_SUMS = tuple(dict.fromkeys(category.counts_in for category in CATEGORIES.values()))
# Ten drums of 0.1 Q must reach Q, though they add to 0.9999999999999999.
_REACHED = 1 - 1e-12


@dataclass(frozen=True)
class Tiers:
    """For each plant, the least and most that its tier can be: 0 none, 1 lower, 2 upper."""

    low: NDArray[np.intp]
    high: NDArray[np.intp]
    lower_sum: NDArray[np.float64]
    upper_sum: NDArray[np.float64]


def comah_tiers(
    plant: NDArray[np.intp],
    mass_t: NDArray[np.float64],
    kind: NDArray[np.intp],
    kinds: Sequence[Classification],
    harmless: NDArray[np.bool_],
    plant_count: int,
) -> Tiers:
    """Bound each plant's tier from its inventory rows.

    `plant` and `kind` give each row's plant and its place in `kinds`. `harmless` marks rows whose limits are both
    typed as none, which is believed where nothing can be looked up.
    """
    unplaced = np.array([each.entry is None and each.categories is None for each in kinds], dtype=bool)[kind]
    counted = np.array([bool(each.entry or each.categories) for each in kinds], dtype=bool)[kind]
    open_ended = (unplaced & ~harmless & (mass_t != 0)) | (counted & np.isnan(mass_t))
    unbounded = (np.bincount(plant[open_ended], minlength=plant_count) > 0) | (
        np.bincount(plant, minlength=plant_count) == 0
    )

    rows = counted & (mass_t > 0)
    known = (plant[rows], mass_t[rows], kind[rows], kinds, plant_count)
    (lower_sum, lower_most), (upper_sum, upper_most) = (_largest_sums(*known, tier) for tier in ("lower_t", "upper_t"))
    return Tiers(
        low=_tier(lower_sum, upper_sum),
        high=np.where(unbounded, 2, _tier(lower_most, upper_most)),
        lower_sum=lower_sum,
        upper_sum=upper_sum,
    )


def _tier(lower_sum: NDArray[np.float64], upper_sum: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.where(upper_sum >= _REACHED, 2, np.where(lower_sum >= _REACHED, 1, 0))


def _largest_sums(
    plant: NDArray[np.intp],
    mass_t: NDArray[np.float64],
    kind: NDArray[np.intp],
    kinds: Sequence[Classification],
    plant_count: int,
    tier: str,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The largest Σ q/Q that is certain, and the largest if named substances without hazards are in every group."""
    entry = np.array([each.entry.number if each.entry else 0 for each in kinds], dtype=np.intp)[kind]
    entry_share = mass_t / np.array([getattr(each.entry, tier, np.inf) for each in kinds], dtype=float)[kind]
    slots = max(ENTRIES) + 1
    held, position = np.unique(plant * slots + entry, return_inverse=True)
    certain = np.zeros(plant_count)
    np.maximum.at(certain, held // slots, np.bincount(position, entry_share))

    ungrouped = np.array([each.categories is None for each in kinds], dtype=bool)[kind]
    could_join = np.bincount(plant[ungrouped], entry_share[ungrouped], minlength=plant_count)
    possible = np.maximum(certain, could_join)
    for name in _SUMS:
        quantity_t = np.array([_quantity_t(each, name, tier) for each in kinds], dtype=float)
        if np.isfinite(quantity_t).any():
            total = np.bincount(plant, mass_t / quantity_t[kind], minlength=plant_count)
            certain = np.maximum(certain, total)
            possible = np.maximum(possible, total + could_join if name in _GROUPS else total)
    return certain, possible


def _quantity_t(substance: Classification, sum_name: str, tier: str) -> float:
    """Q of a substance in one sum; infinite where it does not count there."""
    own = [getattr(category, tier) for category in substance.categories or () if category.counts_in == sum_name]
    if own and substance.entry:
        return getattr(substance.entry, tier) if sum_name in _GROUPS else np.inf
    return min(own, default=np.inf)
