"""The filled cells of one column, stacked from every file, so that a thousand small files cost no more than one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from resiplant.study.grid import Stored
from resiplant.study.headers import Header

Message = str | Callable[[str], str]  # or made from the cell's text


@dataclass(frozen=True)
class Source:
    """One column of one file or sheet. How numbers are written is decided for each of these."""

    header: Header
    delimiter: str | None = None
    marks_in_file: Callable[[], str] = lambda: "."  # the decimal marks that the file's numbers leave no doubt of


@dataclass
class Batch:
    """Cells to be typed, and what has been found wrong with them."""

    text: pa.Array
    stored: np.ndarray
    source: np.ndarray  # each cell's index in `sources`
    sources: Sequence[Source]
    errors: list[tuple[np.ndarray, Message]] = field(default_factory=list)  # by the indices of the cells
    warnings: list[tuple[np.ndarray, Message]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.usable = np.ones(len(self.text), bool)

    def refuse(self, where: np.ndarray, message: Message) -> None:
        """Leave these cells blank, with an error. A cell gets only its first."""
        found = np.flatnonzero(where & self.usable)
        if len(found):
            self.errors.append((found, message))
            self.usable[found] = False

    def held_as(self, *kinds: Stored) -> np.ndarray:
        """Where a cell is stored in one of these ways."""
        return np.logical_or.reduce([self.stored == kind for kind in kinds])

    def count_in_source(self, where: np.ndarray) -> np.ndarray:
        """For each cell, how many usable cells of its own column in its own file are in `where`."""
        return np.bincount(self.source[where & self.usable], minlength=len(self.sources))[self.source]

    def of_source(self, fact: Callable[[Source], object]) -> np.ndarray:
        """For each cell, whether something holds of its source."""
        return np.array([bool(fact(source)) for source in self.sources], bool)[self.source]


def quoted(text: str) -> str:
    """A cell's text, short enough for a message."""
    shown = " ".join(text[:200].split())
    return f"'{shown}'" if len(shown) <= 60 else f"'{shown[:57]}...'"
