import itertools
import math
import random
from functools import partial

import numpy as np
import pandas as pd
import pytest
from logic_models import chance_of, inputs_of, random_model, worlds
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

import resiplant
from resiplant.methods.recovery.method import METHOD
from support import EXAMPLE, assert_expected, assess_tables

PUMP = {"event": "pump", "probability": 0.0, "failure_rate_per_h": 0.001, "repair_rate_per_h": 0.05}
SCENARIO = {
    "scenario": "s",
    "top": "pump",
    "disruption_h": 10,
    "failure_rate_factor": 100,
    "adaptation_h": 0,
    "max_teams": 3,
    "team_cost": 100,
    "team_cost_per_h": 1,
}


def recover(events=(PUMP,), gates=(), **cells):
    inputs = inputs_of(events=events, gates=gates, recovery=[SCENARIO | cells])
    assert not [finding for finding in METHOD.check(inputs) if finding.severity == "error"]
    output = METHOD.run(inputs)
    [result] = output.tables["recovery"]
    assert METHOD.run_scores(inputs).tables["recovery"]["lowest_performance"] == [result["lowest_performance"]]
    return result, output.tables["maintenance"], output


def times_h(rows):
    return [row["restoration_h"] for row in rows]


def test_the_papers_case(tmp_path):
    run = resiplant.assess(EXAMPLE / "recovery", out=tmp_path, direct=True)
    assert_expected(run, "recovery")
    assert run["problems"].empty
    assert run["recovery_curves"]["performance"].min() == pytest.approx(run["summary"]["lowest_performance"][0])


@pytest.mark.parametrize("rate", [1e-3, 1e-18])
def test_one_event_follows_the_closed_form_however_reliable(rate):
    _, rows, _ = recover([PUMP | {"failure_rate_per_h": rate}])
    worst = -math.expm1(-1000 * rate)
    for teams, time_h in enumerate(times_h(rows), 1):
        total = rate + 0.05 * teams
        assert time_h == pytest.approx(
            math.log((worst - rate / total) / (0.1 * worst - rate / total)) / total, rel=1e-8
        )


def step(chance, failure_rate, repair_rate, time_h):
    settled = failure_rate / (failure_rate + repair_rate)
    return settled + (chance - settled) * math.exp(-(failure_rate + repair_rate) * time_h)


@pytest.mark.parametrize(("seed", "criterion"), list(itertools.product(range(6), ["performance", "resilience"])))
def test_random_trees_agree_with_enumeration_and_quadrature(seed, criterion):
    draw = random.Random(seed)
    names, gates = random_model(seed, ("and", "or", "atleast"), most_events=4, most_gates=3)
    top = list(gates)[-1]
    rates = {name: (10 ** draw.uniform(-5, -4), 10 ** draw.uniform(-1.5, 0)) for name in names}

    def performance(teams, time_h):
        chances = {}
        for name, (failure, repair) in rates.items():
            chance = step(0.01, failure * 2000, 0, min(time_h, 10))
            chance = step(chance, failure, 1 / 20, min(max(time_h - 10, 0), 4))
            chances[name] = step(chance, failure, repair * teams, max(time_h - 14, 0))
        return chance_of(worlds(chances, gates), [(top, False)])

    def resilience(teams, time_h):
        edges = [edge for edge in (0, 10, 14, 20, 100) if edge < time_h] + [time_h]
        area = sum(quad(partial(performance, teams), *span)[0] for span in itertools.pairwise(edges))
        return area / time_h / performance(teams, 0)

    result, rows, output = recover(
        [
            {"event": n, "probability": 0.01, "failure_rate_per_h": f, "repair_rate_per_h": r}
            for n, (f, r) in rates.items()
        ],
        [{"gate": name, "type": g.type, "inputs": ";".join(g.inputs), "k": g.k} for name, g in gates.items()],
        top=top,
        criterion=criterion,
        failure_rate_factor=2000,
        adaptation_h=4,
        response_time_h=20,
        max_teams=2,
    )
    measure = {"performance": performance, "resilience": resilience}[criterion]
    inside = minimize_scalar(partial(measure, 1), bounds=(10, 14), options={"xatol": 1e-7}).fun
    lowest, start = min(inside, measure(1, 10), measure(1, 14)), performance(1, 0) if criterion == "performance" else 1
    assert result["target"] == pytest.approx(lowest + 0.9 * (start - lowest), rel=1e-9)
    expected_h = brentq(lambda time_h: measure(2, 14 + time_h) - result["target"], 0, 1e4)
    assert rows[1]["restoration_h"] == pytest.approx(expected_h, rel=1e-6)
    for row in output.tables["recovery_curves"].iloc[1::45].itertuples():
        expected = performance(row.teams, row.time_h), resilience(row.teams, row.time_h)
        assert (row.performance, row.resilience) == pytest.approx(expected, rel=1e-8)


def test_resilience_counts_only_after_its_dip_in_restoration():
    _, rows, output = recover(criterion="resilience", target=0.62, max_teams=1)
    curve = output.tables["recovery_curves"].set_index("time_h")["resilience"]
    assert curve[10.0] > 0.62 > curve.min()
    assert 10 + rows[0]["restoration_h"] > curve.idxmin()
    assert curve[10 + rows[0]["restoration_h"]] == pytest.approx(0.62)


