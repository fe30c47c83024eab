"""A measure or range that cannot be used is an error at its own row, and costs nothing else."""

import math

import pytest
from whatif.cases import index_plant, rows, series_plant, study_of, tree_plant, with_measures, with_ranges

import resiplant


def whole_plant():
    index, tree = index_plant(), tree_plant()
    del index["indicators"][8]  # 3 answers it
    index["inventory"] += rows(
        "substance phase mass_t comah_limit_t ignition_limit_t",
        ("Chlorine", "gas", 1, 10, "none"),
        ("Oil", "liquid", 1, 10, 10),
        ("Oil", "liquid", 1, 20, 10),
    )
    return index | tree | series_plant([50]) | {"plants": index["plants"]}


# The table, row, column and value; then the column at fault, and words of the message.
BAD_MEASURES = [
    ("unit", "U0", "repair_h", 1, "table", "Did you mean 'units'?"),
    ("substances", "Oil", "hazards", "H225", "table", "shared by all plants"),
    ("measures", "x", "cost", 1, "table", "No score is worked out"),
    ("units", "U9", "repair_h", 1, "row", "no row 'U9'"),
    ("units", None, "repair_h", 1, "row", "is blank"),
    ("reactors", "R1", "gas_mass_t", 1, "row", "no row 'R1'"),
    ("indicators", 9, "score", 1, "row", "a row for it in `indicators`"),
    ("indicators", 28, "score", 1, "row", "from 1 to 27"),
    ("inventory", "Chlorine", "mass_t", 1, "row", "fits several rows"),
    ("inventory", "Hydrogen;liquid", "mass_t", 1, "row", "Did you mean 'Hydrogen;gas'?"),
    ("inventory", "Oil;liquid", "mass_t", 1, "row", "differ in `comah_limit_t`"),
    ("experts", "Ann;4", "weight", 1, "row", "all plants share"),
    ("plants", "another", "capital_cost", 1, "row", "Leave `row` blank"),
    ("units", "U0", "repar_h", 1, "column", "Did you mean 'repair_h'?"),
    ("units", "U0", "unit", "U1", "column", "names the row"),
    ("inventory", "Hydrogen;gas", "mass", 1, "column", "never guessed"),
    ("inventory", "Hydrogen;gas", "cas", "1333-74-0", "column", "Use a variant"),
    ("networks", "n", "file", "other.xdsl", "column", "Use a variant"),
    ("plants", None, "latitude", 5, "column", "Use a variant"),
    ("plants", None, "budget", 5, "column", "No score is worked out"),
    ("plants", None, "map_population", 5, "column", "no column"),
    ("plants", None, "wider_population", "(blank)", "value", "a map"),
    ("units", "U0", "backup_share", 70, "value", "write 0.7 or 70%"),
    ("units", "U0", "repair_h", -1, "value", "out of range"),
    ("units", "U0", "repair_h", "soon", "value", "not a number"),
    ("units", "U0", "repair_h", "1e999", "value", "too large"),
    ("units", "U0", "repair_h", None, "value", "is blank"),
    ("units", "U0", "can_fail", "maybe", "value", "neither yes nor no"),
    ("units", "U0", "removed", "no", "value", "Write yes"),
    ("events", "pump", "mtbf_h", 0, "value", "at least 1e-09"),
    ("recovery", "storm", "max_teams", 2.5, "value", "whole numbers"),
    ("inventory", "Hydrogen", "control", "dayz", "value", "Did you mean 'days'?"),
    ("gates", "top", "inputs", "(blank)", "value", "cannot be emptied"),
    ("gates", "top", "probabilities", "0.5;-1", "value", "out of range"),
    ("gates", "either", "inputs", "a;top", "value", "loop"),
    ("events", "a", "probability", "(blank)", "value", "no chance of failing"),
    ("events", "a", "removed", "yes", "value", "neither an event nor a gate"),
    ("indicators", 8, "answer", "3;12", "value", "not an answer"),
    ("materials", "m1", "minimum", 5, "value", "accepted"),
]
BAD_RANGES = [
    ("units", "U9", "repair_h", 1, 2, None, "row", "no row 'U9'"),
    ("units", "U0", "repair_h", 9, 2, None, "low", "Swap them"),
    ("units", "U0", "capacity", 0, 2, "lognormal", "low", "above 0"),
    ("units", "U0", "can_fail", 0, 1, None, "column", "does not hold a number"),
    ("indicators", 8, "answer", 0, 1, None, "column", "Name `score`"),
    ("events", "a", "probability", 0.5, 1.5, None, "high", "out of range"),
    ("events", "b", "probability", -0.1, 0.5, None, "low", "out of range"),
    ("events", "c", "probability", 0.1, None, None, "high", "is blank"),
    ("recovery", "storm", "max_teams", 1.5, 3, None, "low", "whole numbers"),
    ("materials", "m1", "minimum", 0, 5, None, "high", "accepted"),
    ("plants", None, "longitude", 0, 5, None, "column", "Use a variant"),
    ("plants", None, "capital_cost", 1, 5, "normal", "distribution", "not a known distribution"),
]
MARGIN = ("margin", "indicators", 4, "score", 1)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    bad = with_measures(whole_plant(), *((f"m{n}", *case[:4], 1) for n, case in enumerate(BAD_MEASURES)))
    broken = with_measures(tree_plant(), ("a", "events", "a", "probability", 0, 1))
    broken["gates"][0]["inputs"] = "a;nobody"
    plants = {
        "bad": with_ranges(bad, *(case[:6] for case in BAD_RANGES)),
        "twice": with_ranges(
            with_measures(tree_plant(), *(("m", "events", "pump", unit, 5, 1) for unit in ("mttr_h", "mttr_days"))),
            *(("events", "pump", column, 1, 5) for column in ("mttr_h", "repair_rate_per_h")),
        ),
        "broken": broken,
        "uncosted": with_measures(index_plant(), MARGIN, ("drills", "indicators", 15, "score", 1, 2)),
        "decimals": with_measures(
            index_plant(budget=0.3), (*MARGIN, 0.1), ("drills", "indicators", 15, "score", 1, 0.2)
        ),
        "no-objective": with_measures(tree_plant(objective=None), ("a", "events", "a", "probability", 0, 1)),
        "partial": with_measures(index_plant(capital_cost=None), (*MARGIN, 1)),
        "rivals": with_measures(index_plant(), (*MARGIN, 1), ("answered", "indicators", 4, "answer", "50%", 1)),
        "all-27": with_measures(
            whole_plant(),
            *(
                (f"{n} to {score}", "indicators", n, "score", score, n * score)
                for n in range(1, 28)
                if n != 9
                for score in (0.5, 1)
            ),
            ("spare", "units", "U0", "backup_share", 1, 1),
        ),
        "fourteen": with_measures(
            index_plant(budget=3),
            *((f"i{n}", "indicators", n, "score", 1, 1) for n in range(1, 14)),
            ("less", "inventory", "Hydrogen", "mass_t", 1, 2),
        ),
    }
    study = study_of(plants) | study_of({"": {"experts": rows("expert indicator contribution", ("Ann", 4, 8))}})
    return resiplant.assess(study, tmp_path_factory.mktemp("run"), direct=True)


