"""Exact curves for one scenario: its own, and those with each node failed."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, pairwise, repeat
from typing import NamedTuple

import numpy as np

from resiplant.errors import MethodLimitError
from resiplant.methods.functionality.curves import Floats, curve_figures, follow
from resiplant.methods.functionality.evidence import Observation, impossible
from resiplant.methods.functionality.scenarios import Scenario
from resiplant.methods.logic.model import LogicModel
from resiplant.methods.record import Finding

MAX_JOINT_NODES = 16
_BATCH_ENTRIES = 2**23  # sensitivity takes nodes in batches, so that no array grows past this


class _Stretch(NamedTuple):
    """Consecutive steps with the same evidence."""

    steps: range
    observations: tuple[Observation, ...]

    @property
    def given(self) -> dict[str, bool]:
        return _given(self.observations)


def _given(observations: Sequence[Observation]) -> dict[str, bool]:
    return {seen.node: seen.state == "failed" for seen in observations}


def _stretches(scenario: Scenario) -> list[_Stretch]:
    every = scenario.every_step
    if scenario.fixed:
        return [_Stretch(every, scenario.observations)]
    starting: dict[int, list[Observation]] = {every.start: [], every.stop: []}
    for seen in scenario.observations:
        starting.setdefault(seen.steps(every).start, []).append(seen)
        starting.setdefault(seen.steps(every).stop, [])
    stretches: list[_Stretch] = []
    active: list[Observation] = []
    for start, stop in pairwise(sorted(starting)):
        active = [seen for seen in (*active, *starting[start]) if start in seen.steps(every)]
        stretches.append(_Stretch(range(start, stop), tuple(active)))
    return stretches


def impossible_evidence(model: LogicModel, scenario: Scenario) -> list[Finding]:
    """An error for each observation that the model rules out, given those before it."""
    findings: dict[Observation, Finding] = {}
    for steps, seen in _stretches(scenario):

        def has_no_chance(index: int, seen: tuple[Observation, ...] = seen) -> bool:
            return not model.joint([], _given(seen[: index + 1]))[0] > 0

        if seen and has_no_chance(len(seen) - 1):
            index = bisect_left(range(len(seen)), True, key=has_no_chance)
            others = seen[:index] if model.joint([], _given([seen[index]]))[0] > 0 else ()
            where = (
                f"in scenario '{scenario.name}'" if scenario.fixed else f"in step {steps.start} of '{scenario.name}'"
            )
            findings.setdefault(seen[index], impossible(seen[index], others, where))
    return list(findings.values())


def scenario_states(model: LogicModel, scenario: Scenario) -> Floats:
    """The chances of S1 to S4 at each time from 0. The evidence must be possible."""
    return np.array(list(_states(model, scenario, None)))[:, :, 0]


def sensitivity(model: LogicModel, scenario: Scenario) -> Iterator[dict[str, np.ndarray]]:
    """Columns of `sensitivity`, for a batch of nodes at a time."""
    widest = max(map(len, _joint_nodes(scenario)))
    size = max(_BATCH_ENTRIES // max(4 * scenario.steps, 2**widest), 1)
    for start in range(0, len(model.nodes), size):
        nodes = model.nodes[start : start + size]
        curves = np.array([states[0] + states[3] for states in _states(model, scenario, nodes)]).T
        can_fail = ~np.isnan(curves[:, -1])
        figures = curve_figures(curves.clip(0, 1), scenario.step_h)
        yield {
            "scenario": np.full(len(nodes), scenario.name, dtype=object),
            "node": np.array(nodes, dtype=object),
            **{name: np.where(can_fail, values, np.nan) for name, values in figures.items()},
            "can_fail": can_fail,
        }


def _joint_nodes(scenario: Scenario) -> list[tuple[str, ...]]:
    """The sets of nodes whose joint chances matter. Only one move is open in a step, so fresh draws need no more."""
    groups = [move.depends_on for move in scenario.transitions]
    if scenario.fixed:
        groups = [tuple(dict.fromkeys(chain(*groups)))]
    if (count := max(map(len, groups))) > MAX_JOINT_NODES:
        what = "its transitions together depend" if scenario.fixed else "one transition depends"
        raise MethodLimitError(
            f"In scenario '{scenario.name}', {what} on {count} nodes, and the limit is {MAX_JOINT_NODES}. "
            "Join some of them in a gate."
        )
    return groups


def _conditional(
    model: LogicModel, nodes: Sequence[str], given: Mapping[str, bool], failed: Sequence[str] | None
) -> Floats:
    """P(states of `nodes` | evidence): one row, or one for each node of `failed`. NaN where that one cannot fail."""
    if failed is None:
        joint = model.joint(nodes, given)[None]
    else:
        joint = np.array(model.joint_if_failed(nodes, given, failed))
        for row, name in enumerate(failed):
            if given.get(name) is False:  # failing it replaces its own evidence
                joint[row] = model.joint(nodes, {**given, name: True})
    with np.errstate(invalid="ignore"):
        return joint / joint.sum(axis=1, keepdims=True)


def _states(model: LogicModel, scenario: Scenario, failed: Sequence[str] | None) -> Iterator[Floats]:
    """At each time, the four states by the rows of `_conditional`."""
    groups, stretches = _joint_nodes(scenario), _stretches(scenario)
    if scenario.fixed:
        return _mixture(scenario, groups[0], _conditional(model, groups[0], stretches[0].given, failed))
    known: dict[frozenset[tuple[str, bool]], Floats] = {}

    def move_chances(given: dict[str, bool]) -> Floats:
        if (key := frozenset(given.items())) not in known:
            known[key] = np.array(
                [
                    (_conditional(model, move.depends_on, given, failed) * move.probabilities).sum(axis=1)
                    for move in scenario.transitions
                ]
            ).clip(0, 1)
        return known[key]

    each_step = chain.from_iterable(repeat(move_chances(each.given), len(each.steps)) for each in stretches)
    return follow(each_step, (4, 1 if failed is None else len(failed)))


def _mixture(scenario: Scenario, nodes: Sequence[str], weights: Floats) -> Iterator[Floats]:
    """Nodes drawn once give one chain for each of their joint states."""
    joint_states = np.flatnonzero((weights > 0).any(axis=0))
    chances = np.empty((4, len(joint_states)))
    for row, move in enumerate(scenario.transitions):
        entry = np.zeros_like(joint_states)
        for node in move.depends_on:
            entry = 2 * entry + (joint_states >> (len(nodes) - 1 - nodes.index(node)) & 1)
        chances[row] = np.take(move.probabilities, entry)
    impossible_rows = np.where(np.isnan(weights[:, 0]), np.nan, 0)
    weights = np.ascontiguousarray(weights[:, joint_states])
    for states in follow(repeat(chances, scenario.steps), chances.shape):
        # Not a matrix product, whose last digits can depend on the number of threads.
        yield np.einsum("sc,rc->sr", states, weights) + impossible_rows
