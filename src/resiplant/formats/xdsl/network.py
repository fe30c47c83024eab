"""A discrete Bayesian network, static or dynamic, as GeNIe describes one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

# A `plate` node has a copy in each step. The rest have one: `static` is a parent of every step, `anchor` of step 0
# only, and `terminal` a child of the last.
Place = Literal["static", "anchor", "plate", "terminal"]

# Notes that a written file keeps on its nodes. GeNIe shows them as user properties, and `import` reads them back.
HIGH_STATES_NOTE = "resiplant_high_states"  # `S1 S4`
STEP_NOTE = "resiplant_step_h"
EVIDENCE_NOTE = "resiplant_evidence"  # `failed 1 10; working 11 20`, or a bare state for a node with one copy


class Parent(NamedTuple):
    """A parent, `lag` steps back."""

    name: str
    lag: int = 0


@dataclass(frozen=True)
class ChanceTable:
    """The node's distribution for each state of its parents. The node's own axis is the last."""

    parents: tuple[Parent, ...]
    chances: NDArray[np.float64]


@dataclass(frozen=True)
class NoisyMax:
    """Each parent and the leak draw a state, and the most severe, which is listed first, wins."""

    parents: tuple[Parent, ...]
    effects: tuple[NDArray[np.float64], ...]  # for each parent: its own states by the node's
    leak: NDArray[np.float64]


@dataclass(frozen=True)
class NoChances:
    """A decision, a utility, or a kind of node that is not solved."""

    parents: tuple[Parent, ...]


Definition = ChanceTable | NoisyMax | NoChances


@dataclass(frozen=True)
class Node:
    """One node."""

    name: str
    states: tuple[str, ...]
    definitions: Mapping[int, Definition]  # by the step from which each applies, in rising order from 0
    place: Place = "static"
    kind: str = "cpt"
    title: str = ""
    notes: Mapping[str, str] = field(default_factory=dict)

    @property
    def has_chances(self) -> bool:
        """Whether it is of a kind that is solved."""
        return self.kind in ("cpt", "deterministic", "noisymax")


@dataclass(frozen=True)
class Network:
    """Nodes by name, each after its parents of the same step."""

    name: str
    nodes: Mapping[str, Node]
    steps: int | None = None  # the number of time slices, where the file gives it
    warnings: tuple[str, ...] = ()

    @property
    def is_dynamic(self) -> bool:
        """Whether any node has a copy in each step."""
        return any(node.place == "plate" for node in self.nodes.values())

    @property
    def arcs(self) -> int:
        """How many arcs a drawing of it has."""
        return sum(len({p for each in node.definitions.values() for p in each.parents}) for node in self.nodes.values())
