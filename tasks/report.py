"""The tasks that tell people about a run: the report, and Prefect's artifacts."""

from pathlib import Path

from prefect.artifacts import create_markdown_artifact, create_table_artifact

from resiplant.report.build import render_report
from resiplant.store.overview import lowest_first, verdict
from resiplant.store.run import Run
from resiplant.store.writing import refresh_report
from resiplant.tasks.stage import stage

_MOST_ARTIFACT_ROWS = 200


@stage(task_run_name="report")
def report(out: Path) -> None:
    """Write the newest run's report."""
    refresh_report(out, render_report)


@stage(task_run_name="publish")
def publish(run: Run, is_new: bool) -> None:
    """Put the summary and the problems in Prefect. A repeat only points to the run that has them."""
    if not is_new:
        create_markdown_artifact(f"Nothing has changed since run `{run.id}`: {verdict(run)}.")
        return
    status = run["status"]
    unfinished = status[status["state"].isin(("rejected", "failed"))]
    tables = {"summary": lowest_first(run), "problems": run["problems"], "unfinished": unfinished}
    for name, rows in tables.items():
        shown = rows.head(_MOST_ARTIFACT_ROWS).astype(object)
        create_table_artifact(
            shown.where(shown.notna(), None).to_dict("records"),
            key=f"resiplant-{name}",
            description=f"{name.capitalize()} of run `{run.id}`: {len(shown):,} of {len(rows):,} rows.",
        )
