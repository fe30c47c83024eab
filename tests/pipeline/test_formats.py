"""What earlier releases wrote still opens. The fixtures are never rewritten."""

import json
import shutil

import pyarrow.parquet as pq
import pytest

import resiplant
from resiplant.store.run import FORMAT_VERSION
from resiplant.store.runs import list_runs
from support import ROOT


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def old(request, tmp_path):
    shutil.unpack_archive(ROOT / "tests" / "fixtures" / f"format-{request.param}.zip", tmp_path)
    return tmp_path


def test_every_stored_cell_is_read_back(old):
    runs = list_runs(old / "results")
    assert len(runs) == 2
    for run in runs:
        for name in json.loads((run.path / "manifest.json").read_text())["files"]:
            stored = pq.read_table(run.path / name)
            table = name.removesuffix(".parquet")
            read = run.input_arrow(table.removeprefix("inputs/")) if "/" in table else run.arrow(table)
            assert read.select(stored.schema.names).to_pylist() == stored.to_pylist()


def test_the_commands_work_on_an_old_store_and_its_study(command, old):
    out = old / "results"
    assert "mass_t: 0.351 -> 3.51" in command("diff", "--out", out)[1]
    assert command("assess", old / "study", "--out", out, "--direct")[0] == 0
    assert command("diff", "--out", out)[0] == 0
    assert command("query", "SELECT count(DISTINCT run) FROM summary", "--out", out)[1].split()[-1] == "3"
    _, before, after = list_runs(out)
    assert resiplant.open_run(out).id == after.id
    assert after["status"][["plant", "method", "state"]].equals(before["status"][["plant", "method", "state"]])
