"""Studies written in random forms read back the same, and damaged files give nothing but problems."""

import csv
import io
import os
import random
import zipfile

import pandas as pd
import pytest
import xlsxwriter

import resiplant
from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import Kind
from resiplant.study.headers import column_named, readable_columns
from resiplant.study.read import read_study, read_tables
from resiplant.study.saving import cell_text, rows_of
from support import EXAMPLE

ROUNDS = int(os.environ.get("RESIPLANT_FUZZ_ROUNDS", "1"))
NAMES = ["007", "NA", "null", "1.10", "a, b", 'say "x"', "semi;colon", "Zürich", "12345678901234567890", "x y", "1E5"]


def random_value(column, rng):
    if column.is_numeric:
        return rng.choice([float(rng.randrange(10**7)), rng.randrange(10**8) / 1000, float(f"{rng.random():.6f}e-7")])
    return {
        Kind.BOOLEAN: lambda: rng.random() < 0.5,
        Kind.CHOICE: lambda: rng.choice(column.choices),
        Kind.CAS: lambda: rng.choice(["7664-41-7", "7783-06-4"]),
        Kind.ID_LIST: lambda: ";".join(rng.sample(NAMES[:6], 2)),
        Kind.NUMBER_LIST: lambda: "0.25;0.5",
    }.get(column.kind, lambda: rng.choice(NAMES))()


def random_rows(table, rng):
    columns = [column for column in readable_columns(table) if column.name != "removed"]
    needed = [column for column in columns if column.name in ("plant", *table.key)]
    chosen = needed + [column for column in rng.sample(columns, min(len(columns), 5)) if column not in needed]
    rows = [
        {column.name: random_value(column, rng) for column in chosen if column in needed or rng.random() < 0.8}
        for _ in range(rng.randrange(1, 6))
    ]
    # One number that shows the decimal mark, without which a refusal would be right.
    rows[0] |= {column.name: 0.5 for column in chosen if column.is_numeric}
    if any(column.is_numeric for column in chosen):
        rows.append(rows[0] | {column.name: 1234.5 for column in chosen if column.is_numeric})
    return rows


def typed_text(value, column, rng, mark, grouped):
    if isinstance(value, bool):
        return rng.choice(["Yes", "TRUE", "1", "y"] if value else ["No", "false", "0", "N"])
    if isinstance(value, float):
        text = f"{value:,}" if grouped else repr(value)
        return text.translate(str.maketrans(".,", ",.")) if mark == "," else text
    if value and column.kind is Kind.CHOICE:
        return rng.choice([value.upper(), value.replace("_", " ").title()])
    return value.replace(".", mark) if value and column.kind is Kind.NUMBER_LIST else value or ""


