"""Reading P-graph files, and finding their cheapest designs."""

import csv
import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from resiplant import cli
from resiplant.errors import ResiplantError
from resiplant.formats import pgraph
from resiplant.formats.imported import ImportOptions
from resiplant.study.read import read_study
from resiplant.study.saving import rows_of
from support import assess_tables, shared_path, states, write_study

TEXT = """file_type=PNS_problem_v1
file_name=Spirit

defaults:
material_type=raw_material
material_flow_rate_upper_bound=1e+09
operating_unit_capacity_upper_bound=1e+09

materials:
Spirit: product, flow_rate_lower_bound=30
Wash: intermediate
Grain: raw_material, price=2

operating_units:
Still_1: proportional_cost=0.5, fix_cost=100
Still_2: fix_cost=500

material_to_operating_unit_flow_rates:
Tun: Grain + 4 H2O => 5 Wash
Still_1: 10 Wash => Spirit
Still_2: 5 Wash => Spirit

mutually_exlcusive_sets_of_operating_units:
ME0
Stills: Still_1, Still_2
"""

STUDIO = """<?xml version="1.0" encoding="utf-16"?>
<PGraph Type="PNS">
<Default><Material><Price>2</Price><Type>1</Type></Material>
<OperatingUnit><PaybackPeriod>5</PaybackPeriod></OperatingUnit><Edge><FlowRate>3</FlowRate></Edge></Default>
<Materials><Material ID="1" Name="Öl" Type="0"/>
<Material ID="2" Name="Fuel" Type="2"><ParameterList><Parameter Name="reqflow" Value="10"/>
<Parameter Name="price" Value="0"/></ParameterList></Material></Materials>
<Edges><Edge BeginID="1" EndID="3" Rate="-1"/><Edge BeginID="3" EndID="2" Rate="-0,5"/>
<Edge BeginID="1" EndID="4" Title="7"/><Edge BeginID="4" EndID="2" Rate="1"/></Edges>
<OperatingUnits><OperatingUnit ID="3" Name="Old unit"><ParameterList><Parameter Name="investcostfix" Value="50"/>
<Parameter Name="opercostprop" Value="0,25"/></ParameterList></OperatingUnit><OperatingUnit ID="4" Name="New"/>
</OperatingUnits><MutualExclusions><MutualExclusion Name="One"><OperatingUnits><OperatingUnit>Old_unit</OperatingUnit>
<OperatingUnit>New</OperatingUnit><OperatingUnit>Gone</OperatingUnit></OperatingUnits></MutualExclusion>
</MutualExclusions></PGraph>
"""


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "model").write_bytes(text.encode(encoding))
    return pgraph.read([tmp_path / "model"], ImportOptions("P", **options))


def costs(imported):
    return [row["design_cost"] for row in imported.tables["plants"]]


def test_the_public_files(tmp_path):
    folder = shared_path("data/pgraph")
    with (folder / "expected.csv").open() as stream:
        expected = list(csv.DictReader(stream))
    tables = {}
    for row, options in itertools.product(expected, ({}, {"designs": 2, "repair_h": 240})):
        for name, rows in pgraph.read([folder / row["file"]], ImportOptions(row["file"], **options)).tables.items():
            tables.setdefault(name, []).extend(rows)
    run = assess_tables(tmp_path, **tables)
    structure, plants = run["structure"].set_index("plant"), run.inputs("plants").set_index("plant")
    for row in expected:
        plant = row["file"]
        assert structure.loc[plant].to_dict() == {column: int(row[column]) for column in structure}
        assert (run.inputs("materials")["plant"] == plant).sum() == int(row["materials"])
        assert plants["design_cost"][f"{plant}-1"] == pytest.approx(float(row["optimum_cost"]), abs=5e-4)
        assert [states(run, "structural")[plant + end] for end in ("", "-1", "-2")] == ["partial", "done", "done"]
    assert run["structural"]["intact_level"].tolist() == pytest.approx([1] * 10)


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", " \r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n")]
)
def test_both_formats_however_they_are_saved(tmp_path, encoding, newline):
    whole = read(tmp_path, TEXT.replace("\n", newline), encoding, repair_h=24).tables
    assert {row["unit"]: (row["capacity"], row["repair_h"], row["excludes"]) for row in whole["units"]} == {
        "Still_1": (1e9, 24, "Stills"),
        "Still_2": (1e9, 24, "Stills"),
        "Tun": (1e9, 24, None),
    }
    assert [(row["material"], row["kind"], row["accepted"]) for row in whole["materials"]][::3] == [
        ("Spirit", "product", 30),
        ("H2O", "raw", None),
    ]
    studio = read(tmp_path, STUDIO.replace("\n", newline), encoding)
    assert [(row["material"], row["rate"]) for row in studio.tables["flows"]][:3] == [
        ("Öl", -3),
        ("Fuel", 0.5),
        ("Öl", -7),
    ]
    assert [row["excludes"] for row in studio.tables["units"]] == ["One", "One"]
    assert "'Gone', which is no unit" in studio.warnings[0]


