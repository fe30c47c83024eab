"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

RESULTS = Path("results")

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="A folder of tables, or one workbook.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The results folder.")]
Workers = Annotated[int | None, typer.Option(metavar="N", min=1, help="Compute on N local Dask workers.")]
Cluster = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Compute on the Dask scheduler at this address.")]
