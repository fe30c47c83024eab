"""The 27 indicators of resilient design.

Names, scoring bands and default weights are those of Vesey, Hoseyni and Cordiner (2023), Tables 1, 2 and 6.
"""

import csv
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Indicator:
    """One row of reference/indicators.csv."""

    number: int
    name: str
    metric: str
    contribution: float  # r
    investment: float  # α
    same_as: int | None  # the other indicator that asks the same question
    rule: str  # how an answer is scored
    half_at: float | None  # where a banded answer starts to score 0.5
    full_at: float | None  # and 1
    question: str
    answer_form: str


def _read() -> tuple[Indicator, ...]:
    with (Path(__file__).parent / "reference" / "indicators.csv").open(encoding="utf-8", newline="") as file:
        return tuple(
            Indicator(
                number=int(row["indicator"]),
                name=row["name"],
                metric=row["metric"],
                contribution=float(row["contribution"]),
                investment=float(row["investment"]),
                same_as=int(row["same_as"]) if row["same_as"] else None,
                rule=row["rule"],
                half_at=float(row["half_at"]) if row["half_at"] else None,
                full_at=float(row["full_at"]) if row["full_at"] else None,
                question=row["question"],
                answer_form=row["answer_form"],
            )
            for row in csv.DictReader(file)
        )


INDICATORS = _read()
METRICS = tuple(dict.fromkeys(indicator.metric for indicator in INDICATORS))
