"""Footprints on the ground, and whether they touch a rectangle.

A shape lies along the wind, from `start_m` to `end_m` downwind of the release, and is the same on both sides.
No part of it is farther from the release than `end_m`.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from resiplant.methods.consequences import gaussian
from resiplant.methods.consequences.air import Real
from resiplant.methods.consequences.britter_mcquaid import dense_plume_half_width_m
from resiplant.methods.sri.batch import Batch

_TOUCHING_M = 1e-7  # room for rounding, so that a line or a point can be touched at all
_STEPS = np.linspace(0.0, 1.0, 5)[:, None]
_HALVINGS = 32


class Rectangle(NamedTuple):
    """A receptor, from the release."""

    east_m: float
    north_m: float
    half_width_m: float
    half_depth_m: float

    def turned(self, quarters: int) -> "Rectangle":
        """The rectangle turned clockwise about the release."""
        east, north, half_width, half_depth = self
        return Rectangle(north, -east, half_depth, half_width).turned(quarters - 1) if quarters else self

    @property
    def gap_m(self) -> float:
        """The distance from the release to its nearest part."""
        east_gap, north_gap = abs(self.east_m) - self.half_width_m, abs(self.north_m) - self.half_depth_m
        return math.hypot(max(east_gap, 0.0), max(north_gap, 0.0))

    def gap_squared_m2(self, east_m: Real, north_m: Real) -> Real:
        """The square of the distance from a point to its nearest part."""
        east_gap = np.maximum(np.abs(self.east_m - east_m) - self.half_width_m, 0.0)
        north_gap = np.maximum(np.abs(self.north_m - north_m) - self.half_depth_m, 0.0)
        return east_gap * east_gap + north_gap * north_gap


@dataclass(frozen=True)
class Shape(Batch):
    """One footprint for each of some trials."""

    start_m: Real
    end_m: Real

    def half_width_m(self, downwind_m: Real) -> Real:
        raise NotImplementedError

    @cached_property
    def widest_m(self) -> Real:
        """No half-width is greater."""
        raise NotImplementedError

    def _within_reach_m(self, half_width_m: Real, downwind_m: Real) -> Real:
        """A half-width, trimmed so that gas gets no farther sideways than it does downwind."""
        return np.minimum(half_width_m, np.sqrt(np.maximum(self.end_m**2 - downwind_m**2, 0.0)))

    def convex_spans(self) -> list[tuple[Real, Real]]:
        """Stretches of the axis along which the shape is convex."""
        return [(self.start_m, self.end_m)]

    @cached_property
    def farthest_m(self) -> float:
        """How far it reaches in any of its trials."""
        return float(np.max(self.end_m))

    def touching(self, place: Rectangle, towards_east: np.ndarray, towards_north: np.ndarray) -> np.ndarray:
        """The trials in which it touches a place, given the wind of the whole batch."""
        gap_m = place.gap_m - _TOUCHING_M
        if gap_m > self.farthest_m:
            return self.trials[:0]
        near = self.where(self.end_m >= gap_m)
        if len(near) < len(towards_east):
            towards_east, towards_north = towards_east.take(near.trials), towards_north.take(near.trials)
        return near.trials[near._touches(place, towards_east, towards_north)]

    def _touches(self, place: Rectangle, east: np.ndarray, north: np.ndarray) -> np.ndarray:
        abs_east, abs_north = np.abs(east), np.abs(north)
        along = place.east_m * east + place.north_m * north
        half_length = place.half_width_m * abs_east + place.half_depth_m * abs_north + _TOUCHING_M
        aside = np.abs(place.north_m * east - place.east_m * north)
        beside = aside - place.half_width_m * abs_north - place.half_depth_m * abs_east
        abreast = beside <= self.widest_m + _TOUCHING_M
        touches = np.zeros(len(self), dtype=bool)
        for start_m, end_m in self.convex_spans():
            low, high = np.maximum(along - half_length, start_m), np.minimum(along + half_length, end_m)
            open_ = np.flatnonzero(abreast & (low <= high) & ~touches)
            if len(open_):
                touches[open_] = _overlaps(self.take(open_), place, east[open_], north[open_], low[open_], high[open_])
        return touches

    def covers(self, downwind_m: np.ndarray, aside_m: np.ndarray) -> np.ndarray:
        """Whether it covers points, given as one column for each of its trials."""
        covered = (downwind_m >= self.start_m) & (downwind_m <= self.end_m) & (aside_m <= self.widest_m)
        boxed = np.flatnonzero(covered)
        half_width_m = self.take(boxed % len(self)).half_width_m(downwind_m.take(boxed))
        covered.put(boxed, aside_m.take(boxed) <= half_width_m)
        return covered


def _overlap_m(shape: Shape, place: Rectangle, east: np.ndarray, north: np.ndarray, x: np.ndarray) -> np.ndarray:
    """By how much the crosswind slice at `x` downwind overlaps a rectangle. Below 0, it misses."""
    half_width = shape.half_width_m(x)
    return np.minimum(
        half_width * np.abs(north) - np.abs(x * east - place.east_m) + (place.half_width_m + _TOUCHING_M),
        half_width * np.abs(east) - np.abs(x * north - place.north_m) + (place.half_depth_m + _TOUCHING_M),
    )


def _overlaps(
    shape: Shape, place: Rectangle, east: np.ndarray, north: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """Whether a convex shape meets a rectangle, somewhere from `low` to `high` downwind.

    The overlap is concave in the distance, so halving the stretch closes in on its peak.
    """
    found = _overlap_m(shape, place, east, north, (low + high) / 2) >= 0  # settles most trials
    left = unsure = np.flatnonzero(~found)
    low, high = low[unsure], high[unsure]
    for _ in range(_HALVINGS):
        if not len(unsure):
            break
        shape, east, north = shape.take(unsure), east[unsure], north[unsure]
        x = low + (high - low) * _STEPS
        overlap = _overlap_m(shape, place, east, north, x)
        best = overlap.max(axis=0)
        found[left[best >= 0]] = True
        unsure = np.flatnonzero((best < 0) & (_ceiling(overlap) >= 0))
        peak = overlap[:, unsure].argmax(axis=0)
        low, high = x[np.maximum(peak - 1, 0), unsure], x[np.minimum(peak + 1, len(x) - 1), unsure]
        left = left[unsure]
    return found


def _ceiling(samples: np.ndarray) -> np.ndarray:
    """The most that a concave function can be between five even samples: it stays under each chord's extension."""
    onwards, backwards = 2 * samples[1:4] - samples[:3], 2 * samples[1:4] - samples[2:]
    inner = np.minimum(np.maximum(onwards[:2], samples[1:3]), np.maximum(backwards[1:], samples[2:4]))
    return np.maximum(inner.max(axis=0), np.maximum(backwards[0], onwards[2]))


