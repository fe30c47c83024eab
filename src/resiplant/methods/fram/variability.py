"""The distribution of one coupling's cumulative variability, by quadrature: nothing is sampled."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# The chances of the scores 1 to 4: Zinetullina's thesis, Tables 4.2 and 4.3.
TIMING_SCORES = {
    "on_time": (0.7, 0.15, 0.1, 0.05),
    "too_early": (0.15, 0.7, 0.1, 0.05),
    "too_late": (0.15, 0.05, 0.7, 0.1),
    "not_at_all": (0.1, 0.05, 0.15, 0.7),
}
PRECISION_SCORES = {
    "precise": (0.7, 0.2, 0.05, 0.05),
    "acceptable": (0.05, 0.7, 0.2, 0.05),
    "imprecise": (0.05, 0.2, 0.7, 0.05),
    "wrong": (0.1, 0.1, 0.1, 0.7),
}

_SCORE_PRODUCTS, _PRODUCT_OF_PAIR = np.unique(np.outer(range(1, 5), range(1, 5)).ravel(), return_inverse=True)
_REACH_SD = 8.5  # a normal has under 1e-17 beyond this
_ROUNDING = 1e-12


class _Gain(NamedTuple):
    """A normal variable, clipped at 0."""

    mean: float
    sd: float

    @property
    def is_certain(self) -> bool:
        return self.sd <= self.mean * _ROUNDING

    @property
    def spread(self) -> float:
        return 0.0 if self.is_certain else self.sd / (self.mean + self.sd)

    def positive_part(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Points above 0 and their chances, for the trapezoid rule, which converges fast on smooth bells."""
        if self.is_certain:
            return (np.array([self.mean]), np.ones(1)) if self.mean > 0 else (np.empty(0), np.empty(0))
        centre = self.mean / self.sd
        if centre > _REACH_SD:
            width = 0.25
            z = np.arange(-_REACH_SD, _REACH_SD + width, width)
            in_sd = centre + z
        else:
            # Points crowd towards 0, where a small factor decides the low percentiles of a product.
            grid = np.arange(-28, centre + _REACH_SD, 0.125)
            in_sd = np.logaddexp(0, grid)
            z = in_sd - centre
            width = 0.125 / (1 + np.exp(-grid))
        return self.sd * in_sd, width * np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class Variability:
    """CV = timing score · precision score · timing gain · precision gain, with normal gains clipped at 0.

    Examples
    --------
    The likeliest scores are 3 and 2, and the gain doubles their product:

    >>> Variability("too_late", "acceptable", timing_gain=2).percentile(50)
    12.0
    """

    timing: str = "on_time"
    precision: str = "precise"
    timing_gain: float = 1.0
    timing_gain_sd: float = 0.0
    precision_gain: float = 1.0
    precision_gain_sd: float = 0.0

    @cached_property
    def _terms(self) -> tuple[NDArray[np.float64], NDArray[np.float64], _Gain]:
        """CV as a mixture of multiples of the wider gain: the multiples, their chances, and that gain."""
        gains = _Gain(self.timing_gain, self.timing_gain_sd), _Gain(self.precision_gain, self.precision_gain_sd)
        narrow, wide = sorted(gains, key=lambda gain: gain.spread)
        pairs = np.outer(TIMING_SCORES[self.timing], PRECISION_SCORES[self.precision])
        score_chances = np.bincount(_PRODUCT_OF_PAIR, pairs.ravel())
        points, chances = narrow.positive_part()
        return np.outer(_SCORE_PRODUCTS, points).ravel(), np.outer(score_chances, chances).ravel(), wide

    def share_above(self, threshold: float) -> float:
        """The chance that CV exceeds a threshold of 0 or more."""
        from scipy.special import ndtr

        multiples, chances, gain = self._terms
        if gain.is_certain:
            beyond = multiples * gain.mean > threshold * (1 + _ROUNDING)
        else:
            with np.errstate(over="ignore"):
                beyond = ndtr((gain.mean - threshold / np.maximum(multiples, 1e-300)) / gain.sd)
        return min(float(np.sum(chances * beyond)), 1.0)

    def percentile(self, percent: float) -> float:
        """The least value that CV stays at or below with a chance of `percent` in 100."""
        from scipy.optimize import brentq

        if not 0 < percent < 100:
            raise ValueError(f"A percentile lies between 0 and 100, not at {percent}.")
        share = 1 - percent / 100 + _ROUNDING
        multiples, _, gain = self._terms
        highest = float(multiples.max(initial=0)) * (gain.mean + _REACH_SD * gain.sd)
        if highest < 1e-200 or self.share_above(highest * math.exp(-80)) <= share:
            return 0.0
        if gain.is_certain:
            # Rounded, so that 24 · 0.1 · 10 does not pass a threshold of 24.
            values = (float(f"{value:.14g}") for value in multiples * gain.mean)
            return next(value for value in values if self.share_above(value) <= share)
        exponent = brentq(lambda power: self.share_above(highest * math.exp(power)) - share, -80, 0, xtol=1e-10)
        return highest * math.exp(exponent)
