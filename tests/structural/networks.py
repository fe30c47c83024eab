"""Random process networks, and their resilience by one programme per failure set. The benchmark uses them too."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from resiplant.data.catalog import PLANTS
from resiplant.methods.record import Inputs
from resiplant.methods.structural.network import Material, Network, Unit


def _unit(random, name, rates, capacity, spares):
    backup = random.choice([0.5, 0.7, random.uniform(0.1, 1)]) if random.random() < spares else 0.0
    return Unit(name, rates, float(capacity), float(random.uniform(10, 800)), float(backup))


def tangle(seed, units, products=2, links=1, spares=0.5, minimums=False, steady=0, materials=None, **settings):
    """Units that each make one material from an earlier one, with `links` more inputs, by-products and recycles.

    Every material is nearly used up when all units run, so that any unit can be the bottleneck.
    """
    random = np.random.default_rng(seed)
    total = units + steady
    made = max(materials or total // 3, products)
    rates = np.zeros((made + 2, total))
    for column in range(total):
        output = 2 + column % made
        for other in random.integers(0, made + 2, size=links):
            rates[other, column] = random.uniform(0.05, 0.6) / links * random.choice([-1, 1])
        rates[random.integers(max(output - 4, 0), output), column] = -random.uniform(0.5, 1.2)
        rates[output, column] = 1
    capacities = random.uniform(0.4, 1.5, total)
    stock = [Material("m0000", "raw"), Material("m0001", "raw", available=np.maximum(-rates[1], 0) @ capacities)]
    for position, row in enumerate(rates[2:], start=2):
        name, is_product = f"m{position:04}", position >= made + 2 - products
        output, intake = np.maximum(row, 0) @ capacities, np.maximum(-row, 0) @ capacities
        row[row < 0] *= random.uniform(0.7, 1) * (0.3 if is_product else 1) * output / (intake or 1)
        accepted = row @ capacities * random.uniform(0.7, 1)
        minimum, weight = accepted * random.uniform(0, 0.7) * minimums, random.uniform(0.5, 2)
        rated = Material(name, "product", accepted=accepted, minimum=minimum, weight=weight)
        stock.append(rated if is_product else Material(name, "intermediate"))
    can_fail = random.permutation(total) < units
    columns = [
        _unit(random, f"u{column:04}", {m: r for m, r in enumerate(rates[:, column].tolist()) if r}, capacity, spares)
        for column, capacity in enumerate(capacities)
    ]
    columns = [unit._replace(can_fail=bool(fails)) for unit, fails in zip(columns, can_fail, strict=True)]
    return Network(tuple(columns), tuple(stock), **settings)


def train(seed, stages, width, spares=0.5, minimum=0.0, **settings):
    """Stages in series, each of `width` units in parallel that differ in size, spare and repair time."""
    random = np.random.default_rng(seed)
    units = []
    for stage, intake in enumerate(random.uniform(1, 1.02, stages)):
        for place, size in enumerate(random.uniform(0.5, 2, width)):
            rates = {stage: -intake * size, stage + 1: size}
            units.append(_unit(random, f"u{stage:03}-{place:02}", rates, random.uniform(1, 3) / width / size, spares))
    stock = [Material("m000", "raw"), *(Material(f"m{stage:03}", "intermediate") for stage in range(1, stages))]
    return Network(tuple(units), (*stock, Material("p", "product", accepted=1.0, minimum=minimum)), **settings)


def oddity(seed, most_units=7):
    """A small network with round numbers, which make ties, and with any of the options."""
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 7))
    stock = [Material("m0", "raw", available=random.choice([math.inf, math.inf, 0, 1, 2.5]))]
    for position in range(1, count):
        accepted = float(random.choice([0.5, 1, 2]))
        share, weight = random.choice([0, 0, 0.25, 0.5, 1]), random.choice([1, 1, 3])
        rated = Material(f"m{position}", "product", accepted=accepted, minimum=accepted * share, weight=weight)
        others = [Material(f"m{position}", kind) for kind in ("intermediate", "intermediate", "product")]
        stock.append([*others, rated, rated][4 if position == count - 1 else random.integers(5)])
    units = []
    for position in range(random.integers(1, most_units + 1)):
        output = count - 1 - position % (count - 1)
        rates = {int(random.integers(output)): -float(random.choice([0.5, 1, 2]))} if random.random() < 0.85 else {}
        if random.random() < 0.4:
            rates[int(random.integers(count))] = float(random.choice([-0.5, 0.25, 0.5, 1]))
        rates[output] = float(random.choice([1, 2]))
        if units and random.random() < 0.25:
            rates = {material: 3 * rate for material, rate in units[-1].rates.items()}
        capacity, backup = random.choice([0, 0.5, 1, 1, 1, 2, 2, 4]), random.choice([0, 0, 0.25, 0.5, 1])
        repair_h = random.choice([0, 100, 100, 300, 555, 720, 900])
        units.append(Unit(f"u{position}", rates, capacity, repair_h, backup, bool(random.random() < 0.9)))
    combine, exponent = str(random.choice(["min", "mean"])), random.choice([1, 1, 0.5, 2])
    return Network(tuple(units), tuple(stock), combine=combine, penalty_exponent=exponent)


def rescaled(network, seed, orders=9):
    """The same plant, with each material and unit in a measure of its own."""
    random = np.random.default_rng(seed)
    by_material = 10 ** random.uniform(-orders, orders, len(network.materials))
    by_unit = 10 ** random.uniform(-orders, orders, len(network.units))
    units = [
        unit._replace(
            rates={m: r * by_material[m] * size for m, r in unit.rates.items()}, capacity=unit.capacity / size
        )
        for unit, size in zip(network.units, by_unit, strict=True)
    ]
    stock = [
        m._replace(available=m.available * size, accepted=m.accepted * size, minimum=m.minimum * size)
        for m, size in zip(network.materials, by_material, strict=True)
    ]
    return replace(network, units=tuple(units), materials=tuple(stock))


def uneven(seed, units=6):
    """Rates and capacities up to nine orders from their neighbours', in a way that no change of measure undoes."""
    network = tangle(seed, units, products=1 + seed % 2, links=1 + seed % 3, materials=3 + seed % 3)
    random = np.random.default_rng(seed)

    def factor():
        return 10 ** random.uniform(-4.5, 4.5) if seed % 2 else random.choice([1, 1, 1, 1e-9, 1e9])

    columns = [
        unit._replace(rates={m: r * factor() for m, r in unit.rates.items()}, capacity=unit.capacity * factor())
        for unit in network.units
    ]
    network = replace(network, units=tuple(columns))
    reached = in_fractions(network, set()) or 1
    return replace(network, materials=tuple(m._replace(accepted=m.accepted * reached) for m in network.materials))


