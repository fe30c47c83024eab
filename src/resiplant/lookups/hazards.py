"""Reading a `hazards` cell."""

import re
from dataclasses import dataclass

from resiplant.data.comah import CATEGORIES, ENTRIES

# Every statement of the UN's GHS, so that a slip such as H252 for H225 is at least a real code.
_RANGES = (
    *((200, 211), (220, 232), (240, 242), (250, 252), (260, 261), (270, 272), (280, 284), (290, 290)),
    *((300, 305), (310, 320), (330, 336), (340, 341), (350, 351), (360, 362), (370, 373)),
    *((400, 402), (410, 413), (420, 421)),
)
_STATEMENTS = {f"H{code}" for first, last in _RANGES for code in range(first, last + 1)}
# Explosives and chemicals under pressure, in classes newer than the Schedule.
_NEWER_STATEMENTS = {"H206", "H207", "H208", "H209", "H210", "H211", "H282", "H283"}
_CATEGORIES = {name.upper(): name for name in CATEGORIES}
_NOT_HAZARDOUS = ("NONE", "NOT CLASSIFIED", "NOT HAZARDOUS")

_CODE = re.compile(r"\b(?:([EA]U)?H ?([0-9]{3})[A-Z]{0,2}|ENTRY ?([0-9]{1,3})|([HPEO][0-9][ABC]?))\b")
_SEPARATOR = re.compile(r"[;+\n]")


@dataclass(frozen=True)
class Hazards:
    """What a cell says. If it has a `fault`, it says nothing else."""

    statements: frozenset[str] = frozenset()
    categories: frozenset[str] = frozenset()
    entry: int | None = None
    fault: str | None = None


def read_hazards(cell: str) -> Hazards:
    """The codes in a cell such as `H225; H301+H311`, `H220, H280` or `H226 Flammable liquid and vapour`."""
    text = " ".join(cell.upper().replace("\n", ";").split())
    if text in _NOT_HAZARDOUS:
        return Hazards()
    statements, categories, entries = set(), set(), set()
    for item in filter(None, (item.strip(" ,.") for item in _SEPARATOR.split(text))):
        codes = _CODE.findall(item)
        # A statement's own wording may follow its code, but wording alone, or a mistyped code, hides a hazard.
        if not _CODE.match(item) or re.search(r"\d", _CODE.sub("", item)):
            return _unreadable(item)
        for regional, code, entry, category in codes:
            if code and (regional or f"H{code}" in _STATEMENTS):
                statements.add(f"EUH{code}" if regional else f"H{code}")
            elif entry and int(entry) in ENTRIES:
                entries.add(int(entry))
            elif category in _CATEGORIES:
                categories.add(_CATEGORIES[category])
            else:
                return _unreadable(item)
    if not (statements or categories or entries):
        return _unreadable(text)
    if len(entries) > 1:
        return Hazards(fault="A substance falls under one named entry. Keep one.")
    if (newer := statements & _NEWER_STATEMENTS) and not categories:
        return Hazards(fault=f"COMAH has no category for {min(newer)}. Add the category that applies, such as P1a.")
    return Hazards(frozenset(statements), frozenset(categories), min(entries, default=None))


def _unreadable(item: str) -> Hazards:
    return Hazards(
        fault=f"'{item[:60]}' is not an H-statement, a COMAH category or a named entry. "
        "Write codes such as H225;H331, or none if the substance is not classified."
    )
