"""The costs and constraints of a synthesis problem, as programmes for HiGHS."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from resiplant.formats.pgraph.problem import SynthesisProblem
from resiplant.methods.structural.highs import new_model
from resiplant.methods.structural.network import Floats
from resiplant.methods.structural.programme import balancing_scales

Units = frozenset[int]
_IDLE = 1e-12  # beside the busiest unit, once scaled
_MIP_OPTIONS = {
    "mip_rel_gap": 1e-9,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    "mip_max_nodes": 200_000,
    # On these models, plain branching is about three times as fast.
    "mip_allow_restart": False,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}


class Operation(NamedTuple):
    """The cheapest way to run a set of chosen units."""

    running_cost: float  # all but the fixed costs
    turnover: float  # the sum of the sizes of its terms
    scales: Floats
    running: Units


class Limits(NamedTuple):
    """A part of the space of structures."""

    chosen: Units = frozenset()
    barred: Units = frozenset()
    not_all_of: tuple[Units, ...] = ()
    max_running_cost: float = np.inf


class CostModel:
    """Units are numbered as in `names`."""

    def __init__(self, problem: SynthesisProblem, names: list[str]) -> None:
        self._problem = problem
        units, materials = [problem.units[name] for name in names], list(problem.materials.values())
        rows = {name: row for row, name in enumerate(problem.materials)}
        rates = np.zeros((len(rows), len(units)))
        for column, unit in enumerate(units):
            rates[[rows[name] for name in unit.rates], column] = list(unit.rates.values())
        is_raw = np.array([material.kind == "raw" for material in materials])
        lower, upper, prices = np.array([(m.lower, m.upper, m.price) for m in materials]).T
        row_scales, scales = balancing_scales(np.column_stack([rates, lower if lower.any() else upper]))
        self._scales = scales[:-1]
        # A raw material's row is the amount bought.
        self._amounts = sparse.csr_array(rates * (row_scales * np.where(is_raw, -1, 1))[:, None] * self._scales)
        self._least, self._most = lower * row_scales * ~is_raw, upper * row_scales
        # The lower bound of a raw material counts only if a chosen unit takes it.
        self._purchases = [
            (row, unit, lower[row] * row_scales[row])
            for row, unit in np.argwhere((rates < 0) & (is_raw & (lower > 0))[:, None]).tolist()
        ]
        self._smallest, self._largest = np.array([(unit.lower, unit.upper) for unit in units]).T / self._scales
        self._costs = (np.array([unit.proportional_cost for unit in units]) - prices @ rates) * self._scales
        self._money = float(np.median(np.abs(self._costs[self._costs != 0]))) if self._costs.any() else 1.0
        self.fixed_costs = np.array([unit.fixed_cost for unit in units])
        position = {name: unit for unit, name in enumerate(names)}
        self._exclusions = [
            [position[name] for name in members if name in position] for members in problem.exclusions.values()
        ]

    def _linear(self, smallest: Floats, largest: Floats, least: Floats) -> Any:
        model = new_model(self._amounts, self._costs / self._money, (smallest, largest), (least, self._most))
        model.setOptionValue("primal_feasibility_tolerance", 1e-9)
        return model

    def _solved(self, model: Any) -> bool:
        from highspy import HighsModelStatus as Status

        model.run()
        status = model.getModelStatus()
        if status not in (Status.kOptimal, Status.kInfeasible, Status.kUnboundedOrInfeasible):
            raise self._problem.error(
                None,
                f"the solver gave up on the designs ({model.modelStatusToString(status)}). Give the units realistic "
                "upper bounds, ask for fewer designs, or leave out --designs.",
            )
        return status == Status.kOptimal

    def operate(self, chosen: Units) -> Operation | None:
        """The cheapest way to run those units, or None if they cannot meet the bounds."""
        is_chosen = np.isin(np.arange(len(self._costs)), list(chosen))
        least = self._least.copy()
        for row, unit, amount in self._purchases:
            least[row] = amount if unit in chosen else least[row]
        model = self._linear(self._smallest * is_chosen, self._largest * is_chosen, least)
        if not self._solved(model):
            return None
        loads = np.array(model.getSolution().col_value)
        loads[loads <= _IDLE * loads.max()] = 0
        running = frozenset(np.flatnonzero(loads).tolist())
        return Operation(float(self._costs @ loads), float(np.abs(self._costs) @ loads), loads * self._scales, running)

    def least_running_cost(self) -> float | None:
        """What no structure runs for less than, or None if none can meet the bounds."""
        model = self._linear(np.zeros(len(self._costs)), self._largest, self._least)
        return model.getObjectiveValue() * self._money if self._solved(model) else None

    def largest_loads(self, max_running_cost: float) -> Floats:
        """The most that each unit can run at within that cost. A file's own bounds are too loose for a big-M."""
        from highspy import HighsModelStatus

        count = len(self._costs)
        everything = np.arange(count, dtype=np.int32)
        model = self._linear(np.zeros(count), self._largest, self._least)
        model.addRow(-np.inf, max_running_cost / self._money, count, everything, self._costs / self._money)
        model.setOptionValue("simplex_strategy", 4)  # primal, as only the objective changes
        largest = self._largest.copy()
        for unit in range(count):
            model.changeColsCost(count, everything, -1.0 * (everything == unit))
            model.run()
            if model.getModelStatus() == HighsModelStatus.kOptimal:
                largest[unit] = min(largest[unit], max(-model.getObjectiveValue(), 0) * 1.001 + 1e-6)
        return largest

    def cheapest(self, limits: Limits, largest: Floats) -> tuple[float, Units, Floats] | None:
        """The least cost within the limits, the units chosen for it, and each unit's load."""
        count = len(self._costs)
        identity = sparse.eye_array(count)
        sets = [*self._exclusions, *map(sorted, limits.not_all_of)]
        members = sparse.lil_array((len(sets), count))
        for row, units in enumerate(sets):
            members[row, units] = 1
        most_members = [1.0] * len(self._exclusions) + [len(units) - 1.0 for units in limits.not_all_of]
        bought, due = (
            self._amounts[[row for row, _, _ in self._purchases]],
            sparse.lil_array((len(self._purchases), count)),
        )
        for row, (_, unit, amount) in enumerate(self._purchases):
            due[row, unit] = -amount
        # Each is a block for the loads, a block for the choices, and the bounds of their rows.
        constraints: list[tuple[Any, Any, Any, Any]] = [
            (self._amounts, None, self._least, self._most),
            (identity, -sparse.diags_array(largest), -np.inf, 0),
            (identity, -sparse.diags_array(self._smallest), 0, np.inf),
            (bought, due, 0, np.inf),
            (None, members, -np.inf, most_members),
            (sparse.csr_array(self._costs[None] / self._money), None, -np.inf, limits.max_running_cost / self._money),
        ]
        heights = [(choices if loads is None else loads).shape[0] for loads, choices, _, _ in constraints]
        least, most = (
            np.concatenate(
                [np.broadcast_to(rows[end], height) for rows, height in zip(constraints, heights, strict=True)]
            )
            for end in (2, 3)
        )
        must, may = np.isin(np.arange(count), list(limits.chosen)), ~np.isin(np.arange(count), list(limits.barred))
        model = new_model(
            sparse.block_array([[loads, choices] for loads, choices, _, _ in constraints]),
            np.concatenate([self._costs, self.fixed_costs]) / self._money,
            (np.concatenate([np.zeros(count), must]), np.concatenate([largest * may, may])),
            (least, most),
        )
        model.changeColsIntegrality(count, np.arange(count, 2 * count, dtype=np.int32), np.ones(count, dtype=np.uint8))
        for option, value in _MIP_OPTIONS.items():
            model.setOptionValue(option, value)
        if not self._solved(model):
            return None
        loads, choices = np.split(np.array(model.getSolution().col_value), 2)
        return model.getObjectiveValue() * self._money, frozenset(np.flatnonzero(choices > 0.5).tolist()), loads
