"""`resiplant export`."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from resiplant.cli.console import say
from resiplant.cli.options import RESULTS, Out
from resiplant.errors import ResiplantError


def export(
    table: Annotated[str | None, typer.Argument(metavar="[TABLE]", help="A result table, such as summary.")] = None,
    out: Out = RESULTS,
    run_id: Annotated[
        str | None, typer.Option("--run", metavar="ID", help="A run's id, or its start. The newest by default.")
    ] = None,
    to: Annotated[Path | None, typer.Option(metavar="FILE", help="A .csv or .xlsx file to write.")] = None,
) -> None:
    """Print a result table as CSV, or save it. With no TABLE, save all tables as one workbook."""
    from resiplant.data.catalog import RESULT_TABLES
    from resiplant.store.export import write_csv
    from resiplant.store.files import file_sha256, write_whole
    from resiplant.store.overview import counted
    from resiplant.store.runs import open_run
    from resiplant.store.workbook import write_workbook

    is_workbook = to is not None and to.suffix.lower() == ".xlsx"
    if to is not None and not is_workbook and to.suffix.lower() != ".csv":
        raise ResiplantError(f"Cannot tell what kind of file {to} should be. End its name in .csv or .xlsx.")
    if table is None and not is_workbook:
        raise ResiplantError(
            "Name a table, or save them all with `resiplant export --to results.xlsx`. "
            f"The tables are: {', '.join(RESULT_TABLES)}."
        )
    run = open_run(out, run_id)
    if not run.whole_study:
        say(f"warning: run {run.id} covers only part of the study. `resiplant runs` lists the others.")
    if to is None:
        write_csv(run.arrow(str(table)), sys.stdout.buffer)
        sys.stdout.buffer.flush()
        return
    if to.is_file() and file_sha256(to) in run.manifest.get("input_digests", {}).values():
        raise ResiplantError(f"{to} is one of the study's own files, and would be lost. Choose another name.")

    content = io.BytesIO()
    try:
        if is_workbook:
            write_workbook(run, list(RESULT_TABLES) if table is None else [table], content)
        else:
            write_csv(run.arrow(str(table)), content)
        to.parent.mkdir(parents=True, exist_ok=True)
        write_whole(to, content.getbuffer())
    except OSError as error:
        raise ResiplantError(
            f"Cannot write {to}: {error.strerror}. Close it if it is open in Excel, or choose another place."
        ) from error
    say(f"Saved {table or counted(len(RESULT_TABLES), 'table')} of run {run.id} to {to}.")
