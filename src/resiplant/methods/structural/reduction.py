"""Shrinking a network to a core that has the same level under every set of failures."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from resiplant.methods.structural.capacity import Capacity, Single, evaluate, fixed, joined, scaled, units_of
from resiplant.methods.structural.network import Flags, Floats, Material, Network

_LEVEL = -1  # stands for all products, made in the proportions of their accepted rates
_MAX_DEPTH = 60  # of groups within groups, to stay far from Python's recursion limit
_CANCELLED = 1e-12


@dataclass
class Block:
    """A unit, a limited supply, or several of those that act as one."""

    rates: dict[int, float]
    capacity: Capacity
    name: str = ""


@dataclass(frozen=True)
class Core:
    """Blocks, none of whose materials may run short, and the products that give the plant's level."""

    blocks: list[Block]
    products: dict[int, Material]
    takes_mean: bool

    @cached_property
    def units(self) -> list[int]:
        """The units whose failure can change the level."""
        return sorted(unit for block in self.blocks for unit in units_of(block.capacity))

    @property
    def minimum_shares(self) -> tuple[float, ...]:
        """Each product's minimum rate, as a share of its accepted rate."""
        return tuple(product.minimum / product.accepted for product in self.products.values())

    def capacities(self, down: Flags) -> Floats:
        """Each block's capacity, for each row of `down`, which has a column for each of `units`."""
        states = dict(zip(self.units, np.ascontiguousarray(down.T), strict=True))
        capacities = np.empty((len(self.blocks), len(down)))
        for row, block in zip(capacities, self.blocks, strict=True):
            row[:] = evaluate(block.capacity, states.__getitem__)
        return capacities.T


def blocks_of(network: Network) -> list[Block]:
    """A block for each unit and each limited raw material. Unlimited raw materials are left out."""
    raws = {position: material for position, material in enumerate(network.materials) if material.kind == "raw"}
    unlimited = {position for position, raw in raws.items() if math.isinf(raw.available)}
    blocks = []
    for position, unit in enumerate(network.units):
        down = unit.capacity * unit.backup_share if unit.can_fail else unit.capacity
        capacity = Single(unit.capacity, down, position if down < unit.capacity else None)
        rates = {material: rate for material, rate in unit.rates.items() if material not in unlimited}
        blocks.append(Block(rates, capacity, f"the capacity of unit '{unit.name}'"))
    return blocks + [
        Block({position: 1.0}, fixed(raw.available), f"the amount of '{raw.name}' available")
        for position, raw in raws.items()
        if position not in unlimited
    ]


def reduce_network(network: Network) -> Core:
    """The core of a network: what cannot matter is dropped, and blocks in parallel or in series are merged."""
    blocks, products = blocks_of(network), network.products
    shares = [product.minimum / product.accepted for product in products.values()]
    if len(products) == 1 or (network.combine == "min" and math.isclose(min(shares), max(shares), rel_tol=1e-12)):
        # One last block takes all the products, so that the trains that feed it merge as any others do.
        intake = {position: -product.accepted for position, product in products.items()}
        blocks.append(Block({**intake, _LEVEL: 1.0}, fixed(1.0)))
        products = {_LEVEL: Material("level", "product", accepted=1.0, minimum=shares[0])}
    wanted = set(products)
    size = math.inf
    while size > (size := len(blocks) + sum(len(block.rates) for block in blocks)):
        blocks = _merge_series(_merge_parallel(_prune(blocks, wanted)), wanted)
    return Core(blocks, products, takes_mean=network.combine == "mean" and len(products) > 1)


def _makers_and_users(blocks: list[Block]) -> tuple[dict[int, set[int]], dict[int, set[int]]]:
    makers: dict[int, set[int]] = defaultdict(set)
    users: dict[int, set[int]] = defaultdict(set)
    for position, block in enumerate(blocks):
        for material, rate in block.rates.items():
            (makers if rate > 0 else users)[material].add(position)
    return makers, users


