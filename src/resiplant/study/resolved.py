"""A validated study, in which every plant has all its rows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from resiplant.data.declaration import Table
from resiplant.problems import Problem
from resiplant.study.lineage import Lineage
from resiplant.study.typed import TypedStudy


@dataclass(frozen=True)
class Study:
    """Tables in `canonical_order`, each with its `ORIGIN` and `DEFAULTED` columns.

    Plants are numbered by their position in `plants`.
    """

    typed: TypedStudy
    tables: Mapping[str, pd.DataFrame]
    files: Mapping[str, bytes]
    lineage: Lineage
    problems: list[Problem]
    blamed: list[Problem]  # errors in shared rows, again for each plant that uses one; they reject, but are not listed

    @cached_property
    def plants(self) -> pd.Index:
        """The ids."""
        return pd.Index(self.tables["plants"]["plant"])

    @cached_property
    def _bounds(self) -> dict[str, np.ndarray]:
        return {}

    def bounds(self, table: str) -> np.ndarray:
        """Plant n has the rows from bounds[n] up to bounds[n + 1]. Those before bounds[0] are for every plant."""
        if table not in self._bounds:
            numbers = self.plants.get_indexer(self.tables[table]["plant"])
            self._bounds[table] = np.searchsorted(numbers, np.arange(len(self.plants) + 1))
        return self._bounds[table]

    def rows_of(self, table: str, plants: np.ndarray) -> np.ndarray:
        """The labels of the shared rows, and of the rows of these plants."""
        bounds = self.bounds(table)
        counts = bounds[plants + 1] - bounds[plants]
        own = np.repeat(bounds[plants] - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        return np.concatenate([np.arange(bounds[0]), own])


def canonical_order(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows in an order that does not depend on the files', so that no sum or draw does either."""
    by = [*(() if table.plant == "absent" else ("plant",)), *table.key]
    if table.repeats:
        by += [column.name for column in table.columns if column.name not in by]
    return rows.sort_values(by, na_position="first", kind="stable", ignore_index=True) if len(rows) else rows
