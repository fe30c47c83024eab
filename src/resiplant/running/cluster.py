"""Running chunks on Dask workers, which are sent all that they need and share no disk with the caller."""

import logging
import subprocess
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import dask.config
import distributed
import pyarrow as pa

from resiplant.errors import ResiplantError
from resiplant.processes import kill_tree, start_child
from resiplant.running.chunks import Chunk
from resiplant.running.execute import failed

_CONNECT_LIMIT_S = 15
_NO_WORKERS_LIMIT_S = 120
_POLL_S = 1
# Dask's watch over itself feeds a dashboard that a local cluster lacks, and took a tenth of a core in each process.
_UNWATCHED = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
}

Submit = Callable[[Chunk], distributed.Future]


@contextmanager
def dask_client(workers: int | None, address: str | None) -> Iterator[distributed.Client]:
    """A client of the cluster at `address`, or of a local one that ends with this block."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        if address is None:
            # Dask's own local workers would need the caller's script to guard its main code, and are noisy on Ctrl-C.
            stack.enter_context(dask.config.set(_UNWATCHED))
            env = {"DASK_INTERNAL_INHERIT_CONFIG": dask.config.serialize(dask.config.config)}
            scheduler = distributed.LocalCluster(
                n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False}
            )
            address = stack.enter_context(scheduler).scheduler_address
            silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            for _ in range(workers or 1):
                stack.callback(kill_tree, start_child("resiplant.running.dask_worker", str(address), env=env, **silent))
        try:
            client = distributed.Client(address, timeout=_CONNECT_LIMIT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ResiplantError(
                f"No Dask scheduler answers at {address} ({error}). Check the address, or use --workers."
            ) from error
        yield stack.enter_context(client)


def as_finished(
    client: distributed.Client, chunks: list[Chunk], submit: Submit, unwrap: Callable[[Any], pa.Table] = lambda x: x
) -> Iterator[tuple[Chunk, pa.Table]]:
    """Each chunk with its entries. Few are handed out at a time, so that none waits behind a heavy one."""
    waiting = deque(chunks)
    running: dict[distributed.Future, Chunk] = {}
    something_ended = threading.Event()
    workers_seen = time.monotonic()
    while waiting or running:
        threads = _threads(client)
        if threads:
            workers_seen = time.monotonic()
        elif time.monotonic() - workers_seen > _NO_WORKERS_LIMIT_S:
            raise _lost(f"it has had no workers for {_NO_WORKERS_LIMIT_S} s")
        while waiting and len(running) <= threads:
            chunk = waiting.popleft()
            future = submit(chunk)
            future.add_done_callback(lambda _: something_ended.set())
            running[future] = chunk
        something_ended.wait(_POLL_S)
        something_ended.clear()
        for future in [future for future in running if future.done()]:
            chunk = running.pop(future)
            yield chunk, _entries(chunk, future, unwrap)


def _threads(client: distributed.Client) -> int:
    try:
        return sum(client.nthreads().values())
    except (OSError, AttributeError, RuntimeError) as error:
        raise _lost("its scheduler stopped answering") from error


def _entries(chunk: Chunk, future: distributed.Future, unwrap: Callable[[Any], pa.Table]) -> pa.Table:
    try:
        return unwrap(future.result())
    except distributed.KilledWorker:
        reason = "Each Dask worker that tried it died, most likely for lack of memory. Give the workers more."
        return failed(chunk.method, chunk.inputs["plants"]["plant"].tolist(), reason)
    except ResiplantError:
        raise
    except Exception as error:
        raise _lost(f"{type(error).__name__}: {error}. Every worker needs the same resiplant installed") from error


def _lost(cause: str) -> ResiplantError:
    return ResiplantError(f"The Dask cluster could not finish: {cause}. Run again: finished chunks are cached.")
