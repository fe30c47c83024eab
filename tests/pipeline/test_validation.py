import pytest

import resiplant
from support import assess_tables, copy_of_case, edit, states, write_study

PHENOLS = {"aminophenol", "aminophenol-improved", "aminophenol-houston"}


def rejected(run):
    return set(run["status"].query("state == 'rejected'")["plant"])


def append(path, line):
    path.write_text(f"{path.read_text().rstrip()}\n{line}\n")


def test_one_pass_reports_every_problem_at_its_place(tmp_path):
    study = write_study(
        tmp_path,
        plants="plant,latitude,seed\nalpha,95,\nbravo,,1.5\ncharlie,,",
        inventory="plant,substance,phase,mass_t\nalpha,X,gas,-1\nalpha,Y,plasma,1\nbravo,,gas,1\nbravo,Z,gas,lots",
        indicators="plant,indicator,score\nalpha,1,1\nalpha,1,0\nbravo,28,1\nzulu,1,1",
        events="plant,event,probability\ncharlie,A,2",
        gates="plant,gate,type,inputs\ncharlie,top,or,A;B\ncharlie,other,,A",
    )
    errors = resiplant.validate(study).query("severity == 'error'")
    assert errors[["file", "row", "column"]].values.tolist() == [
        ["events.csv", 2, "probability"],
        ["gates.csv", 2, "inputs"],
        ["gates.csv", 3, "type"],
        ["indicators.csv", 2, "indicator"],
        ["indicators.csv", 3, "indicator"],
        ["indicators.csv", 4, "indicator"],
        ["indicators.csv", 5, "plant"],
        ["inventory.csv", 2, "mass_t"],
        ["inventory.csv", 3, "phase"],
        ["inventory.csv", 4, "substance"],
        ["inventory.csv", 5, "mass_t"],
        ["plants.csv", 2, "latitude"],
        ["plants.csv", 3, "seed"],
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Aniline,liquid,1.77", "Aniline,liquid,-1.77", ["inventory.csv, row 25, column mass_t", "at least 0"]),
        ("Aniline,liquid,1.77", "Aniline,liquid,plenty", ["inventory.csv, row 25, column mass_t", "plenty"]),
        ("aminophenol,Aniline", "aminophenl,Aniline", ["inventory.csv, row 25, column plant", "'aminophenol'"]),
        ("aminophenol,Aniline", ",Aniline", ["inventory.csv, row 25, column plant", "blank"]),
    ],
)
def test_a_bad_row_rejects_its_plant_and_variants_alone(command, study, out, old, new, words):
    edit(study / "inventory.csv", old, new)
    status, _, messages = command("assess", study, "--out", out, "--direct")
    run = resiplant.open_run(out)
    assert status == 1
    assert all(word in messages for word in words)
    assert rejected(run) == PHENOLS
    assert run["summary"].dropna(subset="psi")["plant"].tolist() == ["ammonia-urea"]
    assert len(run["problems"]) == 1


def test_a_row_for_a_plant_like_no_other_rejects_none_but_is_an_error(command, study, out):
    append(study / "inventory.csv", "refinery,Methane,gas,1,10,10")
    assert command("assess", study, "--out", out, "--direct")[0] == 1
    assert rejected(resiplant.open_run(out)) == set()


def test_an_id_that_lost_its_zeros_rejects_its_plant(tmp_path):
    run = assess_tables(tmp_path, plants="plant\n0007\nother", indicators="plant,indicator,score\n7,1,1\nother,1,1")
    assert states(run, "index") == {"0007": "rejected", "other": "partial"}


@pytest.mark.parametrize(
    ("content", "word"),
    [
        ("", "empty"),
        ("plant,substance,phase\nammonia-urea,X,gas\naminophenol,X,gas", "mass_t"),
        ("substance\nX", "plant"),
    ],
)
def test_an_empty_file_or_a_missing_column_is_not_an_empty_inventory(command, study, out, content, word):
    (study / "inventory.csv").write_text(content)
    status, _, messages = command("assess", study, "--out", out, "--direct")
    assert status == 1
    assert any("inventory.csv" in line and word in line for line in messages.splitlines())
    assert rejected(resiplant.open_run(out)) == PHENOLS | {"ammonia-urea"}


