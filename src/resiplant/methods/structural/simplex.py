"""The dual simplex method on thousands of sets of bounds at once.

Only bounds differ from one failure set to the next, so all share the same dual feasible bases. Problems that stand at
one basis share its tableau, and each pivot is made once for all that need it. A solver that is called for each problem
spends far longer on the call. The caller checks each answer against the original programme.
"""

from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from resiplant.methods.structural.network import Flags, Floats, Indices
from resiplant.methods.structural.programme import Answers, Programme

_CELLS_WORTH_A_CALL = 12_000


class Arithmetic(NamedTuple):
    """The kind of number that a simplex works in, and what it takes for zero."""

    number: type
    rounding: Any  # in a variable, beside the terms of its sum
    cancelled: Any  # in the tableau, beside the terms of its sum
    smallest_entry: Any = 0
    smallest_pivot: Any = 0

    def convert(self, values: Floats) -> Any:
        """Those values, exactly, as its own numbers."""
        return values if self.number is float else np.frompyfunc(self.number, 1, 1)(values)


FOR_EVEN_RATES = Arithmetic(float, 1e-11, 1e-9, smallest_entry=1e-12, smallest_pivot=1e-8)
FOR_UNEVEN_RATES = Arithmetic(float, 1e-11, 1e-11)  # only relative tolerances, so that no trace flow is lost
PRECISE = Arithmetic(Decimal, Decimal("1e-15"), Decimal("1e-50"))  # slow; needs a context of PRECISE_DIGITS
PRECISE_DIGITS = 100


class Bases(NamedTuple):
    """A stack of bases. Variables are numbered by column, and then come the rows' surpluses."""

    tableau: Floats  # the basic variables, the objective and the tie-break, in terms of the nonbasic variables
    basic: Indices
    nonbasic: Indices
    at_upper: Flags
    signature: NDArray[np.int64]  # equal for one basis, by whichever pivots it was reached

    def take(self, which: Indices) -> "Bases":
        """Copies of those bases."""
        return Bases(*(part.take(which, axis=0) for part in self))  # type: ignore[arg-type]


class Starts(NamedTuple):
    """The basis that each problem starts from."""

    bases: Bases
    basis: Indices

    def take(self, which: Indices) -> "Starts":
        """The starts of those problems."""
        return Starts(self.bases, self.basis[which])


def join_starts(parts: list[Starts]) -> Starts:
    """The starts of all those problems in turn, with no basis unused or held twice."""
    offsets = np.cumsum([0] + [len(part.bases.signature) for part in parts])
    index = np.concatenate([part.basis + offset for part, offset in zip(parts, offsets, strict=False)])
    signatures = np.concatenate([part.bases.signature for part in parts])
    first, shared = _first_of_each(signatures[index])
    kept = index[first]
    order = kept.argsort()
    kept = kept[order]
    cuts = kept.searchsorted(offsets)
    stacks = [part.bases.take(kept[cuts[i] : cuts[i + 1]] - offsets[i]) for i, part in enumerate(parts)]
    return Starts(Bases(*map(np.concatenate, zip(*stacks, strict=True))), order.argsort()[shared])


