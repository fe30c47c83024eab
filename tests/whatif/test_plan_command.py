"""`resiplant plan`: a plan written as a variant and assessed gives the plan's `after`."""

import pandas as pd
import pytest
from whatif.cases import index_plant, study_of, tree_plant, with_measures, with_ranges

import resiplant
from resiplant import cli
from support import EXAMPLE, write_study


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def awkward_plant():
    """Its plan merges two rows, removes one, converts a unit and rules out a rival."""
    plant = index_plant(budget=10, uncertainty_samples=32)
    plant["inventory"] += [plant["inventory"][0] | {"control": "hours"}]
    plant = with_measures(
        plant,
        ("one tank", "inventory", "Hydrogen", "mass_lb", 3000, 3),
        ("big tank", "inventory", "Hydrogen", "mass_t", 3, 2),
        ("=no chlorine, ever", "inventory", "Chlorine;liquid", "removed", "yes", 1),
        ("Übung", "indicators", "Management of change", "answer", "yes", 1),
        ("design", "plants", None, "capital_cost", 5e6, 2),
        ("too dear", "indicators", 4, "score", 1, 5),
    )
    return with_ranges(plant, ("indicators", 8, "score", 0, 0.5), ("indicators", 1, "score", 0, 0.5))


@pytest.fixture
def study(tmp_path):
    rated = [("rated", "events", "c", *change) for change in (("mtbf_h", 1e5, 5), ("probability", "(blank)"))]
    folder = tmp_path / "study"
    folder.mkdir()
    for name, table in study_of({"p": awkward_plant(), "tree": with_measures(tree_plant(), *rated)}).items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return folder


def plan(study, *options):
    return cli.run(["plan", str(study), "--out", str(study.parent / "results"), *map(str, options)])


def assert_as_planned(run, base, variant):
    best = run["plans"].query("plant == @base and chosen").squeeze()
    assert best["after"] > best["before"]
    assert run["summary"].set_index("plant").loc[variant, best["objective"]] == pytest.approx(best["after"], rel=1e-12)


def test_the_example_plans_indicators_spares_and_barriers(tmp_path):
    objectives = {"aminophenol": "psi", "hexane-column": "sri", "multiproduct": "production_resilience"}
    run = resiplant.assess(EXAMPLE, tmp_path, direct=True, plants=objectives, methods=["plans", "uncertainty"])
    assert run.ok
    best = run["plans"].query("chosen").set_index("plant")
    assert best["objective"].to_dict() == objectives
    assert (best["after"] > best["before"]).all()
    # These are the paper's four spares, and its figure for them.
    assert best.loc["multiproduct", "measures"] == "Spare O2;Spare O4;Spare O5;Spare O6"
    assert best.loc["multiproduct", "after"] == pytest.approx(0.463, abs=5e-4)
    assert run["drivers"]["row"].iloc[0] == "Hydrogen;gas"


def test_a_variant_keeps_only_what_is_still_open_and_no_file_is_edited(study, capsys):
    before = contents(study)
    assert plan(study, "--plant", "p", "--as", "../p 2") == 0
    assert "one tank" in capsys.readouterr().out
    assert plan(study, "--plant", "tree", "--as", "tree 2") == 0
    assert before.items() <= contents(study).items()
    run = resiplant.assess(study, study.parent / "results", direct=True)
    assert run.ok
    assert_as_planned(run, "p", "../p 2")
    assert_as_planned(run, "tree", "tree 2")
    assert run["measure_effects"].query("plant == '../p 2'")["measure"].tolist() == ["too dear"]
    assert run["plans"].query("plant == '../p 2' and chosen")[["budget", "measures"]].to_numpy().tolist() == [[3, ""]]
    assert run["drivers"].query("plant == '../p 2'")["row"].tolist() == ["1"]

    for budget, bought in ((3, "one tank"), (100, "too dear")):  # from the cached curve, and past its end
        capsys.readouterr()
        assert plan(study, "--plant", "p", "--budget", budget) == 0
        printed = capsys.readouterr().out
        assert bought in printed
        assert ("design" in printed) == (budget > 3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--plant", "tre"), "Did you mean 'tree'?"),
        (("--plant", "p", "--as", "tree"), "already has rows for 'tree'"),
        (("--plant", "p", "--as", " "), "needs an id"),
        (("--plant", "p", "--as", "q", "--budget", 0), "buys nothing"),
        (("--plant", "p", "--budget", "nan"), "Give an amount"),
    ],
)
def test_a_refusal_changes_nothing(tmp_path, capsys, options, words):
    study = write_study(
        tmp_path / "study",
        plants="plant,objective\np,production_resilience\ntree,",
        units="plant,unit,repair_h\np,U,100",
        flows="plant,unit,material,rate\np,U,m,1",
        materials="plant,material,kind,accepted\np,m,product,1",
        measures="plant,measure,table,row,column,value,cost\np,spare,units,U,backup_share,1,5",
    )
    before = contents(study.parent)
    assert plan(study, *options) == 2
    assert words in capsys.readouterr().err
    assert contents(study.parent) == before


def test_a_workbook_is_never_edited(tmp_path, capsys):
    book = tmp_path / "study.xlsx"
    with pd.ExcelWriter(book) as writer:
        for name, table in study_of({"p": with_measures(index_plant(), ("m", "indicators", 4, "score", 1, 5))}).items():
            table.to_excel(writer, sheet_name=name, index=False)
    assert plan(book, "--plant", "p", "--as", "q") == 2
    assert "--into" in capsys.readouterr().err
    assert plan(book, "--plant", "p", "--as", "q", "--into", tmp_path) == 2
    assert plan(book, "--plant", "p", "--as", "q", "--into", tmp_path / "rows") == 0
    assert (tmp_path / "rows" / "indicators.csv").read_text() == "plant,indicator,score\nq,4,1\n"
