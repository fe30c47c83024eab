"""People near a site: what is counted, and the count from a map of points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from resiplant.lookups.geodesy import KM_PER_DEGREE, Floats, chord_km, pairs_within, to_space

# A map does not say where it ends. This far past its data, "nobody lives here" becomes "it does not say".
MARGIN_KM = 25.0
# Among a map's points, a gap may be this wide: a census has few points in a desert.
WIDEST_GAP_KM = 100.0

OFF_MAP = "the site is off the map"


@dataclass(frozen=True)
class Headcount:
    """People near each site, NaN where the map does not say."""

    people: Floats
    remark: NDArray[np.object_]  # why it is unknown, or what it rests on; or None
    doubtful: NDArray[np.bool_]  # whether the remark deserves a warning


@dataclass(frozen=True)
class Points:
    """A population map of points."""

    latitude: Floats
    longitude: Floats
    people: Floats


def count_points(points: Points, latitude: Floats, longitude: Floats, radius_km: float) -> Headcount:
    """Sum the points within a geodesic radius of each site."""
    from scipy.spatial import KDTree

    order = np.lexsort((points.people, points.longitude, points.latitude))  # so that row order cannot move a sum
    tree = KDTree(to_space(points.latitude[order], points.longitude[order]), balanced_tree=False)
    at_point, sites, reach_km = points.people[order], to_space(latitude, longitude), chord_km(radius_km)
    people = np.zeros(len(sites))
    for site, point in pairs_within(tree, sites, np.full(len(sites), reach_km)):
        people += np.bincount(site, at_point[point], minlength=len(sites))

    nearest_km, _ = tree.query(sites, distance_upper_bound=max(WIDEST_GAP_KM, 2 * reach_km))
    empty = nearest_km > reach_km
    off_map = empty & ((nearest_km > WIDEST_GAP_KM) | (_km_outside_box(points, latitude, longitude) > MARGIN_KM))
    remark = np.full(len(sites), None, dtype=object)
    remark[np.isnan(people)] = "the population of a point nearby is blank"
    remark[empty] = "no point is that near, though people may be"
    remark[off_map] = OFF_MAP
    people[off_map] = np.nan
    return Headcount(people, remark, np.isnan(people))


def _km_outside_box(points: Points, latitude: Floats, longitude: Floats) -> Floats:
    """Roughly how far each site is from the smallest box around the points, which may cross the antimeridian."""
    north_south = np.maximum(points.latitude.min() - latitude, latitude - points.latitude.max()).clip(min=0)
    meridians = np.unique(points.longitude % 360)
    gaps = np.diff(meridians, append=meridians[0] + 360)
    into_gap = (longitude - meridians[gaps.argmax()]) % 360
    east_west = np.minimum(into_gap, gaps.max() - into_gap).clip(min=0) * np.cos(np.radians(latitude))
    return np.hypot(north_south, east_west) * KM_PER_DEGREE
