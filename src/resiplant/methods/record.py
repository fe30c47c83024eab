"""What a method is to the rest of resiplant. The flow, the cache and what-if work know only this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from resiplant.data.declaration import Table
from resiplant.problems import Severity

State = Literal["done", "partial", "not_applicable", "rejected", "failed"]


@dataclass(frozen=True)
class Inputs:
    """The validated rows that a method reads, with variants resolved and defaults filled.

    Every table that the method reads is there, perhaps with no rows, sorted by plant and key. A row's index label
    is how a `Finding` points at it. Never change these frames in place.
    """

    tables: Mapping[str, pd.DataFrame]
    files: Mapping[str, bytes] = field(default_factory=dict)  # by the text of the `file` cell that names each

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]

    def setting(self, column: str) -> Any:
        """A cell of the `plants` row, where the inputs are those of one plant."""
        return self.tables["plants"][column].iloc[0]


@dataclass(frozen=True)
class Finding:
    """Something wrong or doubtful in a plant's rows. The pipeline adds the file, the row number and the value."""

    severity: Severity
    message: str  # the cause and the cure, in whole sentences
    table: str
    row: int | None = None  # the row's index label in `Inputs`; None where no one row is at fault
    column: str | None = None
    plant: str | None = None  # only a vectorised method sets it


@dataclass(frozen=True)
class Output:
    """What a method gives. An error among the findings rejects the plant, and drops its results."""

    # Anything that `pd.DataFrame` takes. NaN and infinity become null. Only a vectorised method adds `plant`.
    tables: Mapping[str, Any] = field(default_factory=dict)
    state: State = "done"
    reason: str | None = None
    findings: Sequence[Finding] = ()
    states: pd.DataFrame | None = None  # a vectorised method gives plant, state and reason here instead


@dataclass(frozen=True)
class Score:
    """A column of `summary`: the lowest value of a result column for the plant, or null if any is null."""

    name: str
    table: str
    column: str


@dataclass(frozen=True)
class CellChange:
    """One cell that a measure changes. None is a blank."""

    table: str
    key: tuple[Any, ...]
    column: str
    before: Any
    after: Any


@dataclass(frozen=True)
class Choice:
    """The measures that a plan chooses from. A set of them is an integer, with bit i for measure i."""

    changes: Sequence[Sequence[CellChange]]  # those of each measure
    costs: Sequence[int]  # in a unit small enough to make them whole, so that sums are exact
    budget: int
    excludes: Sequence[int]  # for each measure, the set that cannot go with it
    scores: Callable[[Sequence[int]], Sequence[float]]  # the objective with each of these sets; NaN where it has none


@dataclass(frozen=True)
class Shortlist:
    """The sets of measures that a planner puts forward."""

    sets: Sequence[int]
    complete: bool  # whether a best set for every budget is sure to be among them; if not, they start a search


@dataclass(frozen=True)
class Method:
    """One method."""

    name: str
    title: str
    triggers: tuple[str, ...]  # it runs for each plant that has rows in any of these tables
    reads: tuple[str, ...]  # input tables besides `plants`
    settings: tuple[str, ...]  # columns of `plants`
    results: tuple[Table, ...]
    check: Callable[[Inputs], Sequence[Finding]]  # quick checks across rows and tables; `validate` runs them too
    run: Callable[[Inputs], Output]  # called only for plants in which `check` found no error
    section: str  # its report section: a JavaScript file, relative to `methods/`
    names_only: tuple[str, ...] = ()  # tables in `reads` of which it uses only the key: no other cell can reject it
    scores: tuple[Score, ...] = ()
    libraries: tuple[str, ...] = ()  # distributions besides NumPy and pandas whose version can move its numbers
    vectorised: bool = False  # `check` and `run` take many plants at once; otherwise exactly one
    expected_seconds: Callable[[Inputs], float] = lambda _: 0.05  # a rough cost for one plant, to balance chunks
    # Fills what depends on other plants, such as ranks, once all results are merged. Never cached.
    finish: Callable[[Mapping[str, pd.DataFrame]], Mapping[str, pd.DataFrame]] | None = None
    # For what-if work: `run`, but quicker, as it need give only its scores' columns, with `<column>_low` and
    # `<column>_high` where a score is an estimate. The numbers must be those of `run`. A vectorised method may be
    # given unchecked mixtures of cells that passed `check` apart, and scores any that it would refuse as NaN.
    run_scores: Callable[[Inputs], Output] | None = None
    # Used where this method alone gives the objective. Where scores turn out to be estimates, it only starts a search.
    planner: Callable[[Choice], Shortlist] | None = None
