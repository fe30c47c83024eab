"""What a user sees: states, names of what is unknown, sources and messages."""

import pandas as pd
import pytest

from resiplant.methods.index.checks import check
from support import assess_tables

SITE = "1e7,1e6,5,1000"
STOCKED = ("named", "experts", "unreadable", "at-odds", "clipped", "pair", "ratings", "slip", "enthalpy", "half-known")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    ordinary = (*STOCKED, "chlorine", "mystery", "no-stock", "huge", "sheet", "by-cas", "typo", "ammonia")
    plants = "plant,based_on,capital_cost,annual_revenue,critical_population,wider_population,kba_rating,"
    plants += "environmental_rating\n" + "".join(
        f"{each},,{SITE},2,\n" for each in ordinary if each not in ("ratings", "slip")
    )
    plants += f"ratings,,{SITE},2,1000\nslip,,{SITE},,3\nreclassified,named,,,,,,\n"
    inventory = "plant,substance,phase,cas,mass_t,comah_limit_t,ignition_limit_t,hazards\n"
    inventory += "".join(f"{each},Hydrogen,gas,,1,5,10,\n" for each in STOCKED)
    inventory += """chlorine,Chlorine,gas,,40,10,none,
        mystery,Chlorine,gas,,40,10,none,
        mystery,Blend; grade 2,liquid,,3,,,
        huge,Hydrogen,gas,,1e300,5,10,
        sheet,Methanol,liquid,67-56-1,600,,,"H225, H301+H311+H331, H370"
        sheet,Toluene,liquid,,50,,,h225;H304
        sheet,Toluene,liquid,,25,,,h225;H304
        by-cas,Wood spirit,,67-56-1,1,,7,
        typo,Solvent,liquid,,1,,,H2255
        ammonia,Aqueous ammonia,liquid,7664-41-7,1,,,
        reclassified,Hydrogen,gas,,,,,H330"""
    return assess_tables(
        tmp_path_factory.mktemp("study"),
        plants=plants,
        inventory=inventory,
        substances="substance,cas,phase,comah_limit_t\nMethyl alcohol,67-56-1,liquid,\nToluene,,gas,4000",
        reactors="""plant,reactor,gas_mass_t,heat_released_kj_mol
            enthalpy,R1,1,-92
            half-known,R1,1,""",
        indicators="""plant,indicator,score,answer
            named,Operator Knowledge,,Yes
            named,Modularity of facilities (resourcefulness),,40%
            named,13,,3;12
            named,fail-safe design,1,
            no-stock,1,1,
            experts,1,1,
            unreadable,14,,yes
            at-odds,3,0,yes
            clipped,13,,12;3
            pair,3,1,
            pair,9,0,""",
        experts="""plant,expert,indicator,contribution,investment,weight
            ,Ann,1,4,2,
            ,Bo,1,10,,2
            experts,Bo,1,1,8,3""",
    )


def rows(run, table, plant):
    return run[table][run[table]["plant"] == plant]


def row(run, table, plant):
    (found,) = rows(run, table, plant).itertuples()
    return found


def test_indicators_by_name_and_answer_fill_their_pairs(run):
    scored = rows(run, "index_improvements", "named").dropna(subset="score").set_index("indicator")
    assert scored["score"].to_dict() == {3: 1, 9: 1, 13: 0.25, 17: 1, 20: 0.5, 22: 0.5}
    assert scored["score_source"].tolist() == ["answer", "pair", "answer", "score", "pair", "answer"]
    index = row(run, "index", "named")
    assert pd.isna(index.psi)
    assert index.psi_low / index.psi_high == pytest.approx(41.5 / (211 - 7.5 - 9))
    assert index.unknown.startswith("indicator 1;indicator 2;indicator 4;")


def test_a_metric_is_given_only_where_its_indicators_are_known(run):
    metrics = rows(run, "index_metrics", "named").set_index("metric")
    assert metrics["score"].isna().all()
    assert metrics.loc["flexibility", ["score_low", "score_high"]].tolist() == pytest.approx([4 / 23, 19 / 23])


def test_a_plant_with_no_indicator_has_no_rows_for_them(run):
    assert rows(run, "index_improvements", "chlorine").empty
    assert rows(run, "index_metrics", "chlorine").empty


