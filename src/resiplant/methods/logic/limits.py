"""The time and memory that one plant's decision diagrams may take."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import TypeVar

from resiplant.errors import MethodLimitError

_Result = TypeVar("_Result")

_BYTES_PER_BUILT_NODE = 70  # a node, its hash table entry, and its share of the cache and of the rival orders
_BYTES_PER_FLAT_NODE = 150  # what turning a node into arrays and evaluating it adds to that
_FEW_LEVELS = 40
_WATCH_EVERY_S = 0.2
_STACK_BYTES_PER_LEVEL = 2048
_STACK_SIZE_LOCK = threading.Lock()


@dataclass(frozen=True)
class Limits:
    """The clock starts when this is made."""

    time_s: float = 300.0
    memory_mb: float = 2000.0
    _started: float = field(default_factory=time.monotonic)

    @property
    def built_nodes(self) -> int:
        """How many nodes may be made on the way to a diagram."""
        return int(self.memory_mb * 1e6 / _BYTES_PER_BUILT_NODE)

    def flat_nodes(self, built_nodes: int) -> int:
        """How many of `built_nodes` there is room left to turn into arrays."""
        return (self.built_nodes - built_nodes) * _BYTES_PER_BUILT_NODE // _BYTES_PER_FLAT_NODE

    def check_time(self) -> None:
        """Give up once the time is spent."""
        if time.monotonic() - self._started > self.time_s:
            raise _too_large(f"was not done within the time limit of {self.time_s:g} s", "logic_time_limit_s")

    def out_of_memory(self) -> MethodLimitError:
        """The error to give up with when a diagram does not fit."""
        return _too_large(f"outgrew the memory limit of {self.memory_mb:g} MB", "logic_memory_mb")

    def run(self, levels: int, work: Callable[[], _Result]) -> _Result:
        """The result of `work` on a diagram with this many levels.

        It runs in a thread with stack enough for native code to recurse once a level. If one native operation outlasts
        the time limit, that thread is left behind, and stops when the operation does.
        """
        if levels <= _FEW_LEVELS:
            return work()
        outcome: Future[_Result] = Future()

        def attempt() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        thread = threading.Thread(target=attempt, daemon=True)
        with _STACK_SIZE_LOCK:
            usual = threading.stack_size((8 + levels * _STACK_BYTES_PER_LEVEL // 2**20) * 2**20)
            try:
                thread.start()
            finally:
                threading.stack_size(usual)
        while not wait([outcome], _WATCH_EVERY_S).done:
            self.check_time()
        return outcome.result()


def _too_large(what: str, column: str) -> MethodLimitError:
    cure = f"Raise `{column}` in `plants`, or split the tree into parts that share fewer events."
    return MethodLimitError(f"The fault tree is too large to solve exactly: its decision diagram {what}. {cure}")
