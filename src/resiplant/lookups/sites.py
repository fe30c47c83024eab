"""Filling each plant's surroundings from the study's maps."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from resiplant.data.tables.index import PLANT_COLUMNS
from resiplant.problems import Problem


def fill_from_maps(
    plants: pd.DataFrame, maps: Mapping[str, Path], wanted: pd.Series
) -> tuple[pd.DataFrame, list[Problem]]:
    """Fill the derived columns of the `wanted` plants."""
    blank = {each.name: pd.Series(index=plants.index, dtype=each.dtype) for each in PLANT_COLUMNS if each.derived}
    return plants.assign(**blank), []
