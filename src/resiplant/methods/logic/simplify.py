"""Rewriting a circuit into an equal one whose decision diagram is smaller, and finding its independent modules."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from resiplant.methods.logic.circuit import AND, VARIABLE, Circuit

_ROUNDS = 3


def simplified(circuit: Circuit, roots: Sequence[int]) -> list[int]:
    """Literals equal to `roots`, with gates merged, common inputs factored out and independent parts split off."""
    roots = _merged(circuit, roots)
    for _ in range(_ROUNDS):
        factored = _factored(circuit, roots)
        if factored == roots:
            break
        roots = _merged(circuit, factored)
    return _split(circuit, _paired(circuit, roots))


def modules(circuit: Circuit, roots: Sequence[int]) -> set[int]:
    """The operators that share nothing below them with the rest. Dutuit and Rauzy's linear-time algorithm."""
    visits = _Visits(circuit, roots)
    return {node for node in visits.left if visits.is_module(node)}


class _Visits:
    """When a depth-first walk enters and leaves each operator, and first and last meets each node or all below it."""

    def __init__(self, circuit: Circuit, roots: Sequence[int]) -> None:
        self.operands = operands = circuit.operands
        self.entered: dict[int, int] = {}
        self.left: dict[int, int] = {}
        self.last: dict[int, int] = {}
        clock, path, unread = 0, [-1], [iter(roots)]
        while unread:
            for literal in unread[-1]:
                clock += 1
                node = literal >> 1
                self.last[node] = clock
                if node not in self.entered:
                    self.entered[node] = clock
                    if operands[node]:
                        path.append(node)
                        unread.append(iter(operands[node]))
                        break
            else:
                unread.pop()
                clock += 1
                self.left[path.pop()] = clock
        del self.left[-1]
        self.first = dict(self.entered)
        self._modules = set()
        for node, left in self.left.items():
            first = min([self.first[literal >> 1] for literal in operands[node]])
            last = max([self.last[literal >> 1] for literal in operands[node]])
            if first > self.entered[node] and last < left:
                self._modules.add(node)
            self.first[node], self.last[node] = min(first, self.first[node]), max(last, self.last[node])

    def is_module(self, node: int) -> bool:
        return node in self._modules


def _readers(circuit: Circuit, nodes: Sequence[int], roots: Sequence[int]) -> Counter[int]:
    readers = Counter([literal >> 1 for node in nodes for literal in circuit.operands[node]])
    readers.update(root >> 1 for root in (*roots, *roots))  # twice, so that a root is never merged away
    return readers


def _renamed(literals: Sequence[int], new: Mapping[int, int]) -> list[int]:
    return [new.get(literal >> 1, literal & -2) ^ (literal & 1) for literal in literals]


def _merged(circuit: Circuit, roots: Sequence[int]) -> list[int]:
    """and(a, and(b, c)) becomes and(a, b, c), where nothing else reads the inner gate."""
    kinds, operands = circuit.kinds, circuit.operands
    nodes = circuit.below(roots)
    readers = _readers(circuit, nodes, roots)
    absorbed = {
        literal
        for node in nodes
        if kinds[node] == AND
        for literal in operands[node]
        if not literal & 1 and kinds[literal >> 1] == AND and readers[literal >> 1] == 1
    }
    new: dict[int, int] = {}
    for node in nodes:
        if kinds[node] == VARIABLE or 2 * node in absorbed:
            continue
        flat, unread = [], list(reversed(operands[node]))
        while unread:
            literal = unread.pop()
            if literal in absorbed:
                unread += reversed(operands[literal >> 1])
            else:
                flat.append(literal)
        new[node] = circuit.like(node, _renamed(flat, new))
    return _renamed(roots, new)


