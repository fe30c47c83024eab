"""A coarse map of the chance of harm. It is for drawing, and plays no part in the index."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from resiplant.methods.sri.event_tree import branches
from resiplant.methods.sri.footprints import footprints
from resiplant.methods.sri.ranges import Excursions
from resiplant.methods.sri.simulation import accident_chance
from resiplant.methods.sri.source import Source
from resiplant.methods.sri.weather import Climate

_MOST_CELLS = 32
_ROUND_SPACINGS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
# Steps of the plastic number's lattice, which spreads a few trials far more evenly than chance does.
_LATTICE_STEPS = (0.7548776662466927, 0.5698402909980532)


@dataclass(frozen=True)
class Grid:
    """Points on a square grid, from its south-west corner."""

    west_m: float
    south_m: float
    spacing_m: float
    columns: int
    rows: int

    def points_m(self) -> tuple[np.ndarray, np.ndarray]:
        column, row = np.divmod(np.arange(self.columns * self.rows), self.rows)
        return self.west_m + column * self.spacing_m, self.south_m + row * self.spacing_m

    def seen_from(self, east_m: float, north_m: float) -> "Grid":
        return replace(self, west_m=self.west_m - east_m, south_m=self.south_m - north_m)


def grid_around(positions_m: Sequence[tuple[float, float]], margin_m: float) -> Grid:
    """A grid with a round spacing that holds some points, and a margin round them."""
    low, high = np.min(positions_m, axis=0) - margin_m, np.max(positions_m, axis=0) + margin_m
    least_m = max(float(np.max(high - low)) / _MOST_CELLS, 0.01)
    decade = 10.0 ** math.floor(math.log10(least_m))
    spacing_m = next(step * decade for step in _ROUND_SPACINGS if step * decade >= least_m * (1 - 1e-9))
    first, last = np.floor(low / spacing_m), np.ceil(high / spacing_m)
    columns, rows = (last - first + 1).astype(int).tolist()
    return Grid(float(first[0] * spacing_m), float(first[1] * spacing_m), spacing_m, columns, rows)


@lru_cache(maxsize=1024)
def harm_shares(source: Source, climate: Climate, grid: Grid, stream: int, trials: int) -> np.ndarray:
    """For each point of a grid about the source, the share of trials in which it reaches an end point."""
    steps = np.arange(trials)[:, None] * np.array([1 / trials, *_LATTICE_STEPS])
    weather = climate.weather((steps + np.random.default_rng(stream).random(3)) % 1.0)
    found = footprints(source, weather, Excursions(trials))
    shapes = [shape for of_effect in found.values() for shape in of_effect]
    east_m, north_m = grid.points_m()
    shares = np.zeros(len(east_m))
    near = np.flatnonzero(np.hypot(east_m, north_m) <= max((shape.farthest_m for shape in shapes), default=-1.0))
    east_m, north_m = east_m[near, None], north_m[near, None]
    downwind_m = east_m * weather.towards_east + north_m * weather.towards_north
    aside_m = np.abs(north_m * weather.towards_east - east_m * weather.towards_north)
    covered = {effect: np.zeros(downwind_m.shape, dtype=bool) for effect in found}
    for effect, of_effect in found.items():
        for shape in of_effect:
            own = slice(None) if len(shape) == trials else shape.trials
            covered[effect][:, own] |= shape.covers(downwind_m[:, own], aside_m[:, own])
    shares[near] = accident_chance(branches(source), covered, axis=1) / trials
    return shares
