"""What differs between two runs, from their own snapshots: the input files may be long gone."""

import numpy as np
import pandas as pd

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import LIST_SEPARATOR, Kind, Table
from resiplant.methods.registry import METHODS
from resiplant.store.overview import SCORES
from resiplant.store.run import Run
from resiplant.study.places import cell_text

CELL_COLUMNS = ["plant", "table", "row", "column", "before", "after", "change"]
_ROUNDING = 1e-12  # a relative change below this is not one


def score_changes(old: Run, new: Run) -> pd.DataFrame:
    """plant, metric, before, after and drop_percent for each score that moved, came or went. A lost one drops 100."""
    both = _covered(old["summary"], old, new).merge(_covered(new["summary"], old, new), on="plant", how="outer")
    changes = []
    for metric in SCORES:
        before, after = both[f"{metric}_x"].to_numpy(float), both[f"{metric}_y"].to_numpy(float)
        moved = ~np.isclose(before, after, rtol=_ROUNDING, atol=0, equal_nan=True) & _both_ran(metric, old, new)
        with np.errstate(divide="ignore", invalid="ignore"):
            drop = np.where(np.isnan(after), 100.0, np.where(before > 0, 100 * (before - after) / before, np.nan))
        columns = {"plant": both["plant"], "metric": metric, "before": before, "after": after, "drop_percent": drop}
        changes.append(pd.DataFrame(columns)[moved])
    return pd.concat(changes).sort_values("plant", kind="stable", ignore_index=True)


def plant_changes(old: Run, new: Run) -> tuple[list[str], list[str]]:
    """The plants added, and those removed."""
    before, after = (pd.Index(_covered(run["summary"], old, new)["plant"]) for run in (old, new))
    return after.difference(before).tolist(), before.difference(after).tolist()


def cell_changes(old: Run, new: Run) -> pd.DataFrame:
    """Each cell that differs, as the methods saw it, for the plants in both runs. `row` is its key.

    `change` is `cell changed`, `row added` or `row removed`; a whole row stands in `before` or `after` as text.
    """
    common = pd.Index(old["summary"]["plant"]).intersection(new["summary"]["plant"])
    changes = [pd.DataFrame(columns=CELL_COLUMNS)]
    for name, table in INPUT_TABLES.items():
        stored = f"inputs/{name}.parquet"
        if old.manifest["files"].get(stored) != new.manifest["files"].get(stored):
            before, after = (_in_plants(run.inputs(name), common) for run in (old, new))
            changes += _table_changes(table, before, after)
    changed = pd.concat(changes, ignore_index=True).astype("str")
    return changed.sort_values(["plant", "table", "row"], kind="stable", ignore_index=True)


def explained_scores(old: Run, new: Run, cells: pd.DataFrame) -> pd.DataFrame:
    """`score_changes`, with each one's `cause`, and in `edits` the labels in `cells` of what its methods read."""
    scores = score_changes(old, new)
    added, removed = map(set, plant_changes(old, new))
    read_by = {metric: _cells_read(metric, cells).groupby("plant", dropna=False).groups for metric in SCORES}
    for_all = {metric: _cells_read(metric, cells[cells["plant"].isna()]).index.tolist() for metric in SCORES}
    status = new["status"]
    unfinished = {
        (row.plant, row.method): row.state for row in status[status["state"].isin(("rejected", "failed"))].itertuples()
    }
    versions = [run.manifest["method_versions"] for run in (old, new)]

    def explain(plant: str, metric: str) -> tuple[str, list[int]]:
        if plant in added or plant in removed:
            return "plant added" if plant in added else "plant removed", []
        edits = [*for_all[metric], *read_by[metric].get(plant, [])]
        causes = ["inputs"] if edits else []
        for name in _methods_behind(metric):
            if versions[0].get(name) != versions[1].get(name):
                causes.append(f"new version of method {name}")
            if (plant, name) in unfinished:
                causes.append(f"{name} {unfinished[plant, name]}")
        return ", ".join(causes) or "the older run had rejected or failed it", edits

    explained = [explain(plant, metric) for plant, metric in zip(scores["plant"], scores["metric"], strict=True)]
    return scores.assign(cause=[cause for cause, _ in explained], edits=[edits for _, edits in explained])


