"""The scores of earlier runs. Only a bounded number is read, and a damaged run is passed over."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import pyarrow as pa

from resiplant.errors import ResiplantError
from resiplant.report.scores import read_scores
from resiplant.store.run import Run

MOST_MANIFESTS = 200
MOST_RUNS = 20
MOST_ROWS = 100_000


@dataclass(frozen=True)
class PastRun:
    """An earlier run, with its `read_scores`."""

    run: Run
    scores: pa.Table


@dataclass
class History:
    """Earlier runs, newest first. Of a series with the same `summary`, only the newest is kept."""

    runs: list[PastRun] = field(default_factory=list)
    baseline: PastRun | None = None  # the newest whole-study run whose scores are not today's
    repeats: int = 0  # runs since the baseline that gave today's scores
    damaged: int = 0
    unread: int = 0


def read_history(run: Run, plant_count: int, earlier: Sequence[Run]) -> History:
    """As many runs as can be read quickly, and in any case the baseline if it is among the newest."""
    history = History(unread=len(earlier))
    most_runs = min(MOST_RUNS, MOST_ROWS // max(plant_count, 1))
    today = previous = _summary_digest(run)
    for past in reversed(earlier[-MOST_MANIFESTS:]):
        if history.baseline and len(history.runs) >= most_runs:
            break
        history.unread -= 1
        try:
            digest = _summary_digest(past)
            is_baseline = history.baseline is None and past.whole_study and digest != today
            if digest == today and history.baseline is None:
                history.repeats += 1
            if not is_baseline and digest == previous:
                continue
            if not is_baseline and len(history.runs) >= most_runs:
                history.unread += 1
                continue
            history.runs.append(PastRun(past, read_scores(past)))
        except ResiplantError:
            history.damaged += 1
            continue
        previous = digest
        if is_baseline:
            history.baseline = history.runs[-1]
    return history


def run_time(run: Run) -> str:
    """When the run began, for a reader."""
    started = datetime.strptime(run.id[:15], "%Y%m%d-%H%M%S")
    return f"{started.day} {started:%b %Y, %H:%M:%S} UTC"


def _summary_digest(run: Run) -> str | None:
    return run.manifest["files"].get("summary.parquet")
