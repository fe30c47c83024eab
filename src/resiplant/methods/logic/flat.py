"""A decision diagram as arrays, evaluated a level at a time for many sets of probabilities at once.

As in a circuit, a literal is 2·node, plus 1 where it is negated, and node 0 is the constant true. Both sides of every
node are summed from products, so a chance near 0 or near 1 loses no digits.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from resiplant.methods.logic.events import Chance
from resiplant.methods.logic.limits import Limits

_CELLS_AT_ONCE = 2_000_000
_FEWEST_COLUMNS = 16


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
        self._bottom_up = [(leaves[level], self.spans[level]) for level in np.flatnonzero(counts)[::-1].tolist()]

    def values(self) -> np.ndarray:
        """The chance that each literal is true."""
        return self._evaluate(np.empty(len(self.high)), {})

    def probabilities(self) -> np.ndarray:
        """The chance that each root is true."""
        return self.values()[self.roots]

    def probabilities_with(
        self, variables: Sequence[int], failed: np.ndarray, working: np.ndarray, roots: np.ndarray | None = None
    ) -> np.ndarray:
        """The chance of each root (a row) in each case (a column), where `variables` take these rows of chances."""
        cases, roots = failed.shape[1], self.roots if roots is None else roots
        affordable = int(self.limits.memory_mb * 1e6 / 32 / len(self.high))
        width = max(1, min(cases, affordable, max(_FEWEST_COLUMNS, _CELLS_AT_ONCE // len(self.high))))
        result = np.empty((len(roots), cases))
        for start in range(0, cases, width):
            self.limits.check_time()
            part = slice(start, min(start + width, cases))
            changed = dict(zip(variables, zip(failed[:, part], working[:, part], strict=True), strict=True))
            result[:, part] = self._evaluate(np.empty((len(self.high), part.stop - start)), changed)[roots]
        return result

    def _evaluate(self, values: np.ndarray, changed: Mapping[int, tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        values[0], values[1] = 1.0, 0.0
        for leaf, span in self._bottom_up:
            if leaf in self.module_roots:
                root = self.module_roots[leaf]
                true, false = values[root], values[root ^ 1]
            else:
                true, false = changed.get(leaf) or self.chances[leaf]
            high, low = values.take(self.high[span], axis=0), values.take(self.low[span], axis=0)
            high *= true
            low *= false
            np.add(high, low, out=values[span])
        return np.minimum(values, 1.0, out=values) if values.ndim == 1 else values


def _both_sides(children: np.ndarray) -> np.ndarray:
    both = np.empty(2 * len(children) + 2, np.intp)
    both[:2] = 0, 1
    both[2::2] = children
    both[3::2] = children ^ 1
    return both