@pytest.mark.parametrize("plants", [None, "", "plant,name", "name\nX"])
def test_without_plants_nothing_is_done_and_earlier_runs_are_untouched(command, study, out, plants):
    resiplant.assess(study, out, direct=True)
    before = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    if plants is None:
        study = study / "absent"
    else:
        (study / "plants.csv").write_text(plants)
    status, _, messages = command("assess", study, "--out", out, "--direct")
    assert status == 2
    assert ("absent" if plants is None else "plants.csv") in messages.split("error:", 1)[1]
    assert {path: path.read_bytes() for path in out.rglob("*") if path.is_file()} == before


def test_an_error_rejects_only_the_methods_that_read_it(tmp_path):
    names = ("bad-cost", "bad-event")
    run = assess_tables(
        tmp_path,
        plants="plant,capital_cost\nbad-cost,-1\nbad-event,1",
        indicators=[{"plant": plant, "indicator": 1, "score": 1} for plant in names],
        events="plant,event,probability\nbad-cost,A,0.5\nbad-event,A,7",
    )
    assert states(run, "index") == {"bad-cost": "rejected", "bad-event": "partial"}
    assert states(run, "logic") == {"bad-cost": "done", "bad-event": "rejected"}


def test_a_partial_run_answers_only_for_what_it_reads(command, study, out):
    write_study(study, events="plant,event,probability\nammonia-urea,A,7")
    options = ("assess", study, "--out", out, "--direct")
    assert command(*options, "--methods", "index")[0] == 0
    assert command(*options, "--plants", "aminophenol-houston")[0] == 0
    assert command(*options, "--methods", "index,logic")[0] == 1
    assert [command(*options, option, "indx")[0] for option in ("--methods", "--plants")] == [2, 2]


def test_a_bad_shared_row_rejects_those_who_use_it(tmp_path):
    tables = {
        "inventory": "plant,substance,mass_t\nfirst,X,1\nsecond,Y,1",
        "substances": "substance,phase,comah_limit_t,ignition_limit_t\nX,gas,-5,10\nY,gas,5,10",
    }
    assert rejected(assess_tables(tmp_path, **tables)) == {"first"}
    experts = "plant,expert,indicator,contribution\n,E,1,99"
    assert rejected(assess_tables(tmp_path, **tables, experts=experts)) == {"first", "second"}


def test_a_check_that_great_expectations_cannot_run_does_not_pass(study, monkeypatch):
    from great_expectations.execution_engine import PandasExecutionEngine

    monkeypatch.setattr(PandasExecutionEngine, "resolve_metrics", lambda *arguments, **options: 1 / 0)
    with pytest.raises(RuntimeError, match="could not run"):
        resiplant.validate(study)


@pytest.mark.parametrize("name", ["../secret.xdsl", "link.xdsl", "ABSOLUTE", "C:\\models\\secret.xdsl"])
def test_a_file_cell_cannot_leave_the_study(tmp_path, name):
    secret = tmp_path / "secret.xdsl"
    secret.write_text("confidential")
    cell = name.replace("ABSOLUTE", str(secret))
    study = write_study(tmp_path / "study", plants="plant\np", networks=f"plant,network,file\np,n,{cell}")
    (study / "link.xdsl").symlink_to(secret)
    (problem,) = resiplant.validate(study).itertuples()
    assert (problem.row, problem.column) == (2, "file")
    assert "outside the study" in problem.message


def test_validate_prints_problems_and_writes_nothing(command, study, monkeypatch):
    monkeypatch.chdir(study)
    files = sorted(study.rglob("*"))
    assert command("validate", study)[:2] == (0, "")
    edit(study / "reactors.csv", "1799", "-1799")
    status, printed, _ = command("validate", study)
    assert status == 1
    assert "reactors.csv, row 8, column heat_released_kj_mol" in printed
    assert "ΔH" in printed
    assert sorted(study.rglob("*")) == files


def test_a_missing_network_file_does_not_reject_the_four_state_model(tmp_path):
    study = copy_of_case("functionality", tmp_path / "study")
    write_study(study, networks="plant,network,file\narctic-separator,net,absent.xdsl")
    run = resiplant.assess(study, tmp_path / "results", direct=True, plants=["arctic-separator"])
    assert states(run, "networks") == {"arctic-separator": "rejected"}
    assert states(run, "functionality") == {"arctic-separator": "done"}
    assert run["summary"]["lowest_functionality"].isna().all()  # the network's curve might have been the lowest