def tables_of(network, plant="p"):
    """The network as the tables of a study."""
    settings = {name: value for name, value in vars(network).items() if name not in ("units", "materials")}
    units = pd.DataFrame(network.units).rename(columns={"name": "unit"}).drop(columns="rates")
    flows = [(u.name, network.materials[m].name, rate) for u in network.units for m, rate in u.rates.items()]
    materials = pd.DataFrame(network.materials).rename(columns={"name": "material"})
    tables = {
        "plants": pd.DataFrame([{"max_structure_steps": PLANTS.column("max_structure_steps").default, **settings}]),
        "units": units.assign(excludes=units["excludes"].map(";".join)),
        "flows": pd.DataFrame(flows, columns=["unit", "material", "rate"]),
        "materials": materials.replace(math.inf, math.nan),
    }
    return {name: table.assign(plant=plant) for name, table in tables.items()}


def inputs_of(network):
    return Inputs(tables_of(network))


def in_fractions(network, down):
    """The level under `min` with no minimums, by the textbook primal simplex in exact fractions."""
    size = len(network.units) + 1
    table = [
        [-unit.rates.get(position, 0) for unit in network.units]
        + [m.accepted if position in network.products else 0, m.available if m.kind == "raw" else 0]
        for position, m in enumerate(network.materials)
        if m.kind != "raw" or math.isfinite(m.available)
    ]
    limits = [u.capacity * (u.backup_share if i in down else 1) for i, u in enumerate(network.units)] + [1]
    table += [[*(int(i == j) for i in range(size)), limit] for j, limit in enumerate(limits)]
    table = np.array([[Fraction(cell) for cell in row] for row in [*table, [0] * (size - 1) + [-1, 0]]])
    nonbasic, basic = list(range(size)), list(range(size, size + len(table) - 1))
    while gaining := [j for j in range(size) if table[-1, j] < 0]:
        j = min(gaining, key=nonbasic.__getitem__)
        *_, i = min((table[i, -1] / table[i, j], basic[i], i) for i in range(len(basic)) if table[i, j] > 0)
        column = table[:, j].copy()
        table[:, j], table[i, j] = Fraction(0), Fraction(1)
        table[i] /= column[i]
        for other in np.flatnonzero(column):
            table[other] -= column[other] * table[i] * int(other != i)
        nonbasic[j], basic[i] = basic[i], nonbasic[j]
    return float(table[-1, -1])


