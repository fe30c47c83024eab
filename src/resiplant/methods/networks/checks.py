"""Checks of `networks` and its evidence against the files."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from resiplant.data.declaration import split_list
from resiplant.errors import ResiplantError
from resiplant.formats.xdsl.network import Network, Node
from resiplant.formats.xdsl.parser import parse_network
from resiplant.methods.functionality.evidence import (
    Observation,
    check_names,
    check_steps,
    check_timeless,
    observations_by_scenario,
)
from resiplant.methods.logic.rows import Row, rows_of
from resiplant.methods.record import Finding, Inputs
from resiplant.names import did_you_mean
from resiplant.problems import Severity

parsed = lru_cache(maxsize=4)(parse_network)  # variants share a file, and `run` follows `check`


def steps_of(row: Row, network: Network) -> int:
    """How many time slices to solve; 0 for a static network, or where nothing says."""
    return int(row["steps"] or network.steps or 0) if network.is_dynamic else 0


def check(inputs: Inputs) -> list[Finding]:
    """Every problem that shows without inference."""
    findings = list(check_names(inputs))
    observations = observations_by_scenario(inputs)
    scenarios = inputs["functionality"]["scenario"].tolist()
    for label, row in rows_of(inputs["networks"]):
        if row["file"] not in inputs.files:  # reported with the cell itself
            continue
        try:
            network = parsed(inputs.files[row["file"]], row["file"])
        except ResiplantError as error:
            findings.append(Finding("error", str(error), "networks", label, "file"))
            continue
        findings += [Finding(level, text, "networks", label, column) for level, column, text in _faults(row, network)]
        if row["network"] not in scenarios:  # otherwise nobody can tell whose the evidence is
            findings += _evidence_findings(observations[row["network"]], network, steps_of(row, network))
    return findings


def _unknown_node(name: str, network: Network) -> str:
    titled = [node.name for node in network.nodes.values() if node.title == name]
    cure = f" Use its id, '{titled[0]}'." if titled else did_you_mean(name, network.nodes) or " Use a node's id."
    return f"The network has no node '{name}'.{cure}"


def _unknown_state(state: str, node: Node) -> str:
    return f"Node '{node.name}' has no state '{state}'. Its states are: {', '.join(node.states[:20]) or 'none'}."


def _faults(row: Row, network: Network) -> Iterator[tuple[Severity, str, str]]:
    for warning in network.warnings:
        yield "warning", "file", warning
    if network.is_dynamic and not steps_of(row, network):
        yield "error", "steps", "The file does not say how many time slices it has. Fill `steps`."
    if not network.is_dynamic and row["steps"] is not None:
        yield "warning", "steps", "`steps` has no effect, since the network has no node in a temporal plate."
    high_states = split_list(row["high_states"])
    if row["node"] is None:
        if high_states:
            yield "error", "node", "`high_states` needs the `node` whose states they are."
    elif (node := network.nodes.get(row["node"])) is None:
        yield "error", "node", _unknown_node(row["node"], network)
    elif node.place != "plate":
        cure = "Name a node in the temporal plate, or leave `node` and `high_states` blank."
        yield "error", "node", f"Node '{node.name}' does not change over time, so it gives no curve. {cure}"
    elif not high_states:
        yield "error", "high_states", f"List the states of '{node.name}' that count as resilient."
    else:
        for state in high_states:
            if state not in node.states:
                yield "error", "high_states", _unknown_state(state, node)


def _evidence_findings(observations: Sequence[Observation], network: Network, steps: int) -> Iterator[Finding]:
    timed: list[Observation] = []
    timeless: list[Observation] = []
    for seen in observations:
        if (node := network.nodes.get(seen.node)) is None:
            yield seen.fault("node", _unknown_node(seen.node, network))
        elif not node.has_chances:
            yield seen.fault("node", f"'{seen.node}' is a {node.kind} node, which cannot be observed. Remove this row.")
        elif seen.state not in node.states:
            yield seen.fault("state", _unknown_state(seen.state, node))
        else:
            (timed if node.place == "plate" else timeless).append(seen)
    if steps:
        yield from check_steps(timed, range(steps))
    yield from check_timeless(timeless, "the node is not in a temporal plate")
