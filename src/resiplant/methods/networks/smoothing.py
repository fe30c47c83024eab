"""Exact marginals layer by layer: filtered forward, and smoothed backward where there is evidence.

What passes between layers is a list of tables, not one joint table. So chains that are independent, or that share
only a static cause, cost no more together than apart. Every pass is planned, and its size checked, before any sum.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from resiplant.methods.networks.elimination import all_marginals, remaining_tables
from resiplant.methods.networks.planning import Plan, Scope, TooDenseError, plan_elimination
from resiplant.methods.networks.unrolling import Chances, Variable

MAX_PASS_ENTRIES = 2**27  # held in memory at once
MAX_TOTAL_ENTRIES = 2**32  # a few minutes


class _Pass(NamedTuple):
    """A plan, applied to the tables handed on from other layers followed by those of `members`."""

    plan: Plan
    members: list[int]
    variables: list[int]  # by the plan's own numbers

    @property
    def remaining(self) -> list[Scope]:
        scopes = (bucket.scope for bucket in self.plan.buckets if not bucket.sums)
        return [tuple(self.variables[number] for number in scope) for scope in scopes]


class Smoother:
    """Inference for one set of evidence, which gives the observed state by the variable's position."""

    def __init__(self, variables: Sequence[Variable], evidence: Mapping[int, int]) -> None:
        self._variables = variables
        self._sizes = [variable.chances.shape[-1] for variable in variables]
        self._known = {position: 0 for position, size in enumerate(self._sizes) if size == 1} | dict(evidence)
        self._layers = [list(group) for _, group in groupby(range(len(variables)), lambda at: variables[at].layer)]
        self._scopes = [
            tuple(each for each in (*variable.parents, position) if each not in self._known)
            for position, variable in enumerate(variables)
        ]
        # A table that leads to no evidence sums to 1, so it is left out wherever its own marginal is not asked for.
        self._informs = [position in evidence for position in range(len(variables))]
        self._carried = list(self._informs)
        self._last_child = [-1] * len(variables)
        for position in reversed(range(len(variables))):
            layer = variables[position].layer
            for parent in variables[position].parents:
                self._informs[parent] |= self._informs[position]
                self._carried[parent] |= self._carried[position] or variables[parent].layer < layer
                self._last_child[parent] = max(self._last_child[parent], position)
        self._plans: dict[object, Plan | str] = {}
        self._logs: dict[int, Chances] = {}
        self._entries = 0
        self.largest_table = 1
        self._backward = self._plan_backward()
        self._forward: list[tuple[list[_Pass], _Pass]] = []

    def log_likelihood(self) -> float:
        """The logarithm of the chance of the evidence: minus infinity where it is impossible."""
        return self._smooth()[0]

    def plan_marginals(self) -> None:
        """Plan the forward passes, without any arithmetic. Raises `TooDenseError`."""
        if self._forward:
            return
        past: list[Scope] = []
        for index, layer in enumerate(self._layers):
            future = self._backward[index + 1].remaining if index + 1 < len(self._layers) else []
            queries = self._plan_queries([*past, *future], layer, layer)
            carried = [position for position in layer if self._carried[position]]
            onward = self._plan(past, carried, lambda each, end=layer[-1]: self._last_child[each] > end)  # type: ignore[misc]
            self._forward.append((queries, onward))
            past = onward.remaining

    def marginals(self) -> list[Chances]:
        """Each variable's distribution given all the evidence, which must be possible."""
        self.plan_marginals()
        found = {position: np.eye(1, self._sizes[position], state)[0] for position, state in self._known.items()}
        past: list[Chances] = []
        for layer, (queries, onward), future in zip(self._layers, self._forward, self._smooth()[1], strict=True):
            for query in queries:
                marginals = all_marginals(query.plan, [*past, *future, *map(self._log_table, query.members)])
                found.update(
                    (query.variables[number], marginal)
                    for number, marginal in marginals.items()
                    if query.variables[number] >= layer[0]
                )
            past = self._hand_on(onward, past)[1]
        return [found[position] for position in range(len(self._variables))]

    def _plan_backward(self) -> list[_Pass]:
        passes = []
        future: list[Scope] = []
        held = 0
        for layer in reversed(self._layers):
            informing = [position for position in layer if self._informs[position]]
            passes.append(self._plan(future, informing, layer[0].__gt__))
            future = passes[-1].remaining
            held += sum(math.prod(self._sizes[each] for each in scope) for scope in future)
            if held > MAX_PASS_ENTRIES:
                raise TooDenseError(f"smoothing would hold over {MAX_PASS_ENTRIES:,} table entries in memory")
        return passes[::-1]

    def _plan_queries(self, handed: list[Scope], layer: list[int], targets: list[int]) -> list[_Pass]:
        """One pass for all targets where it fits; else one for each half, with only the tables that it needs."""
        needed = {*targets, *(position for position in layer if self._informs[position])}
        # What the later layers know is about variables that lead to evidence, so it adds no further need.
        for position in reversed(layer):
            if position in needed:
                needed.update(self._variables[position].parents)
        try:
            return [self._plan(handed, [position for position in layer if position in needed], lambda _: False)]
        except TooDenseError:
            if len(targets) == 1 or self._entries > MAX_TOTAL_ENTRIES:
                raise
        middle = len(targets) // 2
        return [
            *self._plan_queries(handed, layer, targets[middle:]),
            *self._plan_queries(handed, layer, targets[:middle]),
        ]

    def _plan(self, handed: list[Scope], members: list[int], keeps: Callable[[int], bool]) -> _Pass:
        """Variables are numbered as they appear, so that all steps of one shape share one plan."""
        numbers: dict[int, int] = {}
        scopes = tuple(
            tuple([numbers.setdefault(each, len(numbers)) for each in scope])
            for scope in (*handed, *(self._scopes[position] for position in members))
        )
        sizes = tuple(self._sizes[each] for each in numbers)
        keep = frozenset(number for each, number in numbers.items() if keeps(each))
        plan = self._plans.get((scopes, sizes, keep))
        if plan is None:
            try:
                plan = plan_elimination(scopes, dict(enumerate(sizes)), keep)
            except TooDenseError as error:
                plan = str(error)
            self._plans[scopes, sizes, keep] = plan
        if isinstance(plan, str):
            raise TooDenseError(plan)
        if plan.entries > MAX_PASS_ENTRIES:
            raise TooDenseError(
                f"it needs {plan.entries:,} table entries at once, and the limit is {MAX_PASS_ENTRIES:,}"
            )
        self._entries += plan.entries
        if self._entries > MAX_TOTAL_ENTRIES:
            raise TooDenseError(f"its tables come to more than the limit of {MAX_TOTAL_ENTRIES:,} entries in all")
        self.largest_table = max(self.largest_table, plan.largest)
        return _Pass(plan, members, list(numbers))

    def _log_table(self, position: int) -> Chances:
        """A variable's table, cut down to the known states."""
        variable = self._variables[position]
        table = self._logs.get(id(variable.chances))
        if table is None:
            with np.errstate(divide="ignore"):
                table = self._logs[id(variable.chances)] = np.log(variable.chances)
        if len(self._scopes[position]) == table.ndim:
            return table
        return table[tuple(self._known.get(each, slice(None)) for each in (*variable.parents, position))]

    def _hand_on(self, step: _Pass, handed: list[Chances]) -> tuple[float, list[Chances]]:
        """The tables that a pass leaves, each scaled to a peak of 1, and the logarithm of that scale."""
        tables = remaining_tables(step.plan, [*handed, *map(self._log_table, step.members)])
        peaks = [float(table.max()) for table in tables]
        if -math.inf in peaks:
            return -math.inf, tables
        return sum(peaks), [table - peak for table, peak in zip(tables, peaks, strict=True)]

    def _smooth(self) -> tuple[float, list[list[Chances]]]:
        """The log likelihood, and for each layer what the later evidence says."""
        total = 0.0
        futures: list[list[Chances]] = [[]]
        for step in reversed(self._backward):
            scale, tables = self._hand_on(step, futures[-1])
            total += scale
            futures.append(tables)
        return total, futures[-2::-1]
