"""The `plans` table of one plant."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from resiplant.methods.logic.rows import Row
from resiplant.methods.plans.measures import Measure, as_typed, copies_with, exclusions, names_in
from resiplant.methods.plans.search import Search
from resiplant.methods.record import CellChange, Choice, Finding
from resiplant.methods.what_if.changes import Change
from resiplant.methods.what_if.plant import Plant
from resiplant.methods.what_if.running import errors_among
from resiplant.study.batch import quoted
from resiplant.study.headers import REMOVED

_SETS_SEARCHED = 4096
_QUICK_SETS_SEARCHED = 32_768


def before_and_after(before: np.ndarray, after: np.ndarray) -> dict[str, float]:
    """Two scores and their intervals, under the names of their columns."""
    return {
        f"{when}{end}": float(value)
        for when, estimate in (("before", before), ("after", after))
        for end, value in zip(("", "_low", "_high"), estimate, strict=True)
    }


class Planning:
    """The choice among those of a plant's measures that it can afford, and that could move the objective."""

    def __init__(self, plant: Plant, measures: Sequence[Measure], objective: str, budget: float) -> None:
        self._plant, self._objective = plant, objective
        self._budget = None if math.isnan(budget) else as_typed(budget)
        self._measures = [measure for measure in measures if self._is_candidate(measure)]
        self._estimates: dict[int, np.ndarray] = {}
        self._passed_over: dict[int, str] = {}  # sets that have no score, and why
        costs = [measure.cost or Fraction() for measure in self._measures]
        self._parts = math.lcm(*(cost.denominator for cost in costs))  # of the unit of money, to make costs whole
        most = sum(costs) if self._budget is None else min(self._budget, sum(costs, Fraction()))
        choice = Choice(
            changes=[[self._described(change) for change in measure.changes] for measure in self._measures],
            costs=[int(cost * self._parts) for cost in costs],
            budget=int(most * self._parts),
            excludes=exclusions(self._measures),
            scores=self._scores,
        )
        self._search = Search(choice, _QUICK_SETS_SEARCHED if plant.is_quick(objective) else _SETS_SEARCHED)

    def rows(self) -> list[Row]:
        """The best set at each budget where it changes, then at the plant's own. None where no set has a score."""
        (method, _), *others = self._plant.sources(self._objective)
        planner = None if others else method.planner
        exact = (
            planner is not None and self._search.follow(planner) and not self._is_estimated()
        ) or self._search.run()
        rows: list[Row] = [
            {
                "objective": self._objective,
                "budget": self._search.cost(chosen) / self._parts,
                "measures": names_in(chosen, self._measures),
                "cost": self._search.cost(chosen) / self._parts,
                "exact": exact,
                "chosen": False,
                **before_and_after(self._plant.standing(self._objective), self._estimates[chosen]),
            }
            for chosen in self._valid_curve()
        ]
        if rows and self._budget is not None and float(self._budget) > rows[-1]["budget"]:
            rows.append({**rows[-1], "budget": float(self._budget)})
        if rows:
            rows[-1]["chosen"] = True
        return rows

    def warnings(self) -> list[Finding]:
        """The smallest of the sets that had to be passed over, which others only add to."""
        unknown_anyway = math.isnan(self._plant.standing(self._objective)[0])
        reasons = {each: why for each, why in self._passed_over.items() if each and (why or not unknown_anyway)}
        smallest: list[int] = []
        for chosen in sorted(reasons, key=lambda each: (each.bit_count(), each)):
            if not any(chosen & other == other for other in smallest):
                smallest.append(chosen)
        return [self._warning(chosen, reasons[chosen]) for chosen in smallest[: len(self._measures)]]

    def _warning(self, chosen: int, why: str) -> Finding:
        members = [measure for number, measure in enumerate(self._measures) if chosen >> number & 1]
        names = " and ".join(quoted(measure.name) for measure in members)
        unknown = f"With {names}, `{self._objective}` has no value, so plans pass that over. Assess it as a variant."
        return members[0].finding(f"{names} cannot go together, so no plan is that. {why}" if why else unknown, "value")

    def _is_estimated(self) -> bool:
        """Sampling noise would break what a planner relies on."""
        return any(low < high for _, low, high in self._estimates.values())

    def _described(self, change: Change) -> CellChange:
        cell = change.cell
        before = False if cell.column == REMOVED.name else self._plant.cells.present(cell)[0]
        after = cell.declared.default if change.value is None else change.value
        return CellChange(cell.table, cell.key, cell.column, before, after)

    def _is_candidate(self, measure: Measure) -> bool:
        affordable = measure.cost is not None and (self._budget is None or measure.cost <= self._budget)
        in_place = all(
            change.cell.column != REMOVED.name
            and not change.cell.merges_rows
            and set(self._plant.cells.present(change.cell)) == {change.value}
            and all(set(self._plant.cells.present(change.cell, other)) == {None} for other in change.cell.alternatives)
            for change in measure.changes
        )
        return affordable and not in_place and self._plant.bears_on(self._objective, measure.cells)

    def _scores(self, sets: Sequence[int]) -> list[float]:
        scores = self._plant.scores(self._objective, copies_with(self._measures, sets))
        self._estimates.update(zip(sets, scores.estimates, strict=True))
        for copy in np.flatnonzero(np.isnan(scores.values)).tolist():
            self._passed_over[sets[copy]] = next((error.message for error in scores.errors(copy)), "")
        return scores.values.tolist()

    def _valid_curve(self) -> list[int]:
        """The curve, once the methods that do not give the objective have checked each set on it too."""
        checked = {0}
        while fresh := [chosen for chosen in self._search.curve() if chosen not in checked]:
            checked.update(fresh)
            for copy, findings in self._plant.check(copies_with(self._measures, fresh), self._objective).items():
                for error in errors_among(findings)[:1]:
                    self._search.scores[fresh[copy]] = math.nan
                    self._passed_over[fresh[copy]] = error.message
        return self._search.curve()
