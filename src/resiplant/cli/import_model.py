"""`resiplant import`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from resiplant.cli.console import say
from resiplant.errors import ResiplantError


def import_model(
    files: Annotated[
        list[Path], typer.Argument(help="Open-PSA (.xml), GeNIe (.xdsl), FMV (.xfmv) or P-graph (.pgsx, .in) files.")
    ],
    plant: Annotated[str, typer.Option(help="The plant that gets the model. It is made if it is new.")],
    into: Annotated[Path, typer.Option(metavar="FOLDER", help="The study's folder. It is made if it is new.")],
    mission_time: Annotated[
        float, typer.Option(metavar="HOURS", help="Open-PSA: the time at which expressions are evaluated.")
    ] = 8760.0,
    repair_hours: Annotated[
        float | None, typer.Option(metavar="HOURS", help="P-graph: the repair time of every unit.")
    ] = None,
    designs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="P-graph: write the N cheapest designs, each as a plant.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Let the model overwrite cells of this plant that were typed or edited.")
    ] = False,
) -> None:
    """Add another tool's model to a study."""
    from resiplant.formats.detect import read_model
    from resiplant.formats.imported import ImportOptions
    from resiplant.study.importing.adding import add_model

    plant = plant.strip()
    if not plant or not plant.isprintable():
        raise ResiplantError("--plant needs the id of a plant, on one line.")
    if not 0 < mission_time < math.inf:
        raise ResiplantError(f"--mission-time is {mission_time:g}. Give a number of hours above 0.")
    if repair_hours is not None and not 0 <= repair_hours < math.inf:
        raise ResiplantError(f"--repair-hours is {repair_hours:g}. Give a number of hours, 0 or more.")
    imported = read_model(files, ImportOptions(plant, mission_time, repair_hours, designs))
    outcome = add_model(into, imported, plant, sorted(path.name for path in files), replace=replace)
    for warning in (*imported.warnings, *outcome.warnings):
        say(f"warning: {warning}")
    for line in outcome.changes or [f"{into} already has this model for {plant}. Nothing was changed."]:
        say(line)
