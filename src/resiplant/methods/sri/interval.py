"""A 95% interval for a weighted sum of sampled shares."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Term(NamedTuple):
    """A share of trials, and what it is multiplied by. Terms of one stream were found with the same draws."""

    weight: float
    share: float
    trials: int
    stream: int


class Estimate(NamedTuple):
    """A chance, with its interval."""

    value: float
    low: float
    high: float

    def complement(self) -> "Estimate":
        return Estimate(1 - self.value, 1 - self.high, 1 - self.low)


def weighted_estimate(terms: Sequence[Term]) -> Estimate:
    """Join each share's Clopper-Pearson interval, which keeps a width at 0 and at 1.

    Within a stream the distances to the ends add up, since the errors may agree. Across streams their squares do
    (Zou and Donner's method of variance estimates recovery). A trial that gives a chance, as an event tree does,
    varies less than one that gives 0 or 1, so the interval is then wider than it need be.
    """
    from scipy.special import betaincinv

    if not terms:
        return Estimate(0.0, 0.0, 0.0)
    weights, shares, trials = np.array([term[:3] for term in terms]).T
    streams = {stream: place for place, stream in enumerate(dict.fromkeys(term.stream for term in terms))}
    of_term = [streams[term.stream] for term in terms]

    def combined_fall(found: np.ndarray) -> float:
        least = np.where(
            found > 1e-12, betaincinv(np.maximum(found, 1e-12) * trials, (1 - found) * trials + 1, 0.025), 0
        )
        return float(np.hypot.reduce(np.bincount(of_term, weights * (found - least))))

    value = min(float(np.sum(weights * shares)), 1.0)
    return Estimate(value, max(value - combined_fall(shares), 0.0), min(value + combined_fall(1 - shares), 1.0))
