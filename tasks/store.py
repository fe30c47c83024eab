"""The task that stores a run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa

from resiplant.store.run import Run
from resiplant.store.writing import write_run
from resiplant.tasks.stage import stage


@stage(task_run_name="store")
def store(out: Path, run_id: str, tables: Mapping[str, pa.Table], manifest: Mapping[str, Any]) -> Run:
    """Write the run, whole or not at all."""
    return write_run(out, run_id, tables, manifest)
