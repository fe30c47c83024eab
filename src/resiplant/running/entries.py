"""Entries: all that a method gave for each plant, as one Arrow row. Workers return them, and the cache keeps them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from resiplant.data.declaration import Kind, Table
from resiplant.methods.record import Method

# A finding points at its row by position among the plant's rows, which holds however the files are rearranged.
# A negative position, counted from -1, is among the rows for every plant.
FINDINGS = pa.schema(
    [
        *((name, pa.string()) for name in ("plant", "severity", "message", "table", "column")),
        ("position", pa.int64()),
    ]
)


def conform(data: Any, table: Table) -> pa.Table:
    """A method's result in the table's schema, with null for NaN and infinity."""
    frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    if undeclared := set(frame.columns) - set(table.schema.names):
        raise ValueError(f"`{table.name}` has no column {', '.join(sorted(undeclared))}")
    arrays = []
    for column in table.all_columns:
        if column.name not in frame.columns or frame.empty:
            arrays.append(pa.nulls(len(frame), column.arrow_type))
        elif column.is_numeric:
            values = frame[column.name].to_numpy(dtype=float, na_value=np.nan)
            arrays.append(pa.array(values, mask=~np.isfinite(values)).cast(column.arrow_type))
        else:
            values = frame[column.name].astype("boolean") if column.kind is Kind.BOOLEAN else frame[column.name]
            arrays.append(pa.array(values, from_pandas=True).cast(column.arrow_type))
    return pa.table(arrays, schema=table.schema)


def pack(method: Method, states: pa.Table, findings: pa.Table, results: Mapping[str, pa.Table]) -> pa.Table:
    """One entry for each row of `states` (plant, state, reason). Rows of any other plant are left out."""
    parts = {"findings": findings}
    parts |= {f"result.{table.name}": results.get(table.name, table.schema.empty_table()) for table in method.results}
    for name, rows in parts.items():
        owners = pc.index_in(rows["plant"], states["plant"].combine_chunks()).fill_null(-1).to_numpy()
        order = np.argsort(owners, kind="stable")[np.count_nonzero(owners < 0) :]
        offsets = np.searchsorted(owners[order], np.arange(len(states) + 1))
        cells = rows.drop_columns("plant").take(order)
        structs = pa.StructArray.from_arrays([c.combine_chunks() for c in cells.columns], fields=list(cells.schema))
        states = states.append_column(name, pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), structs))
    return states


def unpack(entries: Iterable[pa.Table], part: str, schema: pa.Schema) -> pa.Table:
    """One part of these entries as a plain table, sorted by plant and otherwise in the method's own order."""
    pieces = [schema.empty_table()]
    for batch in (batch for table in entries for batch in table.select(["plant", part]).to_batches()):
        plants = batch["plant"].take(pc.list_parent_indices(batch[part]))
        pieces.append(pa.table([plants, *batch[part].flatten().flatten()], schema=schema))
    return pa.concat_tables(pieces).sort_by("plant")


def states_table(plants: Any, states: Any, reasons: Any) -> pa.Table:
    """The first three columns of some entries."""
    columns = {"plant": plants, "state": states, "reason": reasons}
    return pa.table({name: pa.array(cells, from_pandas=True).cast(pa.string()) for name, cells in columns.items()})
