"""One plant's events and gates, and the exact chances of their states."""

from collections.abc import Mapping, Sequence

import numpy as np

from resiplant.methods.logic.checks import check_model
from resiplant.methods.logic.circuit import TRUE, Circuit
from resiplant.methods.logic.events import Chance, event_chance, samples_by_signal
from resiplant.methods.logic.flat import FlatDiagram
from resiplant.methods.logic.gates import Gate, gate_of, inputs_first
from resiplant.methods.logic.joint import JointChances
from resiplant.methods.logic.limits import Limits
from resiplant.methods.logic.rows import rows_of
from resiplant.methods.logic.solve import solved
from resiplant.methods.record import Inputs

__all__ = ["LOGIC_SETTINGS", "LOGIC_TABLES", "LogicModel", "build_model", "check_model"]

LOGIC_TABLES = ("events", "gates", "signals")
LOGIC_SETTINGS = ("mission_time_h", "logic_time_limit_s", "logic_memory_mb")


class LogicModel:
    """Independent events and the gates over them. True means failed.

    Every answer is exact. One that does not fit within the limits raises `MethodLimitError`.
    """

    def __init__(self, chances: Mapping[str, Chance], gates: Mapping[str, Gate], limits: Limits | None = None) -> None:
        self.chances = dict(chances)
        self.events = {name: chance.failed for name, chance in chances.items()}
        self.gates = dict(gates)
        self.nodes = (*self.events, *self.gates)
        self.limits = limits or Limits()
        self.circuit = Circuit()
        self.literals = {name: self.circuit.variable(chance) for name, chance in chances.items()}
        for name in inputs_first({name: gate.inputs for name, gate in gates.items()})[0]:
            self.literals[name] = self.circuit.gate(gates[name], [self.literals[node] for node in gates[name].inputs])
        self._joint = JointChances(self.circuit, list(self.literals.values()), self.limits)

    @property
    def tops(self) -> list[str]:
        """The gates that no gate reads."""
        read = {name for gate in self.gates.values() for name in gate.inputs}
        return [name for name in self.gates if name not in read]

    def below(self, node: str) -> list[str]:
        """`node` and all that it reads, however indirectly, by name."""
        found, unread = {node}, [node]
        while unread:
            if gate := self.gates.get(unread.pop()):
                fresh = set(gate.inputs) - found
                found |= fresh
                unread += fresh
        return sorted(found)

    def diagram(self, node: str) -> FlatDiagram:
        """The decision diagram of one node, whose variable for an event is half that event's literal."""
        return solved(self.circuit, [self.literals[node]], self.limits)

    def joint(self, nodes: Sequence[str], given: Mapping[str, bool] = {}) -> np.ndarray:
        """The 2ⁿ chances that `nodes` are in each state and `given` holds. The first node is the highest bit."""
        return self._joint.of([self.literals[name] for name in nodes], self._given(given), [TRUE])[0]

    def joint_if_failed(self, nodes: Sequence[str], given: Mapping[str, bool], observed: Sequence[str]) -> np.ndarray:
        """One row of `joint` for each node of `observed`, with that node failed too."""
        extras = [self.literals[name] for name in observed]
        return self._joint.of([self.literals[name] for name in nodes], self._given(given), extras)

    def _given(self, states: Mapping[str, bool]) -> list[int]:
        return [self.literals[name] ^ (not failed) for name, failed in states.items()]


def build_model(inputs: Inputs) -> LogicModel:
    """The model of one plant, in whose rows `check_model` found no error."""
    signals, mission_time_h = samples_by_signal(inputs["signals"]), float(inputs.setting("mission_time_h"))
    chances = {row["event"]: event_chance(row, signals, mission_time_h) for _, row in rows_of(inputs["events"])}
    gates = {row["gate"]: gate_of(row) for _, row in rows_of(inputs["gates"])}
    limits = Limits(float(inputs.setting("logic_time_limit_s")), float(inputs.setting("logic_memory_mb")))
    return LogicModel(chances, gates, limits)
