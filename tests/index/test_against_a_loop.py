"""The vectorised method against the formulas written out for one plant at a time."""

import csv
import doctest
import math
import random
from collections import Counter, defaultdict

import numpy as np
import pandas as pd
import pytest

import resiplant
from resiplant.lookups import comah
from resiplant.methods.index import answers, formulas
from resiplant.methods.index.assess import psi_of_plants
from support import shared_path

FORM = {"gas": 1, "liquid": 0.5, "sludge": 0.1, "powder": 0.1, "solid": 1e-5, "monolithic": 1e-6}
CONTROL = {"hours": 1, "days": 10, "weeks": 1e2, "months": 1e3, "years": 1e4, "decades": 1e5}
R = [8, 7, 10, 8, 5, 3, 8, 10, 10, 5, 8, 10, 10, 10, 10, 8, 10, 10, 5, 8, 5, 10, 5, 5, 8, 8, 7]
PAIRS = {3: 9, 9: 3, 10: 23, 23: 10, 19: 21, 21: 19, 20: 22, 22: 20}
SITE = ("capital_cost", "annual_revenue", "critical_population", "wider_population", "environmental_rating")


def one_plant(plant, inventory, reactors=(), indicators=(), experts=()):
    """A missing key is a blank cell."""
    sums, whole = {}, {}
    for limit in ("comah_limit_t", "ignition_limit_t"):
        known = [row for row in inventory if {"mass_t", "phase", limit} <= row.keys()]
        whole[limit] = bool(inventory) and len(known) == len(inventory)
        sums[limit] = math.fsum(
            1e11 * row["mass_t"] / row[limit] * FORM[row["phase"]] / CONTROL[row.get("control", "hours")]
            for row in known
        )
    known = [row for row in reactors if {"gas_mass_t", "heat_released_kj_mol"} <= row.keys()]
    explosion = sum(
        1e11 * row["gas_mass_t"] / 150 * row["heat_released_kj_mol"] / CONTROL[row.get("control", "hours")]
        for row in known
    )
    health = plant.get("critical_population", 0) ** 5 + plant.get("wider_population", 0)
    impact = plant.get("capital_cost", 0) + plant.get("annual_revenue", 0)
    impact += 1e-8 * sums["comah_limit_t"] * (health + plant.get("environmental_rating", 10))
    vulnerability = 1e-2 * sums["ignition_limit_t"] + 1e-3 * explosion

    given = {int(row["indicator"]): row["score"] for row in indicators}
    scores = [given.get(number, given.get(PAIRS.get(number))) for number in range(1, 28)]
    ratings = {(row["expert"], int(row["indicator"])): row for row in sorted(experts, key=lambda row: "plant" in row)}
    weights = list(R)
    for number in {number for _, number in ratings}:
        rows = [row for (_, rated), row in ratings.items() if rated == number and "contribution" in row]
        if rows:
            weights[number - 1] = np.average([r["contribution"] for r in rows], weights=[r["weight"] for r in rows])
    low, high = (np.average([blank if each is None else each for each in scores], weights=weights) for blank in (0, 1))

    stocked, reactors_known = all(whole.values()), len(known) == len(reactors)
    exact = stocked and reactors_known and all(name in plant for name in SITE)
    complete, undefined = exact and None not in scores, stocked and reactors_known and vulnerability == 0
    scale = 1e17 / impact / vulnerability if impact and vulnerability else math.nan
    ranked = stocked and "critical_population" in plant and "wider_population" in plant
    return {
        "design": math.nan if None in scores else low,
        "chp": sums["comah_limit_t"],
        "chp_ignition": sums["ignition_limit_t"],
        "chp_explosion": explosion,
        "health_rating": float(health),
        "impact": impact,
        "vulnerability": vulnerability,
        "psi": low * scale if complete else math.nan,
        "psi_low": math.nan if undefined else low * scale if exact else 0,
        "psi_high": high * scale,
        "state": "not_applicable" if undefined else "done" if complete else "partial",
        "complete": complete,
        "has_rank": ranked and reactors_known and not math.isnan(scale),
        "has_impact_rank": ranked,
    }


def assert_same(index, states, expected):
    expected = pd.DataFrame.from_dict(expected, orient="index")
    assert sorted(index["plant"]) == sorted(expected.index)
    index = index.set_index("plant").loc[expected.index]
    for column in expected.select_dtypes("number"):
        np.testing.assert_allclose(index[column].astype(float), expected[column], rtol=1e-12, err_msg=column)
    assert states.set_index("plant")["state"].to_dict() == expected["state"].to_dict()
    assert index["unknown"].isna().tolist() == expected["complete"].tolist()
    for rank, column, sign in (("rank", "psi_high", 1), ("impact_rank", "impact", -1)):
        assert index[rank].notna().tolist() == expected[f"has_{rank}"].tolist()
        ranked = index[index[rank].notna()]
        keys = sign * ranked[column].to_numpy(dtype=float)
        assert ranked[rank].tolist() == (np.searchsorted(np.sort(keys), keys) + 1).tolist()


