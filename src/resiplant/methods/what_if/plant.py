"""A plant's scores, as `summary` would give them for altered copies of it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from resiplant.data.tables.what_if import METRICS
from resiplant.errors import MethodLimitError
from resiplant.methods.assessments import ASSESSMENTS
from resiplant.methods.record import Finding, Inputs, Method, Score
from resiplant.methods.what_if.cells import Cell, Cells
from resiplant.methods.what_if.changes import Change
from resiplant.methods.what_if.copies import Copies, Original, reads
from resiplant.methods.what_if.running import ABSENT, Scores, applies, errors_among, run_copies

NO_SCORE = f"The plant has tables for none of these scores: {', '.join(METRICS)}."
_UNALTERED = Copies((), np.zeros((1, 0), bool))


class Plant:
    """One plant, and the assessments that it has tables for."""

    def __init__(self, inputs: Inputs) -> None:
        self.cells = Cells(inputs)
        self.methods = [method for method in ASSESSMENTS if applies(method, inputs)]
        self._limits: dict[str, str] = {}  # why a metric could not be worked out for the plant as it stands
        self._originals = {method.name: Original(method, inputs) for method in self.methods}
        self._standing: dict[tuple[str, str], Scores] = {}

    @cached_property
    def own_findings(self) -> dict[str, list[Finding]]:
        """What each method's checks say of the plant as it stands."""
        return {
            method.name: [replace(finding, plant=None) for finding in method.check(self._originals[method.name].inputs)]
            for method in self.methods
        }

    def own_errors(self) -> list[Finding]:
        """The errors that the checks find in the plant as it stands, which would reject any copy too."""
        return list(dict.fromkeys(error for each in self.own_findings.values() for error in errors_among(each)))

    def run_errors(self) -> list[Finding]:
        """Those that only scoring it has shown."""
        return list(dict.fromkeys(error for scores in self._standing.values() for error in scores.errors(0)))

    def why_unknown(self, metric: str) -> str:
        """Where to look for the reason that a metric has no value."""
        names = " and ".join(f"`{method.name}`" for method, _ in self.sources(metric))
        return self._limits.get(metric, f"The status of {names} says why.")

    def sources(self, metric: str) -> list[tuple[Method, Score]]:
        """The plant's methods that feed a metric."""
        return [(method, score) for method in self.methods for score in method.scores if score.name == metric]

    def bears_on(self, metric: str, cells: Iterable[Cell]) -> bool:
        """Whether a method that feeds the metric is given any of the cells."""
        return any(reads(method, cell) for cell in cells for method, _ in self.sources(metric))

    def has_score_from(self, cells: Sequence[Cell]) -> bool:
        """Whether they bear on any metric."""
        return any(self.bears_on(metric, cells) for metric in METRICS)

    def is_quick(self, metric: str) -> bool:
        """Whether thousands of copies can be scored in one call."""
        return all(method.vectorised for method, _ in self.sources(metric))

    def metrics(self) -> list[str]:
        """The metrics that the plant has, whether or not their values are known."""
        return [
            metric
            for metric in METRICS
            if any(self._as_it_stands(*source).values[0] != ABSENT for source in self.sources(metric))
        ]

    def standing(self, metric: str) -> np.ndarray:
        """The metric of the plant as it stands, and the ends of its interval."""
        return self.scores(metric, _UNALTERED).estimates[0]

    def scores(self, metric: str, copies: Copies, check: bool = True) -> Scores:
        """The metric of each copy: the lowest that any method gives, and unknown if any is."""
        scores = Scores(np.full((len(copies), 3), ABSENT))
        for method, score in self.sources(metric):
            estimates = np.tile(self._as_it_stands(method, score).estimates, (len(copies), 1))
            if metric not in self._limits:
                seen = copies.seen_by(method)
                done = self._run(method, copies.take(seen), score, check)
                estimates[seen] = done.estimates
                for copy, findings in done.findings.items():
                    scores.findings.setdefault(int(seen[copy]), []).extend(findings)
            scores.estimates = np.minimum(scores.estimates, estimates)
        scores.estimates[scores.estimates == ABSENT] = np.nan
        return scores

    def check(self, copies: Copies, scored: str | None = None) -> dict[int, list[Finding]]:
        """What checks say of each copy and not of the plant, but for those already made when a metric was `scored`."""
        found: dict[int, list[Finding]] = {}
        for method in self.methods:
            own, seen = self.own_findings[method.name], copies.seen_by(method)
            if not errors_among(own) and all(score.name != scored for score in method.scores):
                for copy, findings in self._run(method, copies.take(seen), None, True).findings.items():
                    found.setdefault(int(seen[copy]), []).extend(each for each in findings if each not in own)
        return found

    def blame(self, finding: Finding, changes: Sequence[Change]) -> Change:
        """Which of the changes made together lies nearest to the finding."""
        return max(changes, key=lambda change: self.nearness(finding, change.cell))

    def nearness(self, finding: Finding, cell: Cell) -> tuple[bool, bool, bool]:
        """Whether the finding is in the cell's table, row and column."""
        in_row = finding.row in self.cells.inputs[cell.table].index[list(cell.positions)]
        in_table = finding.table == cell.table
        return in_table, in_table and in_row, in_table and finding.column == cell.column

    def _as_it_stands(self, method: Method, score: Score) -> Scores:
        if (method.name, score.name) not in self._standing:
            try:
                scores = run_copies(method, self._originals[method.name], _UNALTERED, score, check=False)
            except MethodLimitError as error:
                scores = Scores(np.full((1, 3), np.nan))
                self._limits[score.name] = f"`{method.name}` failed. {error}"
            self._standing[method.name, score.name] = scores
        return self._standing[method.name, score.name]

    def _run(self, method: Method, copies: Copies, score: Score | None, check: bool) -> Scores:
        try:
            return run_copies(method, self._originals[method.name], copies, score, check)
        except MethodLimitError as error:
            raise MethodLimitError(f"`{method.name}` failed once cells were changed. {error}") from None
