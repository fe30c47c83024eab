"""SCRAM's values for the Aralia trees and its own small examples."""

import csv

import pytest
from logic_models import inputs_of

from resiplant.errors import MethodLimitError
from resiplant.formats import open_psa
from resiplant.formats.imported import ImportOptions
from resiplant.methods.logic.analysis import analyse_top
from resiplant.methods.logic.method import METHOD
from resiplant.methods.logic.model import build_model
from support import SHARED, shared_path


def expected_rows(folder):
    path = SHARED / "data" / "open-psa" / folder / "expected.csv"
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if SHARED.is_dir() else [{}]


def imported(folder, files, mission_time_h=8760.0, **settings):
    paths = [shared_path(f"data/open-psa/{folder}/{name}") for name in files.split(";")]
    tables = open_psa.read(paths, ImportOptions("p", mission_time_h)).tables
    inputs = inputs_of(**tables | {"plants": [tables["plants"][0] | settings]})
    assert METHOD.check(inputs) == []
    return inputs


@pytest.mark.parametrize("row", expected_rows("aralia"), ids=lambda row: row.get("file"))
def test_aralia(row):
    model = build_model(imported("aralia", row.get("file", "")))
    assert model.tops == [row["top_event"]]
    assert len(model.events) == int(row["basic_events"])
    found = model.diagram(row["top_event"]).probabilities()[0]
    assert found == pytest.approx(float(row["probability"]), rel=1e-5, abs=0)


@pytest.mark.parametrize("row", expected_rows("small"), ids=lambda row: row.get("top_event"))
def test_small(row):
    tables = METHOD.run(imported("small", row.get("files", ""), float(row.get("mission_time_h", 0)))).tables
    rows = [*tables["fault_trees"], *tables.get("bow_tie", [])]
    [found] = [each["probability"] for each in rows if row["top_event"] in (each.get("gate"), each.get("outcome"))]
    assert found == pytest.approx(float(row["probability"]), rel=1e-5, abs=0)


def test_cut_sets_of_a_real_tree_fail_it_and_are_minimal():
    model = build_model(imported("aralia", "edf9206.xml"))
    rows = analyse_top(model, "r1").cut_sets

    def fails(names):
        states = {name: name in names for name in model.events}
        for name in list(model.literals)[len(states) :]:
            gate = model.gates[name]
            needed = {"or": 1, "and": len(gate.inputs), "atleast": gate.k}[gate.type]
            states[name] = sum(states[read] for read in gate.inputs) >= needed
        return states["r1"]

    assert len({row["events"] for row in rows}) == 100
    for names in (set(row["events"].split(";")) for row in rows):
        assert fails(names)
        assert not any(fails(names - {name}) for name in names)


def test_a_tree_too_large_to_solve_stops_at_the_limit():
    tables = open_psa.read([shared_path("data/open-psa/aralia/nus9601.xml")], ImportOptions("p")).tables
    with pytest.raises(MethodLimitError, match="memory limit of 20 MB"):
        METHOD.run(inputs_of(**tables | {"plants": [{"logic_memory_mb": 20}]}))
