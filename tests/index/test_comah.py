import math
import random
import re
from collections import Counter, defaultdict

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resiplant.data.comah import CATEGORIES, ENTRIES
from resiplant.lookups.comah import classify
from resiplant.lookups.hazards import read_hazards
from resiplant.lookups.substances import FILLABLE_COLUMNS, fill_from_substances
from resiplant.methods.index.inventory import classify_rows
from support import shared_path

NONE, UNKNOWN = math.inf, math.nan
CHLORINE, HYDROGEN, AMMONIA, METHANOL = "7782-50-5", "1333-74-0", "7664-41-7", "67-56-1"


def shared_table(name):
    return pd.read_csv(shared_path(f"data/{name}.csv"), dtype=str, keep_default_na=False)


@pytest.mark.parametrize(
    ("cas", "phase", "hazards", "comah_t", "ignition_t"),
    [
        (None, "gas", None, UNKNOWN, UNKNOWN),
        ("108-88-3", "liquid", None, UNKNOWN, UNKNOWN),
        (HYDROGEN, "gas", None, 5, UNKNOWN),
        (HYDROGEN, "liquid", "H220", 5, 10),
        (AMMONIA, "gas", "H221;H331;H400", 50, 10),
        (AMMONIA, "liquid", "H221;H331;H400", 50, 10),
        (AMMONIA, "liquid", "H314;H400", 100, NONE),
        (AMMONIA, "liquid", None, UNKNOWN, UNKNOWN),
        (AMMONIA, "liquid", "entry 35", 50, UNKNOWN),
        ("7647-01-0", "gas", None, 25, UNKNOWN),
        ("7647-01-0", "liquid", "H314;H335", NONE, NONE),
        ("7647-01-0", "liquid", "H314;H331", 25, NONE),
        ("50-00-0", "liquid", "H301;H311;H331", 50, NONE),
        ("624-83-9", "liquid", "H225;H330", 0.15, 5000),
        ("107-10-8", "liquid", "H225;H331", 500, 5000),
        ("107-10-8", "liquid", "H225;P5a", 10, 10),
        (None, "gas", "H220", 10, 10),
        (None, "liquid", "H220;H280", 50, 10),
        (None, "gas", "H220;Entry 18", 50, 10),
        (None, "liquid", "H226;H411;entry 34", 2500, 5000),
        (None, "liquid", "H330", 50, NONE),
        (None, "liquid", "H330;H1", 5, NONE),
        (None, "liquid", "H225;P5b", 50, 50),
        (None, "liquid", "H222;P3b", 5000, 5000),
        (None, "solid", "H272", 50, 50),
        (None, "liquid", "H301;H311;H314;H350i;H360Df", NONE, NONE),
        (None, "liquid", "auh014", 100, NONE),
        (None, "liquid", "none", NONE, NONE),
        (None, "liquid", "H226 Flammable liquid and vapour.\nH 410 Very toxic", 100, 5000),
        *(
            (None, "liquid", unreadable, UNKNOWN, UNKNOWN)
            for unreadable in ("flammable", "H315;toxic", "H315, H22O", "H315 331", "H999", "P210", "N/A", ";", "H209")
        ),
        (CHLORINE, "gas", "toxic", 10, UNKNOWN),
    ],
)
def test_limits(cas, phase, hazards, comah_t, ignition_t):
    found = classify(cas, phase, hazards)
    assert (found.comah.quantity_t, found.ignition.quantity_t) == pytest.approx((comah_t, ignition_t), nan_ok=True)
    assert (found.comah.source == "unknown") == math.isnan(comah_t)


@pytest.mark.parametrize(
    ("hazards", "assumes"),
    [("H330", True), ("H330;H2", False), ("H331", False), ("H225", True), ("H225;P5c", False), ("H301", True)],
)
def test_a_source_states_what_is_assumed(hazards, assumes):
    assert ("assuming" in classify(None, "liquid", hazards).comah.source) == assumes


@given(st.text("HEUP0123456789ab;+, entry", max_size=14) | st.text(max_size=8))
def test_any_cell_is_read_or_explained(cell):
    read = read_hazards(cell)
    assert bool(read.fault) != bool(read.statements or read.categories or read.entry)


