"""Resonance paths: chains of critical couplings that visit no function twice and cannot be made longer."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

MAX_PATHS = 1000
MAX_MOVES = 3_000_000  # a dense model has factorially many paths, so the search stops after this much work


class Link(NamedTuple):
    """A critical coupling."""

    name: str
    upstream: str
    downstream: str
    variability: float


@dataclass(frozen=True)
class Resonance:
    """The strongest paths, in order of rank."""

    paths: list[tuple[Link, ...]]
    more_exist: bool
    searched_all: bool  # otherwise these are only the strongest that were found


def weakest(path: Iterable[Link]) -> float:
    """The variability of a path's weakest coupling."""
    return min(link.variability for link in path)


def resonance_paths(critical: Iterable[Link], most: int = MAX_PATHS, max_moves: int = MAX_MOVES) -> Resonance:
    """The `most` paths whose weakest coupling is strongest. Among equals, longer paths come first."""
    links = sorted(
        (link for link in critical if link.upstream != link.downstream), key=lambda link: (-link.variability, link.name)
    )
    search = _Search(links, most + 1)
    starts = search.starts()
    # A small allowance first, so that no one start uses up the work and every start benefits from the bound.
    for allowance in (max_moves // 10, max_moves):
        share = allowance // max(len(starts), 1)
        starts = [start for start in starts if not search.walk(start, share)]
    paths = sorted(
        (path for _, path in search.best), key=lambda path: (-weakest(path), -len(path), [link.name for link in path])
    )
    return Resonance(paths[:most], len(paths) > most, not starts)


class _Search:
    """Depth first, strongest coupling first, leaving any branch too weak to join the best."""

    def __init__(self, links: list[Link], room: int) -> None:
        self.links = links
        self.room = room
        self.best: list[tuple[float, tuple[Link, ...]]] = []  # a heap, weakest path on top
        self.seen: set[tuple[Link, ...]] = set()
        self.leaving: dict[str, list[Link]] = defaultdict(list)
        self.feeders: dict[str, set[str]] = defaultdict(set)
        self.fed: dict[str, set[str]] = defaultdict(set)
        for link in links:
            self.leaving[link.upstream].append(link)
            self.feeders[link.downstream].add(link.upstream)
            self.fed[link.upstream].add(link.downstream)

    def starts(self) -> list[str]:
        """A path can only start where it can come round to every feeder, or one could be put in front of it."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        if not self.links:
            return []
        functions, ends = np.unique([(link.upstream, link.downstream) for link in self.links], return_inverse=True)
        graph = coo_array((np.ones(len(self.links)), tuple(ends.reshape(-1, 2).T)), shape=(len(functions),) * 2)
        loop_of = dict(zip(functions.tolist(), connected_components(graph, connection="strong")[1], strict=True))
        return [
            start for start in self.leaving if all(loop_of[other] == loop_of[start] for other in self.feeders[start])
        ]

    def walk(self, start: str, moves: int) -> bool:
        """Offer every path from `start`. False if the moves ran out first."""
        path: list[Link] = []
        visited = {start}
        stack: list[tuple[Iterator[Link], float]] = [(iter(self.leaving[start]), np.inf)]
        # Even with no allowance, a plain chain is followed to its end.
        for _ in range(moves + 2 * len(self.fed) + 2):
            choices, strength = stack[-1]
            link = next(choices, None)
            if link is None or (len(self.best) == self.room and min(strength, link.variability) <= self.best[0][0]):
                if not path:
                    return True
                stack.pop()
                visited.remove(path.pop().downstream)
            elif link.downstream not in visited:
                path.append(link)
                visited.add(link.downstream)
                strength = min(strength, link.variability)
                stack.append((iter(self.leaving.get(link.downstream, ())), strength))
                if visited.issuperset(self.fed.get(link.downstream, ())) and visited >= self.feeders[start]:
                    self._offer(tuple(path), strength)
        return False

    def _offer(self, path: tuple[Link, ...], strength: float) -> None:
        if path not in self.seen:
            self.seen.add(path)
            if len(self.best) < self.room:
                heapq.heappush(self.best, (strength, path))
            else:
                self.seen.remove(heapq.heappushpop(self.best, (strength, path))[1])