def _programme(network, down):
    """Variables: each unit's scale, each product's level, whether each product is made, and the plant's level."""
    products = network.products
    units, count = len(network.units), len(products)
    balances = np.zeros((len(network.materials), units + 2 * count + 1))
    for column, unit in enumerate(network.units):
        balances[list(unit.rates), column] = list(unit.rates.values())
    links = np.zeros((2 * count, balances.shape[1]))
    floors = [-min(m.available, 1e9) if m.kind == "raw" else 0.0 for m in network.materials]
    gains = np.zeros(balances.shape[1])
    for i, (position, product) in enumerate(products.items()):
        balances[position, units + i] = -product.accepted
        links[i, [units + i, units + count + i]] = 1, -product.minimum / product.accepted
        if network.combine == "mean":
            links[count + i, [units + i, units + count + i]] = -1, 1
            gains[units + i] = product.weight / sum(p.weight for p in products.values())
        else:
            links[count + i, [units + i, -1]] = 1, -1
            gains[-1] = 1
    upper = [u.capacity * (u.backup_share if i in down else 1) for i, u in enumerate(network.units)]
    upper += [1] * (2 * count + 1)
    is_flag = np.array([0] * (units + count) + [1] * count + [0])
    matrix, floors = np.vstack([balances, links]), np.array(floors + [0.0] * (2 * count))
    if network.combine == "mean" and any(product.minimum for product in products.values()):
        options = {"mip_rel_gap": 0, "presolve": False}
        found = milp(
            -gains,
            constraints=LinearConstraint(matrix, floors),
            integrality=is_flag,
            bounds=Bounds(0, upper),
            options=options,
        )
        made = np.rint(found.x) * is_flag
        lower, upper = made, np.where(is_flag, made, upper)  # solved again, free of the tolerance on whole numbers
    else:
        lower = is_flag
    found = linprog(-gains, -matrix, -floors, bounds=np.column_stack([lower, upper]))
    return -found.fun if found.status == 0 and -found.fun > 1e-12 else 0.0


class ByEnumeration:
    """The definitions, followed to the letter."""

    def __init__(self, network, solve=_programme):
        self.network, self._solve, self._levels = network, solve, {}

    def level(self, down):
        down = frozenset(down)
        if down not in self._levels:
            self._levels[down] = self._solve(self.network, down)
        return self._levels[down]

    def q(self, failed):
        horizon_h, units = self.network.horizon_h, self.network.units
        times_h = sorted({0, horizon_h, *(min(units[unit].repair_h, horizon_h) for unit in failed)})
        return sum(
            self.level(unit for unit in failed if units[unit].repair_h > start) ** self.network.penalty_exponent
            * (end - start)
            / horizon_h
            for start, end in itertools.pairwise(times_h)
        )

    def sets(self, most=None):
        failing = self.network.failing
        sizes = range(1 + (len(failing) if most is None else most))
        return [failed for size in sizes for failed in itertools.combinations(failing, size)]

    def resilience(self, most=None, never=None):
        return np.mean([self.q(failed) for failed in self.sets(most) if never not in failed])

    def structural(self, most=None):
        return np.mean([self.level(failed) > 0 for failed in self.sets(most)])
