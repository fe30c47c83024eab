"""`resiplant query`."""

import sys
from typing import Annotated

import typer

from resiplant.cli.options import RESULTS, Out


def query(sql: Annotated[str, typer.Argument(metavar="SQL", help="A DuckDB query.")], out: Out = RESULTS) -> None:
    """Run SQL over the results of all runs, and print CSV. Each table has a `run` column."""
    from resiplant.store.export import write_csv
    from resiplant.store.query import query_runs

    write_csv(query_runs(out, sql), sys.stdout.buffer)
