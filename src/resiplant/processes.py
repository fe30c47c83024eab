"""Child processes that never outlive their parent, even one that is killed."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import psutil

_PARENT = "RESIPLANT_PARENT_PID"
_WATCH_INTERVAL_S = 0.2


def start_child(module: str, *arguments: str, env: Mapping[str, str], **streams: Any) -> subprocess.Popen[bytes]:
    """Run a module that calls `exit_with_parent`. Ctrl-C does not reach it: the parent stops it, quietly."""
    # -P keeps a user's own `random.py` in the working folder from standing in for the library's.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        env={**os.environ, **env, _PARENT: str(os.getpid())},
        start_new_session=True,
        **streams,
    )


def exit_with_parent(before_exit: Callable[[], None] | None = None) -> None:
    """End this process soon after the one that started it."""
    parent_pid = int(os.environ[_PARENT])

    def watch() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(parent_pid)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_WATCH_INTERVAL_S)
        if before_exit:
            before_exit()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def kill_tree(child: subprocess.Popen[bytes]) -> None:
    """Kill a child and all that it started."""
    if child.poll() is None:
        with suppress(psutil.Error):
            _kill(psutil.Process(child.pid).children(recursive=True))
        child.kill()
    child.wait()


@contextmanager
def ending_descendants() -> Iterator[None]:
    """Kill, on leaving, the processes that a library started within the block and left running."""
    earlier = set(psutil.Process().children(recursive=True))
    try:
        yield
    finally:
        _kill(set(psutil.Process().children(recursive=True)) - earlier)


def _kill(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
