"""Reliable answers to one programme under many sets of bounds."""

from decimal import Context, localcontext
from functools import cached_property

import numpy as np

from resiplant.methods.structural import simplex
from resiplant.methods.structural.highs import WarmHighs
from resiplant.methods.structural.network import Floats
from resiplant.methods.structural.programme import Answers, Programme, balancing_scales
from resiplant.methods.structural.simplex import SharedSimplex, Starts, join_starts

_BATCH_CELLS = 2**21  # 16 MB a stack of tableaus
_BATCH_PROBLEMS = 4096
_EVEN_SPAN = 1e5  # once scaled, rates and capacities within this of each other suit ordinary tolerances
# The largest tableaus for the simplex: from a near start, from a far one, and where HiGHS may lose a trace flow.
_MOST_NEAR_CELLS = 6_000
_MOST_FAR_CELLS = 900
_MOST_UNEVEN_CELLS = 2_500
_PRECISE_WORK = 60  # beside the same steps in floats


class Solver:
    """Uses the shared simplex where it is the faster, and HiGHS elsewhere.

    An answer of the simplex that its own prices do not prove is found again: by HiGHS, or with 100 digits if the
    rates are too uneven for HiGHS's tolerances.
    """

    def __init__(self, programme: Programme) -> None:
        self._row_scales, self._scales = balancing_scales(programme.matrix)
        matrix = programme.matrix * self._row_scales[:, None] * self._scales
        self._programme = Programme(matrix, programme.gains * self._scales, programme.reluctance)
        sizes = np.abs(matrix[matrix != 0])
        self._is_even = sizes.max() <= _EVEN_SPAN * sizes.min()
        arithmetic = simplex.FOR_EVEN_RATES if self._is_even else simplex.FOR_UNEVEN_RATES
        self._simplex = SharedSimplex(self._programme, arithmetic)
        self._other_work = 0.0
        self.batch = min(max(_BATCH_CELLS // matrix.size, 64), _BATCH_PROBLEMS)

    @cached_property
    def _highs(self) -> WarmHighs:
        return WarmHighs(self._programme)

    @property
    def work(self) -> float:
        """A count of the arithmetic so far, of which a core does about 10^9 a second. It never depends on the clock."""
        return self._simplex.work + self._other_work

    def cold(self, count: int) -> Starts:
        """Starts for problems that have no solved neighbour."""
        return self._simplex.cold(count)

    def solve(self, lower: Floats, upper: Floats, starts: Starts, *, near: bool) -> tuple[Answers, Starts]:
        """An answer for each row of bounds, and where each ended. `near`: each is a few pivots from its start."""
        lower, upper = lower / self._scales, upper / self._scales
        is_even = self._is_even and upper.min(where=upper > 0, initial=1) * _EVEN_SPAN >= 1
        cells = self._programme.matrix.size
        needs_digits = not is_even and cells <= _MOST_UNEVEN_CELLS
        if cells > (_MOST_NEAR_CELLS if near and is_even else _MOST_FAR_CELLS) and not needs_digits:
            answers = self._by_highs(lower, upper)
        else:
            parts = [slice(first, first + self.batch) for first in range(0, len(lower), self.batch)]
            solved = [
                self._by_simplex(lower[part], upper[part], Starts(starts.bases, starts.basis[part]), needs_digits)
                for part in parts
            ]
            answers, starts = solved[0]
            if len(solved) > 1:
                answers = Answers(*map(np.concatenate, zip(*(answer for answer, _ in solved), strict=True)))
                starts = join_starts([ends for _, ends in solved])
        return Answers(answers.x * self._scales, answers.prices * self._row_scales, answers.feasible), starts

    def _by_simplex(self, lower: Floats, upper: Floats, starts: Starts, needs_digits: bool) -> tuple[Answers, Starts]:
        with np.errstate(all="ignore"):  # an answer that overflows is not proven
            answers, ends = self._simplex.solve(lower, upper, starts)
            doubtful = np.flatnonzero(~self._programme.proves(answers, lower, upper))
        if len(doubtful):
            answers.replace(
                doubtful, (self._by_digits if needs_digits else self._by_highs)(lower[doubtful], upper[doubtful])
            )
            # Nothing may start from a basis that rounding has spoilt.
            kept = np.arange(len(lower))
            kept[doubtful] = len(lower) + np.arange(len(doubtful))
            ends = join_starts([ends, starts.take(doubtful)]).take(kept)
        return answers, ends

    def _by_highs(self, lower: Floats, upper: Floats) -> Answers:
        before = self._highs.work
        answers = self._highs.solve(lower, upper)
        self._other_work += self._highs.work - before
        return answers

    def _by_digits(self, lower: Floats, upper: Floats) -> Answers:
        found = []
        with localcontext(Context(prec=simplex.PRECISE_DIGITS)):
            precise = SharedSimplex(self._programme, simplex.PRECISE)
            # Neighbours in a batch are alike, so each part starts where one of the last ended.
            ends = precise.solve(lower[:1], upper[:1], precise.cold(1))[1]
            for first in range(0, len(lower), 256):
                low, high = lower[first : first + 256], upper[first : first + 256]
                answers, ends = precise.solve(low, high, ends.take(np.full(len(low), -1)))
                found.append(answers)
        self._other_work += _PRECISE_WORK * precise.work
        return Answers(*map(np.concatenate, zip(*found, strict=True)))
