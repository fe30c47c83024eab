"""Running plants in a child process, so that a crash or a time limit costs one plant and not the run.

A thread cannot be stopped inside a solver's native code; a process can.
"""

import atexit
import pickle
import queue
import subprocess
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import cloudpickle
import pyarrow as pa

from resiplant.errors import ResiplantError
from resiplant.methods.record import Inputs, Method
from resiplant.processes import kill_tree, start_child
from resiplant.running.execute import failed

# Plants are the unit of parallel work, and the order of a threaded sum would depend on the machine.
_CHILD_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "PYTHONHASHSEED": "0",
}
_STARTUP_LIMIT_S = 600


class _Child:
    def __init__(self, libraries: Iterable[str] = ()) -> None:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self._process: Any = start_child("resiplant.running.child", *libraries, env=_CHILD_ENVIRONMENT, **pipes)
        self.timed_out = False

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, request: object) -> None:
        with suppress(OSError):  # `receive` finds that it has ended
            self._process.stdin.write(cloudpickle.dumps(request))
            self._process.stdin.flush()

    def receive(self, limit_s: float) -> Any:
        """The next reply, or None if the child ended or was stopped at the limit."""
        timer = threading.Timer(min(limit_s, threading.TIMEOUT_MAX), self._stop_at_limit)
        timer.daemon = True
        timer.start()
        try:
            return pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            return None
        finally:
            timer.cancel()
            timer.join()

    def _stop_at_limit(self) -> None:
        self.timed_out = True
        kill_tree(self._process)

    def close(self) -> int:
        kill_tree(self._process)
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()
        return self._process.returncode


# Starting a child costs about a second, so each is kept for the next chunk.
_idle: queue.SimpleQueue[_Child] = queue.SimpleQueue()


def start_child_early(libraries: Iterable[str] = ()) -> None:
    """Have a child import these libraries while this process is busy with other things."""
    if _idle.empty():
        _idle.put(_Child(libraries))


@atexit.register
def stop_idle_children() -> None:
    """Free their memory."""
    with suppress(queue.Empty):
        while True:
            _idle.get_nowait().close()


@contextmanager
def _borrowed_child() -> Iterator[_Child]:
    try:
        child = _idle.get_nowait()
    except queue.Empty:
        child = _Child()
    if not child.alive:
        child.close()
        child = _Child()
    try:
        yield child
    except BaseException:
        child.close()
        raise
    if child.alive:
        _idle.put(child)


def execute_isolated(method: Method, inputs: Inputs, limits_s: Sequence[float], check_only: bool) -> pa.Table:
    """An entry for every plant, each made within its own time limit or else `failed`."""
    plants = inputs["plants"]["plant"].tolist()
    entries: list[pa.Table] = []
    while len(entries) < len(plants):
        with _borrowed_child() as child:
            child.send((method, inputs, len(entries), check_only))
            if child.receive(_STARTUP_LIMIT_S) is None:
                raise ResiplantError(
                    f"The process that runs `{method.name}` did not start (exit status {child.close()}). "
                    "Check the free memory, and that `python -m resiplant.running.child` finds its libraries."
                )
            for plant, limit_s in list(zip(plants, limits_s, strict=True))[len(entries) :]:
                entry = child.receive(limit_s)
                entries.append(failed(method, [plant], _why_it_ended(child, limit_s)) if entry is None else entry)
                if entry is None or child.timed_out:
                    break
    return pa.concat_tables(entries).combine_chunks()


def _why_it_ended(child: _Child, limit_s: float) -> str:
    status = child.close()
    if child.timed_out:
        return f"It passed its time limit of {limit_s:g} s. Raise `time_limit_s` in `plants`, or simplify the model."
    return (
        f"Its process ended with status {status}, most likely for lack of memory. "
        "Simplify this plant's model, or use a larger machine."
    )
