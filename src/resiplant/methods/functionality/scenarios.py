"""A plant's scenarios, read from its rows and checked."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from resiplant.data.declaration import split_list
from resiplant.data.tables.functionality import TRANSITION_NAMES
from resiplant.methods.functionality.evidence import (
    Observation,
    check_names,
    check_steps,
    check_timeless,
    observations_by_scenario,
)
from resiplant.methods.logic.checks import node_names, unknown_node
from resiplant.methods.logic.model import check_model
from resiplant.methods.logic.rows import Row, rows_of
from resiplant.methods.record import Finding, Inputs
from resiplant.names import did_you_mean

NODE_STATES = ("working", "failed")


class Transition(NamedTuple):
    """A move's chance per step, for each state of the nodes that it depends on."""

    depends_on: tuple[str, ...]
    probabilities: tuple[float, ...]


_NO_RELAPSE = Transition((), (0.0,))


@dataclass(frozen=True)
class Scenario:
    """One row of `functionality`, with its transitions and evidence."""

    name: str
    transitions: tuple[Transition, ...]  # in the order of `TRANSITION_NAMES`
    steps: int = 100
    step_h: float = 1.0
    fixed: bool = False
    observations: tuple[Observation, ...] = ()

    @property
    def every_step(self) -> range:
        """Step n is the move from time n − 1 to n."""
        return range(1, self.steps + 1)


def _transition(row: Row) -> Transition:
    return Transition(tuple(split_list(row["depends_on"])), tuple(map(float, split_list(row["probabilities"]))))


def _observations(inputs: Inputs, names: Collection[str]) -> dict[str, tuple[Observation, ...]]:
    found = observations_by_scenario(inputs)
    return {name: tuple(seen._replace(state=seen.state.casefold()) for seen in found[name]) for name in names}


def read_scenarios(inputs: Inputs) -> list[Scenario]:
    """The scenarios of a plant in which `check` found no error."""
    rows = {row["scenario"]: row for _, row in rows_of(inputs["functionality"])}
    transitions = {(row["scenario"], row["transition"]): _transition(row) for _, row in rows_of(inputs["transitions"])}
    transitions = {(name, "relapse"): _NO_RELAPSE for name in rows} | transitions
    observations = _observations(inputs, rows)
    return [
        Scenario(
            name,
            tuple(transitions[name, move] for move in TRANSITION_NAMES),
            int(row["steps"]),
            row["step_h"],
            row["factors"] == "fixed",
            observations[name],
        )
        for name, row in rows.items()
    ]


def check(inputs: Inputs) -> list[Finding]:
    """Every problem that shows without solving the model."""
    scenarios = {row["scenario"]: (label, row) for label, row in rows_of(inputs["functionality"]) if row["scenario"]}
    nodes = node_names(inputs)
    findings = [*(check_model(inputs) if scenarios else ()), *check_names(inputs)]
    moves = set()
    for label, row in rows_of(inputs["transitions"]):
        moves.add((row["scenario"], row["transition"]))
        faults = _transition_faults(row, scenarios, nodes)
        findings += [Finding("error", message, "transitions", label, column) for column, message in faults]
    observations = _observations(inputs, scenarios)
    for name, (label, row) in scenarios.items():
        missing = [f"`{move}`" for move in TRANSITION_NAMES if (name, move) not in moves]
        if missing == ["`relapse`"] and (name, None) not in moves:
            message = f"Scenario '{name}' has no `relapse`, so a restored unit is assumed never to degrade again."
            cure = "Add it to `transitions`, with a chance of 0 if that is so."
            findings.append(Finding("warning", f"{message} {cure}", "functionality", label, "scenario"))
        elif missing and (name, None) not in moves:
            message = f"Scenario '{name}' has no row in `transitions` for {', '.join(missing)}."
            cure = "Add each, with a chance of 0 if that move never happens."
            findings.append(Finding("error", f"{message} {cure}", "functionality", label, "scenario"))
        findings += _evidence_findings(observations[name], row, nodes)
    return findings


def _transition_faults(row: Row, scenarios: Collection[str], nodes: Collection[str]) -> Iterator[tuple[str, str]]:
    if row["scenario"] is not None and row["scenario"] not in scenarios:
        cure = did_you_mean(row["scenario"], scenarios) or " Add a row for it there."
        yield "scenario", f"'{row['scenario']}' is no scenario in `functionality`.{cure}"
    depends_on, probabilities = _transition(row)
    for node, count in Counter(depends_on).items():
        if node not in nodes:
            yield "depends_on", unknown_node(node, nodes)
        if count > 1:
            yield "depends_on", f"'{node}' is listed more than once. List it once, or fix the name."
    if probabilities and len(probabilities) != 2 ** len(depends_on):
        move, names = f"`{row['transition'] or 'The transition'}`", ", ".join(f"'{node}'" for node in depends_on)
        amount = 2 ** len(depends_on) if len(depends_on) <= 30 else f"2^{len(depends_on)}"
        if depends_on:
            need = f"depends on {names}, so it needs {amount} `probabilities`, from all working to all failed"
        else:
            need = "depends on no node, so it needs 1 number in `probabilities`"
        yield "probabilities", f"{move} {need}. It has {len(probabilities)}."


def _evidence_findings(observations: tuple[Observation, ...], row: Row, nodes: Collection[str]) -> Iterator[Finding]:
    for seen in observations:
        if seen.node not in nodes:
            yield seen.fault("node", unknown_node(seen.node, nodes))
        if seen.state not in NODE_STATES:
            yield seen.fault("state", f"'{seen.node}' cannot be '{seen.state}'. Write `failed` or `working`.")
    readable = [seen for seen in observations if seen.state in NODE_STATES]
    if every := range(1, int(row["steps"] or 0) + 1):
        if row["factors"] == "fixed":
            yield from check_timeless(readable, "the scenario's factors are `fixed`", every)
        else:
            yield from check_steps(readable, every)
