"""The cheapest designs of a synthesis problem.

A design is a set of units that all run when the set is run at least cost. One that only adds units to a cheaper design
counts if they lower its running cost.
"""

import heapq
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from resiplant.formats.pgraph.cost_model import CostModel, Limits, Operation, Units
from resiplant.formats.pgraph.problem import SynthesisProblem
from resiplant.methods.structural.network import Floats

_SAME_COST = 1e-7
_WIDENINGS = (1, 30, 1000, np.inf)
_PROGRAMMES_PER_DESIGN = 100


class Design(NamedTuple):
    """Its cost for the file's own period, and the scale of each of its units."""

    cost: float
    scales: dict[str, float]


def cheapest_designs(problem: SynthesisProblem, candidates: list[str], count: int) -> list[Design]:
    """Up to `count` designs from those units, cheapest first."""
    for name in candidates:
        if problem.units[name].fixed_cost < 0:
            raise problem.error(problem.units[name].line, f"'{name}' has a fixed cost below 0. Make it 0 or more.")
    if not candidates:
        return []
    model = CostModel(problem, candidates)
    if (floor := model.least_running_cost()) is None:
        return []
    found: dict[Units, Design] = {}
    # A ceiling on cost gives each unit a tight big-M. It is raised until enough designs lie under it.
    for widening in _WIDENINGS:
        ceiling = floor + widening * (model.fixed_costs.sum() + abs(floor) / 10 or 1)
        for cost, operation in _Search(problem, model, ceiling, _PROGRAMMES_PER_DESIGN * (count + 10)).designs():
            scales = {candidates[unit]: float(operation.scales[unit]) for unit in sorted(operation.running)}
            found.setdefault(operation.running, Design(cost, scales))
            if len(found) == count:
                return sorted(found.values(), key=lambda design: design.cost)
    return sorted(found.values(), key=lambda design: design.cost)


class _Search:
    """Best first through parts of the space of structures. A part is solved only once its bound is the lowest."""

    def __init__(self, problem: SynthesisProblem, model: CostModel, ceiling: float, max_programmes: int) -> None:
        self._problem, self._model, self._ceiling, self._programmes_left = problem, model, ceiling, max_programmes
        self._largest: Floats = model.largest_loads(ceiling)
        self._order = itertools.count()
        self._queue: list[tuple[float, bool, int, Limits, Operation | None]] = []
        self._add(-np.inf, Limits())

    def _add(self, cost: float, limits: Limits, operation: Operation | None = None) -> None:
        if cost <= self._ceiling:
            heapq.heappush(self._queue, (cost, operation is None, next(self._order), limits, operation))

    def designs(self) -> Iterator[tuple[float, Operation]]:
        """Each design under the ceiling, with its cost, in order."""
        while self._queue:
            cost, _, _, limits, operation = heapq.heappop(self._queue)
            if operation is None:
                self._solve(limits)
                continue
            units = limits.chosen | operation.running
            if units and units == operation.running:
                yield cost, operation
            # What is left either lacks one of these units, or has them all and runs for less.
            if units != limits.chosen:
                self._add(cost, limits._replace(not_all_of=(*limits.not_all_of, units)))
            cheaper = min(operation.running_cost, limits.max_running_cost) - _SAME_COST * (operation.turnover or 1)
            self._add(cost, limits._replace(chosen=units, max_running_cost=cheaper))

    def _solve(self, limits: Limits) -> None:
        self._programmes_left -= 1
        if self._programmes_left < 0:
            message = "the search for designs did not end. Give the units realistic upper bounds, or ask for fewer."
            raise self._problem.error(None, message)
        if (cheapest := self._model.cheapest(limits, self._largest)) is None:
            return
        bound, chosen, loads = cheapest
        operation = self._model.operate(chosen)
        if operation and (needed := limits.chosen | operation.running) != chosen:
            operation = self._model.operate(needed) or operation
        if operation and operation.running_cost <= limits.max_running_cost:
            fixed_cost = float(self._model.fixed_costs[sorted(limits.chosen | operation.running)].sum())
            if operation.running_cost + fixed_cost <= bound + _SAME_COST * (operation.turnover + fixed_cost):
                self._add(operation.running_cost + fixed_cost, limits, operation)
                return
        # The solver's tolerance let a unit run without being chosen, so decide on that unit outright.
        loads[sorted(chosen | limits.barred)] = 0
        if loads.max() > 0:
            leak = frozenset([int(loads.argmax())])
            self._add(bound, limits._replace(chosen=limits.chosen | leak))
            self._add(bound, limits._replace(barred=limits.barred | leak))
        elif operation:
            cost = operation.running_cost + self._model.fixed_costs[sorted(limits.chosen | operation.running)].sum()
            self._add(float(cost), limits, operation)
        else:
            self._split_around(bound, limits, chosen)

    def _split_around(self, bound: float, limits: Limits, infeasible: Units) -> None:
        """Leave out a set of units that met the bounds only within the solver's tolerance."""
        self._add(bound, limits._replace(not_all_of=(*limits.not_all_of, infeasible)))
        others = sorted(set(range(len(self._largest))) - infeasible - limits.barred)
        for place, unit in enumerate(others):
            self._add(bound, limits._replace(chosen=infeasible | {unit}, barred=limits.barred | set(others[:place])))
