"""The spread of one metric over a plant's ranges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from resiplant.methods.logic.rows import Row
from resiplant.methods.record import Finding
from resiplant.methods.uncertainty import sobol
from resiplant.methods.uncertainty.ranges import Range
from resiplant.methods.what_if.copies import Copies
from resiplant.methods.what_if.plant import Plant
from resiplant.methods.what_if.running import Scores

_MOST_LEFT_OUT = 0.01  # leaving out more samples could move a 5th percentile far
_AIM, _ROUGH = 0.02, 0.1  # sampling errors: of a share, or as a share of a percentile
_QUICK_SAMPLES, _QUICK_RUNS = 4096, 2**18
_SLOW_SAMPLES, _SLOW_RUNS = (2048, 1024, 512, 256), 2**13


@dataclass
class Spread:
    """A row of `uncertainty`, each range's share and its error by label, and what to tell the user."""

    row: Row
    shares: dict[int, tuple[float, float]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    shortfall: str | None = None
    error: float = 0.0  # the largest of the sampling errors


def sample_counts(asked: float, ranges: int, quick: bool) -> list[int]:
    """The counts to try until one is precise enough: powers of two, as only then is a Sobol design balanced."""
    if not math.isnan(asked):
        return [1 << (int(asked) - 1).bit_length()]
    if quick:
        more = (4 * _QUICK_SAMPLES, 16 * _QUICK_SAMPLES)
        return [_QUICK_SAMPLES, *(count for count in more if count * (ranges + 1) <= _QUICK_RUNS)]
    if ranges == 1:  # its samples are evenly spaced, so few are needed
        return [512]
    return [next((count for count in _SLOW_SAMPLES if count * (ranges + 1) <= _SLOW_RUNS), _SLOW_SAMPLES[-1])]


def spread_of(plant: Plant, metric: str, every_range: Sequence[Range], asked: float, seed: int) -> Spread:
    """Sample the ranges that the metric's methods read."""
    ranges = [each for each in every_range if plant.bears_on(metric, [each.cell])]
    nominal, low, high = plant.standing(metric)
    row = {"metric": metric, "nominal": nominal, "ranges": len(ranges), "estimate_error": (high - low) / 2}
    if not ranges:
        return Spread(row | dict.fromkeys(sobol.PERCENTILES, nominal) | {"samples": 0})
    for samples in sample_counts(asked, len(ranges), plant.is_quick(metric)):
        spread = _sample(plant, ranges, row | {"samples": samples}, seed)
        if spread.error <= _AIM:
            break
    if spread.shares:
        spread.shares = {each.label: spread.shares.get(each.label, (0.0, 0.0)) for each in every_range}
    if spread.error > _ROUGH:
        message = (
            f"With {samples:,} samples, a percentile or share of `{metric}` may be off by {spread.error:.0%}. "
            "Raise `uncertainty_samples`."
        )
        label = int(plant.cells.inputs["plants"].index[0])
        spread.findings.append(Finding("warning", message, "plants", label, "uncertainty_samples"))
    return spread


def _sample(plant: Plant, ranges: Sequence[Range], row: Row, seed: int) -> Spread:
    spread, metric = Spread(row), row["metric"]
    first, second = (
        np.column_stack([each.draw(column) for each, column in zip(ranges, quantiles.T, strict=True)])
        for quantiles in sobol.design(len(ranges), row["samples"], seed)
    )

    def run(drawn: np.ndarray, check: bool = True) -> Scores:
        return plant.scores(metric, Copies([each.change for each in ranges], np.ones(drawn.shape, bool), drawn), check)

    # A range may fill the very cell that left the score unknown. A few samples tell whether it does.
    if math.isnan(row["nominal"]) and np.isnan(run(first[:16]).values).all():
        spread.row["samples"] = 0
        spread.shortfall = f"`{metric}` has no value, so it has no percentiles. {plant.why_unknown(metric)}"
        return spread
    runs = [run(first)]
    if np.isnan(runs[0].values).mean() <= _MOST_LEFT_OUT:
        # Checking would be most of a vectorised method's work, and it scores what it would refuse as unknown.
        runs += [run(drawn, check=not plant.is_quick(metric)) for drawn in sobol.redrawn(first, second)]
    scores = np.array([each.values for each in runs])
    if (left_out := float(np.isnan(scores).mean())) > 0:
        _explain_gaps(spread, plant, ranges, runs, left_out)
    if left_out <= _MOST_LEFT_OUT:
        _summarise(spread, ranges, scores)
        widths = runs[0].estimates[:, 2] - runs[0].estimates[:, 1]
        spread.row["estimate_error"] = np.nanmedian(widths) / 2 if np.isfinite(widths).any() else math.nan
    return spread


def _summarise(spread: Spread, ranges: Sequence[Range], scores: np.ndarray) -> None:
    percentiles, shares = sobol.percentiles(scores), sobol.total_shares(scores)
    for name, value, error in zip(sobol.PERCENTILES, percentiles.values, percentiles.errors, strict=True):
        spread.row |= {name: value, f"{name}_error": error}
        spread.error = max(spread.error, error / value if value else 0.0)
    if not np.isnan(shares.values).all():
        spread.shares = {each.label: (shares.values[at], shares.errors[at]) for at, each in enumerate(ranges)}
        spread.error = max(spread.error, shares.errors.max())


def _explain_gaps(spread: Spread, plant: Plant, ranges: Sequence[Range], runs: list[Scores], share: float) -> None:
    """Say why some samples have no score: ranges that are valid apart may not be so together, or in their tails."""
    few, metric = share <= _MOST_LEFT_OUT, spread.row["metric"]
    outcome = "They are left out." if few else "That is too many to leave out. Narrow the ranges."
    error = next((error for scores in runs for copy in scores.findings for error in scores.errors(copy)), None)
    if error is None:
        spread.shortfall = f"`{metric}` has no value in {100 * share:.2g}% of the samples. {outcome}"
        return
    spread.shortfall = f"{100 * share:.3g}% of the samples are not valid. {outcome}"
    message = f"{spread.shortfall} In one, in `{error.table}`: {error.message}"
    nearness = [plant.nearness(error, each.cell)[:2] for each in ranges]
    spread.findings += [
        Finding("warning" if few else "error", message, "ranges", each.label, "high")
        for each, near in zip(ranges, nearness, strict=True)
        if near == max(nearness)
    ]