def _methods_behind(metric: str) -> list[str]:
    return [name for name, method in METHODS.items() if any(score.name == metric for score in method.scores)]


def _cells_read(metric: str, cells: pd.DataFrame) -> pd.DataFrame:
    methods = [METHODS[name] for name in _methods_behind(metric)]
    tables = [table for method in methods for table in method.reads]
    settings = [column for method in methods for column in method.settings]
    return cells[cells["table"].isin(tables) | (cells["table"].eq("plants") & cells["column"].isin(settings))]


def _both_ran(metric: str, *runs: Run) -> bool:
    chosen = [run.manifest["options"]["methods"] for run in runs]
    return all(name in methods for name in _methods_behind(metric) for methods in chosen if methods)


def _covered(rows: pd.DataFrame, *runs: Run) -> pd.DataFrame:
    """A plant that a run was told to leave out has not been removed."""
    for run in runs:
        if plants := run.manifest["options"]["plants"]:
            rows = rows[rows["plant"].isin(plants)]
    return rows


def _in_plants(rows: pd.DataFrame, plants: pd.Index) -> pd.DataFrame:
    if "plant" not in rows:
        return rows.assign(plant=pd.Series(dtype="str"))
    return rows[rows["plant"].isin(plants) | rows["plant"].isna()]


def _table_changes(table: Table, before: pd.DataFrame, after: pd.DataFrame) -> list[pd.DataFrame]:
    key = ["plant", *table.key]
    digests = [f"{column.name}_digest" for column in table.columns if column.kind is Kind.FILE]
    declared = [*(column.name for column in table.columns if column.name not in key), *digests]
    columns = [name for name in declared if name in before and name in after]
    # Rows that share a key are paired in order, once those that stand in both runs are set aside.
    alike = _numbered(before, key + columns).merge(_numbered(after, key + columns), how="outer", indicator="_side")
    before, after = (_numbered(alike[alike["_side"] == side], key, columns) for side in ("left_only", "right_only"))
    pairs = before.merge(after, on=[*key, "_number"], how="outer", suffixes=(":before", ":after"), indicator="_side")
    if pairs.empty:
        return []
    pairs["row"] = [LIST_SEPARATOR.join(cell_text(part) or "" for part in row[1:]) for row in pairs[key].to_numpy()]

    def listed(rows: pd.DataFrame, change: str, **cells: object) -> pd.DataFrame:
        return rows[["plant", "row"]].assign(table=table.name, change=change, **cells).reindex(columns=CELL_COLUMNS)

    changes = []
    for side, when, change in (("left_only", "before", "row removed"), ("right_only", "after", "row added")):
        rows = pairs[pairs["_side"] == side]
        cells = rows[[f"{name}:{when}" for name in columns]].to_numpy()
        texts = [
            ", ".join(f"{n} {cell_text(c)}" for n, c in zip(columns, row, strict=True) if pd.notna(c)) for row in cells
        ]
        changes.append(listed(rows, change, **{when: texts}))
    paired = pairs[pairs["_side"] == "both"]
    for name in columns:
        was, now = paired[f"{name}:before"], paired[f"{name}:after"]
        differs = (was.ne(now).fillna(True) & (was.notna() | now.notna())).astype(bool)
        texts_of = {"before": [cell_text(c) for c in was[differs]], "after": [cell_text(c) for c in now[differs]]}
        changes.append(listed(paired[differs], "cell changed", column=name, **texts_of))
    return [change for change in changes if len(change)]


def _numbered(rows: pd.DataFrame, by: list[str], others: list[str] | None = None) -> pd.DataFrame:
    return rows[by + (others or [])].assign(_number=rows.groupby(by, dropna=False, sort=False).cumcount())
