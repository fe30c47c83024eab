"""Probits of toxic, thermal and blast harm. Range: people in the open, unprotected, who do not escape."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from resiplant.methods.consequences.air import Real
from resiplant.methods.consequences.reference import reference_rows

LONGEST_TOXIC_EXPOSURE_S = 1800.0
FIRE_EXPOSURE_S = 20.0


@dataclass(frozen=True)
class Probit:
    """Y = a + b ln(levelⁿ t), with the level in `unit` and t counted in units of `time_unit_s`.

    A blast has no duration: leave it out.
    """

    a: float
    b: float
    n: float
    unit: Literal["mg/m3", "ppm", "W/m2", "Pa"]
    time_unit_s: float = 1.0

    def value(self, level: Real, duration_s: Real = 1.0) -> Real:
        """Y, which is −∞ for no dose."""
        with np.errstate(divide="ignore"):
            return self.a + self.b * (self.n * np.log(level) + np.log(duration_s / self.time_unit_s))

    def probability(self, level: Real, duration_s: Real = 1.0) -> Real:
        """The share of people who are harmed."""
        from scipy.special import ndtr

        return ndtr(self.value(level, duration_s) - 5)

    def level(self, probability: Real, duration_s: Real = 1.0) -> Real:
        """The steady level that harms a share of people."""
        from scipy.special import ndtri

        return np.exp(((ndtri(probability) + 5 - self.a) / self.b - np.log(duration_s / self.time_unit_s)) / self.n)


THERMAL_PROBITS = {"tsao_perry": Probit(-36.38, 2.56, 4 / 3, "W/m2"), "eisenberg": Probit(-38.48, 2.56, 4 / 3, "W/m2")}

# `lung` and `hse` are deaths. Alone, `lung` makes a cloud explosion look harmless.
BLAST_PROBITS = {
    "lung": Probit(-77.1, 6.91, 1, "Pa"),
    "hse": Probit(5.13 - 1.37 * float(np.log(1e5)), 1.37, 1, "Pa"),
    "eardrum": Probit(-15.6, 1.93, 1, "Pa"),
    "structure": Probit(-23.8, 2.92, 1, "Pa"),
    "glass": Probit(-18.1, 2.79, 1, "Pa"),
}


def toxic_probit(cas: str | None, probit_set: str = "purple_book") -> Probit | None:
    """A substance's probit of death from `purple_book` or `lees`, if it has one. Range: up to 30 minutes."""
    for row in reference_rows("toxic_probits.csv"):
        if (row["cas"], row["set"]) == (cas, probit_set):
            unit: Literal["mg/m3", "ppm"] = "ppm" if row["unit"] == "ppm" else "mg/m3"
            return Probit(float(row["a"]), float(row["b"]), float(row["n"]), unit, time_unit_s=60.0)
    return None
