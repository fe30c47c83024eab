"""The Prefect API that a flow reports to: the user's own, or else a temporary one on loopback."""

import logging
import os
import secrets
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from resiplant.errors import ResiplantError
from resiplant.processes import kill_tree, start_child
from resiplant.running.progress import Progress

_STARTUP_LIMIT_S = 300
_ANSWER_LIMIT_S = 20


@contextmanager
def prefect_api(progress: Progress, with_scheduler: bool = False) -> Iterator[str]:
    """Within this block Prefect talks to a live API, whose URL is given, and logs nothing to the console."""
    progress.stage("Loading Prefect")
    with ExitStack() as stack:
        from prefect import settings

        stack.enter_context(_quiet_console())
        url = settings.get_current_settings().api.url
        if url:
            _check_answers(url)
        else:
            progress.stage("Starting a temporary Prefect server, which can take half a minute (--direct needs none)")
            # With no page for a person to open, the server can keep out other users of this machine.
            password = None if with_scheduler else f"resiplant:{secrets.token_hex()}"
            url = stack.enter_context(_temporary_server(with_scheduler, password))
            updates = {settings.PREFECT_API_URL: url, settings.PREFECT_API_AUTH_STRING: password}
            stack.enter_context(settings.temporary_settings(updates))
            stack.callback(_flush_history)
        yield url


def _check_answers(url: str) -> None:
    from prefect import get_client

    try:
        with get_client(sync_client=True, httpx_settings={"timeout": _ANSWER_LIMIT_S}) as client:
            client.hello().raise_for_status()
    except Exception as error:
        raise ResiplantError(
            f"The Prefect server at {url}, which PREFECT_API_URL or your Prefect profile names, cannot be used "
            f"({type(error).__name__}). Start it, unset that setting to get a temporary server, or pass --direct."
        ) from error


@contextmanager
def _temporary_server(with_scheduler: bool, password: str | None) -> Iterator[str]:
    """Each has a database of its own, so that two never race on one and nothing is left behind."""
    with tempfile.TemporaryDirectory(prefix="resiplant-prefect-", ignore_cleanup_errors=True) as home:
        log = Path(home, "server.log")
        with log.open("wb") as errors:
            server = start_child(
                "resiplant.flows.server_process",
                home,
                "full" if with_scheduler else "api",
                env={"PREFECT_SERVER_API_AUTH_STRING": password} if password else {},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
            )
        try:
            assert server.stdout is not None
            with server.stdout:
                url = server.stdout.readline().decode().strip()
            _wait_until_healthy(url, log)
            yield url
        finally:
            kill_tree(server)


def _wait_until_healthy(url: str, log: Path) -> None:
    import httpx

    # The socket is already listening, so this waits for the server, and fails at once if that dies.
    try:
        httpx.get(f"{url}/health", timeout=_STARTUP_LIMIT_S, trust_env=False).raise_for_status()
    except httpx.HTTPError as error:
        cause = (log.read_text(errors="replace").strip().splitlines() or [str(error)])[-1]
        raise ResiplantError(f"The temporary Prefect server did not start: {cause}. Pass --direct.") from error
    # A proxy must not be sent what is meant for this machine.
    for name in ("NO_PROXY", "no_proxy"):
        hosts = os.environ.get(name) or os.environ.get(name.swapcase(), "")
        if "127.0.0.1" not in hosts:
            os.environ[name] = f"{hosts},127.0.0.1".lstrip(",")


def _flush_history() -> None:
    """Prefect would otherwise send it at exit, after the server has gone, and log a traceback."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=_ANSWER_LIMIT_S)


@contextmanager
def _quiet_console() -> Iterator[None]:
    import prefect.main  # noqa: F401 (sets up Prefect's logging)
    from prefect.logging.handlers import PrefectConsoleHandler

    def not_from_a_library(record: logging.LogRecord) -> bool:
        return record.name.startswith("resiplant")

    loggers = [logging.getLogger(), *map(logging.getLogger, list(logging.root.manager.loggerDict))]
    handlers = {h for logger in loggers for h in logger.handlers if isinstance(h, PrefectConsoleHandler)}
    for handler in handlers:
        handler.addFilter(not_from_a_library)
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(not_from_a_library)
