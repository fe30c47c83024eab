"""`resiplant validate`."""

import typer

from resiplant.cli.console import printable, say
from resiplant.cli.options import StudyPath


def validate(study: StudyPath) -> None:
    """Check a study and print its problems. Nothing is computed or written."""
    from resiplant.cli.display import problem_lines
    from resiplant.flows.steps import check_study
    from resiplant.running.request import Request
    from resiplant.store.overview import counted

    checked, works, problems = check_study(Request(study))
    for line in problem_lines(problems):
        print(printable(line))
    unchecked = [
        f"error: `{work.method.name}` could not check '{entry['plant']}'. {entry['reason']}"
        for work in works
        for entries in work.computed
        for entry in entries.select(["plant", "state", "reason"]).to_pylist()
        if entry["state"] == "failed"
    ]
    for line in unchecked:
        print(printable(line))
    warnings = sum(problem.severity == "warning" for problem in problems)
    errors = len(problems) - warnings + len(unchecked)
    say(f"{counted(len(checked.plants), 'plant')}; {counted(errors, 'error')}, {counted(warnings, 'warning')}.")
    raise typer.Exit(1 if errors else 0)