def error_at(run, table, number):
    found = run["problems"].query("severity == 'error' and table == @table and row == @number + 2")
    assert len(found) == 1
    return found.iloc[0]


def states(run, plant):
    return dict(run["status"].query("plant == @plant")[["method", "state"]].to_numpy())


def plan(run, plant):
    return run["plans"].query("plant == @plant and chosen").squeeze()


@pytest.mark.parametrize(
    ("table", "number", "case"),
    [
        (table, *each)
        for table, cases in (("measures", BAD_MEASURES), ("ranges", BAD_RANGES))
        for each in enumerate(cases)
    ],
)
def test_the_error_stands_at_its_own_row(run, table, number, case):
    error = error_at(run, table, number)
    assert error["column"] == case[-2]
    assert case[-1] in error["message"]


def test_only_what_if_work_is_rejected(run):
    others = dict.fromkeys(("index", "logic", "recovery", "structural"), "done")
    assert states(run, "bad") == others | {"plans": "rejected", "uncertainty": "rejected"}


def test_one_cell_under_two_names_is_refused(run):
    assert run["problems"].query("plant == 'twice' and severity == 'error'")["table"].tolist() == ["measures", "ranges"]


def test_an_error_in_the_plant_is_listed_once_and_not_blamed_on_a_measure(run):
    assert run["problems"].query("plant == 'broken' and severity == 'error'")["table"].tolist() == ["gates"]
    assert states(run, "broken")["plans"] == "rejected"


def test_a_blank_cost_is_not_free(run):
    assert plan(run, "uncosted")["measures"] == "drills"
    assert states(run, "uncosted")["plans"] == "partial"
    effect = run["measure_effects"].query("plant == 'uncosted' and measure == 'margin'").squeeze()
    assert math.isnan(effect["cost"])
    assert effect["after"] > effect["before"]


def test_costs_add_up_as_decimals(run):
    assert plan(run, "decimals")[["measures", "cost"]].tolist() == ["drills;margin", 0.3]


@pytest.mark.parametrize(("plant", "words"), [("no-objective", "to lowest_performance"), ("partial", "has no value")])
def test_without_a_score_there_is_no_plan(run, plant, words):
    status = run["status"].query("plant == @plant and method == 'plans'").squeeze()
    assert status["state"] == "partial"
    assert words in status["reason"]
    assert plan(run, plant).empty
    assert len(run["measure_effects"].query("plant == @plant")) == 1


def test_a_score_and_an_answer_are_one_cell(run):
    assert run["measure_effects"].query("plant == 'rivals'")["excludes"].tolist() == ["margin", "answered"]


def test_any_number_of_indicator_measures_is_exact_beside_those_for_other_scores(run):
    best = plan(run, "all-27")
    assert best["exact"]
    assert best["after"] == pytest.approx(4 * best["before"])
    assert best["cost"] == sum(range(1, 28)) - 9


def test_past_twelve_mixed_measures_a_plan_is_not_called_exact(run):
    best = plan(run, "fourteen")
    assert not best["exact"]
    assert best["measures"].endswith(";less")
