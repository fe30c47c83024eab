"""A process synthesis problem, as both P-graph formats hold it."""

import codecs
import contextlib
import re
from dataclasses import dataclass, field

from resiplant.errors import ResiplantError

USUAL_UPPER_BOUND = 1e7  # P-Graph Studio's own default, for files that state none
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_SMALLEST, _LARGEST = 1e-30, 1e30


@dataclass
class Material:
    """The bounds are on the amount bought of a raw material, and on the net output of any other."""

    kind: str
    lower: float
    upper: float
    price: float
    line: int


@dataclass
class Unit:
    """A chosen unit runs at a scale within its bounds. Costs are for the file's own period."""

    lower: float
    upper: float
    fixed_cost: float
    proportional_cost: float
    line: int
    inputs: dict[str, float] = field(default_factory=dict)
    outputs: dict[str, float] = field(default_factory=dict)

    @property
    def rates(self) -> dict[str, float]:
        """Net rates: negative in, positive out."""
        net = {name: self.outputs.get(name, 0) - self.inputs.get(name, 0) for name in self.inputs | self.outputs}
        return {name: rate for name, rate in net.items() if rate}


@dataclass
class SynthesisProblem:
    """Materials and units by name, and the sets of units of which at most one may be chosen."""

    file: str
    materials: dict[str, Material] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    exclusions: dict[str, list[str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    cost_doubts: list[str] = field(default_factory=list)  # warnings that concern only designs

    def error(self, line: int | None, message: str) -> ResiplantError:
        """An error at that line of the file."""
        return ResiplantError(f"{self.file}, line {line}: {message}" if line else f"{self.file}: {message}")

    def number(self, text: str, what: str, line: int) -> float:
        """A number, with a decimal point or comma."""
        if not is_number(text := text.strip()):
            raise self.error(line, f"{what} is '{text[:40]}', which is not a number. Write it like 12.5.")
        value = float(text.replace(",", "."))
        if value and not _SMALLEST <= abs(value) <= _LARGEST:
            raise self.error(line, f"{what} is {text[:40]}. Its size must be between {_SMALLEST:g} and {_LARGEST:g}.")
        return value

    def check_new(self, what: str, name: str, known: dict[str, Material] | dict[str, Unit], line: int) -> None:
        """A name must be there, and be used once."""
        if not name:
            raise self.error(line, f"this {what} has no name. Give it one.")
        if name in known:
            raise self.error(line, f"the {what} '{name}' is also on line {known[name].line}. Rename one of them.")

    def add_exclusion(self, name: str, members: list[str], line: int) -> None:
        """Record a set. Files may write an underscore for a space in a unit's name."""
        spelt = {unit.replace(" ", "_"): unit for unit in self.units} | {unit: unit for unit in self.units}
        for member in members:
            if member not in spelt:
                self.warnings.append(
                    f"{self.file}, line {line}: the exclusion '{name}' names '{member}', which is no unit. "
                    "That name is left out."
                )
        units = list(dict.fromkeys(spelt[member] for member in members if member in spelt))
        name = re.sub(r"[;,\s]+", "_", name) or "set"
        while name in self.exclusions:
            name += "_"
        if len(units) > 1:
            self.exclusions[name] = units

    def check_whole(self) -> None:
        """What must hold once the file is read."""
        if not self.units:
            raise self.error(None, "the problem has no operating unit. Save it again once it has some.")
        if not any(material.kind == "product" for material in self.materials.values()):
            raise self.error(None, "the problem has no product. Set the type of at least one material to product.")
        named: list[tuple[str, Material | Unit]] = [*self.materials.items(), *self.units.items()]
        for name, bounded in named:
            if not 0 <= bounded.lower <= bounded.upper:
                raise self.error(
                    bounded.line,
                    f"'{name}' has the bounds {bounded.lower:g} and {bounded.upper:g}. "
                    "The lower must be at least 0, and no more than the upper.",
                )


def is_number(text: str) -> bool:
    """Whether it is written as a number."""
    return _NUMBER.fullmatch(text) is not None


def decode(content: bytes, problem: SynthesisProblem) -> str:
    """The file's text, judged from its bytes: P-Graph Studio's header says UTF-16 above UTF-8."""
    encoding = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        declared = re.match(rb"""<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", content, re.IGNORECASE)
        with contextlib.suppress(LookupError, UnicodeError):
            if declared:
                return content.decode(declared[1].decode())
        line = content[: error.start].count(b"\n") + 1
        raise problem.error(line, "this is not UTF-8 or UTF-16 text. Save the file as UTF-8.") from None
