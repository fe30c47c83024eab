"""The record of the networks method."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from resiplant.data.declaration import split_list
from resiplant.data.tables.functionality import CURVES, FIGURES, MARGINALS
from resiplant.errors import MethodLimitError
from resiplant.formats.xdsl.network import Network
from resiplant.methods.functionality.curves import curve_tables, stacked
from resiplant.methods.functionality.evidence import Observation, impossible, observations_by_scenario
from resiplant.methods.logic.rows import Row, rows_of
from resiplant.methods.networks.checks import check, parsed, steps_of
from resiplant.methods.networks.inference import ImpossibleEvidenceError, exact_marginals
from resiplant.methods.networks.planning import TooDenseError
from resiplant.methods.networks.unrolling import Chances, Copy, unroll
from resiplant.methods.record import Finding, Inputs, Method, Output, Score

_NAMES_SHOWN = 12


@dataclass
class _Results:
    marginals: list[dict] = field(default_factory=list)
    curves: list[tuple[dict, dict]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    incomplete: list[str] = field(default_factory=list)  # networks with a chance node that got no value


def _copies(network: Network, name: str, steps: range) -> list[Copy]:
    return [(name, step) for step in steps] if network.nodes[name].place == "plate" else [(name, None)]


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more


def _no_value(copy: Copy) -> str:
    when = "" if copy[1] is None else f" in step {copy[1]}"
    return f"Node '{copy[0]}' has no value{when}, since it is or lies below a decision or another unsolved node."


def _solve(
    name: str, network: Network, every: range, observations: Sequence[Observation]
) -> dict[Copy, Chances] | list[Finding]:
    """The marginal of each copy that has a value, or the errors in the evidence."""
    variables, positions = unroll(network, len(every))
    observed, faults = [], []
    for seen in observations:
        copies = _copies(network, seen.node, seen.steps(every))
        if lost := [copy for copy in copies if copy not in positions]:
            faults.append(seen.fault("node", f"{_no_value(lost[0])} Remove this evidence, or end it sooner."))
        else:
            state = network.nodes[seen.node].states.index(seen.state)
            observed.append({positions[copy]: state for copy in copies})
    if faults:
        return faults
    try:
        marginals = exact_marginals(variables, observed)
    except ImpossibleEvidenceError as error:
        return [impossible(observations[error.index], observations[: error.index], f"in network '{name}'")]
    except TooDenseError as error:
        over = f", over {len(every):,} steps" if every else ""
        raise MethodLimitError(
            f"Network '{name}' ({len(network.nodes):,} nodes and {network.arcs:,} arcs{over}) is too dense for exact "
            f"inference: {error}. Remove arcs or merge states."
        ) from None
    return {copy: marginals[position] for copy, position in positions.items()}


def _marginal_columns(name: str, network: Network, marginals: dict[Copy, Chances]) -> dict:
    counts = [len(chances) for chances in marginals.values()]
    return {
        "network": np.full(sum(counts), name, dtype=object),
        "node": np.repeat(np.array([node for node, _ in marginals], dtype=object), counts),
        "state": np.array([state for node, _ in marginals for state in network.nodes[node].states], dtype=object),
        "step": np.repeat(np.array([step for _, step in marginals], dtype=float), counts),
        "probability": np.concatenate(list(marginals.values())).clip(0, 1),
    }


def _add_network(results: _Results, label: int, row: Row, network: Network, observations: list[Observation]) -> None:
    name, every = row["network"], range(steps_of(row, network))
    marginals = _solve(name, network, every, observations)
    if isinstance(marginals, list):
        results.findings += marginals
        return
    if marginals:
        results.marginals.append(_marginal_columns(name, network, marginals))

    lost = {}
    for node in network.nodes:
        if copy := next((copy for copy in _copies(network, node, every) if copy not in marginals), None):
            lost[node] = copy
    if lost:
        unsolved = [f"'{node}' ({network.nodes[node].kind})" for node in lost if not network.nodes[node].has_chances]
        below = [
            f"'{node}' from step {step}" if step else f"'{node}'"
            for node, step in lost.values()
            if network.nodes[node].has_chances
        ]
        message = (
            f"Only table, deterministic and noisy-MAX nodes are solved, so no value is given for {_listed(unsolved)}"
        )
        message += f", nor for the nodes below them: {_listed(below)}." if below else "."
        results.findings.append(Finding("warning", message, "networks", label, "file"))
        if below or not marginals:
            results.incomplete.append(f"'{name}'")

    if row["node"] in lost:
        message = f"{_no_value(lost[row['node']])} Take the curve from another node."
        results.findings.append(Finding("error", message, "networks", label, "node"))
    elif row["node"] is not None:
        states = network.nodes[row["node"]].states
        chances = np.array([marginals[row["node"], step] for step in every])
        resilience = chances[:, np.isin(states, split_list(row["high_states"]))].sum(axis=1)
        is_four_state = [state.upper() for state in states] == ["S1", "S2", "S3", "S4"]
        results.curves.append(curve_tables(name, row["step_h"], resilience, chances if is_four_state else None))


def run(inputs: Inputs) -> Output:
    """Each network's marginals, and its curve where it names a node."""
    results = _Results()
    observations = observations_by_scenario(inputs)
    for label, row in rows_of(inputs["networks"]):
        _add_network(results, label, row, parsed(inputs.files[row["file"]], row["file"]), observations[row["network"]])
    tables = {
        "network_marginals": stacked(results.marginals),
        "functionality": stacked(figures for figures, _ in results.curves),
        "functionality_curves": stacked(points for _, points in results.curves),
    }
    if results.incomplete:
        reason = f"In {_listed(results.incomplete)}, nodes below a decision or another unsolved node have no value."
        return Output(tables, "partial", reason, results.findings)
    return Output(tables, findings=results.findings)


METHOD = Method(
    name="networks",
    title="Bayesian networks",
    triggers=("networks",),
    reads=("networks", "evidence", "functionality"),
    names_only=("functionality",),
    settings=(),
    results=(MARGINALS, FIGURES, CURVES),
    check=check,
    run=run,
    section="networks/section.js",
    scores=(Score("lowest_functionality", "functionality", "minimum"),),
    libraries=("pgmpy", "lxml"),
    expected_seconds=lambda inputs: 0.5 * len(inputs["networks"]),
)
