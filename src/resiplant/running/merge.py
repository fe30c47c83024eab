"""Merging every chunk's entries into the tables of a run."""

import numpy as np
import pandas as pd
import pyarrow as pa

from resiplant.data.catalog import INPUT_TABLES, RESULT_TABLES
from resiplant.data.tables.run import STATUS, SUMMARY
from resiplant.problems import Problem
from resiplant.running.entries import conform, unpack
from resiplant.running.findings import gather_problems, locate_findings, problems_table
from resiplant.running.keys import with_file_digests
from resiplant.running.work import Work
from resiplant.study.places import ORIGIN
from resiplant.study.resolved import Study


def merge_results(study: Study, works: list[Work], chosen: np.ndarray) -> dict[str, pa.Table]:
    """Every result table. One that no method filled has no rows."""
    pieces = {name: [table.schema.empty_table()] for name, table in RESULT_TABLES.items()}
    statuses, scores, found = [], [], []
    for work in (work for work in works if len(work.ready) or len(work.rejected)):
        results = _results_of(work)
        problems = locate_findings(study, work.reused + work.computed)
        status = _status_of(study, work, problems)
        found += problems
        statuses.append(status)
        scores += [
            _score_values(results[score.table], score.column, status).rename(score.name) for score in work.method.scores
        ]
        for name, rows in results.items():
            pieces[name].append(rows)
    tables = {name: _stacked(parts) for name, parts in pieces.items()}
    tables["status"] = conform(pd.concat(statuses) if statuses else {}, STATUS).sort_by("plant")
    tables["summary"] = _summary(study.tables["plants"][chosen], scores)
    tables["problems"] = problems_table(gather_problems(study, works, found, chosen))
    return tables


def _stacked(parts: list[pa.Table]) -> pa.Table:
    stacked = pa.concat_tables(parts)
    return stacked.sort_by("plant") if sum(len(part) > 0 for part in parts) > 1 else stacked


def _results_of(work: Work) -> dict[str, pa.Table]:
    declared = {table.name: table for table in work.method.results}
    entries = work.reused + work.computed
    results = {name: unpack(entries, f"result.{name}", table.schema) for name, table in declared.items()}
    if work.method.finish and entries:
        finished = work.method.finish({name: rows.to_pandas() for name, rows in results.items()})
        results |= {name: conform(rows, declared[name]) for name, rows in finished.items()}
    return results


def _status_of(study: Study, work: Work, problems: list[Problem]) -> pd.DataFrame:
    rejected = {"plant": study.plants[work.rejected.index], "state": "rejected", "reason": work.rejected.to_numpy()}
    parts = [pd.DataFrame({**rejected, "cached": False}).astype({"reason": "str"})]
    for group, cached in ((work.reused, True), (work.computed, False)):
        parts += [entries.select(["plant", "state", "reason"]).to_pandas().assign(cached=cached) for entries in group]
    status = pd.concat(parts, ignore_index=True).assign(method=work.method.name)
    # The method gave the message alone; only now is its place known.
    located = {p.suspect or p.plant: str(p) for p in reversed(problems) if p.severity == "error"}
    return status.assign(reason=status["plant"].map(located).fillna(status["reason"])) if located else status


def _score_values(rows: pa.Table, column: str, status: pd.DataFrame) -> pd.Series:
    """A score's values by plant, with an unknown one for each plant that the method did not finish."""
    values = rows.select(["plant", column]).to_pandas().set_index("plant")[column]
    unfinished = status.loc[status["state"].isin(("rejected", "failed")), "plant"]
    return pd.concat([values, pd.Series(np.nan, index=pd.Index(unfinished), dtype=float)])


def _summary(plants: pd.DataFrame, scores: list[pd.Series]) -> pa.Table:
    summary = plants[["plant", "name", "based_on"]]
    for name in {series.name for series in scores}:
        values = pd.concat([series for series in scores if series.name == name])
        lowest = values.groupby(level=0, sort=False).min(skipna=False)
        summary = summary.assign(**{name: lowest.reindex(summary["plant"]).to_numpy(float)})
    return conform(summary, SUMMARY)


def snapshot_inputs(study: Study, chosen: np.ndarray) -> dict[str, pa.Table]:
    """The rows as the methods saw them, so that a run can be compared and reported after its files are gone."""
    snapshots = {}
    for name, table in INPUT_TABLES.items():
        if study.tables[name].empty:
            continue
        rows = with_file_digests(study, name, study.tables[name].drop(columns=ORIGIN))
        if table.plant != "absent" and not chosen.all():
            rows = rows.take(study.rows_of(name, np.flatnonzero(chosen)))
        if len(rows):
            snapshots[f"inputs/{name}"] = pa.Table.from_pandas(rows, preserve_index=False).replace_schema_metadata()
    return snapshots
