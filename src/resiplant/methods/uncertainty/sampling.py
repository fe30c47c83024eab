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


@dataclass(frozen=True)
class _Effort:
    """The default count of samples: as many as `runs` allow, from `least` to `most`."""

    least: int
    most: int
    runs: int


_QUICK, _SLOW = _Effort(4096, 16_384, 2**17), _Effort(256, 1024, 2**13)


@dataclass
class Spread:
    """A row of `uncertainty`, each range's share and its error by label, and what to tell the user."""

    row: Row
    shares: dict[int, tuple[float, float]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    shortfall: str | None = None


def sample_count(asked: float, ranges: int, quick: bool) -> int:
    """A power of two, as a Sobol design is balanced only then."""
    if not math.isnan(asked):
        return 1 << (int(asked) - 1).bit_length()
    effort = _QUICK if quick else _SLOW
    allowed = min(max(effort.runs // (ranges + 1), effort.least), effort.most)
    return 1 << (allowed.bit_length() - 1)


def spread_of(plant: Plant, metric: str, every_range: Sequence[Range], asked: float, seed: int) -> Spread:
    """Sample the ranges that the metric's methods read."""
    ranges = [each for each in every_range if plant.bears_on(metric, [each.cell])]
    nominal, low, high = plant.standing(metric)
    row = {"metric": metric, "nominal": nominal, "ranges": len(ranges), "estimate_error": (high - low) / 2}
    spread = Spread(row | {"samples": 0})
    if not ranges:
        spread.row |= dict.fromkeys(sobol.PERCENTILES, nominal)
        return spread

    quick = plant.is_quick(metric)
    spread.row["samples"] = sample_count(asked, len(ranges), quick)
    first, second = (
        np.column_stack([each.draw(column) for each, column in zip(ranges, quantiles.T, strict=True)])
        for quantiles in sobol.design(len(ranges), spread.row["samples"], seed)
    )

    def run(drawn: np.ndarray, check: bool = True) -> Scores:
        return plant.scores(metric, Copies([each.change for each in ranges], np.ones(drawn.shape, bool), drawn), check)

    # A range may fill the very cell that left the score unknown. A few samples tell whether it does.
    if math.isnan(nominal) and np.isnan(run(first[:16]).values).all():
        spread.row["samples"] = 0
        spread.shortfall = f"`{metric}` has no value, so it has no percentiles. {plant.why_unknown(metric)}"
        return spread
    runs = [run(first)]
    if np.isnan(runs[0].values).mean() <= _MOST_LEFT_OUT:
        # Checking would be most of a vectorised method's work, and it scores what it would refuse as unknown.
        runs += [run(drawn, check=not quick) for drawn in sobol.redrawn(first, second)]
    scores = np.array([each.values for each in runs])
    if (left_out := float(np.isnan(scores).mean())) > 0:
        _explain_gaps(spread, plant, ranges, runs, left_out)
    if left_out <= _MOST_LEFT_OUT:
        percentiles, shares = sobol.percentiles(scores), sobol.total_shares(scores)
        for name, value, error in zip(sobol.PERCENTILES, percentiles.values, percentiles.errors, strict=True):
            spread.row |= {name: value, f"{name}_error": error}
        if not np.isnan(shares.values).all():
            spread.shares = {each.label: (0.0, 0.0) for each in every_range}
            spread.shares |= {each.label: (shares.values[at], shares.errors[at]) for at, each in enumerate(ranges)}
        widths = runs[0].estimates[:, 2] - runs[0].estimates[:, 1]
        spread.row["estimate_error"] = np.nanmedian(widths) / 2 if np.isfinite(widths).any() else math.nan
    return spread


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
