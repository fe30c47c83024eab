"""Sums over failure sets without listing them, from the distribution of each block's capacity.

A distribution has a row for each value of a capacity. Its columns hold either chances, one for each period between
repairs, or counts of sets, one for each number of failures. Independent parts multiply: column by column for chances,
and as polynomials for counts. Nothing is subtracted, so small figures keep their precision.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from resiplant.methods.structural.capacity import Capacity, Single, distinct
from resiplant.methods.structural.network import Floats, Indices
from resiplant.methods.structural.outages import Outages
from resiplant.methods.structural.reduction import Core

_MAX_UNITS = 1000  # counts of sets must fit in a float
_CELLS_PER_STATE = 32  # with the default budget, no array is over 270 MB
_PRODUCTS_PER_STATE = 40_000
_PERIOD_CELLS = 2**23


class TooManyStatesError(Exception):
    """The distributions would not fit in the budget."""


def _multiply_counts(left: Floats, right: Floats) -> Floats:
    """Row by row, the product of two polynomials."""
    if left.shape[1] > right.shape[1]:
        left, right = right, left
    margin = left.shape[1] - 1
    padded = np.zeros((len(right), right.shape[1] + 2 * margin))
    padded[:, margin : margin + right.shape[1]] = right
    windows = sliding_window_view(padded, margin + 1, axis=1)
    return np.einsum("rsw,rw->rs", windows, np.ascontiguousarray(left[:, ::-1]))


def _by_total_size(pairs: Floats) -> Floats:
    """Counts by two numbers of failures, on the last two axes, as counts by their sum."""
    totals = np.zeros((*pairs.shape[:-2], pairs.shape[-2] + pairs.shape[-1] - 1))
    for size in range(pairs.shape[-1]):
        totals[..., size : size + pairs.shape[-2]] += pairs[..., size]
    return totals


def _from_each_row_on(rows: Floats) -> Floats:
    """The sum of each row and all after it, and then a row of zeros."""
    tails = np.zeros((len(rows) + 1, rows.shape[1]))
    np.cumsum(rows[::-1], axis=0, out=tails[-2::-1])
    return tails


def _before_each_row(rows: Floats) -> Floats:
    return _from_each_row_on(rows[::-1])[::-1]


class _Node:
    """A capacity: its possible values, ascending, and the ranks in the outages of the units that move it."""

    values: Floats
    ranks: Indices
    chances: Floats  # as last found by `find_chances`

    def find_chances(self, slowest: Indices) -> Floats:
        """Its distribution in each period, given how many of the slowest units are not yet due back."""
        raise NotImplementedError

    def counts(self, slowest: int) -> Floats:
        """For each value, how many sets of each size of its units among the `slowest` lead to it."""
        raise NotImplementedError

    def never_failing(self, payoff: Floats) -> Iterator[tuple[int, float]]:
        """Given what each value is worth in each period, each rank's worth if it is always up."""
        raise NotImplementedError

    def totals(self, payoff: Floats, slowest: int) -> Floats:
        """The payoff summed over the sets of each size."""
        return payoff @ self.counts(slowest)

    def nodes(self) -> Iterator["_Node"]:
        """Itself and all within it."""
        yield self


class _Leaf(_Node):
    def __init__(self, capacity: Single, ceiling: float, rank_of: dict[int, int]) -> None:
        self.values, _ = distinct(np.minimum([capacity.down, capacity.up], ceiling))
        self.ranks = np.array([] if capacity.unit is None else [rank_of[capacity.unit]], dtype=np.intp)

    def find_chances(self, slowest: Indices) -> Floats:
        down = 0.5 * (self.ranks[:, None] < slowest).sum(axis=0)
        self.chances = np.zeros((len(self.values), len(slowest)))
        self.chances[0] += down
        self.chances[-1] += 1 - down
        return self.chances

    def counts(self, slowest: int) -> Floats:
        counts = np.zeros((len(self.values), 1 + int((self.ranks < slowest).sum())))
        counts[-1, 0] = counts[0, 1:] = 1
        return counts

    def never_failing(self, payoff: Floats) -> Iterator[tuple[int, float]]:
        for rank in self.ranks:
            yield int(rank), float(payoff[-1].sum())


