"""Event trees as the rows of `outcomes`: one for each sequence that an initiating event can lead to."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from resiplant.data.declaration import LIST_SEPARATOR
from resiplant.formats.imported import Row
from resiplant.formats.open_psa.definitions import Definition, Definitions
from resiplant.formats.open_psa.elements import Element, Scope
from resiplant.formats.open_psa.expressions import Evaluator, Walk
from resiplant.formats.open_psa.nodes import Nodes, Operator

MAX_STEPS = 200_000  # branches that are used again can multiply the paths without bound
_ROUNDING = 1e-9
_TREE_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
_ENDS = ("fork", "sequence", "branch")

# An element still to be followed, its place, and the definitions that were entered to get to it.
_Step = tuple[Element, Scope, tuple[Element, ...]]


@dataclass(frozen=True)
class _Path:
    """What has been collected on the way through an event tree."""

    ahead: tuple[_Step, ...]
    nodes: tuple[tuple[str, bool], ...] = ()  # each with whether it is failed
    factors: tuple[float, ...] = ()
    houses: Mapping[str, bool] = field(default_factory=dict)
    states: Mapping[str, str] = field(default_factory=dict)
    sequence: str | None = None


def outcome_rows(definitions: Definitions, nodes: Nodes, evaluator: Evaluator) -> list[Row]:
    """Sequence B of initiating event A is the outcome `A/B`."""
    rows: list[Row] = []
    entered: set[str] = set()
    for start in definitions.of_kind("initiating-event"):
        name, _, element, scope = start
        if element.get("event-tree") is None:
            definitions.warn(
                name, scope, element, f"initiating event '{name}' names no event tree, so has no outcomes."
            )
            continue
        initiator = next((nodes.formula(part, scope, name) for part in scope.parts(element, 0, 1)), None)
        if initiator is None:
            message = "outcomes are given that their initiating event occurs. To weigh that in, fill `initiator`."
            definitions.warn("initiator", scope, element, message)
        by_sequence = defaultdict(list)
        for path in _Walker(start, nodes, evaluator, entered).paths():
            by_sequence[f"{name}/{path.sequence}"].append(path)
        for outcome, paths in by_sequence.items():
            states = _states(outcome, paths, nodes, start)
            failed, working = ([node for node, state in states if state is side] for side in (True, False))
            lists = {"failed": LIST_SEPARATOR.join(failed) or None, "working": LIST_SEPARATOR.join(working) or None}
            rows.append({"outcome": outcome, "initiator": initiator, **lists})
    for name, _, element, scope in definitions.of_kind("event-tree"):
        if name not in entered:
            cure = "Add a <define-initiating-event> for it."
            definitions.warn(name, scope, element, f"nothing leads to event tree '{name}', so it is left out. {cure}")
    return rows


def _states(outcome: str, paths: Sequence[_Path], nodes: Nodes, start: Definition) -> list[tuple[str, bool]]:
    """The states that together mean that one of the paths is taken."""
    _, _, element, scope = start
    conditions = list(dict.fromkeys(tuple(dict.fromkeys(path.nodes)) for path in paths))
    states = list(conditions[0])
    if any(path.factors for path in paths):
        if len(conditions) > 1:
            mix = "mix <collect-expression> with different <collect-formula>, which is not supported"
            raise scope.error(element, f"the paths to '{outcome}' {mix}. Turn the expressions into basic events.")
        chance = math.fsum(math.prod(path.factors) for path in paths)
        if chance > 1 + _ROUNDING:
            raise scope.error(element, f"the paths to '{outcome}' add up to {chance:g}, which is not a probability.")
        states.append((nodes.new_event(f"paths to {outcome}", min(chance, 1.0), "Collected expressions"), True))
    elif not all(conditions):
        states = []
    elif len(conditions) > 1:
        literals = [[node if failed else nodes.negation(node) for node, failed in path] for path in conditions]
        routes = [nodes.helper(Operator("and", tuple(dict.fromkeys(path))), outcome) for path in literals]
        states = [(nodes.helper(Operator("or", tuple(dict.fromkeys(routes))), outcome, f"paths to {outcome}"), True)]
    return states or [(nodes.constant(True), True)]


class _Walker:
    def __init__(self, start: Definition, nodes: Nodes, evaluator: Evaluator, entered: set[str]) -> None:
        self.start, self.nodes, self.evaluator, self.entered = start, nodes, evaluator, entered
        self.definitions = nodes.definitions

    def paths(self) -> Iterator[_Path]:
        name, _, element, scope = self.start
        unfinished = [_Path(self._tree(self.definitions.find(["event-tree"], element, scope, "event-tree"), ()))]
        for _ in range(MAX_STEPS):
            if not unfinished:
                return
            path = unfinished.pop()
            if path.ahead:
                unfinished += reversed(self._followed(path.ahead[0], replace(path, ahead=path.ahead[1:])))
            else:
                yield path
        raise scope.error(element, f"the event tree of '{name}' takes over {MAX_STEPS:,} steps to follow. Split it.")

    def _followed(self, step: _Step, path: _Path) -> list[_Path]:
        element, scope, trail = step
        walk, outside = Walk(self.start.id, path.states), Scope(scope.file)
        ahead: Sequence[_Step] = ()
        match element.tag:
            case "fork":
                return [self._taken(branch, step, path) for branch in scope.parts(element, 1)]
            case "collect-formula":
                formula, failed = scope.only_part(element), True
                while formula.tag == "not":
                    formula, failed = scope.only_part(formula), not failed
                node = self.nodes.with_houses(self.nodes.formula(formula, outside, self.start.id), path.houses)
                path = replace(path, nodes=(*path.nodes, (node, failed)))
            case "collect-expression":
                factor = self.evaluator.probability(scope.only_part(element), outside, walk)
                path = replace(path, factors=(*path.factors, factor))
            case "set-house-event":
                path = replace(path, houses={**path.houses, **self._house(element, outside)})
            case "if":
                condition, *branches = scope.parts(element, 2, 3)
                chosen = branches[:1] if self.evaluator.value(condition, outside, walk) else branches[1:]
                ahead = _instructions(chosen, scope, trail)
            case "block":
                ahead = _instructions(scope.parts(element), scope, trail)
            case "rule" | "sequence" | "branch" | "event-tree":
                found = self._named(step)
                trail = (*trail, found.element)
                if found.kind == "event-tree":
                    if path.ahead or path.sequence is None:
                        raise scope.error(element, "a link to an event tree must be the last thing in a sequence.")
                    path, ahead = replace(path, sequence=None), self._tree(found, trail)
                elif found.kind == "branch":
                    ahead = _branch(found.element, found.scope, trail)
                else:
                    ahead = _instructions(scope.parts(found.element), found.scope, trail)
                    if found.kind == "sequence":
                        path = replace(path, sequence=scope.name(found.element))
            case _:
                raise scope.unsupported(element)
        return [replace(path, ahead=(*ahead, *path.ahead))]

    def _named(self, step: _Step) -> Definition:
        element, scope, trail = step
        scope.parts(element, 0, 0)
        found = self.definitions.find([element.tag], element, scope)
        if found.element in trail:
            raise scope.error(element, f"'{element.get('name')}' leads back to itself. Break the loop.")
        return found

    def _tree(self, tree: Definition, trail: tuple[Element, ...]) -> tuple[_Step, ...]:
        self.entered.add(tree.id)
        scope = Scope(tree.scope.file, tree.id)
        for part in scope.parts(tree.element):
            if part.tag not in _TREE_PARTS:
                raise scope.unsupported(part)
        starts = tree.element.findall("initial-state")
        if len(starts) != 1:
            raise scope.error(tree.element, f"event tree '{tree.id}' needs one <initial-state>.")
        return _branch(starts[0], scope, trail)

    def _taken(self, branch: Element, fork: _Step, path: _Path) -> _Path:
        element, scope, trail = fork
        if branch.tag != "path":
            raise scope.unsupported(branch)
        state = {scope.attribute(element, "functional-event"): scope.attribute(branch, "state")}
        return replace(path, ahead=_branch(branch, scope, trail), states={**path.states, **state})

    def _house(self, element: Element, scope: Scope) -> dict[str, bool]:
        if element.get("direction", "forward") != "forward":
            raise scope.error(element, "<set-house-event> is supported in the forward direction only.")
        constant = scope.only_part(element)
        if constant.tag != "constant":
            raise scope.unsupported(constant)
        return {self.definitions.find(["house-event"], element, scope).id: scope.boolean(constant)}


def _branch(element: Element, scope: Scope, trail: tuple[Element, ...]) -> tuple[_Step, ...]:
    *instructions, end = scope.parts(element, 1)
    if end.tag not in _ENDS:
        raise scope.error(end, f"a branch must end in <fork>, <sequence> or <branch>, not <{end.tag}>.")
    return (*_instructions(instructions, scope, trail), (end, scope, trail))


def _instructions(elements: Sequence[Element], scope: Scope, trail: tuple[Element, ...]) -> tuple[_Step, ...]:
    for element in elements:
        if element.tag in _ENDS:
            raise scope.error(element, f"<{element.tag}> can only be the last thing in a branch.")
    return tuple((element, scope, trail) for element in elements)
