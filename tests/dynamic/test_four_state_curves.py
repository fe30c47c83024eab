"""The four-state model against closed forms, plain enumeration and pgmpy."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from resiplant.errors import MethodLimitError
from resiplant.flows.four_state import as_pgmpy
from resiplant.formats.xdsl.parser import parse_network
from resiplant.formats.xdsl.writer import write_network
from resiplant.methods.functionality import curve_figures, state_chances
from resiplant.methods.functionality.as_network import as_network
from resiplant.methods.functionality.curves import stacked
from resiplant.methods.functionality.evidence import Observation
from resiplant.methods.functionality.scenarios import Scenario, Transition
from resiplant.methods.functionality.solving import impossible_evidence, scenario_states, sensitivity
from resiplant.methods.logic.events import Chance
from resiplant.methods.logic.gates import Gate
from resiplant.methods.logic.model import LogicModel
from resiplant.methods.networks.inference import exact_marginals
from resiplant.methods.networks.unrolling import unroll

GATE_TYPES = ("and", "or", "atleast", "not", "xor", "noisy_or", "weighted", "table")


def model_of(events, gates=None):
    return LogicModel({name: Chance(chance, 1 - chance) for name, chance in events.items()}, gates or {})


def random_gate(rng, kind, inputs):
    count = 2 ** len(inputs) if kind == "table" else len(inputs)
    chances = tuple(rng.uniform(0.05, 0.95) for _ in range(count))
    return Gate(kind, tuple(inputs), rng.randint(1, len(inputs)), chances, 0.1 if kind == "noisy_or" else 0.0)


def random_case(seed, fixed, with_evidence):
    rng = random.Random(seed)
    events = {f"e{number}": rng.uniform(0.1, 0.9) for number in range(3)}
    gates = {}
    for number in range(3):
        kind = GATE_TYPES[(seed * 3 + number) % len(GATE_TYPES)]
        inputs = rng.sample([*events, *gates], 1 if kind == "not" else rng.randint(2, 3))
        gates[f"g{number}"] = random_gate(rng, kind, inputs)
    model = model_of(events, gates)
    moves = []
    for _ in range(4):
        nodes = tuple(rng.sample(model.nodes, rng.randint(0, 2)))
        moves.append(Transition(nodes, tuple(rng.random() for _ in range(2 ** len(nodes)))))
    while True:
        seen = tuple(
            Observation(node, rng.choice(["working", "failed"]), *(() if fixed else sorted(rng.sample(range(1, 6), 2))))
            for node in rng.sample(model.nodes, 2 * with_evidence)
        )
        scenario = Scenario("s", tuple(moves), 5, 1.0, fixed, seen)
        if not impossible_evidence(model, scenario):
            return model, scenario


def chance_failed(gate, failed):
    bits = [failed[name] for name in gate.inputs]
    acting = [chance for chance, bit in zip(gate.probabilities, bits, strict=False) if bit]
    return {
        "and": lambda: all(bits),
        "or": lambda: any(bits),
        "atleast": lambda: sum(bits) >= gate.k,
        "not": lambda: not bits[0],
        "xor": lambda: sum(bits) % 2,
        "noisy_or": lambda: 1 - (1 - gate.leak) * math.prod(1 - chance for chance in acting),
        "weighted": lambda: sum(acting) / sum(gate.probabilities),
        "table": lambda: gate.probabilities[int("".join(map(str, bits)), 2)],
    }[gate.type]()


def enumerated_states(model, scenario):
    """Every state of every node, with 4 by 4 matrices. None where the evidence is impossible."""
    worlds = []
    for bits in itertools.product((0, 1), repeat=len(model.nodes)):
        failed = dict(zip(model.nodes, bits, strict=True))
        chances = model.events | {name: chance_failed(gate, failed) for name, gate in model.gates.items()}
        weight = math.prod(chances[name] if failed[name] else 1 - chances[name] for name in failed)
        moves = [p[int("0" + "".join(str(failed[name]) for name in on), 2)] for on, p in scenario.transitions]
        worlds.append((failed, weight, np.diag(1 - np.array(moves)) + np.roll(np.diag(moves), 1, axis=1)))
    states = [np.array([1.0, 0, 0, 0])]
    for step in scenario.every_step:
        seen = [each for each in scenario.observations if (each.from_step or 1) <= step <= (each.to_step or step)]
        kept = [
            (w, m) for failed, w, m in worlds if all(failed[each.node] == (each.state == "failed") for each in seen)
        ]
        if (total := sum(weight for weight, _ in kept)) < 1e-14:
            return None
        if scenario.fixed:
            states.append(sum(weight * np.linalg.matrix_power(matrix, step)[0] for weight, matrix in kept) / total)
        else:
            states.append(states[-1] @ sum(weight * matrix for weight, matrix in kept) / total)
    return np.array(states)


both_factors = pytest.mark.parametrize("fixed", [False, True])
evidence_or_not = pytest.mark.parametrize("with_evidence", [False, True])


@both_factors
@evidence_or_not
def test_curves_agree_with_pgmpy_on_the_unrolled_network(fixed, with_evidence):
    for seed in range(8):
        model, scenario = random_case(seed, fixed, with_evidence)
        network = as_pgmpy(as_network(model, scenario, "case"))
        from pgmpy.inference import VariableElimination

        solver = VariableElimination(network)
        assert bool(network.graph["evidence"]) == with_evidence
        theirs = [
            solver.query([f"state[{n}]"], network.graph["evidence"], show_progress=False).values for n in range(6)
        ]
        np.testing.assert_allclose(scenario_states(model, scenario), theirs, rtol=0, atol=1e-9)


@both_factors
@evidence_or_not
def test_curves_and_sensitivity_agree_with_enumeration(fixed, with_evidence):
    for seed in range(16):
        model, scenario = random_case(seed, fixed, with_evidence)
        np.testing.assert_allclose(scenario_states(model, scenario), enumerated_states(model, scenario), atol=1e-12)
        found = stacked(sensitivity(model, scenario))
        assert list(found["node"]) == list(model.nodes)
        for row, node in enumerate(model.nodes):
            others = [seen for seen in scenario.observations if seen.node != node]
            states = enumerated_states(model, replace(scenario, observations=(*others, Observation(node, "failed"))))
            assert found["can_fail"][row] == (states is not None)
            curve = np.full(2, np.nan) if states is None else states[:, 0] + states[:, 3]
            np.testing.assert_allclose([found["minimum"][row], found["final"][row]], [curve.min(), curve[-1]])


@both_factors
def test_a_node_that_cannot_fail_has_no_figures(fixed):
    moves = (Transition(("never",), (0.5, 0.9)), *[Transition((), (0.5,))] * 3)
    found = stacked(sensitivity(model_of({"never": 0.0}), Scenario("s", moves, fixed=fixed)))
    assert found.pop("can_fail").tolist() == [False]
    assert np.isnan([found[name] for name in found if name not in ("scenario", "node")]).all()


@pytest.mark.parametrize("kind", ["and", "or", "atleast", "xor", "noisy_or", "weighted"])
@pytest.mark.parametrize("width", [9, 70])
def test_a_wide_gate_is_written_as_small_tables_with_the_same_curve(kind, width):
    rng = random.Random(width)
    scale = {"and": lambda x: 1 - x / width, "atleast": float, "weighted": float}.get(kind, lambda x: x / width)
    events = {f"Pump {number}/é": scale(rng.random()) for number in range(width)}
    model = model_of(events, {"state": replace(random_gate(rng, kind, list(events)), k=width // 2)})
    scenario = Scenario("s", (Transition(("state",), (0.1, 0.9)), *[Transition((), (0.3,))] * 3), steps=3)
    network = parse_network(write_network(as_network(model, scenario, "wide").network), "wide.xdsl")
    assert all(name.isascii() and name.isidentifier() for name in network.nodes)
    assert network.nodes["state_2"].title == "state"
    variables, positions = unroll(network, 4)
    marginals = exact_marginals(variables, [])
    assert 0.01 < marginals[positions["state_2", 1]][1] < 0.99
    np.testing.assert_allclose([marginals[positions["state", n]] for n in range(4)], scenario_states(model, scenario))


def test_states_follow_the_closed_form():
    degrade, adapt, n = 0.3, 0.1, np.arange(51)
    states = state_chances([[degrade, adapt, 0, 0]] * 50)
    np.testing.assert_allclose(states[:, 0], (1 - degrade) ** n)
    np.testing.assert_allclose(states[:, 1], degrade * ((1 - adapt) ** n - (1 - degrade) ** n) / (degrade - adapt))


@pytest.mark.parametrize(
    ("curve", "minimum", "at_h", "recovery_h", "settling_h"),
    [
        ([1, 0.6, 0.5, 0.9, 0.95, 0.9895, 0.99], 0.5, 4, 8, 10),
        ([1, 0.99, 0.2, 0.2, 0.5], 0.2, 4, np.nan, 8),
        ([1, 1, 1 - 1e-16, 1], 1, 0, 0, 0),
        ([0.5, 0.3, 0.48, 0.9], 0.3, 2, 4, 6),
        ([0.7], 0.7, 0, 0, 0),
    ],
)
def test_figures_of_a_curve(curve, minimum, at_h, recovery_h, settling_h):
    figures = curve_figures(curve, step_h=2)
    np.testing.assert_allclose(list(figures.values()), [minimum, at_h, curve[-1], recovery_h, settling_h])


def test_too_many_fixed_nodes_are_refused():
    model = model_of({f"e{number}": 0.5 for number in range(20)})
    moves = tuple(Transition(model.nodes[start : start + 5], (0.5,) * 32) for start in range(0, 20, 5))
    with pytest.raises(MethodLimitError, match="20 nodes, and the limit is 16"):
        scenario_states(model, Scenario("s", moves, fixed=True))
    assert scenario_states(model, Scenario("s", moves))[1].tolist() == [0.5, 0.5, 0, 0]
