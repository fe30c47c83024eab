"""The rows of `recovery_curves`."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from resiplant.methods.recovery.curve import Curve
from resiplant.methods.recovery.disruption import Disruption

_MARGIN = 1.25  # how far past the slowest recovery the curves go
# Each phase changes fastest at its start.
_EARLY_SHARES = np.linspace(0, 1, 17)[1:] ** 1.5
_RESTORATION_SHARES = np.linspace(0, 1, 51)[1:] ** 2


def curve_rows(disruption: Disruption, restoration_times_h: Sequence[float | None], lowest_h: float) -> pd.DataFrame:
    """Curves that pass through the ends of the phases, the lowest point, and the moment that each crew recovers."""
    starts_h = disruption.restoration_starts_h
    horizon_h = max(_MARGIN * max(time_h or 0.0 for time_h in restoration_times_h), lowest_h - starts_h)
    if None in restoration_times_h:
        horizon_h = max(horizon_h, disruption.allowed_h)
    horizon_h = horizon_h or starts_h or 1.0
    disruption.follow_restoration(horizon_h)
    start = np.array([[0.0], [disruption.start_level], [disruption.start_level]])
    early = [_samples(curve, _EARLY_SHARES * curve.end_h, [lowest_h - curve.offset_h]) for curve in disruption.early]
    curves = []
    for curve, time_h in zip(disruption.restorations, restoration_times_h, strict=True):
        late = _samples(curve, _RESTORATION_SHARES * horizon_h, [time_h or 0.0, lowest_h - starts_h])
        samples = np.hstack([start, *early, late])
        curves.append(samples[:, np.append(True, np.diff(samples[0]) > 1e-12 * samples[0, 1:])])
    times_h, levels, means = np.hstack(curves)
    return pd.DataFrame(
        {
            "scenario": disruption.scenario["scenario"],
            "teams": np.repeat(np.arange(1, len(curves) + 1), [samples.shape[1] for samples in curves]),
            "time_h": times_h,
            "performance": disruption.performances(levels),
            "resilience": disruption.performances(means) / (disruption.start_performance or math.nan),
        }
    )


def _samples(curve: Curve, grid_h: np.ndarray, marks_h: Sequence[float]) -> np.ndarray:
    times_h = np.union1d(grid_h, [mark_h for mark_h in marks_h if 0 < mark_h < grid_h[-1]])
    return np.array([curve.offset_h + times_h, *curve.sampled(times_h)])
