"""The command line. Each command imports its libraries when it runs, so that `--help` is quick."""

import gc
import logging
import os
import signal
import sys
from typing import Annotated

import typer

from resiplant.cli import assess, diff, export, import_model, init, plan, prune, query, runs, schedule, validate, xdsl
from resiplant.cli.console import say
from resiplant.errors import ResiplantError
from resiplant.startup import collect_garbage_rarely

_NOTHING_DONE = 2
_INTERRUPTED = 130

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(assess.assess)
app.command()(validate.validate)
app.command()(init.init)
app.command("import")(import_model.import_model)
app.command()(export.export)
app.command()(runs.runs)
app.command()(diff.diff)
app.command()(query.query)
app.command()(prune.prune)
app.command()(schedule.schedule)
app.command()(plan.plan)
app.command()(xdsl.xdsl)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"resiplant {version('resiplant')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """How well would a chemical plant survive a disruption, and recover?

    Exit status: 0 no error; 1 a plant was rejected or a method failed; 2 nothing could be done.
    """


class _Say(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"warning: {record.getMessage()}")


def run(arguments: list[str] | None = None) -> int:
    """Run a command, and give its exit status. Set RESIPLANT_TRACEBACK=1 to see where a fault arose."""
    try:
        app(arguments, prog_name="resiplant")
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        if os.environ.get("RESIPLANT_TRACEBACK"):
            raise
        say(f"error: {_explain(error)}")
        return _NOTHING_DONE
    return 0


def _explain(error: Exception) -> str:
    if isinstance(error, ResiplantError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Split the study, or use a larger machine."
    return (
        f"resiplant met a fault of its own ({type(error).__name__}: {error}). "
        "Please report it, with what the same command prints under RESIPLANT_TRACEBACK=1."
    )


def main() -> None:
    """The `resiplant` command."""
    logger = logging.getLogger("resiplant")
    logger.addHandler(_Say(logging.WARNING))
    logger.propagate = False
    # A service manager's stop then tidies up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    collect_garbage_rarely()
    status = run()
    gc.freeze()  # Python would spend a second on a last collection
    sys.exit(status)
