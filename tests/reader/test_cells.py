import datetime

import numpy as np
import pandas as pd

from resiplant.data.indicators import INDICATORS
from resiplant.study.read import read_tables


def test_ids_survive(read_any):
    ids = ["007", "7", "NA", "null", "nan", "None", "1.10", "1E5", "12345678901234567890", "TRUE", "Zürich", "#4"]
    read = read_any("plants", ["plant"], *([each] for each in ids))
    assert (read["plant"], read.problems) == (ids, [])


def test_ids_stored_as_numbers_are_their_digits(read_any):
    assert read_any("plants", ["plant"], [1], [100000000189])["plant"] == ["1", "100000000189"]


def test_a_long_id_that_a_spreadsheet_rounded_is_refused(read_any):
    (error,) = read_any("events", ["plant", "event"], ["1.00E+11", "a"]).errors
    assert error.every_plant
    assert "lost digits" in error.message


def test_one_and_one_point_zero_are_one_id_across_files(tmp_path, write, read_folder):
    write(tmp_path / "plants.xlsx", [["plant"], [1], [2.0]])
    write(tmp_path / "events.parquet", [["plant", "event"], [1.0, 5.0]])
    write(tmp_path / "gates.csv", [["plant", "gate", "inputs"], ["1.0", "3.0", "5.0;3.1"]])
    gates = read_folder("gates")
    assert (gates["plant"], gates["gate"], gates["inputs"]) == (["1"], ["3.0"], ["5;3.1"])
    assert read_folder("events")["plant"] == ["1"]


def test_a_file_that_tells_one_from_one_point_zero_keeps_both(read_csv):
    assert read_csv("plants", "plant\n1\n1.0\n")["plant"] == ["1", "1.0"]


def test_text_that_looks_the_same_is_the_same(read_column):
    read = read_column("gates", "inputs", "e\u0301 ; a\u00a0b;;c\u200b;", "x\ny")
    assert read["inputs"] == ["é;a b;c", "x;y"]


def test_yes_and_no(read_column):
    read = read_column("units", "can_fail", "Yes", "y", "TRUE", "1", "1.0", "x", "NO", "n", "False", "0", "", "maybe")
    assert read["can_fail"] == [True] * 6 + [False] * 4 + [None] * 2
    assert [error.value for error in read.errors] == ["maybe"]
    assert read_column("units", "can_fail", True, False)["can_fail"] == [True, False]


def test_keywords_take_their_declared_spelling(read_column, read_any):
    read = read_column("gates", "type", " AND ", "Noisy-OR", "at least", "nand")
    assert read["type"] == ["and", "noisy_or", "atleast", "nand"]
    names = ["1.0", "07", "Reactive Maintenance", "1.2", "-1"]
    read = read_any("indicators", ["plant", "indicator"], *(["p", name] for name in names))
    assert read["indicator"] == ["1", "7", "7", "1.2", "-1"]


def test_cas_numbers(read_column):
    good = ["7664-41-7", "007664–41–7", "50-00-0", "N/A"]
    bad = {"7664-41-8": "check digit", "7783-06-04": "date", "4/6/7783": "date", "2148880": "date", "x": "not a CAS"}
    read = read_column("inventory", "CAS No.", *good, *bad)
    assert read["cas"] == ["7664-41-7", "7664-41-7", "50-00-0"] + [None] * 6
    assert [error.value for error in read.errors] == list(bad)
    assert all(bad[error.value] in error.message for error in read.errors)


def test_a_cas_number_stored_as_a_date_is_caught(read_column):
    (error,) = read_column("inventory", "cas", datetime.date(7783, 6, 4)).errors
    assert "'7783-06-04' is a date" in error.message


def test_formula_errors_are_errors_in_any_column(read_any):
    read = read_any("inventory", ["plant", "substance", "comah_limit_t", "phase"], ["p", "#REF!", "#N/A", "#DIV/0!"])
    assert [read[name] for name in ("substance", "comah_limit_t", "phase")] == [[None]] * 3
    assert ["formula error" in error.message for error in read.errors] == [True] * 3


def test_blank_and_removed_are_kept_apart_from_the_cells(read_any):
    rows = [["v", "a", "(Blank)", ""], ["v", "b", "", "yes"], ["v", "(blank)", "0.5", ""]]
    read = read_any("events", ["plant", "event", "probability", "removed"], *rows)
    assert read.table.blanked.to_dict("list") == {"probability": [True, False, False]}
    assert read.table.removed.tolist() == [False, True, False]
    assert read["probability"] == [None, None, 0.5]
    assert [(error.row, error.column) for error in read.errors] == [(4, "event")]
    assert "mtbf_h" in next(iter(read.table.absent.values()))


def test_dataframes_of_any_type_are_read_and_left_unchanged():
    gates = pd.DataFrame(
        {
            "gate": pd.Categorical(["a", "b"]),
            "inputs": [["x", 2], "y"],
            "k": pd.array([2, None], dtype="Int64"),
            "leak": np.array([0.1, np.nan], "float32"),
            "probabilities": [np.array([0.125, 1.0]), None],
        },
        index=pd.Index([7.0, 8.0], name="plant"),
    )
    before = gates.copy(deep=True)
    study = read_tables({"Gates": gates, "gatse": gates})
    cells = study.tables["gates"].cells[["plant", "gate", "inputs", "k", "leak", "probabilities"]]
    assert cells.iloc[0].tolist() == ["7", "a", "x;2", 2, 0.1, "0.125;1"]
    assert cells.iloc[1].isna().tolist() == [False] * 3 + [True] * 3
    assert ["Did you mean 'gates'" in problem.message for problem in study.problems] == [True]
    pd.testing.assert_frame_equal(gates, before)


def test_the_27_indicators_can_be_listed_by_name_though_pairs_share_theirs(read_any):
    rows = [["p", each.name, "1"] for each in INDICATORS]
    unlike = [["q", "Operator knowledge", score] for score in "01"]
    numbered = [["r", number, "1"] for number in ("3", "3", "φ4", "Indicator 5")]
    read = read_any("indicators", ["plant", "indicator", "score"], *rows, *unlike, *numbered)
    assert read["indicator"] == [*map(str, range(1, 28)), "3", "3", "3", "3", "4", "5"]


def test_na_in_a_limit_is_flagged_as_it_may_mean_missing(read_column):
    read = read_column("inventory", "comah_limit_t", "N/A", "none", "NA")
    assert read["comah_limit_t"] == [float("inf")] * 3
    assert [(problem.severity, problem.row) for problem in read.problems] == [("warning", 4)]


def test_experts_may_be_weighed_in_percent(read_any):
    assert read_any("experts", ["expert", "indicator", "weight"], ["a", "1", "60%"])["weight"] == [0.6]


def test_a_plant_may_be_called_plant(read_any):
    assert read_any("plants", ["plant"], ["plant"], ["other"])["plant"] == ["plant", "other"]


def test_everyday_headers_of_the_index_are_read(read_any):
    header = ["plant", "Revenue ($/yr)", "KBA", "Wider population (10 km)", "Critical population (staff)"]
    read = read_any("plants", header, ["p", "1", "2", "3", "4"])
    names = ("annual_revenue", "kba_rating", "wider_population", "critical_population")
    assert ([read[name] for name in names], read.problems) == ([[1], [2], [3], [4]], [])
