import math
import random
from pathlib import Path

import pytest

from resiplant.cli import run
from resiplant.errors import ResiplantError
from resiplant.formats.detect import format_of
from resiplant.formats.imported import Imported
from resiplant.study.importing.adding import add_model
from resiplant.study.read import read_study
from resiplant.study.saving import rows_of


def model(plant="new", **probabilities):
    events = [{"plant": plant, "event": name, "probability": value} for name, value in probabilities.items()]
    return Imported({"plants": [{"plant": plant}], "events": events})


def add(folder, imported, source="tree.xml", **options):
    return add_model(folder, imported, imported.tables["plants"][0]["plant"], [source], **options)


def probabilities(folder, plant="new"):
    study = read_study(folder)
    assert [str(problem) for problem in study.problems if problem.severity == "error"] == []
    rows = [row for row in rows_of(study.tables["events"]) if row["plant"] == plant]
    assert len({row["event"] for row in rows}) == len(rows)
    return {row["event"]: row.get("probability") for row in rows}


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_ids_and_floats_survive_exactly(tmp_path):
    rng = random.Random(0)
    names = ["007", "7", "NA", "1.0", "1", "a,b", 'q"', "=1+1", "-x", "Zürich", "Хлор", "12345678901234567890"]
    values = {name: rng.random() * 10.0 ** -rng.randrange(300) for name in names}
    add(tmp_path / "a/b", model(**values))
    assert probabilities(tmp_path / "a/b") == values
    assert "new,=1+1" not in (tmp_path / "a/b/events.csv").read_text()


@pytest.mark.parametrize(
    ("text", "encoding", "added"),
    [
        ("plant,event,probability\nold,é,0.5", "utf-8", "\nnew,a,0.001234\n"),
        ("Title\r\nEvent;Plant;Probability;Notes\r\né;old;0,5;mine\r\n", "cp1252", "a;new;0,001234;\r\n"),
        ("plant\tevent\tprobability\nold\té\t50%\n", "utf-16", "new\ta\t0.1234%\n"),
        ("sep=;\nplant;event;Probability (%)\nold;é;50\n", "utf-8-sig", "new;a;0,1234%\n"),
    ],
)
def test_rows_are_added_in_the_dialect_of_the_file(tmp_path, text, encoding, added):
    (tmp_path / "events.csv").write_bytes(text.encode(encoding))
    add(tmp_path, model(a=0.001234))
    assert (tmp_path / "events.csv").read_bytes() == (text + added).encode(encoding)
    assert (probabilities(tmp_path), probabilities(tmp_path, "old")) == ({"a": 0.001234}, {"é": 0.5})


def test_a_column_in_another_unit_is_left_alone(tmp_path):
    (tmp_path / "events.csv").write_text("plant,event,mtbf_years\nold,a,2\n")
    add(tmp_path, Imported({"plants": [{"plant": "new"}], "events": [{"plant": "new", "event": "a", "mtbf_h": 0.1}]}))
    assert (tmp_path / "events.csv").read_text() == "plant,event,mtbf_years,mtbf_h\nold,a,2\nnew,a,,0.1\n"
    assert read_study(tmp_path).tables["events"].cells["mtbf_h"].tolist() == [17520, 0.1]


def test_a_file_that_cannot_take_the_rows_is_not_touched(tmp_path, write):
    (tmp_path / "events.csv").write_bytes("plant,event\nold,é\n".encode("cp1252"))
    write(tmp_path / "plants.xlsx", [["plant"], ["old"]])
    before = snapshot(tmp_path)
    add(tmp_path, model(Хлор=0.5))
    assert before.items() <= snapshot(tmp_path).items()
    assert probabilities(tmp_path) == {"Хлор": 0.5}


def test_importing_again_changes_nothing(tmp_path):
    add(tmp_path, model(a=0.1))
    before = snapshot(tmp_path)
    assert add(tmp_path, model(a=0.1)).changes == []
    (tmp_path / ".resiplant-imports.json").write_text("damaged")
    assert add(tmp_path, model(a=0.1)).changes == []
    assert snapshot(tmp_path) == before


def test_a_new_version_updates_its_own_rows_and_keeps_what_was_typed(tmp_path):
    add(tmp_path, model(a=0.1, b=0.2, c=0.3, d=0.4))
    add(tmp_path, model("other", a=0.1))
    edit(tmp_path / "events.csv", "new,b,0.2\n", "new,b,0.25\nnew,mine,0.9\n")
    edit(tmp_path / "events.csv", "new,d,0.4", "new,d,0.45")
    outcome = add(tmp_path, model(a=0.15, b=0.2, e=0.5))
    assert probabilities(tmp_path) == {"a": 0.15, "b": 0.25, "mine": 0.9, "d": 0.45, "e": 0.5}
    assert probabilities(tmp_path, "other") == {"a": 0.1}
    assert len(outcome.warnings) == 2


def test_another_model_is_added_beside_the_first(tmp_path):
    add(tmp_path, model(a=0.1, b=0.2))
    add(tmp_path, model(b=0.2, c=0.3), "second.xml")
    add(tmp_path, model(a=0.1))
    assert probabilities(tmp_path) == {"a": 0.1, "b": 0.2, "c": 0.3}


