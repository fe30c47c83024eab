"""The process in which methods run one plant at a time. `isolation` starts it, and talks to it through its pipes."""

import os
import pickle
import sys
import warnings
from contextlib import suppress
from importlib import import_module

from resiplant.processes import exit_with_parent
from resiplant.startup import collect_garbage_rarely

READY = "ready"
_SLOW_PART = {"scipy": "scipy.stats"}


def serve(libraries: list[str]) -> None:
    """Answer each request with READY, then with one entry after another."""
    exit_with_parent()
    # A library that prints must not write into the replies.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    warnings.simplefilter("ignore")
    from resiplant.running.execute import each_plant, execute

    for library in libraries:
        with suppress(ImportError):  # only a head start: the method imports what it needs
            import_module(_SLOW_PART.get(library, library))

    def reply(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        method, inputs, start, check_only = pickle.load(sys.stdin.buffer)
        reply(READY)
        for plant in each_plant(inputs, start):
            reply(execute(method, plant, check_only))


if __name__ == "__main__":
    collect_garbage_rarely()
    serve(sys.argv[1:])
