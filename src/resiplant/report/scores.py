"""The headline scores, each with the interval or the bounds that must be shown beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from resiplant.store.run import Run


@dataclass(frozen=True)
class Headline:
    """A column of `summary`. In every one, higher is better."""

    name: str
    label: str
    meaning: str
    method: str
    bounds: tuple[str, str] | None = None  # the table and column whose `_low` and `_high` go with it
    interval: str = "Interval"
    log: bool = False


HEADLINES = (
    Headline(
        "psi",
        "Design-stage index Ψ",
        "The quality of the design, set against what an accident could cost. It only compares plants: there is no top.",
        "index",
        ("index", "psi"),
        log=True,
    ),
    Headline(
        "sri",
        "Safety resilience index",
        "The share of simulated demands in which no severe fire, blast or toxic cloud reaches people, from 0 to 1.",
        "sri",
        ("sri", "sri"),
        "95% interval",
    ),
    Headline(
        "lowest_performance",
        "Lowest performance",
        "The chance that the system still works at the worst moment of its worst disruption, from 0 to 1.",
        "recovery",
    ),
    Headline(
        "lowest_functionality",
        "Lowest functionality",
        "The chance of being in the normal or restored state at the worst moment of the worst scenario, from 0 to 1.",
        "functionality",
    ),
    Headline(
        "production_resilience",
        "Production resilience",
        "The share of production kept, averaged over every set of units that could fail. It falls as a plant grows.",
        "structural",
        ("structural", "resilience"),
    ),
)
SCORE_COLUMNS = tuple(f"{score.name}{part}" for score in HEADLINES for part in ("", "_low", "_high"))
_INDEX_COLUMNS = ("rank", "impact", "impact_rank", "impact_known", "comparable")


def read_scores(run: Run) -> pa.Table:
    """`summary`, with `_low` and `_high` for every score, and what `index` says of ranks and impact."""
    scores = run.arrow("summary").drop_columns("psi_high")
    for score in HEADLINES:
        ends = [f"{score.name}_low", f"{score.name}_high"]
        if score.bounds is None:
            for end in ends:
                scores = scores.append_column(end, pa.nulls(len(scores), pa.float64()))
            continue
        table, column = score.bounds
        others = _INDEX_COLUMNS if table == "index" else ()
        source = run.arrow(table).select(["plant", f"{column}_low", f"{column}_high", *others])
        scores = with_columns(scores, source.rename_columns(["plant", *ends, *others]))
    # That a score is at least 0 says nothing.
    low = pc.if_else(pc.equal(scores["psi_low"], 0), None, scores["psi_low"])
    return scores.set_column(scores.schema.get_field_index("psi_low"), "psi_low", low)


def with_columns(plants: pa.Table, source: pa.Table) -> pa.Table:
    """Each plant's row, with the columns of its row in `source`."""
    columns = source.drop_columns("plant")
    if not plants["plant"].equals(source["plant"]):
        columns = columns.take(pc.index_in(plants["plant"], source["plant"].cast(plants["plant"].type)))
    for name in columns.column_names:
        plants = plants.append_column(name, columns[name])
    return plants


def numbers(column: pa.ChunkedArray | pa.Array) -> NDArray[np.float64]:
    """A column as floats, with NaN for null."""
    return column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)


def best_case(scores: pa.Table, score: Headline) -> NDArray[np.float64]:
    """The score, or else the most that it can be. NaN for a plant that cannot be compared with the others."""
    best = numbers(pc.coalesce(scores[score.name], scores[f"{score.name}_high"]))
    return np.where(np.isnan(numbers(scores["rank"])), np.nan, best) if score.name == "psi" else best


def unplaced_by_psi(scores: pa.Table) -> dict[str, NDArray[np.bool_]]:
    """The plants that have no Ψ, and those of which too little is known to rank them. Both go by impact instead."""
    comparable = numbers(scores["comparable"])
    return {"not_applicable": (comparable == 1) & np.isnan(numbers(scores["rank"])), "unranked": comparable == 0}


def highest_impact(scores: pa.Table, among: NDArray[np.bool_], most: int) -> NDArray[np.intp]:
    """The positions of those with the highest impact."""
    return lowest_first(np.where(among, -numbers(scores["impact"]), np.nan), most)


def lowest_first(values: NDArray[np.float64], most: int) -> NDArray[np.intp]:
    """The positions of the lowest known values. Ties keep their order."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) > most:
        known = known[values[known] <= np.partition(values[known], most)[most]]
    return known[np.argsort(values[known], kind="stable")][:most]


def scores_in_use(scores: pa.Table, methods: Sequence[str]) -> list[Headline]:
    """The scores whose method some plant has tables for, or that some plant has."""
    return [score for score in HEADLINES if score.method in methods or scores[score.name].null_count < len(scores)]
