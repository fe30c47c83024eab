import openpyxl
import pytest

from resiplant.cli import run
from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.indicators import INDICATORS
from resiplant.study.read import read_study, read_tables
from resiplant.study.saving import rows_of
from support import EXAMPLE


@pytest.mark.parametrize("name", ["study", "new/study.xlsx"])
def test_an_untouched_template_has_no_rows_and_no_problems(tmp_path, name):
    assert run(["init", str(tmp_path / name)]) == 0
    study = read_tables(tmp_path / name)
    assert (sum(len(table.cells) for table in study.tables.values()), study.problems) == (0, [])
    assert study.file_digests


@pytest.mark.parametrize("name", ["study", "study.xlsx"])
def test_the_example_is_written_in_full(tmp_path, name):
    assert run(["init", str(tmp_path / name), "--example"]) == 0
    written, bundled = read_study(tmp_path / name), read_study(EXAMPLE)
    assert written.problems == []
    for table in INPUT_TABLES.keys() - {"networks"}:
        assert rows_of(written.tables[table]) == rows_of(bundled.tables[table])
    files = written.tables["networks"].cells["file"]
    assert [(written.folder / file).is_file() for file in files] == [True] * len(bundled.tables["networks"].cells)


def test_the_workbook_helps_and_can_be_filled_in(tmp_path):
    path = tmp_path / "study.xlsx"
    run(["init", str(path)])
    book = openpyxl.load_workbook(path)
    inventory, questions = book["inventory"], book["indicators"]
    assert all(cell.comment.text for cell in inventory[1])
    assert any("gas,liquid" in (rule.formula1 or "") for rule in inventory.data_validations.dataValidation)
    assert inventory.column_dimensions["A"].number_format == "@"
    assert [cell.value for cell in questions["D"][1:]] == [each.question for each in INDICATORS]
    book["plants"]["A2"], questions["A4"], questions["E4"] = "007", "007", "yes"
    book.save(path)
    study = read_study(path)
    assert (rows_of(study.tables["indicators"]), study.problems) == (
        [{"plant": "007", "indicator": "3", "answer": "yes"}],
        [],
    )


@pytest.mark.parametrize(
    ("existing", "target"), [("a.xlsx", "a.xlsx"), ("Events.tsv", "."), ("a", "a"), ("a", "b.csv")]
)
def test_nothing_is_overwritten(tmp_path, existing, target):
    (tmp_path / existing).write_text("mine")
    assert run(["init", str(tmp_path / target), "--example"]) == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(existing, "mine")]
