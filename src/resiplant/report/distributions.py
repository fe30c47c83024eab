"""Histograms of every plant's scores. They are made here, since the page may not list every plant."""

from typing import Any

import numpy as np
import pyarrow as pa

from resiplant.report.scores import Headline, best_case, numbers

_BINS = 20


def histogram(scores: pa.Table, score: Headline) -> dict[str, Any]:
    """Values and upper bounds, counted apart. The edges of a log score are powers of ten."""
    best = best_case(scores, score)
    counted = best > 0 if score.log else ~np.isnan(best)
    is_value = ~np.isnan(numbers(scores[score.name]))[counted]
    if score.log and counted.any():
        along = np.log10(best[counted])
        low, high = np.floor(along.min()), np.floor(along.max()) + 1
        step = np.ceil((high - low) / (2 * _BINS))
        edges = np.arange(low, high + step, step)
    else:
        along = np.clip(best[counted], 0, 1)
        edges = np.arange(_BINS + 1) / _BINS
    return {
        "edges": edges.tolist(),
        "values": np.histogram(along[is_value], edges)[0].tolist(),
        "bounds": np.histogram(along[~is_value], edges)[0].tolist(),
        "zeros": int(np.sum(best == 0)) if score.log else 0,
    }
