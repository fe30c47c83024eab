"""The protected areas near each site. Edges are straight in longitude and latitude, as GeoJSON has them."""

from dataclasses import dataclass

import numpy as np

from resiplant.lookups.geodesy import Floats, MapError, Positions, chord_km, pairs_within, to_space
from resiplant.lookups.geojson import Areas

MOST_SEGMENTS = 20_000_000
# A straight line in space strays under half a metre from an edge this short.
_LONGEST_SEGMENT_DEGREES = 0.02


@dataclass(frozen=True)
class Nearby:
    """For each site, places in `Areas.names`; -1 where there is no such area."""

    nearest: Positions
    distance_km: Floats  # to the edge of the nearest, or 0 inside it
    deciding: Positions  # of those within the radius, one that has no rating, else the highest rated


def find_areas(areas: Areas, latitude: Floats, longitude: Floats, radius_km: float) -> Nearby:
    """The nearest area to each site by WGS 84 geodesic, and the one that decides its rating."""
    count = len(latitude)
    if not areas.names:
        return Nearby(np.full(count, -1), np.full(count, np.nan), np.full(count, -1))
    # Ties go by rating and name, never by the order of the file.
    by_standing = np.lexsort((np.array(areas.names), -np.nan_to_num(areas.ratings, nan=np.inf)))
    standing = np.argsort(by_standing)
    nobody = len(standing)

    nearest, distance_km, deciding = _by_edges(areas, standing, latitude, longitude, radius_km)
    site, area = _containing(areas, latitude, longitude)
    around = np.full(count, nobody)
    np.minimum.at(around, site, standing[area])
    inside, area_of = around < nobody, np.append(by_standing, -1)
    return Nearby(
        nearest=area_of[np.where(inside, around, nearest)],
        distance_km=np.where(inside, 0.0, distance_km),
        deciding=area_of[np.minimum(deciding, around)],
    )


def _containing(areas: Areas, latitude: Floats, longitude: Floats) -> tuple[Positions, Positions]:
    """Each site with each area that it lies in."""
    import shapely

    polygons = np.array([shapely.Polygon(rings[0], rings[1:]) for _, rings in areas.polygons], dtype=object)
    # A polygon across the antimeridian reaches past ±180°.
    points = shapely.points(np.concatenate([longitude - 360, longitude, longitude + 360]), np.tile(latitude, 3))
    polygon, point = shapely.STRtree(points).query(polygons, predicate="intersects")
    return point % len(latitude), np.array([area for area, _ in areas.polygons], dtype=np.intp)[polygon]


def _segments(areas: Areas) -> tuple[Floats, Floats, Positions]:
    """Every edge, cut short: the start and end of each piece in longitude and latitude, and its area."""
    start = np.concatenate([line[:-1] for _, line in areas.outlines])
    step = np.concatenate([line[1:] for _, line in areas.outlines]) - start
    area = np.repeat([area for area, _ in areas.outlines], [len(line) - 1 for _, line in areas.outlines])
    pieces = np.ceil(np.hypot(*step.T) / _LONGEST_SEGMENT_DEGREES).clip(min=1).astype(np.intp)
    if pieces.sum() > MOST_SEGMENTS:
        raise MapError(f"The outlines make over {MOST_SEGMENTS:,} segments. Keep only the areas of your region.")
    edge = np.repeat(np.arange(len(pieces)), pieces)
    along = np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]
    step = (step / pieces[:, None])[edge]
    start = start[edge] + along[:, None] * step
    return start, start + step, area[edge]


def _by_edges(
    areas: Areas, standing: Positions, latitude: Floats, longitude: Floats, radius_km: float
) -> tuple[Positions, Floats, Positions]:
    """The standing of the area with the nearest edge, the distance to it, and the first standing within the radius."""
    from pyproj import Geod
    from scipy.spatial import KDTree

    start, end, area = _segments(areas)
    origin = to_space(start[:, 1], start[:, 0])
    direction = to_space(end[:, 1], end[:, 0]) - origin
    length_squared = np.square(direction).sum(axis=1)
    tree = KDTree(origin + direction / 2, balanced_tree=False)
    sites, radius = to_space(latitude, longitude), chord_km(radius_km)
    # No segment can be nearer than its midpoint by more than half its length.
    reach_km = np.maximum(tree.query(sites)[0], radius) + np.sqrt(length_squared.max()) / 2 + 1e-6

    nearest, foot = np.zeros(len(sites), dtype=np.intp), np.zeros((len(sites), 2))
    deciding = np.full(len(sites), len(standing))
    for site, segment in pairs_within(tree, sites, reach_km):
        offset, heading, rank = sites[site] - origin[segment], direction[segment], standing[area[segment]]
        along = ((offset * heading).sum(axis=1) / length_squared[segment].clip(min=1e-30)).clip(0, 1)[:, None]
        gap_km = np.linalg.norm(offset - along * heading, axis=1)
        np.minimum.at(deciding, site[gap_km <= radius], rank[gap_km <= radius])
        order = np.lexsort((rank, gap_km, site))
        best = order[np.diff(site[order], prepend=-1) != 0]
        nearest[site[best]] = rank[best]
        foot[site[best]] = start[segment[best]] + along[best] * (end[segment[best]] - start[segment[best]])
    _, _, distance_m = Geod(ellps="WGS84").inv(
        longitude.tolist(), latitude.tolist(), foot[:, 0].tolist(), foot[:, 1].clip(-90, 90).tolist()
    )
    return nearest, np.array(distance_m) / 1000, deciding
