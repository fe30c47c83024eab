"""A study as its files give it: typed, but not yet validated or resolved."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from resiplant.problems import Problem


@dataclass
class TypedTable:
    """All rows of one table, stacked from every file. The first four members share one RangeIndex."""

    cells: pd.DataFrame  # every declared column in its `dtype` and unit; blank where empty or unreadable; no defaults
    origins: pd.DataFrame  # file (relative to the study, with `/`), sheet, row
    blanked: pd.DataFrame  # True where the cell says `(blank)`; holds only the columns where one does
    removed: pd.Series  # True where `removed` is yes
    # For each (file, sheet) that gave rows, the declared columns that it has no header for.
    absent: dict[tuple[str, str | None], frozenset[str]] = field(default_factory=dict)


@dataclass
class TypedStudy:
    """Every input table, with no rows where the study lacks it."""

    folder: Path  # what `file` cells are confined to
    tables: dict[str, TypedTable]
    problems: list[Problem] = field(default_factory=list)
    maps: dict[str, Path] = field(default_factory=dict)  # "population" and "protected_areas", where present
    file_digests: dict[str, str] = field(default_factory=dict)  # SHA-256 of each file whose tables were read
