"""Choosing the rows that fit in the report.

Plants come in order of attention. All that are *listed* have their scores and states; the first so many are
*detailed*, with their rows of every table. A plant has all of its rows of a table, or is marked as having none.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from resiplant.data.catalog import INPUT_TABLES, RESULT_TABLES
from resiplant.report.attention import positions_of
from resiplant.report.history import History
from resiplant.report.packing import SHARED_OWNER, Block, pack, row_bytes
from resiplant.report.scores import SCORE_COLUMNS, with_columns
from resiplant.store.run import Run

MOST_LISTED = 20_000
MOST_PROBLEMS = 10_000
BUDGET_BYTES = 16_000_000  # as embedded; Plotly adds 5 MB
UNPACKED_BUDGET_BYTES = 48_000_000  # keeps the report quick to build and to open
_LEAST_TABLE_BYTES = 3_000_000  # what one plant may always take of one table


@dataclass(frozen=True)
class Embedded:
    """The tables in the report, and how much of the run they hold."""

    blocks: list[Block]
    listed: int
    detailed: int
    has_sites: bool


@dataclass(frozen=True)
class _Rows:
    """The listed plants' rows of one table, without `plant`."""

    name: str
    table: pa.Table
    owners: NDArray[np.intp]
    left_out: tuple[int, ...] = ()

    def sizes(self, plant_count: int) -> NDArray[np.floating]:
        """The bytes of the shared rows, then of each plant's."""
        return np.bincount(self.owners - SHARED_OWNER, minlength=plant_count + 1) * row_bytes(self.table)

    def within(self, plant_count: int, most_bytes: float) -> "_Rows":
        too_large = np.flatnonzero(self.sizes(plant_count) > most_bytes) + SHARED_OWNER
        if not len(too_large):
            return self
        kept = ~np.isin(self.owners, too_large)
        return _Rows(self.name, self.table.filter(kept), self.owners[kept], tuple(too_large.tolist()))

    def packed(self, plant_count: int) -> Block:
        kept = self.owners < plant_count
        return pack(self.name, self.table.filter(kept), self.owners[kept], self.left_out)


def embed(run: Run, listed: pa.Table, status: pa.Table, problems: pa.Table, history: History) -> Embedded:
    """Pack as much as the budget allows. `listed` is scores in order of attention, and `problems` has errors first."""
    plants = listed["plant"]
    tables = list(_details(run, plants, problems, history))
    summary = with_columns(listed, _coordinates(tables, plants))
    listing = [
        _Rows("listing/summary", summary.rename_columns({"plant": "id"}), np.arange(len(plants))),
        _owned("listing/status", status, plants),
    ]
    most_bytes = max(_LEAST_TABLE_BYTES, UNPACKED_BUDGET_BYTES / 4 / max(len(plants), 1))
    details = [rows.within(len(plants), most_bytes) for rows in tables if len(rows.table)]

    problems = problems.rename_columns({"plant": "id"})[:MOST_PROBLEMS]
    _, problem_blocks = _fitted(
        [_Rows("listing/all_problems", problems, np.arange(len(problems)))], len(problems), BUDGET_BYTES // 8
    )
    listed_count, listing_blocks = _fitted(listing, len(plants), BUDGET_BYTES // 3)
    blocks = [*problem_blocks, *listing_blocks]
    sizes = np.cumsum(sum((rows.sizes(len(plants)) for rows in details), np.zeros(len(plants) + 1)))[1:]
    affordable = min(listed_count, int(np.searchsorted(sizes, UNPACKED_BUDGET_BYTES, side="right")))
    detailed_count, detail_blocks = _fitted(details, affordable, BUDGET_BYTES - _size(blocks))
    has_sites = summary["latitude"].null_count < len(summary)
    return Embedded([*blocks, *detail_blocks], listed_count, detailed_count, has_sites)


def _details(run: Run, plants: pa.ChunkedArray, problems: pa.Table, history: History) -> Iterator[_Rows]:
    stored = run.manifest["files"]
    yield _owned("results/problems", problems, plants)
    for name in RESULT_TABLES:
        if name not in ("summary", "status", "problems") and f"{name}.parquet" in stored:
            yield _owned(f"results/{name}", run.arrow(name), plants)
    for name, declared in INPUT_TABLES.items():
        if (table := run.input_arrow(name)) is not None:
            yield _owned(f"inputs/{name}", table, plants, shares=declared.plant != "required")
    past_scores = [
        past.scores.select(["plant", *SCORE_COLUMNS]).append_column("run", pa.array(np.full(len(past.scores), age)))
        for age, past in enumerate(history.runs)
    ]
    if past_scores:
        yield _owned("results/history", pa.concat_tables(past_scores), plants)


def _coordinates(tables: list[_Rows], plants: pa.ChunkedArray) -> pa.Table:
    for rows in tables:
        if rows.name == "inputs/plants":
            return rows.table.select(["latitude", "longitude"]).append_column("plant", plants.take(rows.owners))
    return pa.schema({"plant": pa.string(), "latitude": pa.float64(), "longitude": pa.float64()}).empty_table()


def _owned(name: str, table: pa.Table, plants: pa.ChunkedArray, *, shares: bool = False) -> _Rows:
    """The rows of these plants, and if the table `shares` rows, those with no plant."""
    if "plant" not in table.column_names:
        return _Rows(name, table, np.full(len(table), SHARED_OWNER))
    if not len(table):
        return _Rows(name, table.drop_columns("plant"), np.zeros(0, np.intp))
    owners = positions_of(table["plant"], plants)
    kept = (owners >= 0) | (table["plant"].is_null().to_numpy() & shares)
    return _Rows(name, table.drop_columns("plant").filter(kept), owners[kept])


def _fitted(tables: list[_Rows], count: int, budget_bytes: int) -> tuple[int, list[Block]]:
    """The most owners, up to `count`, whose rows fit."""
    while True:
        blocks = [rows.packed(count) for rows in tables]
        if _size(blocks) <= budget_bytes or count == 0:
            return count, blocks
        count = int(count * 0.9 * budget_bytes / _size(blocks))


def _size(blocks: list[Block]) -> int:
    return sum(len(block.base64) for block in blocks)
