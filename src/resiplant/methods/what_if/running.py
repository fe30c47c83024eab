"""Checking and running one method on altered copies of a plant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from resiplant.methods.record import Finding, Inputs, Method, Output, Score
from resiplant.methods.what_if.copies import Copies, Original

ABSENT = np.inf  # the score of a method that gives no row, which the lowest of any others then replaces
_ROWS_AT_ONCE = 500_000


@dataclass
class Scores:
    """One score of some copies. NaN is unknown, as is the score of a copy with an error."""

    estimates: np.ndarray  # copies × (value, low end, high end)
    findings: dict[int, list[Finding]] = field(default_factory=dict)  # by copy, at the labels of the plant's rows

    @property
    def values(self) -> np.ndarray:
        """The scores without their intervals."""
        return self.estimates[:, 0]

    def errors(self, copy: int) -> list[Finding]:
        """Why a copy was refused."""
        return errors_among(self.findings.get(copy, ()))


def errors_among(findings: Sequence[Finding]) -> list[Finding]:
    """The findings that reject a plant."""
    return [finding for finding in findings if finding.severity == "error"]


def applies(method: Method, inputs: Inputs) -> bool:
    """Whether the plant has rows that make the method run."""
    return any(len(inputs[table]) for table in method.triggers)


def run_copies(method: Method, original: Original, copies: Copies, score: Score | None, check: bool = True) -> Scores:
    """Check each copy, and score those that pass. With no `score`, only check, and keep the warnings too."""
    scores = Scores(np.full((len(copies), 3), np.nan))
    run_batch = _run_together if method.vectorised else _run_one_by_one
    for batch in _batches(original.inputs, len(copies)):
        done = run_batch(method, original, copies.take(batch), score, check)
        scores.estimates[batch] = done.estimates
        scores.findings |= {int(batch[copy]): findings for copy, findings in done.findings.items()}
    scores.estimates[[copy for copy in scores.findings if scores.errors(copy)]] = np.nan
    return scores


def _batches(inputs: Inputs, count: int) -> Iterator[np.ndarray]:
    size = max(1, _ROWS_AT_ONCE // sum(map(len, inputs.tables.values())))
    return (np.arange(start, min(start + size, count)) for start in range(0, count, size))


def _run_one_by_one(method: Method, original: Original, copies: Copies, score: Score | None, check: bool) -> Scores:
    scores = Scores(np.full((len(copies), 3), ABSENT))
    for copy, altered in enumerate(original.one_by_one(copies)):
        if not applies(method, altered):
            continue
        findings = list(method.check(altered)) if check else []
        if score and not errors_among(findings):
            output = (method.run_scores or method.run)(altered)
            findings += output.findings
            scores.estimates[copy] = _estimates(output, score).min(axis=0, initial=ABSENT)
        if kept := errors_among(findings) if score else findings:
            scores.findings[copy] = kept
    return scores


def _run_together(method: Method, original: Original, copies: Copies, score: Score | None, check: bool) -> Scores:
    scores = Scores(np.full((len(copies), 3), ABSENT))
    altered, labels = original.all_together(copies)

    def record(findings: Sequence[Finding], numbers: np.ndarray) -> None:
        for finding in errors_among(findings) if score else findings:
            row = None if finding.row is None else int(labels[finding.table][finding.row])
            for copy in numbers if finding.plant is None else [numbers[int(finding.plant)]]:
                scores.findings.setdefault(int(copy), []).append(replace(finding, row=row, plant=None))

    sound = np.arange(len(copies))
    record(method.check(altered) if check else (), sound)
    if refused := [copy for copy in scores.findings if scores.errors(copy)]:
        sound = np.delete(sound, refused)
        altered, labels = original.all_together(copies.take(sound))
    if score and len(sound):
        output = (method.run_scores or method.run)(altered)
        record(output.findings, sound)
        owners = pd.Series(output.tables[score.table]["plant"]).astype("int64[pyarrow]").to_numpy(int)
        with np.errstate(invalid="ignore"):
            np.minimum.at(scores.estimates, sound[owners], _estimates(output, score))
    return scores


def _estimates(output: Output, score: Score) -> np.ndarray:
    """Each row's score and the ends of its interval."""
    rows = output.tables.get(score.table, {})
    if isinstance(rows, list) and rows:  # far quicker than pandas for a row or two
        rows = {name: [row.get(name) for row in rows] for name in rows[0]}
    if score.column not in rows:
        return np.full((0 if pd.DataFrame(rows).empty else 1, 3), np.nan)
    names = (score.column, f"{score.column}_low", f"{score.column}_high")
    estimates = np.column_stack([np.asarray(rows[name if name in rows else score.column], float) for name in names])
    return np.where(np.isfinite(estimates[:, :1]), estimates, np.nan)
