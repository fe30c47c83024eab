"""Sums over failure sets by listing them all, which is quickest up to about a million."""

import numpy as np

from resiplant.methods.structural.capacity import distinct, evaluate
from resiplant.methods.structural.network import Floats
from resiplant.methods.structural.outages import Outages
from resiplant.methods.structural.reduction import Core


class ListedSets:
    """Set number s has unit i of the outages down if bit i is set, so the sets of the slowest units come first."""

    def __init__(self, core: Core, outages: Outages) -> None:
        self._units = outages.units
        count = len(self._units)
        is_down = {unit: np.array([False, True]).reshape(2, *[1] * bit) for bit, unit in enumerate(self._units)}
        self.supports = []
        state = np.zeros((), dtype=np.intp)
        for block in core.blocks:
            support, place = distinct(evaluate(block.capacity, is_down.__getitem__))
            self.supports.append(support)
            state = state * len(support) + place
        self._state_of = state.ravel()
        self._chances = np.zeros(2**count)
        for slowest, duration in enumerate(outages.durations):
            self._chances[: 2**slowest] += duration / 2**slowest

    def state_chances(self) -> Floats:
        """The chance of each state, at a random time after a random set has failed."""
        return np.bincount(self._state_of, self._chances).astype(float)

    def totals_by_size(self, payoff: Floats, slowest: int) -> Floats:
        """The payoff summed over the sets of 0, 1, 2… of the `slowest` first units of the outages."""
        sizes = np.bitwise_count(np.arange(2**slowest))
        return np.bincount(sizes, payoff[self._state_of[: 2**slowest]]).astype(float)

    def never_failing(self, payoff: Floats) -> dict[int, float]:
        """For each unit, the mean payoff over time and sets if it is always up."""
        by_set = payoff[self._state_of]
        return {
            unit: float((self._chances.reshape(-1, 2, 2**bit) * by_set.reshape(-1, 2, 2**bit)[:, :1]).sum())
            for bit, unit in enumerate(self._units)
        }
