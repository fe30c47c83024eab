"""`resiplant schedule`."""

from typing import Annotated

import typer

from resiplant.cli.console import say
from resiplant.cli.options import RESULTS, Cluster, Out, StudyPath, Workers
from resiplant.errors import ResiplantError


def schedule(
    study: StudyPath,
    out: Out = RESULTS,
    cron: Annotated[str | None, typer.Option(metavar="EXPR", help="When to reassess, such as '0 6 * * 1-5'.")] = None,
    every: Annotated[int | None, typer.Option(metavar="SECONDS", min=1, help="How often to reassess.")] = None,
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="Of --cron, such as Europe/London.")] = "UTC",
    workers: Workers = None,
    cluster: Cluster = None,
) -> None:
    """Reassess a study now and then on a schedule, as a Prefect deployment, until Ctrl-C."""
    if (cron is None) == (every is None):
        raise ResiplantError("Give one of --cron EXPR and --every SECONDS.")
    from resiplant.cli.progress import Lines
    from resiplant.flows.schedule import serve_study
    from resiplant.running.request import Request

    try:
        serve_study(Request(study, out, workers=workers, cluster=cluster), cron, every, timezone, Lines())
    except KeyboardInterrupt:
        say("Stopped.")
