"""The best level that a network's core can run at (Eqs. 3 and 7), for many capacities at once."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from resiplant.methods.structural.network import Floats, Indices
from resiplant.methods.structural.programme import Answers, Programme
from resiplant.methods.structural.reduction import Core
from resiplant.methods.structural.simplex import Starts, join_starts
from resiplant.methods.structural.solver import Solver

AT_LEAST = 1 - 1e-10  # a rate that equals its minimum but for rounding meets it


class Runs(NamedTuple):
    """The best way to run in each case."""

    level: Floats
    loads: Floats  # the scale of each block
    starts: Starts

    def take(self, which: Indices) -> "Runs":
        """Those cases."""
        return Runs(self.level[which], self.loads[which], self.starts.take(which))


def join_runs(parts: list[Runs]) -> Runs:
    """All those cases in turn."""
    level, loads, starts = zip(*parts, strict=True)
    return Runs(np.concatenate(level), np.concatenate(loads), join_starts(list(starts)))


class Levels:
    """A core's programme.

    A goal is a row of each product's minimum and, last, the accepted rate, all as shares of the study's accepted
    rates. Goals and capacities change only bounds, so every case shares one matrix.
    """

    def __init__(self, core: Core, sparing: Sequence[int] = ()) -> None:
        """Where there is a choice, runs go easy on the blocks in `sparing`, and most on the last."""
        self.core = core
        self.blocks = len(core.blocks)
        products = list(core.products.values())
        others = sorted({material for block in core.blocks for material in block.rates} - core.products.keys())
        rows = {material: row for row, material in enumerate([*core.products, *others])}
        self.rates = np.zeros((len(rows), self.blocks))
        for column, block in enumerate(core.blocks):
            self.rates[[rows[material] for material in block.rates], column] = list(block.rates.values())
        self.accepted = np.array([product.accepted for product in products])
        weights = np.array([product.weight for product in products])
        self.weights = weights / weights.sum() if core.takes_mean else np.ones(1)

        count = len(products)
        matrix = np.hstack([self.rates, np.eye(len(rows), count) * -self.accepted])
        gains = self.weights
        if count > 1 and not core.takes_mean:
            # The plant's level, last, is at most each product's.
            ceilings = np.hstack([np.zeros((count, self.blocks)), np.eye(count), -np.ones((count, 1))])
            matrix = np.vstack([np.hstack([matrix, np.zeros((len(rows), 1))]), ceilings])
            gains = np.eye(count + 1)[-1]
        reluctance = np.ones(matrix.shape[1])
        reluctance[list(sparing)] = np.geomspace(10, 1000, len(sparing))
        self.programme = Programme(matrix, np.concatenate([np.zeros(self.blocks), gains]), reluctance)

    @cached_property
    def solver(self) -> Solver:
        """Made on first use."""
        return Solver(self.programme)

    def solve(self, capacities: Floats, goals: Floats, starts: Starts | None = None, *, near: bool = True) -> Runs:
        """The best run for each row of capacities and its goal."""
        count, blocks = len(capacities), self.blocks
        starts = starts or self.solver.cold(count)
        if self.rates.shape == (1, 1):  # fully reduced
            per_load = self.rates[0, 0] / self.accepted[0]
            level = np.minimum(capacities[:, 0] * per_load, 1.0)
            return Runs(level, level[:, None] / per_load, starts)
        lower, upper = self.bounds(capacities, goals)
        answers, ends = self.solver.solve(lower, upper, starts, near=near)
        x = answers.x
        if self.core.takes_mean and goals[..., :-1].any():
            minimums = np.broadcast_to(goals[..., :-1], (count, len(self.accepted)))
            x = self._branch(answers, ends, lower, upper, minimums, near=near)
        level = np.minimum((x[:, blocks:] * self.programme.gains[blocks:]).sum(axis=1) / goals[..., -1], 1.0)
        return Runs(level, x[:, :blocks] * (level > 0)[:, None], ends)

    def cuts(self, capacities: Floats, goal: Floats, starts: Starts | None = None) -> tuple[Floats, Floats]:
        """For each row of capacities, the slopes and the constant of a linear function that the level never exceeds.

        It equals the level at that row, unless a minimum is in the way.
        """
        lower, upper = self.bounds(capacities, goal)
        answers, _ = self.solver.solve(lower, upper, starts or self.solver.cold(len(lower)), near=False)
        margins = self.programme.margins(answers.prices, answers.feasible)
        constants = (margins * np.where(margins > 0, upper, lower))[:, self.blocks :].sum(axis=1)
        # Short of a minimum the level drops to 0, for which a steep slope stands in.
        is_cliff = constants * ~answers.feasible < 0
        steepness = np.divide(-1e6, constants, out=np.ones(len(lower)), where=is_cliff)
        return np.maximum(margins[:, : self.blocks], 0) * steepness[:, None], constants * steepness + is_cliff

    def bounds(self, capacities: Floats, goals: Floats) -> tuple[Floats, Floats]:
        """The lower and upper bounds of the programme in each case, with minimums relaxed under `mean`."""
        lower, upper = np.zeros((2, len(capacities), len(self.programme.gains)))
        upper[:, : self.blocks], upper[:, self.blocks :] = capacities, goals[..., -1:]
        if not self.core.takes_mean:
            lower[:, self.blocks : self.blocks + len(self.accepted)] = goals[..., :-1]
        return lower, upper

    def _branch(
        self, answers: Answers, starts: Starts, lower: Floats, upper: Floats, minimums: Floats, *, near: bool
    ) -> Floats:
        """Branch and bound, on all cases together, until each product is at 0 or at least at its minimum."""
        blocks = self.blocks
        best_x, best = np.zeros(lower.shape), np.zeros(len(lower))
        case = np.arange(len(lower))
        waiting: list[tuple[Indices, Floats, Floats, Floats, Starts]] = []
        while True:
            x = answers.x.copy()
            levels = x[:, blocks:]
            bound = levels @ self.weights
            wasted = levels * (levels < minimums[case] * AT_LEAST)
            levels -= wasted
            reached = levels @ self.weights
            better = np.flatnonzero(reached > best[case])
            better = better[reached[better].argsort(kind="stable")]  # so that the best of a case is written last
            best[case[better]], best_x[case[better]] = reached[better], x[better]

            split = np.flatnonzero(bound > best[case] * (1 + 1e-12))
            product = (wasted[split] * self.weights).argmax(axis=1)
            both = split.repeat(2)
            lower, upper, pair = lower[both], upper[both], 2 * np.arange(len(split))
            upper[pair, blocks + product] = 0
            lower[pair + 1, blocks + product] = minimums[case[split], product]
            for first in range(0, len(both), self.solver.batch):
                part = np.arange(first, min(first + self.solver.batch, len(both)))
                waiting.append((case[both[part]], bound[both[part]], lower[part], upper[part], starts.take(both[part])))
            live = np.empty(0, dtype=np.intp)
            while not len(live):
                if not waiting:
                    return best_x
                case, bound, lower, upper, starts = waiting.pop()
                live = np.flatnonzero(bound > best[case] * (1 + 1e-12))
            case, lower, upper = case[live], lower[live], upper[live]
            answers, starts = self.solver.solve(lower, upper, starts.take(live), near=near)
