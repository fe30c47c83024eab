"""Scoring the raw reply to an indicator's question (Tables 1 and 2)."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from resiplant.data.indicators import INDICATORS, Indicator

_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "ja", "oui", "si", "sí", "✓", "✔"), 1.0),
    **dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "nein", "non", "nee"), 0.0),
}
_PROCEDURES = {
    "both": 1.0,
    **dict.fromkeys(("on site", "onsite", "on site only", "site only"), 0.5),
    **dict.fromkeys(("no", "n", "false", "none", "neither"), 0.0),
}
_NUMBER = re.compile(r"([+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[+-]?[0-9]{1,2})?) ?(%|\+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_LONGEST_ANSWER = 100


class UnreadableAnswerError(ValueError):
    """The reply does not fit the question."""


@dataclass(frozen=True)
class Scored:
    """An indicator's score φ, and what it was before it was clipped to between 0 and 1."""

    score: float
    unclipped: float


def score_answer(indicator: int, answer: str | float) -> float:
    """The score φ of a raw reply. Raises `ValueError` where the reply does not fit the question.

    >>> score_answer(13, "3;12")
    0.25
    """
    if not 1 <= indicator <= len(INDICATORS):
        raise ValueError(f"Indicators are numbered 1 to {len(INDICATORS)}, not {indicator}.")
    return read_answer(INDICATORS[indicator - 1], str(answer)).score


def read_answer(indicator: Indicator, answer: str) -> Scored:
    """Score a reply, or raise an error that says what the question takes."""
    try:
        _require(len(answer) <= _LONGEST_ANSWER)
        unclipped = _RULES[indicator.rule](indicator, " ".join(answer.lower().split()))
    except UnreadableAnswerError:
        raise UnreadableAnswerError(
            f"This is not an answer to indicator {indicator.number}, {indicator.name}. It takes: "
            f"{indicator.answer_form} A score that is already worked out belongs in `score`."
        ) from None
    return Scored(min(max(unclipped, 0.0), 1.0), unclipped)


def _require(condition: bool) -> None:
    if not condition:
        raise UnreadableAnswerError


def _numbers(text: str, *, percent: bool, signed: bool = False) -> list[float]:
    """One number, or two written as `3;12`, `3/12` or `3 of 12`."""
    numbers = []
    for item in re.split(r";|/| out of | of ", text):
        match = _NUMBER.fullmatch(item.strip())
        if match is None or _THOUSANDS.fullmatch(match[1]) or (match[2] == "%" and not percent):
            raise UnreadableAnswerError
        numbers.append(float(match[1].replace(",", ".")) / (100 if match[2] == "%" else 1))
    _require(len(numbers) <= 2 and (signed or min(numbers) >= 0))
    return numbers


def _one_number(text: str) -> float:
    numbers = _numbers(text, percent=False)
    _require(len(numbers) == 1)
    return numbers[0]


def _fraction(text: str) -> float:
    """A fraction, or a part and its whole."""
    numbers = _numbers(text, percent=True)
    if len(numbers) == 2:
        _require(numbers[1] > 0)
        return numbers[0] / numbers[1]
    # A bare 3 is a count without its total or a percentage without its sign, and 3,12 may mean 3;12.
    # Clipping either would invent a score.
    _require(text.endswith("%") or numbers[0] <= 1 or (numbers[0] < 2 and "," not in text))
    return numbers[0]


def _word(scores: dict[str, float], text: str) -> float:
    _require(text in scores)
    return scores[text]


def _bands(indicator: Indicator) -> tuple[float, float]:
    assert indicator.full_at is not None
    assert indicator.half_at is not None
    return indicator.full_at, indicator.half_at


def _count(indicator: Indicator, text: str) -> float:
    count, (full_at, half_at) = _one_number(text), _bands(indicator)
    return 1.0 if count >= full_at else 0.5 if count >= half_at else 0.0


def _share(indicator: Indicator, text: str) -> float:
    share, (full_at, half_at) = _fraction(text), _bands(indicator)
    return 1.0 if share <= full_at else 0.5 if share <= half_at else 0.0


def _shifts(indicator: Indicator, text: str) -> float:
    shifts, (full_at, half_at) = _one_number(re.sub(r" ?shifts?$", "", text)), _bands(indicator)
    return 1.0 if shifts < full_at else 0.5 if shifts < half_at else 0.0


def _margin(_: Indicator, text: str) -> float:
    numbers = _numbers(text, percent=True, signed=True)
    if len(numbers) == 1:
        return numbers[0]
    limit, normal = numbers
    _require(normal > 0 and ";" in text)
    return (limit - normal) / normal


def _segregation(_: Indicator, text: str) -> float:
    numbers = _numbers(text, percent=False)
    _require(len(numbers) == 2)
    within_reach, units = numbers
    if (within_reach, units) == (0, 1):  # a lone unit has no other to damage
        return 1.0
    _require(units > 1)
    return 1 - within_reach / (units - 1)


def _ratio_or_none(_: Indicator, text: str) -> float:
    return 0.0 if _numbers(text, percent=True) == [0, 0] else _fraction(text)


_RULES: dict[str, Callable[[Indicator, str], float]] = {
    "yes_no": lambda _, text: _word(_YES_NO, text),
    "procedures": lambda _, text: _word(_PROCEDURES, re.sub("[-_]", " ", text)),
    "count": _count,
    "share": _share,
    "shifts": _shifts,
    "margin": _margin,
    "segregation": _segregation,
    "ratio": lambda _, text: _fraction(text),
    "ratio_or_none": _ratio_or_none,
    "spare": lambda _, text: 1 - _fraction(text),
}
