import random

import pandas as pd
import pytest

from resiplant.expectations.validate import validate_study
from resiplant.study.read import read_study
from support import assess_tables, states, write_study

FAMILY = "plant,based_on\nbase,\nchild,base\ngrandchild,child"


@pytest.fixture
def resolve(tmp_path):
    def resolved(table, text, plants=FAMILY):
        study = validate_study(read_study(write_study(tmp_path, **{"plants": plants, table: text})))
        return study.tables[table].set_index("plant"), study.problems

    return resolved


def test_cells_are_replaced_blanked_and_removed_down_a_chain(resolve):
    rows, problems = resolve(
        "reactors",
        """plant,reactor,gas_mass_t,heat_released_kj_mol,control,removed
        base,R1,1,10,days,
        base,R2,2,20,,
        child,R1,5,,,
        child,R2,,,,yes
        grandchild,R1,,(blank),(blank),
        grandchild,R3,3,30,,""",
    )
    assert problems == []
    assert rows[["reactor", "gas_mass_t", "heat_released_kj_mol", "control"]].fillna(
        -1
    ).reset_index().values.tolist() == [
        ["base", "R1", 1, 10, "days"],
        ["base", "R2", 2, 20, "hours"],
        ["child", "R1", 5, 10, "days"],
        ["grandchild", "R1", 5, -1, "hours"],
        ["grandchild", "R3", 3, 30, "hours"],
    ]


@pytest.mark.parametrize("seed", range(5))
def test_random_families_agree_with_a_plain_loop(seed):
    draw = random.Random(seed)
    columns = ("gas_mass_t", "heat_released_kj_mol")
    plants, rows, expected = [], [], {}
    for number in range(25):
        plant, base = f"p{number}", f"p{draw.randrange(number)}" if number and draw.random() < 0.8 else None
        plants.append({"plant": plant, "based_on": base})
        own = expected[plant] = {key: dict(cells) for key, cells in expected.get(base, {}).items()}
        for key in draw.sample("abcd", draw.randint(0, 3)):
            if key in own and draw.random() < 0.2:
                rows.append({"plant": plant, "reactor": key, "removed": "yes"})
                del own[key]
                continue
            cells = {name: draw.choice([None, "(blank)", str(draw.randint(1, 99))]) for name in columns}
            rows.append({"plant": plant, "reactor": key, **cells})
            own.setdefault(key, dict.fromkeys(columns, -1))
            own[key] |= {name: -1 if cell == "(blank)" else int(cell) for name, cell in cells.items() if cell}
    draw.shuffle(plants)
    draw.shuffle(rows)
    study = validate_study(read_study({"plants": pd.DataFrame(plants), "reactors": pd.DataFrame(rows)}))
    found = study.tables["reactors"].set_index(["plant", "reactor"])[list(columns)].fillna(-1).to_dict("index")
    assert found == {(plant, key): cells for plant, own in expected.items() for key, cells in own.items()}


TANKS = "plant,substance,phase,mass_t,control,comah_limit_t\nbase,X,gas,1,,10\nbase,X,gas,2,,10\n"


def test_a_new_mass_replaces_all_tanks_of_a_substance_and_is_not_doubled(resolve):
    rows, problems = resolve("inventory", TANKS + "child,X,gas,7,,")
    assert rows.loc[["child"], ["mass_t", "comah_limit_t"]].values.tolist() == [[7, 10]]
    assert [(p.severity, p.row) for p in problems] == [("warning", 4)]


def test_a_row_without_a_mass_changes_every_tank(resolve):
    rows, problems = resolve("inventory", TANKS + "child,X,gas,,days,")
    assert rows.loc["child", ["mass_t", "control"]].values.tolist() == [[1, "days"], [2, "days"]]
    assert problems == []


def test_replacing_tanks_that_differ_needs_the_differing_cell(resolve):
    _, problems = resolve("inventory", TANKS + "base,X,gas,3,days,10\nchild,X,gas,7,,")
    assert [(p.row, p.column) for p in problems if p.severity == "error"] == [(5, "control")]


def test_a_row_that_lacks_its_bases_phase_is_flagged(resolve):
    _, problems = resolve("inventory", TANKS + "child,X,,7,,")
    assert [(p.severity, p.row, p.column) for p in problems] == [("warning", 4, "phase")]


def test_removing_a_row_that_is_not_there_is_flagged(resolve):
    rows, problems = resolve("indicators", "plant,indicator,score,removed\nbase,1,1,\nchild,2,,yes")
    assert rows.loc[["child"], "indicator"].tolist() == ["1"]
    assert [(p.severity, p.row) for p in problems] == [("warning", 3)]


def test_another_spelling_of_a_cell_replaces_the_inherited_one(resolve):
    rows, _ = resolve("indicators", "plant,indicator,score,answer\nbase,3,0,\nchild,3,,yes")
    assert rows.loc["child", ["score", "answer"]].fillna("-").tolist() == ["-", "yes"]


@pytest.mark.parametrize(
    ("table", "text", "column"),
    [
        ("events", "plant,event,probability,failure_rate_per_h\nbase,A,0.1,\nchild,A,,1e-5", "failure_rate_per_h"),
        ("plants", "plant,based_on,latitude,wider_population\nbase,,1,500\nchild,base,2,", "latitude"),
    ],
)
def test_an_inherited_cell_that_defeats_a_change_is_flagged(resolve, table, text, column):
    _, problems = resolve(table, text)
    assert [(p.severity, p.plant, p.row, p.column) for p in problems] == [("warning", "child", 3, column)]


def test_a_loop_and_a_missing_base_reject_their_families_alone(tmp_path):
    names = ("a", "b", "below", "orphan", "sound")
    run = assess_tables(
        tmp_path,
        plants="plant,based_on\na,b\nb,a\nbelow,a\norphan,suond\nsound,",
        indicators=[{"plant": plant, "indicator": 1, "score": 1} for plant in names],
    )
    assert states(run, "index") == dict.fromkeys(names, "rejected") | {"sound": "partial"}
    messages = " ".join(run["problems"]["message"])
    assert "a -> b -> a" in messages
    assert "Did you mean 'sound'?" in messages


def test_keys_that_lean_on_the_substances_table_never_add_a_row_in_silence(tmp_path):
    variants = ("by-cas", "removes", "no-phase", "respelt", "adds")
    study = validate_study(
        read_study(
            write_study(
                tmp_path,
                plants="plant,based_on\nbase,\nagain,by-cas\n" + "".join(f"{each},base\n" for each in variants),
                substances="substance,cas,phase\nHydrogen,1333-74-0,gas\nAmmonia,,gas",
                inventory="""plant,substance,phase,cas,mass_t,removed
                base,H2,,1333-74-0,1,
                base,Ammonia,liquid,,100,
                by-cas,H2,,,2,
                again,H2,,,3,
                removes,H2,,,,yes
                no-phase,Ammonia,,,50,
                respelt,ammonia,liquid,,50,
                adds,Ammonia,gas,,5,""",
            )
        )
    )
    masses = study.tables["inventory"].groupby("plant")["mass_t"].sum()
    assert masses[["by-cas", "again", "removes", "adds"]].tolist() == [102, 103, 100, 106]
    assert sorted((p.plant, p.severity, p.column) for p in study.problems) == [
        ("no-phase", "warning", "phase"),
        ("respelt", "warning", "substance"),
    ]
