"""Britter and McQuaid's correlations for a gas denser than air, in the straight-line fits of CCPS (1999).

Range: a source on flat, open ground, with no momentum; α up to 1, to which it is clamped; concentrations down to the
last curve, past which they fall as 1/x². Stability class plays no part. The wind is that at 10 m.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from resiplant.methods.consequences.air import GRAVITY_M_S2, Real

STEADY_ABOVE = 2.5  # a leak is a plume where u t / x is at least this,
SUDDEN_BELOW = 0.6  # and a puff where it is at most this
PUFF_SPEED_SHARE = 0.4
_LN_10 = np.log(10)


class _Curves:
    """For each concentration, pieces of β = log₁₀(x/D) as (upper limit of α, slope, intercept)."""

    def __init__(self, curves: dict[float, list[tuple[float, float, float]]]) -> None:
        self.levels = np.array(list(curves))
        padded = np.array([pieces + pieces[-1:] * (4 - len(pieces)) for pieces in curves.values()])
        self._limits = padded[:, :3, 0].T
        self._slopes, self._intercepts = padded[:, :, 1].ravel(), padded[:, :, 2].ravel()

    def beta(self, curve: Real, alpha: Real) -> Real:
        first, second, third = self._limits.take(curve, axis=1)
        piece = 4 * curve + (alpha > first) + (alpha > second) + (alpha > third)
        return self._slopes.take(piece) * alpha + self._intercepts.take(piece)

    def beta_at(self, level: Real, alpha: Real) -> Real:
        """Where the concentration falls to `level`. A level above the first curve gives that curve."""
        last = len(self.levels) - 1
        position = np.interp(-level, -self.levels, np.arange(last + 1))
        curve = np.minimum(position.astype(np.intp), last - 1)
        nearer = self.beta(curve, alpha)
        beyond = 0.5 * np.log10(np.maximum(self.levels[last] / level, 1.0))
        return nearer + (position - curve) * (self.beta(curve + 1, alpha) - nearer) + beyond

    def level_at(self, beta: Real, alpha: Real) -> Real:
        """The inverse of `beta_at`."""
        betas = [self.beta(curve, alpha) for curve in range(len(self.levels))]
        level = self.levels[0]
        for drop, nearer, farther in zip(np.diff(self.levels), betas, betas[1:], strict=False):
            level = level + drop * np.clip((beta - nearer) / (farther - nearer), 0.0, 1.0)
        return level * 10 ** (-2 * np.maximum(beta - betas[-1], 0.0))


@dataclass(frozen=True)
class _DenseSource:
    wind_m_s: Real
    density_kg_m3: Real
    air_density_kg_m3: Real
    temperature_ratio: Real  # the gas's temperature over the air's, in kelvin

    curves: ClassVar[_Curves]

    @cached_property
    def reduced_gravity_m_s2(self) -> Real:
        """g (ρ − ρa) / ρa, or a trace for a gas that is no denser than air."""
        return np.maximum(GRAVITY_M_S2 * (self.density_kg_m3 / self.air_density_kg_m3 - 1), 1e-30)

    def is_extrapolated(self, mole_fraction: Real) -> Real:
        """Whether a concentration lies past the last curve."""
        return self._level(mole_fraction) < self.curves.levels[-1]

    def _level(self, mole_fraction: Real) -> Real:
        """The curves are for a gas at the air's temperature. A cold gas is diluted less than they say."""
        return mole_fraction / (mole_fraction + (1 - mole_fraction) / self.temperature_ratio)

    def _mole_fraction(self, level: Real) -> Real:
        return level / (level + (1 - level) * self.temperature_ratio)