class _Pair(_Node):
    """Two independent capacities. Their joint cases are `terms`, and `places` gives the value of each."""

    places: Indices

    def __init__(self, left: _Node, right: _Node) -> None:
        self.left, self.right = left, right
        self.ranks = np.concatenate([left.ranks, right.ranks])
        self._counted: Floats | None = None

    def terms(self, left: Floats, right: Floats) -> tuple[Floats, Floats]:
        """Two rows to multiply for each joint case."""
        raise NotImplementedError

    def worth_to_parts(self, payoff: Floats) -> tuple[Floats, Floats]:
        """What each value of one part is worth, over the chances of the other."""
        raise NotImplementedError

    @cached_property
    def _collect(self) -> Any:
        from scipy.sparse import csr_array

        terms = self.places.size
        return csr_array((np.ones(terms), (self.places.ravel(), np.arange(terms))), (len(self.values), terms))

    def _combine(self, left: Floats, right: Floats, multiply: Callable[[Floats, Floats], Floats]) -> Floats:
        return self._collect @ multiply(*self.terms(left, right))

    def find_chances(self, slowest: Indices) -> Floats:
        self.chances = self._combine(self.left.find_chances(slowest), self.right.find_chances(slowest), np.multiply)
        return self.chances

    def counts(self, slowest: int) -> Floats:
        # From one period to the next, only the groups that hold the repaired unit change.
        if self._counted is None or self._counted.shape[1] != 1 + (self.ranks < slowest).sum():
            self._counted = self._combine(self.left.counts(slowest), self.right.counts(slowest), _multiply_counts)
        return self._counted

    def never_failing(self, payoff: Floats) -> Iterator[tuple[int, float]]:
        for part, worth in zip((self.left, self.right), self.worth_to_parts(payoff), strict=True):
            yield from part.never_failing(worth)

    def nodes(self) -> Iterator[_Node]:
        yield self
        yield from self.left.nodes()
        yield from self.right.nodes()


class _Parallel(_Pair):
    def __init__(self, left: _Node, right: _Node, ceiling: float) -> None:
        super().__init__(left, right)
        self.values, self.places = distinct(np.minimum(left.values[:, None] + right.values, ceiling))

    def terms(self, left: Floats, right: Floats) -> tuple[Floats, Floats]:
        return left.repeat(len(right), axis=0), np.tile(right, (len(left), 1))

    def worth_to_parts(self, payoff: Floats) -> tuple[Floats, Floats]:
        joint = payoff[self.places]
        return np.einsum("lrp,rp->lp", joint, self.right.chances), np.einsum("lrp,lp->rp", joint, self.left.chances)


class _Series(_Pair):
    """A term is a value of one part, with the other part no lower. Ties go to the left."""

    def __init__(self, left: _Node, right: _Node) -> None:
        super().__init__(left, right)
        top = min(left.values[-1], right.values[-1])
        self.values, self.places = distinct(np.minimum(np.concatenate([left.values, right.values]), top))
        self._left_places, self._right_places = np.split(self.places, [len(left.values)])
        self._right_no_lower = self._right_places.searchsorted(self._left_places, side="left")
        self._left_higher = self._left_places.searchsorted(self._right_places, side="right")

    def _tails(self, left: Floats, right: Floats) -> tuple[Floats, Floats]:
        return _from_each_row_on(left)[self._left_higher], _from_each_row_on(right)[self._right_no_lower]

    def terms(self, left: Floats, right: Floats) -> tuple[Floats, Floats]:
        left_tails, right_tails = self._tails(left, right)
        return np.vstack([left, left_tails]), np.vstack([right_tails, right])

    def totals(self, payoff: Floats, slowest: int) -> Floats:
        left, right = self.terms(self.left.counts(slowest), self.right.counts(slowest))
        return _by_total_size((left * payoff[self.places, None]).T @ right)

    def worth_to_parts(self, payoff: Floats) -> tuple[Floats, Floats]:
        left, right = self.left.chances, self.right.chances
        left_tails, right_tails = self._tails(left, right)
        at_left, at_right = payoff[self._left_places], payoff[self._right_places]
        return (
            at_left * right_tails + _before_each_row(at_right * right)[self._right_no_lower],
            at_right * left_tails + _before_each_row(at_left * left)[self._left_higher],
        )


def _build(capacity: Capacity, ceiling: float, rank_of: dict[int, int], max_cells: int) -> _Node:
    """The node for a capacity. All values above `ceiling` are as good as that, and count as one."""
    if isinstance(capacity, Single):
        return _Leaf(capacity, ceiling, rank_of)
    ceiling = min(ceiling, capacity.up)
    parts = [_build(part, ceiling, rank_of, max_cells) for part in capacity.parts]
    # Parts that are back at about the same time stay together, so that fewer groups change at each repair.
    parts.sort(key=lambda part: float(part.ranks.mean()) if len(part.ranks) else -1.0)

    def pair(left: _Node, right: _Node) -> _Node:
        terms = len(left.values) + len(right.values) if capacity.in_series else len(left.values) * len(right.values)
        if terms * (len(left.ranks) + len(right.ranks) + 1) > max_cells:
            raise TooManyStatesError
        return _Series(left, right) if capacity.in_series else _Parallel(left, right, ceiling)

    def join(members: list[_Node]) -> _Node:
        if len(members) == 1:
            return members[0]
        # Sums take few parts at a time: two halves would have far more joint cases than values.
        half = len(members) // 2 if capacity.in_series else len(members) - 1 - len(members) // 100
        return pair(join(members[:half]), join(members[half:]))

    return join(parts)