def test_a_typed_value_is_overwritten_only_when_asked(tmp_path):
    (tmp_path / "events.csv").write_text("plant,event,probability,mtbf_h,notes\nnew,a,0.5,9,mine\n")
    before = snapshot(tmp_path)
    with pytest.raises(ResiplantError, match=r"events.csv, row 2: probability is 0.5 here, and 0.1 in the model"):
        add(tmp_path, model(a=0.1))
    assert snapshot(tmp_path) == before
    add(tmp_path, model(a=0.1), replace=True)
    assert (tmp_path / "events.csv").read_text().endswith("new,a,0.1,,mine\n")


def test_a_setting_is_written_only_where_it_matters_and_is_reported(tmp_path):
    (tmp_path / "plants.csv").write_text("plant\nold\n")
    add(tmp_path, Imported({"plants": [{"plant": "new", "mission_time_h": 8760.0}]}))
    assert (tmp_path / "plants.csv").read_text() == "plant\nold\nnew\n"
    outcome = add(tmp_path, Imported({"plants": [{"plant": "new", "mission_time_h": 100.0}]}))
    assert (tmp_path / "plants.csv").read_text() == "plant,mission_time_h\nold\nnew,100\n"
    assert "mission_time_h is now 100" in outcome.changes[-1]


def test_a_design_that_is_gone_is_removed_unless_something_names_it(tmp_path):
    def designs(*names):
        return Imported({"plants": [{"plant": name} for name in names]})

    add(tmp_path, designs("p-1", "p-2", "p-3"))
    (tmp_path / "events.csv").write_text("plant,event\np-3,a\n")
    add(tmp_path, designs("p-1"))
    assert (tmp_path / "plants.csv").read_text() == "plant\np-1\np-3\n"


def test_the_rows_of_a_variant_can_be_written(tmp_path):
    rows = [
        {"plant": "v", "substance": "a", "mass_t": 1.0, "comah_limit_t": math.inf, "ignition_limit_t": "(blank)"},
        {"plant": "v", "substance": "a", "mass_t": 2.0},
        {"plant": "v", "substance": "b", "removed": True},
    ]
    for _ in range(2):
        add(tmp_path, Imported({"plants": [{"plant": "v"}], "inventory": rows}))
        assert rows_of(read_study(tmp_path).tables["inventory"]) == rows


def test_a_named_file_never_overwrites_another(tmp_path):
    def network(plant, content):
        rows = {"plants": [{"plant": plant}], "networks": [{"plant": plant, "network": "n", "file": "n.xdsl"}]}
        return Imported(rows, {"n.xdsl": content})

    for plant, content in (("a", b"first"), ("b", b"second"), ("a", b"third")):
        add(tmp_path, network(plant, content))
    files = read_study(tmp_path).tables["networks"].cells["file"]
    assert [(tmp_path / file).read_bytes() for file in files] == [b"third", b"second"]


@pytest.mark.parametrize("existing", [True, False])
def test_a_failure_half_way_through_changes_nothing(tmp_path, monkeypatch, existing):
    if existing:
        add(tmp_path / "study", model("old", a=0.1))
    before, replace = snapshot(tmp_path), Path.replace

    def fail_on_events(draft, target):
        if target.name == "events.csv":
            raise OSError(28, "No space left on device")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", fail_on_events)
    with pytest.raises(ResiplantError, match="No space left"):
        add(tmp_path / "study", model(a=0.1))
    assert snapshot(tmp_path) == before


def test_a_table_that_cannot_be_read_stops_the_import(tmp_path):
    (tmp_path / "events.csv").write_text('plant,event\nnew,"a\nold,b\n')
    with pytest.raises(ResiplantError, match="Mend that first"):
        add(tmp_path, model(a=0.1))


@pytest.mark.parametrize(
    ("name", "content", "reader"),
    [
        ("a.xml", '<?xml version="1.0"?><!-- <smile> --><opsa-mef/>', "open_psa"),
        ("a.xml", "<smile/>", "xdsl"),
        ("a.txt", "file_type=PNS_problem_v1", "pgraph"),
        ("a.XFMV", "", "xfmv"),
    ],
)
def test_the_format_is_told_by_content_and_then_by_suffix(tmp_path, name, content, reader):
    (tmp_path / name).write_text(content, encoding="utf-16" if content else "utf-8")
    assert format_of(tmp_path / name) == reader


TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or><basic-event name="a"/>
<basic-event name="b"/></or></define-gate><define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="1e-17"/></define-basic-event></define-fault-tree></opsa-mef>"""


def test_the_command_imports_a_fault_tree(tmp_path, capsys):
    (tmp_path / "tree.xml").write_text(TREE)
    assert run(["import", str(tmp_path / "tree.xml"), "--plant", "007", "--into", str(tmp_path / "study")]) == 0
    assert probabilities(tmp_path / "study", "007") == {"a": 0.1, "b": 1e-17}
    assert "2 rows added" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "content", "options", "cause"),
    [
        ("tree.xml", TREE[:-20], [], "line 3"),
        ("tree.doc", "text", [], "not a model"),
        ("tree.xml", TREE, ["--mission-time", "nan"], "--mission-time"),
        ("tree.xml", TREE, ["--designs", "2"], "P-graph"),
        ("tree.xml", TREE, ["--plant", " "], "--plant"),
        ("tree.xml", TREE, ["missing.xml"], "no such file"),
    ],
    ids=range(6),
)
def test_a_failed_command_leaves_no_folder(tmp_path, capsys, name, content, options, cause):
    (tmp_path / name).write_text(content)
    assert run(["import", str(tmp_path / name), "--plant", "p", "--into", str(tmp_path / "study"), *options]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "study").exists()