def write_in_a_random_form(folder, table, rows, rng):
    names = sorted(set().union(*rows))
    rng.shuffle(names)
    form, mark, grouped = rng.choice(["csv", "csv", "xlsx", "parquet"]), rng.choice(".,"), rng.random() < 0.5
    path = folder / f"{rng.choice([str.upper, str.title, str])(table.name)}.{form}"
    header = [rng.choice([name, f" {name.upper()}", name.replace("_", " ").title()]) for name in names]
    as_text = form == "csv" or rng.random() < 0.5
    lines = [
        [
            typed_text(row.get(name), column_named(table, name), rng, mark, grouped) if as_text else row.get(name)
            for name in names
        ]
        for row in rows
    ]
    if form == "parquet":
        pd.DataFrame(lines, columns=header).to_parquet(path)
        return
    lines.insert(rng.randrange(len(lines) + 1), [])
    margin = [""] * rng.randrange(2)
    lines = rng.choice([[], [["Quarterly review, issue 2"], []]]) + [margin + line for line in (header, *lines)]
    if form == "xlsx":
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            for number, line in enumerate(lines):
                sheet.write_row(number, 0, line)
        return
    text = io.StringIO()
    dialect = {"delimiter": rng.choice(",;\t"), "quoting": rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])}
    csv.writer(text, lineterminator=rng.choice(["\n", "\r\n", "\r"]), **dialect).writerows(lines)
    path.write_bytes(text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@pytest.mark.parametrize("seed", range(8 * ROUNDS))
def test_a_study_in_random_forms_reads_back_the_same(tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr("resiplant.study.delimited._ARROW_FROM_CHARACTERS", seed % 2 * 10**9)
    written = {name: random_rows(table, rng) for name, table in INPUT_TABLES.items()}
    for name, rows in written.items():
        write_in_a_random_form(tmp_path, INPUT_TABLES[name], rows, rng)
    study = read_study(tmp_path)
    assert [str(problem) for problem in study.problems if problem.severity == "error"] == []
    assert {name: rows_of(table) for name, table in study.tables.items()} == written


def damaged(content, rng):
    pieces = [
        *(bytes([byte]) for byte in b'",;\n\r\t\0\xff.%-e(<>&/09'),
        b"1e999",
        b"(blank)",
        b"plant",
        b"\xe2\x88\x92",
    ]
    for _ in range(rng.randrange(1, 5)):
        at = rng.randrange(len(content) + 1)
        content = content[:at] + rng.choice([b"", *pieces]) + content[at + rng.choice([0, 0, 1, 1, 8]) :]
    return content


def damaged_inside(content, rng):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as target:
        victim = rng.choice([name for name in source.namelist() if name.startswith("xl/") and "theme" not in name])
        for name in source.namelist():
            parts = source.read(name).split(b'"')
            if name == victim:
                parts[rng.randrange(1, len(parts), 2)] = rng.choice(
                    [b"", b"-1", b"9" * 30, b"s", b"d", b"A1:B9", b"nan"]
                )
            target.writestr(name, b'"'.join(parts))
    return out.getvalue()


@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet", "inside xlsx"])
def test_a_damaged_file_gives_rows_or_a_problem(tmp_path, write, form):
    rng = random.Random(form)
    names = ("gates", "inventory", "signals")
    rows = {name: random_rows(INPUT_TABLES[name], rng) for name in names}
    for name in names:
        header = sorted(set().union(*rows[name]))
        path = tmp_path / f"{name}.{form.split()[-1]}"
        write(path, [header, *([cell_text(row.get(each)) for each in header] for row in rows[name])])
        content = path.read_bytes()
        copies = 30 * ROUNDS
        for number in range(copies):
            (tmp_path / str(number)).mkdir(exist_ok=True)
            (tmp_path / str(number) / path.name).write_bytes((damaged_inside if " " in form else damaged)(content, rng))
        path.unlink()
    study = read_tables(tmp_path)
    heard_of = {problem.file for problem in study.problems}.union(
        *(study.tables[name].origins["file"] for name in names)
    )
    assert len(heard_of) == len(names) * copies


def test_csv_workbooks_and_parquet_give_identical_results(tmp_path):
    example = read_study(EXAMPLE / "index")
    tables = {name: pd.DataFrame(rows_of(table)) for name, table in example.tables.items() if len(table.cells)}
    studies = [EXAMPLE / "index", tmp_path / "one.xlsx", tmp_path / "each", tmp_path / "parquet"]
    books = {studies[1]: tables}
    for plant in tables["plants"]["plant"]:
        books[studies[2] / f"{plant}.xlsx"] = {name: rows[rows["plant"] == plant] for name, rows in tables.items()}
    studies[2].mkdir()
    studies[3].mkdir()
    for name, rows in tables.items():
        rows.to_parquet(studies[3] / f"{name}.parquet")
    for path, sheets in books.items():
        with pd.ExcelWriter(path, engine="xlsxwriter") as book:
            for name, rows in sheets.items():
                rows.to_excel(book, sheet_name=name, index=False, inf_rep="none")
    first, *others = (resiplant.assess(study, out=tmp_path / f"out{n}", direct=True) for n, study in enumerate(studies))
    assert first["summary"]["psi"].notna().all()
    for run in others:
        for name in ("summary", "index", "index_substances", "index_metrics"):
            ours, theirs = (
                each[name].sort_values(list(each[name].columns), ignore_index=True) for each in (first, run)
            )
            pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
