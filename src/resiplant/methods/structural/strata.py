"""Random times after a failure, spread evenly over the horizon, and means with their 95% intervals."""

import numpy as np

from resiplant.methods.structural.network import Floats

STRATUM = 10  # draws in each equal stretch of the horizon
Z_95 = 1.959964


def whole_strata(count: float) -> int:
    """That many draws, rounded up to fill the last stratum."""
    return STRATUM * max(int(np.ceil(count / STRATUM)), 1)


def draw_times(random: np.random.Generator, count: int) -> Floats:
    """Shares of the horizon, in order of stratum."""
    return (np.arange(count) // STRATUM + random.random(count)) / (count // STRATUM)


def deviations(values: Floats) -> Floats:
    """How far each draw, along the first axis, is from the mean of the others in its stratum."""
    strata = values.reshape(-1, STRATUM, *values.shape[1:])
    return ((strata - strata.mean(axis=1, keepdims=True)) * STRATUM / (STRATUM - 1)).reshape(values.shape)


def variance(values: Floats) -> Floats:
    """The variance of one draw within its stratum."""
    return (deviations(values) ** 2).mean(axis=0) * (STRATUM - 1) / STRATUM


def margin(variance_of_mean: Floats | float, draws: int, span: Floats | float = 1.0) -> Floats:
    """Half the width of a 95% interval for a mean of values within `span`.

    As in Wilson's interval, it allows for a rare outcome that no draw showed, so it is never 0.
    """
    unseen = span * Z_95**2 / (2 * draws)
    return unseen + np.sqrt(Z_95**2 * variance_of_mean + unseen**2)


def slope(values: Floats, control: Floats) -> float:
    """The multiple of `control` whose subtraction leaves `values` with the least variance, kept between 0 and 2."""
    spread = deviations(control)
    squares = float(spread @ spread)
    return float(np.clip(deviations(values) @ spread / squares, 0, 2)) if squares > 1e-12 else 0.0
