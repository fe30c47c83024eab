"""Adding a run to a results folder, whole or not at all."""

import json
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import pyarrow as pa
from filelock import FileLock, Timeout

from resiplant.store.files import explain_write_errors, parquet_bytes, sha256, write_whole
from resiplant.store.run import FORMAT_VERSION, MANIFEST, REPORT, Run
from resiplant.store.runs import ID_TIME_FORMAT, list_runs, start_time

# Tells the reader to pass over a results folder that lies inside a study. Holds the id of the run in the report.
MARKER = ".resiplant-results"


def prepare_folder(out: Path) -> None:
    """Make the results folder, and clear what killed runs left in it."""
    with explain_write_errors(out):
        for name in ("runs", "cache", ".staging"):
            (out / name).mkdir(parents=True, exist_ok=True)
        (out / MARKER).touch()
        for folder in (out / ".staging").glob("*/"):
            # A run that is still being written holds its lock.
            with suppress(Timeout), _holding(folder):
                pass


def new_run_id(out: Path, started: datetime) -> str:
    """An id that sorts after every run in the folder, even if the clock was set back."""
    if runs := list_runs(out):
        started = max(started, start_time(runs[-1]) + timedelta(microseconds=1))
    return f"{started:{ID_TIME_FORMAT}}-{uuid.uuid4().hex[:4]}"


def write_run(out: Path, run_id: str, tables: Mapping[str, pa.Table], manifest: Mapping[str, Any]) -> Run:
    """Store the tables, named by their paths in the run without the suffix."""
    with explain_write_errors(out), staging(out) as folder:
        (folder / "inputs").mkdir()
        digests = {}
        for name, table in tables.items():
            content = parquet_bytes(table)
            write_whole(folder / f"{name}.parquet", content)
            digests[f"{name}.parquet"] = sha256(content)
        whole = {"format_version": FORMAT_VERSION, "run": run_id, **manifest, "files": digests}
        write_whole(folder / MANIFEST, json.dumps(whole, indent=1).encode())
        return Run(folder.rename(out / "runs" / run_id))


def refresh_report(out: Path, render: Callable[[Run, list[Run]], str]) -> None:
    """Make the report show the newest run, unless it already does."""
    with explain_write_errors(out), FileLock(out / ".staging" / "report.lock"):
        *earlier, newest = list_runs(out)
        if (out / REPORT).exists() and (out / MARKER).read_bytes() == newest.id.encode():
            return
        # If the new one cannot be made, an older run's report must not pass for it.
        (out / REPORT).unlink(missing_ok=True)
        write_whole(out / REPORT, render(newest, earlier).encode())
        write_whole(out / MARKER, newest.id.encode())


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    """A private folder on the results' own disk, so that a rename can move a run in or out in one step."""
    folder = out / ".staging" / uuid.uuid4().hex
    with _holding(folder):
        folder.mkdir(parents=True)
        yield folder


@contextmanager
def _holding(folder: Path) -> Iterator[None]:
    """Lock a staging folder, and delete it afterwards."""
    lock = folder.with_suffix(".lock")
    with FileLock(lock, timeout=0):
        try:
            yield
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        lock.unlink()
