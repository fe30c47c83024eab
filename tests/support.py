"""What many tests share."""

import csv
import io
import shutil
import time
from pathlib import Path

import pandas as pd
import pytest

import resiplant

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "data" / "example"
SHARED = ROOT.parent / "shared"


def shared_path(relative):
    """A third-party file that may not be copied into the project."""
    if not SHARED.is_dir():
        pytest.skip("needs the third-party data in ../shared")
    return SHARED / relative


def assess_tables(tmp_path, methods=None, **tables):
    """Assess tables given as CSV text, DataFrames or lists of rows. `plants` defaults to those that they name."""
    frames = {name: _frame(table) for name, table in tables.items()}
    if "plants" not in frames:
        named = pd.concat([frame["plant"] for frame in frames.values() if "plant" in frame])
        frames["plants"] = pd.DataFrame({"plant": [plant for plant in named.dropna().unique() if plant]})
    return resiplant.assess(frames, out=tmp_path / "results", direct=True, methods=methods)


def _frame(table):
    if isinstance(table, str):
        return pd.read_csv(io.StringIO(_unindented(table)), dtype=str, keep_default_na=False)
    return pd.DataFrame(table)


def _unindented(text):
    return "".join(f"{line.strip()}\n" for line in text.strip().splitlines())


def write_study(folder, **tables):
    """Write tables given as CSV text into a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(_unindented(text), encoding="utf-8")
    return folder


def assert_expected(run, case):
    """Every row of tests/expected/<case>.csv is met."""
    with (ROOT / "tests" / "expected" / f"{case}.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert rows
    for row in rows:
        found = run[row["table"]]
        found = found[found["plant"] == row["plant"]]
        for condition in filter(None, row["where"].split(";")):
            column, value = condition.split("=")
            found = found[found[column].astype(str).str.lower() == value.lower()]
        assert len(found) == 1, row
        value = found[row["column"]].iloc[0]
        if row["expected"] == "":
            assert pd.isna(value), row
        elif row["expected"] in ("true", "false"):
            assert str(value).lower() == row["expected"], row
        else:
            assert value == pytest.approx(float(row["expected"]), rel=float(row["relative_tolerance"]), abs=0), row


def edit(path, old, new):
    """Change the one place in a file that reads `old`."""
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def states(run, method):
    """Each plant's state for one method."""
    return run["status"].query("method == @method").set_index("plant")["state"].to_dict()


def recomputed(run):
    """The plants that did not come wholly from the cache."""
    return set(run["status"].query("not cached")["plant"])


def assert_same_numbers(first, second):
    """Two runs agree to the last bit, but for what the cache supplied and where the rows stood."""
    for table in first.tables:
        ignored = {"status": ["cached"], "problems": ["file", "sheet", "row"]}.get(table, [])
        left, right = (run[table].drop(columns=ignored) for run in (first, second))
        if table == "problems":
            left, right = (rows.sort_values(list(rows), ignore_index=True) for rows in (left, right))
        pd.testing.assert_frame_equal(left, right, check_exact=True, obj=table)


def wait_for(condition, what, limit_s=240):
    """The condition's first true value. The limit only ends a hang: it measures nothing."""
    deadline = time.monotonic() + limit_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value


def copy_of_case(case, folder):
    """One of the example's cases, to edit."""
    return shutil.copytree(EXAMPLE / case, folder)


def add_network(study, plant):
    """A GeNIe network of one node, for the one method that the example has no case for."""
    write_study(study, networks=f"plant,network,file\n{plant},n,n.xdsl")
    (study / "n.xdsl").write_text(
        '<smile version="1.0" id="n"><nodes><cpt id="A"><state id="x"/><state id="y"/>'
        "<probabilities>0.25 0.75</probabilities></cpt></nodes></smile>"
    )
    return study
