"""A Dask worker for `--workers`, which ends with the process that started it."""

import asyncio
import sys

from resiplant.processes import exit_with_parent
from resiplant.startup import collect_garbage_rarely


async def work(scheduler_address: str) -> None:
    """Take one chunk at a time."""
    from resiplant.running.isolation import start_child_early

    start_child_early()
    from distributed import Worker

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    async with Worker(scheduler_address, nthreads=1, memory_limit=0, **local) as worker:
        await worker.finished()


if __name__ == "__main__":
    collect_garbage_rarely()
    exit_with_parent()
    asyncio.run(work(sys.argv[1]))
