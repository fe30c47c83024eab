"""What the opening page says: the least resilient plants, what got worse, and what could not be assessed."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from resiplant.methods.registry import METHODS
from resiplant.problems import Problem
from resiplant.report.figures import Figure, describe_figure, score_figure
from resiplant.report.scores import Headline, best_case, highest_impact, lowest_first, numbers, unplaced_by_psi

STATES_BY_CONCERN = ("failed", "rejected", "partial", "not_applicable")
_GAPS_SHOWN = 12
_EXAMPLES = 3
_PROBLEMS_SHOWN = 8
_PROBLEMS_READ = 500
_UNPLACED_WORDS = {
    "not_applicable": (
        "Highest impact, where Ψ has no value",
        "Ψ needs something that can burn or explode. A store of toxic gas has no Ψ, and is no safer for that.",
    ),
    "unranked": (
        "Highest impact, where too little is known",
        "A population or part of the inventory is unknown, so these plants cannot be ranked with the others.",
    ),
}


@dataclass(frozen=True)
class Ranking:
    """The first few plants of an order, each a row of scores with its figure."""

    title: str
    meaning: str
    score: str
    query: str  # shows all of them in the table of plants
    total: int
    plants: list[tuple[dict[str, Any], Figure]]
    is_share: bool = False  # from 0 to 1, so that a bar can show it

    @property
    def has_bounds(self) -> bool:
        """Whether a plant shown stands at its bound."""
        return any(figure.kind == "bound" for _, figure in self.plants)


@dataclass(frozen=True)
class Gap:
    """Plants for which one method fell short for one reason."""

    method: str
    state: str
    reason: str | None
    total: int
    examples: list[str]


def least_resilient(scores: pa.Table, headlines: list[Headline]) -> list[Ranking]:
    """A ranking for each score that some plant has, then those that the index cannot place."""
    shown = 10 if len(headlines) == 1 else 5
    rankings = []
    for score in headlines:
        best = best_case(scores, score)
        rows = scores.take(lowest_first(best, shown)).to_pylist()
        plants = [(row, score_figure(row, score.name)) for row in rows]
        query = f"sort={score.name}&method={score.method}"
        rankings.append(
            Ranking(score.label, score.meaning, score.name, query, int(np.sum(~np.isnan(best))), plants, not score.log)
        )
    # These would otherwise be missing from the page, and so look safe.
    for state, among in unplaced_by_psi(scores).items():
        rows = scores.take(highest_impact(scores, among, shown)).to_pylist()
        plants = [(row, _impact_figure(row)) for row in rows]
        query = f"sort=impact&method=index&state={state}"
        rankings.append(Ranking(*_UNPLACED_WORDS[state], "impact", query, int(among.sum()), plants))
    return [ranking for ranking in rankings if ranking.plants]


def _impact_figure(row: dict[str, Any]) -> Figure:
    return describe_figure(row["impact"]) if row["impact_known"] else describe_figure(None, low=row["impact"])


def without_headline(status: pa.Table) -> pa.ChunkedArray:
    """The plants that have results, but only from methods that give no headline score."""
    scoring = pa.array([method.name for method in METHODS.values() if method.scores], pa.string())
    is_scoring = pc.is_in(status["method"], scoring)
    others = status["plant"].filter(pc.and_not(pc.equal(status["state"], "done"), is_scoring))
    if not len(others):
        return others
    return pa.chunked_array([others.filter(pc.invert(pc.is_in(others, status["plant"].filter(is_scoring)))).unique()])


def first_problems(problems: pa.Table) -> dict[Problem, list[str | None]]:
    """The first few problems, each with its plants: variants inherit their base's."""
    plants: dict[Problem, list[str | None]] = {}
    for row in problems[:_PROBLEMS_READ].to_pylist():
        problem = replace(Problem(**row), plant=None)
        if problem in plants or len(plants) < _PROBLEMS_SHOWN:
            plants.setdefault(problem, []).append(row["plant"])
    return plants


def shortfalls(status: pa.Table) -> pa.Table:
    """The rows of `status` that are not `done`, the gravest first."""
    concern = pc.index_in(status["state"], pa.array(STATES_BY_CONCERN))
    return status.take(lowest_first(numbers(concern), len(status)))


def gaps(short: pa.Table) -> list[Gap]:
    """The gravest and commonest reasons among `shortfalls`. Every method and state shows at least one."""
    keys = ["method", "state", "reason"]
    numbered = short.select(keys).append_column("row", pa.array(np.arange(len(short))))
    groups = numbered.group_by(keys, use_threads=False).aggregate([("row", "list"), ("row", "count")])
    table = groups.drop_columns("row_list").to_pandas()
    table["concern"] = table["state"].map(STATES_BY_CONCERN.index)
    table = table.sort_values(["concern", "row_count"], ascending=[True, False], kind="stable")
    turn = table.groupby(["method", "state"]).cumcount()
    shown = turn.nsmallest(max(_GAPS_SHOWN, int((turn == 0).sum()))).index
    return [
        Gap(
            **{key: groups[key][position].as_py() for key in keys},
            total=groups["row_count"][position].as_py(),
            examples=short["plant"].take(groups["row_list"][position].values[:_EXAMPLES]).to_pylist(),
        )
        for position in table.index[table.index.isin(shown)]
    ]
