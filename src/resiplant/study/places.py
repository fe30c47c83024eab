"""Problems at the place in a file that a row came from."""

import math
from collections.abc import Iterable
from itertools import repeat

import pandas as pd

from resiplant.problems import Problem, Severity
from resiplant.study.typed import TypedStudy

ORIGIN = "_origin"  # a resolved row's label in the typed table: the last row, down the chain of variants, to touch it


def cell_text(value: object) -> str | None:
    """A typed cell as a user would write it."""
    if pd.isna(value):
        return None
    if isinstance(value, float):
        return "none" if math.isinf(value) else f"{value:.15g}"
    return str(value) if isinstance(value, str) else "yes" if value else "no"


def problems_at(
    study: TypedStudy,
    table: str,
    rows: pd.DataFrame,
    column: str | None,
    message: str | Iterable[str],
    severity: Severity = "error",
) -> list[Problem]:
    """One problem for each of these typed or resolved rows, with one message for all or one for each."""
    if rows.empty:
        return []
    origins = study.tables[table].origins.loc[rows.get(ORIGIN, rows.index)]
    return [
        Problem(severity, text, cell_text(plant), file, cell_text(sheet), int(row), table, column, cell_text(value))
        for text, plant, file, sheet, row, value in zip(
            repeat(message) if isinstance(message, str) else message,
            rows.get("plant", repeat(None)),
            origins["file"],
            origins["sheet"],
            origins["row"],
            rows.get(column, repeat(None)),
            strict=False,
        )
    ]
