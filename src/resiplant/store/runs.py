"""Finding the runs of a results folder."""

import re
from pathlib import Path

from resiplant.errors import ResiplantError
from resiplant.store.run import Run

_RUN_ID = re.compile(r"\d{8}-\d{6}-\d{6}-[0-9a-f]{4}")


def list_runs(out: Path | str) -> list[Run]:
    """Every run in the folder, oldest first."""
    folder = Path(out) / "runs"
    return [Run(path) for path in sorted(folder.glob("*")) if _RUN_ID.fullmatch(path.name)]


def existing_runs(out: Path | str) -> list[Run]:
    """As `list_runs`, but a folder with none is an error."""
    runs = list_runs(out)
    if not runs:
        raise ResiplantError(f"{out} holds no runs. Run `resiplant assess` first, or name another folder with --out.")
    return runs


def open_run(out: Path | str = "results", run_id: str | None = None) -> Run:
    """The run with that id, or the only one whose id starts so. With no id, the newest."""
    runs = existing_runs(out)
    if run_id is None:
        return runs[-1]
    matches = [run for run in runs if run.id.startswith(run_id)]
    if len(matches) != 1:
        count = f"{len(matches)} runs" if matches else "no run"
        raise ResiplantError(f"'{run_id}' names {count} in {out}. `resiplant runs` lists the ids.")
    return matches[0]
