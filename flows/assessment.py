"""The Prefect flow."""

from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any

import pyarrow as pa
from prefect import flow
from prefect.states import Completed, Failed
from prefect.utilities.annotations import quote

from resiplant.errors import ResiplantError
from resiplant.flows.pipeline import Outcome, run_pipeline
from resiplant.flows.steps import Steps
from resiplant.running.chunks import Chunk
from resiplant.running.progress import Progress
from resiplant.running.request import Request
from resiplant.store.overview import verdict
from resiplant.store.run import Run
from resiplant.tasks import methods, read, report, store, validate

FLOW_NAME = "resiplant-assess"


def _unvisited(task: Any) -> Callable[..., Any]:
    """Prefect walks through every argument in search of futures, which is slow on a large study."""
    return lambda *arguments: task(*map(quote, arguments))


def _compute(chunks: list[Chunk], request: Request) -> Generator[tuple[Chunk, pa.Table], None, None]:
    if request.workers or request.cluster:
        from resiplant.flows.on_dask import compute_on_dask

        yield from compute_on_dask(chunks, request)
    else:
        yield from ((chunk, methods.run_method(**methods.parameters_for(chunk))) for chunk in chunks)


_TASKS = Steps(
    read=_unvisited(read.read),
    validate=_unvisited(validate.validate),
    reuse=methods.reuse,
    compute=_compute,
    store=_unvisited(store.store),
    report=report.report,
)


def _final_state(outcome: Outcome) -> Any:
    """A run with a rejected plant or a failed method is a failure in Prefect, so that it alerts as one."""
    report.publish(quote(outcome.run), outcome.is_new)
    message = (
        f"{'Run' if outcome.is_new else 'Nothing has changed since run'} {outcome.run.id}: {verdict(outcome.run)}."
    )
    if not outcome.run.ok:
        return Failed(name="Incomplete", message=message)
    return Completed(name="Completed" if outcome.is_new else "Unchanged", message=message)


@flow(name=FLOW_NAME, persist_result=False)
def assess_study(
    study: str | None = None,
    out: str = "results",
    methods: list[str] | None = None,
    plants: list[str] | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    skip_unchanged: bool = True,
) -> Any:
    """Assess the study at that path. With `skip_unchanged`, no run is stored that would repeat the newest."""
    request = Request(
        study,
        Path(out),
        tuple(methods or ()),
        tuple(plants or ()),
        workers=workers,
        cluster=cluster,
        skip_unchanged=skip_unchanged,
    )
    return _final_state(run_pipeline(request, _TASKS, Progress()))


def run_as_flow(request: Request, progress: Progress) -> Run:
    """The same flow in this process. The request is no parameter of it, so that tables in memory stay here."""
    outcomes = []

    @flow(name=FLOW_NAME, persist_result=False)
    def assess_here(study: str, out: str) -> Any:
        outcomes.append(run_pipeline(request, _TASKS, progress))
        return _final_state(outcomes[0])

    state = assess_here(request.label, str(request.out), return_state=True)
    if not outcomes:
        error = state.result(raise_on_failure=False)
        raise error if isinstance(error, BaseException) else ResiplantError(f"The flow ended: {state.message}")
    return outcomes[0].run
