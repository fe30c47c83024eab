"""Everything that a model's files define, and what a name in them refers to."""

from collections.abc import Sequence
from typing import NamedTuple

from resiplant.formats.open_psa.elements import Element, Scope
from resiplant.formats.safe_xml import parse_xml
from resiplant.names import did_you_mean

EVENT_KINDS = ("gate", "basic-event", "house-event")
_SCOPED = {f"define-{kind}": kind for kind in (*EVENT_KINDS, "parameter")}
_GLOBAL = {f"define-{kind}": kind for kind in ("event-tree", "initiating-event", "rule")}
_CONTAINERS = ("define-fault-tree", "define-component")


class Definition(NamedTuple):
    """One named thing. The id of a private one is its whole path."""

    id: str
    kind: str
    element: Element
    scope: Scope


class Definitions:
    """The definitions of all files of one model."""

    def __init__(self) -> None:
        self.groups: list[Definition] = []
        self.warnings: dict[str, str] = {}  # one for each topic
        self._by_id: dict[tuple[str, str], Definition] = {}
        self._by_path: dict[tuple[str, str], Definition] = {}

    def add_file(self, content: bytes, name: str) -> None:
        """Take in one file."""
        root, scope = parse_xml(content, name), Scope(name)
        if root.tag != "opsa-mef":
            raise scope.error(root, f"an Open-PSA model starts with <opsa-mef>, not <{root.tag}>.")
        self._add_contents(root, scope)

    def of_kind(self, kind: str) -> list[Definition]:
        """Every definition of one kind, in the order of the files."""
        return [definition for definition in self._by_id.values() if definition.kind == kind]

    def has_event(self, name: str) -> bool:
        """Whether a gate or an event has this id."""
        return ("event", name) in self._by_id

    def warn(self, topic: str, scope: Scope, element: Element, message: str) -> None:
        """Warn at the first element that raises a topic."""
        self.warnings.setdefault(topic, f"{scope.place(element)}: {message}")

    def find(self, kinds: Sequence[str], element: Element, scope: Scope, attribute: str = "name") -> Definition:
        """What a reference names: one of its own container first, else a public one, else one by its whole path."""
        name, space = scope.attribute(element, attribute), _namespace(kinds[0])
        candidates = [(self._by_path, f"{scope.path}.{name}"), (self._by_id, name), (self._by_path, name)]
        for table, key in candidates:
            if (found := table.get((space, key))) and found.kind in kinds:
                return found
        wanted = kinds[0].replace("-", " ") if len(kinds) == 1 else "event"
        if other := self._by_id.get((space, name)):
            message = f"'{name}' is read as a {wanted}, but {other.scope.place(other.element)} defines a {other.kind}."
            raise scope.error(element, message)
        known = [definition.id for definition in self._by_id.values() if definition.kind in kinds]
        private = [id_ for id_ in known if id_.endswith(f".{name}")]
        hint = f" Did you mean the private '{private[0]}'?" if private else did_you_mean(name, known)
        cure = "If another file defines it, import the files together."
        raise scope.error(element, f"the {wanted} '{name}' is not defined.{hint} {cure}")

    def _add_contents(self, container: Element, scope: Scope) -> None:
        for element in scope.parts(container):
            tag = element.tag
            if tag in _SCOPED:
                self._define(_SCOPED[tag], element, scope)
            elif tag in _CONTAINERS:
                path = _joined(scope.path, scope.name(element))
                self._add_contents(element, Scope(scope.file, path, _is_private(element, scope)))
            elif tag == "model-data":
                self._add_contents(element, scope)
            elif tag == "define-CCF-group":
                self._add_group(element, scope)
            elif tag in _GLOBAL and not scope.path:
                self._define(_GLOBAL[tag], element, scope)
                for part in element.iterchildren("define-sequence", "define-branch"):
                    # One tree may end in another's sequence, but finds its own first.
                    is_public = part.tag == "define-sequence" and ("sequence", scope.name(part)) not in self._by_id
                    inside = Scope(scope.file, scope.name(element), private=not is_public)
                    self._define(part.tag.removeprefix("define-"), part, inside)
            else:
                raise scope.unsupported(element)

    def _add_group(self, group: Element, scope: Scope) -> None:
        self.groups.append(Definition(scope.name(group), "CCF-group", group, scope))
        for members in group.iterchildren("members"):
            for member in scope.parts(members):
                if member.tag != "basic-event":
                    raise scope.unsupported(member)
                self._define("basic-event", member, scope)

    def _define(self, kind: str, element: Element, scope: Scope) -> None:
        name, space = scope.name(element), _namespace(kind)
        path = _joined(scope.path, name)
        definition = Definition(path if _is_private(element, scope) else name, kind, element, scope)
        if earlier := self._by_id.get((space, definition.id)) or self._by_path.get((space, path)):
            first = earlier.scope.place(earlier.element)
            raise scope.error(element, f"'{definition.id}' is already defined at {first}. Rename or remove one.")
        self._by_id[space, definition.id] = self._by_path[space, path] = definition


def _namespace(kind: str) -> str:
    return "event" if kind in EVENT_KINDS else kind


def _joined(path: str, name: str) -> str:
    return f"{path}.{name}" if path else name


def _is_private(element: Element, scope: Scope) -> bool:
    role = element.get("role")
    if role not in (None, "private", "public"):
        raise scope.error(element, f"`role` must be private or public, not '{role}'.")
    return scope.private if role is None else role == "private"
