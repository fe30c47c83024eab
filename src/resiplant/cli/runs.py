"""`resiplant runs`."""

import typer

from resiplant.cli.options import RESULTS, Out
from resiplant.errors import ResiplantError


def runs(out: Out = RESULTS) -> None:
    """List the runs, oldest first."""
    from resiplant.cli.console import say
    from resiplant.cli.display import aligned
    from resiplant.store.overview import verdict
    from resiplant.store.runs import existing_runs, list_runs

    rows, unreadable = [], []
    for run in list_runs(out) if out.is_dir() else existing_runs(out):
        try:
            options = run.manifest["options"]
            part = " ".join(f"--{name} {','.join(options[name])}" for name in ("methods", "plants") if options[name])
            rows.append([run.id, f"{run.manifest.get('study', '')} {part}".strip(), verdict(run)])
        except ResiplantError as error:
            unreadable.append(str(error))
    for line in aligned(rows):
        print(line)
    if not (rows or unreadable):
        say(f"{out} holds no runs yet.")
    for message in unreadable:
        say(f"error: {message}")
    raise typer.Exit(1 if unreadable else 0)
