"""Finding the name that a user probably meant."""

from collections.abc import Iterable

from rapidfuzz import process
from rapidfuzz.distance import OSA


def near_misses(name: str, known: Iterable[str]) -> list[str]:
    """The known names that are fewest slips away from `name`, if any is close. Letter case is no slip."""
    slips_allowed = 1 if len(name) < 8 else 2
    matches = process.extract(
        name, list(known), scorer=OSA.distance, processor=str.casefold, score_cutoff=slips_allowed, limit=None
    )
    return sorted(match for match, slips, _ in matches if slips == matches[0][1])


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence, led by a space, that offers the nearest known name; or nothing where none is alike."""
    best = process.extractOne(
        name, sorted(known), scorer=OSA.normalized_similarity, processor=str.casefold, score_cutoff=0.5
    )
    return f" Did you mean '{best[0]}'?" if best else ""
