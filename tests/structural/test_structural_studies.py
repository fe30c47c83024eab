"""The method as users run it."""

import math
from dataclasses import replace

import pandas as pd
import pytest
from structural.networks import inputs_of, tangle

import resiplant
from resiplant.methods.structural.method import METHOD
from support import EXAMPLE, assert_expected, assess_tables, states


def test_the_published_case(tmp_path):
    run = resiplant.assess(EXAMPLE / "structural", out=tmp_path, direct=True, methods=["structural"])
    assert_expected(run, "structural")
    assert run["problems"].empty
    assert run["summary"]["production_resilience"].tolist() == run["structural"]["resilience"].tolist()


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    """A sound plant, and a variant of it for each fault."""
    variants = "unmade undeclared above no-repair no-repairs no-rate small short starved loop weightless by-product"
    return assess_tables(
        tmp_path_factory.mktemp("faults"),
        plants=[{"plant": "sound", "combine": "mean"}] + [{"plant": p, "based_on": "sound"} for p in variants.split()],
        units="""plant,unit,capacity,repair_h
            sound,reactor,1,360
            sound,still,1,720
            no-repair,still,,(blank)
            no-repairs,still,,(blank)
            no-repairs,reactor,,(blank)
            small,still,0.8,""",
        flows="""plant,unit,material,rate
            sound,reactor,feed,-10
            sound,reactor,crude,10
            sound,still,crude,-10
            sound,still,spirit,8
            undeclared,still,sprit,1
            loop,still,feed,9
            by-product,still,tar,2""",
        materials="""plant,material,kind,available,accepted,minimum,weight
            sound,feed,raw,,,,
            sound,crude,intermediate,,,,
            sound,spirit,product,,8,,
            unmade,gold,product,,1,,
            above,spirit,,,,9,
            no-rate,spirit,,,(blank),,
            short,feed,,5,,,
            starved,feed,intermediate,,,,
            loop,feed,intermediate,,,,
            weightless,spirit,,,,,0
            by-product,tar,product,,,,""",
    )


@pytest.mark.parametrize(
    ("plant", "state", "column", "words"),
    [
        ("unmade", "rejected", "material", "No unit makes the product 'gold'"),
        ("undeclared", "rejected", "material", "Did you mean 'spirit'?"),
        ("above", "rejected", "minimum", "'spirit', 9, is above its accepted rate, 8"),
        ("weightless", "rejected", "weight", "weight of 0"),
        ("no-repair", "partial", "repair_h", "The unit 'still' has no repair time"),
        ("no-repairs", "partial", "repair_h", "No unit has a repair time"),
        ("no-rate", "partial", "accepted", "No product has an accepted rate"),
        ("small", "done", "accepted", "80% of its accepted rates. The bottleneck is the capacity of unit 'still'"),
        ("short", "done", "accepted", "50% of its accepted rates. The bottleneck is the amount of 'feed' available"),
        ("starved", "done", "accepted", "'feed', which nothing makes"),
        ("loop", "done", "accepted", "a recycle that uses more than it returns"),
    ],
)
def test_each_fault_gets_its_message(faults, plant, state, column, words):
    assert states(faults, "structural")[plant] == state
    problems = faults["problems"].query("plant == @plant and column == @column")
    assert words in " ".join(problems["message"])
    assert (plant in set(faults["structure"]["plant"])) == (state != "rejected")
    assert pd.isna(faults["summary"].set_index("plant")["production_resilience"][plant]) == (state != "done")


def test_a_product_with_no_accepted_rate_is_a_by_product(faults):
    assert not {"sound", "by-product"} & set(faults["problems"]["plant"])
    resilience = faults["structural"].set_index("plant")["resilience"]
    assert resilience["sound"] == resilience["by-product"] == pytest.approx((1 + 0.5 + 0 + 0) / 4)


def quick_score(inputs):
    return METHOD.run_scores(inputs).tables["structural"]["resilience"][0]


@pytest.mark.parametrize("budget", [0, 2**20])
def test_the_quick_score_is_that_of_the_whole_run(budget):
    inputs = inputs_of(tangle(0, 9, minimums=True, max_exact_states=budget, max_failure_samples=1000))
    assert quick_score(inputs) == METHOD.run(inputs).tables["structural"][0]["resilience"]


def test_the_quick_score_is_unknown_without_repair_times():
    network = tangle(0, 4)
    units = tuple(unit._replace(repair_h=math.nan) for unit in network.units)
    assert math.isnan(quick_score(inputs_of(replace(network, units=units))))
