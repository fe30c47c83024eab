"""Qualifying quantities of the Control of Major Accident Hazards Regulations 2015 (SI 2015/483), Schedule 1.

Contains public sector information licensed under the Open Government Licence v3.0. The law names hazard classes:
which H-statement falls in which category is our own reading.
"""

import csv
from dataclasses import dataclass
from pathlib import Path

from resiplant.data.declaration import split_list


@dataclass(frozen=True)
class Category:
    """A hazard category of Part 1."""

    name: str
    counts_in: str  # its sum under the summation rule; O1 to O3 are in no group, so each has its own
    lower_t: float
    upper_t: float
    statements: tuple[str, ...]


@dataclass(frozen=True)
class Entry:
    """A named entry of Part 2."""

    number: int
    name: str
    lower_t: float  # the upper-tier quantity, where the entry has no lower tier
    upper_t: float
    has_lower_tier: bool
    cas: tuple[str, ...]


def _rows(name: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / "reference" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


CATEGORIES = {
    row["category"]: Category(
        row["category"],
        row["counts_in"],
        float(row["lower_t"]),
        float(row["upper_t"]),
        tuple(split_list(row["statements"])),
    )
    for row in _rows("comah_categories.csv")
}

ENTRIES = {
    int(row["entry"]): Entry(
        int(row["entry"]),
        row["name"],
        float(row["lower_t"] or row["upper_t"]),
        float(row["upper_t"]),
        bool(row["lower_t"]),
        tuple(split_list(row["cas"])),
    )
    for row in _rows("comah_entries.csv")
}
