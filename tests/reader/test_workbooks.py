import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter


@pytest.fixture
def book(tmp_path):
    return xlsxwriter.Workbook(tmp_path / "study.xlsx")


def sheet_with(book, name, *rows, top=0, left=0):
    sheet = book.add_worksheet(name)
    for number, row in enumerate(rows, top):
        sheet.write_row(number, left, row)
    return sheet


def rewrite(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def test_a_table_may_lie_anywhere_under_a_title(book, read_folder):
    rows = [" PLANT ", "", "Substance", "Mass (kg)"], ["p", "", "a", 1234], [], ["p", "", "b", "2.5"]
    sheet = sheet_with(book, " Inventory ", *rows, top=3, left=2)
    sheet.merge_range("A1:F2", "Inventory of plant p")
    sheet.write_rich_string("E5", "Chlo", book.add_format({"bold": True}), "rine")
    sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
    book.close()
    read = read_folder("inventory")
    assert (read["substance"], read["mass_t"], read.rows, read.problems) == (
        ["Chlorine", "b"],
        [1.234, 0.0025],
        [5, 7],
        [],
    )
    assert read.table.origins.iloc[0].tolist() == ["study.xlsx", " Inventory ", 5]


def test_rows_under_a_merged_plant_belong_to_it_but_a_merged_mass_is_refused(book, read_folder):
    sheet = sheet_with(book, "inventory", ["plant", "substance", "mass_t"], *(["", name] for name in "abcd"))
    sheet.merge_range("A2:A4", "p")
    sheet.merge_range("C2:C3", 5)
    book.close()
    read = read_folder("inventory")
    assert (read["plant"], read["mass_t"]) == (["p", "p", "p", None], [5, None, None, None])
    assert [(error.plant, error.row, "merged" in error.message) for error in read.errors] == [("p", 3, True)]


def test_formulas_give_their_saved_values(book, read_folder):
    sheet = sheet_with(book, "inventory", ["plant", "substance", "mass_t"], *(["p", name] for name in "abc"))
    sheet.write_formula("C2", "=2*3", value=6)
    sheet.write_formula("C3", "=1/0", value="#DIV/0!")
    sheet.write_formula("C4", "=2*4")  # saved as 0, which nothing has calculated
    book.close()
    read = read_folder("inventory")
    assert read["mass_t"] == [6, None, None]
    assert {error.row: error.value for error in read.errors} == {3: "#DIV/0!", 4: "=2*4"}


def test_a_calculated_zero_or_empty_text_is_no_error(tmp_path, book, read_folder):
    sheet = sheet_with(book, "inventory", ["plant", "substance", "mass_t"], ["p", "a", "=1-1"], ["p", "b"])
    sheet.write_formula("C3", '=""', value="?")
    book.close()
    rewrite(tmp_path / "study.xlsx", "xl/workbook.xml", lambda xml: xml.replace(b' fullCalcOnLoad="1"', b""))
    rewrite(tmp_path / "study.xlsx", "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"<v>?</v>", b"<v></v>"))
    read = read_folder("inventory")
    assert (read["mass_t"], read.problems) == ([0, None], [])


def test_a_formula_with_no_saved_value_is_an_error(tmp_path, write, read_folder):
    write(tmp_path / "inventory.xlsx", [["plant", "substance", "mass_t"], ["p", "a", "=1+1"]])
    (error,) = read_folder("inventory").errors
    assert "no saved value" in error.message


def test_number_formats_are_understood(book, read_folder):
    sheet = sheet_with(
        book, "events", ["plant", "event", "Probability (%)", "mttr_h", "age_h"], ["", "a"], ["p", "", 5]
    )
    for cell, value, shown_as in (
        ("A2", 7, "000"),
        ("C2", 0.05, "0.0%"),
        ("D2", 1.5, '0.0 "hours";[Red]-0.0'),
        ("E2", 0.5, "[h]:mm"),
        ("B3", 1.2345678901234567e19, "0"),
        ("D3", datetime.date(2025, 5, 1), "d-mmm"),
    ):
        sheet.write(cell, value, book.add_format({"num_format": shown_as}))
    book.close()
    read = read_folder("events")
    assert (read["plant"], read["probability"], read["mttr_h"]) == (["007", "p"], [0.05, 0.05], [1.5, None])
    causes = {error.column: error.message for error in read.errors}
    assert ("clock" in causes["age_h"], "digits" in causes["event"], "2025-05-01" in causes["mttr_h"]) == (True,) * 3


def test_a_workbook_named_after_a_table_is_read_from_the_sheet_that_has_its_header(tmp_path, read_folder):
    with xlsxwriter.Workbook(tmp_path / "Events.XLSX") as book:
        sheet_with(book, "Cover", ["Events of the north plant"])
        sheet_with(book, "Now", ["plant", "event"], ["p", "a"])
        sheet_with(book, "Old", ["plant", "event"], ["p", "b"])
    read = read_folder("events")
    assert (read["event"], [problem.sheet for problem in read.problems]) == (["a"], ["Old"])


def test_misnamed_and_hidden_sheets_get_warnings(book, read_folder):
    sheet_with(book, "Evnets", ["plant", "event"], ["p", "a"])
    sheet_with(book, "gates", ["plant", "gate"], ["p", "a"]).hide()
    book.close()
    read = read_folder("gates")
    assert read["gate"] == ["a"]
    assert [(problem.severity, problem.sheet) for problem in read.problems] == [
        ("warning", "Evnets"),
        ("warning", "gates"),
    ]


def test_dates_count_from_1904_where_the_workbook_says_so(tmp_path, read_folder):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.MAC_EPOCH
    for row in (["plant", "indicator", "answer"], ["p", 11, datetime.date(2025, 3, 12)], ["p", 3, True]):
        book.active.append(row)
    book.save(tmp_path / "indicators.xlsx")
    assert read_folder("indicators")["answer"] == ["2025-03-12", "TRUE"]


@pytest.mark.parametrize("declaration", ['"expanded"', 'SYSTEM "{secret}"'])
def test_entities_are_never_expanded(tmp_path, book, read_folder, declaration):
    secret = tmp_path / "secret.txt"
    secret.write_text("expanded")
    sheet_with(book, "events", ["plant", "event"], ["p", "MARK"])
    book.close()
    doctype = f"<!DOCTYPE sst [<!ENTITY x {declaration.format(secret=secret.as_uri())}>]><sst ".encode()
    rewrite(
        tmp_path / "study.xlsx",
        "xl/sharedStrings.xml",
        lambda xml: xml.replace(b"<sst ", doctype).replace(b"MARK", b"&x;"),
    )
    read = read_folder("events")
    assert (read.rows, ["entities" in error.message for error in read.errors]) == ([], [True])
