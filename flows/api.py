"""The Python entry points."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from resiplant.flows.pipeline import run_pipeline
from resiplant.flows.steps import DIRECT, check_study
from resiplant.running.findings import problems_table
from resiplant.running.progress import Progress
from resiplant.running.request import Request, Source
from resiplant.store.run import Run


def assess(
    study: Source | None = None,
    out: Path | str = "results",
    *,
    direct: bool = False,
    methods: Iterable[str] | None = None,
    plants: Iterable[str] | None = None,
    cache: bool = True,
    workers: int | None = None,
    cluster: str | None = None,
) -> Run:
    """Assess a study, store the run under `out`, and return it.

    Parameters
    ----------
    study
        A folder, a workbook, or a dict of DataFrames by table name. By default, the bundled example.
    out
        The results folder.
    direct
        Run the same steps without Prefect.
    methods, plants
        Run only these.
    cache
        False computes everything afresh.
    workers, cluster
        Compute on that many local Dask workers, or on the Dask scheduler at that address.

    Raises
    ------
    ResiplantError
        If nothing could be done. A rejected plant or a failed method does not raise: see `run.ok` and `run["status"]`.
    """
    request = Request(study, Path(out), _names(methods), _names(plants), cache, direct, workers, cluster)
    return run_request(request, Progress())


def validate(study: Source) -> pd.DataFrame:
    """The study's `problems` table, with nothing computed or written."""
    _, _, problems = check_study(Request(study))
    return problems_table(problems).to_pandas().astype({"row": "Int64"})


def run_request(request: Request, progress: Progress) -> Run:
    """Run the pipeline, through Prefect unless the request is direct."""
    if request.direct:
        return run_pipeline(request, DIRECT, progress).run
    from resiplant.flows.server import prefect_api

    if isinstance(request.source, Path | str) and not Path(request.source).exists():
        DIRECT.read(request.source)  # raises now, before a server is waited for
    with prefect_api(progress):
        from resiplant.flows.assessment import run_as_flow

        return run_as_flow(request, progress)


def _names(names: Iterable[str] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(() if names is None else names)
