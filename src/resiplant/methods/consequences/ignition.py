"""The chance of ignition at a fixed plant. Source: TNO Purple Book."""

import numpy as np

from resiplant.methods.consequences.air import Real

_SMALL_MIDDLE_LARGE = {
    "liquid": (0.065, 0.065, 0.065),
    "low_reactivity_gas": (0.02, 0.04, 0.09),
    "other_gas": (0.2, 0.5, 0.7),
}
LOW_REACTIVITY_CAS = frozenset({"74-82-8", "7664-41-7", "630-08-0"})  # methane, ammonia, carbon monoxide


def direct_ignition_chance(category: str, size: Real, *, instantaneous: bool) -> Real:
    """The chance that a `liquid`, `low_reactivity_gas` or `other_gas` ignites at once.

    `size` is in kg for an instantaneous release, and kg/s for a continuous one.
    Range: liquids with a flash point below 21 °C; it overstates the chance for others.
    """
    small, middle, large = _SMALL_MIDDLE_LARGE[category]
    lower, upper = (1000, 10_000) if instantaneous else (10, 100)
    return np.where(size < lower, small, np.where(size <= upper, middle, large))
