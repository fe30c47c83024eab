"""Exact results against one programme per failure set, and against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from structural.networks import ByEnumeration, in_fractions, oddity, rescaled, tangle, train, uneven

from resiplant.methods.structural import exact, solver
from resiplant.methods.structural.assessment import resilience_of, resilience_tables
from resiplant.methods.structural.network import Material, Network, Unit


def assert_agrees(tables, oracle):
    (whole,) = tables["structural"]
    assert whole["exact"]
    assert whole["resilience_low"] == whole["resilience"] == whole["resilience_high"]
    found, expected = [whole["resilience"], whole["structural_resilience"]], [oracle.resilience(), oracle.structural()]
    assert len(tables["structural_profile"]) == len(oracle.network.failing) + 1
    for row in tables["structural_profile"]:
        found += [row["resilience"], row["structural_resilience"]]
        expected += [oracle.resilience(row["max_failures"]), oracle.structural(row["max_failures"])]
    for unit, row in zip(oracle.network.failing, tables["unit_criticality"], strict=True):
        found += [row["resilience_if_never_fails"], row["resilience_if_fails_alone"]]
        expected += [oracle.resilience(never=unit), oracle.q([unit])]
    assert found == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_small_networks_with_ties_and_every_option(seed, monkeypatch):
    network = oddity(seed, most_units=5)
    oracle = ByEnumeration(network)
    assert_agrees(resilience_tables(network), oracle)
    assert_agrees(resilience_tables(rescaled(network, seed)), oracle)
    monkeypatch.setattr(exact, "_MOST_LISTED_UNITS", -1)
    assert_agrees(resilience_tables(network), oracle)


@pytest.mark.parametrize(
    "network",
    [
        tangle(1, 10, links=2, minimums=True, penalty_exponent=2),
        tangle(2, 7, products=3, steady=12, combine="mean", horizon_h=500),
        tangle(3, 6, products=4, spares=1, minimums=True, combine="mean"),
        train(4, 2, 4, minimum=0.4, penalty_exponent=0.5),
    ],
)
def test_recycles_and_by_products_on_every_route(network, monkeypatch):
    oracle = ByEnumeration(network)
    assert 0.05 < oracle.resilience() < 0.99
    assert_agrees(resilience_tables(network), oracle)
    monkeypatch.setattr(exact, "_MOST_LISTED_UNITS", -1)
    monkeypatch.setattr(solver, "_BATCH_PROBLEMS", 16)
    assert_agrees(resilience_tables(network), oracle)
    monkeypatch.setattr(solver, "_MOST_NEAR_CELLS", 0)
    assert_agrees(resilience_tables(network), oracle)


# HiGHS alone gets the last five wrong.
@pytest.mark.parametrize("seed", [1, 3, 5, 7, 152, 182, 192, 276, 396])
def test_flows_nine_orders_apart_agree_with_exact_fractions(seed):
    network = uneven(seed)
    assert_agrees(resilience_tables(network), ByEnumeration(network, in_fractions))


def test_a_trace_of_production_counts_as_some():
    units = (Unit("main", {0: -1, 1: 1}, 1, 720), Unit("pilot", {0: -2, 1: 1}, 1e-9, 720))
    stock = (Material("feed", "raw", available=5), Material("p", "product", accepted=1))
    (whole,) = resilience_tables(Network(units, stock, penalty_exponent=0.5))["structural"]
    assert whole["structural_resilience"] == pytest.approx(0.75)
    assert whole["resilience"] == pytest.approx((2 + 1e-9**0.5) / 4, abs=1e-12)


@pytest.mark.parametrize(("combine", "minimums"), [("min", False), ("min", True), ("mean", True)])
def test_each_row_of_the_sweeps_is_the_plant_at_that_rate(combine, minimums):
    network = tangle(5, 3, spares=1, minimums=minimums, combine=combine)
    sweeps = resilience_tables(network)["structural_sweeps"]
    assert sum(row["varied"] == "minimum" for row in sweeps) == 11
    for row in sweeps:
        stock = [m._replace(**{row["varied"]: m.accepted * row["share"]}) for m in network.materials]
        assert not any(m.minimum > m.accepted for m in stock)
        expected = ByEnumeration(replace(network, materials=tuple(stock))).resilience()
        assert row["resilience"] == pytest.approx(expected, abs=1e-8)


def test_a_train_of_200_meets_the_closed_form():
    stages, width = 50, 4
    units = [
        Unit(f"u{stage}-{place}", {stage: -1, stage + 1: 1}, 0.5, 360)
        for stage in range(stages)
        for place in range(width)
    ]
    stock = [Material(f"m{stage}", "intermediate" if stage else "raw") for stage in range(stages)]
    tables = resilience_tables(Network(tuple(units), (*stock, Material("p", "product", accepted=1))))
    one_up, two_up = (15 / 16) ** stages, (11 / 16) ** stages
    (whole,) = tables["structural"]
    assert whole["exact"]
    assert whole["resilience"] == pytest.approx(0.5 + (one_up + two_up) / 4, abs=1e-13)
    assert whole["structural_resilience"] == pytest.approx(one_up, abs=1e-13)
    sets = sum(math.comb(200, size) for size in range(4))
    assert tables["structural_profile"][3]["resilience"] == pytest.approx(1 - stages * 4 * 0.25 / sets, abs=1e-13)
    if_up = 0.5 + (one_up * 16 / 15 + two_up * 14 / 11) / 4
    assert [row["resilience_if_never_fails"] for row in tables["unit_criticality"]] == pytest.approx([if_up] * 200)


def test_distributions_equal_listing_on_a_train_with_two_products(monkeypatch):
    first = train(6, 4, 4)
    stock = [*first.materials]
    stock[2] = Material("side", "product", accepted=0.2, minimum=0.1)
    network = replace(first, materials=tuple(stock), combine="mean")
    listed = resilience_tables(network)
    monkeypatch.setattr(exact, "_MOST_LISTED_UNITS", -1)
    for name, rows in resilience_tables(network).items():
        assert rows == [pytest.approx(row, abs=1e-12) for row in listed[name]]


@pytest.mark.parametrize("seed", range(3))
def test_order_is_immaterial_and_a_spare_never_hurts(seed):
    network = tangle(seed, 13, links=2, minimums=True)
    resilience = resilience_of(network).value
    shuffled = tuple(network.units[unit] for unit in np.random.default_rng(seed).permutation(13))
    assert resilience_of(replace(network, units=shuffled)).value == pytest.approx(resilience, abs=1e-10)
    spared = tuple(unit._replace(backup_share=max(unit.backup_share, 0.6)) for unit in network.units)
    assert resilience_of(replace(network, units=spared)).value > resilience
