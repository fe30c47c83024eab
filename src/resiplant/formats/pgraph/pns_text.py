"""The P-graph solver's text format."""

import re
from collections.abc import Iterable

from resiplant.formats.pgraph.problem import USUAL_UPPER_BOUND, Material, SynthesisProblem, Unit, is_number
from resiplant.names import did_you_mean, near_misses

_FLOWS = "material_to_operating_unit_flow_rates"
_EXCLUSIONS = "mutually_exlcusive_sets_of_operating_units"  # misspelt in real files
_SECTIONS = ("measurement_units", "defaults", "materials", "operating_units", _FLOWS, _EXCLUSIONS)
_KINDS = {"raw_material": "raw", "intermediate": "intermediate", "product": "product"}
# Each key with its value where the file has no default, in the order of the fields of Material and of Unit.
_MATERIAL_KEYS = {"flow_rate_lower_bound": 0.0, "flow_rate_upper_bound": USUAL_UPPER_BOUND, "price": 0.0}
_UNIT_KEYS = {
    "capacity_lower_bound": 0.0,
    "capacity_upper_bound": USUAL_UPPER_BOUND,
    "fix_cost": 0.0,
    "proportional_cost": 0.0,
}
_DEFAULTS = {f"material_{key}": value for key, value in _MATERIAL_KEYS.items()}
_DEFAULTS |= {f"operating_unit_{key}": value for key, value in _UNIT_KEYS.items()}


def read_pns_text(text: str, problem: SynthesisProblem) -> None:
    """Fill the problem from the text."""
    sections = _sections(text, problem)
    reader = _Reader(problem, sections["defaults"])
    for line, content in sections["materials"]:
        reader.add_material(*reader.named(content, line), line)
    for line, content in sections["operating_units"]:
        reader.add_unit(*reader.named(content, line), line)
    for line, content in sections[_FLOWS]:
        reader.add_flows(*reader.named(content, line), line)
    for line, content in sections[_EXCLUSIONS]:
        name, members = reader.named(content, line)
        problem.add_exclusion(name, [member.strip() for member in members.split(",") if member.strip()], line)


def _sections(text: str, problem: SynthesisProblem) -> dict[str, list[tuple[int, str]]]:
    """The numbered lines under each heading."""
    lines = [
        (number, " ".join(content.split()))
        for number, content in enumerate(re.split(r"\r\n|\r|\n", text.rstrip("\x1a")), start=1)
        if content.strip()
    ]
    if not lines or not re.fullmatch(r"file_type ?= ?PNS_problem_v1", lines[0][1], re.IGNORECASE):
        raise problem.error(1, "a PNS problem starts with file_type=PNS_problem_v1. Give the solver's input file.")
    sections: dict[str, list[tuple[int, str]]] = {name: [] for name in _SECTIONS}
    current = None
    for number, content in lines[1:]:
        heading = content.lower().removesuffix(":").strip().replace("exclusive", "exlcusive")
        if content.endswith(":") and heading in sections:
            current = sections[heading]
        elif content.endswith(":") and len(heading) > 8 and _is_near_heading(heading):
            raise problem.error(number, f"'{content}' is not a heading.{did_you_mean(heading, _SECTIONS)}")
        elif current is not None:
            current.append((number, content))
        elif not content.lower().startswith("file_name"):
            raise problem.error(number, "this line is under no heading. Put it under one, such as 'materials:'.")
    return sections


def _is_near_heading(heading: str) -> bool:
    """A unit with no keys also ends in a colon, so only a likely slip is refused."""
    return not any(map(str.isdigit, heading)) and bool(near_misses(heading, _SECTIONS))


