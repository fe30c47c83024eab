import pytest

CLEAN = "plant,substance,mass_t\np,Éthane,1.5\nq,Chlorine,20\n"


@pytest.fixture(params=["quick parser", "general parser"])
def read_text(request, read_csv, monkeypatch):
    monkeypatch.setattr("resiplant.study.delimited._ARROW_FROM_CHARACTERS", 0 if "quick" in request.param else 10**9)
    return lambda content: read_csv("inventory", content)


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        *(
            (CLEAN.encode(name), [2, 3])
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *((CLEAN.replace(",", delimiter), [2, 3]) for delimiter in (";", "\t", "|", " , ")),
        *((CLEAN.replace("\n", end), [2, 3]) for end in ("\r\n", "\r", ",\n")),
        (CLEAN.rstrip(), [2, 3]),
        ("sep=;\r\n" + CLEAN.replace(",", ";"), [2, 3]),
        ("Site list; 2025\nPlant,North works\n\n" + CLEAN, [5, 6]),
        (CLEAN.replace("\nq", "\n\n,,\nq") + "\n,,\n", [2, 5]),
        (",plant,,substance,mass_t\n,p,,Éthane,1.5\n,q,,Chlorine,20\n", [2, 3]),
        ("plant,substance,mass_t,phase\np,Éthane,1.5\nq,Chlorine,20,\n", [2, 3]),
        ('"plant", "substance" , "mass_t"\n"p", "Éthane" , "1.5"\nq,Chlorine,20', [2, 3]),
        ('plant,substance,mass_t,notes\np,Éthane,1.5,"one,\ntwo"\nq,Chlorine,20,6" pipe\n', [2, 3]),
        (CLEAN.replace("\nq", "\nplant,substance,mass_t\n# checked in May\nq"), [2, 5]),
        (CLEAN + "Total,,21.5\n", [2, 3]),
    ],
)
def test_a_csv_file_in_any_form_reads_like_a_clean_one(read_text, content, rows):
    read = read_text(content)
    assert (read["plant"], read["substance"], read["mass_t"]) == (["p", "q"], ["Éthane", "Chlorine"], [1.5, 20])
    assert (read.rows, read.errors) == (rows, [])


@pytest.mark.parametrize(
    ("name", "encoding"), [("Серная кислота", "cp1251"), ("アンモニア水", "cp932"), ("Säure", "cp1252")]
)
def test_a_code_page_is_recognised_and_named(read_text, name, encoding):
    read = read_text(f"plant,substance\np,{name}\n".encode(encoding))
    assert read["substance"] == [name]
    assert [encoding in problem.message for problem in read.problems] == [True]


def test_one_pasted_letter_does_not_spoil_a_utf8_file(read_text):
    assert read_text("plant,substance\np,éèê".encode() + b"\xeb\n")["substance"] == ["éèêë"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n,,\n", "empty"),
        (b"p,a,1\nq,b,2\n", "No header"),
        (b"PK\x03\x04....", "workbook"),
        (b"plant,substance\np,a\x00\x00\x00\nq,b\n", "damaged"),
        (b'plant,substance,mass_t\np,"a,1\nq,b,2\n', "quote"),
        (b'plant,substance,mass_t\np,a,1\nq,b,"2', "quote"),
        (b'plant,substance,mass_t\np,",1\nq,",2\n', "quote"),
    ],
)
def test_a_file_whose_rows_are_lost_rejects_every_plant(read_text, content, cause):
    (error,) = read_text(content).problems
    assert (error.severity, error.file, error.table, error.every_plant) == ("error", "inventory.csv", "inventory", True)
    assert cause in error.message


@pytest.mark.parametrize(
    ("table", "content"),
    [
        ("inventory", "plant,substance,mass_t\np,a,1\nq,b,1,5\n"),
        ("inventory", "plant,substance,mass_t,\np,a,1,\nq,b,1,5,\n"),
        ("inventory", "plant,substance,mass_t,comah_limit_t\np,a,1,\nq,b,1,5,\n"),
        ("gates", "plant;gate;inputs;description\np;g;a;\nq;g;a;b;\n"),
    ],
)
def test_an_unquoted_delimiter_that_shifts_a_row_is_an_error(read_csv, table, content):
    (error,) = read_csv(table, content).errors
    assert (error.plant, error.row) == ("q", 3)
    assert "more cells than the header" in error.message


def test_rows_sorted_above_the_header_are_not_taken_for_titles(read_text):
    (error,) = read_text("a,Chlorine,20\n" + CLEAN).errors
    assert (error.plant, error.row) == ("a", 1)


def test_a_plant_may_be_called_total(read_csv):
    assert read_csv("plants", "plant,capital_cost\na,1\nb,2\nTotal,7\n")["plant"] == ["a", "b", "Total"]


def test_cells_under_no_header_get_a_warning(read_text):
    (warning,) = read_text("plant,substance,,mass_t\np,a,gas,1\n").problems
    assert (warning.severity, warning.value) == ("warning", "gas")
