"""Gates, and the order in which they can be worked out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from resiplant.data.declaration import split_list
from resiplant.methods.logic.rows import Row

COHERENT_TYPES = ("and", "or", "atleast")
CHANCE_TYPES = ("noisy_or", "weighted", "table")
_LOOP_ENDS_SHOWN = 20


@dataclass(frozen=True, slots=True)
class Gate:
    """One row of `gates`."""

    type: str
    inputs: tuple[str, ...]
    k: int | None = None
    probabilities: tuple[float, ...] = ()
    leak: float = 0.0


def gate_of(row: Row) -> Gate:
    """The gate that a row describes."""
    return Gate(
        row["type"],
        tuple(split_list(row["inputs"])),
        None if row["k"] is None else int(row["k"]),
        tuple(map(float, split_list(row["probabilities"]))),
        row["leak"] or 0.0,
    )


def inputs_first(inputs: Mapping[str, Sequence[str]]) -> tuple[list[str], list[list[str]]]:
    """The keys, each after those that it reads; and the paths of loops, each ending where it starts.

    No key is in two of the loops, so that a tangle gives a few messages and not thousands.
    """
    order: list[str] = []
    loops: list[list[str]] = []
    finished: dict[str, bool] = {}
    reported: set[str] = set()
    for start in inputs:
        if start in finished:
            continue
        path, unread = [start], [iter(inputs[start])]
        finished[start] = False
        while path:
            for name in unread[-1]:
                if name in inputs and name not in finished:
                    finished[name] = False
                    path.append(name)
                    unread.append(iter(inputs[name]))
                    break
                if finished.get(name) is False and name not in reported:
                    loop = path[path.index(name) :]
                    if reported.isdisjoint(loop):
                        reported.update(loop)
                        loops.append([*loop, name])
            else:
                unread.pop()
                order.append(path.pop())
                finished[order[-1]] = True
    return order, loops


def loop_path(loop: Sequence[str]) -> str:
    """A loop in words, without the middle of a very long one."""
    hidden = len(loop) - 2 * _LOOP_ENDS_SHOWN
    if hidden > 1:
        loop = [*loop[:_LOOP_ENDS_SHOWN], f"({hidden} more)", *loop[-_LOOP_ENDS_SHOWN:]]
    return " → ".join(loop)
