"""Which plants a method runs for, which it must refuse, and which rows it is given."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import Kind
from resiplant.methods.record import Inputs, Method
from resiplant.study.resolved import Study

# An error in any other column of `plants` rejects only the methods that read that column.
_IDENTITY_COLUMNS = ("plant", "based_on", "removed", "")


@dataclass(frozen=True)
class Triage:
    """Plant numbers, each in ascending order."""

    ready: np.ndarray
    rejected: pd.Series  # the reason, by plant number
    still_checked: np.ndarray  # rejected, but whole enough for the method's own checks to find further problems


def columns_read(method: Method) -> dict[str, tuple[str, ...]]:
    """What the method is given of each table."""
    whole = {name: tuple(column.name for column in INPUT_TABLES[name].all_columns) for name in method.reads}
    return {**whole, "plants": tuple(dict.fromkeys(("plant", *method.settings)))}


def inputs_of(study: Study, method: Method, plants: np.ndarray) -> Inputs:
    """The rows that the method reads for these plants, under their labels in the study."""
    tables = {
        name: study.tables[name][list(columns)].take(study.rows_of(name, plants))
        for name, columns in columns_read(method).items()
    }
    named = {
        cell
        for name in method.reads
        for column in INPUT_TABLES[name].columns
        if column.kind is Kind.FILE
        for cell in tables[name][column.name].dropna()
    }
    return Inputs(tables, {name: study.files[name] for name in named if name in study.files})


def rejecting_errors(study: Study) -> pd.DataFrame:
    """Each error, once for every plant that it bears on. `number` is -1 where that is all of them."""
    records = []
    for problem in (*study.problems, *study.blamed):
        if problem.severity != "error":
            continue
        table = INPUT_TABLES.get(problem.table or "")
        everyone = problem.every_plant or (table is not None and table.plant == "optional" and problem.plant is None)
        identity = problem.table == "plants" and (problem.column or "") in _IDENTITY_COLUMNS
        lost_rows = everyone or identity or problem.row is None or problem.suspect is not None
        plant = None if everyone else problem.suspect or problem.plant
        records.append((plant, everyone, problem.table or "plants", problem.column or "", lost_rows, str(problem)))
    errors = pd.DataFrame(records, columns=["plant", "everyone", "table", "column", "lost_rows", "reason"])
    errors = study.lineage.pass_down(errors.astype({"plant": "str", "everyone": bool, "lost_rows": bool}))
    errors["number"] = study.plants.get_indexer(errors["plant"])
    return errors[errors["everyone"] | (errors["number"] >= 0)]


def triage(study: Study, errors: pd.DataFrame, method: Method, chosen: np.ndarray) -> Triage:
    """Sort the `chosen` plants, a mask over all."""

    def touched_by(some: pd.DataFrame) -> np.ndarray:
        return np.isin(np.arange(len(chosen)), some["number"]) | some["everyone"].any()

    settings = (*_IDENTITY_COLUMNS, *method.settings, *(() if method.vectorised else ("time_limit_s",)))
    in_settings = errors["table"].eq("plants") & errors["column"].isin(settings)
    errors = errors[errors["table"].isin(method.reads) | in_settings]
    for table in method.names_only:
        errors = errors[errors["table"].ne(table) | errors["column"].isin(("plant", "", *INPUT_TABLES[table].key))]
    has_rows = np.logical_or.reduce([np.diff(study.bounds(table)) > 0 for table in method.triggers])
    # A plant whose only rows were unreadable must show as rejected, not as having nothing to assess.
    applies = chosen & (has_rows | touched_by(errors[errors["table"].isin(method.triggers)]))
    bad = applies & touched_by(errors)

    first_reasons = errors.drop_duplicates("number").set_index("number")["reason"]
    reasons = first_reasons.reindex(np.flatnonzero(bad), fill_value=first_reasons.get(-1))
    whole = bad & has_rows & ~touched_by(errors[errors["lost_rows"]])
    return Triage(np.flatnonzero(applies & ~bad), reasons, np.flatnonzero(whole))
