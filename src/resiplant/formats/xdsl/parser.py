"""From the XML of a GeNIe file to a `Network`."""

import math
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from typing import cast

import numpy as np
from lxml import etree
from numpy.typing import NDArray

from resiplant.errors import ResiplantError
from resiplant.formats.safe_xml import parse_xml
from resiplant.formats.xdsl.network import (
    ChanceTable,
    Definition,
    Network,
    NoChances,
    Node,
    NoisyMax,
    Parent,
    Place,
)
from resiplant.names import did_you_mean

_MAX_SUM_ERROR = 0.0101  # 0.33 three times is rounding; more is a mistake
_QUIET_SUM_ERROR = 0.002
_MAX_TABLE_PARENTS = 60  # NumPy has 64 axes
_MAX_STATES = 2048
_PARENT_PLACES = {
    "static": ("static", "anchor"),
    "anchor": ("static", "anchor"),
    "plate": ("static", "anchor", "plate"),
    "terminal": ("static", "anchor", "plate", "terminal"),
}


def parse_network(content: bytes, file: str) -> Network:
    """The network in an `.xdsl` file. A `ResiplantError` names the line and the node at fault."""
    root = parse_xml(content, file)
    if root.tag != "smile":
        raise ResiplantError(f"{file}: this is no GeNIe network, which starts with <smile>. Save it as .xdsl.")
    return _Parser(root, file).network()


def _words(element: etree._Element, tag: str) -> list[str]:
    return (element.findtext(tag) or "").split()


def _whole_number(text: str | None) -> int:
    """A count of 1 or more, or else 0."""
    digits = (text or "").strip()
    return int(digits) if digits.isdecimal() and len(digits) < 10 else 0


