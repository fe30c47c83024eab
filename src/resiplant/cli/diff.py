"""`resiplant diff`."""

from typing import Annotated

import typer

from resiplant.cli.console import printable, say
from resiplant.cli.options import RESULTS, Out


def diff(
    old: Annotated[str | None, typer.Argument(metavar="[OLD]", help="A run's id, or the start of it.")] = None,
    new: Annotated[str | None, typer.Argument(metavar="[NEW]", help="Default: the last whole-study run.")] = None,
    out: Out = RESULTS,
    fail_on_drop: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", min=0, help="Exit with 1 if a score fell by more than this, or was lost."),
    ] = None,
) -> None:
    """Show which inputs changed and what they did to each score. Default: the last two whole-study runs."""
    import math

    from resiplant.cli.diff_lines import diff_lines
    from resiplant.errors import ResiplantError
    from resiplant.store.changes import score_changes
    from resiplant.store.overview import counted
    from resiplant.store.runs import runs_to_compare

    if fail_on_drop is not None and math.isnan(fail_on_drop):
        raise ResiplantError("--fail-on-drop needs a number, such as 5.")
    before, after = runs_to_compare(out, old, new)
    for line in diff_lines(before, after):
        print(printable(line))
    if fail_on_drop is None:
        return
    scores = score_changes(before, after)
    drops = scores[(scores["drop_percent"] > fail_on_drop) | scores["after"].isna()]
    if len(drops):
        plants = drops["plant"].unique()
        others = f" and {counted(len(plants) - 1, 'other')}" if len(plants) > 1 else ""
        say(f"{counted(len(drops), 'score')} fell by more than {fail_on_drop:g}% or went missing: {plants[0]}{others}.")
        raise typer.Exit(1)
