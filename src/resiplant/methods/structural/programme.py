"""One linear programme, to be solved under many sets of bounds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from resiplant.methods.structural.network import Flags, Floats, Indices

_CANCELLED = 1e-10  # a sum this small beside its own terms is zero
_PROOF_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Programme:
    """Maximise `gains @ x` where `matrix @ x >= 0` and x is within finite bounds that are at least 0."""

    matrix: Floats
    gains: Floats
    reluctance: Floats  # among equal optima, the variables with more of it are kept lower

    def margins(self, prices: Floats, feasible: Flags) -> Floats:
        """What each variable earns at each row of prices. A proof of infeasibility has no gains."""
        gains = feasible[:, None] * self.gains
        margins = gains + prices @ self.matrix
        margins[np.abs(margins) <= _CANCELLED * (gains + prices @ np.abs(self.matrix))] = 0
        return margins

    def proves(self, answers: "Answers", lower: Floats, upper: Floats) -> Flags:
        """Whether each answer's prices prove it right by weak duality, whatever arithmetic led to it."""
        x, prices, feasible = answers
        margins = self.margins(prices, feasible)
        terms = margins * np.where(margins > 0, upper, lower)
        bound = terms.sum(axis=1)
        balances = (x @ (self.matrix + _PROOF_TOLERANCE * np.abs(self.matrix)).T >= 0).all(axis=1)
        reaches = np.abs(bound - x @ self.gains) <= _PROOF_TOLERANCE * np.abs(terms).sum(axis=1)
        return np.where(feasible, balances & reaches, bound < 0)


class Answers(NamedTuple):
    """A row for each set of bounds. Where it is infeasible, x is 0 and the prices show why."""

    x: Floats
    prices: Floats
    feasible: Flags

    def replace(self, which: Indices, better: "Answers") -> None:
        """Overwrite those rows."""
        self.x[which], self.prices[which], self.feasible[which] = better


def balancing_scales(matrix: Floats) -> tuple[Floats, Floats]:
    """Powers of two for the rows and the columns that bring the entries near 1, with no rounding error."""
    present = matrix != 0
    logs = np.log2(np.abs(matrix), where=present, out=np.zeros(matrix.shape))
    weights = present.astype(float)
    row_logs, row_counts = logs.sum(axis=1), np.maximum(weights.sum(axis=1), 1)
    column_logs, column_counts = logs.sum(axis=0), np.maximum(weights.sum(axis=0), 1)
    rows, columns = np.zeros(len(matrix)), np.zeros(matrix.shape[1])
    for _ in range(4 + min(len(matrix), 60)):
        rows = -(row_logs + weights @ columns) / row_counts
        columns = -(column_logs + rows @ weights) / column_counts
    # The last variable is a level or a flag, for which 1 is already the right scale.
    return np.exp2(np.rint(rows + columns[-1])), np.exp2(np.rint(columns - columns[-1]))