@dataclass(frozen=True)
class DensePlume(_DenseSource):
    """A steady release of dense gas."""

    rate_kg_s: Real

    curves = _Curves(
        {
            0.1: [(-0.55, 0, 1.75), (-0.14, 0.24, 1.88), (1, -0.50, 1.78)],
            0.05: [(-0.68, 0, 1.92), (-0.29, 0.36, 2.16), (-0.18, 0, 2.06), (1, -0.56, 1.96)],
            0.02: [(-0.69, 0, 2.08), (-0.31, 0.45, 2.39), (-0.16, 0, 2.25), (1, -0.54, 2.16)],
            0.01: [(-0.70, 0, 2.25), (-0.29, 0.49, 2.59), (-0.20, 0, 2.45), (1, -0.52, 2.35)],
            0.005: [(-0.67, 0, 2.40), (-0.28, 0.59, 2.80), (-0.15, 0, 2.63), (1, -0.48, 2.56)],
            0.002: [(-0.69, 0, 2.60), (-0.25, 0.39, 2.87), (-0.13, 0, 2.77), (1, -0.50, 2.71)],
        }
    )
    # The near field is 306 / (306 + (x/D)²), out to x/D = 30.
    _NEAR = 306.0
    _NEAR_END_BETA = np.log10(30)
    _NEAR_END_LEVEL = 306 / (306 + 30**2)

    @cached_property
    def scale_m(self) -> Real:
        """D = √(q / u)."""
        return np.sqrt(self.rate_kg_s / self.density_kg_m3 / self.wind_m_s)

    @cached_property
    def _buoyancy(self) -> Real:
        return self.reduced_gravity_m_s2 * self.scale_m / self.wind_m_s**2

    @cached_property
    def alpha(self) -> Real:
        """0.2 log₁₀(g² q / u⁵), before it is clamped."""
        return 0.4 * np.log10(self._buoyancy)

    @property
    def is_dense(self) -> Real:
        """The density criterion: (g q / (u³ D))^(1/3) ≥ 0.15."""
        return self._buoyancy >= 0.15**3

    @cached_property
    def buoyancy_length_m(self) -> Real:
        """lb = g q / u³."""
        return self._buoyancy * self.scale_m

    @cached_property
    def upwind_m(self) -> Real:
        """How far the gas slumps against the wind."""
        return self.scale_m / 2 + 2 * self.buoyancy_length_m

    def half_width_m(self, downwind_m: Real) -> Real:
        """D + 8 lb + 2.5 (lb x²)^(1/3)."""
        return dense_plume_half_width_m(downwind_m, self.scale_m, self.buoyancy_length_m)

    def distance_m(self, mole_fraction: Real) -> Real:
        """The farthest point on the axis that is at or above a concentration."""
        level, top = self._level(mole_fraction), self.curves.levels[0]
        beta = self.curves.beta_at(level, np.minimum(self.alpha, 1.0))
        if np.any(level > top):
            near = 0.5 * np.log10(np.maximum(self._NEAR * (1 / level - 1), 1e-30))
            bridge = beta + (self._NEAR_END_BETA - beta) * (level - top) / (self._NEAR_END_LEVEL - top)
            beta = np.minimum(beta, np.where(level > self._NEAR_END_LEVEL, near, np.where(level > top, bridge, beta)))
        return self.scale_m * np.exp(_LN_10 * beta)

    def mole_fraction(self, downwind_m: Real) -> Real:
        """The concentration on the axis."""
        scaled = np.maximum(downwind_m / self.scale_m, 1e-30)
        alpha, beta = np.minimum(self.alpha, 1.0), np.log10(scaled)
        first = self.curves.beta(0, alpha)
        share = (beta - self._NEAR_END_BETA) / np.maximum(first - self._NEAR_END_BETA, 1e-30)
        bridge = self._NEAR_END_LEVEL + share * (self.curves.levels[0] - self._NEAR_END_LEVEL)
        near = np.where(beta > self._NEAR_END_BETA, bridge, self._NEAR / (self._NEAR + scaled**2))
        return self._mole_fraction(np.where(beta < first, near, self.curves.level_at(beta, alpha)))

    def mass_within_kg(self, downwind_m: Real) -> Real:
        """The gas between the upwind edge and a distance."""
        return self.rate_kg_s * (downwind_m + self.upwind_m) / self.wind_m_s


def dense_plume_half_width_m(downwind_m: Real, scale_m: Real, buoyancy_length_m: Real) -> Real:
    """Half the width of a dense plume, which upwind is that at the source."""
    return scale_m + 8 * buoyancy_length_m + 2.5 * np.cbrt(buoyancy_length_m * np.maximum(downwind_m, 0.0) ** 2)


