"""Percentiles and total Sobol indices from a quasi-random design.

The estimator is Jansen's, as recommended by Saltelli et al. (2010), Computer Physics Communications 181, 259-270.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

PERCENTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
_BLOCKS = 8
_STUDENT_95 = 2.365  # for the mean of 8
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Estimates:
    """Figures, and half the width of each one's 95% interval."""

    values: np.ndarray
    errors: np.ndarray


def design(inputs: int, samples: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Two independent sets of quantiles, each samples × inputs. `samples` is a power of two."""
    from scipy.stats import qmc

    points = qmc.Sobol(2 * inputs, rng=seed).random_base2(samples.bit_length() - 1)
    # Each input has one point in every slice of its range. The slice's middle keeps a long tail from adding noise.
    points = (np.floor(points * samples) + 0.5) / samples
    return points[:, :inputs], points[:, inputs:]


def redrawn(first: np.ndarray, second: np.ndarray) -> Iterator[np.ndarray]:
    """The first set with each input in turn from the second. A lone input needs none, as its share is 1."""
    for column in range(first.shape[1] if first.shape[1] > 1 else 0):
        mixed = first.copy()
        mixed[:, column] = second[:, column]
        yield mixed


def percentiles(scores: np.ndarray) -> Estimates:
    """The `PERCENTILES` of the scores of the first set and of each redrawn one, a row for each. NaN is left out."""

    def of(values: np.ndarray) -> np.ndarray:
        return np.nanquantile(values, list(PERCENTILES.values()), method="hazen")

    return Estimates(of(scores), _error(np.array([of(block) for block in np.hsplit(scores, _BLOCKS)])))


def total_shares(scores: np.ndarray) -> Estimates:
    """Each input's share of the variance: half the mean squared change when it alone is drawn again."""
    inputs = max(len(scores) - 1, 1)
    size = np.nanmax(np.abs(scores))
    if np.nanmax(scores) - np.nanmin(scores) <= _ROUNDING * size:
        return Estimates(np.full(inputs, np.nan), np.full(inputs, np.nan))
    if inputs == 1:
        return Estimates(np.ones(1), np.zeros(1))
    scaled = scores / size  # squares of a very small index would underflow
    blocks = (scaled - np.nanmean(scaled)).reshape(len(scores), _BLOCKS, -1)
    variance = np.nanmean(blocks**2, axis=(0, 2))
    due_to = np.nanmean((blocks[1:] - blocks[0]) ** 2, axis=2).T / 2
    shares = due_to.mean(axis=0) / variance.mean()
    return Estimates(np.minimum(shares, 1), _error(due_to - np.outer(variance, shares)) / variance.mean())


def _error(by_block: np.ndarray) -> np.ndarray:
    """From the scatter between blocks of samples. They make up for each other, so this errs on the wide side."""
    size = np.abs(by_block).max() or 1
    return _STUDENT_95 * size * (by_block / size).std(axis=0, ddof=1) / np.sqrt(_BLOCKS)
