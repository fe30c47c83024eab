"""The difference between two runs, in words."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from resiplant.store.changes import cell_changes, explained_scores, plant_changes
from resiplant.store.run import Run

_MOST_EDITS_CITED = 8


def diff_lines(old: Run, new: Run) -> Iterator[str]:
    """For each plant, its numbered edits, then each score that moved with the edits that it reads."""
    yield f"From run {old.id} to run {new.id}"
    added, removed = plant_changes(old, new)
    cells = cell_changes(old, new)
    scores = explained_scores(old, new, cells)
    old_versions, new_versions = (run.manifest["method_versions"] for run in (old, new))
    if renewed := [name for name, version in new_versions.items() if old_versions.get(name, version) != version]:
        yield f"Methods with a new version: {', '.join(renewed)}"
    if not (added or removed or len(cells) or len(scores)):
        yield "No input and no score changed."

    lines_of: dict[str, list[str]] = defaultdict(list)
    for edit in cells.fillna({"plant": ""}).itertuples():
        lines_of[edit.plant].append(f"  [{edit.Index + 1}] {_edit_in_words(edit)}")
    for score in scores.itertuples():
        lines_of[score.plant].append(f"  {_score_in_words(score)}")
    notes = dict.fromkeys(added, " (plant added)") | dict.fromkeys(removed, " (plant removed)")
    for plant in sorted({*lines_of, *notes}):
        yield ""
        yield f"{plant or 'For all plants'}{notes.get(plant, '')}"
        yield from lines_of[plant]


def _edit_in_words(edit: Any) -> str:
    place = f"{edit.table} {edit.row}".strip()
    before, after = ("(blank)" if pd.isna(text) else text for text in (edit.before, edit.after))
    if edit.change == "cell changed":
        return f"{place}, {edit.column}: {before} -> {after}"
    return f"{place}, {edit.change}: {after if edit.change == 'row added' else before}"


def _score_in_words(score: Any) -> str:
    digits = next((n for n in range(6, 17) if f"{score.before:.{n}g}" != f"{score.after:.{n}g}"), 17)
    before, after = ("none" if pd.isna(value) else f"{value:.{digits}g}" for value in (score.before, score.after))
    size = "lost" if pd.isna(score.after) else "" if pd.isna(score.drop_percent) else f"{-score.drop_percent:+.4g}%"
    cited = " ".join(f"[{label + 1}]" for label in score.edits[:_MOST_EDITS_CITED])
    more = f" and {len(score.edits) - _MOST_EDITS_CITED} more" if len(score.edits) > _MOST_EDITS_CITED else ""
    cause = score.cause.replace("inputs", f"inputs {cited}{more}", 1)
    return f"{score.metric}: {before} -> {after}{f' ({size})' if size else ''}; cause: {cause}"