def _first_of_each(keys: NDArray[np.int64]) -> tuple[Indices, Indices]:
    """A position of each distinct key, and for each key its place among those."""
    order = keys.argsort(kind="stable")
    ordered = keys[order]
    is_new = np.ones(len(keys), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    places = np.empty(len(keys), dtype=np.intp)
    places[order] = is_new.cumsum() - 1
    return order[is_new], places


class SharedSimplex:
    """Solves one programme. `work` counts the tableau cells that it has handled."""

    def __init__(self, programme: Programme, arithmetic: Arithmetic) -> None:
        self._arithmetic, self._one, self._infinity = arithmetic, arithmetic.number(1), arithmetic.number("inf")
        self.rows, self.columns = rows, columns = programme.matrix.shape
        self.work = 0.0
        random = np.random.default_rng(0)
        # A second objective with no ties of its own stops cycling, and leads like problems to one basis.
        tie_break = -(1 + random.random(columns)) * programme.reluctance
        self._keys = random.integers(2**63, size=(rows + columns, 2))
        self._first = Bases(
            arithmetic.convert(np.vstack([programme.matrix, programme.gains, tie_break]))[None],
            np.arange(columns, columns + rows)[None],
            np.arange(columns)[None],
            (programme.gains > 0)[None],
            np.zeros(1, dtype=np.int64),
        )

    def cold(self, count: int) -> Starts:
        """Starts for problems that have no solved neighbour."""
        return Starts(self._first, np.zeros(count, dtype=np.intp))

    def solve(self, lower: Floats, upper: Floats, starts: Starts) -> tuple[Answers, Starts]:
        """An answer for each row of bounds, and the basis at which each ended."""
        count, rows, columns = len(lower), self.rows, self.columns
        width = rows + columns
        bounds = np.zeros((count, 2, width))
        bounds[:, 0, :columns], bounds[:, 1, :columns], bounds[:, 1, columns:] = lower, upper, np.inf
        bounds = self._arithmetic.convert(bounds)
        values, prices, feasible = np.zeros((count, width)), np.zeros((count, width)), np.ones(count, dtype=bool)
        bases, at = starts
        active = np.arange(count)
        ended: list[tuple[Indices, Starts]] = []
        for pivots_left in range(20 + 5 * width, -1, -1):
            origin = active[:, None] * (2 * width)
            nonbasic, basic = bases.nonbasic.take(at, axis=0), bases.basic.take(at, axis=0)
            resting = bounds.take(origin + nonbasic + width * bases.at_upper.take(at, axis=0))
            level, noise = self._basic_values(bases.tableau, at, resting)
            short = bounds.take(origin + basic) - level
            excess = np.maximum(short, level - bounds.take(origin + width + basic))  # finite, as `short` is
            excess = (excess * (excess > noise)).astype(float, copy=False) * self._steepness(bases).take(at, axis=0)
            leaving = excess.argmax(axis=1)
            chosen = np.arange(len(at)) * rows + leaving
            is_done = excess.take(chosen) == 0 if pivots_left else np.ones(len(at), dtype=bool)
            if is_done.any():
                done = is_done.nonzero()[0]
                problems = active[done, None]
                level[np.abs(level) <= noise] = 0
                values[problems, nonbasic[done]], values[problems, basic[done]] = resting[done], level[done]
                prices[problems, nonbasic[done]] = -bases.tableau[at[done], rows]
                ended.append((active[done], Starts(bases, at[done])))
                if len(done) == len(at):
                    break
                going = (~is_done).nonzero()[0]
                active, at, leaving, chosen = active[going], at[going], leaving[going], chosen[going]
            rises = short.take(chosen) > 0
            moves, move_of = _first_of_each((at * rows + leaving) * 2 + rises)
            entering, can_move = self._entering(bases, at[moves], leaving[moves], rises[moves])
            if not can_move.all():
                is_stuck = ~can_move[move_of]
                stuck, basis, row = active[is_stuck], at[is_stuck], leaving[is_stuck]
                feasible[stuck] = False
                sign = np.where(rises[is_stuck], -1, 1)
                prices[stuck[:, None], bases.nonbasic[basis]] = sign[:, None] * bases.tableau[basis, row]
                prices[stuck, bases.basic[basis, row]] = 1
                ended.append((stuck, Starts(bases, basis)))
                if is_stuck.all():
                    break
                active, move_of = active[~is_stuck], (can_move.cumsum() - 1)[move_of[~is_stuck]]
                moves, entering = moves[can_move], entering[can_move]
            bases, basis_of = self._pivot(bases, at[moves], leaving[moves], entering, rises[moves])
            at = basis_of[move_of]
            if len(ended) > 16:  # lets go of the stacks that they point into
                ended = [(np.concatenate([e[0] for e in ended]), join_starts([e[1] for e in ended]))]
        x = np.clip(values[:, :columns], lower, upper) * feasible[:, None]
        order = np.concatenate([problems for problems, _ in ended]).argsort()
        ends = join_starts([starts for _, starts in ended]).take(order)
        return Answers(x, np.maximum(prices[:, columns:], 0), feasible), ends

    def _steepness(self, bases: Bases) -> Floats:
        """Dual steepest-edge weights for each row, which save pivots and favour large ones."""
        body = bases.tableau[:, :-2].astype(float, copy=False)
        squares = np.einsum("brc,brc,bc->br", body, body, (bases.nonbasic >= self.columns).astype(float))
        return 1 / np.sqrt(squares + (bases.basic >= self.columns) + 1e-30)

    def _basic_values(self, tableaus: Floats, at: Indices, resting: Floats) -> tuple[Floats, Floats]:
        """The basic variables of each problem, and the size below which an error in each is only rounding."""
        cells = len(at) * tableaus[0].size
        self.work += cells / 2 + 30 * len(at) * (self.rows + self.columns)
        if cells < _CELLS_WORTH_A_CALL * min(len(tableaus), len(at)):
            own = tableaus.take(at, axis=0)[:, :-2]
            level = (own @ resting[:, :, None])[:, :, 0]
            return level, self._arithmetic.rounding * (np.abs(own, out=own) @ resting[:, :, None])[:, :, 0]
        level, size = np.empty((2, len(at), self.rows), dtype=tableaus.dtype)
        order = at.argsort(kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(at[order])) + 1):
            shared, points = tableaus[at[group[0]], :-2].T, resting[group]
            level[group], size[group] = points @ shared, points @ np.abs(shared)
        return level, self._arithmetic.rounding * size

    def _entering(self, bases: Bases, basis: Indices, row: Indices, rises: Flags) -> tuple[Indices, Flags]:
        """The ratio test: the column that mends each row at least loss, and whether any does."""
        inward = 1 - 2 * bases.at_upper[basis]
        pull = bases.tableau[basis, row] * inward * (2 * rises - 1)[:, None]
        helps = pull > self._arithmetic.smallest_pivot
        per_pull = -inward / np.where(helps, pull, self._one)
        loss = np.where(helps, np.maximum(bases.tableau[basis, -2] * per_pull, 0), self._infinity)
        least = loss.min(axis=1)
        ties = loss <= least[:, None] * (1 + self._arithmetic.cancelled / 100)
        return np.where(ties, bases.tableau[basis, -1] * per_pull, self._infinity).argmin(
            axis=1
        ), least < self._infinity

    def _pivot(self, old: Bases, basis: Indices, row: Indices, column: Indices, rises: Flags) -> tuple[Bases, Indices]:
        """The distinct bases that those pivots lead to, and which each leads to."""
        leaver, entrant, ends_upper = old.basic[basis, row], old.nonbasic[basis, column], ~rises
        signature = old.signature[basis] ^ self._keys.take(2 * leaver + ends_upper)
        signature ^= self._keys.take(2 * entrant + old.at_upper[basis, column])
        first, basis_of = _first_of_each(signature)
        row, column, each = row[first], column[first], np.arange(len(first))
        tableau, basic, nonbasic, at_upper, _ = old.take(basis[first])
        basic[each, row], nonbasic[each, column], at_upper[each, column] = (
            entrant[first],
            leaver[first],
            ends_upper[first],
        )

        pivot_row, pivot_column = tableau[each, row], tableau[each, :, column]
        pivot = pivot_row[each, column]
        pivot_row[each, column] = -1
        pivot_row /= -pivot[:, None]
        tableau[each, :, column] = 0
        # Networks are sparse: most rows do not hold the entering variable.
        stack, line = pivot_column.nonzero()
        change = pivot_row.take(stack, axis=0)
        change *= pivot_column[stack, line][:, None]
        lines, touched = tableau.reshape(-1, self.columns), stack * (self.rows + 2) + line
        updated = lines.take(touched, axis=0)
        updated += change
        np.abs(change, out=change)
        change *= self._arithmetic.cancelled
        change += self._arithmetic.smallest_entry
        updated *= np.abs(updated) > change
        lines[touched] = updated
        tableau[each, row] = pivot_row
        self.work += 2 * tableau.size + 5 * updated.size
        return Bases(tableau, basic, nonbasic, at_upper, signature[first]), basis_of
