import hashlib

import pytest

from resiplant.errors import ResiplantError
from resiplant.formats.safe_xml import parse_xml
from resiplant.study import limits
from resiplant.study.read import read_study

PLANTS = [["plant"], ["p"]]
EVENTS = [["plant", "event"], ["p", "a"], ["p", "b"]]


def test_tables_are_stacked_from_sub_folders_and_other_files_are_passed_over(tmp_path, write):
    write(tmp_path / " Plants .CSV", PLANTS)
    counted = ["a/events.tsv", "b/c/EVENTS.parquet", "d/events.xlsx"]
    for name in (*counted, ".events.csv", ".git/events.csv", "out/runs/1/events.parquet", "notes.csv"):
        write(tmp_path / name, EVENTS)
    for name in ("~$events.xlsx", ".~lock.events.csv#", "out/.resiplant-results", "README.md"):
        (tmp_path / name).write_text("x")
    (tmp_path / "b/loop").symlink_to(tmp_path)
    study = read_study(tmp_path)
    assert (study.tables["events"].origins["file"].unique().tolist(), study.problems) == (counted, [])
    assert study.file_digests["a/events.tsv"] == hashlib.sha256((tmp_path / "a/events.tsv").read_bytes()).hexdigest()


def test_results_may_be_written_into_the_study_itself(tmp_path, write):
    write(tmp_path / "plants.csv", PLANTS)
    write(tmp_path / "runs/1/plants.parquet", PLANTS)
    (tmp_path / ".resiplant-results").touch()
    assert len(read_study(tmp_path).tables["plants"].cells) == 1


@pytest.mark.parametrize(
    "name", ["inventroy.csv", "event.csv", "Inventory (2).xlsx", "inventory.xls", "inventory.csv.txt", "populaton.tif"]
)
def test_a_near_miss_of_a_name_is_a_warning(tmp_path, write, name):
    write(tmp_path / "plants.csv", PLANTS)
    write(tmp_path / name, EVENTS)
    assert [(problem.severity, problem.file) for problem in read_study(tmp_path).problems] == [("warning", name)]


def test_one_table_in_two_formats_is_a_warning(tmp_path, write, read_folder):
    write(tmp_path / "events.csv", EVENTS)
    write(tmp_path / "events.xlsx", EVENTS)
    assert ["copy" in problem.message for problem in read_folder("events").problems] == [True]


def test_maps_are_found_in_a_folder_and_beside_a_workbook(tmp_path, write):
    write(tmp_path / "plants.xlsx", PLANTS)
    maps = {"population": tmp_path / "Population.csv.gz", "protected_areas": tmp_path / "protected_areas.geojson"}
    for path in maps.values():
        path.touch()
    assert read_study(tmp_path).maps == read_study(tmp_path / "plants.xlsx").maps == maps


def test_a_damaged_workbook_is_charged_to_the_plant_that_it_is_named_after(tmp_path, write):
    write(tmp_path / "plants.csv", PLANTS)
    (tmp_path / "p.xlsx").write_text("not a workbook")
    (tmp_path / "events.parquet").write_text("not Parquet")
    found = [(each.file, each.plant, each.table, each.every_plant) for each in read_study(tmp_path).problems]
    assert found == [("events.parquet", None, "events", True), ("p.xlsx", "p", None, False)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [("", "plants.csv: The file is empty"), ("name\nx\n", "no column 'plant'"), ("plant\n", "no plants")],
)
def test_without_plants_nothing_can_be_done(tmp_path, content, cause):
    (tmp_path / "plants.csv").write_text(content)
    with pytest.raises(ResiplantError, match=cause):
        read_study(tmp_path)


def test_a_path_that_is_no_study_is_explained(tmp_path, write):
    write(tmp_path / "study/plants.csv", PLANTS)
    with pytest.raises(ResiplantError, match=r"no such folder.*Did you mean 'study'"):
        read_study(tmp_path / "stduy")
    with pytest.raises(ResiplantError, match="Give the folder"):
        read_study(tmp_path / "study/plants.csv")


@pytest.mark.parametrize(
    ("limit", "suffixes"),
    [
        ("MAX_FILE_BYTES", "csv xlsx parquet"),
        ("MAX_ROWS", "csv xlsx parquet"),
        ("MAX_COLUMNS", "csv xlsx parquet"),
        ("MAX_CELLS", "csv xlsx parquet"),
        ("MAX_UNPACKED_BYTES", "xlsx parquet"),
        ("MAX_FOLDER_DEPTH", "csv"),
    ],
)
def test_each_limit_is_enforced(tmp_path, write, read_folder, monkeypatch, limit, suffixes):
    for suffix in suffixes.split():
        write(tmp_path / "a" / suffix / f"events.{suffix}", EVENTS)
    monkeypatch.setattr(limits, limit, 1)
    read = read_folder("events")
    assert (read.rows, ["limit of" in error.message for error in read.errors]) == ([], [True] * len(suffixes.split()))


def test_a_huge_file_is_refused_without_being_read(tmp_path, read_folder):
    with (tmp_path / "events.csv").open("wb") as file:
        file.truncate(2**36)
    assert ["limit of 1,024 MB" in error.message for error in read_folder("events").errors] == [True]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"<a>\n<b></a>", "line 2: this is not well-formed"),
        (b"<a>" * 201 + b"</a>" * 201, "limit of 200 levels"),
        (b"<a>" * 5000 + b"</a>" * 5000, "limit of 200 levels"),
        (b'<!DOCTYPE a [<!ENTITY x "y">]><a b="&x;"/>', "never expanded"),
        (b'<!DOCTYPE a SYSTEM "a.dtd"><a b="&x;"/>', "never expanded"),
    ],
    ids=range(6),
)
def test_unsafe_xml_is_refused(content, cause):
    with pytest.raises(ResiplantError, match=cause):
        parse_xml(content, "model.xml")


def test_xml_keeps_its_lines_and_loses_its_comments():
    root = parse_xml(b'<!DOCTYPE a SYSTEM "a.dtd"><a><!-- c -->\n<b c="&amp;"/></a>', "model.xml")
    assert [(child.sourceline, child.get("c")) for child in root] == [(2, "&")]
