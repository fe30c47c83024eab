"""The wind rose, and the weather of a batch of trials."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from resiplant.data.tables.sri import STABILITY_CLASSES
from resiplant.methods.consequences.air import ZERO_CELSIUS_K, Real
from resiplant.methods.consequences.gaussian import LEAST_WIND_M_S

DRAWS_PER_TRIAL = 3  # the row, the direction within its sector, the speed
_GUIDE_CELLS = 4096


class WeatherRow(NamedTuple):
    """A fixed speed is a Weibull distribution of infinite shape."""

    from_deg: float
    stability: int
    sector_deg: float
    scale_m_s: float
    shape_inverse: float
    air_k: float
    weight: float

    def turned_back(self, degrees: float) -> "WeatherRow":
        return self._replace(from_deg=round((self.from_deg - degrees) % 360, 9) % 360)


@dataclass(frozen=True)
class Weather:
    """One value for each trial. The air's temperature is a single number where all rows share it."""

    towards_east: np.ndarray  # the unit vector along which the wind blows
    towards_north: np.ndarray
    wind_m_s: np.ndarray
    stability: np.ndarray
    air_k: Real
    relative_humidity: float
    terrain: str


@dataclass(frozen=True)
class Climate:
    """A site's air. The same draws give the same weather, turned, when the whole rose is turned by a right angle."""

    rows: tuple[WeatherRow, ...]
    # The quarter turns that leave the rose as it is. No order of rows can tell them apart, so each trial tries all.
    like_turns: tuple[int, ...]
    relative_humidity: float
    terrain: str

    @cached_property
    def _columns(self) -> np.ndarray:
        return np.array(self.rows, dtype=float).T.copy()

    @cached_property
    def _picker(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows' upper bounds, and the row for each small span of draws (-1 where a bound lies within it)."""
        bounds = np.cumsum(self._columns[-1])
        bounds /= bounds[-1]
        at_edges = np.searchsorted(bounds[:-1], np.arange(_GUIDE_CELLS + 1) / _GUIDE_CELLS, side="right")
        return bounds, np.where(at_edges[:-1] == at_edges[1:], at_edges[:-1], -1)

    def weather(self, draws: np.ndarray) -> Weather:
        """The weather that uniform draws in [0, 1) stand for, one row of them to a trial."""
        from_deg, stability, sector_deg, scale_m_s, shape_inverse, air_k, _ = self._columns
        bounds, guide = self._picker
        row = guide.take((draws[:, 0] * _GUIDE_CELLS).astype(np.intp))
        unsure = np.flatnonzero(row < 0)
        row[unsure] = np.searchsorted(bounds, draws[unsure, 0], side="right")

        if sector_deg.any():
            bearing = np.radians(from_deg.take(row) + (draws[:, 1] - 0.5) * sector_deg.take(row))
            east, north = -np.sin(bearing), -np.cos(bearing)
        else:
            east, north = (-np.sin(np.radians(from_deg))).take(row), (-np.cos(np.radians(from_deg))).take(row)
        wind_m_s = scale_m_s.take(row)
        if shape_inverse.any():
            wind_m_s *= (-np.log(1 - draws[:, 2])) ** shape_inverse.take(row)
        return Weather(
            east,
            north,
            np.maximum(wind_m_s, LEAST_WIND_M_S),
            stability.astype(np.intp).take(row),
            air_k.take(row) if np.ptp(air_k) else float(air_k[0]),
            self.relative_humidity,
            self.terrain,
        )


def _weather_row(row: Mapping[str, Any]) -> WeatherRow:
    is_fixed = row["wind_speed_m_s"] is not None
    return WeatherRow(
        from_deg=row["wind_from_deg"],
        stability=STABILITY_CLASSES.index(row["stability"]),
        sector_deg=row["sector_deg"],
        scale_m_s=row["wind_speed_m_s"] if is_fixed else row["weibull_scale_m_s"],
        shape_inverse=0.0 if is_fixed else 1 / row["weibull_shape"],
        air_k=row["temperature_c"] + ZERO_CELSIUS_K,
        weight=row["weight"],
    )


def climate_of(weather_rows: Iterable[Mapping[str, Any]], relative_humidity: float, terrain: str) -> Climate:
    """The climate of the rows of `weather`."""
    return _climate(tuple(_weather_row(row) for row in weather_rows if row["weight"] > 0), relative_humidity, terrain)


@lru_cache(maxsize=16)
def _climate(rows: tuple[WeatherRow, ...], relative_humidity: float, terrain: str) -> Climate:
    # Order the rows from a north that the rose itself picks out, so that the order turns with it.
    views = [sorted((row.turned_back(90 * turn), row) for row in rows) for turn in range(4)]
    looks = [[seen for seen, _ in view] for view in views]
    first = looks.index(min(looks))
    like_turns = tuple(turn for turn in range(4) if looks[turn] == looks[0])
    return Climate(tuple(row for _, row in views[first]), like_turns, relative_humidity, terrain)
