import csv
import datetime
import decimal
import io

import duckdb
import openpyxl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resiplant import cli
from resiplant.data.catalog import RESULT_TABLES
from resiplant.store import workbook
from resiplant.store.export import write_csv


def csv_rows(table):
    stream = io.BytesIO()
    write_csv(table, stream)
    return list(csv.reader(io.StringIO(stream.getvalue().decode(), newline="")))


@pytest.fixture
def export(awkward_runs, capsys):
    def run(*arguments):
        status = cli.run(["export", "--out", str(awkward_runs[-1].report.parent), *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False)))
def test_numbers_are_written_in_full(values):
    assert [float(cell) for (cell,) in csv_rows(pa.table({"x": pa.array(values, pa.float64())}))[1:]] == values


@given(st.lists(st.text(alphabet="=+-@ \t\r\n\"',;1aé") | st.none()))
def test_text_comes_back_with_at_most_a_leading_apostrophe(texts):
    cells = [cell for (cell,) in csv_rows(pa.table({"x": pa.array(texts, pa.string())}))[1:]]
    for text, cell in zip(texts, cells, strict=True):
        assert cell in (text or "", f"'{text}")
        assert not cell.lstrip().startswith(("=", "+", "-", "@")) or cell[1:].isdigit()


def test_formulas_are_disarmed_and_negative_numbers_are_not():
    table = pa.table({"=a": ["=1+1", "-2+3", "@x", " +y", "-5", "007"], "b": [-1.5, None, 0, 1, 2, 3]})
    assert csv_rows(table)[0] == ["'=a", "b"]
    assert [row[0] for row in csv_rows(table)[1:]] == ["'=1+1", "'-2+3", "'@x", "' +y", "-5", "007"]
    assert [row[1] for row in csv_rows(table)[1:3]] == ["-1.5", ""]


def test_any_type_that_a_query_can_give():
    query = """select true, -1.50::decimal(4, 2), date '2024-01-02', [1, 2], {'a': 'x'}, null, 'x'::enum('x'),
               interval 2 day, 'ab'::blob, map {'k': 1}, 170141183460469231731::hugeint as x, 1 as x"""
    assert csv_rows(pa.table(duckdb.sql(query)))[1] == [
        *("true", "-1.50", "2024-01-02", "[1, 2]", '{"a": "x"}', "", "x"),
        *("0 months 2 days 0.0 s", "6162", '[["k", 1]]', "170141183460469231731", "1"),
    ]
    nested = pa.table({"x": [[decimal.Decimal("1.5")]], "y": [datetime.datetime(2024, 1, 2, 3)]})
    assert csv_rows(nested)[1] == ['["1.5"]', "2024-01-02 03:00:00.000000"]


def test_a_table_on_standard_output_or_in_a_file(export, awkward_runs, tmp_path):
    status, printed, said = export("index", "--run", awkward_runs[0].id)
    rows = {row["plant"]: row for row in csv.DictReader(io.StringIO(printed))}
    assert (status, said) == (0, "")
    assert float(rows["007"]["psi"]) == awkward_runs[0]["index"].set_index("plant")["psi"]["007"]
    assert (rows["'=1+1"]["psi"], rows["'=1+1"]["comparable"]) == ("", "true")
    assert export("index", "--run", awkward_runs[0].id, "--to", tmp_path / "new" / "index.CSV")[:2] == (0, "")
    assert (tmp_path / "new" / "index.CSV").read_text(encoding="utf-8") == printed


def test_the_workbook_holds_every_table_with_text_as_text(export, awkward_runs, tmp_path):
    assert export("--to", tmp_path / "results.xlsx")[0] == 0
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert set(book.sheetnames) == {"contents", *RESULT_TABLES, "columns"}
    for name in RESULT_TABLES:
        table = awkward_runs[-1].arrow(name)
        header, *rows = book[name].values
        assert list(header) == table.column_names
        assert [dict(zip(header, row, strict=True)) for row in rows] == [
            {key: float(f"{cell:.16g}") if isinstance(cell, float) else cell for key, cell in row.items()}
            for row in table.to_pylist()
        ]
        assert all(cell.data_type != "f" for row in book[name].iter_rows() for cell in row)
    assert {"007", "=1+1", "</script><b>x"} <= {cell.value for cell in book["summary"]["A"]}
    assert book["summary"].freeze_panes == "B2"


def test_a_long_table_goes_on_in_more_sheets(export, awkward_runs, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 4)
    assert export("summary", "--to", tmp_path / "summary.xlsx")[0] == 0
    book = openpyxl.load_workbook(tmp_path / "summary.xlsx")
    assert book.sheetnames == ["summary", "summary (2)", "summary (3)"]
    assert [cell.value for sheet in book for cell in sheet["A"][1:]] == list(awkward_runs[-1]["summary"]["plant"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sumary"], "Did you mean 'summary'?"),
        (["sumary", "--to", "{tmp}/x.xlsx"], "Did you mean 'summary'?"),
        ([], "Name a table"),
        (["--to", "{tmp}/all.csv"], "Name a table"),
        (["summary", "--to", "{tmp}/summary.pdf"], ".csv or .xlsx"),
        (["summary", "--run", "1999"], "names no run"),
        (["summary", "--out", "{tmp}"], "holds no runs"),
        (["summary", "--to", "{study}/plants.csv"], "one of the study's own files"),
        (["summary", "--to", "{study}/plants.csv/x.xlsx"], "Cannot write"),
    ],
)
def test_a_mistake_gets_a_message_and_writes_nothing(export, awkward_runs, tmp_path, arguments, words):
    study = awkward_runs[-1].report.parent.parent / "study"
    status, printed, said = export(*(argument.format(tmp=tmp_path, study=study) for argument in arguments))
    assert (status, printed, list(tmp_path.iterdir())) == (2, "", [])
    assert words in said