def test_recovery_before_a_slow_decay_counts():
    seal = {"event": "seal", "probability": 0, "failure_rate_per_h": 1e-7}
    _, rows, _ = recover([PUMP, seal], [{"gate": "top", "type": "or", "inputs": "pump;seal"}], top="top")
    assert times_h(rows) == pytest.approx(times_h(recover()[1]), rel=0.01)


@pytest.mark.parametrize(
    "cells",
    [{"adaptation_h": 50, "response_time_h": 1}, {"target": 0.1}, {"disruption_h": 0}, {"failure_rate_factor": 0}],
)
def test_no_time_is_needed_where_nothing_is_left_to_regain(cells):
    result, rows, _ = recover(**cells)
    assert (times_h(rows), result["optimal_teams"], result["total_cost"]) == ([0, 0, 0], 1, 100)


@pytest.mark.parametrize(
    ("event", "cells", "words"),
    [
        ({}, {"max_restoration_h": 1}, "the quickest, of 3 teams, takes 15.9"),
        ({}, {"target": 0.9999}, "never reaches the target of 0.9999"),
        ({"failure_rate_per_h": 0, "disrupted_rate_per_h": 0.1}, {"target": 1}, "never reaches"),
        ({"repair_rate_per_h": None}, {}, "no repair rate (pump)"),
    ],
)
def test_what_falls_short_is_said(event, cells, words):
    result, rows, output = recover([PUMP | event], **cells)
    assert not any(row["feasible"] or row["optimal"] for row in rows)
    assert words in result["shortfall"] == output.findings[0].message


def test_a_fall_that_goes_on_in_restoration_is_followed_for_the_allowed_time():
    result, _, output = recover([PUMP | {"repair_rate_per_h": None}], max_restoration_h=500)
    assert (result["lowest_performance"], result["time_of_lowest_h"]) == pytest.approx((math.exp(-1.5), 510))
    assert output.tables["recovery_curves"]["performance"].min() == pytest.approx(math.exp(-1.5))


def test_an_unknown_cost_is_not_zero():
    result, rows, output = recover(team_cost=None)
    assert output.state == "partial"
    assert (
        {row["total_cost"] for row in rows} == {row["optimal"] for row in rows} == {result["optimal_teams"]} == {None}
    )


def test_extreme_rates_and_times_give_sound_curves():
    draw = random.Random(0)
    for _ in range(30):
        size = partial(draw.choice, [1e-300, 1e-9, 1e-3, 1, 1e4, 1e9])
        event = PUMP | {"probability": draw.choice([0, 0.5]), "failure_rate_per_h": size(), "repair_rate_per_h": size()}
        cells = {
            column: size() for column in ("disruption_h", "failure_rate_factor", "adaptation_h", "response_time_h")
        }
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            _, _, output = recover([event], max_teams=1, criterion=draw.choice(["performance", "resilience"]), **cells)
        curves = output.tables["recovery_curves"]
        assert curves[["performance", "resilience"]].notna().all(axis=None), (event, cells)
        assert pd.Index(curves["time_h"]).is_unique


def test_faults_in_a_scenario_reject_only_recovery(tmp_path):
    run = assess_tables(
        tmp_path,
        events="plant,event,mtbf_h,mttr_h\np,pump,1000,20",
        recovery="plant,scenario,top,disruption_h,target\np,s,pmup,10,95",
    )
    assert run["status"].set_index("method")["state"].to_dict() == {"logic": "done", "recovery": "rejected"}
    messages = run["problems"].set_index("column")["message"]
    assert set(messages.index) == {"top", "target", "adaptation_h"}
    assert "Did you mean 'pump'?" in messages["top"]


@pytest.mark.parametrize(("adaptation_h", "response_time_h", "warnings"), [(None, None, 1), (None, 0, 1), (0, 0, 0)])
def test_a_scenario_may_have_no_adaptation(adaptation_h, response_time_h, warnings):
    cells = {"adaptation_h": adaptation_h, "response_time_h": response_time_h}
    result, rows, _ = recover(**cells)
    worst, steady = -math.expm1(-1), 0.001 / 0.051
    assert result["restoration_starts_h"] == 10
    assert rows[0]["restoration_h"] == pytest.approx(math.log((worst - steady) / (0.1 * worst - steady)) / 0.051)
    findings = METHOD.check(inputs_of(events=[PUMP], recovery=[SCENARIO | cells]))
    assert [finding.severity for finding in findings] == ["warning"] * warnings


def test_adaptation_needs_a_response_time_above_zero():
    inputs = inputs_of(events=[PUMP], recovery=[SCENARIO | {"adaptation_h": 4, "response_time_h": 0}])
    assert [(finding.severity, finding.column) for finding in METHOD.check(inputs)] == [("error", "response_time_h")]


def test_a_low_that_is_only_the_end_of_the_allowed_time_is_called_so():
    result, _, output = recover([PUMP | {"repair_rate_per_h": None}], max_restoration_h=500)
    assert result["lowest_performance"] == pytest.approx(math.exp(-1.5))
    assert "still falling 500 h into restoration" in output.findings[-1].message
    assert recover(max_restoration_h=500)[2].findings == []
