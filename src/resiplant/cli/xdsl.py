"""`resiplant xdsl`."""

from pathlib import Path
from typing import Annotated

import typer

from resiplant.cli.console import say
from resiplant.cli.options import StudyPath
from resiplant.errors import ResiplantError


def xdsl(
    study: StudyPath,
    plant: Annotated[str, typer.Option(help="The plant's id.")],
    to: Annotated[Path, typer.Option(metavar="FILE", help="The .xdsl file to write.")],
    scenario: Annotated[str | None, typer.Option(help="The scenario, where the plant has more than one.")] = None,
) -> None:
    """Write a plant's four-state model as a GeNIe network, to check it in another tool."""
    from resiplant.flows.four_state import plant_network
    from resiplant.formats.xdsl.writer import write_network

    if to.suffix.lower() != ".xdsl":
        raise ResiplantError(f"{to}: the name of the file to write must end in .xdsl.")
    four_state = plant_network(study, plant, scenario)
    network = four_state.network
    try:
        to.parent.mkdir(parents=True, exist_ok=True)
        to.write_bytes(write_network(network))
    except OSError as error:
        raise ResiplantError(f"{to}: the file cannot be written ({error.strerror}). Choose another place.") from None
    say(f"Wrote {to}: {len(network.nodes)} nodes over {network.steps} slices. Resilience is S1 + S4 of node 'state'.")
    if four_state.observations:
        say("The scenario has evidence. `resiplant import` reads it back; in another tool, set it yourself:")
    for seen in four_state.observations:
        say(f"  {seen.node} = {seen.state}" + (f" in slices {seen.from_step} to {seen.to_step}" * seen.has_steps))