def random_study(seed, count=200):
    rng = random.Random(seed)
    tables = {name: [] for name in ("plants", "inventory", "reactors", "indicators", "experts")}

    def rating(**owner):
        rated = {"contribution": rng.uniform(1, 10)} if rng.random() < 0.8 else {}
        return {**owner, **rated, "investment": rng.uniform(1, 10), "weight": rng.uniform(0.1, 3)}

    tables["experts"] += [rating(expert=name, indicator=str(number)) for name in "bd" for number in (1, 3, 20)]
    for plant in map(str, range(count)):
        gaps = rng.choice([0, 0, 0.03, 0.3])

        def cells(gaps=gaps, **values):
            return {name: value for name, value in values.items() if rng.random() >= gaps}

        site = dict(zip(SITE, (1e7, 1e6, 22_000, 1e6, 1e4), strict=True))
        tables["plants"].append({"plant": plant, **cells(**{k: v * rng.uniform(0.01, 1) for k, v in site.items()})})
        for _ in range(rng.choice([0, 1, 2, 12])):
            row = cells(
                mass_t=rng.lognormvariate(0, 3),
                phase=rng.choice(["gas"] * 9 + list(FORM)),
                control=rng.choice(list(CONTROL)),
                comah_limit_t=rng.choice([5, 5, 5, 200, math.inf]),
                ignition_limit_t=rng.choice([10, math.inf]),
            )
            tables["inventory"].append({"plant": plant, "substance": rng.choice("AB"), **row})
        for name in "RST"[: rng.choice([0, 0, 3])]:
            row = cells(
                gas_mass_t=rng.random(), heat_released_kj_mol=900 * rng.random(), control=rng.choice([*CONTROL])
            )
            tables["reactors"].append({"plant": plant, "reactor": name, **row})
        for number in rng.sample(range(1, 28), rng.choice([0, 5, 26, 27, 27])):
            tables["indicators"].append({"plant": plant, "indicator": str(number), "score": rng.random()})
        for name in rng.sample("abcde", rng.choice([0, 3])):
            tables["experts"].append(rating(plant=plant, expert=name, indicator=rng.choice("123")))
    return tables


def of_plant(tables, plant):
    return {name: [row for row in rows if row.get("plant", plant) == plant] for name, rows in tables.items()}


@pytest.mark.parametrize("seed", range(2))
def test_random_plants(run_index, make_inputs, seed):
    tables = random_study(seed)
    expected = {}
    for row in tables["plants"]:
        own = of_plant(tables, row["plant"])
        expected[row["plant"]] = one_plant(own.pop("plants")[0], **own)
    assert {each["state"] for each in expected.values()} == {"done", "partial", "not_applicable"}
    results = run_index(**tables)
    assert_same(results["index"], results["states"], expected)
    np.testing.assert_array_equal(psi_of_plants(make_inputs(**tables)), results["index"]["psi"])


def test_row_order_and_other_plants_change_no_bit(run_index):
    tables = random_study(7, count=60)
    whole = run_index(**tables)
    rng = random.Random(0)
    for plant in map(str, range(0, 60, 3)):
        alone = run_index(**{name: rng.sample(rows, len(rows)) for name, rows in of_plant(tables, plant).items()})
        for name, table in whole.items():
            frames = (table[table["plant"] == plant], alone[name])
            frames = (each.drop(columns=["rank", "impact_rank"], errors="ignore") for each in frames)
            pd.testing.assert_frame_equal(*(each.reset_index(drop=True) for each in frames), check_exact=True)


def test_psi_if_raised_is_the_psi_of_the_raised_plant(run_index):
    tables = random_study(3)
    raised = run_index(**tables)["index_improvements"]
    assert 0 < raised["psi_if_raised"].count() < len(raised)
    assert (raised["score"].isna() & raised["psi_if_raised"].notna()).any()
    for row in raised.sample(300, random_state=0).itertuples():
        own = of_plant(tables, row.plant)
        numbers = {row.indicator, PAIRS.get(row.indicator, row.indicator)}
        own["indicators"] += [{"indicator": number, "score": 1} for number in numbers]
        expected = one_plant(own.pop("plants")[0], **own)["psi"]
        assert row.psi_if_raised == pytest.approx(expected, rel=1e-12, abs=0, nan_ok=True)


def test_the_whole_portfolio(tmp_path):
    folder = shared_path("portfolio")

    def rows(name):
        with (folder / f"{name}.csv").open(encoding="utf-8") as file:
            return [{key: cell for key, cell in row.items() if cell} for row in csv.DictReader(file)]

    substances, inventory = {row["substance"]: row for row in rows("substances")}, defaultdict(list)
    for row in rows("inventory"):
        substance = substances[row["substance"]]
        limits = {key: float(cell.replace("none", "inf")) for key, cell in substance.items() if key.endswith("limit_t")}
        mass = {"mass_t": float(row["mass_lb"]) * 0.45359237e-3} if "mass_lb" in row else {}
        inventory[row["plant"]].append({"phase": substance["phase"], **limits, **mass})
    expected = {
        row["plant"]: one_plant({key: int(row[key]) for key in SITE if key in row}, inventory[row["plant"]])
        for row in rows("plants")
        if row["plant"] in inventory
    }

    run = resiplant.assess(folder, out=tmp_path, direct=True)
    assert run["problems"].empty
    assert len(run["summary"]) == 7295
    assert Counter(each["state"] for each in expected.values()) == {"partial": 6990, "not_applicable": 297}
    assert_same(run["index"], run["status"], expected)


@pytest.mark.parametrize("mass_t", [1e160, 1e300])
def test_an_overflow_gives_no_psi(make_inputs, mass_t):
    inputs = make_inputs(
        plants=[{"plant": "a", **dict.fromkeys(SITE, 10)}],
        inventory=[
            {
                "plant": "a",
                "substance": "A",
                "phase": "gas",
                "mass_t": mass_t,
                "comah_limit_t": 1,
                "ignition_limit_t": 1,
            }
        ],
        indicators={"plant": "a", "indicator": list(map(str, range(1, 28))), "score": 1},
    )
    assert np.isnan(psi_of_plants(inputs)).all()


def test_the_examples_in_docstrings():
    results = [doctest.testmod(module) for module in (answers, comah, formulas)]
    assert all(result.attempted and not result.failed for result in results)
