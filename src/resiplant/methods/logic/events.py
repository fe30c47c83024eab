"""An event's chance of being failed, from a probability, a signal, rates or wear."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from resiplant.methods.logic.rows import Row

Samples = tuple[np.ndarray, np.ndarray]  # times and values


class Chance(NamedTuple):
    """Both sides of a probability, as 1 − p loses a tiny complement."""

    failed: float
    working: float


def rate_per_h(row: Row, rate: str, mean_time: str) -> float | None:
    """A rate, whether the row gives it or its mean time."""
    if row[rate] is not None:
        return row[rate]
    return 1 / row[mean_time] if row[mean_time] else None


def failure_rate_per_h(row: Row) -> float | None:
    """λ of an `events` row."""
    return rate_per_h(row, "failure_rate_per_h", "mtbf_h")


def repair_rate_per_h(row: Row) -> float:
    """μ of an `events` row. Without one there is no repair."""
    return rate_per_h(row, "repair_rate_per_h", "mttr_h") or 0.0


def source_of(row: Row) -> str | None:
    """What an `events` row's probability comes from before wear, or None where it gives nothing."""
    if row["probability"] is not None:
        return "probability"
    if row["signal"] is not None:
        return "signal"
    if failure_rate_per_h(row) is not None:
        return "rates" if row["test_interval_h"] is None else "test interval"
    return "wear" if has_wear(row) else None


def has_wear(row: Row) -> bool:
    """Whether an `events` row gives Weibull wear."""
    return row["weibull_shape"] is not None and row["weibull_scale_h"] is not None


def event_chance(row: Row, signals: Mapping[str, Samples], mission_time_h: float) -> Chance:
    """The chance that the event of a checked `events` row is failed."""
    failure_rate = failure_rate_per_h(row) or 0.0
    match source_of(row):
        case "probability":
            chance = Chance(row["probability"], 1 - row["probability"])
        case "signal":
            times, values = signals[row["signal"]]
            low = -math.inf if row["normal_low"] is None else row["normal_low"]
            high = math.inf if row["normal_high"] is None else row["normal_high"]
            chance = share_outside(values, low, high, None if np.isnan(times).all() else times)
        case "test interval":
            chance = failure_on_demand(failure_rate, row["test_interval_h"])
        case "rates":
            chance = unavailability(failure_rate, repair_rate_per_h(row), mission_time_h)
        case _:
            chance = Chance(0.0, 1.0)
    if not has_wear(row):
        return chance
    age_h = mission_time_h if row["age_h"] is None else row["age_h"]
    return worn(chance, age_h, row["weibull_shape"], row["weibull_scale_h"])


def samples_by_signal(signals: pd.DataFrame) -> dict[str, Samples]:
    """The rows of `signals`, by signal."""
    if not len(signals):
        return {}
    times, values = signals["time"].to_numpy(float), signals["value"].to_numpy(float)
    return {str(name): (times[rows], values[rows]) for name, rows in signals.groupby("signal").indices.items()}


def share_outside(values: ArrayLike, low: float, high: float, times: ArrayLike | None = None) -> Chance:
    """The share of time outside `low`…`high`, with the signal straight between samples; or the share of samples.

    Zinetullina's thesis, Eqs. 4.3 and 4.4.

    >>> share_outside([0, 10], low=0, high=7.5, times=[0, 1]).failed
    0.25
    """
    levels = np.asarray(values, float)
    outside = (levels < low) | (levels > high)
    if times is None:
        return Chance(float(outside.mean()), float((~outside).mean()))
    order = np.argsort(times)
    levels, spans = levels[order], np.diff(np.asarray(times, float)[order])
    bottom, top = np.minimum(levels[:-1], levels[1:]), np.maximum(levels[:-1], levels[1:])
    sloped = top > bottom
    rise = np.where(sloped, top - bottom, 1.0)
    enters, leaves = np.clip(low, bottom, top), np.clip(high, bottom, top)
    flat_outside = outside[order][:-1]
    time_outside = float(spans @ np.where(sloped, ((enters - bottom) + (top - leaves)) / rise, flat_outside))
    time_inside = float(spans @ np.where(sloped, (leaves - enters) / rise, ~flat_outside))
    return Chance(time_outside / (time_outside + time_inside), time_inside / (time_outside + time_inside))


def failure_on_demand(failure_rate_per_h: float, test_interval_h: float) -> Chance:
    """The mean chance of being failed between proof tests: 1 − (1 − e^−λτ)/(λτ).

    >>> round(failure_on_demand(1e-6, 2000).failed, 8)
    0.00099933
    """
    exposure = failure_rate_per_h * test_interval_h
    if exposure < 0.01:  # the formula cancels to nothing here, and its series does not
        failed = -sum((-exposure) ** power / math.factorial(power + 1) for power in range(1, 8)) + 0.0
        return Chance(failed, 1 - failed)
    working = -math.expm1(-exposure) / exposure
    return Chance(1 - working, working)


def unavailability(failure_rate_per_h: float, repair_rate_per_h: float, time_h: float) -> Chance:
    """The chance of being failed at `time_h` after starting as new: λ/(λ+μ) · (1 − e^−(λ+μ)t).

    >>> unavailability(0.001, 0.003, 1e6).failed
    0.25
    """
    total = failure_rate_per_h + repair_rate_per_h
    if failure_rate_per_h == 0 or time_h == 0:
        return Chance(0.0, 1.0)
    share = failure_rate_per_h / total
    return Chance(-share * math.expm1(-total * time_h), repair_rate_per_h / total + share * math.exp(-total * time_h))


def worn(chance: Chance, age_h: float, shape: float, scale_h: float) -> Chance:
    """`chance`, with that of working multiplied by exp(−(age/scale)^shape). Zinetullina's thesis, Eq. 4.5."""
    try:
        hazard = (age_h / scale_h) ** shape
    except OverflowError:
        hazard = math.inf
    return Chance(min(1.0, chance.failed - chance.working * math.expm1(-hazard)), chance.working * math.exp(-hazard))
