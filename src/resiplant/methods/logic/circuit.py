"""The model as plain Boolean operators over independent variables.

A literal is 2·node, plus 1 where it is negated. Node 0 is the constant true. A node comes after those that it reads,
and equal operators on equal literals are one node.
"""

import math
from collections.abc import Iterable, Sequence

from resiplant.methods.logic.events import Chance
from resiplant.methods.logic.gates import Gate

TRUE, FALSE = 0, 1
VARIABLE, AND, AT_LEAST, XOR, CHOICE = range(5)


class Circuit:
    """Operators by node. `or` is a negated `and` of negations."""

    def __init__(self) -> None:
        self.kinds: list[int] = [AND]
        self.operands: list[tuple[int, ...]] = [()]
        self.thresholds: dict[int, int] = {}
        self.chances: dict[int, Chance] = {}
        self.hidden: set[int] = set()  # the variables of chance gates
        self._known: dict[tuple[int, int, tuple[int, ...]], int] = {}

    def variable(self, chance: Chance) -> int:
        """A new independent variable."""
        self.chances[len(self.kinds)] = chance
        self.kinds.append(VARIABLE)
        self.operands.append(())
        return 2 * len(self.kinds) - 2

    def all_of(self, literals: Iterable[int]) -> int:
        """True where every literal is."""
        distinct = dict.fromkeys(literals)
        distinct.pop(TRUE, None)
        if len(distinct) < 2:
            return next(iter(distinct), TRUE)
        if FALSE in distinct or len({literal >> 1 for literal in distinct}) < len(distinct):
            return FALSE
        return self._node(AND, tuple(distinct))

    def any_of(self, literals: Iterable[int]) -> int:
        """True where some literal is."""
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def at_least(self, k: int, literals: Sequence[int]) -> int:
        """True where `k` or more of the literals are."""
        k -= literals.count(TRUE)
        open_literals = tuple(literal for literal in literals if literal > FALSE)
        if not 0 < k <= len(open_literals):
            return TRUE if k <= 0 else FALSE
        if k == 1:
            return self.any_of(open_literals)
        return self.all_of(open_literals) if k == len(open_literals) else self._node(AT_LEAST, open_literals, k)

    def odd(self, literals: Sequence[int]) -> int:
        """True where an odd number of the literals are."""
        open_literals = tuple(literal for literal in literals if literal > FALSE)
        if len(open_literals) < 2:
            return (open_literals or (FALSE,))[0] ^ (literals.count(TRUE) & 1)
        return self._node(XOR, open_literals) ^ (literals.count(TRUE) & 1)

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        """`then` where `condition` is true, else `otherwise`."""
        if condition == TRUE or then == otherwise:
            return then
        if condition == FALSE:
            return otherwise
        if then <= FALSE:
            return self.all_of((condition ^ 1, otherwise ^ then ^ 1)) ^ then ^ 1
        if otherwise <= FALSE:
            return self.all_of((condition, then ^ otherwise ^ 1)) ^ otherwise ^ 1
        return self._node(CHOICE, (condition, then, otherwise))

    def like(self, node: int, literals: Sequence[int]) -> int:
        """The operator of `node`, on other literals."""
        kind = self.kinds[node]
        if tuple(literals) == self.operands[node]:
            return 2 * node
        if kind == AND:
            return self.all_of(literals)
        if kind == AT_LEAST:
            return self.at_least(self.thresholds[node], literals)
        return self.odd(literals) if kind == XOR else self.choice(*literals)

    def gate(self, gate: Gate, inputs: Sequence[int]) -> int:
        """A gate of any type. A chance gate becomes plain operators over hidden variables of its own."""
        match gate.type:
            case "and":
                return self.all_of(inputs)
            case "or":
                return self.any_of(inputs)
            case "atleast":
                return self.at_least(gate.k or 0, inputs)
            case "not":
                return inputs[0] ^ 1
            case "xor":
                return self.odd(inputs)
            case "noisy_or":
                causes = zip(inputs, gate.probabilities, strict=True)
                passed_on = [self.all_of((cause, self._draw(chance, 1 - chance))) for cause, chance in causes]
                return self.any_of([self._draw(gate.leak, 1 - gate.leak), *passed_on])
            case "weighted":
                return self._weighted(gate.probabilities, inputs)
            case "table":
                return self._table(gate.probabilities, inputs)
        raise ValueError(f"'{gate.type}' is not a type of gate.")

    def below(self, literals: Iterable[int]) -> list[int]:
        """The nodes that the literals depend on, and their own, in order. The constant is left out."""
        found = {literal >> 1 for literal in literals}
        unread = list(found)
        while unread:
            for literal in self.operands[unread.pop()]:
                if literal >> 1 not in found:
                    found.add(literal >> 1)
                    unread.append(literal >> 1)
        found.discard(0)
        return sorted(found)

    def _weighted(self, weights: Sequence[float], inputs: Sequence[int]) -> int:
        # The gate copies one input, picked in proportion to its weight.
        result, later, largest = FALSE, 0.0, max(weights)
        for weight, literal in zip(reversed(weights), reversed(inputs), strict=True):
            if share := weight / largest:
                total = math.fsum((share, later))
                result, later = self.choice(self._draw(share / total, later / total), literal, result), total
        return result

    def _table(self, chances: Sequence[float], inputs: Sequence[int]) -> int:
        # Only one entry is read in any state, so equal entries can share a variable.
        draws = {chance: self._draw(chance, 1 - chance) for chance in dict.fromkeys(chances)}
        layer = [draws[chance] for chance in chances]
        for literal in reversed(inputs):
            pairs = zip(layer[::2], layer[1::2], strict=True)
            layer = [self.choice(literal, failed, working) for working, failed in pairs]
        return layer[0]

    def _draw(self, failed: float, working: float) -> int:
        if failed == 0 or working == 0:
            return TRUE if failed else FALSE
        self.hidden.add(len(self.kinds))
        return self.variable(Chance(failed, working))

    def _node(self, kind: int, operands: tuple[int, ...], threshold: int = 0) -> int:
        key = (kind, threshold, operands if kind == CHOICE else tuple(sorted(operands)))
        node = self._known.setdefault(key, len(self.kinds))
        if node == len(self.kinds):
            self.kinds.append(kind)
            self.operands.append(operands)
            if threshold:
                self.thresholds[node] = threshold
        return 2 * node
