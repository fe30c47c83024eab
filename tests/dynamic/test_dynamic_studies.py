"""Scenarios, networks and couplings through the whole pipeline. One study holds a plant for each case."""

import itertools
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import resiplant
from resiplant import cli
from support import EXAMPLE, ROOT, assert_expected, assess_tables, write_study

PUMP = """<smile id="pump"><nodes>
<cpt id="Power"><state id="on"/><state id="off"/><probabilities>1 0</probabilities></cpt>
<cpt id="Pump" dynamic="plate"><state id="up"/><state id="slow"/><state id="down"/>
<probabilities>1 0 0</probabilities></cpt>
</nodes><dynamic numslices="4"><cpt id="Pump" order="1"><parents>Pump</parents>
<probabilities>0.5 0.25 0.25 0 0.75 0.25 0 0 1</probabilities></cpt></dynamic></smile>"""
CHOICE = PUMP.replace("</nodes>", '<decision id="Fix" dynamic="plate"><state id="only"/></decision></nodes>').replace(
    "<parents>Pump<", "<parents>Pump Fix<"
)


def dense_network():
    """Every pair of 40 causes has an effect, and one last node depends on all the effects."""
    states = '<state id="a"/><state id="b"/>'
    pairs = list(itertools.combinations(range(40), 2))
    nodes = [f'<cpt id="c{n}">{states}<probabilities>0.5 0.5</probabilities></cpt>' for n in range(40)]
    table = f"<probabilities>{'0.3 0.7 ' * 4}</probabilities>"
    nodes += [f'<cpt id="e{a}_{b}">{states}<parents>c{a} c{b}</parents>{table}</cpt>' for a, b in pairs]
    parents = " ".join(f"e{a}_{b}" for a, b in pairs)
    nodes.append(
        f'<noisymax id="last">{states}<parents>{parents}</parents><strengths>{"0 1 " * len(pairs)}</strengths>'
        f"<parameters>{'0.1 0.9 0 1 ' * len(pairs)}0 1</parameters></noisymax>"
    )
    return f"<smile><nodes>{''.join(nodes)}</nodes></smile>"


