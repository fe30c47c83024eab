"""Reports of runs that are too large, too many, partial, empty or damaged."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

import resiplant
from resiplant.report import build, embedding, history
from resiplant.store.run import Run
from support import assess_tables, shared_path

PLANT_COUNT = 3000


@pytest.fixture(scope="module")
def large_run(tmp_path_factory):
    """Ψ falls as the plant's number rises. The last plant is a variant of the first, and one has many substances."""
    ids = [f"p{number:04}" for number in range(PLANT_COUNT)]
    plants = pd.DataFrame({"plant": ids, "critical_population": 2, "wider_population": 100, "based_on": None})
    plants.loc[PLANT_COUNT - 1, "based_on"] = ids[0]
    masses = np.arange(1, PLANT_COUNT + 1) + np.random.default_rng(0).random(PLANT_COUNT) / 2
    inventory = pd.concat(
        [
            pd.DataFrame({"plant": ids, "substance": "hydrogen", "mass_t": masses}),
            pd.DataFrame({"plant": ids[-2], "substance": [f"trace {number}" for number in range(400)], "mass_t": 1e-9}),
        ]
    ).assign(phase="gas", comah_limit_t=5, ignition_limit_t=5)
    return assess_tables(tmp_path_factory.mktemp("large"), plants=plants, inventory=inventory)


def written(folder, run, earlier=()):
    path = folder / "report.html"
    path.write_text(build.render_report(run, earlier), encoding="utf-8")
    return path


def test_past_the_budget_it_keeps_the_least_resilient_and_says_so(reader, large_run, tmp_path, monkeypatch):
    monkeypatch.setattr(build, "MOST_LISTED", 1000)
    monkeypatch.setattr(embedding, "_LEAST_TABLE_BYTES", 10_000)
    monkeypatch.setattr(embedding, "UNPACKED_BUDGET_BYTES", 400_000)
    page = reader.open(written(tmp_path, large_run))
    assert "hold the 1,000 that most need attention, and leave out 2,000" in reader.text("#left-out")

    reader.go("#plants")
    assert reader.column(1)[:3] == ["p2999", "p2998", "p2997"]
    page.get_by_role("button", name="Show 200 more").click()
    assert len(reader.column(1)) == 250
    reader.go("#distributions")
    assert "3,000 plants counted" in reader.text()
    assert page.locator(".chart").evaluate("(chart) => chart.data[0].y.reduce((a, b) => a + b)") == PLANT_COUNT

    assert reader.plant("p2999").locator("#page .caption a").first.inner_text() == "p0000"
    assert reader.plant("p2997").locator(".chart").count() > 0
    for plant, words in {"p2998": "too many rows", "p2020": "were left out", "p1000": "may have been left out"}.items():
        reader.plant(plant)
        assert words in reader.text(), plant


@pytest.mark.parametrize("budget_bytes", [20_000, 200_000])
def test_the_packed_tables_keep_to_their_budget(large_run, monkeypatch, budget_bytes):
    monkeypatch.setattr(embedding, "BUDGET_BYTES", budget_bytes)
    page = build.render_report(large_run, [])
    packed = "".join(re.findall(r"data-table=[^>]*>([^<]*)", page))
    assert budget_bytes / 2 < len(packed) <= budget_bytes
    assert 'id="left-out"' in page


def copies(run, folder, count, first=0):
    paths = [folder / f"20200101-000000-{number:06}-abcd" for number in range(first, first + count)]
    return [Run(shutil.copytree(run.path, path)) for path in paths]


def test_damaged_runs_are_passed_over_and_counted(awkward_runs, tmp_path):
    old, new = awkward_runs
    earlier = copies(old, tmp_path, 4)
    (earlier[1].path / "manifest.json").write_text("{")
    (earlier[2].path / "summary.parquet").write_bytes(b"")
    (earlier[3].path / "index.parquet").unlink()
    page = build.render_report(new, earlier)
    assert "3 earlier runs could not be read" in page
    assert f"resiplant diff {earlier[0].id} {new.id}" in page


def test_a_repeat_run_still_shows_the_last_change(awkward_runs, tmp_path):
    old, new = awkward_runs
    page = build.render_report(new, [old, *copies(new, tmp_path, 2)])
    assert "2 scores fell or were lost" in page
    assert "2 other runs gave the same scores" in page


def test_only_a_bounded_number_of_runs_is_read(awkward_runs):
    old, new = awkward_runs
    past = history.read_history(new, 9, [old, new] * 5000)
    assert (len(past.runs), past.unread) == (history.MOST_RUNS, 10_000 - history.MOST_RUNS - 1)
    assert len(history.read_history(new, 10**6, [old, new] * 5000).runs) == 1


def test_a_partial_run_says_so_and_loses_nothing(reader, awkward_runs, tmp_path):
    whole = awkward_runs[-1]
    part = resiplant.assess(whole.report.parent.parent / "study", out=tmp_path, direct=True, plants=["007-larger"])
    reader.open(written(tmp_path, part, [whole]))
    assert "covers only part of the study" in reader.text()
    assert "No score fell or was lost" in reader.text()
    reader.plant("007-larger")
    assert "Its scores have not changed" in reader.text()


def test_a_study_with_nothing_to_assess(reader, tmp_path):
    run = assess_tables(tmp_path, plants="plant,based_on\nlone,\nhen,egg\negg,hen")
    reader.open(run.report)
    assert "No plant has a headline score" in reader.text()
    for address in ("#plants", "#variants", "#distributions", "#map", "#problems", "#plant/lone", "#plant/hen"):
        assert reader.go(address).locator("#page h1").count() == 1


def test_plants_of_one_name_are_told_apart(tmp_path):
    run = assess_tables(
        tmp_path,
        plants="plant,name\na,Depot\nb,Depot",
        inventory="plant,substance,mass_t\na,x,1\nb,x,2",
    )
    assert {"Depot (a)", "Depot (b)"} <= set(re.findall(r">([^<>]*)</a>", run.report.read_text(encoding="utf-8")))


def test_the_portfolio_fits_whole_in_ten_megabytes(reader, tmp_path):
    run = resiplant.assess(shared_path("portfolio"), out=tmp_path, direct=True)
    assert run.report.stat().st_size < 10_000_000
    page = reader.open(run.report)
    assert page.locator("#left-out").count() == 0
    index = run["index"]
    lowest = index[index["rank"] == 1]["plant"].iloc[0]
    assert page.locator(".card a").first.get_attribute("href") == f"#plant/{lowest}"
    reader.go("#plants")
    assert "7,295 of 7,295 plants" in reader.text()
    for plant in index.groupby(["unknown", "comparable", index["rank"].isna()])["plant"].first():
        assert reader.plant(plant).locator(".figures").count() > 0
