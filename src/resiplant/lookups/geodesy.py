"""Distances on the WGS 84 ellipsoid. Points in space have no antimeridian and no poles to trip over."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]

EQUATORIAL_RADIUS_KM = 6378.137
MEAN_RADIUS_KM = 6371.0088
KM_PER_DEGREE = MEAN_RADIUS_KM * np.pi / 180
_ECCENTRICITY_SQUARED = 6.69437999014e-3
_PAIRS_AT_ONCE = 500_000


class MapError(Exception):
    """A map cannot be used. The message gives the cause and the cure."""

    def __init__(self, message: str, row: int | None = None, column: str | None = None) -> None:
        super().__init__(message)
        self.row, self.column = row, column


def to_space(latitude: Floats, longitude: Floats) -> Floats:
    """Earth-centred x, y and z in km, one row per point."""
    lat, lon = np.radians(latitude), np.radians(longitude)
    normal = EQUATORIAL_RADIUS_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    from_axis = normal * np.cos(lat)
    height = normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.stack([from_axis * np.cos(lon), from_axis * np.sin(lon), height], axis=-1)


def chord_km(geodesic_km: float) -> float:
    """The straight line under a short geodesic. It is right to 0.02 mm at 10 km, and 2 mm at 50 km."""
    return float(2 * MEAN_RADIUS_KM * np.sin(geodesic_km / (2 * MEAN_RADIUS_KM)))


def pairs_within(tree: Any, sites: Floats, reach_km: Floats) -> Iterator[tuple[Positions, Positions]]:
    """Each site with each point of a k-d tree in its reach, in order, in blocks of whole sites that fit in memory."""
    counts = tree.query_ball_point(sites, reach_km, return_length=True)
    block_of_site = (np.cumsum(counts) - counts) // _PAIRS_AT_ONCE
    for block in np.split(np.arange(len(sites)), np.flatnonzero(np.diff(block_of_site)) + 1):
        found = tree.query_ball_point(sites[block], reach_km[block], return_sorted=True)
        yield block.repeat(counts[block]), np.fromiter(chain.from_iterable(found), dtype=np.intp)
