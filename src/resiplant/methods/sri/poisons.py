"""Well-known poisons, so that none is assessed as a fire alone in silence. The list warns; it sets no end point."""

import re
from difflib import get_close_matches
from itertools import pairwise

from resiplant.methods.consequences.reference import reference_rows

# Acutely toxic to breathe, with no built-in probit.
_WITHOUT_PROBIT = {
    "acrolein": "107-02-8",
    "acrylonitrile": "107-13-1",
    "arsine": "7784-42-1",
    "bromine": "7726-95-6",
    "ethylene oxide": "75-21-8",
    "fluorine": "7782-41-4",
    "formaldehyde": "50-00-0",
    "hydrazine": "302-01-2",
    "hydrogen cyanide": "74-90-8",
    "methyl isocyanate": "624-83-9",
    "methyl mercaptan": "74-93-1",
    "nitrogen dioxide": "10102-44-0",
    "phosgene": "75-44-5",
    "phosphine": "7803-51-2",
}
_MISSPELT_LIKENESS = 0.9  # "chlorin" is chlorine, but "chloride" is not


def poisons() -> dict[str, str]:
    """CAS numbers by name."""
    return _WITHOUT_PROBIT | {row["substance"]: row["cas"] for row in reference_rows("toxic_probits.csv")}


def poison_in_label(label: str, cas: str) -> str | None:
    """A poison that a label mentions or misspells, other than the substance of this CAS number."""
    known = poisons()
    words = re.findall(r"[a-z0-9]+", label.casefold())
    phrases = [*words, *map(" ".join, pairwise(words))]
    formulas = {row["name"]: row["cas"] for row in reference_rows("release_names.csv") if len(row["name"]) > 2}
    for name, number in known.items():
        is_named = any(formulas.get(word) == number for word in words)
        if number != cas and (is_named or get_close_matches(name, phrases, 1, _MISSPELT_LIKENESS)):
            return name
    return None