class _Parser:
    def __init__(self, root: etree._Element, file: str) -> None:
        self.root = root
        self.file = file
        self.warnings: list[str] = []
        self.elements: dict[str, etree._Element] = {}
        for element in root.iterfind("nodes/*"):
            name = element.get("id", "").strip()
            if not name:
                raise ResiplantError(f"{file}, line {element.sourceline}: a node has no id. Give it one.")
            if name in self.elements:
                raise self._error(element, "is defined twice. Rename one.")
            self.elements[name] = element
        if not self.elements:
            raise ResiplantError(f"{file}: the network has no nodes.")
        self.states = {name: self._states(element) for name, element in self.elements.items()}
        self.places = {name: self._place(element) for name, element in self.elements.items()}

    def network(self) -> Network:
        later = self._later_entries()
        titles = {node.get("id"): node.findtext("name") for node in self.root.iterfind("extensions//node")}
        nodes = {
            name: Node(
                name,
                self.states[name],
                self._definitions(name, later.get(name, {})),
                self.places[name],
                str(element.tag),
                titles.get(name) or "",
                {note.get("id", ""): note.text or "" for note in element.iterfind("property")},
            )
            for name, element in self.elements.items()
        }
        parents = {name: [parent.name for parent in node.definitions[0].parents] for name, node in nodes.items()}
        try:
            order = list(TopologicalSorter(parents).static_order())
        except CycleError as error:
            loop = error.args[1]
            raise self._error(self.elements[loop[0]], f"is in a loop: {' → '.join(loop)}. Remove an arc.") from None
        ordered = {name: nodes[name] for name in order}
        return Network(self.root.get("id", ""), ordered, self._steps(), tuple(self.warnings))

    def _about(self, element: etree._Element, text: str) -> str:
        return f"{self.file}, line {element.sourceline}: node '{element.get('id')}' {text}"

    def _error(self, element: etree._Element, text: str) -> ResiplantError:
        return ResiplantError(self._about(element, text))

    def _steps(self) -> int | None:
        dynamic = self.root.find("dynamic")
        if dynamic is None or dynamic.get("numslices") is None:
            return None
        if not (steps := _whole_number(dynamic.get("numslices"))):
            raise ResiplantError(f"{self.file}, line {dynamic.sourceline}: numslices must be a whole number above 0.")
        return steps

    def _states(self, element: etree._Element) -> tuple[str, ...]:
        states = tuple(state.get("id", "").strip() for state in element.iterfind("state"))
        if "" in states:
            raise self._error(element, "has a state with no id. Give it one.")
        if len(set(states)) < len(states):
            raise self._error(element, f"has the state '{Counter(states).most_common(1)[0][0]}' twice. Rename one.")
        if not states and element.tag in ("cpt", "deterministic", "noisymax"):
            raise self._error(element, "has no states. Give it some.")
        if len(states) > _MAX_STATES:
            raise self._error(element, f"has {len(states):,} states, and the limit is {_MAX_STATES:,}. Merge some.")
        return states

    def _place(self, element: etree._Element) -> Place:
        place = element.get("dynamic", "static")
        if place not in _PARENT_PLACES:
            raise self._error(element, f"has dynamic='{place}'. Use plate, anchor or terminal, or leave it out.")
        return cast(Place, place)

    def _later_entries(self) -> dict[str, dict[int, etree._Element]]:
        """The entries under <dynamic>, by node and order."""
        entries: dict[str, dict[int, etree._Element]] = {}
        for entry in self.root.iterfind("dynamic/*"):
            name, order = entry.get("id", "").strip(), _whole_number(entry.get("order"))
            if self.places.get(name) != "plate":
                raise self._error(entry, "has a table for later steps, but is not in the plate. Move it there.")
            if not order:
                raise self._error(entry, "needs an order that is a whole number above 0.")
            if order in entries.setdefault(name, {}):
                raise self._error(entry, f"has two tables of order {order}. Remove one.")
            entries[name][order] = entry
        return entries

    def _parents(self, element: etree._Element, allowed: tuple[str, ...], lag: int) -> tuple[Parent, ...]:
        names = _words(element, "parents")
        for name in names:
            if name not in self.places:
                hint = did_you_mean(name, self.places)
                raise self._error(element, f"has the parent '{name}', which the file lacks.{hint}")
            if self.places[name] not in allowed:
                raise self._error(element, f"cannot have the {self.places[name]} node '{name}' as a parent here.")
        if len(set(names)) < len(names):
            raise self._error(element, f"has the parent '{Counter(names).most_common(1)[0][0]}' twice. Remove one.")
        return tuple(Parent(name, lag) for name in names)

    def _definitions(self, name: str, later: dict[int, etree._Element]) -> dict[int, Definition]:
        element = self.elements[name]
        first = self._parents(element, _PARENT_PLACES[self.places[name]], 0)
        definitions = {0: self._definition(element, name, first)}
        parents = tuple(parent for parent in first if self.places[parent.name] != "anchor")
        if self.places[name] == "plate" and parents != first and 1 not in later:
            if not isinstance(definitions[0], NoChances):
                raise self._error(element, "has an anchor parent, so it needs a table of order 1 for the later steps.")
            definitions[1] = NoChances(parents)
        for order, entry in sorted(later.items()):
            parents += self._parents(entry, ("plate",), order)
            definitions[order] = self._definition(entry, name, parents)
        return definitions

    def _definition(self, element: etree._Element, name: str, parents: tuple[Parent, ...]) -> Definition:
        readers = {"cpt": self._table, "deterministic": self._deterministic, "noisymax": self._noisy_max}
        # A continuous parent has no states, so the table's shape is unknown; its children get no value anyway.
        if element.tag not in readers or not all(self.states[parent.name] for parent in parents):
            return NoChances(parents)
        if element.tag != "noisymax" and len(parents) > _MAX_TABLE_PARENTS:
            raise self._error(element, f"has {len(parents)} parents, and the limit is {_MAX_TABLE_PARENTS}.")
        return readers[str(element.tag)](element, self.states[name], parents)

    def _listed(self, element: etree._Element, tag: str, needed: int, why: str) -> list[str]:
        words = _words(element, tag)
        if len(words) != needed:
            raise self._error(element, f"has {len(words):,} values in <{tag}>, but needs {needed:,}: {why}.")
        return words

    def _distributions(self, element: etree._Element, tag: str, count: int, size: int) -> NDArray[np.float64]:
        """`count` distributions over `size` states, each rescaled to sum to 1."""
        words = self._listed(element, tag, count * size, f"{count:,} times its {size} states")
        values = np.empty(len(words))
        for position, word in enumerate(words):
            try:
                values[position] = float(word)
            except ValueError:
                values[position] = np.nan
        # GeNIe takes the last entry as 1 minus the rest, which can land a hair outside.
        if (wrong := ~((values >= -1e-12) & (values <= 1 + 1e-12))).any():
            raise self._error(element, f"has '{words[wrong.argmax()]}' in <{tag}>. Use numbers from 0 to 1, like 0.25.")
        rows = values.clip(0, 1).reshape(count, size)
        sums = rows.sum(axis=1)
        worst = int(np.abs(sums - 1).argmax())
        fault = f"has a distribution that sums to {sums[worst]:.6g}, not 1 (number {worst + 1} in <{tag}>)."
        if abs(sums[worst] - 1) > _MAX_SUM_ERROR:
            raise self._error(element, f"{fault} Correct it.")
        if abs(sums[worst] - 1) > _QUIET_SUM_ERROR:
            self.warnings.append(self._about(element, f"{fault} It is taken as rounded, and rescaled."))
        return rows / sums[:, None]

    def _sizes(self, parents: tuple[Parent, ...]) -> list[int]:
        return [len(self.states[parent.name]) for parent in parents]

    def _table(self, element: etree._Element, states: tuple[str, ...], parents: tuple[Parent, ...]) -> Definition:
        sizes = self._sizes(parents)
        chances = self._distributions(element, "probabilities", math.prod(sizes), len(states))
        return ChanceTable(parents, chances.reshape(*sizes, len(states)))

    def _deterministic(
        self, element: etree._Element, states: tuple[str, ...], parents: tuple[Parent, ...]
    ) -> Definition:
        sizes = self._sizes(parents)
        results = self._listed(element, "resultingstates", math.prod(sizes), "one for each state of its parents")
        if len(results) * len(states) > 2**25:
            raise self._error(element, f"has a table of {len(results) * len(states):,} entries. Split the node.")
        positions = {state: position for position, state in enumerate(states)}
        for result in results:
            if result not in positions:
                raise self._error(element, f"results in '{result}', which is not among its states.")
        chances = np.eye(len(states))[[positions[result] for result in results]]
        return ChanceTable(parents, chances.reshape(*sizes, len(states)))

    def _noisy_max(self, element: etree._Element, states: tuple[str, ...], parents: tuple[Parent, ...]) -> Definition:
        sizes = self._sizes(parents)
        strengths = self._listed(element, "strengths", sum(sizes), "one for each state of each parent")
        rows = self._distributions(element, "parameters", sum(sizes) + 1, len(states))
        effects, start = [], 0
        for parent, size in zip(parents, sizes, strict=True):
            listed = {state: start + offset for offset, state in enumerate(strengths[start : start + size])}
            if set(listed) != {str(state) for state in range(size)}:
                raise self._error(element, f"must list each of 0 to {size - 1} once in <strengths> of '{parent.name}'.")
            effects.append(rows[[listed[str(state)] for state in range(size)]])
            start += size
        return NoisyMax(parents, tuple(effects), rows[-1])
