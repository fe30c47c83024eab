"""A decision diagram as arrays, evaluated a level at a time for many sets of probabilities at once.

As in a circuit, a literal is 2·node, plus 1 where it is negated, and node 0 is the constant true. Both sides of every
node are summed from products, so a chance near 0 or near 1 loses no digits.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from resiplant.methods.logic.events import Chance
from resiplant.methods.logic.limits import Limits

_CELLS_AT_ONCE = 4_000_000
_FEWEST_COLUMNS = 16

Evaluator = Callable[[np.ndarray, np.ndarray], np.ndarray]


class _Step(NamedTuple):
    """The work of one level, as rows of the array of values."""

    leaf: int
    rows: slice
    high: np.ndarray
    low: np.ndarray
    module: tuple[int, int] | None  # where the leaf is a module: the chances that it is true and false


class FlatDiagram:
    """`high` and `low` give each literal's child where the leaf at its level is true, and where it is false."""

    def __init__(
        self,
        *,
        levels: np.ndarray,
        high: np.ndarray,
        low: np.ndarray,
        roots: np.ndarray,
        leaves: Sequence[int],
        chances: Mapping[int, Chance],
        module_roots: Mapping[int, int],
        scopes: Mapping[int, range],
        limits: Limits,
    ) -> None:
        self.roots, self.leaves, self.chances = roots, leaves, chances
        self.module_roots, self.scopes, self.limits = module_roots, scopes, limits
        self.levels = np.repeat(np.append(len(leaves), levels).astype(np.int32), 2)
        self.high, self.low = _both_sides(high), _both_sides(low)
        counts = 2 * np.bincount(levels, minlength=len(leaves))
        ends = 2 + np.cumsum(counts[::-1])[::-1]
        self.spans = [slice(end - count, end) for end, count in zip(ends.tolist(), counts.tolist(), strict=True)]
        self._occupied = np.flatnonzero(counts).tolist()

    def values(self) -> np.ndarray:
        """The chance that each literal is true."""
        steps = [
            _Step(leaf, span, self.high[span], self.low[span], None if root is None else (root, root ^ 1))
            for leaf, span, root in self._levels(reversed(self._occupied))
        ]
        values = _evaluate(steps, np.empty(len(self.high)), self.chances)
        return np.minimum(values, 1.0, out=values)

    def probabilities(self) -> np.ndarray:
        """The chance that each root is true."""
        return self.values()[self.roots]

    def evaluator(self, roots: np.ndarray, variables: Sequence[int]) -> Evaluator:
        """A function from the chances of `variables` being failed and working to those of `roots`.

        Its arguments and result have a row for each variable or root, and a column for each case.
        """
        needed = np.zeros(len(self.high), bool)  # in a coherent tree, only one side of most nodes is
        needed[:2] = needed[roots] = True
        for _, span, root in self._levels(self._occupied):
            own = needed[span]
            needed[self.high[span][own]] = needed[self.low[span][own]] = True
            if root is not None and own.any():
                needed[[root, root ^ 1]] = True
        place, steps = np.cumsum(needed) - 1, []
        for leaf, span, root in self._levels(reversed(self._occupied)):
            if (own := needed[span]).any():
                rows = slice(place[span.start - 1] + 1, place[span.stop - 1] + 1)
                module = None if root is None else (place[root], place[root ^ 1])
                steps.append(_Step(leaf, rows, place[self.high[span][own]], place[self.low[span][own]], module))
        size, wanted = int(place[-1]) + 1, place[roots]
        affordable = int(self.limits.memory_mb * 1e6 / 32 / size)
        width = max(1, min(affordable, max(_FEWEST_COLUMNS, _CELLS_AT_ONCE // size)))

        def evaluate(failed: np.ndarray, working: np.ndarray) -> np.ndarray:
            result = np.empty((len(wanted), failed.shape[1]))
            room = np.empty(size * min(width, failed.shape[1]))
            for start in range(0, failed.shape[1], width):
                self.limits.check_time()
                part = slice(start, min(start + width, failed.shape[1]))
                changed = dict(zip(variables, zip(failed[:, part], working[:, part], strict=True), strict=True))
                values = room[: size * (part.stop - start)].reshape(size, -1)
                result[:, part] = _evaluate(steps, values, {**self.chances, **changed})[wanted]
            return result

        return evaluate

    def _levels(self, levels: Iterable[int]) -> Iterator[tuple[int, slice, int | None]]:
        for level in levels:
            yield self.leaves[level], self.spans[level], self.module_roots.get(self.leaves[level])


def _evaluate(steps: Sequence[_Step], values: np.ndarray, chances: Mapping[int, Any]) -> np.ndarray:
    values[0], values[1] = 1.0, 0.0
    for leaf, rows, high_rows, low_rows, module in steps:
        true, false = chances[leaf] if module is None else (values[module[0]], values[module[1]])
        # Children lie before their level. The mode spares NumPy a buffer; no index is out of range.
        high = values[: rows.start].take(high_rows, axis=0, out=values[rows], mode="clip")
        low = values.take(low_rows, axis=0, mode="clip")
        high *= true
        low *= false
        high += low
    return values


def _both_sides(children: np.ndarray) -> np.ndarray:
    both = np.empty(2 * len(children) + 2, np.intp)
    both[:2] = 0, 1
    both[2::2] = children
    both[3::2] = children ^ 1
    return both
