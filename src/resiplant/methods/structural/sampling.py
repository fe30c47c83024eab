"""Resilience, criticality and sweeps from a sample of failure sets.

A draw is a time and a set of failures. The programmes' dual solutions give a cheap stand-in for the level, which is
averaged over many draws. Programmes are then needed only for the mean difference from it, which varies far less.
Sample sizes are fixed by separate pilot draws and by counted work, so the estimate is unbiased and repeatable.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from resiplant.methods.structural.cases import Cases
from resiplant.methods.structural.chains import sample_profiles
from resiplant.methods.structural.figures import Figure, Figures
from resiplant.methods.structural.network import Flags, Floats
from resiplant.methods.structural.strata import Z_95, deviations, draw_times, margin, slope, variance, whole_strata
from resiplant.methods.structural.sweeps import Demand, sweep_demands

_AIM = 0.004  # for the margin of R, so that a lucky pilot still leaves it under 0.005
_STAND_IN_AIM = 0.002
_WORK_PER_SAMPLE = 400_000  # what `max_failure_samples` allows each draw; dearer programmes get fewer draws
_SWEEP_WORK_SHARE = 0.2
_MOST_CUTS = 400
_CHUNK = 10_000


class Draws(NamedTuple):
    """For each draw and unit, whether it would still be under repair, and whether it is."""

    at_risk: Flags
    down: Flags


def _draw(cases: Cases, random: np.random.Generator, times: Floats) -> Draws:
    at_risk = cases.outage_shares > times[:, None]
    return Draws(at_risk, at_risk & random.integers(2, size=at_risk.shape, dtype=bool))


def _gain_totals(values: Floats, draws: Draws) -> Floats:
    """Sums over the draws of an estimate of what each unit's never failing adds, and of its square."""
    spread, signs = deviations(values), draws.at_risk - 2.0 * draws.down
    return np.array([spread @ signs, spread**2 @ np.abs(signs)])


