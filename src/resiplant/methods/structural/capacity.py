"""The capacity of a group of units, as sums (in parallel) and minima (in series) of their own."""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np

from resiplant.methods.structural.network import Flags, Floats, Indices

_SAME_VALUE = 1e-13  # sums of the same terms in another order differ by less


class Single(NamedTuple):
    """One unit's capacity when up and when down. `unit` is None for a capacity that never changes."""

    up: float
    down: float
    unit: int | None = None
    depth: int = 0


class Group(NamedTuple):
    """Capacities in series or in parallel. No unit is in two parts, so they fail independently."""

    up: float
    down: float
    in_series: bool
    parts: tuple["Single | Group", ...]
    depth: int


Capacity = Single | Group


def fixed(value: float) -> Single:
    """A capacity that no failure changes."""
    return Single(value, value)


def scaled(capacity: Capacity, factor: float) -> Capacity:
    """The same capacity in another unit of measure."""
    if factor == 1:
        return capacity
    up, down = capacity.up * factor, capacity.down * factor
    if isinstance(capacity, Single):
        return Single(up, down, capacity.unit)
    return Group(up, down, capacity.in_series, tuple(scaled(part, factor) for part in capacity.parts), capacity.depth)


def joined(members: Iterable[Capacity], *, in_series: bool) -> Capacity:
    """The least of the members' capacities if they are in series, else their sum."""
    parts: list[Capacity] = []
    for member in members:
        parts.extend(member.parts if isinstance(member, Group) and member.in_series == in_series else [member])
    combine: Callable[[Iterable[float]], float] = min if in_series else sum
    up, down = combine(part.up for part in parts), combine(part.down for part in parts)
    if up == down:
        return fixed(up)
    # A stage that still outruns the rest of its train when wholly down never matters.
    varying = [part for part in parts if part.down < (up if in_series else part.up)]
    if in_series and min(part.up for part in varying) > up:
        varying.append(fixed(up))
    elif not in_series and (steady := sum(part.up for part in parts if part.down == part.up)):
        varying.append(fixed(steady))
    if len(varying) == 1:
        return varying[0]
    return Group(up, down, in_series, tuple(varying), 1 + max(part.depth for part in varying))


def units_of(capacity: Capacity) -> list[int]:
    """The units whose failure can change it."""
    if isinstance(capacity, Group):
        return [unit for part in capacity.parts for unit in units_of(part)]
    return [] if capacity.unit is None else [capacity.unit]


def evaluate(capacity: Capacity, is_down: Callable[[int], Flags]) -> Floats:
    """Its value in each case. `is_down` gives a unit's state in each case, in arrays that broadcast together."""
    if isinstance(capacity, Group):
        return reduce(np.minimum if capacity.in_series else np.add, (evaluate(p, is_down) for p in capacity.parts))
    if capacity.unit is None:
        return np.array(capacity.up)
    return np.where(is_down(capacity.unit), capacity.down, capacity.up)


def distinct(values: Floats) -> tuple[Floats, Indices]:
    """The distinct values, ascending, and where each of `values` is among them."""
    flat = values.ravel()
    order = np.argsort(flat, kind="stable")
    ascending = flat[order]
    is_new = np.ones(len(flat), dtype=bool)
    is_new[1:] = ascending[1:] > ascending[:-1] * (1 + _SAME_VALUE)
    places = np.empty(len(flat), dtype=np.intp)
    places[order] = np.cumsum(is_new) - 1
    return ascending[is_new], places.reshape(values.shape)
