"""Reading a population map of points, as tolerantly as any table."""

import gzip
import zlib
from pathlib import Path

import numpy as np

from resiplant.data.declaration import Column, Kind, Table
from resiplant.lookups.geodesy import MapError
from resiplant.lookups.population import Points
from resiplant.study import files, limits
from resiplant.study.delimited import read_delimited
from resiplant.study.sheets import lay_out
from resiplant.study.stacking import stack
from resiplant.study.text import decode_text

_POINTS = Table(
    "population",
    "People, by where they live.",
    (
        Column("lat", Kind.NUMBER, "Degrees north.", low=-90, high=90, aliases=("latitude", "y")),
        Column("lon", Kind.NUMBER, "Degrees east.", low=-180, high=360, aliases=("longitude", "long", "lng", "x")),
        Column("population", Kind.NUMBER, "People.", low=0, high=1e10, aliases=("pop", "people", "residents")),
    ),
    key=("lat", "lon", "population"),
    plant="absent",
)


def read_points(path: Path) -> Points:
    """The points of population.csv. Any fault refuses the whole map: a lost point would lower a count unseen."""
    try:
        grid = read_delimited(decode_text(_content(path)).text, _POINTS)
        table, problems = stack(_POINTS, [lay_out(grid, _POINTS, path.name, None)])
    except limits.UnreadableError as error:
        raise MapError(str(error), error.row) from error
    for problem in problems:
        if problem.severity == "error":
            raise MapError(problem.message, problem.row, problem.column)
    if table.cells.empty:
        raise MapError("The map has no points. Give it rows of lat, lon and population, or delete it.")
    for column in _POINTS.columns:
        values = table.cells[column.name]
        fits = values.between(column.low, column.high) | (values.isna() & (column.name == "population"))
        if not fits.all():
            raise MapError(
                f"Each point needs a {column.name} from {column.low:,.0f} to {column.high:,.0f}. Correct the row.",
                int(table.origins["row"].iloc[np.argmin(fits)]),
                column.name,
            )
    return Points(*(table.cells[column.name].to_numpy() for column in _POINTS.columns))


def _content(path: Path) -> bytes:
    if path.suffix.lower() != ".gz":
        return files.read_bytes(path)
    try:
        with gzip.open(path) as file:
            content = file.read(limits.MAX_UNPACKED_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise MapError("The file cannot be unpacked. Download it again.") from error
    limits.check_unpacked_size(len(content))
    return content
