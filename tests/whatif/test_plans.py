"""Plans against exhaustive search over explicit variants."""

import random

import pytest
from whatif.cases import (
    assert_best,
    every_variant,
    four_state_plant,
    index_plant,
    release_plant,
    rows,
    series_plant,
    study_of,
    tree_plant,
    with_measures,
)

import resiplant
from resiplant.data.tables.what_if import METRICS
from resiplant.methods.assessments import ASSESSMENTS
from resiplant.running.versions import reachable_sources


def random_indicators(seed, mixed):
    """Overlapping measures, on pairs that fill each other too, and some that do harm."""
    draw = random.Random(seed)
    scores = {number: draw.choice([0, 0.3, 0.5]) for number in range(1, 28)} | {9: None, 23: None}
    measures = []
    for name in "abcdef":
        for number in draw.sample([1, 3, 4, 9, 10, 12, 23, 26], draw.choice([1, 1, 2])):
            measures.append((name, "indicators", number, "score", draw.choice([0.1, 0.6, 1, 1]), draw.randint(0, 9)))
    if mixed:
        measures += [
            ("h", "inventory", "Hydrogen;gas", "mass_t", 1.9, 6),
            ("i", "plants", None, "capital_cost", 9e6, 2),
        ]
    return with_measures(index_plant(scores, budget=draw.randint(8, 40)), *measures)


def random_spares(seed):
    draw = random.Random(seed)
    plant = series_plant([draw.randint(20, 120) for _ in range(4)], budget=draw.randint(8, 25))
    spares = [(f"s{n}", "units", f"U{n % 4}", "backup_share", draw.randint(3, 10) / 10) for n in (0, 1, 2, 4)]
    repair = ("crew", "units", "U1", "repair_h", (10, 150)[seed % 2])
    return with_measures(plant, *((*measure, draw.randint(1, 9)) for measure in (*spares, repair)))


def shared_key():
    plant = index_plant()
    plant["inventory"] += [plant["inventory"][0] | {"mass_t": 3}]
    return with_measures(
        plant,
        ("one tank", "inventory", "Hydrogen;gas", "mass_t", 4, 3),
        ("watched", "inventory", "Hydrogen;gas", "control", "Days", 5),
        ("no chlorine", "inventory", "Chlorine;liquid", "removed", "yes", 1),
    )


def other_spellings():
    plant = index_plant(budget=100)
    plant["inventory"][1]["control"] = "weeks"
    plant["experts"] = rows("expert indicator contribution", ("Ann", 4, 2))
    return with_measures(
        plant,
        ("pounds", "inventory", "Hydrogen;vapour", "mass_lb", "2 000", 3),
        ("by name", "indicators", "Management of change", "answer", "yes", 4),
        ("as a float", "indicators", "1.0", "score", 0.5, 2),
        ("default", "inventory", "Chlorine;liquid", "control", "(blank)", 0),
        ("other rating", "plants", None, "kba_rating", 1, 1),
        ("weights", "experts", "Ann;4", "contribution", 9, 1),
    )


def unknown_until_answered():
    plant = index_plant(dict.fromkeys(range(1, 28), 0.25) | {5: None})
    return with_measures(plant, ("ask", "indicators", 5, "score", 1, 4), ("margin", "indicators", 4, "score", 1, 1))


def valid_only_apart():
    plant = tree_plant()
    plant["gates"][0] |= {"type": "atleast", "inputs": "a;b;c", "k": 1}
    return with_measures(
        plant, ("vote", "gates", "either", "k", 3, 2), ("fewer", "gates", "either", "inputs", "a;b", 1)
    )


def estimated_spares():
    plant = random_spares(0)
    plant["plants"][0] |= {"max_exact_states": 0, "max_failure_samples": 1000}
    return plant | {"measures": plant["measures"][:3]}


def far_receptor():
    plant = release_plant()
    plant["receptors"][0]["east_m"] = 110
    return with_measures(
        plant,
        ("less", "releases", "leak", "mass_kg", 500, 5),
        ("trip", "events", "a", "probability", 0.03, 3),
        ("calm", "weather", "270;D", "wind_speed_m_s", 2, 1),
    )


