"""Method tasks on Dask, through prefect-dask."""

from collections.abc import Generator
from typing import Any
from urllib.parse import urlsplit

import pyarrow as pa
from prefect.settings import get_current_settings
from prefect_dask import DaskTaskRunner

from resiplant.running.chunks import Chunk, run_chunk
from resiplant.running.cluster import as_finished, dask_client
from resiplant.running.request import Request
from resiplant.tasks.methods import parameters_for, run_method

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def compute_on_dask(chunks: list[Chunk], request: Request) -> Generator[tuple[Chunk, pa.Table], None, None]:
    """Each chunk with its entries, as it finishes."""
    with dask_client(request.workers, request.cluster) as client:
        address = client.scheduler.address
        if _is_loopback(get_current_settings().api.url) and not _is_loopback(address):
            # Workers on other machines cannot report tasks to a server that listens on this one alone.
            yield from as_finished(client, chunks, lambda chunk: client.submit(run_chunk, chunk, pure=False))
            return
        with DaskTaskRunner(address=address) as runner:

            def submit(chunk: Chunk) -> Any:
                return runner.submit(run_method, parameters_for(chunk)).wrapped_future

            yield from as_finished(runner.client, chunks, submit, lambda state: state.result())


def _is_loopback(url: str) -> bool:
    return urlsplit(url).hostname in _LOOPBACK
