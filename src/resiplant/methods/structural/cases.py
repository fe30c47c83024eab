"""A network's level for given sets of units down."""

from functools import cached_property

import numpy as np

from resiplant.methods.structural.levels import Levels, Runs
from resiplant.methods.structural.network import Flags, Floats, Network
from resiplant.methods.structural.reduction import reduce_network
from resiplant.methods.structural.sweeps import Goal, demand


class Cases:
    """A reduced network, ready to solve. A case is a row with a flag for each of `core.units`, set if it is down."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.core = reduce_network(network)
        self.levels = Levels(self.core)
        self.demand = demand(self.core)
        self.outage_shares = network.outage_shares(self.core.units)

    @property
    def work(self) -> float:
        """The arithmetic done so far."""
        return self.levels.solver.work

    @cached_property
    def intact(self) -> Runs:
        """The best run with every unit up."""
        none_down = np.zeros((1, len(self.core.units)), dtype=bool)
        return self.levels.solve(self.core.capacities(none_down), np.array(self.demand.goal))

    @cached_property
    def singles(self) -> Runs:
        """The best run with each unit down alone."""
        count = len(self.core.units)
        if not count:
            return self.intact.take(np.empty(0, dtype=np.intp))
        starts = self.intact.starts.take(np.zeros(count, dtype=np.intp))
        return self.levels.solve(self.core.capacities(np.eye(count, dtype=bool)), np.array(self.demand.goal), starts)

    def level(self, down: Flags, goal: Goal | None = None) -> Floats:
        """The level in each case, for that goal or else the study's."""
        levels = np.empty(len(down))
        for first in range(0, len(down), batch := self.levels.solver.batch):
            capacities = self.core.capacities(down[first : first + batch])
            starts = self.intact.starts.take(np.zeros(len(capacities), dtype=np.intp))
            runs = self.levels.solve(capacities, np.array(goal or self.demand.goal), starts, near=False)
            levels[first : first + batch] = runs.level
        return levels

    def payoff(self, level: Floats) -> Floats:
        """What those levels count for, at the study's own rates and penalty."""
        return self.demand.payoff(level, self.network.penalty_exponent)

    def runs_at_all(self, level: Floats) -> Floats:
        """1 where there is some production, else 0."""
        return (self.demand.payoff(level, 1.0) > 0).astype(float)

    def if_fails_alone(self) -> dict[int, float]:
        """q for each set of one unit that can fail (Eq. 4)."""
        intact = float(self.payoff(self.intact.level)[0])
        means = intact + self.outage_shares * (self.payoff(self.singles.level) - intact)
        return dict.fromkeys(self.network.failing, intact) | dict(zip(self.core.units, means.tolist(), strict=True))
