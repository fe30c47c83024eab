"""Runs the index on frames, without the pipeline around it."""

import pandas as pd
import pytest

from resiplant.data.catalog import INPUT_TABLES
from resiplant.methods.index.method import METHOD
from resiplant.methods.record import Inputs


def _typed(name, rows=()):
    given = pd.DataFrame(rows).reset_index(drop=True)
    cells = {}
    for column in INPUT_TABLES[name].all_columns:
        values = given[column.name] if column.name in given else pd.Series(index=given.index, dtype=column.dtype)
        values = values.astype(column.dtype)
        cells[column.name] = values if column.default is None else values.fillna(column.default)
    return pd.DataFrame(cells)


@pytest.fixture(scope="session")
def typed():
    """Makes an input table with every declared column, from some of them."""
    return _typed


@pytest.fixture(scope="session")
def make_inputs():
    return lambda **tables: Inputs({name: _typed(name, tables.get(name, ())) for name in ("plants", *METHOD.reads)})


@pytest.fixture(scope="session")
def run_index(make_inputs):
    """Gives the result tables, ranked, with `states` among them."""

    def run(**tables):
        inputs = make_inputs(**tables)
        assert [finding for finding in METHOD.check(inputs) if finding.severity == "error"] == []
        output = METHOD.run(inputs)
        assert not output.findings
        return {**METHOD.finish(output.tables), "states": output.states}

    return run