def _factored(circuit: Circuit, roots: Sequence[int]) -> list[int]:
    """and(or(a, b), or(a, c)) becomes or(a, and(b, c)), where nothing else reads the inner gates."""
    kinds, operands = circuit.kinds, circuit.operands
    nodes = circuit.below(roots)
    readers = _readers(circuit, nodes, roots)
    new: dict[int, int] = {}
    for node in nodes:
        if kinds[node] == VARIABLE:
            continue
        literals = _renamed(operands[node], new)
        if kinds[node] == AND:
            clauses = [
                literal
                for old, literal in zip(operands[node], literals, strict=True)
                if literal & 1 and kinds[literal >> 1] == AND and readers[old >> 1] == 1
            ]
            if len(clauses) > 1:
                literals = _with_common_parts_outside(circuit, literals, clauses)
        new[node] = circuit.like(node, literals)
    return _renamed(roots, new)


def _with_common_parts_outside(circuit: Circuit, literals: Sequence[int], clauses: Sequence[int]) -> list[int]:
    holders = defaultdict(list)
    for clause in dict.fromkeys(clauses):
        for part in circuit.operands[clause >> 1]:
            holders[part].append(clause)
    replaced: dict[int, int] = {}
    for sharing in sorted((sharing for sharing in holders.values() if len(sharing) > 1), key=len, reverse=True):
        group = [clause for clause in sharing if clause not in replaced]
        if len(group) > 1:
            parts = [circuit.operands[clause >> 1] for clause in group]
            common = set(parts[0]).intersection(*parts[1:])
            rest = circuit.any_of([circuit.all_of([part for part in own if part not in common]) for own in parts])
            joined = circuit.all_of([*(part for part in parts[0] if part in common), rest]) ^ 1
            replaced.update(dict.fromkeys(group, joined))
    return [replaced.get(literal, literal) for literal in literals]


def _paired(circuit: Circuit, roots: Sequence[int]) -> list[int]:
    """Literals that several gates read, and only ever together, become one gate."""
    kinds, operands = circuit.kinds, circuit.operands
    nodes = circuit.below(roots)
    readers = _readers(circuit, nodes, roots)
    holders = defaultdict(list)
    for node in nodes:
        if kinds[node] == AND:
            for literal in operands[node]:
                holders[literal].append(node)
    groups = defaultdict(list)
    for literal, held_by in holders.items():
        if len(held_by) == readers[literal >> 1] > 1:
            groups[tuple(held_by)].append(literal)
    group_of = {literal: group for group in groups.values() if len(group) > 1 for literal in group}
    if not group_of:
        return list(roots)
    new: dict[int, int] = {}
    joined: dict[int, int] = {}
    for node in nodes:
        if kinds[node] != VARIABLE:
            for literal in operands[node]:
                if literal in group_of and literal not in joined:
                    joined.update(dict.fromkeys(group_of[literal], circuit.all_of(_renamed(group_of[literal], new))))
            literals = zip(operands[node], _renamed(operands[node], new), strict=True)
            new[node] = circuit.like(node, [joined.get(old, literal) for old, literal in literals])
    return _renamed(roots, new)


def _split(circuit: Circuit, roots: Sequence[int]) -> list[int]:
    """The inputs of a gate that share nothing with the rest of the circuit become a gate, and so a module."""
    visits = _Visits(circuit, roots)
    new: dict[int, int] = {}
    for node, left in visits.left.items():
        operands = circuit.operands[node]
        if circuit.kinds[node] != AND or len(operands) < 3:
            new[node] = circuit.like(node, _renamed(operands, new))
            continue
        # Inputs whose spans of visits overlap may share something.
        spans = sorted((visits.first[literal >> 1], visits.last[literal >> 1], literal) for literal in operands)
        groups: list[list[int]] = []
        ends: list[int] = []
        for first, last, literal in spans:
            if not groups or first > ends[-1]:
                groups.append([])
                ends.append(last)
            groups[-1].append(literal)
            ends[-1] = max(ends[-1], last)
        own = [
            group
            for group, end in zip(groups, ends, strict=True)
            if visits.first[group[0] >> 1] > visits.entered[node] and end < left
        ]
        private = {literal for group in own for literal in group}
        shared = _renamed([literal for literal in operands if literal not in private], new)
        position = {literal: index for index, literal in enumerate(operands)}
        independent = [circuit.all_of(_renamed(sorted(group, key=position.__getitem__), new)) for group in own]
        new[node] = circuit.all_of([circuit.all_of(independent), *shared] if shared else independent)
    return _renamed(roots, new)
