"""A substance's COMAH limits, from its CAS number, phase and H-statements."""

import math
from dataclasses import dataclass
from functools import lru_cache

from resiplant.data.comah import CATEGORIES, ENTRIES, Category, Entry
from resiplant.lookups.hazards import Hazards, read_hazards

_ENTRY_OF_CAS = {cas: entry for entry in ENTRIES.values() for cas in entry.cas}
_CATEGORY_OF_STATEMENT = {code: category for category in CATEGORIES.values() for code in category.statements}

_FORMALDEHYDE, _HYDROGEN_CHLORIDE, _LIQUEFIED_GAS, _AMMONIA = 14, 16, 18, 35
# These entries leave out the solutions that share their CAS number. The statements mark the pure liquid.
_MARKS_OF_PURE = {
    _FORMALDEHYDE: frozenset[str](),
    _HYDROGEN_CHLORIDE: frozenset({"H280", "H281", "H331"}),
    _AMMONIA: frozenset({"H220", "H221", "H280", "H281"}),
}
NAME_OF_PURE = r"(?i)(?:liquid )?(?:ammonia|nh3|hydrogen chloride)|.*\b(?:anhydrous|liqu[ei]fied)\b.*"
_YIELD_TO_HOT_LIQUIDS = range(42, 49)

# What a statement leaves open: the category that could be stricter, and what is assumed.
_ASSUMED = {
    **dict.fromkeys(("H300", "H310", "H330"), ("H1", "acute toxicity is category 2, not 1")),
    **dict.fromkeys(("H225", "H226"), ("P5a", "it is not kept hot or under pressure")),
    "H204": ("P1a", "it stays in its packaging"),
    "H301": ("H2", "it has an inhalation or skin class, so that H301 does not count"),
}


@dataclass(frozen=True)
class Limit:
    """A quantity, with its source. It is infinite where there is no such hazard, and NaN where unknown."""

    quantity_t: float = math.nan
    source: str = "unknown"


@dataclass(frozen=True)
class Classification:
    """Where a substance stands in Schedule 1."""

    comah: Limit = Limit()
    ignition: Limit = Limit()
    entry: Entry | None = None
    categories: tuple[Category, ...] | None = None  # None where its hazards are unknown
    doubt: str | None = None  # why the CAS number or the hazards could not be used, and the cure


@lru_cache(maxsize=8192)
def classify(cas: str | None, phase: str | None, hazards: str | None, named_as_pure: bool = False) -> Classification:
    """Look a substance up: its named entry comes first, then the strictest of its hazard categories.

    `named_as_pure` says that its name matches `NAME_OF_PURE`, which counts only where its hazards are unknown.

    >>> classify("1333-74-0", "gas", "H220;H280").comah
    Limit(quantity_t=5.0, source='COMAH named entry 15, hydrogen')
    """
    read = None if hazards is None else read_hazards(hazards)
    doubt = read.fault if read else None
    given = None if doubt else read
    entry = ENTRIES[given.entry] if given and given.entry else _ENTRY_OF_CAS.get(cas or "")
    named_by_user = bool(given and given.entry)
    if given and given.entry and not (given.statements or given.categories):
        given = None

    if entry and entry.number in _MARKS_OF_PURE and not named_by_user and phase != "gas":
        if given is None and named_as_pure:
            assumed = Limit(entry.lower_t, f"{_entry_limit(entry).source}, assuming that it is not a solution")
            return Classification(comah=assumed, entry=entry, doubt=doubt)
        if given is None:
            return Classification(
                doubt=doubt
                or f"CAS {cas} covers both {entry.name} and its solutions, whose limits differ. "
                f"Give its hazards, with 'entry {entry.number}' if it is not a solution."
            )
        dry = phase in ("solid", "powder", "monolithic")
        entry = entry if dry or given.statements & _MARKS_OF_PURE[entry.number] else None
    if given is None:
        return Classification(comah=_entry_limit(entry) if entry else Limit(), entry=entry, doubt=doubt)

    categories = _categories(given)
    physical = tuple(category for category in categories if category.counts_in == "physical")
    ignition = _category_limit(physical, given, only_physical=True)
    if entry is None and CATEGORIES["P2"] in categories and phase == "liquid":
        entry = ENTRIES[_LIQUEFIED_GAS]
    if entry and entry.number in _YIELD_TO_HOT_LIQUIDS and {CATEGORIES["P5a"], CATEGORIES["P5b"]} & set(categories):
        entry = None
    comah = _entry_limit(entry) if entry else _category_limit(categories, given, only_physical=False)
    return Classification(comah, ignition, entry, categories)


def _categories(hazards: Hazards) -> tuple[Category, ...]:
    implied = {_CATEGORY_OF_STATEMENT[code].name for code in hazards.statements if code in _CATEGORY_OF_STATEMENT}
    if "P3b" in hazards.categories:
        implied.discard("P3a")
    return tuple(category for name, category in CATEGORIES.items() if name in implied | hazards.categories)


def _entry_limit(entry: Entry) -> Limit:
    tier = "" if entry.has_lower_tier else " (upper tier, as it has no lower)"
    return Limit(entry.lower_t, f"COMAH named entry {entry.number}, {entry.name}{tier}")


def _category_limit(categories: tuple[Category, ...], hazards: Hazards, *, only_physical: bool) -> Limit:
    """The lowest quantity of the categories, with each assumption that could make it lower still."""
    if categories:
        strictest = min(categories, key=lambda category: category.lower_t)
        codes = ", ".join(sorted(hazards.statements.intersection(strictest.statements)))
        quantity_t, source = strictest.lower_t, f"hazards{codes and f' {codes}'}: COMAH category {strictest.name}"
    else:
        quantity_t, source = math.inf, f"hazards: in no {'physical ' if only_physical else ''}COMAH category"
    assumed = dict.fromkeys(
        assumption
        for code, (stricter, assumption) in _ASSUMED.items()
        if code in hazards.statements
        and CATEGORIES[stricter].lower_t < quantity_t
        and (stricter.startswith("P") or not only_physical)
        and not any(typed[:2] == stricter[:2] or typed[0] == stricter[0] == "H" for typed in hazards.categories)
    )
    return Limit(quantity_t, f"{source}, assuming that {' and that '.join(assumed)}" if assumed else source)
