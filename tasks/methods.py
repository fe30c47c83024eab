"""The tasks that run the methods."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pyarrow as pa
from prefect.states import Completed

from resiplant.running.chunks import Chunk, run_chunk
from resiplant.tasks.stage import stage


@stage(task_run_name="{label}")
def run_method(work: Callable[[], pa.Table], label: str) -> pa.Table:
    """Assess one chunk of the plants whose inputs have changed."""
    return work()


def parameters_for(chunk: Chunk) -> dict[str, Any]:
    """Prefect and Dask take a dataclass apart in search of futures, but leave a function whole."""
    return {"work": partial(run_chunk, chunk), "label": chunk.label}


@stage(task_run_name="{method}: {plants} reused")
def reuse(method: str, plants: int) -> Any:
    """Show in Prefect what the cache supplied."""
    return Completed(name="Cached", message=f"{method} reused the results of {plants} plants.")
