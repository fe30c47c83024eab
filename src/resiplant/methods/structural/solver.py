"""Proven answers to one programme under many sets of bounds."""

from functools import cached_property

import numpy as np

from resiplant.methods.structural.highs import WarmHighs
from resiplant.methods.structural.network import Floats
from resiplant.methods.structural.programme import Answers, Programme, balancing_scales
from resiplant.methods.structural.simplex import SharedSimplex, Starts, join_starts

_BATCH_CELLS = 2**22  # 32 MB a stack of tableaus
_BATCH_PROBLEMS = 4096
_MOST_WARM_CELLS = 60_000  # a larger tableau takes longer to copy than HiGHS takes to solve
_MOST_COLD_CELLS = 5_000  # the same, where a problem is many pivots from its start


class Solver:
    """Uses the shared simplex where it is the faster, and HiGHS elsewhere and for what the simplex leaves unproven."""

    def __init__(self, programme: Programme) -> None:
        self._row_scales, self._scales = balancing_scales(programme.matrix)
        self._programme = Programme(
            programme.matrix * self._row_scales[:, None] * self._scales, programme.gains * self._scales
        )
        self._simplex = SharedSimplex(self._programme)
        self._cells = programme.matrix.size
        self.batch = int(np.clip(_BATCH_CELLS // self._cells, 64, _BATCH_PROBLEMS))

    @cached_property
    def _highs(self) -> WarmHighs:
        return WarmHighs(self._programme)

    @property
    def work(self) -> float:
        """A count of the arithmetic so far, of which a core does about 10^9 a second. It never depends on the clock."""
        return self._simplex.work + (self._highs.work if "_highs" in vars(self) else 0)

    def cold(self, count: int) -> Starts:
        """Starts for problems that have no solved neighbour."""
        return self._simplex.cold(count)

    def solve(self, lower: Floats, upper: Floats, starts: Starts, *, near: bool) -> tuple[Answers, Starts]:
        """An answer for each row of bounds, and where each ended. `near`: each is a few pivots from its start."""
        lower, upper = lower / self._scales, upper / self._scales
        if self._cells > (_MOST_WARM_CELLS if near else _MOST_COLD_CELLS):
            answers = self._highs.solve(lower, upper)
            self._solve_again(answers, lower, upper, with_highs=False)
        else:
            parts = [slice(first, first + self.batch) for first in range(0, len(lower), self.batch)]
            solved = [
                self._shared(lower[part], upper[part], Starts(starts.bases, starts.index[part])) for part in parts
            ]
            answers, starts = solved[0]
            if len(solved) > 1:
                answers = Answers(*map(np.concatenate, zip(*(answer for answer, _ in solved), strict=True)))
                starts = join_starts([ends for _, ends in solved])
        return Answers(answers.x * self._scales, answers.prices * self._row_scales, answers.feasible), starts

    def _shared(self, lower: Floats, upper: Floats, starts: Starts) -> tuple[Answers, Starts]:
        with np.errstate(all="ignore"):  # an answer that overflows is not proven
            answers, ends = self._simplex.solve(lower, upper, starts)
            self._solve_again(answers, lower, upper, with_highs=True)
        return answers, ends

    def _solve_again(self, answers: Answers, lower: Floats, upper: Floats, *, with_highs: bool) -> None:
        if not with_highs:
            return
        doubtful = np.flatnonzero(~self._programme.proves(answers, lower, upper))
        STATS["n"] += len(lower)
        if len(doubtful):
            STATS["cold"] += len(doubtful)
            again, _ = self._simplex.solve(lower[doubtful], upper[doubtful], self.cold(len(doubtful)))
            for whole, part in zip(answers, again, strict=True):
                whole[doubtful] = part
            doubtful = doubtful[~self._programme.proves(again, lower[doubtful], upper[doubtful])]
        if len(doubtful):
            STATS["highs"] += len(doubtful)
            for whole, part in zip(answers, self._highs.solve(lower[doubtful], upper[doubtful]), strict=True):
                whole[doubtful] = part


STATS = {"n": 0, "cold": 0, "highs": 0}
