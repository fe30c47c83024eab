"""People near a site, from a GeoTIFF of people per cell. Only the cells around each site are read."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from resiplant.lookups.geodesy import KM_PER_DEGREE, Floats, MapError, chord_km, to_space
from resiplant.lookups.population import MARGIN_KM, OFF_MAP, Headcount

MOST_CELLS_PER_SITE = 100_000_000
_CELLS_AT_ONCE = 500_000
_FEWEST_CELLS = 12  # with fewer in the circle, one cell in or out moves the sum by a tenth
_GDAL_CACHE_BYTES = 128 * 2**20
_AZIMUTHS = np.linspace(0, 360, 64, endpoint=False)

Window = tuple[int, int, int, int]  # the first row, the row after the last, and likewise for columns


def count_raster(path: Path, latitude: Floats, longitude: Floats, radius_km: float) -> Headcount:
    """Sum the cells whose centre is within a geodesic radius of each site."""
    import rasterio
    from pyproj.exceptions import ProjError
    from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

    people, remarks = np.full(len(latitude), np.nan), np.full(len(latitude), None, dtype=object)
    doubtful = np.zeros(len(latitude), dtype=bool)
    try:
        with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES):
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            # The driver is named because other formats that GDAL reads can point at any file or address.
            with rasterio.open(path.resolve(), driver="GTiff") as dataset:
                raster = _Raster(dataset)
                for site in np.lexsort((longitude, np.round(latitude))):  # neighbours share cached blocks
                    people[site], remarks[site], doubtful[site] = raster.count(
                        latitude[site], longitude[site], radius_km
                    )
    except (RasterioError, CRSError, ProjError, UnicodeError) as error:
        raise MapError("This is not a GeoTIFF that can be read. Export or download it again.") from error
    return Headcount(people, remarks, doubtful)


class _Raster:
    def __init__(self, dataset: Any) -> None:
        from pyproj import CRS, Geod, Transformer

        grid = dataset.transform
        if not dataset.crs or grid.is_identity or grid.is_degenerate or not np.isfinite(grid).all():
            raise MapError("The map does not say where on Earth it lies. Export it with its coordinate system.")
        if dataset.count != 1 or dataset.dtypes[0].startswith("complex"):
            raise MapError("The map must have one band, of people per cell. Export that band alone.")
        if dataset.colorinterp[0].name == "palette":
            raise MapError("The map is a picture. Use the file of people per cell that it was drawn from.")
        crs = CRS.from_user_input(dataset.crs)
        self._dataset, self._geod = dataset, Geod(ellps="WGS84")
        self._to_map = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
        self._from_map = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        self._grid, self._inverse_grid = grid, ~grid
        corners_x, _ = _apply(grid, np.array([0, 0, 1, 1]) * dataset.width, np.array([0, 1, 0, 1]) * dataset.height)
        self._west = corners_x.min() if crs.is_geographic else None

    def count(self, latitude: float, longitude: float, radius_km: float) -> tuple[float, str | None, bool]:
        """The people near one site, a remark, and whether the remark is a warning."""
        if not self._covers(*self._pixels(np.array([latitude]), np.array([longitude]))):
            return math.nan, OFF_MAP, True
        people, cells, with_data = self._sum(latitude, longitude, radius_km)
        if cells == 0:
            return math.nan, "the map's cells are too large for the circle", True
        if with_data == 0:
            if self._sum(latitude, longitude, max(MARGIN_KM, radius_km))[2] == 0:
                return math.nan, f"{OFF_MAP}, which has no data within {MARGIN_KM:g} km", True
            return 0.0, "no cell there has data, which is taken as nobody", True
        if not self._covers(*self._pixels(*self._ring(latitude, longitude, radius_km))):
            return people, "the circle runs off the map, so this may be too few", True
        if cells < _FEWEST_CELLS:
            return people, "the map's cells are large, so this is rough", True
        if with_data < cells:
            return people, f"{math.ceil(100 * (1 - with_data / cells))}% of cells have no data and count as 0", False
        return people, None, False

    def _ring(self, latitude: float, longitude: float, radius_km: float) -> tuple[Floats, Floats]:
        same = np.ones(len(_AZIMUTHS))
        lon, lat, _ = self._geod.fwd(longitude * same, latitude * same, _AZIMUTHS, 1000 * radius_km * same)
        return lat, lon

    def _pixels(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        """Rows and columns, as fractions; not finite where the projection does not reach."""
        x, y = (np.array(each) for each in self._to_map.transform(longitude.tolist(), latitude.tolist()))
        with np.errstate(invalid="ignore"):
            if self._west is not None:
                x = self._west + (x - self._west) % 360
            columns, rows = _apply(self._inverse_grid, x, y)
        return rows, columns

    def _covers(self, rows: Floats, columns: Floats) -> bool:
        height, width = self._dataset.shape
        return bool(((rows >= 0) & (rows <= height) & (columns >= 0) & (columns <= width)).all())

    def _windows(self, latitude: float, longitude: float, radius_km: float) -> list[Window]:
        """Windows that hold the circle: two where it crosses the map's seam."""
        lat, lon = self._ring(latitude, longitude, 1.05 * radius_km)
        round_pole = (90 - abs(latitude)) * KM_PER_DEGREE < 1.5 * radius_km
        if round_pole:
            lat, lon = np.append(lat, math.copysign(90, latitude)), np.append(lon, longitude)
        rows, columns = self._pixels(lat, lon)
        reached = np.isfinite(rows) & np.isfinite(columns)
        rows, columns = rows[reached], columns[reached]
        if len(rows) == 0:
            return []
        height, width = self._dataset.shape
        first_row, last_row = _span(rows, (rows.max() - rows.min()) / 16, height)
        if round_pole:
            return [(first_row, last_row, 0, width)]
        columns = np.sort(columns)
        gaps = np.diff(columns, append=columns[-1])
        seam = int(gaps.argmax())
        # An unbroken ring has no gap of more than a twentieth of its width.
        torn = gaps[seam] > (columns[-1] - columns[0]) / 4
        pad = (columns[-1] - columns[0] - torn * gaps[seam]) / 8
        if torn:
            west, east = _span(columns[: seam + 1], pad, width), _span(columns[seam + 1 :], pad, width)
            return [(first_row, last_row, *west), (first_row, last_row, max(east[0], west[1]), east[1])]
        return [(first_row, last_row, *_span(columns, pad / 2, width))]

    def _sum(self, latitude: float, longitude: float, radius_km: float) -> tuple[float, int, int]:
        """The people in the circle, its cells, and those of them with data."""
        site = to_space(np.array(latitude), np.array(longitude))
        people, cells, with_data = 0.0, 0, 0
        for first_row, last_row, first_column, last_column in _strips(self._windows(latitude, longitude, radius_km)):
            rows, columns = np.mgrid[first_row:last_row, first_column:last_column] + 0.5
            lon, lat = self._from_map.transform(*_apply(self._grid, columns, rows))
            with np.errstate(invalid="ignore"):
                inside = (np.square(to_space(lat, lon) - site).sum(axis=-1) <= chord_km(radius_km) ** 2) & (
                    np.abs(lat) <= 90
                )
            if inside.any():
                window = ((first_row, last_row), (first_column, last_column))
                stored = self._dataset.read(1, window=window, masked=True, out_dtype="float64").filled(np.nan)[inside]
                values = stored * self._dataset.scales[0] + self._dataset.offsets[0]
                # Many maps mark no-data with a negative number, and do not declare it.
                values = values[np.isfinite(values) & (values >= 0)]
                people, cells, with_data = people + values.sum(), cells + len(stored), with_data + len(values)
        return people, cells, with_data


def _apply(affine: Any, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


def _span(positions: Floats, pad: float, size: int) -> tuple[int, int]:
    first, last = math.floor(positions.min() - pad) - 1, math.ceil(positions.max() + pad) + 1
    return min(max(first, 0), size), min(max(last, 0), size)


def _strips(windows: list[Window]) -> Iterator[Window]:
    """The windows in pieces that fit in memory."""
    if sum((window[1] - window[0]) * (window[3] - window[2]) for window in windows) > MOST_CELLS_PER_SITE:
        raise MapError(f"Over {MOST_CELLS_PER_SITE:,} cells lie around one site. Sum the map to cells of 30 m or more.")
    for first_row, last_row, first_column, last_column in windows:
        for column in range(first_column, last_column, _CELLS_AT_ONCE):
            end = min(column + _CELLS_AT_ONCE, last_column)
            step = _CELLS_AT_ONCE // (end - column)
            for row in range(first_row, last_row, step):
                yield row, min(row + step, last_row), column, end
