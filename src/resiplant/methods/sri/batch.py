"""Batches of trials. A field holds one value for each trial, or a single value for all."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from resiplant.methods.consequences.air import Real


def pick(values: Real, chosen: np.ndarray) -> Real:
    """The chosen trials' values, or the value that all share."""
    return values.take(chosen) if isinstance(values, np.ndarray) and values.ndim else values


@dataclass(frozen=True)
class Batch:
    """Something known for some of the trials."""

    trials: np.ndarray  # their places in the whole batch, rising

    def take(self, chosen: np.ndarray) -> Self:
        """The same for the trials at some places in this batch."""
        return replace(self, **{field.name: pick(getattr(self, field.name), chosen) for field in fields(self)})

    def where(self, mask: Real) -> Self:
        """The same for the trials in which something holds."""
        return self if np.all(mask) else self.take(np.flatnonzero(mask))

    def __len__(self) -> int:
        return len(self.trials)
