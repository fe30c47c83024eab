"""A run in a few words and rows, for the terminal and for Prefect."""

import pandas as pd

from resiplant.data.declaration import Kind
from resiplant.data.tables.run import STATUS, SUMMARY
from resiplant.store.run import Run

SCORES = tuple(column.name for column in SUMMARY.columns if column.kind is Kind.NUMBER)


def counted(count: int, noun: str) -> str:
    """Such as `1 plant` or `7,295 plants`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def verdict(run: Run) -> str:
    """How many plants there were, how their methods ended, and how many problems were found."""
    manifest = run.manifest
    states = manifest["states"]
    ended = ", ".join(f"{states[s]:,} {s.replace('_', ' ')}" for s in STATUS.column("state").choices if s in states)
    work = f"{counted(sum(states.values()), 'assessment')} ({ended}), {manifest['cached']:,} from the cache"
    return (
        f"{counted(manifest['plants'], 'plant')}; "
        f"{work if states else 'no method had tables'}; "
        f"{counted(manifest['errors'], 'error')}, {counted(manifest['warnings'], 'warning')}"
    )


def lowest_first(run: Run) -> pd.DataFrame:
    """`summary`, led by the plants that come lowest on any score. Plants with no score come last."""
    summary = run["summary"]
    places = summary[list(SCORES)].rank(method="min")
    return summary.loc[places.min(axis="columns").sort_values(kind="stable").index]
