"""Reading protected areas from GeoJSON."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from resiplant.lookups.geodesy import Floats, MapError
from resiplant.study.limits import UnreadableError
from resiplant.study.text import decode_text

LARGEST_FILE_BYTES = 2**30
DEEPEST_COLLECTION = 16
_NAME_PROPERTIES = ("name", "natname", "intname", "site_name", "sitename", "orig_name")
_LONGITUDE_AND_LATITUDE = ("CRS84", "4326", "4258", "4269", "4283")  # WGS 84, and datums within metres of it
_EXPORT_AGAIN = "Export it again as GeoJSON, in WGS 84 longitude and latitude."


@dataclass
class Areas:
    """Named areas. Each outline or polygon is given with the place of its area in `names`."""

    names: list[str] = field(default_factory=list)
    ratings: list[float] = field(default_factory=list)  # NaN where there is none
    outlines: list[tuple[int, Floats]] = field(default_factory=list)  # rows of longitude and latitude
    polygons: list[tuple[int, list[Floats]]] = field(default_factory=list)  # the outer ring, then the holes
    warnings: list[str] = field(default_factory=list)


def read_areas(path: Path) -> Areas:
    """Every feature of a GeoJSON file."""
    areas, without_shape, badly_rated = Areas(), [], []
    for number, feature in enumerate(_features(_load(path, areas.warnings)), start=1):
        if not isinstance(feature, dict) or not isinstance(feature.get("properties") or {}, dict):
            raise MapError(f"Feature {number} is not a GeoJSON feature. {_EXPORT_AGAIN}")
        properties = {key.strip().lower(): value for key, value in (feature.get("properties") or {}).items()}
        given_name = next((properties[key] for key in _NAME_PROPERTIES if properties.get(key)), f"feature {number}")
        # JSON allows half of a surrogate pair, which Parquet does not.
        name = " ".join(str(given_name).encode(errors="replace").decode().split())
        try:
            shapes = list(_shapes(feature.get("geometry"), depth=0))
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise MapError(f"Feature {number}, {name}, has a shape that cannot be read. {_EXPORT_AGAIN}") from error
        if not shapes:
            without_shape.append(name)
            continue
        rating = _rating(properties.get("kba_rating"))
        if math.isnan(rating) and properties.get("kba_rating") not in (None, ""):
            badly_rated.append(name)
        for lines, is_polygon in shapes:
            areas.outlines.extend((len(areas.names), line) for line in lines)
            if is_polygon:
                areas.polygons.append((len(areas.names), lines))
        areas.names.append(name)
        areas.ratings.append(rating)

    for names, fault in (
        (without_shape, "has no shape, and is passed over. Give it its outline"),
        (badly_rated, "has a kba_rating that is not a number from 1 to 7, so it counts as unrated. Correct it"),
    ):
        if names:
            areas.warnings.append(f"{names[0]}{f' (and {len(names) - 1} more)' if names[1:] else ''} {fault}.")
    if not areas.names:
        areas.warnings.append("The map holds no areas, so each site gets the lowest rating. Check the export.")
    return areas


def _load(path: Path, warnings: list[str]) -> Any:
    if path.stat().st_size > LARGEST_FILE_BYTES:
        raise MapError(f"The file is over {LARGEST_FILE_BYTES // 2**30} GB. Keep only the areas of your region.")
    try:
        decoded = decode_text(path.read_bytes())
    except UnreadableError as error:
        raise MapError(f"This is not text that can be read. {_EXPORT_AGAIN}") from error
    if decoded.is_assumed:
        warnings.append(f"The file is not UTF-8, and was read as {decoded.encoding}. Check the areas' names.")
    try:
        return json.loads(decoded.text)
    except json.JSONDecodeError as error:
        raise MapError(f"This is not JSON: {error.msg}, on line {error.lineno}. {_EXPORT_AGAIN}") from error
    except (ValueError, RecursionError) as error:
        raise MapError(f"This JSON is nested too deeply, or has too long a number. {_EXPORT_AGAIN}") from error


def _features(document: Any) -> list[Any]:
    if not isinstance(document, dict):
        raise MapError(f"This JSON is not GeoJSON. {_EXPORT_AGAIN}")
    if document.get("crs") and not any(code in str(document["crs"]) for code in _LONGITUDE_AND_LATITUDE):
        raise MapError(f"The map is in another coordinate system. {_EXPORT_AGAIN}")
    if document.get("type") == "Feature":
        return [document]
    if isinstance(document.get("features"), list):
        return document["features"]
    if "coordinates" in document or "geometries" in document:
        return [{"geometry": document}]
    raise MapError(f"This JSON has no list of features. {_EXPORT_AGAIN}")


def _rating(value: Any) -> float:
    try:
        rating = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return rating if 1 <= rating <= 7 else math.nan


def _shapes(geometry: Any, depth: int) -> Iterator[tuple[list[Floats], bool]]:
    """The lines of each simple shape, and whether they are the rings of a polygon."""
    if geometry is None:
        return
    kind = geometry["type"]
    if kind == "GeometryCollection" and depth < DEEPEST_COLLECTION:
        for part in geometry["geometries"]:
            yield from _shapes(part, depth + 1)
        return
    if kind not in ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon"):
        raise ValueError(kind)
    for part in filter(None, geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]):
        if kind.endswith("Polygon"):
            outer, *holes = (_ring(ring) for ring in part)
            middle = outer[:, 0].mean()
            yield [outer, *(_beside(hole, outer, middle) for hole in holes)], True
        else:
            yield [_line([part, part] if kind.endswith("Point") else part)], False


def _line(positions: Any) -> Floats:
    """Longitudes and latitudes. An edge of over 180° goes the short way, across the antimeridian."""
    line = np.array([position[:2] for position in positions], dtype=np.float64)
    if line.ndim != 2 or line.shape[1] != 2 or len(line) < 2:
        raise ValueError("too few positions")
    if not (np.abs(line) <= (360, 90.000001)).all():
        raise MapError(f"Some positions are not a longitude and then a latitude, in degrees. {_EXPORT_AGAIN}")
    steps = np.diff(line[:, 0])
    crossings = np.where((np.abs(steps) > 180) & (np.abs(steps) < 360), -np.sign(steps), 0)
    # An edge from -180 to 180 is left alone: that is how a band or a polar cap is drawn.
    line[1:, 0] += 360 * np.cumsum(crossings)
    return line.clip((-np.inf, -90), (np.inf, 90))


def _ring(positions: Any) -> Floats:
    ring = _line([*positions, positions[0]] if positions else [])
    if len(ring) < 4:
        raise ValueError("too few positions")
    if abs(ring[-1, 0] - ring[0, 0]) > 180:  # it goes round a pole
        pole = math.copysign(90, ring[:, 1].mean())
        return np.vstack([ring, (ring[-1, 0], pole), (ring[0, 0], pole), ring[0]])
    return ring


def _beside(hole: Floats, outer: Floats, middle: float) -> Floats:
    """A hole, moved by whole turns to the side of the antimeridian that its polygon is drawn on."""
    if outer[:, 0].min() <= hole[0, 0] <= outer[:, 0].max():
        return hole
    return hole + np.array([360 * round((middle - hole[0, 0]) / 360), 0])
