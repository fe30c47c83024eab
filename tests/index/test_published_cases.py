import pandas as pd
import pytest

import resiplant
from support import EXAMPLE, assert_expected


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return resiplant.assess(EXAMPLE / "index", out=tmp_path_factory.mktemp("results"), direct=True, methods=["index"])


def test_the_papers_cases(run):
    assert_expected(run, "index")
    assert run["problems"].empty
    assert set(run["status"]["state"]) == {"done"}


def test_ranks_run_from_the_least_resilient_and_ties_share_one(run):
    index = run["index"].set_index("plant")
    order = ["aminophenol", "aminophenol-improved", "aminophenol-houston", "ammonia-urea"]
    assert index.loc[order, "rank"].tolist() == [1, 2, 3, 4]
    assert index.loc[order, "impact_rank"].tolist() == [1, 1, 4, 3]


def test_cost_benefit_is_table_6_but_for_its_misprint(run):
    printed = [64, 49, 200, 64, 25, 30, 40, 100, 200, 30, 64, 100, 100, 100, 100, 64, 100, 100, 50, 128, 50, 128, 30]
    expected = pd.Series([*printed, 40, 64, 64, 49], index=range(1, 28)).replace(128, 8 * 8 + 10 * 8)
    rows = run["index_improvements"].query("plant == 'aminophenol'").set_index("indicator")
    assert rows["cost_benefit"].to_dict() == expected.to_dict()


def test_the_first_improvements_are_the_papers(run):
    rows = run["index_improvements"].query("plant == 'aminophenol'").set_index("indicator")
    # The paper's ninth, indicator 13, already scores 1.
    assert sorted(rows.index[rows["priority"].fillna(99) <= 8]) == [3, 8, 9, 12, 14, 15, 17, 18, 20, 22]
    assert rows.loc[[3, 9, 20, 22], "priority"].tolist() == [1, 1, 2, 2]
    assert pd.isna(rows.loc[13, "priority"])
    assert rows.loc[3, "psi_if_raised"] == pytest.approx(0.0094667 * (25.5 + 20) / 25.5, rel=1e-5)


def test_substances_match_table_a6(run):
    rows = run["index_substances"].query("plant == 'aminophenol'").set_index(["substance", "phase"])
    assert rows.loc[("Hydrogen", "gas"), "chp"] == pytest.approx(35_900_000_000)
    assert rows.loc[("Nitrobenzene", "liquid"), "chp_ignition"] == pytest.approx(18_500_000)
    assert rows.loc[("Water", "liquid"), ["chp", "limit_source"]].tolist() == [0, "typed: none"]
    assert rows["chp_share"].sum() == pytest.approx(1)
