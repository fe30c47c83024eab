"""A problem in a study, at its place in a file."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning"]


@dataclass(frozen=True)
class Problem:
    """One row of the `problems` table. The message gives the cause and the cure; the fields give the place.

    An error rejects, for `plant` and its variants, the methods that read `table`. With `every_plant` it does so for
    all plants: rows were lost, and nobody can tell whose. A `suspect` is the plant that a stray row seems to be for,
    and is rejected too.
    """

    severity: Severity
    message: str
    plant: str | None = None
    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    table: str | None = None
    column: str | None = None
    value: str | None = None
    every_plant: bool = False
    suspect: str | None = None

    def __str__(self) -> str:
        labelled = (("", self.file), ("sheet ", self.sheet), ("row ", self.row), ("column ", self.column))
        place = ", ".join(f"{label}{part}" for label, part in labelled if part is not None)
        return f"{place}: {self.message}" if place else self.message
