"""A scenario's four-state model as an ordinary dynamic Bayesian network, for other tools to check."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from resiplant.data.tables.functionality import TRANSITION_NAMES
from resiplant.formats.xdsl.network import (
    EVIDENCE_NOTE,
    HIGH_STATES_NOTE,
    STEP_NOTE,
    ChanceTable,
    Network,
    Node,
    Parent,
    Place,
)
from resiplant.methods.functionality.curves import Floats
from resiplant.methods.functionality.evidence import Observation
from resiplant.methods.functionality.scenarios import NODE_STATES, Scenario
from resiplant.methods.logic.gates import Gate, inputs_first
from resiplant.methods.logic.model import LogicModel

STATE_NODE = "state"
_MAX_INPUTS = 8  # a wider gate is split, since its table doubles with each input


@dataclass(frozen=True)
class FourStateNetwork:
    """The network, and the evidence in its own ids. Slice n holds time n, and the draws that led to it."""

    network: Network
    observations: tuple[Observation, ...]
    ids: dict[str, str]  # by the name of each event and gate


def as_network(model: LogicModel, scenario: Scenario, name: str) -> FourStateNetwork:
    """Every event and gate, a yes/no node for each move, and the node `state`."""
    builder = _Builder("static" if scenario.fixed else "plate")
    # Names that are already good ids go first, so that they keep them.
    ids = {node: builder.new_id(node) for node in sorted(model.nodes, key=lambda node: _identifier(node) != node)}
    for event, chance in model.events.items():
        builder.add(ids[event], (), np.array(chance), event)
    for gate in inputs_first({gate: each.inputs for gate, each in model.gates.items()})[0]:
        inputs = tuple(ids[node] for node in model.gates[gate].inputs)
        builder.add_gate(ids[gate], replace(model.gates[gate], inputs=inputs), gate)

    nodes = builder.nodes
    for move, (depends_on, probabilities) in zip(TRANSITION_NAMES, scenario.transitions, strict=True):
        table = _binary_table([ids[node] for node in depends_on], np.array(probabilities))
        nodes[move] = Node(move, ("no", "yes"), {0: table}, "plate")
    nodes[STATE_NODE] = _state_node(scenario.step_h)

    observations = []
    for seen in scenario.observations:
        steps = seen.steps(scenario.every_step)
        ends = () if scenario.fixed else (steps.start, steps[-1])
        if (own := Observation(ids[seen.node], seen.state, *ends)) not in observations:
            observations.append(own)
    for node in {seen.node for seen in observations}:
        nodes[node] = replace(nodes[node], notes={EVIDENCE_NOTE: _note([o for o in observations if o.node == node])})
    return FourStateNetwork(Network(_identifier(name), nodes, scenario.steps + 1), tuple(observations), ids)


def _note(observations: Sequence[Observation]) -> str:
    # A blank first step and step 1 are two keys in a scenario but one here, so the longer range stands for both.
    longest = {seen.from_step: seen for seen in sorted(observations, key=lambda seen: seen.to_step or 0)}
    return "; ".join(
        f"{seen.state} {seen.from_step} {seen.to_step}" if seen.has_steps else seen.state for seen in longest.values()
    )


def _identifier(name: str) -> str:
    """GeNIe's ids start with a letter, and hold only letters, digits and underscores."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    plain = re.sub(r"\W", "_", plain, flags=re.ASCII)
    return plain if plain[:1].isalpha() else f"n_{plain}"


def _binary_table(parents: Sequence[str], second_state: Floats) -> ChanceTable:
    chances = second_state.reshape((2,) * len(parents))
    return ChanceTable(tuple(map(Parent, parents)), np.stack([1 - chances, chances], axis=-1))