def _prune(blocks: list[Block], products: set[int]) -> list[Block]:
    """Drop blocks that cannot run or lead to no product, and materials that cannot run short."""
    makers, users = _makers_and_users(blocks)
    plentiful = set()
    for material in users.keys() - products:
        sources = [blocks[maker] for maker in sorted(makers[material]) if min(blocks[maker].rates.values()) > 0]
        assured = sum(source.rates[material] * source.capacity.down for source in sources)
        if assured >= -sum(blocks[user].rates[material] * blocks[user].capacity.up for user in sorted(users[material])):
            plentiful.add(material)
    idle = {
        position
        for position, block in enumerate(blocks)
        if block.capacity.up == 0 or any(rate < 0 and not makers[material] for material, rate in block.rates.items())
    }
    needed, waiting = set(products), list(products)
    kept: set[int] = set()
    while waiting:
        for maker in makers[waiting.pop()] - kept - idle:
            kept.add(maker)
            fresh = {material for material, rate in blocks[maker].rates.items() if rate < 0} - needed - plentiful
            needed |= fresh
            waiting.extend(fresh)
    return [
        Block({material: rate for material, rate in block.rates.items() if material in needed}, block.capacity)
        for position, block in enumerate(blocks)
        if position in kept
    ]


def _merge_parallel(blocks: list[Block]) -> list[Block]:
    """Merge blocks whose rates are in the same proportions."""
    merged = [block for block in blocks if block.capacity.depth >= _MAX_DEPTH]
    alike: dict[tuple[tuple[int, str], ...], list[Block]] = defaultdict(list)
    for block in blocks:
        if block.capacity.depth < _MAX_DEPTH:
            # Without π, a typed figure could lie just where the rounding turns.
            size = abs(block.rates[min(block.rates)]) * math.pi
            alike[tuple((material, f"{rate / size:.6e}") for material, rate in sorted(block.rates.items()))].append(
                block
            )
    for candidates in alike.values():
        while candidates:
            first, multiples = candidates[0], [_multiple(block, candidates[0]) for block in candidates]
            members = [scaled(block.capacity, by) for block, by in zip(candidates, multiples, strict=True) if by]
            merged.append(Block(first.rates, joined(members, in_series=False)) if len(members) > 1 else first)
            candidates = [block for block, by in zip(candidates, multiples, strict=True) if not by]
    return merged


def _multiple(block: Block, other: Block) -> float | None:
    """How many times the other's rates its own are, if that is the same for every material."""
    ratios = [rate / other.rates[material] for material, rate in block.rates.items()]
    return ratios[0] if math.isclose(min(ratios), max(ratios), rel_tol=_CANCELLED) else None


def _merge_series(blocks: list[Block], products: set[int]) -> list[Block]:
    """Merge a block into another if it alone makes its outputs, and that other alone uses them."""
    makers, users = _makers_and_users(blocks)
    left = dict(enumerate(blocks))
    for position, block in enumerate(blocks):
        outputs = [material for material, rate in block.rates.items() if rate > 0]
        takers = set().union(*(users[material] for material in outputs))
        if len(takers) != 1 or any(material in products or len(makers[material]) > 1 for material in outputs):
            continue
        taker_position = takers.pop()
        taker = left[taker_position]
        runs_at = max(-taker.rates.get(material, 0.0) / block.rates[material] for material in outputs)
        if not 1e-100 < runs_at < 1e100:
            continue
        taker.capacity = joined([taker.capacity, scaled(block.capacity, 1 / runs_at)], in_series=True)
        for material, rate in block.rates.items():
            makers[material] -= {position, taker_position}
            users[material] -= {position, taker_position}
            net = taker.rates.pop(material, 0.0) + rate * runs_at
            if rate < 0 and abs(net) > _CANCELLED * -rate * runs_at:
                taker.rates[material] = net
                (makers if net > 0 else users)[material].add(taker_position)
        del left[position]
    return list(left.values())
