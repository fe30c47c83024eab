"""Finding the best set of measures at every budget."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, groupby, islice

from resiplant.data.tables.what_if import MOST_EXACT_MEASURES
from resiplant.methods.record import Choice, Shortlist

_TIE = 1e-12  # scores nearer than this share of their size differ only by rounding


class Search:
    """The sets that have been scored so far."""

    def __init__(self, choice: Choice, allowance: int) -> None:
        self.choice = choice
        self.scores: dict[int, float] = {}
        self._allowance = allowance  # how many sets a search may score
        self._measures = range(len(choice.costs))
        self._costs: dict[int, int] = {}

    def follow(self, planner: Callable[[Choice], Shortlist]) -> bool:
        """Score the sets that a method's own planner puts forward. Returns whether the best are among them."""
        shortlist = planner(replace(self.choice, scores=self.score))
        self.score([0, *shortlist.sets])
        return shortlist.complete

    def run(self) -> bool:
        """Score every set, or search where there are too many. Returns whether the best are promised."""
        affordable = list(islice(self._affordable(), self._allowance + 1))
        if len(affordable) <= self._allowance or len(self._measures) <= MOST_EXACT_MEASURES:
            self.score(list(self._affordable()))
        else:
            self._search()
        return len(self._measures) <= MOST_EXACT_MEASURES

    def score(self, sets: Sequence[int]) -> list[float]:
        """The objective with each set. None is worked out twice."""
        if fresh := [chosen for chosen in dict.fromkeys(sets) if chosen not in self.scores]:
            self.scores.update(zip(fresh, self.choice.scores(fresh), strict=True))
        return [self.scores[chosen] for chosen in sets]

    def cost(self, chosen: int) -> int:
        """What a set costs."""
        if chosen not in self._costs:
            self._costs[chosen] = sum(self.choice.costs[measure] for measure in self._members(chosen))
        return self._costs[chosen]

    def curve(self) -> list[int]:
        """The affordable sets that beat all cheaper ones, cheapest first. Of equals, the one with fewest measures."""
        known = [each for each, value in self.scores.items() if not math.isnan(value) and self._fits(each)]
        best: list[int] = []
        for _, group in groupby(sorted(known, key=self.cost), key=self.cost):
            alike = list(group)
            top = max(self.scores[each] for each in alike)
            if not best or _beats(top, self.scores[best[-1]]):
                equals = (each for each in alike if not _beats(top, self.scores[each]))
                best.append(min(equals, key=lambda each: (each.bit_count(), self._members(each))))
        return best

    def _members(self, chosen: int) -> list[int]:
        return [measure for measure in self._measures if chosen >> measure & 1]

    def _fits(self, chosen: int) -> bool:
        return self.cost(chosen) <= self.choice.budget

    def _with(self, chosen: int, measure: int) -> int:
        """The set with the measure in place of any that it excludes."""
        return chosen & ~self.choice.excludes[measure] | 1 << measure

    def _affordable(self) -> Iterator[int]:
        waiting = [(0, 0, 0)]  # a set, its cost, and the first measure that may still be added
        while waiting:
            chosen, cost, first = waiting.pop()
            yield chosen
            for measure in self._measures[first:]:
                total = cost + self.choice.costs[measure]
                if total <= self.choice.budget and not chosen & self.choice.excludes[measure]:
                    waiting.append((chosen | 1 << measure, total, measure + 1))

    def _search(self) -> None:
        """Build up and strip down greedily, then try the neighbours of each set on the curve."""
        self.score([0, *(1 << measure for measure in self._measures)])
        start = len(self.scores)
        self._build_up(start + self._allowance // 4)
        self._strip_down(start + self._allowance // 2)
        visited: set[tuple[int, int]] = set()
        while len(self.scores) < start + self._allowance:
            # The plan itself matters most, so the curve is worked from its far end.
            curve = self.curve()[::-1] or [0]
            steps = [(curve[0], 1), (curve[0], 2), *((each, reach) for reach in (1, 2) for each in curve)]
            step = next((step for step in steps if step not in visited), None)
            if step is None:
                return
            visited.add(step)
            fresh = (each for each in self._neighbours(*step) if each not in self.scores and self._fits(each))
            self.score(list(islice(fresh, start + self._allowance - len(self.scores))))

    def _build_up(self, limit: int) -> None:
        chosen: int | None = 0
        while chosen is not None and len(self.scores) < limit:
            larger = (self._with(chosen, measure) for measure in self._measures)
            dearer = [each for each in larger if self.cost(each) > self.cost(chosen) and self._fits(each)]
            chosen = max(self._known(dearer), key=self._slope_from(chosen), default=None)

    def _strip_down(self, limit: int) -> None:
        """Starting from everything finds measures that are worth nothing apart, which building up never reaches."""
        chosen: int | None = 0
        for single in sorted(self._known(1 << measure for measure in self._measures), key=self.scores.__getitem__):
            chosen = self._with(chosen or 0, single.bit_length() - 1)
        while chosen and len(self.scores) < limit:
            self.score([chosen])
            smaller = (chosen & ~(1 << measure) for measure in self._members(chosen))
            chosen = min(self._known(smaller), key=self._slope_from(chosen), default=None)

    def _known(self, sets: Iterable[int]) -> list[int]:
        listed = list(sets)
        return [each for each, value in zip(listed, self.score(listed), strict=True) if not math.isnan(value)]

    def _slope_from(self, chosen: int) -> Callable[[int], float]:
        """The score that is gained or lost for each unit of money. A free measure is the last to go."""
        level = 0.0 if math.isnan(self.scores[chosen]) else self.scores[chosen]

        def slope(other: int) -> float:
            spent = self.cost(other) - self.cost(chosen)
            return (self.scores[other] - level) * (max(self.choice.budget, 1) / spent) if spent else math.inf

        return slope

    def _neighbours(self, chosen: int, reach: int) -> Iterator[int]:
        """The sets with up to `reach` measures dropped and up to `reach` added."""
        inside = self._members(chosen)
        outside = [measure for measure in self._measures if measure not in inside]
        counts = sorted(((drops, adds) for drops in range(reach + 1) for adds in range(reach + 1)), key=sum)
        for drops, adds in counts:
            for dropped in combinations(inside, drops):
                for added in combinations(outside, adds):
                    neighbour = chosen & ~sum(1 << measure for measure in dropped)
                    for measure in added:
                        neighbour = self._with(neighbour, measure)
                    yield neighbour


def _beats(score: float, other: float) -> bool:
    return score > other + _TIE * abs(other)
