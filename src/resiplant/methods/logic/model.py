"""One plant's events and gates, and the exact chances of their states."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from resiplant.methods.logic.checks import check_model
from resiplant.methods.logic.circuit import Circuit
from resiplant.methods.logic.events import Chance, event_chance, samples_by_signal
from resiplant.methods.logic.gates import Gate, gate_of, inputs_first
from resiplant.methods.logic.rows import rows_of
from resiplant.methods.record import Inputs

__all__ = ["LOGIC_SETTINGS", "LOGIC_TABLES", "LogicModel", "build_model", "check_model"]

LOGIC_TABLES = ("events", "gates", "signals")
LOGIC_SETTINGS = ("mission_time_h", "logic_time_limit_s", "logic_memory_mb")


class LogicModel:
    """Independent events and the gates over them. True means failed."""

    def __init__(self, chances: Mapping[str, Chance], gates: Mapping[str, Gate]) -> None:
        self.events = {name: chance.failed for name, chance in chances.items()}
        self.gates = dict(gates)
        self.nodes = (*self.events, *self.gates)
        self.circuit = Circuit()
        self.literals = {name: self.circuit.variable(chance) for name, chance in chances.items()}
        for name in inputs_first({name: gate.inputs for name, gate in gates.items()})[0]:
            self.literals[name] = self.circuit.gate(gates[name], [self.literals[node] for node in gates[name].inputs])

        from oxidd.bcdd import BCDDManager

        from resiplant.methods.logic import circuit as c

        manager = BCDDManager(1 << 24, 1 << 14, 1)
        self._true = manager.true()
        self._variables = list(self.circuit.chances)
        manager.add_vars(len(self._variables))
        built = [self._true]
        for node in range(1, len(self.circuit.kinds)):
            kind = self.circuit.kinds[node]
            parts = [~built[x >> 1] if x & 1 else built[x >> 1] for x in self.circuit.operands[node]]
            if kind == c.VARIABLE:
                result = manager.var(self._variables.index(node))
            elif kind == c.CHOICE:
                result = parts[0].ite(parts[1], parts[2])
            elif kind == c.AT_LEAST:
                counts = [self._true] + [~self._true] * self.circuit.thresholds[node]
                for part in parts:
                    counts = [self._true] + [part.ite(counts[i], counts[i + 1]) for i in range(len(counts) - 1)]
                result = counts[-1]
            else:
                result = parts[0]
                for part in parts[1:]:
                    result = result & part if kind == c.AND else result ^ part
            built.append(result)
        self._built = {name: ~built[x >> 1] if x & 1 else built[x >> 1] for name, x in self.literals.items()}

    def joint(self, nodes: Sequence[str], given: Mapping[str, bool] = {}) -> np.ndarray:
        """The 2ⁿ chances that `nodes` are in each state and `given` holds. The first node is the highest bit."""

        @cache
        def chance(function):  # type: ignore[no-untyped-def]
            if (cofactors := function.cofactors()) is None:
                return float(function.valid())
            failed, working = self.circuit.chances[self._variables[function.node_var()]]
            return failed * chance(cofactors[0]) + working * chance(cofactors[1])

        states = [self._true]
        for name, failed in given.items():
            states[0] &= self._built[name] if failed else ~self._built[name]
        for name in nodes:
            states = [state & side for state in states for side in (~self._built[name], self._built[name])]
        return np.array([chance(state) for state in states])

    def joint_if_failed(self, nodes: Sequence[str], given: Mapping[str, bool], observed: Sequence[str]) -> np.ndarray:
        """One row of `joint` for each node of `observed`, with that node failed too."""
        rows = [self.joint([name, *nodes], given)[2 ** len(nodes) :] for name in observed]
        return np.array(rows).reshape(len(observed), 2 ** len(nodes))


def build_model(inputs: Inputs) -> LogicModel:
    """The model of one plant, in whose rows `check_model` found no error."""
    signals, mission_time_h = samples_by_signal(inputs["signals"]), float(inputs.setting("mission_time_h"))
    chances = {row["event"]: event_chance(row, signals, mission_time_h) for _, row in rows_of(inputs["events"])}
    return LogicModel(chances, {row["gate"]: gate_of(row) for _, row in rows_of(inputs["gates"])})
