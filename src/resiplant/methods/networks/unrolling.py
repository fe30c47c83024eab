"""A network as plain variables, with one for each copy of a node."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from resiplant.errors import MethodLimitError
from resiplant.formats.xdsl.network import ChanceTable, Network, Node, NoisyMax

MAX_VARIABLES = 500_000
_MAX_LINK_ENTRIES = 256  # a wider noisy-MAX becomes a chain of tables of about this size

Chances = NDArray[np.float64]
Copy = tuple[str, int | None]  # a node and its step, which is None outside the plate


class Variable(NamedTuple):
    """One random variable. Its parents come before it, and are named by position."""

    copy: Copy | None  # None for a link inside a noisy-MAX
    layer: int  # 0 before the steps, 1 + step within them, and one more after them
    parents: tuple[int, ...]
    chances: Chances  # an axis for each parent, then its own


class Unrolled(NamedTuple):
    """The variables in order of layer. A copy that has no value, such as one below a decision, is left out."""

    variables: list[Variable]
    positions: dict[Copy, int]


def unroll(network: Network, steps: int) -> Unrolled:
    """The network over steps 0 to `steps` − 1."""
    plate = [node for node in network.nodes.values() if node.place == "plate"]
    # Each table is made once and shared by all steps.
    links = {
        (node.name, order): _links(definition)
        for node in network.nodes.values()
        for order, definition in node.definitions.items()
        if isinstance(definition, ChanceTable | NoisyMax)
    }
    per_step = sum(max(len(links.get((node.name, order), ())) for order in node.definitions) for node in plate)
    if per_step * steps > MAX_VARIABLES:
        raise MethodLimitError(
            f"{steps:,} steps make {per_step * steps:,} variables, and the limit is {MAX_VARIABLES:,}. Use fewer steps."
        )
    unrolled = Unrolled([], {})

    def add(node: Node, layer: int, step: int) -> None:
        order = max(order for order in node.definitions if order <= step) if node.place == "plate" else 0
        parents = [
            unrolled.positions.get((name, step - lag if network.nodes[name].place == "plate" else None), -1)
            for name, lag in node.definitions[order].parents
        ]
        if (node.name, order) not in links or -1 in parents:
            return
        copy = (node.name, step if node.place == "plate" else None)
        chain = links[node.name, order]
        previous: list[int] = []
        for number, chances in enumerate(chain, 1):
            taken = chances.ndim - 1 - len(previous)
            own = copy if number == len(chain) else None
            unrolled.variables.append(Variable(own, layer, (*previous, *parents[:taken]), chances))
            parents, previous = parents[taken:], [len(unrolled.variables) - 1]
        unrolled.positions[copy] = len(unrolled.variables) - 1

    for node in network.nodes.values():
        if node.place in ("static", "anchor"):
            add(node, 0, 0)
    for step in range(steps):
        for node in plate:
            add(node, 1 + step, step)
    for node in network.nodes.values():
        if node.place == "terminal":
            add(node, 1 + steps, steps - 1)
    return unrolled


def _links(definition: ChanceTable | NoisyMax) -> Sequence[Chances]:
    """Tables in a chain. Each but the first has the one before it as its first parent, then some of the node's."""
    if isinstance(definition, ChanceTable):
        return [definition.chances]
    links, table, taken = [], definition.leak, 0
    for effect in definition.effects:
        if taken and (table.size * len(effect) > _MAX_LINK_ENTRIES or taken == 8):
            if len(definition.leak) ** 2 * len(effect) > 2**22:
                raise MethodLimitError(f"A noisy-MAX node has {len(definition.leak):,} states. Merge some.")
            links.append(table)
            table, taken = np.eye(len(definition.leak)), 0
        table, taken = _most_severe(table[..., None, :], effect), taken + 1
    return [*links, table]


def _most_severe(first: Chances, second: Chances) -> Chances:
    """The distribution of the lower index of two draws. Nothing is subtracted, so tiny chances keep their digits."""

    def milder(chances: Chances) -> Chances:
        beyond = np.zeros_like(chances)
        beyond[..., :-1] = np.cumsum(chances[..., :0:-1], axis=-1)[..., ::-1]
        return beyond

    return first * (second + milder(second)) + second * milder(first)
