"""Variable orders, on which the size of a decision diagram depends exponentially."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from resiplant.methods.logic.circuit import AND, CHOICE, Circuit

OUTER = 0  # the scope of the roots, outside every module
_FORCE_ROUNDS = 20
_FEW_LEAVES = 10

# The leaves of each scope from the top level down. A module comes after the scope that it is a leaf of.
Order = dict[int, list[int]]


class Layout:
    """The part of a circuit below some roots, cut into modules. A leaf is a variable, or a module that acts as one."""

    def __init__(self, circuit: Circuit, roots: Sequence[int], modules: Collection[int]) -> None:
        self.circuit, self.roots, self.modules = circuit, roots, modules
        self.nodes = circuit.below(roots)
        self.leaves = {node for node in self.nodes if node in modules or not circuit.operands[node]}
        self.children = {node: [literal >> 1 for literal in circuit.operands[node]] for node in self.nodes}
        self.children[OUTER] = [root >> 1 for root in roots if root >> 1]
        self._depth = dict.fromkeys(self.leaves, 0)
        weight = dict.fromkeys(self.leaves, 1.0)
        for node in self.nodes:
            if node not in self.leaves:
                self._depth[node] = 1 + max([self._depth[child] for child in self.children[node]])
        # A module weighs little on its reader, but must still be built first.
        turn: dict[int, float] = {}
        for node in self.nodes:
            if children := self.children[node]:
                own = sum([weight[child] for child in children])
                weight.setdefault(node, own)
                turn[node] = max(own, *[turn.get(child, 0.0) for child in children])
        self.smallest_first = sorted(turn, key=turn.__getitem__)
        self._readers = Counter([child for node in self.nodes for child in self.children[node]])

    def deepest_first(self) -> Order:
        """Depth first, into the deepest input first."""
        return self._walk(lambda node: (-self._depth[node], -self._readers[node]))

    def shared_first(self) -> Order:
        """Depth first, into the most shared input first. A lone leaf goes above its gate, which suits a long chain."""
        lone = {
            node
            for children in self.children.values()
            if len(children) <= 3
            for node in children
            if node in self.leaves
        }
        return self._walk(lambda node: (node not in lone, -self._readers[node]))

    def clustered(self) -> Order:
        """`deepest_first`, with the inputs of each gate drawn together: Aloul, Markov and Sakallah's FORCE."""
        return {scope: self._force(scope, leaves) for scope, leaves in self.deepest_first().items()}

    def _walk(self, key: Callable[[int], Any]) -> Order:
        order: Order = {}
        seen: set[int] = set()
        for scope in (OUTER, *(node for node in reversed(self.nodes) if node in self.modules)):
            order[scope] = leaves = []
            # Among the roots, readers go first, so that one walk covers the roots below them.
            unread = sorted(self.children[scope], key=key)[::-1] if scope != OUTER else sorted(self.children[scope])
            while unread:
                node = unread.pop()
                if node not in seen:
                    seen.add(node)
                    if node in self.leaves:
                        leaves.append(node)
                    elif self.circuit.kinds[node] == CHOICE:  # the condition goes above what it chooses between
                        unread += self.children[node][::-1]
                    else:
                        unread += sorted(self.children[node], key=key)[::-1]
        return order if self.circuit.hidden.isdisjoint(self.leaves) else self._interleaved(order)

    def _interleaved(self, order: Order) -> Order:
        """Move a leaf that only qualifies one shared node to just below that node.

        Otherwise a second `noisy_or` of the same inputs would have all its hidden variables below all those inputs.
        """
        position = {leaf: float(place) for leaves in order.values() for place, leaf in enumerate(leaves)}
        lowest = dict(position)
        for node in self.nodes:
            children, kind = self.children[node], self.circuit.kinds[node]
            if kind == CHOICE or (kind == AND and len(children) == 2):
                for leaf, partner in [children[:2]] if kind == CHOICE else [children, children[::-1]]:
                    if leaf in self.leaves and self._readers[leaf] == 1 and self._readers[partner] > 1:
                        position[leaf] = lowest[leaf] = min(position[leaf], lowest[partner] + 0.5)
            if node not in self.leaves:
                lowest[node] = max([lowest[child] for child in children])
        return {scope: sorted(leaves, key=position.__getitem__) for scope, leaves in order.items()}

    def _force(self, scope: int, leaves: list[int]) -> list[int]:
        if len(leaves) <= _FEW_LEAVES:
            return leaves
        gates, unread = {scope}, [scope]
        while unread:
            fresh = set(self.children[unread.pop()]) - self.leaves - gates
            gates |= fresh
            unread += fresh
        in_order = sorted(gates - {OUTER})
        index = {node: place for place, node in enumerate((*leaves, *in_order))}
        start: list[float] = list(range(len(leaves)))
        for gate in in_order:
            start.append(sum(start[index[child]] for child in self.children[gate]) / len(self.children[gate]))
        # Each leaf is a net of its own only where no gate reads it.
        nets = [[gate, *self.children[gate]] for gate in in_order]
        nets += [[leaf] for leaf in leaves if not self._readers[leaf]]
        net, member = np.array([(number, index[node]) for number, nodes in enumerate(nets) for node in nodes]).T
        position = np.array(start, float)
        for _ in range(_FORCE_ROUNDS):
            centre = np.bincount(net, position[member]) / np.bincount(net)
            pull = np.bincount(member, centre[net], len(index)) / np.maximum(np.bincount(member, None, len(index)), 1)
            position = pull.argsort(kind="stable").argsort(kind="stable").astype(float)
        return sorted(leaves, key=lambda leaf: position[index[leaf]])
