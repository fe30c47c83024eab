"""`resiplant plan`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from resiplant.cli.console import say
from resiplant.cli.options import RESULTS, Out, StudyPath
from resiplant.errors import ResiplantError


def plan(
    study: StudyPath,
    plant: Annotated[str, typer.Option(help="The plant to improve.")],
    new: Annotated[
        str | None, typer.Option("--as", metavar="NEW", help="Add the plan to the study, as a variant with this id.")
    ] = None,
    budget: Annotated[
        float | None, typer.Option(metavar="AMOUNT", help="The most to spend, in place of the plant's `budget`.")
    ] = None,
    into: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="A new folder for the variant's tables. Default: STUDY/planned/NEW."),
    ] = None,
    out: Out = RESULTS,
) -> None:
    """Show a plant's best measures within a budget, and write them out as a variant."""
    from resiplant.cli.display import aligned
    from resiplant.expectations.validate import validate_study
    from resiplant.flows.planning import add_variant, find_plan, folder_for
    from resiplant.running.request import Request
    from resiplant.study.read import read_study

    if budget is not None and not 0 <= budget < math.inf:
        raise ResiplantError(f"--budget is {budget:g}. Give an amount, 0 or more.")
    if new is None and into is not None:
        raise ResiplantError("--into says where a variant goes. Give its id with --as too.")
    study, new = study.expanduser(), new and new.strip()
    resolved = validate_study(read_study(study))
    folder = None if new is None else folder_for(resolved, study, new, into)
    found = find_plan(Request(study, out, ("plans",), (plant.strip(),)), resolved, budget)
    for warning in found.warnings:
        say(f"warning: {warning}")
    row = found.row
    if found.costs:
        costs = [[name, f"{cost:,.15g}"] for name, cost in found.costs.items()]
        print("\n".join(aligned([["measure", "cost"], *costs, ["in all", f"{row['cost']:,.15g}"]])))
        print(f"{row['objective']} goes from {_score(row, 'before')} to {_score(row, 'after')}.")
    else:
        print(f"Nothing within the budget raises {row['objective']} from {_score(row, 'before')}.")
    if not row["exact"]:
        print("This is the best that a search found. A better plan may exist.")
    if new and folder:
        for line in add_variant(found, study, new, folder):
            say(line)


def _score(row: dict, when: str) -> str:
    value, low, high = (row[f"{when}{end}"] for end in ("", "_low", "_high"))
    if value is None:
        return "unknown"
    # Enough digits to show how far a share falls short of 1.
    digits = min(2 - math.floor(math.log10(1 - value)), 15) if 0.9 < value < 1 else 4
    is_estimate = low is not None and high is not None and low < high
    return f"{value:.{digits}g}" + (f" (95% interval {low:.{digits}g} to {high:.{digits}g})" if is_estimate else "")
