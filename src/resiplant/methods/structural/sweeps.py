"""The minimum and accepted rates at which resilience is found: the study's own, and those of the sweeps."""

from typing import NamedTuple

import numpy as np

from resiplant.methods.structural.levels import AT_LEAST
from resiplant.methods.structural.network import Floats
from resiplant.methods.structural.reduction import Core

Goal = tuple[float, ...]  # as `Levels` takes it
_SHARES = tuple(tenths / 10 for tenths in range(11))


class Demand(NamedTuple):
    """A goal to solve for, and how its level becomes the plant's. Under `min`, many demands share one goal."""

    goal: Goal
    floor: float = 0.0
    full: float = 1.0

    def payoff(self, level: Floats, penalty_exponent: float) -> Floats:
        """The plant's level after the penalty (Eqs. 3 and 4)."""
        return np.where(level >= self.floor * AT_LEAST, np.minimum(level / self.full, 1.0), 0.0) ** penalty_exponent


def demand(core: Core, minimums: tuple[float, ...] | None = None, accepted: float = 1.0) -> Demand:
    """The demand with those minimums, else the study's, and that accepted rate, all as shares of `accepted`."""
    minimums = minimums or core.minimum_shares
    if core.takes_mean:
        return Demand((*(min(minimum, accepted) for minimum in minimums), accepted))
    if min(minimums) == max(minimums):
        return Demand((*[0.0] * len(minimums), 1.0), floor=minimums[0], full=accepted)
    return Demand((*minimums, 1.0), full=accepted)


def sweep_demands(core: Core) -> dict[tuple[str, float], Demand]:
    """The demand for each row of the sweeps. As in the paper, an accepted rate stays at or above its minimum."""
    lowest = max(core.minimum_shares) * AT_LEAST
    return {
        **{("minimum", share): demand(core, (share,) * len(core.products)) for share in _SHARES},
        **{("accepted", share): demand(core, accepted=share) for share in _SHARES[1:] if share >= lowest},
    }
