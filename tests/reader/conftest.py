import csv
import io
from dataclasses import dataclass

import openpyxl
import pandas as pd
import pytest

from resiplant.study.read import read_tables
from resiplant.study.typed import TypedTable


@dataclass
class Reading:
    table: TypedTable
    problems: list

    def __getitem__(self, column):
        return [None if pd.isna(value) else value for value in self.table.cells[column].tolist()]

    @property
    def errors(self):
        return [problem for problem in self.problems if problem.severity == "error"]

    @property
    def rows(self):
        return self.table.origins["row"].tolist()


def write_rows(path, rows, delimiter=","):
    """A header and rows, in the format that the suffix names."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(path)
    elif path.suffix == ".parquet":
        pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(path)
    else:
        text = io.StringIO()
        csv.writer(text, delimiter="\t" if path.suffix == ".tsv" else delimiter).writerows(rows)
        path.write_text(text.getvalue(), encoding="utf-8", newline="")


@pytest.fixture
def write():
    return write_rows


@pytest.fixture
def read_folder(tmp_path):
    """One table of the study in tmp_path."""

    def read(table):
        study = read_tables(tmp_path)
        return Reading(study.tables[table], study.problems)

    return read


@pytest.fixture
def read_csv(tmp_path, read_folder):
    """One table from the text or bytes of a CSV file."""

    def read(table, content):
        (tmp_path / f"{table}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_folder(table)

    return read


@pytest.fixture(params=["csv", "xlsx", "parquet", "frame"])
def read_any(request, tmp_path, read_folder):
    """One table from a header and rows, through each reader in turn."""

    def read(table, *rows):
        if request.param == "frame":
            study = read_tables({table: pd.DataFrame(rows[1:], columns=rows[0])})
            return Reading(study.tables[table], study.problems)
        write_rows(tmp_path / f"{table}.{request.param}", rows)
        return read_folder(table)

    return read


@pytest.fixture
def read_column(read_any):
    """One column of cells, with a plant and a key for each row."""
    keys = {"inventory": "substance", "events": "event", "units": "unit", "gates": "gate", "releases": "release"}

    def read(table, header, *cells):
        names = ["plant", keys.get(table, "name"), header]
        return read_any(table, names, *([f"p{number}", "key", cell] for number, cell in enumerate(cells)))

    return read
