"""One binary decision diagram in oxidd, under one variable order."""

import os
import tempfile
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from resiplant.methods.logic.circuit import AND, AT_LEAST, CHOICE
from resiplant.methods.logic.flat import FlatDiagram
from resiplant.methods.logic.limits import Limits
from resiplant.methods.logic.ordering import Layout, Order

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction, BCDDManager

_SMALL_CACHE_ENTRIES = 2**15

# oxidd leaks two threads for each manager that is dropped before they have started. So the small ones linger here.
_RECENT_MANAGERS: deque["BCDDManager"] = deque(maxlen=4)


class DiagramFullError(Exception):
    """The diagram needs more nodes than it was given."""


class Diagram:
    """The functions of a layout's operators, built step by step so that several orders can be raced."""

    def __init__(self, layout: Layout, order: Order, room: int, cache_entries: int, limits: Limits) -> None:
        from oxidd.bcdd import BCDDManager

        self.layout, self.order, self.room, self.limits = layout, order, room, limits
        self.leaves = [leaf for leaves in order.values() for leaf in leaves]
        self._max_nodes = room + len(self.leaves)
        # oxidd collects garbage in the background once it is 95% full, which would make what fits depend on timing.
        self._manager = BCDDManager(self._max_nodes * 9 // 8 + 1024, cache_entries, 1)
        if cache_entries <= _SMALL_CACHE_ENTRIES:
            _RECENT_MANAGERS.append(self._manager)
        self._manager.add_vars(len(self.leaves))
        self._functions = {leaf: self._manager.var(level) for level, leaf in enumerate(self.leaves)}
        self._functions[0] = self._manager.true()
        self._module_functions: dict[int, BCDDFunction] = {}
        self.nodes_used = 0
        self.steps_taken = 0
        self._steps = self._build()

    def step(self) -> bool:
        """Do one more operation, and say whether there was one left."""
        with self._within_limits():
            if not next(self._steps, False):
                return False
        self.steps_taken += 1
        return True

    def close(self) -> None:
        """Stop building. The steps refer back to the diagram, and such a cycle would hold on to its memory."""
        self._steps.close()

    def has(self, literal: int) -> bool:
        """Whether the literal's function has been built."""
        node = literal >> 1
        return node in (self._module_functions if node in self.layout.modules else self._functions)

    def function(self, literal: int) -> "BCDDFunction":
        """The function of a literal, in which a module is one variable."""
        function = self._functions[literal >> 1]
        return ~function if literal & 1 else function

    def both(self, first: "BCDDFunction", second: "BCDDFunction") -> "BCDDFunction":
        """The conjunction of two functions."""
        with self._within_limits():
            return first & second

    def flatten(self, functions: Sequence["BCDDFunction"]) -> FlatDiagram:
        """The functions as arrays, with the modules that they stand on."""
        exported = [*functions, *self._module_functions.values()]
        room = self.limits.flat_nodes(self.nodes_used)
        if self.nodes_used > room and sum(function.node_count() for function in exported) > room:
            raise self.limits.out_of_memory()
        levels, high, low, roots = _parse_dddmp(_dump(self._manager, exported))
        self.limits.check_time()
        chances = self.layout.circuit.chances
        scope_ends = np.cumsum([len(leaves) for leaves in self.order.values()]).tolist()
        return FlatDiagram(
            levels=levels,
            high=high,
            low=low,
            roots=roots[: len(functions)],
            leaves=self.leaves,
            chances={leaf: chances[leaf] for leaf in self.leaves if leaf in chances},
            module_roots=dict(zip(self._module_functions, roots[len(functions) :].tolist(), strict=True)),
            scopes={
                scope: range(end - len(leaves), end)
                for (scope, leaves), end in zip(self.order.items(), scope_ends, strict=True)
            },
            limits=self.limits,
        )

    @contextmanager
    def _within_limits(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise DiagramFullError from None
        self.nodes_used = self._manager.approx_num_inner_nodes()
        if self.nodes_used > self._max_nodes or self._manager.gc_count():
            raise DiagramFullError
        self.limits.check_time()

    def _build(self) -> Generator[bool, None, None]:
        circuit = self.layout.circuit
        for node in self.layout.smallest_first:
            kind, parts = circuit.kinds[node], [self.function(literal) for literal in circuit.operands[node]]
            if kind == CHOICE:
                result = parts[0].ite(parts[1], parts[2])
                yield True
            elif kind == AT_LEAST:
                result = yield from self._at_least(circuit.thresholds[node], _lowest_first(parts))
            else:
                result, *others = _lowest_first(parts)
                for part in others:
                    result = result & part if kind == AND else result ^ part
                    yield True
            (self._module_functions if node in self.layout.modules else self._functions)[node] = result

    def _at_least(self, k: int, parts: Sequence["BCDDFunction"]) -> Generator[bool, None, "BCDDFunction"]:
        reached = [self._manager.true(), *[self._manager.false()] * k]  # at least 0, 1, … k of the parts so far
        for taken, part in enumerate(parts, 1):
            still_useful = max(1, k - (len(parts) - taken))
            for count in range(min(k, taken), still_useful - 1, -1):
                reached[count] = part.ite(reached[count - 1], reached[count])
            yield True
        return reached[k]


def _lowest_first(parts: list["BCDDFunction"]) -> list["BCDDFunction"]:
    # An operation copies what lies above the lower of its operands.
    return sorted(parts, key=lambda part: part.node_level() or 0, reverse=True)


def _dump(manager: "BCDDManager", functions: Sequence["BCDDFunction"]) -> bytes:
    # oxidd hands out nodes in bulk only by writing to a path. Where it can be, that is a file in memory.
    if hasattr(os, "memfd_create") and Path("/proc/self/fd").is_dir():
        with os.fdopen(os.memfd_create("diagram"), "rb") as file:
            manager.export_dddmp(f"/proc/self/fd/{file.fileno()}", functions, ascii=True)
            return file.read()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagram")
        manager.export_dddmp(path, functions, ascii=True)
        return path.read_bytes()


def _parse_dddmp(text: bytes) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each node's level and two children, and the roots. Nodes come from the bottom up, after the constant."""
    start = text.index(b"\n.nodes\n")
    header = {name: values for name, _, values in (line.partition(b" ") for line in text[:start].splitlines())}
    support = np.array(header[b".permids"].split(), np.int32)
    body = text[text.index(b"\n", start + len(b"\n.nodes\n")) + 1 : text.rindex(b".end")]
    del text
    _, places, high, low = np.fromstring(body, np.int32, sep=" ").reshape(-1, 4).T

    def literals(signed_ids: np.ndarray) -> np.ndarray:
        return (2 * (np.abs(signed_ids) - 1) + (signed_ids < 0)).astype(np.intp)

    return support[places], literals(high), literals(low), literals(np.array(header[b".rootids"].split(), np.int32))