class _Reader:
    def __init__(self, problem: SynthesisProblem, defaults: list[tuple[int, str]]) -> None:
        self.problem = problem
        self.with_flows: set[str] = set()
        self.default_kind, self.defaults = "intermediate", dict(_DEFAULTS)
        unstated = ["material_type", *(key for key, value in _DEFAULTS.items() if value)]
        for line, content in defaults:
            key, _, value = (part.strip() for part in content.partition("="))
            unstated = [other for other in unstated if other != key.lower()]
            if key.lower() == "material_type":
                self.default_kind = self._kind(value, line)
            else:
                self.defaults |= self._values([content], _DEFAULTS, line)
        if unstated:
            problem.warnings.append(
                f"{problem.file}: the defaults lack {', '.join(unstated)}. Where a line gives none, a material is "
                f"taken as intermediate and an upper bound as {USUAL_UPPER_BOUND:g}."
            )

    def named(self, content: str, line: int) -> tuple[str, str]:
        """The name that starts a line, and the rest."""
        name, _, rest = content.partition(":")
        if "=" in name or "," in name:
            raise self.problem.error(line, "the line must start with a name and a colon, as in 'O1: ...'.")
        return name.strip(), rest.strip()

    def add_material(self, name: str, settings: str, line: int) -> None:
        self.problem.check_new("material", name, self.problem.materials, line)
        items = _items(settings)
        kind = self._kind(items.pop(0), line) if items and "=" not in items[0] else self.default_kind
        values = self._values(items, _MATERIAL_KEYS, line)
        lower, upper, price = (values.get(key, self.defaults[f"material_{key}"]) for key in _MATERIAL_KEYS)
        self.problem.materials[name] = Material(kind, lower, upper, price, line)

    def add_unit(self, name: str, settings: str, line: int) -> None:
        self.problem.check_new("unit", name, self.problem.units, line)
        values = self._values(_items(settings), _UNIT_KEYS, line)
        lower, upper, fixed, proportional = (values.get(k, self.defaults[f"operating_unit_{k}"]) for k in _UNIT_KEYS)
        self.problem.units[name] = Unit(lower, upper, fixed, proportional, line)

    def add_flows(self, name: str, reaction: str, line: int) -> None:
        if reaction.count("=>") != 1:
            raise self.problem.error(line, "a unit's flows need one '=>', as in 'O1: 2 C + E => 1.5 A'.")
        if name in self.with_flows:
            raise self.problem.error(line, f"the flows of '{name}' are given twice. Keep one line.")
        self.with_flows.add(name)
        if name not in self.problem.units:
            self.add_unit(name, "", line)
        unit = self.problem.units[name]
        for side, rates in zip(reaction.split("=>"), (unit.inputs, unit.outputs), strict=True):
            for term in side.strip().split(" + ") if side.strip() else []:
                material, rate = self._term(term, line)
                rates[material] = rates.get(material, 0) + rate

    def _term(self, term: str, line: int) -> tuple[str, float]:
        first, _, rest = term.partition(" ")
        material, rate = (
            (rest, self._number(first, f"the rate of '{rest}'", line)) if rest and is_number(first) else (term, 1.0)
        )
        if rate < 0:
            raise self.problem.error(line, f"the rate of '{material}' is negative. Put inputs left of '=>' instead.")
        if material not in self.problem.materials:
            if re.search(r"[ :=,]|\+.|^\+", material):
                message = f"'{term}' is not a rate and a material. Write terms like '2 C + E', with spaces."
                raise self.problem.error(line, message)
            self.add_material(material, "", line)
        return material, rate

    def _kind(self, text: str, line: int) -> str:
        if text.lower() not in _KINDS:
            raise self.problem.error(line, f"'{text}' is not a type of material. Use {', '.join(_KINDS)}.")
        return _KINDS[text.lower()]

    def _values(self, items: list[str], keys: Iterable[str], line: int) -> dict[str, float]:
        values = {}
        for item in items:
            key, _, value = (part.strip() for part in item.lower().partition("="))
            if key not in keys:
                raise self.problem.error(line, f"'{key}' is not a key here. Use {', '.join(keys)}.")
            if key in values:
                raise self.problem.error(line, f"{key} is given twice. Keep one.")
            values[key] = self._number(value, key, line)
        return values

    def _number(self, text: str, what: str, line: int) -> float:
        if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
            message = f"{what} is {text}, where the comma may mark thousands or decimals. Use a point, or no mark."
            raise self.problem.error(line, message)
        return self.problem.number(text, what, line)


def _items(settings: str) -> list[str]:
    """Split at commas, but not at a decimal comma."""
    return [item.strip() for item in re.split(r",(?!\d)", settings) if item.strip()]
