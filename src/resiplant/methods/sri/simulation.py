"""The trials of one source. Nothing here knows of weights or barriers, so a change to those reuses it all."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from resiplant.data.tables.sri import OUTCOMES
from resiplant.methods.sri.event_tree import Branch, branches, outcome_of
from resiplant.methods.sri.footprints import Footprints, footprints, note_ranges
from resiplant.methods.sri.ranges import Excursions
from resiplant.methods.sri.shapes import Rectangle, Shape
from resiplant.methods.sri.source import Source
from resiplant.methods.sri.weather import DRAWS_PER_TRIAL, Climate, Weather

_BATCH_TRIALS = 2**15
_QUANTILES = 400


@dataclass(frozen=True)
class Tally:
    """What the trials of one source found, as shares of them."""

    trials: int
    accident_share: float
    touched_shares: Mapping[str, np.ndarray]  # for each outcome, one share for each place
    distances_m: Mapping[str, np.ndarray]  # evenly spaced quantiles, from the first batch
    farthest_m: Mapping[str, float]
    excursion_shares: Mapping[str, float]


def _reach_m(shapes: list[Shape], size: int) -> np.ndarray:
    reach_m = np.zeros(size)
    for shape in shapes:
        reach_m[shape.trials] = np.maximum(reach_m.take(shape.trials), shape.end_m)
    return reach_m


def _touches(found: Footprints, weather: Weather, places: list[Rectangle]) -> tuple[dict, dict]:
    """For each effect: the trials in which it touches any place, and how often it touches each."""
    size = len(weather.wind_m_s)
    anywhere = {effect: np.zeros(size, dtype=bool) for effect in found}
    counts = {effect: np.zeros(len(places)) for effect in found}
    for effect, shapes in found.items():
        for position, place in enumerate(places):
            touched = np.zeros(size, dtype=bool)
            for shape in shapes:
                touched[shape.touching(place, weather.towards_east, weather.towards_north)] = True
            anywhere[effect] |= touched
            counts[effect][position] = np.count_nonzero(touched)
    return anywhere, counts


def accident_chance(tree: list[Branch], touched: Mapping[str, np.ndarray], axis: int | None = None) -> np.ndarray:
    """The chance, over the branches, that any effect touches; summed over the trials."""
    chance = np.zeros(())
    for branch in tree:
        if masks := [touched[effect] for effect in branch.effects if effect in touched]:
            chance = chance + branch.chance * np.count_nonzero(np.logical_or.reduce(masks), axis=axis)
    return chance


@lru_cache(maxsize=1024)
def simulate(source: Source, climate: Climate, places: tuple[Rectangle, ...], stream: int, trials: int) -> Tally:
    """Run the first `trials` trials of a stream of random numbers. Do not change what it returns."""
    generator, tree = np.random.default_rng(stream), branches(source)
    nearest_m = min((place.gap_m for place in places), default=math.inf)
    accidents = 0.0
    touches: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(places)))
    distances_m: dict[str, np.ndarray] = {}
    farthest_m: dict[str, float] = defaultdict(float)
    excursion_counts: Counter[str] = Counter()
    for done in range(0, trials, _BATCH_TRIALS):
        size = min(_BATCH_TRIALS, trials - done)
        weather, excursions = climate.weather(generator.random((size, DRAWS_PER_TRIAL))), Excursions(size)
        found = footprints(source, weather, excursions)
        note_ranges(source, weather, found, nearest_m, excursions)
        excursion_counts.update(excursions.counts())
        for outcome in found.keys() & OUTCOMES:
            farthest_m[outcome] = max([farthest_m[outcome], *(shape.farthest_m for shape in found[outcome])])
            if not done:
                ranks = ((np.arange(_QUANTILES) + 0.5) * size / _QUANTILES).astype(np.intp)
                distances_m[outcome] = np.sort(_reach_m(found[outcome], size))[ranks]
        for turn in climate.like_turns:
            anywhere, counts = _touches(found, weather, [place.turned(turn) for place in places])
            accidents += float(accident_chance(tree, anywhere))
            for effect, count in counts.items():
                touches[outcome_of(effect)] += count * sum(branch.chance for branch in tree if effect in branch.effects)
    looks = trials * len(climate.like_turns)
    return Tally(
        trials,
        min(accidents / looks, 1.0),
        {outcome: count / looks for outcome, count in touches.items()},
        distances_m,
        dict(farthest_m),
        {note: count / trials for note, count in excursion_counts.items()},
    )
