"""The pipeline's steps as plain functions, which is how `--direct` runs them."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from resiplant.errors import ResiplantError
from resiplant.expectations.validate import validate_study
from resiplant.methods.record import Inputs
from resiplant.problems import Problem
from resiplant.report.build import render_report
from resiplant.running.chunks import Chunk, run_chunk
from resiplant.running.findings import gather_problems, locate_findings
from resiplant.running.request import Request, Source
from resiplant.running.selection import inputs_of
from resiplant.running.work import Work, plan_checks
from resiplant.store.run import Run
from resiplant.store.writing import refresh_report, write_run
from resiplant.study.read import read_study
from resiplant.study.resolved import Study
from resiplant.study.typed import TypedStudy


@dataclass(frozen=True)
class Steps:
    """One way to run each step. The pipeline puts them in order."""

    read: Callable[[Source], TypedStudy]
    validate: Callable[[TypedStudy], Study]
    reuse: Callable[[str, int], object]  # told how many plants a method took from the cache
    compute: Callable[[list[Chunk], Request], Generator[tuple[Chunk, pa.Table], None, None]]
    store: Callable[[Path, str, Mapping[str, pa.Table], Mapping[str, Any]], Run]
    report: Callable[[Path], None]


def _compute(chunks: list[Chunk], request: Request) -> Generator[tuple[Chunk, pa.Table], None, None]:
    if not (request.workers or request.cluster):
        yield from ((chunk, run_chunk(chunk)) for chunk in chunks)
        return
    from resiplant.running.cluster import as_finished, dask_client

    with dask_client(request.workers, request.cluster) as client:
        yield from as_finished(client, chunks, lambda chunk: client.submit(run_chunk, chunk, pure=False))


DIRECT = Steps(
    read=read_study,
    validate=validate_study,
    reuse=lambda method, plants: None,
    compute=_compute,
    store=write_run,
    report=lambda out: refresh_report(out, render_report),
)


def check_study(request: Request) -> tuple[Study, list[Work], list[Problem]]:
    """Every check that a run makes before it computes."""
    study = validate_study(read_study(request.source))
    chosen = request.chosen_plants(study)
    works = plan_checks(study, request.chosen_methods, chosen)
    for work in works:
        for chunk in work.chunks:
            work.take(chunk, run_chunk(chunk))
    found = locate_findings(study, [entries for work in works for entries in work.computed])
    return study, works, gather_problems(study, works, found, chosen)


def plant_inputs(source: Source, plant: str, method_name: str) -> Inputs:
    """The rows that a method reads for one plant, if they pass every check."""
    study, (work,), problems = check_study(Request(source, methods=(method_name,), plants=(plant,)))
    states = [state for entries in work.computed for state in entries.select(["state", "reason"]).to_pylist()]
    reasons = [*work.rejected, *(state["reason"] for state in states if state["state"] != "done")]
    if reasons:
        errors = [str(problem) for problem in problems if problem.severity == "error"] or reasons
        raise ResiplantError("\n".join([f"`{method_name}` cannot run for '{plant}':", *errors]))
    if not states:
        raise ResiplantError(f"'{plant}' has no rows in {' or '.join(work.method.triggers)}. Add them first.")
    return inputs_of(study, work.method, np.asarray(work.ready))
