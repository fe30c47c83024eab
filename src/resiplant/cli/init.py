"""`resiplant init`."""

from pathlib import Path
from typing import Annotated

import typer

from resiplant.cli.console import say


def init(
    path: Annotated[Path, typer.Argument(help="A new folder of CSV files, or one workbook if it ends in .xlsx.")],
    example: Annotated[bool, typer.Option("--example", help="Fill it with the bundled example.")] = False,
) -> None:
    """Write a study to fill in."""
    from resiplant.study.template import write_template

    write_template(path, example=example)
    shown = f'"{path}"' if " " in str(path) else path
    if example:
        say(f"Wrote the example to {path}. Run it with: resiplant assess {shown}")
    else:
        say(f"Wrote {path}. Fill in `plants` and the tables that you need, then run: resiplant validate {shown}")
