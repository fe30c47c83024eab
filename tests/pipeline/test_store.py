import errno
import io
import json
import os
import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest

import resiplant
from resiplant.data.catalog import RESULT_TABLES
from resiplant.store.runs import list_runs
from support import edit, recomputed


def test_a_run_has_every_table_in_its_schema_and_a_manifest(study, out):
    run = resiplant.assess(study, out, direct=True)
    for name, table in RESULT_TABLES.items():
        assert pq.read_schema(out / "runs" / run.id / f"{name}.parquet").equals(table.schema)
    manifest = json.loads((run.path / "manifest.json").read_text())
    assert manifest["format_version"] == 1
    assert set(manifest["input_digests"]) == {path.name for path in study.iterdir()}
    assert run.summary.equals(run.tables["summary"])


def test_results_may_lie_inside_the_study(study):
    resiplant.assess(study, study / "results", direct=True)
    again = resiplant.assess(study, study / "results", direct=True)
    assert again["problems"].empty
    assert recomputed(again) == set()


@pytest.mark.parametrize("arguments", [("export", "index"), ("query", "SELECT psi FROM index")])
def test_a_damaged_file_is_a_message_not_a_number(command, study, out, arguments):
    path = resiplant.assess(study, out, direct=True).path / "index.parquet"
    content = bytearray(path.read_bytes())
    content[100] ^= 1
    path.write_bytes(content)
    status, printed, messages = command(*arguments, "--out", out)
    assert (status, printed) == (2, "")
    assert f"{path} is missing or damaged" in messages
    assert command("assess", study, "--out", out, "--direct")[0] == 0


def test_a_newer_format_is_refused(command, study, out):
    edit(
        resiplant.assess(study, out, direct=True).path / "manifest.json", '"format_version": 1', '"format_version": 99'
    )
    status, _, messages = command("export", "summary", "--out", out)
    assert status == 2
    assert "Upgrade" in messages


@pytest.mark.parametrize("writes_that_fit", [0, 1, 20])
def test_a_full_disk_is_a_message_and_loses_nothing(command, study, out, monkeypatch, writes_that_fit):
    first = resiplant.assess(study, out, direct=True)
    report = first.report.read_bytes()
    edit(study / "inventory.csv", "0.351", "0.5")
    room = iter(range(writes_that_fit))

    def fsync(descriptor):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        status, _, messages = command("assess", study, "--out", out, "--direct")
    assert status == 2
    assert "the disk is full" in messages
    assert [run.id for run in list_runs(out)] == [first.id]
    assert first.report.read_bytes() == report
    assert not list(out.rglob("*.unfinished"))
    first.verify()
    assert resiplant.assess(study, out, direct=True).ok


def test_ids_sort_by_time_even_after_the_clock_is_set_back(study, out):
    first = resiplant.assess(study, out, direct=True)
    first.path.rename(first.path.with_name(f"2999{first.id[4:]}"))
    second = resiplant.assess(study, out, direct=True)
    assert resiplant.open_run(out).id == second.id


def test_query_spans_runs_in_an_oddly_named_folder(command, study, tmp_path):
    out = tmp_path / "it's [a] *folder"
    first = resiplant.assess(study, out, direct=True)
    edit(study / "inventory.csv", "0.351", "3.51")
    second = resiplant.assess(study, out, direct=True)
    sql = "SELECT run, psi FROM summary JOIN runs USING (run) WHERE plant = 'ammonia-urea' AND ok ORDER BY run"
    status, printed, _ = command("query", sql, "--out", out)
    answer = pd.read_csv(io.StringIO(printed), dtype=str)
    assert status == 0
    assert [[run, float(psi)] for run, psi in answer.values] == [
        [run.id, run["summary"]["psi"].iloc[-1]] for run in (first, second)
    ]
    for bad in ("SELECT nothing FROM summary", "DELETE FROM summary", ""):
        assert command("query", bad, "--out", out)[0] == 2


def test_prune_keeps_the_newest_the_last_whole_run_and_their_cache(command, study, out):
    oldest = resiplant.assess(study, out, direct=True)
    (stale,) = (out / "cache").rglob("*.parquet")
    os.utime(stale, (0, 0))
    edit(study / "inventory.csv", "0.351", "3.51")
    edit(study / "inventory.csv", "1.77", "17.7")
    whole = resiplant.assess(study, out, direct=True)
    newest = resiplant.assess(study, out, direct=True, plants=["aminophenol"])

    assert command("prune", "--out", out)[0] == 2
    assert command("prune", "--out", out, "--older-than", 1)[1] == ""
    assert command("prune", "--out", out, "--keep", 1, "--dry-run")[1].split() == [oldest.id]
    assert len(command("runs", "--out", out)[1].splitlines()) == 3
    assert command("prune", "--out", out, "--keep", 1)[0] == 0
    assert [run.id for run in list_runs(out)] == [whole.id, newest.id]
    assert not stale.exists()
    assert recomputed(resiplant.assess(study, out, direct=True)) == set()
    shutil.rmtree(out / "cache")
    assert resiplant.assess(study, out, direct=True).ok