def test_a_plants_own_expert_row_replaces_the_shared_one(run):
    first = run["index_improvements"].query("indicator == 1").set_index("plant")
    assert first.loc["named", ["contribution", "investment", "cost_benefit"]].tolist() == [8, 2, 16]
    assert first.loc["experts", ["contribution", "investment"]].tolist() == [7 / 4, 26 / 4]


def test_a_chlorine_store_has_no_index_but_keeps_its_impact(run):
    index = row(run, "index", "chlorine")
    assert row(run, "status", "chlorine").state == "not_applicable"
    assert pd.isna([index.psi, index.psi_low, index.psi_high, index.rank]).all()
    assert index.impact == pytest.approx(1.1e7 + 4000 * (5**5 + 1000 + 100))
    assert index.impact_rank == 1


@pytest.mark.parametrize(
    ("plant", "unknown"),
    [
        (
            "mystery",
            "indicators;inventory comah_limit_t of Blend, grade 2;inventory ignition_limit_t of Blend, grade 2",
        ),
        ("no-stock", "inventory;indicator 2;"),
        ("typo", "indicators;inventory comah_limit_t of Solvent"),
    ],
)
def test_an_unknown_inventory_is_not_an_empty_one(run, plant, unknown):
    index = row(run, "index", plant)
    assert row(run, "status", plant).state == "partial"
    assert index.unknown.startswith(unknown)
    assert index.psi_low == 0
    assert pd.isna(
        [index.psi, index.psi_high, index.rank, index.impact_rank, row(run, "sites", plant).comah_tier]
    ).all()


def test_an_unknown_reactor_takes_the_rank_that_it_would_flatter(run):
    index = row(run, "index", "half-known")
    assert "reactors heat_released_kj_mol of R1" in index.unknown
    assert pd.isna(index.rank)
    assert not pd.isna(index.impact_rank)


def test_limits_come_from_substances_then_cas_then_hazards(run):
    found = rows(run, "index_substances", "sheet").set_index("substance")
    assert found["mass_t"].tolist() == [600, 75]
    assert found["phase"].tolist() == ["liquid", "liquid"]
    assert found["comah_limit_t"].tolist() == [500, 4000]
    assert found["limit_source"].tolist() == ["COMAH named entry 22, methanol", "substances table"]
    assert found["ignition_limit_source"].str.startswith("hazards H225: COMAH category P5c, assuming").all()
    assert row(run, "sites", "sheet").comah_tier == "lower"
    by_cas = row(run, "index_substances", "by-cas")
    assert (by_cas.phase, by_cas.from_substances, by_cas.ignition_limit_source) == ("liquid", "phase", "typed")


@pytest.mark.parametrize(
    ("plant", "severity", "column", "words"),
    [
        ("unreadable", "error", "answer", "both, on_site or no"),
        ("at-odds", "error", "score", "The answer scores 1"),
        ("enthalpy", "error", "heat_released_kj_mol", "ΔH"),
        ("ratings", "error", "environmental_rating", "disagree"),
        ("huge", "error", None, "too large"),
        ("clipped", "warning", "answer", "works out at 4"),
        ("pair", "warning", "indicator", "3 and 9"),
        ("slip", "warning", "environmental_rating", "belongs in kba_rating"),
        ("typo", "warning", "hazards", "'H2255' is not"),
        ("ammonia", "warning", "hazards", "solutions"),
        ("reclassified", "warning", "hazards", "comah_limit_t"),
    ],
)
def test_each_problem_names_its_cell_and_cure(run, plant, severity, column, words):
    found = rows(run, "problems", plant)
    found = found[found["message"].str.contains(words, regex=False)]
    assert found[["severity", "column"]].fillna("").to_numpy().tolist() == [[severity, column or ""]]
    assert (row(run, "status", plant).state == "rejected") == (severity == "error")


def test_experts_who_weigh_nothing_are_an_error(make_inputs):
    experts = [{"plant": "a", "expert": "x", "indicator": str(number), "contribution": 0} for number in range(1, 28)]
    (finding,) = check(make_inputs(plants={"plant": ["a", "b"]}, experts=experts))
    assert (finding.severity, finding.plant) == ("error", "a")
