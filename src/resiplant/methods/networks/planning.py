"""The order in which to sum variables out of a product of tables. It looks only at their shapes."""

import heapq
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

MAX_TABLE_ENTRIES = 2**24
_MAX_NEIGHBOURS = 64  # more than this cannot fit, so its fill-in is not worth counting

Scope = tuple[int, ...]  # the variable on each axis of a table


class TooDenseError(Exception):
    """Exact inference would need too much. The message says how much."""


class Operand(NamedTuple):
    """A table, and how to turn it so that it lines up with a bucket's axes."""

    slot: int  # the given tables come first, then each bucket's result
    axes: tuple[int, ...]
    shape: tuple[int, ...]
    missing: tuple[int, ...]  # the bucket's axes that it lacks


class Bucket(NamedTuple):
    """Tables to multiply. Where `sums`, the first axis is then summed out."""

    scope: Scope
    operands: tuple[Operand, ...]
    sums: bool


@dataclass(frozen=True)
class Plan:
    """Buckets in order. Those that do not sum come last, and give the tables that remain."""

    buckets: tuple[Bucket, ...]
    entries: int  # over all buckets: a measure of both work and memory
    largest: int


def plan_elimination(scopes: Sequence[Scope], sizes: Mapping[int, int], keep: Collection[int]) -> Plan:
    """A plan that sums out all but `keep`. Tables that share no summed variable stay apart, and so stay small."""
    order = _least_fill_order(scopes, sizes, keep)
    rank = {variable: position for position, variable in enumerate([*order, *sorted(keep)])}
    slots = list(scopes)
    waiting: list[list[int]] = [[] for _ in range(len(order) + 1)]  # the last holds what has nothing to sum
    buckets: list[Bucket] = []

    def queue(slot: int) -> None:
        waiting[min([len(order), *(rank[variable] for variable in slots[slot])])].append(slot)

    def bucket(members: list[int], sums: bool) -> Bucket:
        scope = tuple(sorted({variable for slot in members for variable in slots[slot]}, key=rank.__getitem__))
        return Bucket(scope, tuple(_operand(slot, slots[slot], scope, sizes) for slot in members), sums)

    for slot in range(len(slots)):
        queue(slot)
    for members in waiting[:-1]:
        buckets.append(bucket(members, sums=True))
        slots.append(buckets[-1].scope[1:])
        queue(len(slots) - 1)
    # A table joins one that covers it. Otherwise a variable shared by all steps would gain a table in each.
    groups: dict[frozenset[int], list[int]] = {}
    for slot in sorted(waiting[-1], key=lambda slot: -len(slots[slot])):
        own = frozenset(slots[slot])
        groups.setdefault(next((cover for cover in groups if own <= cover), own), []).append(slot)
    buckets.extend(bucket(members, sums=False) for members in groups.values())
    entries = [math.prod(sizes[variable] for variable in each.scope) for each in buckets]
    return Plan(tuple(buckets), sum(entries), max(entries, default=1))


def _operand(slot: int, own: Scope, scope: Scope, sizes: Mapping[int, int]) -> Operand:
    return Operand(
        slot,
        tuple(own.index(variable) for variable in scope if variable in own),
        tuple(sizes[variable] if variable in own else 1 for variable in scope),
        tuple(axis for axis, variable in enumerate(scope) if variable not in own),
    )


def _least_fill_order(scopes: Sequence[Scope], sizes: Mapping[int, int], keep: Collection[int]) -> list[int]:
    """Greedily, the variable whose removal joins the fewest pairs; among equals, the one with the smallest table."""
    near: dict[int, set[int]] = {variable: set() for variable in sizes}
    for scope in scopes:
        for variable in scope:
            near[variable].update(other for other in scope if other != variable)

    def cost(variable: int) -> tuple[float, float]:
        others = near[variable]
        if len(others) > _MAX_NEIGHBOURS:
            return math.inf, math.inf
        entries = sizes[variable] * math.prod(sizes[other] for other in others)
        fill = math.inf if entries > MAX_TABLE_ENTRIES else sum(len(others - near[other]) - 1 for other in others)
        return fill, entries

    costs = {variable: cost(variable) for variable in sizes if variable not in keep}
    heap = [(price, variable) for variable, price in costs.items()]
    heapq.heapify(heap)
    order = []
    while heap:
        price, variable = heapq.heappop(heap)
        if costs.get(variable) != price:
            continue
        others = near.pop(variable)
        if price[0] == math.inf:
            digits = sum(math.log10(sizes[each]) for each in (variable, *others))
            raise TooDenseError(
                f"it needs a table over {len(others) + 1} nodes or more, with at least "
                f"{10 ** (digits % 1):.1f}e{int(digits)} entries, and the limit is {MAX_TABLE_ENTRIES:,}"
            )
        order.append(variable)
        del costs[variable]
        for other in others:
            near[other] |= others
            near[other] -= {other, variable}
        changed = set(others)
        if price[0]:
            beside = (near[other] for other in others if len(near[other]) <= _MAX_NEIGHBOURS)
            changed.update(each for group in beside for each in group if len(near[each] & others) > 1)
        for other in changed:
            if other in costs and costs[other] != (price := cost(other)):
                costs[other] = price
                heapq.heappush(heap, (price, other))
    return order