class DistributedSets:
    """Raises `TooManyStatesError` if the work or the memory would be past what `max_states` allows."""

    def __init__(self, core: Core, outages: Outages, max_states: int) -> None:
        if len(outages.units) > _MAX_UNITS:
            raise TooManyStatesError
        self._outages = outages
        rank_of = {unit: rank for rank, unit in enumerate(outages.units)}
        self._roots = [_build(b.capacity, math.inf, rank_of, _CELLS_PER_STATE * max_states) for b in core.blocks]
        self.supports = [root.values for root in self._roots]
        self._shape = [len(support) for support in self.supports]
        states = math.prod(self._shape)
        self._periods = np.flatnonzero(outages.durations)
        pairs = [node for root in self._roots for node in root.nodes() if isinstance(node, _Pair)]
        products = states * len(self._periods) * 10 + sum(map(self._products, pairs))
        kept_cells = sum(len(pair.values) * (len(pair.ranks) + 1) for pair in pairs)
        if max(states, products / _PRODUCTS_PER_STATE, kept_cells / (3 * _CELLS_PER_STATE)) > max_states:
            raise TooManyStatesError
        self._step = max(_PERIOD_CELLS // (states + sum(pair.places.size for pair in pairs)), 1)

    def _products(self, pair: _Pair) -> float:
        """Roughly the multiplications that a pair needs over all periods."""
        left, right = len(pair.left.ranks) + 1, len(pair.right.ranks) + 1
        by_matrix_product = isinstance(pair, _Series) and self._roots == [pair]
        each_time = (left + right) * (15 + min(left, right) / (30 if by_matrix_product else 3))
        return pair.places.size * (each_time * min(left + right, len(self._periods) + 1) + 40 * len(self._periods))

    def _stretches(self) -> Iterator[tuple[Floats, list[Floats]]]:
        """A few periods at a time: their durations, and each varying block's chances in them."""
        for first in range(0, len(self._periods), self._step):
            slowest = self._periods[first : first + self._step]
            yield self._outages.durations[slowest], [root.find_chances(slowest) for root in self._roots]

    def state_chances(self) -> Floats:
        """The chance of each state, at a random time after a random set has failed."""
        total = np.zeros(math.prod(self._shape))
        for durations, chances in self._stretches():
            total += _joint(chances, durations).sum(axis=1)
        return total

    def totals_by_size(self, payoff: Floats, slowest: int) -> Floats:
        """The payoff summed over the sets of 0, 1, 2… of the `slowest` first units of the outages."""
        if len(self._roots) == 1:
            return self._roots[0].totals(payoff, slowest)
        widest_last = sorted(range(len(self._roots)), key=self._shape.__getitem__)
        totals = payoff.reshape([size for size in self._shape if size > 1])
        order = np.argsort([size for size in self._shape if size > 1], kind="stable")
        totals = totals.transpose(order).reshape(-1, 1)
        for block in reversed(widest_last):
            counts = self._roots[block].counts(slowest)
            totals = _by_total_size(totals.reshape(-1, len(counts), totals.shape[1]).transpose(0, 2, 1) @ counts)
        return totals[0]

    def never_failing(self, payoff: Floats) -> dict[int, float]:
        """For each unit, the mean payoff over time and sets if it is always up."""
        means = dict.fromkeys(self._outages.units, 0.0)
        for durations, chances in self._stretches():
            for block, root in enumerate(self._roots):
                if len(root.ranks):
                    others = _joint(chances[:block] + chances[block + 1 :], durations)
                    split = payoff.reshape(math.prod(self._shape[:block]), self._shape[block], -1)
                    worth = split.transpose(1, 0, 2).reshape(self._shape[block], -1) @ others
                    for rank, mean in root.never_failing(worth):
                        means[self._outages.units[rank]] += mean
        return means


def _joint(chances: list[Floats], durations: Floats) -> Floats:
    """The chance of each combination of values in each period, times its duration."""
    joint = durations[None]
    for block in chances:
        if len(block) > 1:
            joint = (joint[:, None] * block).reshape(-1, len(durations))
    return joint
