"""Cache keys: a digest of the rows that a method reads, for all plants at once."""

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import Kind
from resiplant.methods.record import Method
from resiplant.running.selection import columns_read
from resiplant.store.files import sha256
from resiplant.study.resolved import Study

KEY_TYPE = pa.binary(16)


class Keys:
    """Each key is the sum of its rows' 128-bit digests, so it does not depend on their order."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._sums: dict[tuple[str, tuple[str, ...]], np.ndarray] = {}
        self._connection = duckdb.connect()

    def of(self, method: Method, plants: np.ndarray) -> pa.Array:
        """The key of each of these plants."""
        total = np.zeros((len(plants), 2), np.uint64)
        if len(plants):
            for table, columns in columns_read(method).items():
                total += self._sums_by_plant(table, columns)[plants]
        return pa.FixedSizeBinaryArray.from_buffers(KEY_TYPE, len(plants), [None, pa.py_buffer(total.astype("<u8"))])

    def _sums_by_plant(self, table: str, columns: tuple[str, ...]) -> np.ndarray:
        if (table, columns) not in self._sums:
            bounds = self._study.bounds(table)
            digests = self._row_digests(table, self._study.tables[table][list(columns)])
            running = np.concatenate([np.zeros((1, 2), np.uint64), np.cumsum(digests, axis=0)])[bounds]
            self._sums[table, columns] = running[0] + np.diff(running, axis=0)
        return self._sums[table, columns]

    def _row_digests(self, table: str, rows: pd.DataFrame) -> np.ndarray:
        if rows.empty:
            return np.zeros((0, 2), np.uint64)
        rows = with_file_digests(self._study, table, rows)
        # A blank cell adds nothing, and a text's length goes before it, so no two rows can read the same.
        cells = ", ".join(
            f"""'{name}:' || {f'strlen("{name}")' if rows[name].dtype == "str" else "''"} || ':' || "{name}"::VARCHAR"""
            for name in rows.columns[rows.notna().any()]
        )
        relation = self._connection.from_arrow(pa.Table.from_pandas(rows, preserve_index=False))
        texts = relation.select(f"concat_ws('|', '{table}', {cells}) AS text")
        halves = texts.select("md5_number_upper(text), md5_number_lower(text)").fetchnumpy()
        return np.column_stack(list(halves.values()))


def with_file_digests(study: Study, table: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, with the digest of each file that a cell names in a further column."""
    for column in INPUT_TABLES[table].columns:
        if column.kind is Kind.FILE:
            digests = {name: sha256(content) for name, content in study.files.items()}
            rows = rows.assign(**{f"{column.name}_digest": rows[column.name].map(digests).astype("str")})
    return rows