def test_quantities_are_the_schedules():
    assert {name: (each.lower_t, each.upper_t) for name, each in CATEGORIES.items()} == {
        row.category: (float(row.lower_t), float(row.upper_t)) for row in shared_table("comah/part1").itertuples()
    }
    named = shared_table("comah/part2")
    assert len(named) == len(ENTRIES)
    for row in named.itertuples():
        entry = ENTRIES[int(row.entry)]
        assert (entry.lower_t, entry.upper_t) == (float(row.lower_t or row.upper_t), float(row.upper_t))
        assert all(classify(cas, "gas", None).entry == entry for cas in row.cas.split(";") if cas)


def test_statements_fall_in_their_default_category():
    for row in shared_table("comah/h_statement_map").query("is_default == 'yes' and h_statement != ''").itertuples():
        assert [each.name for each in classify(None, "gas", row.h_statement).categories] == [row.category]


def test_every_published_classification_is_read():
    cells = shared_table("ghs/classifications")["h_statements"]
    assert {cell: fault for cell in cells if cell and (fault := read_hazards(cell).fault)} == {}


def test_limits_agree_with_the_rmp_substances():
    statements = shared_table("comah/h_statement_map").groupby("category")["h_statement"].first()
    statements["P5a"] = "H224"
    differ = {}
    for row in shared_table("rmp/substances").query("cas != ''").itertuples():
        hazards = ";".join(statements[each] for each in row.comah_categories.split(";") if each) or "none"
        found = classify(row.cas, row.phase_20c, hazards)
        if found.comah.quantity_t != float(row.lower_t or row.upper_t or "inf"):
            differ[row.chemical_name] = row.comah_entry
            # No statement says "category 1" or "liquefied". Once that is said too, the limit is met.
            settled = (
                classify(row.cas, "liquid", hazards)
                if row.comah_entry == "18"
                else classify(row.cas, row.phase_20c, f"{hazards};H1")
            )
            assert settled.comah.quantity_t == float(row.lower_t), row.chemical_name
    assert pd.Series(differ).value_counts().to_dict() == {"18": 35, "H1": 12}


def test_limits_from_another_regulators_statements():
    listed = shared_table("ghs/classifications").groupby("cas")["h_statements"].agg(list)
    outcomes = []
    for row in shared_table("rmp/substances").query("cas in @listed.index").itertuples():
        found = {classify(row.cas, row.phase_20c, hazards).comah.quantity_t for hazards in listed[row.cas]}
        if float(row.lower_t or row.upper_t or "inf") in found:
            outcomes.append("agrees")
        elif (row.comah_entry, found) == ("18", {10}):
            outcomes.append("liquefied")
        elif row.comah_entry == "H1" and any(re.search("H3[013]0", hazards) for hazards in listed[row.cas]):
            outcomes.append("category 1")
        else:
            outcomes.append("classified otherwise")
    assert Counter(outcomes) == {"agrees": 61, "liquefied": 23, "category 1": 4, "classified otherwise": 7}


@pytest.fixture
def tiers_of(run_index):
    def tiers(*plants):
        names = [str(number) for number in range(len(plants))]
        inventory = [
            {"plant": name, "substance": str(place), "phase": "gas", "mass_t": mass_t, "cas": cas, "hazards": hazards}
            for name, rows in zip(names, plants, strict=True)
            for place, (mass_t, cas, hazards) in enumerate(rows)
        ]
        sites = run_index(plants={"plant": names}, inventory=inventory)["sites"]
        assert sites["comah_tier"].equals(sites["comah_tier_low"].where(sites.comah_tier_low == sites.comah_tier_high))
        return [
            low if low == high else f"{low} to {high}"
            for low, high in zip(sites["comah_tier_low"], sites["comah_tier_high"], strict=True)
        ]

    return tiers


