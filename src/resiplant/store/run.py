"""One stored run, for reading."""

import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from resiplant.data.catalog import INPUT_TABLES, RESULT_TABLES
from resiplant.errors import ResiplantError
from resiplant.names import did_you_mean
from resiplant.store.files import sha256

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
REPORT = "report.html"
_MANIFEST_KEYS = frozenset(
    {"format_version", "options", "files", "method_versions", "plants", "states", "cached", "errors", "warnings"}
)
# Without these, one null would turn a column of whole numbers into floats, and one of yes/no into objects.
_NULLABLE = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}


class Run:
    """A finished run. `run["summary"]`, `run.summary` and `run.tables["summary"]` each give that table."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.id = path.name

    def __repr__(self) -> str:
        return f"Run({str(self.path)!r})"

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.arrow(table).to_pandas(types_mapper=_NULLABLE.get)

    def __getattr__(self, table: str) -> pd.DataFrame:
        if table not in RESULT_TABLES:
            raise AttributeError(table)
        return self[table]

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """Every result table, each read when it is asked for."""
        return _Tables(self)

    @property
    def report(self) -> Path:
        """The report of the results folder, which shows its newest run."""
        return self.path.parent.parent / REPORT

    @cached_property
    def manifest(self) -> dict[str, Any]:
        """Versions, options, digests and timings."""
        try:
            manifest = json.loads((self.path / MANIFEST).read_bytes())
            version = int(manifest["format_version"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise self._damaged(MANIFEST) from error
        if version > FORMAT_VERSION:
            raise ResiplantError(
                f"{self.path} has format version {version}, and this resiplant reads up to {FORMAT_VERSION}. "
                "Upgrade resiplant to open it."
            )
        if not manifest.keys() >= _MANIFEST_KEYS:
            raise self._damaged(MANIFEST)
        return manifest

    @property
    def ok(self) -> bool:
        """Whether the study had no error and no method failed."""
        states = self.manifest["states"]
        return not (self.manifest["errors"] or states.get("rejected") or states.get("failed"))

    @property
    def whole_study(self) -> bool:
        """Whether it ran every method on every plant."""
        return not (self.manifest["options"]["methods"] or self.manifest["options"]["plants"])

    def arrow(self, table: str) -> pa.Table:
        """A result table in today's schema. What an older release did not write is null, or has no rows."""
        if table not in RESULT_TABLES:
            raise ResiplantError(
                f"There is no result table '{table}'.{did_you_mean(table, RESULT_TABLES)} "
                f"The tables are: {', '.join(RESULT_TABLES)}."
            )
        schema = RESULT_TABLES[table].schema
        stored = self._read(f"{table}.parquet")
        if stored is None:
            return schema.empty_table()
        columns = [stored[f.name] if f.name in stored.schema.names else pa.nulls(len(stored), f.type) for f in schema]
        return pa.table(columns, schema=schema)

    def inputs(self, table: str) -> pd.DataFrame:
        """An input table as the methods saw it: variants resolved, look-ups and defaults filled."""
        stored = self.input_arrow(table)
        if stored is None:
            return INPUT_TABLES[table].empty().assign(defaulted=pd.Series(dtype="str"))
        return stored.to_pandas(types_mapper=_NULLABLE.get)

    def input_arrow(self, table: str) -> pa.Table | None:
        """The same rows as they are stored, or None where there were none."""
        return self._read(f"inputs/{table}.parquet")

    def verify(self, table: str | None = None) -> None:
        """Raise unless that result table, or else every file of the run, is as it was written."""
        for name in self.manifest["files"]:
            if table is None or name == f"{table}.parquet":
                self._checked_bytes(name)

    def _read(self, name: str) -> pa.Table | None:
        if name not in self.manifest["files"]:
            return None
        return pq.ParquetFile(pa.BufferReader(self._checked_bytes(name))).read()

    def _checked_bytes(self, name: str) -> bytes:
        try:
            content = (self.path / name).read_bytes()
        except OSError as error:
            raise self._damaged(name) from error
        if sha256(content) != self.manifest["files"][name]:
            raise self._damaged(name)
        return content

    def _damaged(self, name: str) -> ResiplantError:
        return ResiplantError(
            f"{self.path / name} is missing or damaged. Restore it from a backup, "
            "or move that run's folder away and assess the study again."
        )


class _Tables(Mapping[str, pd.DataFrame]):
    def __init__(self, run: Run) -> None:
        self._run = run

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in RESULT_TABLES:
            raise KeyError(table)
        return self._run[table]

    def __iter__(self) -> Iterator[str]:
        return iter(RESULT_TABLES)

    def __len__(self) -> int:
        return len(RESULT_TABLES)
