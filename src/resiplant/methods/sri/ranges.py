"""Where a model is used outside its range."""

from collections import defaultdict

import numpy as np

from resiplant.methods.consequences.air import Real

ALPHA_CLAMPED = "A large dense cloud in light wind lies past the end of the Britter-McQuaid fits, whose end was used."
EXTRAPOLATED = "The end point lies below the last Britter-McQuaid curve, so its distance is extrapolated."
PASSIVE_NEAR = "A Gaussian cloud ends, or may meet people, nearer than the 100 m at which its coefficients start."
PASSIVE_FAR = "A Gaussian cloud reaches past the 10 km at which its coefficients end."
LIGHT_SPRAY = (
    "A flashing release was dispersed as a passive gas, as its vapour is lighter than air. Its cold spray can form a "
    "dense cloud, which is wider and also spreads upwind, so its harm may be understated."
)
CALM = "The wind was 1 m/s or less, and was taken as 1 m/s."
STRONG_WIND = "Stability class A, B or F came with more wind than it occurs in (about 3, 5 and 3 m/s)."
NEAR_CRITICAL = "The liquid is within 10% of its critical temperature, where the flash fraction is unreliable."
BLAST_RANGE = "The blast end point lies outside the scaled distances of 3 to 40 for which TNT equivalence holds."
NEAR_POOL = "The pool fire's end point lies within 2.5 diameters, nearer than a point source holds."


class Excursions:
    """For each note, the trials of a batch that it concerns."""

    def __init__(self, size: int) -> None:
        self._concerned: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(size, dtype=bool))

    def note(self, text: str, trials: np.ndarray, holds: Real = True) -> None:
        if np.all(holds):
            self._concerned[text][trials] = True
        elif np.any(holds):
            self._concerned[text][trials[holds]] = True

    def counts(self) -> dict[str, int]:
        return {text: count for text, mask in self._concerned.items() if (count := int(np.count_nonzero(mask)))}
