"""Exact resilience: the level in each state of the core, summed over the failure sets that lead to that state."""

import contextlib
import math

import numpy as np

from resiplant.methods.structural.cases import Cases
from resiplant.methods.structural.distributions import DistributedSets, TooManyStatesError
from resiplant.methods.structural.figures import Figure, Figures
from resiplant.methods.structural.grid import level_grid
from resiplant.methods.structural.listed import ListedSets
from resiplant.methods.structural.network import Floats
from resiplant.methods.structural.outages import FailureSets, Outages, means_by_size, up_to_each_size, with_idle_units
from resiplant.methods.structural.sampling import sample_sweeps
from resiplant.methods.structural.sweeps import Demand, sweep_demands

_MOST_LISTED_UNITS = 20
# Under `mean` each row of the sweeps is a mixed-integer programme of its own, so they get less of the budget.
_MEAN_SWEEP_SHARE = 1 / 64


class ExactResilience:
    """Raises `TooManyStatesError` past the network's `max_exact_states`."""

    def __init__(self, cases: Cases) -> None:
        self._cases = cases
        self._outages = Outages.of(cases.network, cases.core.units)
        self._sets = _failure_sets(cases, self._outages)
        self._chances = self._sets.state_chances()
        self._level = level_grid(cases.levels, self._sets.supports, np.array([cases.demand.goal]))[0]
        self.resilience = self._mean(cases.demand, self._level)

    def _mean(self, demand: Demand, level: Floats) -> Figure:
        return Figure(float((self._chances * demand.payoff(level, self._cases.network.penalty_exponent)).sum()))

    def figures(self) -> Figures:
        """R with its profile, criticality and sweeps."""
        cases, failing = self._cases, len(self._cases.network.failing)
        payoff = cases.payoff(self._level)
        means = np.zeros(1)
        for slowest, duration in enumerate(self._outages.durations):
            means = with_idle_units(means, slowest)
            if duration:
                means += duration * means_by_size(self._sets.totals_by_size(payoff, slowest))
        running = means_by_size(self._sets.totals_by_size(cases.runs_at_all(self._level), len(cases.core.units)))
        profile, structural = (
            up_to_each_size(with_idle_units(by_size, failing), failing) for by_size in (means, running)
        )
        return Figures(
            self.resilience,
            [*map(Figure, profile[:-1]), self.resilience],
            [*map(Figure, structural)],
            {unit: Figure(mean) for unit, mean in self._sets.never_failing(payoff).items()},
            self._sweeps(),
        )

    def _sweeps(self) -> dict[tuple[str, float], Figure]:
        cases, demands = self._cases, sweep_demands(self._cases.core)
        if cases.core.takes_mean and len(self._level) > _MEAN_SWEEP_SHARE * cases.network.max_exact_states:
            return sample_sweeps(cases, demands, self.resilience)
        levels = {cases.demand.goal: self._level}
        if goals := sorted({demand.goal for demand in demands.values()} - levels.keys()):
            levels.update(zip(goals, level_grid(cases.levels, self._sets.supports, np.array(goals)), strict=True))
        return {row: self._mean(demand, levels[demand.goal]) for row, demand in demands.items()}


def _failure_sets(cases: Cases, outages: Outages) -> FailureSets:
    max_states, units = cases.network.max_exact_states, len(outages.units)
    if units > _MOST_LISTED_UNITS:
        with contextlib.suppress(TooManyStatesError):
            return DistributedSets(cases.core, outages, max_states)
    if units <= _MOST_LISTED_UNITS or 2**units <= max_states:
        listed = ListedSets(cases.core, outages)
        if math.prod(map(len, listed.supports)) <= max_states:
            return listed
    raise TooManyStatesError
