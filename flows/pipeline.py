"""The order of the steps, the same with Prefect and without: read, validate, compute, store, report."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from resiplant.errors import ResiplantError
from resiplant.flows.steps import Steps
from resiplant.methods.assessments import ASSESSMENTS
from resiplant.running.isolation import start_child_early
from resiplant.running.manifest import describe_outcome, describe_request
from resiplant.running.merge import merge_results, snapshot_inputs
from resiplant.running.progress import Progress
from resiplant.running.request import Request
from resiplant.running.work import Work, plan_work
from resiplant.store.run import Run
from resiplant.store.runs import list_runs
from resiplant.store.writing import new_run_id, prepare_folder
from resiplant.study.typed import TypedStudy


@dataclass(frozen=True)
class Outcome:
    """The run that holds the results. It is an earlier one where `skip_unchanged` found nothing new."""

    run: Run
    is_new: bool


def run_pipeline(request: Request, steps: Steps, progress: Progress) -> Outcome:
    """Assess a study. Nothing is written until it has been read."""
    started = datetime.now(UTC)
    timings_s: dict[str, float] = {}

    @contextmanager
    def stage(name: str, description: str) -> Iterator[None]:
        progress.stage(description)
        start = time.perf_counter()
        yield
        timings_s[name] = round(time.perf_counter() - start, 3)

    with stage("read", f"Reading {request.label}"):
        typed = steps.read(request.source)
        manifest = describe_request(request, typed)
    twin = _newest_if_alike(request.out, manifest["fingerprint"]) if request.skip_unchanged else None
    if twin and not twin.manifest["states"].get("failed"):
        steps.report(request.out)
        return Outcome(twin, is_new=False)

    with stage("validate", "Validating"):
        _warm_up(request, typed)
        study = steps.validate(typed)
        chosen = request.chosen_plants(study)
    with stage("compute", "Looking in the cache"):
        prepare_folder(request.out)
        works = plan_work(study, request.chosen_methods, chosen, request.out, request.cache)
        _compute(works, request, steps, progress)
    with stage("merge", "Storing the results"):
        tables = merge_results(study, works, chosen)
        manifest |= describe_outcome(tables)
    if twin and twin.manifest["states"] == manifest["states"]:
        return Outcome(twin, is_new=False)  # what failed has failed again

    manifest |= {"started": started.isoformat(), "timings_s": timings_s}
    run = steps.store(request.out, new_run_id(request.out, started), tables | snapshot_inputs(study, chosen), manifest)
    progress.stage("Writing the report")
    del typed, study, works, tables  # the report reads the stored run, and at portfolio scale needs the room
    steps.report(request.out)
    return Outcome(run, is_new=True)


def _compute(works: list[Work], request: Request, steps: Steps, progress: Progress) -> None:
    for work in works:
        if work.reused:
            steps.reuse(work.method.name, sum(len(entries) for entries in work.reused))
    # The heaviest go first, so that the run does not end with one worker busy and the rest idle.
    chunks = sorted((chunk for work in works for chunk in work.chunks), key=lambda chunk: -chunk.expected_s)
    if not chunks:
        return
    work_of = {work.method.name: work for work in works}
    total_s, done_s = sum(chunk.expected_s for chunk in chunks), 0.0
    progress.computing(0)
    with closing(steps.compute(chunks, request)) as finished:
        for chunk, entries in finished:
            work_of[chunk.method.name].take(chunk, entries)
            done_s += chunk.expected_s
            progress.computing(done_s / total_s)


def _warm_up(request: Request, typed: TypedStudy) -> None:
    """Let the methods' process load its libraries while Great Expectations loads here."""
    needed = [
        method
        for method in request.chosen_methods
        if not method.vectorised and any(len(typed.tables[table].cells) for table in method.triggers)
    ]
    if needed and not (request.workers or request.cluster):
        # What-if methods list every library that any method might use.
        start_child_early({name for method in needed if method in ASSESSMENTS for name in method.libraries})


def _newest_if_alike(out: Path, fingerprint: str) -> Run | None:
    for run in list_runs(out)[-1:]:
        try:
            if run.manifest.get("fingerprint") == fingerprint:
                run.verify()
                return run
        except ResiplantError:
            pass  # a damaged run is made again
    return None
