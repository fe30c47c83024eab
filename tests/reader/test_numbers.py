import math

import pytest

from resiplant.data.catalog import INPUT_TABLES
from resiplant.study.cells import parse_cell


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.2E-05", "+3", ".5", "7.", " 8 ", "−2", ""], [1.2e-5, 3, 0.5, 7, 8, -2, None]),
        (["1,5", "1,234", "1.234,5", "2.500", "1,2E-05"], [1.5, 1.234, 1234.5, 2500, 1.2e-5]),
        (["0.5", "1,234", "1.234", "12,34,567"], [0.5, 1234, 1.234, 1234567]),
        (["1,234,567", "2,500"], [1234567, 2500]),
        (["1 234,5", "1\u202f000", "2\u00a0000", "3'000"], [1234.5, 1000, 2000, 3000]),
        (["$1,200.50", "USD 3", "-$4", "($5)"], [1200.5, 3, -4, -5]),
        (["1.200,50 €", "€3"], [1200.5, 3]),
        (["1.234", "2"], [1.234, 2]),
    ],
)
def test_numbers_as_people_write_them(read_column, cells, values):
    read = read_column("plants", "capital_cost", *cells)
    assert (read["capital_cost"], read.problems) == (values, [])


def test_a_number_with_two_readings_is_refused_at_its_place(read_column):
    read = read_column("inventory", "mass_t", "7", "1,234")
    assert read["mass_t"] == [7, None]
    (error,) = read.problems
    assert (error.plant, error.table, error.row, error.column, error.value) == ("p1", "inventory", 3, "mass_t", "1,234")
    assert "ambiguous" in error.message
    assert "1234 or 1,2340" in error.message


def test_what_is_not_a_number_is_refused(read_column):
    cells = [
        "abc",
        "NaN",
        "inf",
        "1e999",
        "5 t",
        "<5",
        "1-2",
        "1,2,3",
        "1..2",
        "-",
        "none",
        "5%",
        "$5",
        "0x10",
        "1_000",
    ]
    read = read_column("inventory", "mass_t", *cells)
    assert read["mass_t"] == [None] * len(cells)
    assert sorted(error.value for error in read.errors) == sorted(cells)


@pytest.mark.parametrize(
    ("table", "column", "cells", "values", "cause"),
    [
        ("inventory", "mass_t", ["0.5", "2.5", "1,5"], [0.5, 2.5, None], "decimal commas"),
        ("inventory", "mass_t", ["0,5", "2,5", "1.5", "1.234"], [0.5, 2.5, None, None], "decimal"),
        ("events", "probability", ["5%", "0.5", "0"], [0.05, None, 0], "fractions and percentages"),
        ("events", "probability", ["5%", "0.5", "0.1"], [None, 0.5, 0.1], "fractions and percentages"),
        ("plants", "capital_cost", ["$5", "€5"], [None, None], "currencies"),
    ],
)
def test_a_column_that_mixes_forms_is_an_error(read_column, table, column, cells, values, cause):
    read = read_column(table, column, *cells)
    assert read[column] == values
    assert len(read.errors) == values.count(None)
    assert all(cause in error.message for error in read.errors)


def test_percentages_are_exact(read_column):
    assert read_column("events", "probability", "9.1%", "0.07 %", "1e-3%")["probability"] == [0.091, 0.0007, 1e-5]
    assert read_column("events", "Probability (%)", "9.1", "5%")["probability"] == [0.091, 0.05]
    assert read_column("plants", "fram_percentile", "95%")["fram_percentile"] == [95]


def test_no_limit_is_infinity(read_column):
    read = read_column("inventory", "comah_limit_kg", "none", "N/A", "None", "500", "")
    assert read["comah_limit_t"] == [math.inf, math.inf, math.inf, 0.5, None]


def test_lists_of_numbers(read_column):
    assert read_column("gates", "probabilities", "0,1; 0,25;", "1,000")["probabilities"] == ["0.1;0.25", "1"]
    assert read_column("gates", "probabilities", "5%;10%")["probabilities"] == ["0.05;0.1"]
    read = read_column("gates", "probabilities", "0.1;;0.2", "0.1, 0.2", "0.1;x", "0.3\n0.4")
    assert read["probabilities"] == [None, None, None, "0.3;0.4"]
    assert sorted(error.row for error in read.errors) == [2, 3, 4]


@pytest.mark.parametrize(
    ("text", "masses"),
    [
        ("plant;substance;mass_t\np;a;1.234\n", [None]),
        ("plant;substance;mass_t;comah_limit_t\np;a;1.234;0.5\n", [1.234]),
        ("plant;substance;mass_t;comah_limit_t\np;a;1.234;0,5\n", [None]),
        ("plant;substance;mass_t\np;a;1.234\np;b;0,5\n", [1234, 0.5]),
        ('plant,substance,mass_t\np,a,1.234\np,b,"0,5"\n', [None, 0.5]),
    ],
)
def test_a_point_before_three_digits_is_not_trusted_where_commas_may_be_decimal(read_csv, text, masses):
    read = read_csv("inventory", text)
    assert read["mass_t"] == masses
    assert len(read.errors) == masses.count(None)


def test_a_value_that_is_kept_as_text_is_checked_for_a_doubtful_point(read_csv):
    text = "plant;measure;table;column;value\np;m;plants;budget;1.234\n"
    assert ["ambiguous" in error.message for error in read_csv("measures", text).errors] == [True]
    assert read_csv("measures", text.replace(";", ","))["value"] == ["1.234"]


def test_a_range_settles_a_number(read_csv):
    assert read_csv("plants", "plant;latitude\np;51,234\n")["latitude"] == [51.234]


def test_each_file_has_its_own_decimal_mark(tmp_path, write, read_folder):
    header = ["plant", "substance", "mass_t"]
    write(tmp_path / "a/inventory.csv", [header, ["a", "x", "1,234"], ["a", "y", "0,5"]], ";")
    write(tmp_path / "b/inventory.csv", [header, ["b", "x", "1,234"], ["b", "y", "0.5"]])
    assert read_folder("inventory")["mass_t"] == [1.234, 0.5, 1234, 0.5]


def test_timestamps_become_hours(read_any):
    times = ["1970-01-02", "1970-01-02 06:30", "1970-01-02T12:00:00+02:00", "1970-13-45", "5"]
    read = read_any("signals", ["plant", "signal", "time"], *(["p", "s", time] for time in times))
    assert read["time"] == [24, 30.5, 34, None, None]
    assert len(read.errors) == 2


def test_one_cell_can_be_parsed_alone():
    events = INPUT_TABLES["events"]
    assert parse_cell(events, "MTBF (years)", " 2 ") == (events.column("mtbf_h"), 17520)
    assert parse_cell(events, "probability", "5%")[1] == 0.05
    assert parse_cell(events, "probability", "(blank)")[1] is None
    for header, text, cause in (
        ("mtbf", "2", "no unit"),
        ("probabilty", "1", "probability"),
        ("age_h", "old", "not a"),
    ):
        with pytest.raises(ValueError, match=cause):
            parse_cell(events, header, text)