def test_the_summation_rule(tiers_of):
    cases = [
        ("none", [(9.99, CHLORINE, None)]),
        ("lower", [(10, CHLORINE, None)]),
        ("lower", [(1, CHLORINE, None)] * 10),
        ("upper", [(25, CHLORINE, None)]),
        ("lower", [(30, None, "H331"), (20, None, "H370")]),
        ("none", [(30, None, "H331"), (6, None, "H220"), (60, None, "H400")]),
        ("none", [(40, AMMONIA, "H221;H331")]),
        ("lower", [(40, AMMONIA, "H221;H331"), (2, None, "H220")]),
        ("none", [(60, None, "EUH014"), (60, None, "H260")]),
        ("lower", [(60, None, "EUH014"), (60, None, "EUH014")]),
        ("none", [(0.1, "624-83-9", "H330")]),
        ("upper", [(0.15, "624-83-9", "H330")]),
        ("none", [(1e6, None, "H314"), (UNKNOWN, None, "none")]),
        ("none to lower", [(6, CHLORINE, None), (300, METHANOL, None)]),
        ("lower to upper", [(12, CHLORINE, None), (1, None, None)]),
        ("upper", [(30, CHLORINE, None), (1, None, None)]),
        ("none to upper", [(UNKNOWN, CHLORINE, None)]),
        ("none to upper", []),
    ]
    assert tiers_of(*(rows for _, rows in cases)) == [tier for tier, _ in cases]


def test_tiers_of_random_plants_against_a_loop(tiers_of):
    quantities = {
        (CHLORINE, "H270;H330;H400"): dict.fromkeys("HPE", (10, 25)),
        (HYDROGEN, "H220"): {"P": (5, 50)},
        (METHANOL, "H225;H331"): dict.fromkeys("HP", (500, 5000)),
        (None, "H225;H242;H411"): {"P": (50, 200), "E": (200, 500)},
        (None, "H331;H410;EUH029"): {"H": (50, 200), "E": (100, 200), "O3": (50, 200)},
    }
    rng = random.Random(1)
    plants = [[(rng.lognormvariate(1.5, 1.5), *rng.choice([*quantities])) for _ in range(5)] for _ in range(400)]
    expected = []
    for rows in plants:
        sums = defaultdict(float)
        for mass_t, *substance in rows:
            for group, (lower_t, upper_t) in quantities[tuple(substance)].items():
                sums["lower", group] += mass_t / lower_t
                sums["upper", group] += mass_t / upper_t
        expected.append(max((tier for (tier, _), total in sums.items() if total >= 1), default="none"))
    assert set(expected) == {"none", "lower", "upper"}
    assert tiers_of(*plants) == expected


def test_substances_fill_blanks_by_name_else_by_a_cas_number_that_one_row_has(typed):
    substances = typed(
        "substances",
        {
            "substance": ["Ammonia", "Ammonia  solution", "Methanol"],
            "cas": [AMMONIA, AMMONIA, METHANOL],
            "phase": ["gas", "liquid", "liquid"],
            "comah_limit_t": [50, 100, 500],
        },
    ).set_axis([7, 8, 9])
    inventory = typed(
        "inventory",
        {
            "substance": ["Ammonia", "ammonia solution", "NH3", "MeOH", "Other"],
            "cas": [METHANOL, None, AMMONIA, METHANOL, None],
            "comah_limit_t": [None, None, None, NONE, None],
        },
    ).set_axis([4, 3, 2, 1, 0])
    before = inventory.copy()
    with_phase, _ = fill_from_substances(inventory, substances, ("phase",))
    filled, matched = fill_from_substances(with_phase, substances, FILLABLE_COLUMNS)
    assert matched.fillna(-1).to_dict() == {4: 7, 3: 8, 2: -1, 1: 9, 0: -1}
    assert filled["comah_limit_t"].fillna(0).tolist() == [50, 100, 0, NONE, 0]
    assert filled["from_substances"].fillna("").tolist() == [
        "phase;comah_limit_t",
        "cas;phase;comah_limit_t",
        "",
        "phase",
        "",
    ]
    pd.testing.assert_frame_equal(inventory, before)


def test_a_liquid_with_no_hazards_takes_its_named_entry_only_if_its_name_is_the_pure_substances():
    names = ["Ammonia", "NH3", "Ammonia (anhydrous)", "Ammonia (conc 20% or greater)", "Aqueous ammonia", None]
    rows = pd.DataFrame({"substance": names, "cas": AMMONIA, "phase": "liquid", "hazards": None}, dtype="str")
    kind, kinds = classify_rows(rows)
    assert [kinds[each].comah.quantity_t for each in kind] == pytest.approx([50] * 3 + [UNKNOWN] * 3, nan_ok=True)
    assert "assuming that it is not a solution" in kinds[kind[0]].comah.source