class SampledResilience:
    """R with its interval. The other figures are found only when asked for."""

    def __init__(self, cases: Cases) -> None:
        self._cases = cases
        self._random = np.random.default_rng([cases.network.seed, 0])
        most = cases.network.max_failure_samples
        before = cases.work
        cases.level(self._draws(50).down)
        affordable = min(most, most * _WORK_PER_SAMPLE * 50 / max(cases.work - before, 1))
        pilot_size = whole_strata(np.clip(affordable / 10, 100, 800))

        stand_in = self._learn_stand_in(self._draws(pilot_size))
        pilot = self._draws(pilot_size).down
        solved, guessed = cases.payoff(cases.level(pilot)), stand_in(pilot)
        multiple = slope(solved, guessed)
        needed = Z_95**2 * (float(variance(solved - multiple * guessed)) + _AIM) / (_AIM**2 - _STAND_IN_AIM**2)
        # Cheap programmes get more draws than R needs, which sharpens criticality.
        count = whole_strata(np.clip(max(needed, affordable / 5), 300, max(affordable, 300)))
        cheap_count = whole_strata(max(Z_95**2 * float(variance(multiple * guessed)) / _STAND_IN_AIM**2, 60_000))

        self._sample = self._draws(count)
        self._level = cases.level(self._sample.down)
        residual = cases.payoff(self._level) - multiple * stand_in(self._sample.down)
        guesses, guess_gains = [], np.zeros((2, len(cases.core.units)))
        for times in np.split(draw_times(self._random, cheap_count), range(_CHUNK, cheap_count, _CHUNK)):
            draws = _draw(cases, self._random, times)
            guesses.append(multiple * stand_in(draws.down))
            guess_gains += _gain_totals(guesses[-1], draws)
        guess = np.concatenate(guesses)
        spread = variance(residual) / count + variance(guess) / cheap_count
        self.resilience = Figure(float(residual.mean() + guess.mean()), float(margin(spread, count)))

        gains = _gain_totals(residual, self._sample)
        self._gain = np.maximum(gains[0] / count + guess_gains[0] / cheap_count, 0)
        self._gain_margin = Z_95 * np.sqrt(gains[1] / count**2 + guess_gains[1] / cheap_count**2)

    def _draws(self, count: int) -> Draws:
        return _draw(self._cases, self._random, draw_times(self._random, count))

    def _learn_stand_in(self, draws: Draws) -> Callable[[Flags], Floats]:
        """The least of the cuts that were met most often in those draws."""
        cases = self._cases
        starts = cases.intact.starts.take(np.zeros(len(draws.down), dtype=np.intp))
        cuts = np.column_stack(
            cases.levels.cuts(cases.core.capacities(draws.down), np.array(cases.demand.goal), starts)
        )
        _, first, times_met = np.unique(cuts.astype(np.float32), axis=0, return_index=True, return_counts=True)
        cuts = cuts[first[np.argsort(-times_met, kind="stable")[:_MOST_CUTS]]]

        def stand_in(down: Flags) -> Floats:
            parts = np.split(down, range(_CHUNK, len(down), _CHUNK))
            bounds = [(cases.core.capacities(part) @ cuts[:, :-1].T + cuts[:, -1]).min(axis=1) for part in parts]
            return cases.payoff(np.clip(np.concatenate(bounds), 0, 1))

        return stand_in

    def figures(self) -> Figures:
        """R with its profile, criticality and sweeps."""
        cases, whole = self._cases, self.resilience
        demands = sweep_demands(cases.core)
        sweeps = {
            row: _relative_to(whole, cases, demand, self._level, self._level)
            for row, demand in demands.items()
            if demand.goal == cases.demand.goal
        }
        sweeps |= sample_sweeps(cases, {row: demand for row, demand in demands.items() if row not in sweeps}, whole)
        if_never_fails = {
            unit: Figure(whole.value + gain, whole.margin + gain_margin)
            for unit, gain, gain_margin in zip(cases.core.units, self._gain, self._gain_margin, strict=True)
        }
        allowance = cases.network.max_failure_samples * _WORK_PER_SAMPLE
        return Figures(whole, *sample_profiles(cases, whole, allowance), if_never_fails, sweeps)


def _relative_to(whole: Figure, cases: Cases, demand: Demand, level: Floats, own_level: Floats) -> Figure:
    """R under another demand, from its difference on the same draws from the study's own, whose R is `whole`."""
    if demand == cases.demand:
        return whole
    payoff, own = demand.payoff(level, cases.network.penalty_exponent), cases.payoff(own_level)
    multiple = slope(payoff, own)
    residual = payoff - multiple * own
    return Figure(
        float(residual.mean()) + multiple * whole.value,
        float(margin(variance(residual) / len(own), len(own))) + multiple * whole.margin,
    )


def sample_sweeps(
    cases: Cases, demands: dict[tuple[str, float], Demand], whole: Figure
) -> dict[tuple[str, float], Figure]:
    """R under each demand, from draws of their own."""
    if not demands:
        return {}
    random = np.random.default_rng([cases.network.seed, 1])
    goals = sorted({demand.goal for demand in demands.values()} | {cases.demand.goal})

    def solve(count: int) -> dict[tuple[float, ...], Floats]:
        down = _draw(cases, random, draw_times(random, count)).down
        return {goal: cases.level(down, goal) for goal in goals}

    before, most = cases.work, cases.network.max_failure_samples
    solve(10)
    affordable = _SWEEP_WORK_SHARE * most * _WORK_PER_SAMPLE * 10 / max(cases.work - before, 1)
    levels = solve(whole_strata(np.clip(affordable, 30, max(most / len(goals), 30))))
    return {
        row: _relative_to(whole, cases, demand, levels[demand.goal], levels[cases.demand.goal])
        for row, demand in demands.items()
    }
