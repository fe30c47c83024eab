"""Who is still down, and when; and sums over failure sets that follow from that alone."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from resiplant.methods.structural.network import Floats, Network


class Outages(NamedTuple):
    """Units from the slowest to repair to the quickest. At any time, those not yet due back are the first few."""

    units: list[int]
    durations: Floats  # the share of the horizon in which just the first 0, 1, 2… are not yet due back

    @classmethod
    def of(cls, network: Network, units: list[int]) -> "Outages":
        """The outages of those units."""
        slowest_first = sorted(units, key=lambda unit: -network.units[unit].repair_h)
        ends = np.concatenate([[1.0], network.outage_shares(slowest_first), [0.0]])
        return cls(slowest_first, ends[:-1] - ends[1:])


class FailureSets(Protocol):
    """Exact sums over all failure sets of a payoff that is given for each state of the core's capacities."""

    supports: list[Floats]  # each block's possible capacities, ascending

    def state_chances(self) -> Floats:
        """The chance of each state, at a random time after a random set has failed."""

    def totals_by_size(self, payoff: Floats, slowest: int) -> Floats:
        """The payoff summed over the sets of 0, 1, 2… of the `slowest` first units of the outages."""

    def never_failing(self, payoff: Floats) -> dict[int, float]:
        """For each unit, the mean payoff over time and sets if it is always up."""


def with_idle_units(means: Floats, units: int) -> Floats:
    """Means by size of set, once units that change nothing have brought the count up to `units`."""
    for count in range(len(means), units + 1):
        holds_new = np.arange(count + 1) / count
        means = np.append(means, 0) * (1 - holds_new) + np.append(0, means) * holds_new
    return means


def means_by_size(totals: Floats) -> Floats:
    """Totals over the sets of each size, as means."""
    return totals / np.array([float(math.comb(len(totals) - 1, size)) for size in range(len(totals))])


def up_to_each_size(means: Floats, units: int) -> Floats:
    """From means over sets of exactly n of the `units`, on the last axis, the means over sets of at most n (Eq. 5)."""
    running = np.array(means, dtype=float)
    sets, all_sets = 1, 1
    for size in range(1, means.shape[-1]):
        sets = sets * (units - size + 1) // size
        all_sets += sets
        running[..., size] = running[..., size - 1] + sets / all_sets * (means[..., size] - running[..., size - 1])
    return np.clip(running, 0, 1)
