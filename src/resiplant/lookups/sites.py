"""Filling each plant's surroundings from the study's maps."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from resiplant.data.tables.index import PLANT_COLUMNS
from resiplant.lookups.geodesy import Floats, MapError
from resiplant.lookups.geojson import read_areas
from resiplant.lookups.population import Headcount, count_points
from resiplant.lookups.population_file import read_points
from resiplant.lookups.population_raster import count_raster
from resiplant.lookups.protected_areas import find_areas
from resiplant.problems import Problem

RADIUS_KM = 10.0
_RATING_WITH_NO_AREA = 1.0


@dataclass(frozen=True)
class _Found:
    """What a map gives for some distinct sites."""

    columns: dict[str, NDArray[Any]]  # derived columns of `plants`
    doubts: NDArray[np.object_]  # a warning for each site, or None
    warnings: list[str] = field(default_factory=list)  # about the map as a whole


def fill_from_maps(
    plants: pd.DataFrame, maps: Mapping[str, Path], wanted: pd.Series
) -> tuple[pd.DataFrame, list[Problem]]:
    """Fill the derived columns of the `wanted` plants. A map is read only if some plant needs it."""
    filling = _Filling(plants, wanted.to_numpy(dtype=bool))
    if "population" in maps:
        blank = plants["wider_population"].isna().to_numpy()
        filling.look_up(maps["population"], _population, "wider_population", blank, blank)
    if "protected_areas" in maps:
        blank = (plants["kba_rating"].isna() & plants["environmental_rating"].isna()).to_numpy()
        filling.look_up(maps["protected_areas"], _rating, "kba_rating", blank, np.ones(len(plants), dtype=bool))
    return plants.assign(**filling.columns), filling.problems


def count_people(path: Path, latitude: Floats, longitude: Floats, radius_km: float = RADIUS_KM) -> Headcount:
    """People near each site, from a GeoTIFF or a table of points."""
    if path.suffix.lower() in (".tif", ".tiff"):
        return count_raster(path, latitude, longitude, radius_km)
    return count_points(read_points(path), latitude, longitude, radius_km)


class _Filling:
    def __init__(self, plants: pd.DataFrame, wanted: NDArray[np.bool_]) -> None:
        self._plants, self._wanted = plants, wanted
        self._located = (plants["latitude"].between(-90, 90) & plants["longitude"].between(-180, 180)).to_numpy()
        self.problems: list[Problem] = []
        self.columns = {
            column.name: pd.Series(index=plants.index, dtype=column.dtype) for column in PLANT_COLUMNS if column.derived
        }

    def look_up(
        self,
        path: Path,
        find: Callable[[Path, Floats, Floats], _Found],
        column: str,
        blank: NDArray[np.bool_],
        of_use: NDArray[np.bool_],
    ) -> None:
        """Consult a map for the plants that it is `of_use` to. The score of those with a `blank` column rests on it."""
        source = "population_source" if column == "wider_population" else "rating_source"
        self.columns[source] = self.columns[source].mask(
            self._wanted & blank & ~self._located, f"unknown: {path.name} needs the plant's latitude and longitude"
        )
        rows = np.flatnonzero(self._wanted & of_use & self._located)
        if len(rows) == 0:
            return
        coordinates = self._plants[["latitude", "longitude"]].to_numpy()[rows]
        site, distinct = pd.factorize(coordinates[:, 0] + 1j * coordinates[:, 1])
        try:
            found = find(path, distinct.real.copy(), distinct.imag.copy())
        except (MapError, OSError) as error:
            self._refuse(path, error, column, rows[blank[rows]])
            return

        site_of_plant = np.full(len(self._plants), -1)
        site_of_plant[rows] = site
        for name, values in found.columns.items():
            taken = pd.Series(values, dtype=self.columns[name].dtype).array.take(site_of_plant, allow_fill=True)
            self.columns[name] = self.columns[name].fillna(pd.Series(taken, index=self._plants.index))
        doubted = blank[rows] & found.doubts.astype(bool)[site]
        self.problems += [Problem("warning", message, file=path.name) for message in found.warnings]
        self.problems += [
            Problem("warning", doubt, plant, path.name, table="plants", column=column)
            for plant, doubt in zip(self._plants["plant"].iloc[rows[doubted]], found.doubts[site[doubted]], strict=True)
        ]

    def _refuse(self, path: Path, error: MapError | OSError, column: str, needing: NDArray[np.intp]) -> None:
        """Reject the plants whose score needs the map, and no others."""
        if isinstance(error, OSError):
            error = MapError(f"The file cannot be opened ({error.strerror}). Check its permissions.")
        message = f"In column {error.column}: {error}" if error.column else str(error)
        place: dict[str, Any] = {"file": path.name, "row": error.row, "table": "plants", "column": column}
        if len(needing) == 0:
            self.problems.append(Problem("warning", message, **place))
        elif len(needing) == self._wanted.sum():
            self.problems.append(Problem("error", message, every_plant=True, **place))
        else:
            self.problems += [Problem("error", message, each, **place) for each in self._plants["plant"].iloc[needing]]


def _digest(path: Path, count: int) -> NDArray[np.object_]:
    with path.open("rb") as file:
        return np.full(count, hashlib.file_digest(file, "sha256").hexdigest(), dtype=object)


def _population(path: Path, latitude: Floats, longitude: Floats) -> _Found:
    headcount = count_people(path, latitude, longitude)
    remark, known = pd.Series(headcount.remark, dtype="str"), ~np.isnan(headcount.people)
    counted = f"{path.name}, within {RADIUS_KM:g} km" + (": " + remark).fillna("")
    source = counted.where(known, f"unknown: in {path.name}, " + remark)
    doubt = (
        np.where(known, "The population was looked up, but ", "The population is unknown: ")
        + remark
        + ". Check the coordinates and the map, or type wider_population."
    )
    return _Found(
        {
            "map_population": headcount.people,
            "population_source": source.to_numpy(dtype=object),
            "population_digest": _digest(path, len(latitude)),
        },
        doubt.where(headcount.doubtful).to_numpy(dtype=object, na_value=None),
    )


def _rating(path: Path, latitude: Floats, longitude: Floats) -> _Found:
    areas = read_areas(path)
    nearby = find_areas(areas, latitude, longitude, RADIUS_KM)
    within = f"within {RADIUS_KM:g} km"
    sources: list[str] = []
    doubts: list[str | None] = []
    for name, rating in zip(areas.names, areas.ratings, strict=True):
        unrated = f"{name} is {within}, and has no kba_rating"
        if np.isnan(rating):
            sources.append(f"unknown: in {path.name}, {unrated}")
            doubts.append(f"The rating is unknown: {unrated}. Give the area that property, or type the plant's rating.")
        else:
            sources.append(f"{path.name}: {name} is {within}, with kba_rating {rating:g}")
            doubts.append(None)
    # The last item of each list is for -1: no area.
    return _Found(
        {
            "map_kba_rating": np.array([*areas.ratings, _RATING_WITH_NO_AREA])[nearby.deciding],
            "rating_source": np.array([*sources, f"{path.name}: no area {within}"], dtype=object)[nearby.deciding],
            "nearest_area": np.array([*areas.names, None], dtype=object)[nearby.nearest],
            "area_distance_km": nearby.distance_km,
            "areas_digest": _digest(path, len(latitude)),
        },
        np.array([*doubts, None], dtype=object)[nearby.deciding],
        areas.warnings,
    )
