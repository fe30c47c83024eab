"""`resiplant assess`."""

import csv
from pathlib import Path
from typing import Annotated

import typer

from resiplant.cli.options import RESULTS, Cluster, Out, Workers


def assess(
    study: Annotated[
        Path | None,
        typer.Argument(metavar="[STUDY]", help="A folder of tables, or one workbook. Default: the example."),
    ] = None,
    out: Out = RESULTS,
    direct: Annotated[
        bool, typer.Option("--direct", help="The same steps, cache and results without Prefect.")
    ] = False,
    methods: Annotated[list[str] | None, typer.Option(metavar="A,B", help="Run only these methods.")] = None,
    plants: Annotated[list[str] | None, typer.Option(metavar="A,B", help="Assess only these plants.")] = None,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Compute everything afresh.")] = False,
    workers: Workers = None,
    cluster: Cluster = None,
) -> None:
    """Assess a study, and write Parquet tables and a report."""
    from resiplant.cli.display import show_run
    from resiplant.cli.progress import terminal_progress
    from resiplant.flows.api import run_request
    from resiplant.running.request import Request

    request = Request(study, out, _listed(methods), _listed(plants), not no_cache, direct, workers, cluster)
    with terminal_progress() as progress:
        run = run_request(request, progress)
    show_run(run)
    raise typer.Exit(0 if run.ok else 1)


def _listed(options: list[str] | None) -> tuple[str, ...]:
    """Names split at commas. One that holds a comma goes in double quotes, as in CSV."""
    return tuple(
        name.strip() for row in csv.reader(options or (), skipinitialspace=True) for name in row if name.strip()
    )
