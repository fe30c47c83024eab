"""Files from GeNIe and the FRAM Model Visualiser."""

import random
import re

import numpy as np
import pandas as pd
import pytest

import resiplant
from resiplant import cli
from resiplant.errors import ResiplantError
from resiplant.formats import xfmv
from resiplant.formats.imported import ImportOptions
from support import shared_path


def test_real_networks_meet_every_expected_marginal(tmp_path):
    folder = shared_path("data/xdsl")
    files = sorted(map(str, folder.glob("*.xdsl")))
    assert cli.run(["import", *files, "--plant", "p", "--into", str(tmp_path / "study")]) == 0
    found = resiplant.assess(tmp_path / "study", out=tmp_path / "out", direct=True)["network_marginals"]
    found = found.assign(file=found["network"] + ".xdsl", step=found["step"].astype(float))
    expected = pd.read_csv(folder / "expected.csv", dtype={"state": str}, keep_default_na=False, na_values={"step": ""})
    both = expected.merge(found, how="outer", on=["file", "node", "state", "step"], validate="one_to_one")
    assert len(both) == len(expected) == len(found)
    np.testing.assert_allclose(both["probability_y"], both["probability_x"], rtol=0, atol=1e-6)


def test_real_fram_models_have_the_expected_counts():
    folder = shared_path("data/xfmv")
    for file, functions, couplings in pd.read_csv(folder / "expected.csv").to_numpy():
        rows = pd.DataFrame(xfmv.read([folder / file], ImportOptions("p")).tables["couplings"])
        assert (len({*rows["upstream"], *rows["downstream"]}), len(rows)) == (functions, couplings)
        assert rows["coupling"].is_unique


def model(functions, **aspects):
    listed = "".join(
        f"<Function><IDNr>{n}</IDNr><IDName>{name}</IDName></Function>" for n, name in enumerate(functions)
    )
    text = f"<FM><Functions>{listed}</Functions>"
    for tag, items in aspects.items():
        cells = (f"<{tag}><IDName>{name}</IDName><FunctionIDNr>{owner}</FunctionIDNr></{tag}>" for owner, name in items)
        text += f"<{tag}s>{''.join(cells)}</{tag}s>"
    return text + "</FM>"


MODEL = model(
    ["Feed\n tank", "Mix", "Mix", "Idle"],
    Output=[(0, "Oil"), (0, "Gas"), (1, "Signal")],
    Input=[(1, "Oil"), (1, "Oil"), (1, "Gas"), (0, "Oil"), (3, "oil ")],
    Time=[(2, "Signal")],
)


def read(tmp_path, text):
    (tmp_path / "m.xfmv").write_text(text, encoding="utf-8")
    return xfmv.read([tmp_path / "m.xfmv"], ImportOptions("p"))


def test_couplings_follow_from_names(tmp_path):
    imported = read(tmp_path, MODEL)
    assert [list(row.values())[1:] for row in imported.tables["couplings"]] == [
        ["C0-1I", "Feed tank", "Mix (#1)", "input", "Gas"],
        ["C0-1I2", "Feed tank", "Mix (#1)", "input", "Oil"],
        ["C1-2T", "Mix (#1)", "Mix (#2)", "time", "Signal"],
    ]
    for words in ("2 functions are called 'Mix'", "'oil ' is not coupled to output 'Oil'", "'Idle' has no coupling"):
        assert words in " ".join(imported.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<smile/>", "no FRAM Model Visualiser file"),
        (model(["Feed"]), "no couplings"),
        (model(["Feed"], Output=[(7, "Oil")]), "line 1: output 'Oil' belongs to function 7"),
        (MODEL.replace("<IDNr>2", "<IDNr>1"), "two functions have number 1"),
    ],
)
def test_a_faulty_fram_model_is_refused(tmp_path, text, message):
    with pytest.raises(ResiplantError, match=message):
        read(tmp_path, text)


def test_damaged_fram_models_give_a_message_or_whole_rows(tmp_path):
    rng, outcomes = random.Random(0), set()
    for _ in range(300):
        pieces = re.split(r"(\w+)", MODEL)
        old, new = rng.choice(pieces[1::2]), rng.choice(["", "0", "-1", "x", "²", "<y/>", "Oil", "Input"])
        try:
            imported = read(tmp_path, "".join(new if piece == old else piece for piece in pieces))
        except ResiplantError:
            outcomes.add("refused")
            continue
        assert all(all(row.values()) for row in imported.tables["couplings"])
        outcomes.add("read")
    assert outcomes == {"refused", "read"}
