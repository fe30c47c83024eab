"""Finding the runs of a results folder."""

import re
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

from resiplant.errors import ResiplantError
from resiplant.store.run import Run

ID_TIME_FORMAT = "%Y%m%d-%H%M%S-%f"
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


def start_time(run: Run) -> datetime:
    """When the run began, which its id tells even if its manifest is damaged."""
    return datetime.strptime(run.id.rpartition("-")[0], ID_TIME_FORMAT).replace(tzinfo=UTC)


def runs_to_compare(out: Path, old_id: str | None, new_id: str | None) -> tuple[Run, Run]:
    """The two runs named. What is not named comes from the last runs of the whole study."""
    if old_id and new_id:
        return open_run(out, old_id), open_run(out, new_id)
    needed = 1 if old_id else 2
    latest = list(islice((run for run in reversed(existing_runs(out)) if run.whole_study), needed))
    if len(latest) < needed:
        raise ResiplantError(f"{out} holds fewer than two runs of the whole study. Assess it again, or name two runs.")
    return open_run(out, old_id) if old_id else latest[1], latest[0]
