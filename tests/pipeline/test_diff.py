import json
import re
import shutil

import pytest

import resiplant
from resiplant.store.changes import cell_changes
from support import assess_tables, edit


@pytest.fixture
def diff_after(command, study, out):
    resiplant.assess(study, out, direct=True)

    def diff(*options):
        resiplant.assess(study, out, direct=True)
        shutil.rmtree(study)
        return command("diff", "--out", out, *options)

    return diff


def test_an_edit_is_tied_to_the_score_that_it_moved(diff_after, command, study, out):
    edit(study / "plants.csv", "577000000", "1299578000")  # doubles the impact, so halves psi
    status, printed, _ = diff_after()
    assert status == 0
    assert "[1] plants, capital_cost: 577000000 -> 1299578000" in printed
    assert re.search(r"psi: 0\.131149 -> 0\.06557\d+ \(-50%\); cause: inputs \[1\]", printed)
    assert "aminophenol" not in printed
    assert [command("diff", "--out", out, "--fail-on-drop", limit)[0] for limit in (49, 51)] == [1, 0]


def test_a_lost_score_is_a_drop_of_any_size(diff_after, study):
    edit(study / "inventory.csv", "0.351", "-1")
    status, printed, _ = diff_after("--fail-on-drop", 100)
    assert status == 1
    assert "psi: 0.131149 -> none (lost); cause: inputs [1], index rejected" in printed


def test_plants_added_and_removed(diff_after, study):
    edit(study / "plants.csv", "aminophenol-houston", "aminophenol-texas")
    status, printed, _ = diff_after("--fail-on-drop", 5)
    assert "aminophenol-texas (plant added)" in printed
    assert "aminophenol-houston (plant removed)" in printed
    assert status == 1


def test_partial_runs_are_passed_over_and_remove_nothing(diff_after, command, study, out):
    whole = resiplant.open_run(out)
    part = resiplant.assess(study, out, direct=True, plants=["aminophenol"])
    status, printed, _ = diff_after("--fail-on-drop", 0)
    assert (status, part.id in printed, "No input and no score changed" in printed) == (0, False, True)
    assert command("diff", whole.id, part.id, "--out", out, "--fail-on-drop", 0)[0] == 0


def test_a_new_version_of_a_method_is_named_as_the_cause(command, study, out, monkeypatch):
    from dataclasses import replace

    from resiplant.methods.registry import METHODS

    path = resiplant.assess(study, out, direct=True).path / "manifest.json"
    manifest = json.loads(path.read_text())
    manifest["method_versions"]["index"] = "older"
    path.write_text(json.dumps(manifest))
    doubled = replace(METHODS["index"], finish=lambda t: {"index": t["index"].assign(psi=2 * t["index"]["psi"])})
    monkeypatch.setitem(METHODS, "index", doubled)
    resiplant.assess(study, out, direct=True)
    assert "(+100%); cause: new version of method index" in command("diff", "--out", out)[1]


def test_one_run_is_not_enough(command, study, out):
    resiplant.assess(study, out, direct=True)
    assert command("diff", "--out", out)[0] == 2


def test_rows_that_share_a_key_show_only_what_changed(tmp_path):
    def assess(*masses):
        return assess_tables(
            tmp_path, inventory=[{"plant": "p", "substance": "X", "phase": "gas", "mass_t": m} for m in masses]
        )

    first = assess(1, 2, 3)
    changed = cell_changes(first, assess(2, 3, 9))
    assert changed[["row", "column", "before", "after"]].values.tolist() == [["X;gas", "mass_t", "1", "9"]]
    assert cell_changes(first, assess(1, 3))["change"].tolist() == ["row removed"]