# A plant, the table and cells of its one faulty row, and what the error must say. Each is a variant of `good`.
FAULTS = {
    "short-list": ("transitions", "s,degrade,leak;dry,0.1;0.2;0.3", "depends on 'leak', 'dry', so it needs 4"),
    "unknown-cause": ("transitions", "s,degrade,laek,0.1;0.2", "Did you mean 'leak'"),
    "twice": ("transitions", "s,degrade,leak;leak,0.1;0.2;0.3;0.4", "'leak' is listed more than once"),
    "stray-move": ("transitions", "other,degrade,,0.1", "'other' is no scenario"),
    "no-moves": ("functionality", "bare,5,,", "no row in `transitions` for `degrade`, `adapt`"),
    "stray-evidence": ("evidence", "nett,Pump,,,up", "neither a scenario in `functionality` nor a network"),
    "odd-state": ("evidence", "s,leak,,,broken", "Write `failed` or `working`"),
    "too-late": ("evidence", "s,leak,11,,failed", "'leak' covers no step"),
    "backwards": ("evidence", "s,leak,4,3,failed", "'leak' covers no step"),
    "overlap": ("evidence", "s,dry,3,5,working", "'dry' is both failed and working in step 3"),
    "ruled-out": ("evidence", "s,trip,3,,working", "in step 3 of 's', the model gives no chance to 'trip' as working"),
    "no-power": ("evidence", "net,Power,,,off", "no chance to 'Power' as off"),
    "starts-down": ("evidence", "net,Pump,0,0,down", "no chance to 'Pump' as down"),
    "odd-net-state": ("evidence", "net,Pump,,,Up", "Its states are: up, slow, down"),
    "odd-net-node": ("evidence", "net,Pomp,,,up", "Did you mean 'Pump'"),
    "same-name": ("networks", "s,pump.xdsl,,,,", "'s' is also a scenario"),
    "no-file": ("networks", "net,absent.xdsl,,,,", "absent.xdsl"),
    "outside": ("networks", "net,../outside.xdsl,,,,", "outside"),
    "bad-sum": ("networks", "net,bad.xdsl,,,,", "line 5: node 'Pump' has a distribution that sums to 1.25"),
    "static-curve": ("networks", "net,,,,Power,on", "'Power' does not change over time"),
    "odd-high": ("networks", "net,,,,,up;fine", "no state 'fine'"),
    "decided-curve": ("networks", "net,choice.xdsl,,,,", "'Pump' has no value in step 1"),
}
TABLES = {
    "events": ["plant,event,probability", "good,leak,0.25", "good,dry,0.5"],
    "gates": ["plant,gate,type,inputs", "good,trip,or,leak;dry"],
    "functionality": ["plant,scenario,steps,step_h,factors", "good,s,10,0.5,", "held,s,,,fixed"],
    "transitions": [
        "plant,scenario,transition,depends_on,probabilities",
        "good,s,degrade,trip,0;0.4",
        *(f"good,s,{move},,0" for move in ("adapt", "restore", "relapse")),
    ],
    "evidence": ["plant,scenario,node,from_step,to_step,state", "good,s,dry,2,3,Failed", "watched,net,Pump,2,2,slow"],
    "networks": [
        "plant,network,file,steps,step_h,node,high_states",
        "good,net,pump.xdsl,,2,Pump,up;slow",
        "watched,net,pump.xdsl,3,,Pump,up",
        "decided,net,choice.xdsl,,,,",
        "dense,net,dense.xdsl,,,,",
    ],
    "couplings": [
        "plant,coupling,upstream,downstream,timing,precision,timing_gain",
        "unstated,C1,Feed,Mix,,,",
        "calm,C1,Feed,Mix,on_time,,",
        "loop,C1,Feed,Mix,,,30",
        "loop,C2,Mix,Pack,,,40",
        "loop,C3,Pack,Feed,,,50",
        "loop,C4,Pack,Ship,,,24",
        "loop,C5,Ship,Feed,,,",
    ],
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dynamic")
    tables = {name: list(lines) for name, lines in TABLES.items()}
    for plant, (table, cells, _) in FAULTS.items():
        tables[table].append(f"{plant},{cells}")
    bases = ["good", "watched", "decided", "dense", "unstated", "calm", "loop"]
    tables["plants"] = ["plant,based_on", *(f"{p}," for p in bases), *(f"{p},good" for p in ("held", *FAULTS))]
    study = write_study(folder / "study", **{name: "\n".join(lines) for name, lines in tables.items()})
    files = {"pump": PUMP, "choice": CHOICE, "dense": dense_network(), "../outside": PUMP}
    for name, text in (files | {"bad": PUMP.replace("0 0 1<", "0 0.25 1<")}).items():
        (study / f"{name}.xdsl").write_text(text)
    return resiplant.assess(study, out=folder / "out", direct=True, methods=["functionality", "networks", "fram"])


def rows(run, table, plant, **where):
    found = run[table]
    return found[np.logical_and.reduce([found[column] == value for column, value in {"plant": plant, **where}.items()])]


def states(run, plant):
    return dict(rows(run, "status", plant)[["method", "state"]].to_numpy())


@pytest.mark.parametrize("plant", FAULTS)
def test_a_fault_is_named_at_its_row_and_leaves_no_score(run, plant):
    table, _, message = FAULTS[plant]
    (error,) = rows(run, "problems", plant, severity="error").itertuples()
    assert message in error.message
    assert error.file == f"{table}.csv"
    assert error.row > 1
    assert "rejected" in states(run, plant).values()
    assert rows(run, "summary", plant)["lowest_functionality"].isna().all()


def test_evidence_holds_for_its_steps_only(run):
    curve = rows(run, "functionality_curves", "good", scenario="s")
    staying = [1, 0.75, 0.6, 0.6, *[0.75] * 7]
    np.testing.assert_allclose(curve["resilience"], np.cumprod(staying))
    assert curve["time_h"].tolist() == [step / 2 for step in range(11)]
    assert rows(run, "functionality", "good", scenario="s")["recovery_time_h"].isna().all()
    assert rows(run, "problems", "good").empty


def test_with_fixed_factors_evidence_holds_throughout(run):
    np.testing.assert_allclose(rows(run, "functionality_curves", "held", scenario="s")["s1"], 0.6 ** np.arange(11))
    assert "'dry' holds throughout" in " ".join(run["problems"].query("severity == 'warning'")["message"])


def test_a_network_gives_a_curve_and_the_score_is_the_worst_of_both_kinds(run):
    curve = rows(run, "functionality_curves", "good", scenario="net")
    np.testing.assert_allclose(curve["resilience"], 0.75 ** np.arange(4))
    assert curve["time_h"].tolist() == [0, 2, 4, 6]
    assert curve["s1"].isna().all()
    assert rows(run, "summary", "good")["lowest_functionality"].item() == pytest.approx(0.6**2 * 0.75**8)


def test_later_evidence_smooths_earlier_steps_of_a_plant_with_only_networks(run):
    # Slow in step 2 by way of up (0.5 · 0.25) or of slow (0.25 · 0.75).
    np.testing.assert_allclose(rows(run, "functionality_curves", "watched")["resilience"], [1, 0.4, 0])
    assert states(run, "watched") == {"functionality": "not_applicable", "networks": "done"}
    assert rows(run, "summary", "watched")["lowest_functionality"].item() == 0
    assert rows(run, "network_marginals", "watched", node="Power")["step"].isna().tolist() == [True, True]


def test_nodes_below_a_decision_get_no_value_and_a_warning(run):
    assert set(rows(run, "network_marginals", "decided", node="Pump")["step"]) == {0}
    assert "'Pump' from step 1" in rows(run, "problems", "decided", severity="warning")["message"].item()
    assert states(run, "decided") == {"networks": "partial"}


def test_a_dense_network_is_refused_with_its_size(run):
    (status,) = rows(run, "status", "dense").itertuples()
    assert status.state == "failed"
    assert "(821 nodes and 2,340 arcs) is too dense" in status.reason


def test_couplings_are_judged_only_once_some_variability_is_stated(run):
    assert states(run, "unstated") == {"fram": "partial"}
    assert rows(run, "couplings", "unstated")["critical"].isna().all()
    assert states(run, "calm") == {"fram": "done"}
    assert rows(run, "couplings", "calm")["critical"].tolist() == [False]


def test_a_loop_of_critical_couplings_gives_a_path_from_each_function(run):
    couplings = rows(run, "couplings", "loop")
    assert couplings["critical"].tolist() == [True, True, True, False, False]
    assert couplings["assumed"].tolist() == [False, False, False, False, True]
    paths = rows(run, "resonance_paths", "loop")[["rank", "couplings", "variability"]]
    assert paths.to_numpy().tolist() == [[1, "C2;C3", 40], [2, "C1;C2", 30], [3, "C3;C1", 30]]


SCENARIOS = ("storm", "fixed")
MANUAL = (ROOT / "docs" / "methods" / "fram.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """Both cases, the manual's worked path, and a plant `copy` of Arctic scenarios written out and imported again."""
    folder = tmp_path_factory.mktemp("example")
    study = folder / "study"
    for case in ("functionality", "fram"):
        shutil.copytree(EXAMPLE / case, study / case)
    files = [str(folder / f"{scenario}.xdsl") for scenario in SCENARIOS]
    for scenario, file in zip(SCENARIOS, files, strict=True):
        assert (
            cli.run(
                [
                    "xdsl",
                    str(study / "functionality"),
                    "--plant",
                    "arctic-separator",
                    "--scenario",
                    scenario,
                    "--to",
                    file,
                ]
            )
            == 0
        )
    assert cli.run(["import", *files, "--plant", "copy", "--into", str(study)]) == 0
    write_study(study / "worked", **dict(re.findall(r"`(\w+)\.csv`:\s+```csv\n(.*?)```", MANUAL, re.DOTALL)))
    return resiplant.assess(study, out=folder / "out", direct=True)


@pytest.mark.parametrize("case", ["functionality", "fram"])
def test_the_case_is_met(example, case):
    assert_expected(example, case)
    assert example["problems"].empty


@pytest.mark.parametrize("table", ["functionality", "functionality_curves"])
def test_a_written_file_imported_again_gives_the_same_curves(example, table):
    ours, again = (
        rows(example, table, p).query("scenario != 'base'").drop(columns="plant").reset_index(drop=True)
        for p in ("arctic-separator", "copy")
    )
    assert set(again["scenario"]) == set(SCENARIOS)
    pd.testing.assert_frame_equal(again, ours, rtol=0, atol=1e-12)


def test_the_worked_path_gives_the_figures_in_the_manual(example):
    printed = re.findall(r"^\| `(separator.*?)` \| (.*) \|$", MANUAL, re.MULTILINE)
    assert len(printed) == 2
    for plant, cells in printed:
        curve = rows(example, "functionality", plant)[["minimum", "time_of_minimum_h", "recovery_time_h"]]
        found = [rows(example, "bow_tie", plant, outcome="lost")["probability"].item(), *curve.iloc[0]]
        assert found == pytest.approx([float(cell) for cell in cells.split("|")], rel=5e-3)


def test_the_python_api_gives_a_pgmpy_network():
    study = {file.stem: pd.read_csv(file) for file in (EXAMPLE / "functionality").glob("*.csv")}
    study["functionality"]["steps"] = 10
    network = resiplant.four_state_network(study, "arctic-separator", "storm")
    from pgmpy.inference import VariableElimination

    assert len(network.graph["evidence"]) == 40
    state = VariableElimination(network).query(["state[8]"], network.graph["evidence"], show_progress=False)
    assert state.get_value(**{"state[8]": "S1"}) + state.get_value(**{"state[8]": "S4"}) == pytest.approx(
        0.406239, 1e-5
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--to", "a.xdsl"], "Choose a scenario from: base, fixed, storm"), (["--to", "a.csv"], "must end in .xdsl")],
)
def test_the_command_says_what_to_change(tmp_path, monkeypatch, capsys, options, message):
    monkeypatch.chdir(tmp_path)
    assert cli.run(["xdsl", str(EXAMPLE / "functionality"), "--plant", "arctic-separator", *options]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_without_a_relapse_row_a_restored_unit_stays_restored(tmp_path):
    moves = [("degrade", 0.5), ("adapt", 1), ("restore", 1)]
    run = assess_tables(
        tmp_path,
        functionality="plant,scenario,steps\np,s,5",
        transitions=[{"plant": "p", "scenario": "s", "transition": move, "probabilities": p} for move, p in moves],
    )
    assert run["functionality_curves"]["s4"].tolist() == [0, 0, 0, 0.5, 0.75, 0.875]
    [problem] = run["problems"].itertuples()
    assert problem.severity == "warning"
    assert "assumed never to degrade again" in problem.message
