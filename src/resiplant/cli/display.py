"""Problems and results, as lines for a terminal."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd
from rich.cells import cell_len

from resiplant.cli.console import printable, say
from resiplant.problems import Problem
from resiplant.store.overview import SCORES, lowest_first, verdict
from resiplant.store.run import Run

_MOST_PLANTS = 20
_MOST_PROBLEMS = 20
_HEADINGS = {"psi_high": "psi at most", "lowest_performance": "performance", "lowest_functionality": "functionality"}


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows as lines, in columns. Nothing is cut short or wrapped."""
    cells = [[printable(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)).rstrip()
        for row in cells
    ]


def problem_lines(problems: Iterable[Problem]) -> list[str]:
    """One line for each problem, however many plants share it."""
    plants_of: dict[Problem, list[str]] = defaultdict(list)
    for problem in problems:
        plants_of[replace(problem, plant=None)] += [problem.plant] if problem.plant else []
    lines = []
    for problem, plants in plants_of.items():
        others = f" and {len(plants) - 1:,} more" if len(plants) > 1 else ""
        lines.append(f"{problem.severity}: {problem}" + (f" [plant {plants[0]}{others}]" if plants else ""))
    return lines


def show_run(run: Run) -> None:
    """The first problems, the lowest scores, and where the rest is."""
    problems = run.arrow("problems")
    for line in problem_lines(Problem(**row) for row in problems.slice(0, _MOST_PROBLEMS).to_pylist()):
        say(line)
    if len(problems) > _MOST_PROBLEMS:
        say(f"... and {len(problems) - _MOST_PROBLEMS:,} more: `resiplant export problems` lists all.")
    status = run["status"]
    for row in status[status["state"] == "failed"].head(_MOST_PROBLEMS).itertuples():
        say(f"failed: {row.method} for plant {row.plant}. {row.reason}")
    say("")
    for line in _score_lines(run, status):
        say(line)
    say(f"Run {run.id}: {verdict(run)}.")
    say(f"Report: {run.report}")


def _score_lines(run: Run, status: pd.DataFrame) -> list[str]:
    summary = lowest_first(run)
    shown = summary.head(_MOST_PLANTS).set_index("plant")
    # Where psi is known, its bound says nothing more.
    shown = shown.assign(psi_high=shown["psi_high"].where(shown["psi"].isna()))
    scores = [name for name in SCORES if shown[name].notna().any()]
    cells = shown[scores].map(lambda value: "-" if pd.isna(value) else _figure(value)).astype(object)
    for table, name, column in (("sri", "sri", "sri"), ("structural", "production_resilience", "resilience")):
        estimates = run[table].set_index("plant").reindex(shown.index) if name in scores else None
        for plant, row in () if estimates is None else estimates.iterrows():
            low, high = row[f"{column}_low"], row[f"{column}_high"]
            if low < high and pd.notna(row[column]):
                cells.loc[plant, name] = _estimate(row[column], low, high)
    notes = status[status["plant"].isin(shown.index) & status["state"].ne("done")]
    note_of = (notes["method"] + " " + notes["state"].str.replace("_", " ")).groupby(notes["plant"]).agg(", ".join)
    lines = aligned(
        [
            ["plant", *(_HEADINGS.get(name, name.removesuffix("_resilience")) for name in scores), ""],
            *([plant, *cells.loc[plant], note_of.get(plant, "")] for plant in shown.index),
        ]
    )
    more = [f"The {_MOST_PLANTS} lowest of {len(summary):,} plants."] if len(summary) > _MOST_PLANTS else []
    return [*lines, *more, ""]


def _figure(value: float) -> str:
    """Three digits, and more where a share just under 1 would read as 1."""
    digits = next((n for n in range(3, 17) if not 0.99 < value < 1 or not set(f"{value:.{n}g}"[2:]) <= {"9"}), 17)
    return f"{value:.{digits}g}"


def _estimate(value: float, low: float, high: float) -> str:
    """With enough decimals for the interval to show its width."""
    decimals = min(max(3, 1 - math.floor(math.log10(high - low))), 15)
    return f"{value:.{decimals}f} ({low:.{decimals}f} to {high:.{decimals}f})"