@dataclass(frozen=True)
class DensePuff(_DenseSource):
    """A sudden release of dense gas: a disc that drifts at 0.4 u, and whose area grows steadily."""

    mass_kg: Real

    curves = _Curves(
        {
            0.1: [(-0.44, 0, 0.70), (0.43, 0.26, 0.81), (1, 0, 0.93)],
            0.05: [(-0.56, 0, 0.85), (0.31, 0.26, 1.00), (1, -0.12, 1.12)],
            0.02: [(-0.66, 0, 0.95), (0.32, 0.36, 1.19), (1, -0.26, 1.38)],
            0.01: [(-0.71, 0, 1.15), (0.37, 0.34, 1.39), (1, -0.38, 1.66)],
            0.005: [(-0.52, 0, 1.48), (0.24, 0.26, 1.62), (1, -0.30, 1.75)],
            0.002: [(0.27, 0, 1.83), (1, -0.32, 1.92)],
            0.001: [(-0.10, 0, 2.075), (1, -0.27, 2.05)],
        }
    )
    _NEAR = 3.24

    @cached_property
    def scale_m(self) -> Real:
        """D = V^(1/3)."""
        return np.cbrt(self.mass_kg / self.density_kg_m3)

    @cached_property
    def alpha(self) -> Real:
        """0.5 log₁₀(g D / u²), before it is clamped."""
        return 0.5 * np.log10(self.reduced_gravity_m_s2 * self.scale_m / self.wind_m_s**2)

    @property
    def is_dense(self) -> Real:
        """The density criterion: √(g D) / u ≥ 0.2."""
        return self.alpha >= np.log10(0.2)

    @cached_property
    def first_radius_m(self) -> Real:
        """The radius of a sphere of the gas."""
        return np.cbrt(3 / (4 * np.pi)) * self.scale_m

    @cached_property
    def growth_m(self) -> Real:
        """What the radius squared gains for each metre that the centre drifts: 1.2 √(g V) / (0.4 u)."""
        return 1.2 * np.sqrt(self.reduced_gravity_m_s2 * self.scale_m**3) / (PUFF_SPEED_SHARE * self.wind_m_s)

    def front_m(self, time_s: Real) -> Real:
        """Where the downwind edge is."""
        drift_m = PUFF_SPEED_SHARE * self.wind_m_s * time_s
        return drift_m + np.sqrt(self.first_radius_m**2 + self.growth_m * drift_m)

    def drift_m(self, front_m: Real) -> Real:
        """Where the centre is when the downwind edge gets to a distance."""
        radius = np.sqrt(self.growth_m**2 / 4 + self.growth_m * front_m + self.first_radius_m**2) - self.growth_m / 2
        return np.maximum(front_m - radius, 0.0)

    def passage_s(self, downwind_m: Real) -> Real:
        """How long the disc covers a point on the axis."""
        chord_m = 2 * np.sqrt(self.growth_m**2 / 4 + self.growth_m * downwind_m + self.first_radius_m**2)
        return chord_m / (PUFF_SPEED_SHARE * self.wind_m_s)

    def distance_m(self, mole_fraction: Real) -> Real:
        """The farthest point that the front brings to a concentration."""
        level = self._level(mole_fraction)
        scaled = np.exp(_LN_10 * self.curves.beta_at(level, np.minimum(self.alpha, 1.0)))
        near = np.where(level > self.curves.levels[0], np.sqrt(self._NEAR * np.maximum(1 / level - 1, 0.0)), np.inf)
        return self.scale_m * np.minimum(scaled, near)

    def mole_fraction(self, downwind_m: Real) -> Real:
        """The concentration when the front gets to a distance."""
        scaled = np.maximum(downwind_m / self.scale_m, 1e-30)
        alpha, beta = np.minimum(self.alpha, 1.0), np.log10(scaled)
        near = np.maximum(self._NEAR / (self._NEAR + scaled**2), self.curves.levels[0])
        level = np.where(beta < self.curves.beta(0, alpha), near, self.curves.level_at(beta, alpha))
        return self._mole_fraction(level)
