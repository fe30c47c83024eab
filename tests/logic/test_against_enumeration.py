import itertools
import math
import random

import pytest
from logic_models import chance_of, gate_chances, model_of, random_model, worlds

from resiplant.methods.logic import analysis, race
from resiplant.methods.logic.analysis import analyse_top, inner_probabilities
from resiplant.methods.logic.gates import COHERENT_TYPES, Gate


def exactly(value):
    return pytest.approx(value, rel=1e-11, abs=0)


@pytest.fixture(params=["one order", "raced orders"])
def seeds(request, monkeypatch):
    if request.param == "one order":
        return range(250)
    monkeypatch.setattr(race, "_SMALL_NODES", -(10**6))
    monkeypatch.setattr(race, "_STAGE_NODES", (2, 1000))
    monkeypatch.setattr("resiplant.methods.logic.ordering._FEW_LEAVES", 2)
    return range(1000, 1100)


def test_every_gate_has_its_enumerated_probability(seeds):
    for seed in seeds:
        events, gates = random_model(seed)
        model, everything = model_of(events, gates), worlds(events, gates)
        found = inner_probabilities(model, 10**6) | {top: analyse_top(model, top).probability for top in model.tops}
        assert found == exactly({name: chance_of(everything, [(name, True)]) for name in gates}), seed


def test_joint_chances(seeds):
    for seed in seeds:
        events, gates = random_model(seed)
        model, everything, draw = model_of(events, gates), worlds(events, gates), random.Random(seed)
        nodes = draw.choices(model.nodes, k=draw.randint(0, 2))
        given = {name: draw.random() < 0.5 for name in draw.sample(model.nodes, draw.randint(0, 2))}
        states = itertools.product([False, True], repeat=len(nodes))
        conditions = [[*zip(nodes, state, strict=True), *given.items()] for state in states]
        assert list(model.joint(nodes, given)) == exactly([chance_of(everything, each) for each in conditions]), seed
        for name, row in zip(model.nodes, model.joint_if_failed(nodes, given, model.nodes), strict=True):
            assert list(row) == exactly([chance_of(everything, [*each, (name, True)]) for each in conditions]), seed


def test_importances(seeds):
    for seed in seeds:
        events, gates = random_model(seed, most_events=5, most_gates=5)
        model, top = model_of(events, gates), list(gates)[-1]
        results = analyse_top(model, top)
        assert {row["event"] for row in results.importance} == set(model.below(top)) & set(events)
        for row in results.importance:
            failed, working = (chance_of(worlds(events | {row["event"]: q}, gates), [(top, True)]) for q in (1.0, 0.0))
            rounding, total = 1e-14 * max(failed, working), results.probability
            assert row["birnbaum"] == pytest.approx(failed - working, rel=1e-11, abs=rounding), seed
            ratios = {
                "criticality": (row["birnbaum"] * events[row["event"]], total),
                "achievement_worth": (failed, total),
                "reduction_worth": (total, working),
            }
            for column, (above, below) in ratios.items():
                assert row[column] == exactly(above / below) if below else math.isnan(row[column]), (seed, column)


def minimal_cut_sets(events, gates, top):
    found = []
    for size in range(1, len(events) + 1):
        for names in map(set, itertools.combinations(events, size)):
            if not any(smaller <= names for smaller in found):
                states = {name: name in names for name in events}
                for name, gate in gates.items():
                    states[name] = gate_chances(gate, states)[0] == 1
                found += [names] * states[top]
    return found


@pytest.mark.parametrize("listed", [3, 100])
def test_likeliest_cut_sets(seeds, listed, monkeypatch):
    monkeypatch.setattr(analysis, "CUT_SETS_LISTED", listed)
    for seed in seeds:
        events, gates = random_model(seed, COHERENT_TYPES, most_events=10, most_gates=12)
        gates["top"] = Gate("atleast", tuple(gates)[-5:], min(len(gates), 2))
        expected = minimal_cut_sets(events, gates, "top")
        rows = analyse_top(model_of(events, gates), "top").cut_sets
        chances = sorted((math.prod(events[name] for name in names) for names in expected), reverse=True)
        assert [row["probability"] for row in rows] == exactly(chances[:listed]), seed
        assert all(set(row["events"].split(";")) in expected for row in rows), seed
        assert len({row["events"] for row in rows}) == len(rows), seed


def test_simplifying_keeps_the_function_of_larger_trees():
    for seed in range(150):
        events, gates = random_model(seed, ("and", "or") * 4 + ("atleast", "not"), most_events=9, most_gates=30)
        gates["top"] = Gate(("and", "or")[seed % 2], tuple(model_of(events, gates).tops))
        found = model_of(events, gates).diagram("top").probabilities()[0]
        assert found == exactly(chance_of(worlds(events, gates), [("top", True)])), seed
