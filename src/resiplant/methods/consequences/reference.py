"""The package's tables of published coefficients."""

import csv
from functools import cache
from importlib.resources import files


@cache
def reference_rows(file_name: str) -> tuple[dict[str, str], ...]:
    """The rows of a file in data/reference."""
    text = (files("resiplant.data") / "reference" / file_name).read_text(encoding="utf-8")
    return tuple(csv.DictReader(text.splitlines()))
