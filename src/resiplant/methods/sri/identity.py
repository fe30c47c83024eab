"""Which substance a name and a CAS number stand for. `chemicals` matches names loosely, so the number leads."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from resiplant.methods.consequences.reference import reference_rows
from resiplant.methods.sri.poisons import poison_in_label

_DESCRIPTION = re.compile(
    r"\s\([^()]*\)$|\b(anhydrous|compressed|dry|gas|gaseous|liquefied|liquid|pure|refrigerated|vapou?r)\b"
)
_SHORTEST_TRUSTED_SYNONYM = 6  # shorter ones are abbreviations, such as LPG for alanine


@dataclass(frozen=True)
class Chemical:
    """A substance that `chemicals` knows."""

    cas: str
    name: str
    formula: str
    molar_mass_g_mol: float

    def __str__(self) -> str:
        return f"{self.name} ({self.formula}, CAS {self.cas})"


@dataclass(frozen=True)
class Match:
    """The substance of a row, if it is known."""

    chemical: Chemical | None = None
    contradiction: str | None = None
    doubt: str | None = None
    advice: str = ""  # for a substance that is not known; it starts with a space


def _entry(*, cas: str | None = None, name: str | None = None) -> Any:
    from chemicals.identifiers import get_pubchem_db

    # The large part of the database takes seconds to load, and loads only when the small part has no match.
    return (get_pubchem_db().search_CAS(cas) if cas else get_pubchem_db().search_name(name)) or None


def _chemical(entry: Any) -> Chemical:
    return Chemical(entry.CASs, entry.common_name, entry.formula, float(entry.MW))


def _spellings(name: str) -> list[str]:
    whole = " ".join(name.casefold().split())
    bare = " ".join(_DESCRIPTION.sub(" ", whole).split()).strip(" ,")
    return [spelling for spelling in dict.fromkeys((bare, whole)) if spelling]


def _listed(spellings: list[str]) -> tuple[list[str], bool] | None:
    """The CAS numbers that a name in our own list may have, and whether it names a mixture."""
    for row in reference_rows("release_names.csv"):
        if row["name"] in spellings:
            return [cas for cas in row["cas"].split(";") if cas], row["stands_for"] == "mixture"
    return None


def _named(spellings: list[str]) -> tuple[Any, bool]:
    """The entry that a name can be trusted to mean, and whether it is that entry's own name."""
    for spelling in spellings:
        if entry := _entry(name=spelling):
            own = spelling.removeprefix("n-") in (entry.common_name.casefold(), entry.iupac_name.casefold())
            if own or len(spelling) >= _SHORTEST_TRUSTED_SYNONYM:
                return entry, own
    return None, False


def _by_name(name: str) -> Match:
    spellings = _spellings(name)
    if listed := _listed(spellings):
        numbers, is_mixture = listed
        if not is_mixture:
            return Match(_chemical(_entry(cas=numbers[0])))
        example = f", such as {_chemical(_entry(cas=numbers[0]))}" if numbers else ""
        return Match(advice=f" It is a mixture: you can give the CAS number of one component to stand for it{example}.")
    entry, own = _named(spellings)
    if entry is None:
        return Match()
    chemical = _chemical(entry)
    doubt = f"'{name}' was taken to be {chemical}. Fill in cas to confirm or correct that."
    return Match(chemical, doubt=None if own else doubt)


def _is_synonym(spellings: list[str], entry: Any) -> bool:
    return any(str(synonym).casefold() in spellings for synonym in (entry.common_name, *entry.synonyms))


def _beside_its_own_name(label: str, entry: Any) -> str:
    """What else a label says. The chlorine in "chlorine dioxide" is no second substance."""
    own = next((spelling for spelling in _spellings(label) if _is_synonym([spelling], entry)), "")
    return label.casefold().replace(own, "")


def _meant_instead(name: str, cas: str, entry: Any) -> Any:
    """The other substance that a name means, if it is no name for this CAS number."""
    spellings = _spellings(name)
    if listed := _listed(spellings):
        return None if cas in listed[0] or not listed[0] else _entry(cas=listed[0][0])
    if entry and _is_synonym(spellings, entry):
        return None
    named, _ = _named(spellings)
    if named is None or named.CASs == cas:
        return None
    # "Cresol" may well stand beside the number of p-cresol.
    is_isomer = entry and entry.formula == named.formula and spellings[0] in entry.common_name.casefold().split("-")
    return None if is_isomer else named


@lru_cache(maxsize=1024)
def identify(name: str | None, cas: str | None) -> Match:
    """The substance, and what is wrong or doubtful about how the row names it."""
    if cas is None:
        return _by_name(name) if name else Match()
    entry = _entry(cas=cas)
    other = _meant_instead(name, cas, entry) if name else None
    if entry is None:
        return Match(advice=f" '{name}' may be {_chemical(other)}." if other else "")
    if other:
        return Match(
            contradiction=f"CAS {cas} is {entry.common_name}, but the name '{name}' points to {_chemical(other)}. "
            "Correct the name or the number."
        )
    chemical = _chemical(entry)
    if name and (poison := poison_in_label(_beside_its_own_name(name, entry), cas)):
        cause = f"'{name}' suggests {poison}, which is toxic, but only {chemical} was assessed."
        return Match(chemical, doubt=f"{cause} Correct the number, or give the {poison} a release of its own.")
    return Match(chemical)