PLANTS = {
    **{f"indicators{seed}": random_indicators(seed, mixed=False) for seed in range(8, 14)},
    **{f"mixed{seed}": random_indicators(seed, mixed=True) for seed in range(2)},
    **{f"spares{seed}": random_spares(seed) for seed in range(2)},
    "knapsack": with_measures(
        index_plant(budget=10),
        *(
            (name, "indicators", number, "score", score, cost)
            for name, number, score, cost in (("tempting", 8, 1, 6), ("x", 15, 0.8, 5), ("y", 17, 0.8, 5))
        ),
    ),
    "together": with_measures(
        series_plant([100, 100, 100], budget=6),
        ("first", "units", "U0", "backup_share", 1, 3),
        ("second", "units", "U1", "backup_share", 1, 3),
        ("tempting", "units", "U2", "repair_h", 60, 1),
    ),
    "tie": with_measures(
        index_plant(budget=5),
        ("dear", "indicators", 8, "score", 1, 5),
        ("less dear", "indicators", 15, "score", 1, 4),
        ("free and idle", "indicators", 1, "score", 0.25, 0),
    ),
    "tree": with_measures(
        tree_plant(budget=9),
        ("a", "events", "a", "probability", 0.01, 3),
        ("mtbf", "events", "pump", "mtbf_years", 10, 4),
        ("defeated", "events", "b", "failure_rate_per_h", 1e-9, 1),
        ("rated", "events", "c", "failure_rate_per_h", 1e-5, 5),
        ("rated", "events", "c", "probability", "(blank)"),
    ),
    "states": with_measures(
        four_state_plant(),
        ("a", "events", "a", "probability", 0.1, 3),
        ("b", "events", "b", "probability", 0.1, 4),
        ("drill", "transitions", "s;adapt", "probabilities", 0.4, 2),
    ),
    "nothing-burns": with_measures(
        index_plant(), ("none", "inventory", "Hydrogen;gas", "mass_t", 0, 1), ("margin", "indicators", 4, "score", 1, 1)
    ),
    "hazards": with_measures(index_plant(), ("safer", "inventory", "Chlorine;liquid", "hazards", "none", 1)),
    "thousands": with_measures(index_plant(), ("moved", "plants", None, "wider_population", "1.250", 1)),
    "shared-key": shared_key(),
    "spellings": other_spellings(),
    "unknown": unknown_until_answered(),
    "apart": valid_only_apart(),
    "estimated": estimated_spares(),
    "release": far_receptor(),
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return resiplant.assess(study_of(PLANTS), tmp_path_factory.mktemp("plans"), direct=True, methods=["plans"])


@pytest.fixture(scope="module")
def explicit(tmp_path_factory):
    scoring = [method.name for method in ASSESSMENTS if method.scores]
    study = study_of(every_variant(PLANTS))
    return resiplant.assess(study, tmp_path_factory.mktemp("variants"), direct=True, methods=scoring)["summary"]


def chosen(run, plant):
    plans = run["plans"]
    return plans[(plans["plant"] == plant) & plans["chosen"]].squeeze()


@pytest.mark.parametrize("plant", PLANTS)
def test_the_curve_equals_exhaustive_search(run, explicit, plant):
    assert_best(run["plans"], explicit, plant, PLANTS[plant])
    assert chosen(run, plant)["exact"]


def test_each_effect_is_that_of_its_variant(run, explicit):
    effects, scores = run["measure_effects"], explicit.set_index("plant")
    assert set(effects["metric"]) == set(METRICS)
    assert len(effects) == sum(len({row["measure"] for row in own["measures"]}) for own in PLANTS.values())
    for row in effects.itertuples():
        expected = scores.loc[[row.plant, f"{row.plant}|{row.measure}"], row.metric].tolist()
        assert [row.before, row.after] == pytest.approx(expected, rel=1e-12, nan_ok=True), row


@pytest.mark.parametrize(("plant", "best"), [("knapsack", "x;y"), ("together", "first;second")])
def test_the_best_gain_per_cost_is_left_out(run, plant, best):
    effects = run["measure_effects"].query("plant == @plant").set_index("measure")
    assert ((effects["after"] - effects["before"]) / effects["cost"]).idxmax() == "tempting"
    assert chosen(run, plant)["measures"] == best


def test_a_tie_goes_to_the_cheaper_and_nothing_idle_is_bought(run):
    assert chosen(run, "tie")["measures"] == "less dear"


def test_an_estimate_carries_its_interval(run):
    plan = chosen(run, "release")
    assert plan["before_low"] < plan["before"] < plan["before_high"]
    assert plan["after_low"] < plan["after_high"]
    exact = chosen(run, "tree")
    assert exact["after_low"] == exact["after"] == exact["after_high"]


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        ("apart", "'fewer' and 'vote' cannot go together"),
        ("nothing-burns", "With 'none', `psi` has no value"),
        ("tree", "`probability`, which wins over"),
        ("hazards", "Name `comah_limit_t` instead."),
        ("thousands", "read as a decimal point"),
        ("shared-key", "stands for all of them together"),
    ],
)
def test_what_is_passed_over_or_defeated_is_said(run, plant, words):
    (message,) = run["problems"].query("plant == @plant and table == 'measures' and severity == 'warning'")["message"]
    assert words in message


def test_only_an_unknown_start_makes_a_plan_partial(run):
    assert run.ok
    assert run["status"].query("state != 'done'")[["plant", "state"]].to_numpy().tolist() == [["unknown", "partial"]]


@pytest.mark.parametrize("name", ["plans", "uncertainty"])
def test_cached_results_go_stale_with_any_methods_code(name):
    reached = reachable_sources(f"resiplant.methods.{name}.method")
    assert {f"resiplant.methods.{method.name}.method" for method in ASSESSMENTS} <= reached.keys()
