"""`resiplant prune`."""

from typing import Annotated

import typer

from resiplant.cli.console import say
from resiplant.cli.options import RESULTS, Out
from resiplant.errors import ResiplantError


def prune(
    out: Out = RESULTS,
    keep: Annotated[int | None, typer.Option(metavar="N", min=1, help="Keep the newest N runs.")] = None,
    older_than: Annotated[
        float | None, typer.Option(metavar="DAYS", min=0, help="Keep runs younger than this.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List what would go, and remove nothing.")] = False,
) -> None:
    """Remove old runs, and the cache that only they used."""
    from resiplant.store.overview import counted
    from resiplant.store.pruning import remove_runs, runs_to_prune

    if keep is None and older_than is None:
        raise ResiplantError("Say which runs may go: --keep N, --older-than DAYS, or both.")
    runs = runs_to_prune(out, keep, older_than)
    if not dry_run:
        remove_runs(out, runs)
    for run in runs:
        print(run.id)
    say(f"{'Would remove' if dry_run else 'Removed'} {counted(len(runs), 'run')}.")
