"""The maximal structure and the count of feasible structures, against testing every set of units."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from structural.networks import tangle, train

from resiplant.methods.structural.network import Material, Network, Unit
from resiplant.methods.structural.structures import count_structures, maximal_structure


def own_maximal(network, units):
    def of(unit, sign):
        return {material for material, rate in network.units[unit].rates.items() if rate * sign > 0}

    raws = {i for i, material in enumerate(network.materials) if material.kind == "raw"}
    units = {unit for unit in units if not of(unit, 1) & raws}
    for _ in network.units:
        made = raws.union(*(of(unit, 1) for unit in units))
        units = {unit for unit in units if of(unit, -1) <= made}
    wanted, kept = {i for i, material in enumerate(network.materials) if material.kind == "product"}, set()
    for _ in network.units:
        kept = {unit for unit in units if of(unit, 1) & wanted}
        wanted = wanted.union(*(of(unit, -1) for unit in kept))
    return kept


def is_feasible(network, units):
    names = [name for unit in units for name in network.units[unit].excludes]
    made = {material for unit in units for material, rate in network.units[unit].rates.items() if rate > 0}
    return len(names) == len(set(names)) and network.products.keys() <= made and own_maximal(network, units) == units


def count(network, steps=10**5):
    return count_structures(network, maximal_structure(network), steps)


@pytest.mark.parametrize("seed", range(40))
def test_against_every_subset(seed):
    network = tangle(seed, 9, products=1 + seed % 2, links=seed % 3, materials=3 + seed % 5)
    random = np.random.default_rng(seed)
    units = [unit._replace(excludes=tuple(name for name in "ab" if random.random() < 0.2)) for unit in network.units]
    network = replace(network, units=tuple(units))
    assert set(maximal_structure(network)) == own_maximal(network, range(9))
    subsets = (set(units) for size in range(10) for units in itertools.combinations(range(9), size))
    assert count(network) == sum(is_feasible(network, units) for units in subsets)


def test_counts_far_beyond_listing_and_gives_up_at_its_limits():
    assert count(train(0, 12, 4)) == 15**12
    assert count(train(0, 12, 4), steps=10) is None
    assert count(train(0, 14, 4)) is None


def test_routes_that_are_passed_over_do_not_multiply_the_work():
    stages = 25
    units = [
        Unit(f"u{stage}{route}{step}", rates)
        for stage in range(stages)
        for route in (1, 2)
        for step, rates in enumerate([{3 * stage: -1, 3 * stage + route: 1}, {3 * stage + route: -1, 3 * stage + 3: 1}])
    ]
    kinds = ["raw", *["intermediate"] * (3 * stages - 1), "product"]
    assert count(Network(tuple(units), tuple(Material(f"m{i}", k) for i, k in enumerate(kinds)))) == 3**stages
