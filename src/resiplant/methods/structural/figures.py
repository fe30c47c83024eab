"""What the exact and the sampled assessments both give."""

from dataclasses import dataclass
from typing import NamedTuple


class Figure(NamedTuple):
    """A share between 0 and 1. `margin` is half the width of its 95% interval, and 0 only if it is exact."""

    value: float
    margin: float = 0.0

    def columns(self, name: str) -> dict[str, float]:
        """The figure and its interval, as columns of a result table."""
        value = min(max(float(self.value), 0.0), 1.0)
        return {
            name: value,
            f"{name}_low": max(value - self.margin, 0.0),
            f"{name}_high": min(value + self.margin, 1.0),
        }


@dataclass(frozen=True)
class Figures:
    """The resilience of one network. Units are given by position; one that changes nothing is left out."""

    resilience: Figure
    profile: list[Figure]  # R_n for n from 0 to K
    structural_profile: list[Figure]
    if_never_fails: dict[int, Figure]
    sweeps: dict[tuple[str, float], Figure]
