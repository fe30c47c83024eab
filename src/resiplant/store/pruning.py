"""Removing old runs, and the cache that only they used."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from resiplant.errors import ResiplantError
from resiplant.store.files import explain_write_errors
from resiplant.store.run import Run
from resiplant.store.runs import existing_runs, list_runs, start_time
from resiplant.store.writing import prepare_folder, staging

_DAY_S = 86400


def runs_to_prune(out: Path, keep: int | None, older_than_days: float | None) -> list[Run]:
    """The runs that meet both conditions. The newest run, and the newest of the whole study, always stay."""
    runs = existing_runs(out)
    newest_whole = next((run for run in reversed(runs) if _is_whole_study(run)), None)
    now = datetime.now(UTC)
    return [
        run
        for run in runs[: -(keep or 1)]
        if run is not newest_whole
        and (older_than_days is None or (now - start_time(run)).total_seconds() > older_than_days * _DAY_S)
    ]


def _is_whole_study(run: Run) -> bool:
    try:
        return run.whole_study
    except ResiplantError:
        return False


def remove_runs(out: Path, runs: list[Run]) -> None:
    """Each run leaves in one step, so that a crash leaves no half of one listed."""
    prepare_folder(out)
    with explain_write_errors(out), staging(out) as folder:
        for run in runs:
            with suppress(FileNotFoundError):
                run.path.rename(folder / run.id)
    # A run touches each cache file that it uses. Some file systems keep times to 2 s only.
    unused_before = start_time(list_runs(out)[0]).timestamp() - 2
    for path in (out / "cache").glob("*/*/*"):
        with suppress(OSError):
            if path.stat().st_mtime < unused_before:
                path.unlink()
                path.parent.rmdir()  # only succeeds for the last file
