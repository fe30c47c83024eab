"""The likeliest minimal cut sets of a coherent function, drawn one at a time from its decision diagram.

Where f is f₁ with x failed and f₀ with x working, its minimal cut sets are those of f₀, and x with each of f₁'s that is
not also one of f₀'s (Rauzy). Each node merges those two lists in order of likelihood, and only as far as it is asked.
A set that is in both lists is likelier without x, so it has always come out of f₀'s list by the time it is met in f₁'s.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from resiplant.methods.logic.flat import FlatDiagram

# A set's cost is −log of its chance, in whole numbers so that sums do not depend on the order of their terms.
_COST_SCALE = 2**34
_IMPOSSIBLE_COST = 800 * _COST_SCALE  # less likely than the smallest float
_NEVER = 2**61
_EMPTY_SET = -1


@dataclass(slots=True, eq=False)
class _Stream:
    """The minimal cut sets of one literal. Inside a module, `exits` are where its true and false lead on to."""

    literal: int
    exits: tuple["_Stream", "_Stream"] | None
    least_cost: int  # of any set that is still to come
    sets: list[tuple[int, int]] = field(default_factory=list)  # cost and id
    branches: tuple[int, int, "_Stream", "_Stream"] | None = None  # variable, its cost, high and low
    high_taken: int = 0
    from_low: set[int] = field(default_factory=set)

    def cost_at(self, index: int) -> int:
        return self.sets[index][0] if index < len(self.sets) else self.least_cost


def likeliest_cut_sets(diagram: FlatDiagram, count: int) -> list[list[int]]:
    """The variables of up to `count` minimal cut sets of the diagram's one root, likeliest first."""
    search = _Search(diagram)
    top = search.stream(int(diagram.roots[0]), None)
    while len(top.sets) < count and top.least_cost < _NEVER:
        diagram.limits.check_time()
        search.advance(top)
    return [search.variables(set_id) for _, set_id in top.sets]


class _Search:
    def __init__(self, diagram: FlatDiagram) -> None:
        self.diagram = diagram
        self.costs = {
            variable: round(-math.log(chance.failed) * _COST_SCALE) if chance.failed else _IMPOSSIBLE_COST
            for variable, chance in diagram.chances.items()
        }
        self.cheapest = self._cheapest_paths()
        self.constants = (_Stream(0, None, _NEVER, [(0, _EMPTY_SET)]), _Stream(1, None, _NEVER))
        self.streams: dict[tuple[int, tuple[_Stream, _Stream] | None], _Stream] = {}
        self.set_ids: dict[tuple[int, int], int] = {}
        self.links: list[tuple[int, int]] = []  # each set as its first variable and the id of the rest

    def stream(self, literal: int, exits: tuple[_Stream, _Stream] | None) -> _Stream:
        if literal < 2:
            return (exits or self.constants)[literal]
        if (known := self.streams.get((literal, exits))) is None:
            if_true, if_false = exits or self.constants
            cost = min(
                int(self.cheapest[literal]) + if_true.cost_at(0), int(self.cheapest[literal ^ 1]) + if_false.cost_at(0)
            )
            known = self.streams[literal, exits] = _Stream(literal, exits, cost)
        return known

    def advance(self, top: _Stream) -> None:
        """Find the next set of `top`, or that it has no more."""
        waiting = [top]
        while waiting:
            stream = waiting[-1]
            variable, variable_cost, high, low = stream.branches or self._open(stream)
            low_taken = len(stream.from_low)
            low_cost, high_cost = low.cost_at(low_taken), high.cost_at(stream.high_taken) + variable_cost
            stream.least_cost = min(low_cost, high_cost, _NEVER)
            if stream.least_cost == _NEVER:
                waiting.pop()
            elif low_cost <= high_cost:
                if low_taken == len(low.sets):
                    waiting.append(low)
                    continue
                stream.sets.append(low.sets[low_taken])
                stream.from_low.add(low.sets[low_taken][1])
                waiting.pop()
            elif stream.high_taken == len(high.sets):
                waiting.append(high)
            else:
                rest = high.sets[stream.high_taken][1]
                stream.high_taken += 1
                if rest not in stream.from_low:
                    stream.sets.append((high_cost, self._set_id(variable, rest)))
                    waiting.pop()

    def variables(self, set_id: int) -> list[int]:
        found = []
        while set_id != _EMPTY_SET:
            variable, set_id = self.links[set_id]
            found.append(variable)
        return found

    def _open(self, stream: _Stream) -> tuple[int, int, _Stream, _Stream]:
        diagram, literal, exits = self.diagram, stream.literal, stream.exits
        while True:
            leaf = diagram.leaves[diagram.levels[literal]]
            high, low = self.stream(int(diagram.high[literal]), exits), self.stream(int(diagram.low[literal]), exits)
            if leaf not in diagram.module_roots:
                stream.branches = (leaf, self.costs[leaf], high, low)
                return stream.branches
            literal, exits = diagram.module_roots[leaf], (high, low)
            if literal < 2:  # a module that turned out constant: one side of it is all that there is
                stream.branches = (leaf, 0, self.constants[1], exits[literal])
                return stream.branches

    def _set_id(self, variable: int, rest: int) -> int:
        set_id = self.set_ids.setdefault((variable, rest), len(self.links))
        if set_id == len(self.links):
            self.links.append((variable, rest))
        return set_id

    def _cheapest_paths(self) -> np.ndarray:
        """For each literal, the least cost of failures that makes it true."""
        diagram = self.diagram
        cheapest = np.empty(len(diagram.high), np.int64)
        cheapest[:2] = 0, _NEVER
        for leaf, span in zip(reversed(diagram.leaves), reversed(diagram.spans), strict=True):
            root = diagram.module_roots.get(leaf)
            true, false = (self.costs[leaf], 0) if root is None else (cheapest[root], cheapest[root ^ 1])
            either = np.minimum(cheapest[diagram.high[span]] + true, cheapest[diagram.low[span]] + false)
            cheapest[span] = np.minimum(either, _NEVER)
        return cheapest