@dataclass(frozen=True)
class Disc(Shape):
    """A fire on the release, or a blast on the middle of a cloud."""

    @classmethod
    def around(cls, trials: np.ndarray, radius_m: Real, centre_m: Real = 0.0) -> "Disc":
        return cls(trials, centre_m - radius_m, centre_m + radius_m)

    @cached_property
    def widest_m(self) -> Real:
        return (self.end_m - self.start_m) / 2

    def _touches(self, place: Rectangle, east: np.ndarray, north: np.ndarray) -> np.ndarray:
        centre_m = self.start_m + self.widest_m
        return place.gap_squared_m2(centre_m * east, centre_m * north) <= (self.widest_m + _TOUCHING_M) ** 2

    def half_width_m(self, downwind_m: Real) -> Real:
        return np.sqrt(np.maximum((self.end_m - downwind_m) * (downwind_m - self.start_m), 0.0))


@dataclass(frozen=True)
class DensePlumeShape(Shape):
    """A dense plume. In light wind the correlation alone would make it far wider than it is long."""

    scale_m: Real
    buoyancy_length_m: Real

    @cached_property
    def widest_m(self) -> Real:
        return dense_plume_half_width_m(self.end_m, self.scale_m, self.buoyancy_length_m)

    def half_width_m(self, downwind_m: Real) -> Real:
        half_width_m = dense_plume_half_width_m(downwind_m, self.scale_m, self.buoyancy_length_m)
        return self._within_reach_m(half_width_m, downwind_m)

    def convex_spans(self) -> list[tuple[Real, Real]]:
        return [(0.0, self.end_m), (self.start_m, 0.0)]


@dataclass(frozen=True)
class DensePuffShape(Shape):
    """All the ground that a growing disc covers while its centre drifts `drift_m`."""

    first_radius_m: Real
    growth_m: Real
    drift_m: Real

    @classmethod
    def swept(cls, trials: np.ndarray, first_radius_m: Real, growth_m: Real, drift_m: Real) -> "DensePuffShape":
        # The upwind edge retreats once the radius grows more slowly than the centre drifts.
        turning_m = np.clip(growth_m / 4 - first_radius_m**2 / growth_m, 0.0, drift_m)
        start_m = turning_m - np.sqrt(first_radius_m**2 + growth_m * turning_m)
        end_m = drift_m + np.sqrt(first_radius_m**2 + growth_m * drift_m)
        return cls(trials, start_m, end_m, first_radius_m, growth_m, drift_m)

    @cached_property
    def widest_m(self) -> Real:
        return self.end_m - self.drift_m

    def half_width_m(self, downwind_m: Real) -> Real:
        centre_m = np.minimum(np.maximum(downwind_m + self.growth_m / 2, 0.0), self.drift_m)
        squared = self.first_radius_m**2 + self.growth_m * centre_m - (downwind_m - centre_m) ** 2
        return np.sqrt(np.maximum(squared, 0.0))


@dataclass(frozen=True)
class PassivePlumeShape(Shape):
    """A Gaussian isopleth that closes at `distance_m`. A short release cuts it off sooner."""

    distance_m: Real
    stability: np.ndarray
    terrain: str

    @cached_property
    def widest_m(self) -> Real:
        # In every class the isopleth is narrower than 1.25 times the spread at its tip.
        return 1.25 * gaussian.plume_sigmas_m(self.distance_m, self.stability, self.terrain)[0]

    def half_width_m(self, downwind_m: Real) -> Real:
        half_width_m = gaussian.plume_half_width_m(downwind_m, self.distance_m, self.stability, self.terrain)
        return self._within_reach_m(half_width_m, downwind_m)


@dataclass(frozen=True)
class PassivePuffShape(Shape):
    """The track of a Gaussian puff."""

    stability: np.ndarray
    dose_power: float

    @cached_property
    def widest_m(self) -> Real:
        return 1.25 * gaussian.puff_sigmas_m(self.end_m, self.stability)[0]

    def half_width_m(self, downwind_m: Real) -> Real:
        return gaussian.puff_half_width_m(downwind_m, self.end_m, self.stability, self.dose_power)