def _state_node(step_h: float) -> Node:
    moves = tuple(map(Parent, TRANSITION_NAMES))
    first, later = np.zeros((2, 2, 2, 2, 4)), np.zeros((2, 2, 2, 2, 4, 4))
    first[..., 0] = 1
    for *taken, before in np.ndindex(later.shape[:-1]):
        later[(*taken, before, (before + taken[before]) % 4)] = 1
    definitions = {0: ChanceTable(moves, first), 1: ChanceTable((*moves, Parent(STATE_NODE, 1)), later)}
    notes = {HIGH_STATES_NOTE: "S1 S4", STEP_NOTE: repr(float(step_h))}
    return Node(STATE_NODE, ("S1", "S2", "S3", "S4"), definitions, "plate", notes=notes)


def _failure_chances(gate: Gate) -> Floats:
    """The gate's chance of being failed for each state of its inputs, all working first."""
    if gate.type == "table":
        return np.array(gate.probabilities)
    failed = np.array(list(np.ndindex((2,) * len(gate.inputs))))
    if gate.type == "noisy_or":
        return 1 - (1 - gate.leak) * (1 - failed * gate.probabilities).prod(axis=1)
    if gate.type == "weighted":
        weighed = (failed * gate.probabilities).sum(axis=1)
        return weighed / (weighed[-1] or 1)
    count = failed.sum(axis=1)
    if gate.type in ("not", "xor"):
        return (count % 2 == (gate.type == "xor")).astype(float)
    return (count >= {"or": 1, "and": len(gate.inputs), "atleast": gate.k}[gate.type]).astype(float)


class _Builder:
    """The logic model's nodes, with the parts into which wide gates are split."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.nodes: dict[str, Node] = {}
        self.taken = {STATE_NODE, *TRANSITION_NAMES}

    def new_id(self, name: str) -> str:
        stem = unique = _identifier(name)
        number = 1
        while unique.casefold() in self.taken:
            number += 1
            unique = f"{stem}_{number}"
        self.taken.add(unique.casefold())
        return unique

    def add(self, name: str, parents: Sequence[str], failure_chances: Floats, title: str = "") -> None:
        self.nodes[name] = Node(
            name, NODE_STATES, {0: _binary_table(parents, failure_chances)}, self.place, title=title
        )

    def add_gate(self, name: str, gate: Gate, title: str = "") -> None:
        if gate.type in ("and", "or"):
            gate = replace(gate, inputs=tuple(dict.fromkeys(gate.inputs)))
        if len(gate.inputs) <= _MAX_INPUTS or gate.type == "table":
            self.add(name, gate.inputs, _failure_chances(gate), title)
        elif gate.type == "atleast":
            self._add_counters(name, gate, title)
        else:
            parts, weights = [], []
            for start in range(0, len(gate.inputs), _MAX_INPUTS):
                share = slice(start, start + _MAX_INPUTS)
                parts.append(self.new_id(f"{name}_part"))
                part = replace(gate, inputs=gate.inputs[share], probabilities=gate.probabilities[share], leak=0.0)
                self.add_gate(parts[-1], part)
                weights.append(sum(part.probabilities) if gate.type == "weighted" else 1.0)
            self.add_gate(name, replace(gate, inputs=tuple(parts), probabilities=tuple(weights)), title)

    def _add_counters(self, name: str, gate: Gate, title: str) -> None:
        """A chain of nodes that count failed inputs, up to k."""
        k, counter, size = gate.k or 1, gate.inputs[0], 2
        for node in gate.inputs[1:]:
            counts = np.minimum(np.add.outer(range(size), range(2)), k)
            size = int(counts.max()) + 1
            table = ChanceTable((Parent(counter), Parent(node)), np.eye(size)[counts])
            counter = self.new_id(f"{name}_count")
            self.nodes[counter] = Node(counter, tuple(f"failed_{n}" for n in range(size)), {0: table}, self.place)
        reached = ChanceTable((Parent(counter),), np.eye(2)[(np.arange(size) == k).astype(int)])
        self.nodes[name] = Node(name, NODE_STATES, {0: reached}, self.place, title=title)
