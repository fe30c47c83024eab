"""Models saved by the FRAM Model Visualiser, as rows of `couplings`."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from resiplant.errors import ResiplantError
from resiplant.formats.imported import Imported, ImportOptions, Row
from resiplant.formats.reading import content_of
from resiplant.formats.safe_xml import parse_xml

_ASPECTS = ("Input", "Precondition", "Resource", "Control", "Time")
_MAX_COUPLINGS = 200_000


class _Coupling(NamedTuple):
    source: str  # a function's number in the file
    target: str
    aspect: str
    output: str


def read(paths: Sequence[Path], options: ImportOptions) -> Imported:
    """The couplings of every file. Functions of one name in two files are one function."""
    rows: list[Row] = []
    warnings: list[str] = []
    for position, path in enumerate(paths, 1):
        root = parse_xml(content_of(path), path.name)
        if root.tag != "FM":
            raise ResiplantError(f"{path.name}: this is no FRAM Model Visualiser file, which starts with <FM>.")
        functions = _functions(root, path.name, warnings)
        couplings = _couplings(root, path.name, functions, warnings)
        # Ids come from the functions' numbers, so that they stay put when the model is edited and imported again.
        uses: Counter[str] = Counter()
        for source, target, aspect, output in couplings:
            stem = f"{f'M{position}' if len(paths) > 1 else ''}C{source}-{target}{aspect[0]}"
            uses[stem] += 1
            rows.append(
                {
                    "plant": options.plant,
                    "coupling": stem if uses[stem] == 1 else f"{stem}{uses[stem]}",
                    "upstream": functions[source],
                    "downstream": functions[target],
                    "aspect": aspect.lower(),
                    "description": _one_line(output),
                }
            )
    warnings.append("FRAM files hold no gains. Fill in timing, precision and gains in `couplings` to judge them.")
    return Imported({"plants": [{"plant": options.plant}], "couplings": rows}, warnings=warnings)


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _number(item: etree._Element, tag: str, file: str) -> str:
    number = (item.findtext(tag) or "").strip()
    if not number.isdecimal():
        raise ResiplantError(f"{file}, line {item.sourceline}: a <{item.tag}> has no number in <{tag}>. Save it again.")
    return number


def _functions(root: etree._Element, file: str, warnings: list[str]) -> dict[str, str]:
    """Each function's name, by its number."""
    names: dict[str, str] = {}
    for function in root.iterfind("Functions/Function"):
        number = _number(function, "IDNr", file)
        if number in names:
            raise ResiplantError(f"{file}, line {function.sourceline}: two functions have number {number}. Change one.")
        names[number] = _one_line(function.findtext("IDName") or "") or f"Function {number}"
    uses = Counter(names.values())
    warnings.extend(
        f"{file}: {count} functions are called '{name}', so each has its number added."
        for name, count in uses.items()
        if count > 1
    )
    return {number: name if uses[name] == 1 else f"{name} (#{number})" for number, name in names.items()}


def _owners(root: etree._Element, aspect: str, file: str, functions: dict[str, str]) -> dict[str, set[str]]:
    """The functions that have an aspect of each name."""
    owners: dict[str, set[str]] = defaultdict(set)
    for item in root.iterfind(f"{aspect}s/{aspect}"):
        name, owner = item.findtext("IDName") or "", _number(item, "FunctionIDNr", file)
        if owner not in functions:
            raise ResiplantError(
                f"{file}, line {item.sourceline}: {aspect.lower()} '{_one_line(name)}' belongs to function {owner}, "
                "which the file lacks. Remove it, or save the model again."
            )
        if name.strip():
            owners[name].add(owner)
    return dict(owners)


def _couplings(root: etree._Element, file: str, functions: dict[str, str], warnings: list[str]) -> list[_Coupling]:
    """Couplings follow from names. The lines that the Visualiser draws can be out of date."""
    outputs = _owners(root, "Output", file, functions)
    loosely = {_one_line(name).casefold(): name for name in outputs}
    couplings: list[_Coupling] = []
    for aspect in _ASPECTS:
        for name, targets in _owners(root, aspect, file, functions).items():
            sources = outputs.get(name, set())
            if len(couplings) + len(sources) * len(targets) > _MAX_COUPLINGS:
                raise ResiplantError(f"{file}: the model has over {_MAX_COUPLINGS:,} couplings. Split it.")
            couplings.extend(
                _Coupling(source, target, aspect, name) for source in sources for target in targets if source != target
            )
            if not sources and (alike := loosely.get(_one_line(name).casefold())):
                warnings.append(
                    f"{file}: {aspect.lower()} {name!r} is not coupled to output {alike!r}. To couple them, "
                    "give them the same capitals and spaces."
                )
    if not couplings:
        raise ResiplantError(f"{file}: the model has no couplings. Give an output the name of another's aspect.")
    coupled = {number for coupling in couplings for number in (coupling.source, coupling.target)}
    warnings.extend(
        f"{file}: function '{name}' has no coupling, and is left out."
        for number, name in functions.items()
        if number not in coupled
    )
    return sorted(couplings, key=lambda link: (link.source.zfill(9), link.target.zfill(9), link.aspect, link.output))
