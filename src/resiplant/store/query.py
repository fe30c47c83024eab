"""SQL over every run of a results folder."""

import re
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.dataset as ds
from pyarrow.fs import LocalFileSystem

from resiplant.data.catalog import RESULT_TABLES
from resiplant.data.declaration import Table
from resiplant.errors import ResiplantError
from resiplant.store.run import Run
from resiplant.store.runs import existing_runs, start_time


def query_runs(out: Path, sql: str) -> pa.Table:
    """The answer to a DuckDB query. Each result table has a `run` column, and `runs` lists the runs."""
    runs = existing_runs(out)
    words = set(re.findall(r"\w+", sql.casefold()))
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        for name, table in RESULT_TABLES.items():
            for run in runs if name in words else ():
                run.verify(name)
            connection.register(name, _across_runs(runs, table))
        connection.register("runs", _list_of(runs))
        try:
            answer = connection.sql(sql)
            if answer is None:
                raise ResiplantError("That statement gives no rows. Write a query, such as: SELECT * FROM summary")
            return answer.to_arrow_table()
        except duckdb.Error as error:
            raise ResiplantError(
                f"{error}\n`SHOW TABLES` and `DESCRIBE summary` list tables and columns. "
                'Columns named like SQL keywords need quotes: "table", "column", "row".'
            ) from error


def _across_runs(runs: list[Run], table: Table) -> ds.Dataset:
    """Read lazily, and in today's schema, so that a column that older runs lack is null for them."""
    file = f"{table.name}.parquet"
    holders = [run for run in runs if file in run.manifest["files"]]
    return ds.FileSystemDataset.from_paths(
        [(run.path / file).resolve().as_posix() for run in holders],
        schema=table.schema.append(pa.field("run", pa.string())),
        format=ds.ParquetFileFormat(),
        filesystem=LocalFileSystem(),
        partitions=[ds.field("run") == run.id for run in holders],
    )


def _list_of(runs: list[Run]) -> pa.Table:
    return pa.Table.from_pylist(
        [
            {
                "run": run.id,
                "started_utc": start_time(run).replace(tzinfo=None),
                "study": run.manifest.get("study"),
                "whole_study": run.whole_study,
                "ok": run.ok,
            }
            for run in runs
        ]
    )
