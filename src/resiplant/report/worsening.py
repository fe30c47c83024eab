"""The scores that fell or were lost since an earlier run."""

from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from resiplant.report.figures import Figure, number, score_figure
from resiplant.report.history import PastRun
from resiplant.report.scores import HEADLINES
from resiplant.store.changes import score_changes
from resiplant.store.run import Run

_DROPS_SHOWN = 10


@dataclass(frozen=True)
class Drop:
    """One score of one plant that got worse."""

    plant: str
    label: str
    before: Figure
    after: Figure
    change: str


@dataclass(frozen=True)
class Worsening:
    """The largest drops, how many there are, and every plant that had one, the largest first."""

    drops: list[Drop] = field(default_factory=list)
    total: int = 0
    plants: pa.ChunkedArray = field(default_factory=lambda: pa.chunked_array([], pa.string()))


def find_worsening(run: Run, scores: pa.Table, baseline: PastRun | None) -> Worsening:
    """What `resiplant diff` counts as a drop, with Ψ and its upper bound taken as one score."""
    if baseline is None:
        return Worsening()
    changes = score_changes(baseline.run, run)
    fallen = changes[changes["drop_percent"] > 0].sort_values("metric", kind="stable")
    fallen = fallen.assign(score=fallen["metric"].str.removesuffix("_high")).drop_duplicates(["plant", "score"])
    fallen = fallen.sort_values(["drop_percent", "plant"], ascending=[False, True], kind="stable")
    largest = fallen.head(_DROPS_SHOWN)
    before, after = (_rows_of(largest["plant"].tolist(), table) for table in (baseline.scores, scores))
    drops = [
        _drop(row.plant, row.score, row.drop_percent, before[row.plant], after.get(row.plant))
        for row in largest.itertuples()
    ]
    return Worsening(drops, len(fallen), pa.chunked_array([fallen["plant"].unique().tolist()], pa.string()))


def _rows_of(plants: list[str], scores: pa.Table) -> dict[str, dict[str, Any]]:
    rows = scores.filter(pc.is_in(scores["plant"], pa.array(plants, pa.string())))
    return {row["plant"]: row for row in rows.to_pylist()}


def _drop(plant: str, name: str, percent: float, old: dict[str, Any], new: dict[str, Any] | None) -> Drop:
    label = next(score.label for score in HEADLINES if score.name == name)
    before = score_figure(old, name)
    after = score_figure(new, name) if new else Figure("unknown", "none")
    fall = f"{number(percent, -1)}%"  # rounded down, so that only a fall to 0 reads as 100%
    if new is None:
        change = "The plant was removed"
    elif after.kind == "unknown":
        change = "The score was lost"
    elif before.kind == "bound":
        change = f"The most that it can be fell {fall}"
    elif after.kind == "bound":
        change = "Only a bound is left"
    else:
        overlaps = (new[f"{name}_high"] or new[name]) >= (old[f"{name}_low"] or old[name])
        change = f"Fell {fall}{', but the intervals overlap' if overlaps else ''}"
    return Drop(plant, label, before, after, change)
