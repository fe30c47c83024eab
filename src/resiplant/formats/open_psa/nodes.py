"""Basic events, house events and formulas as the rows of `events` and `gates`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from resiplant.data.declaration import LIST_SEPARATOR
from resiplant.formats.imported import Row
from resiplant.formats.open_psa.definitions import EVENT_KINDS, Definition, Definitions
from resiplant.formats.open_psa.elements import Element, Scope, label_of
from resiplant.formats.open_psa.expressions import Evaluator
from resiplant.methods.logic.gates import inputs_first, loop_path

_ARGUMENT_COUNTS: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(("and", "or", "xor", "nand", "nor", "atleast", "cardinality"), (1, None)),
    "not": (1, 1),
    "imply": (2, 2),
    "iff": (2, 2),
}
_RATE_ARGUMENTS = {"exponential": {"failure_rate_per_h": 0}, "GLM": {"failure_rate_per_h": 1, "repair_rate_per_h": 2}}


class Operator(NamedTuple):
    """What a gate does."""

    type: str
    inputs: tuple[str, ...]
    k: int | None = None


class Nodes:
    """The events and gates so far. A formula inside another gets a gate of its own, such as `top #1` or `not pump`."""

    def __init__(self, definitions: Definitions, evaluator: Evaluator) -> None:
        self.definitions, self._evaluator = definitions, evaluator
        self.events: dict[str, Row] = {}
        self.gates: dict[str, Operator] = {}
        self.labels: dict[str, str | None] = {}
        self._helpers: dict[Operator, str] = {}
        self._helper_counts: dict[str, int] = {}
        self._constants: dict[bool, str] = {}

    def add_defined(self) -> None:
        """Add every event and gate that the files define."""
        for event in self.definitions.of_kind("basic-event"):
            if event.id not in self.gates:  # a member of a common-cause group is a gate by now
                self._add_basic_event(event)
        for name, _, element, scope in self.definitions.of_kind("house-event"):
            parts = scope.parts(element, 0, 1)
            if parts and parts[0].tag != "constant":
                raise scope.unsupported(parts[0])
            self._add_event(name, float(any(map(scope.boolean, parts))), label_of(element) or "House event")
        defined = {gate.id: gate for gate in self.definitions.of_kind("gate")}
        for name, _, element, scope in defined.values():
            self.gates[name] = self._operator(scope.only_part(element), scope, name)
            self.labels[name] = label_of(element)
        for loop in inputs_first({name: gate.inputs for name, gate in self.gates.items()})[1]:
            _, _, element, scope = next(defined[name] for name in loop if name in defined)
            raise scope.error(element, f"these gates form a loop: {loop_path(loop)}. Remove one of these inputs.")

    def gate_rows(self) -> list[Row]:
        """The rows of `gates`."""
        return [
            {
                "gate": name,
                "description": self.labels.get(name),
                "type": kind,
                "inputs": LIST_SEPARATOR.join(read),
                "k": k,
            }
            for name, (kind, read, k) in self.gates.items()
        ]

    def formula(self, element: Element, scope: Scope, owner: str) -> str:
        """The event or gate that a formula amounts to. New gates are named after `owner`."""
        tag = element.tag
        if tag in EVENT_KINDS or tag == "event":
            kind = element.get("type") if tag == "event" else tag
            if kind is not None and kind not in EVENT_KINDS:
                raise scope.error(element, f"`type` must be one of {', '.join(EVENT_KINDS)}, not '{kind}'.")
            if len(element):
                scope.parts(element, 0, 0)
            return self.definitions.find(EVENT_KINDS if kind is None else (kind,), element, scope).id
        if tag == "constant":
            return self.constant(scope.boolean(element))
        if tag not in _ARGUMENT_COUNTS:
            raise scope.unsupported(element)
        return self.helper(self._operator(element, scope, owner), owner)

    def constant(self, value: bool) -> str:
        """An event that is always, or never, failed."""
        if value not in self._constants:
            self._constants[value] = self.new_event(f"constant {str(value).lower()}", float(value), None)
        return self._constants[value]

    def new_event(self, name: str, probability: float, description: str | None) -> str:
        """Add an event that the files do not name, and give its id."""
        name = self._unused(name)
        self._add_event(name, probability, description)
        return name

    def negation(self, node: str) -> str:
        """The gate that is failed while `node` works."""
        return self.helper(Operator("not", (node,)), node)

    def helper(self, operator: Operator, owner: str, name: str | None = None) -> str:
        """The gate for an operator that the files do not name."""
        if operator.type in ("and", "or") and len(operator.inputs) == 1 and name is None:
            return operator.inputs[0]
        if operator not in self._helpers:
            if name is None and operator.type == "not":
                name = f"not {operator.inputs[0]}"
            elif name is None:
                self._helper_counts[owner] = self._helper_counts.get(owner, 0) + 1
                name = f"{owner} #{self._helper_counts[owner]}"
            self._helpers[operator] = name = self._unused(name)
            self.gates[name] = operator
        return self._helpers[operator]

    def with_houses(self, node: str, houses: Mapping[str, bool]) -> str:
        """`node` with house events set as given: a copy of each gate that the change reaches."""
        changed = {name: value for name, value in sorted(houses.items()) if self.events[name]["probability"] != value}
        if not changed:
            return node
        below, unread = {}, [node]
        while unread:
            if (name := unread.pop()) in self.gates and name not in below:
                below[name] = self.gates[name].inputs
                unread += below[name]
        suffix = " ".join(f"{name}={str(value).lower()}" for name, value in changed.items())
        copies = {name: self._set_house(name, value) for name, value in changed.items()}
        for name in inputs_first(below)[0]:
            if not copies.keys().isdisjoint(below[name]):
                copy = self.gates[name]._replace(inputs=tuple(copies.get(read, read) for read in below[name]))
                copies[name] = self.helper(copy, name, f"{name} [{suffix}]")
        return copies.get(node, node)

    def _set_house(self, house: str, value: bool) -> str:
        # An event for each house, so that two houses set alike do not become one input listed twice.
        name = f"{house}={str(value).lower()}"
        if name not in self.events or self.definitions.has_event(name):
            return self.new_event(name, float(value), "House event, as an event tree sets it")
        return name

    def _operator(self, element: Element, scope: Scope, owner: str) -> Operator:
        tag = element.tag
        if tag not in _ARGUMENT_COUNTS:
            return Operator("or", (self.formula(element, scope, owner),))
        listed = [self.formula(part, scope, owner) for part in scope.parts(element, *_ARGUMENT_COUNTS[tag])]
        inputs = tuple(dict.fromkeys(listed))
        if len(inputs) < len(listed) and tag not in ("and", "or", "nand", "nor"):
            raise scope.error(element, f"<{tag}> lists one of its arguments twice. List it once.")
        match tag:
            case "nand" | "nor":
                return Operator("not", (self.helper(Operator(tag[1:], inputs), owner),))
            case "iff":
                return Operator("not", (self.helper(Operator("xor", inputs), owner),))
            case "imply":
                return Operator("or", tuple(dict.fromkeys((self.negation(inputs[0]), inputs[1]))))
            case "atleast":
                return self._at_least(_count(element, scope, "min", len(inputs)), inputs)
            case "cardinality":
                enough = self.helper(self._at_least(_count(element, scope, "min", len(inputs)), inputs), owner)
                too_many = self.helper(self._at_least(scope.whole_number(element, "max") + 1, inputs), owner)
                return Operator("and", (enough, self.negation(too_many)))
        return Operator(tag, inputs)

    def _at_least(self, k: int, inputs: Sequence[str]) -> Operator:
        return (
            Operator("atleast", tuple(inputs), k) if 0 < k <= len(inputs) else Operator("or", (self.constant(k == 0),))
        )

    def _add_basic_event(self, event: Definition) -> None:
        name, _, element, scope = event
        parts = scope.parts(element, 0, 1)
        row = self._add_event(name, self._evaluator.probability(parts[0], scope) if parts else None, label_of(element))
        if not parts:
            message = f"basic event '{name}' has no probability, and others may lack one too. Fill them in `events`."
            self.definitions.warn("no probability", scope, element, message)
        elif parts[0].tag in _RATE_ARGUMENTS and parts[0][-1].tag == "system-mission-time":
            # The probability outranks the rates, which are there for the recovery method.
            arguments = scope.parts(parts[0])
            for column, place in _RATE_ARGUMENTS[parts[0].tag].items():
                row[column] = self._evaluator.value(arguments[place], scope)

    def _add_event(self, name: str, probability: float | None, description: str | None) -> Row:
        self.events[name] = {"event": name, "description": description, "probability": probability}
        return self.events[name]

    def _unused(self, name: str) -> str:
        while name in self.gates or name in self.events or self.definitions.has_event(name):
            name += "'"
        return name


def _count(element: Element, scope: Scope, attribute: str, most: int) -> int:
    count = scope.whole_number(element, attribute)
    if count > most:
        raise scope.error(element, f"`{attribute}` is {count}, but <{element.tag}> has {most} arguments. Lower it.")
    return count
