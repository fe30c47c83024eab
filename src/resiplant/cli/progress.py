"""Progress on standard error: a bar in a terminal, and plain lines in a log."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import rich.progress
from rich.console import Console

from resiplant.cli.console import printable, say
from resiplant.running.progress import Progress

_STEPS_IN_A_LOG = 4


class _Bar(Progress):
    def __init__(self, bar: rich.progress.Progress) -> None:
        self._bar = bar
        self._task = bar.add_task("Starting", total=None)

    def stage(self, description: str) -> None:
        self._bar.remove_task(self._task)
        self._task = self._bar.add_task(printable(description), total=None)

    def computing(self, done_share: float) -> None:
        self._bar.update(self._task, description="Running the methods", total=1, completed=done_share)


class Lines(Progress):
    """Progress as plain lines, for a log."""

    def __init__(self) -> None:
        self._steps_shown = -1

    def stage(self, description: str) -> None:
        say(description)

    def computing(self, done_share: float) -> None:
        if (steps := int(done_share * _STEPS_IN_A_LOG)) > self._steps_shown:
            self._steps_shown = steps
            say(f"Running the methods: {done_share:.0%}")


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """Shows progress until the block ends."""
    if not sys.stderr.isatty():
        yield Lines()
        return
    with rich.progress.Progress(
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(),
        rich.progress.TaskProgressColumn(),
        rich.progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
    ) as bar:
        yield _Bar(bar)
