"""Small plants, handed straight to the method."""

import pandas as pd
from sri.rows import WEST_WIND, place

from resiplant.data.catalog import INPUT_TABLES
from resiplant.methods.record import Inputs
from resiplant.methods.sri.method import METHOD


def _frame(name, rows):
    table = INPUT_TABLES[name]
    if not rows:
        return table.empty()
    rows = sorted(({"plant": "p", **row} for row in rows), key=lambda row: [row.get(key) for key in table.key])
    return pd.DataFrame(
        {
            column.name: pd.array([row.get(column.name, column.default) for row in rows], dtype=column.dtype)
            for column in table.all_columns
        }
    )


_EMPTY = {name: _frame(name, []) for name in METHOD.reads}


def site(releases, receptors=None, weather=(WEST_WIND,), trials=500, settings=None, **tables):
    """The inputs of one plant. A single release or receptor needs no list."""
    tables |= {"releases": releases, "receptors": place(0) if receptors is None else receptors, "weather": weather}
    tables["plants"] = {"sri_trials": trials, **(settings or {})}
    frames = {name: _frame(name, [rows] if isinstance(rows, dict) else rows) for name, rows in tables.items()}
    return Inputs(_EMPTY | frames)


def errors(inputs):
    return [finding for finding in METHOD.check(inputs) if finding.severity == "error"]


def results(*args, **kwargs):
    inputs = site(*args, **kwargs)
    assert not errors(inputs)
    return {name: pd.DataFrame(rows) for name, rows in METHOD.run(inputs).tables.items()}


def index_of(inputs):
    return {column: value for column, (value,) in METHOD.run_scores(inputs).tables["sri"].items()}


def sri(*args, **kwargs):
    return index_of(site(*args, **kwargs))["sri"]


def reach_m(*args, **kwargs):
    """The farthest that each outcome of a plant's one release gets."""
    return results(*args, **kwargs)["effect_distances"].set_index("outcome")["max_m"].to_dict()