def test_a_code_page_is_read_only_where_the_file_declares_it(tmp_path):
    declared = read(tmp_path, STUDIO.replace("utf-16", "windows-1252"), "cp1252")
    assert declared.tables["materials"][0]["material"] == "Öl"
    with pytest.raises(ResiplantError, match=r"line 5: .*Save the file as UTF-8"):
        read(tmp_path, STUDIO, "cp1252")


def test_designs_by_hand_keep_their_fixed_costs_under_huge_bounds(tmp_path):
    designs = read(tmp_path, TEXT, designs=5)
    assert costs(designs) == pytest.approx([100 + 15 + 120, 500 + 60])
    assert [(row["plant"], row["unit"], row["capacity"]) for row in designs.tables["units"]][:2] == [
        ("P-1", "Still_1", pytest.approx(30)),
        ("P-1", "Tun", pytest.approx(60)),
    ]
    assert "it has only 2" in designs.warnings[-1]
    assert costs(read(tmp_path, STUDIO, designs=2)) == pytest.approx([10 + 5 + 120, 140])


@pytest.mark.parametrize("seed", range(8))
def test_designs_against_every_set_of_units(tmp_path, seed):
    random = np.random.default_rng(seed)
    rates = np.zeros((4, 6))
    for unit, output in enumerate([1, 1, 2, 3, 3, 3]):
        rates[[random.integers(output), output], unit] = -random.uniform(1, 2), 1
    fixed, running = random.uniform(0, 20, 6) * (random.random(6) < 0.7), random.uniform(0, 3, 6)
    lower, upper = random.choice([0, 0, 0, 3], 6), random.choice([6, 15, 1e9], 6)
    upper[[0, 3]] = 1e9
    trace = 1e-9 if seed % 2 else 1  # the measure of M1
    text = "file_type=PNS_problem_v1\nmaterials:\nM0: raw_material, price=1\nM3: product, flow_rate_lower_bound=10\n"
    text += "operating_units:\n" + "".join(
        f"U{u}: fix_cost={fixed[u]}, proportional_cost={running[u]}, capacity_lower_bound={lower[u]}, "
        f"capacity_upper_bound={upper[u]}\n"
        for u in range(6)
    )
    text += "material_to_operating_unit_flow_rates:\n"
    for unit, column in enumerate(rates.T * [1, trace, 1, 1]):
        text += f"U{unit}: {-column.min()} M{column.argmin()} => {column.max()} M{column.argmax()}\n"

    solved = []
    for is_chosen in map(np.array, itertools.product([False, True], repeat=6)):
        bounds = np.column_stack([lower, upper]) * is_chosen[:, None]
        best = linprog(running - rates[0], -rates[1:], [0, 0, -10], bounds=bounds)
        if best.success and (best.x[is_chosen] > 1e-9).all():
            solved.append((best.fun + fixed @ is_chosen, best.fun, set(np.flatnonzero(is_chosen))))
    expected = sorted(
        cost for cost, run_cost, units in solved if not any(u < units and r <= run_cost + 1e-9 for _, r, u in solved)
    )
    assert costs(read(tmp_path, text, designs=4)) == pytest.approx(expected[:4])


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (TEXT, "price=2", "price=two", "line 12: price is 'two'"),
        (TEXT, "price=2", "price=2,000", "line 12: .*thousands or decimals"),
        (TEXT, "fix_cost=500", "fixed_cost=500", "line 16: 'fixed_cost' is not a key"),
        (TEXT, "Wash: intermediate", "Spirit: intermediate", "line 11: .*also on line 10"),
        (TEXT, "operating_units:\nStill", "operating_unit:\nStill", "line 14: .*Did you mean 'operating_units'"),
        (TEXT, "Grain + 4", "Grain+4", "line 19: .*with spaces"),
        (TEXT, "10 Wash =>", "10 Wash", "line 20: .*one '=>'"),
        (TEXT, "bound=30", "bound=1e12", "line 10: 'Spirit' has the bounds"),
        (TEXT, "bound=30", "bound=1e9", "no set of units meets"),
        (STUDIO, 'BeginID="4"', 'BeginID="9"', "line 9: .*ID '9'"),
        (STUDIO, 'BeginID="4"', 'BeginID="1"', "line 9: .*between a material and a unit"),
        (STUDIO, "Period>5", "Period>0", "line 10: .*payout period"),
        (STUDIO, "</PGraph>", "", "not well-formed"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_line(tmp_path, text, old, new, message):
    with pytest.raises(ResiplantError, match=message):
        read(tmp_path, text.replace(old, new), designs=1)


@pytest.mark.parametrize("text", [TEXT, STUDIO], ids=["text", "studio"])
def test_damaged_files_give_a_problem_or_a_clear_error(text):
    random = np.random.default_rng(0)
    scraps = [
        b"",
        b":",
        b",",
        b"=",
        b"=>",
        b"\n",
        b"-",
        b"e999",
        b"\xff",
        b"\0",
        b'"',
        b" + ",
        b"nan",
        b"<",
        "²".encode(),
    ]
    errors = []
    for _ in range(1000):
        content = text.encode()
        for start in random.integers(len(content), size=2):
            content = content[:start] + scraps[random.integers(len(scraps))] + content[start + random.integers(6) :]
        try:
            assert pgraph.parse_problem(content, "model").units
        except ResiplantError as error:
            errors.append(str(error))
    assert all(error.startswith("model") for error in errors)
    assert 100 < len(errors) < 1000


def imported_into(folder, *options, text=TEXT, name="spirit.in"):
    (source := folder.parent / name).write_text(text)
    return cli.run(["import", str(source), "--plant", "P", "--into", str(folder), *options])


def rows_in(folder, plant):
    tables = read_study(folder).tables
    names = ("plants", "units", "flows", "materials")
    return {name: [row for row in rows_of(tables[name]) if row["plant"] == plant] for name in names}


def test_a_whole_network_and_its_designs_leave_each_other_alone(tmp_path, capsys):
    study = tmp_path / "study"
    assert imported_into(study, "--repair-hours", "24") == 0
    assert "ignores the exclusions 'Stills'" in capsys.readouterr().err
    whole = rows_in(study, "P")
    assert imported_into(study, "--designs", "2") == 0
    design = rows_in(study, "P-2")
    assert imported_into(study) == 0
    assert [row["repair_h"] for row in whole["units"]] == [24, 24, 24]
    assert len(design["units"]) == 2
    assert (rows_in(study, "P"), rows_in(study, "P-2")) == (whole, design)


def test_a_design_that_a_variant_is_based_on_stays_whole(tmp_path):
    study = write_study(tmp_path / "study", plants="plant,based_on\nspared,P-2")
    assert imported_into(study, "--designs", "2") == 0
    design = rows_in(study, "P-2")
    assert imported_into(study, "--designs", "1") == 0
    assert len(design["flows"]) == 5
    assert rows_in(study, "P-2") == design


def test_a_design_is_never_mixed_with_another_network(tmp_path, capsys):
    study = write_study(tmp_path / "study", units="plant,unit\nP-1,pump\nP,pump")
    assert imported_into(study, "--designs", "1", "--replace") == 2
    assert "P-1 already has units that the model lacks, such as 'pump'" in capsys.readouterr().err
    assert [path.name for path in study.iterdir()] == ["units.csv"]
    assert imported_into(study) == 0
    assert "as one network" in capsys.readouterr().err


def test_replacing_a_typed_unit_keeps_what_no_file_holds(tmp_path):
    study = write_study(tmp_path / "study", units="plant,unit,capacity,repair_h,backup_share\nP,Tun,5,48,0.5")
    assert imported_into(study, "--replace") == 0
    tun = {"plant": "P", "unit": "Tun", "capacity": 1e9, "repair_h": 48, "backup_share": 0.5}
    assert rows_in(study, "P")["units"][0] == tun
