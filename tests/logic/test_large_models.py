import math
import random

import pytest
from logic_models import inputs_of, model_of

from resiplant.errors import MethodLimitError
from resiplant.methods.logic.analysis import analyse_top, inner_probabilities
from resiplant.methods.logic.gates import Gate
from resiplant.methods.logic.limits import Limits
from resiplant.methods.logic.method import METHOD
from support import assess_tables


def test_a_chain_of_5000_gates():
    events = [{"event": f"e{n}", "probability": 1e-4} for n in range(5001)]
    gates = [{"gate": f"g{n}", "type": "or", "inputs": f"e{n};{'g' if n > 1 else 'e'}{n - 1}"} for n in range(1, 5001)]
    inputs = inputs_of(events=events, gates=gates)
    assert METHOD.check(inputs) == []
    tables = METHOD.run(inputs).tables
    expected = {f"g{n}": -math.expm1((n + 1) * math.log1p(-1e-4)) for n in range(1, 5001)}
    assert {row["gate"]: row["probability"] for row in tables["fault_trees"]} == pytest.approx(expected, rel=1e-10)
    assert (len(tables["importance"]), len(tables["cut_sets"])) == (5001, 100)


def test_a_diagram_deeper_than_a_native_stack():
    events = dict.fromkeys((f"e{n}" for n in range(80_000)), 1e-5)
    names = tuple(events)
    model = model_of(events, {"a": Gate("or", names), "b": Gate("or", names[1:])})
    assert model.joint(["a"], {"b": False})[1] == pytest.approx(1e-5 * (1 - 1e-5) ** 79_999, rel=1e-9)


def test_the_likeliest_of_1e30_cut_sets():
    events = {f"e{train}.{n}": 0.5**n for train in range(30) for n in range(1, 11)}
    gates = {f"g{train}": Gate("or", tuple(f"e{train}.{n}" for n in range(1, 11))) for train in range(30)}
    rows = analyse_top(model_of(events, gates | {"top": Gate("and", tuple(gates))}), "top").cut_sets
    assert [row["probability"] for row in rows] == [0.5**30] + [0.5**31] * 30 + [0.5**32] * 69


def test_noisy_gates_that_share_many_inputs_stay_small():
    events, draw = {f"e{n}": 0.02 for n in range(60)}, random.Random(0)
    gates = {name: Gate("noisy_or", tuple(draw.sample(list(events), 60)), None, (0.5,) * 60) for name in "abc"}
    found = model_of(events, gates, Limits(memory_mb=5)).joint(list(gates))[0]
    assert found == pytest.approx((0.98 + 0.02 * 0.5**3) ** 60, rel=1e-12)


def tangle(size):
    """Random clauses, for which no variable order is good."""
    draw, events = random.Random(0), {f"e{n}": 0.1 for n in range(size)}
    gates = {f"g{n}": Gate("and", tuple(draw.sample(list(events), 3))) for n in range(3 * size)}
    return events, gates | {"inner": Gate("or", tuple(gates)), "top": Gate("not", ("inner",))}


@pytest.mark.parametrize(
    ("limits", "words"),
    [({"memory_mb": 5}, "memory limit of 5 MB.*logic_memory_mb"), ({"time_s": 0.05}, "0.05 s.*logic_time_limit_s")],
)
def test_a_limit_says_what_to_change(limits, words):
    with pytest.raises(MethodLimitError, match=words):
        model_of(*tangle(150), Limits(**limits)).diagram("top")
    with pytest.raises(MethodLimitError, match=words):
        model_of(*tangle(150), Limits(**limits)).joint(["top"])


def test_inner_gates_that_do_not_fit_are_left_out():
    found = inner_probabilities(model_of(*tangle(150)), 20_000)
    assert found == pytest.approx({f"g{n}": 0.001 for n in range(450)})


def test_a_limit_fails_only_its_own_plant(tmp_path):
    events, gates = tangle(150)
    run = assess_tables(
        tmp_path,
        ["logic"],
        plants="plant,logic_memory_mb\nlarge,5\nsmall,5",
        events=[{"plant": plant, "event": name, "probability": 0.1} for name in events for plant in ("large", "small")],
        gates=[
            {"plant": "large", "gate": name, "type": gate.type, "inputs": ";".join(gate.inputs)}
            for name, gate in gates.items()
        ],
    )
    status = run["status"].set_index("plant")
    assert status["state"].to_dict() == {"large": "failed", "small": "done"}
    assert "logic_memory_mb" in status["reason"]["large"]
