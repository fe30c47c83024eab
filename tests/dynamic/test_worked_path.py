"""The worked path in the manual gives the figures that it prints."""

import re
import shutil

import pytest

import resiplant
from support import EXAMPLE, ROOT, write_study


def test_the_worked_path_gives_its_figures(tmp_path):
    page = (ROOT / "docs" / "methods" / "fram.md").read_text(encoding="utf-8")
    shutil.copytree(EXAMPLE / "fram", tmp_path / "study")
    write_study(tmp_path / "study" / "worked", **dict(re.findall(r"`(\w+)\.csv`:\s+```csv\n(.*?)```", page, re.DOTALL)))
    run = resiplant.assess(tmp_path / "study", out=tmp_path / "out", direct=True)
    assert run["problems"].empty
    curves = run["functionality"].set_index("plant")
    lost = run["bow_tie"].query("outcome == 'lost'").set_index("plant")["probability"]
    printed = re.findall(r"^\| `(separator.*?)` \| (.*) \|$", page, re.MULTILINE)
    assert len(printed) == 2
    for plant, cells in printed:
        found = [lost[plant], *curves.loc[plant, ["minimum", "time_of_minimum_h", "recovery_time_h"]]]
        assert found == pytest.approx([float(cell) for cell in cells.split("|")], rel=5e-3)
