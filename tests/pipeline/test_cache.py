import shutil

import pandas as pd
import pytest

import resiplant
from resiplant.methods.registry import METHODS
from resiplant.running import versions
from support import EXAMPLE, add_network, assert_same_numbers, assess_tables, edit, recomputed, write_study


def test_only_an_edited_plant_and_its_variants_are_recomputed(study, out):
    first = resiplant.assess(study, out, direct=True)
    second = resiplant.assess(study, out, direct=True)
    assert (len(recomputed(first)), recomputed(second)) == (4, set())
    assert_same_numbers(first, second)

    edit(study / "inventory.csv", "Aniline,liquid,1.77", "Aniline,liquid,1.7700000000001")
    third = resiplant.assess(study, out, direct=True)
    assert recomputed(third) == {"aminophenol", "aminophenol-improved", "aminophenol-houston"}

    edit(study / "plants.csv", "aminophenol,,,,550000", "aminophenol,,,,5")
    edit(study / "plants.csv", "Ammonia and urea", "A new name")
    fourth = resiplant.assess(study, out, direct=True)
    assert recomputed(fourth) == {"aminophenol-houston"}
    afresh = resiplant.assess(study, out, direct=True, cache=False)
    assert len(recomputed(afresh)) == 4
    assert_same_numbers(fourth, afresh)


def test_row_order_and_file_format_change_neither_keys_nor_numbers(tmp_path, out):
    original = resiplant.assess(EXAMPLE, out, direct=True)
    study = shutil.copytree(EXAMPLE, tmp_path / "study")
    for number, path in enumerate(sorted(study.rglob("*.csv"))):
        rows = pd.read_csv(path, dtype=str, keep_default_na=False).sample(frac=1, random_state=number)
        path.unlink()
        if number % 2:
            rows.to_parquet(path.with_suffix(".parquet"), index=False)
        else:
            rows.to_excel(path.with_suffix(".xlsx"), index=False)
    assert original.ok
    assert recomputed(resiplant.assess(study, out, direct=True)) == set()
    assert_same_numbers(original, resiplant.assess(study, out, direct=True, cache=False))


def test_a_plants_numbers_do_not_depend_on_the_others(study, out):
    alone = resiplant.assess(study, out, direct=True, plants=["aminophenol-houston"], cache=False)["index"]
    together = resiplant.assess(study, out, direct=True, cache=False)["index"].query("plant == 'aminophenol-houston'")
    ranks = ["rank", "impact_rank"]
    pd.testing.assert_frame_equal(
        alone.drop(columns=ranks), together.drop(columns=ranks).reset_index(drop=True), check_exact=True
    )


def test_a_shared_row_misses_for_those_who_use_it(tmp_path):
    def assess(limit, contribution):
        return assess_tables(
            tmp_path,
            inventory="plant,substance,mass_t\nfirst,X,1\nsecond,Y,1",
            substances=f"substance,phase,comah_limit_t,ignition_limit_t\nX,gas,{limit},10\nY,gas,5,10",
            experts=f"plant,expert,indicator,contribution\n,E,1,{contribution}",
        )

    assess(5, 1)
    assert recomputed(assess(6, 1)) == {"first"}
    assert recomputed(assess(6, 2)) == {"first", "second"}


def test_text_that_moves_between_cells_misses(tmp_path):
    def assess(event, description):
        return assess_tables(
            tmp_path, events=[{"plant": "p", "event": event, "description": description, "probability": 1}]
        )

    assess("A", "x")
    assert recomputed(assess("A|description:1:x", None)) == {"p"}


def test_a_changed_map_misses_for_the_plants_that_use_it(tmp_path, out):
    study = write_study(
        tmp_path / "study",
        plants="plant,latitude,longitude,wider_population\nmapped,50,4,\ntyped,50,4,7",
        indicators="plant,indicator,score\nmapped,1,1\ntyped,1,1",
        population="lat,lon,population\n50,4,100\n50.01,4.01,1\n49.99,3.99,1",
    )
    resiplant.assess(study, out, direct=True)
    edit(study / "population.csv", "100", "200")
    run = resiplant.assess(study, out, direct=True)
    assert recomputed(run) == {"mapped"}
    assert run["sites"]["wider_population"].tolist() == [202, 7]


def test_a_changed_network_file_misses(tmp_path, out):
    study = add_network(write_study(tmp_path / "study", plants="plant\np"), "p")
    resiplant.assess(study, out, direct=True)
    edit(study / "n.xdsl", "0.25 0.75", "0.5 0.5")
    assert resiplant.assess(study, out, direct=True)["network_marginals"]["probability"].tolist() == [0.5, 0.5]


def test_a_cached_warning_follows_its_row(tmp_path):
    def row_of_warning(*rows):
        run = assess_tables(tmp_path, indicators="\n".join(["plant,indicator,score", *rows]))
        (row,) = run["problems"]["row"]
        return rows[row - 2], row, recomputed(run)

    warned, row, _ = row_of_warning("p,1,1", "p,3,1", "p,9,0")
    assert row_of_warning("p,3,1", "p,9,0", "p,1,1") == (warned, row - 1, set())


@pytest.mark.parametrize(
    ("module", "affected"),
    [
        ("resiplant.methods.index.design", {"index", "plans", "uncertainty"}),
        ("resiplant.methods.logic.model", {"logic", "recovery", "functionality", "sri", "plans", "uncertainty"}),
        ("resiplant.report.build", set()),
    ],
)
def test_a_source_change_renews_the_methods_that_reach_it(monkeypatch, module, affected):
    before = {name: versions.method_version(method) for name, method in METHODS.items()}
    parse = versions._parse
    edited = (parse(module)[0] + "# edited", parse(module)[1])
    monkeypatch.setattr(versions, "_parse", lambda name: edited if name == module else parse(name))
    monkeypatch.setattr(versions, "_version", versions._version.__wrapped__)
    assert {name for name, method in METHODS.items() if versions.method_version(method) != before[name]} == affected


def test_a_damaged_cache_file_is_computed_again(study, out, caplog):
    first = resiplant.assess(study, out, direct=True)
    (path,) = (out / "cache").rglob("*.parquet")
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.write_bytes(content)
    second = resiplant.assess(study, out, direct=True)
    assert "damaged" in caplog.text
    assert len(recomputed(second)) == 4
    assert_same_numbers(first, second)
