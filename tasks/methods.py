"""The tasks that run the methods."""

from typing import Any

import pyarrow as pa
from prefect.states import Completed

from resiplant.running.chunks import Chunk, run_chunk
from resiplant.tasks.stage import stage


@stage(task_run_name="{label}")
def run_method(chunk: Chunk, label: str) -> pa.Table:
    """Assess one chunk of the plants whose inputs have changed."""
    return run_chunk(chunk)


@stage(task_run_name="{method}: {plants} reused")
def reuse(method: str, plants: int) -> Any:
    """Show in Prefect what the cache supplied."""
    return Completed(name="Cached", message=f"{method} reused the results of {plants} plants.")
