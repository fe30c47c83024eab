"""Performance through one disruption, for every number of repair teams."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from resiplant.methods.logic.flat import FlatDiagram
from resiplant.methods.logic.model import LogicModel
from resiplant.methods.logic.rows import Row
from resiplant.methods.recovery.chains import Phase, adaptation_times_h, phases
from resiplant.methods.recovery.curve import Curve, Function, Piece, crossing_h, extend, knots

LONGEST_RESTORATION_H = 1e9
SHARE_REGAINED = 0.9  # the paper's Eq. 10
_NOISE = 1e-9  # a smaller share of a level than this is neither a rise nor a fall
_SETTLED_EXPOSURE = 700.0  # e^−x is all but the smallest float here


class Point(NamedTuple):
    """A level, and its time from the start of the disruption."""

    level: float
    time_h: float


@dataclass
class _Watch:
    """Follows a criterion through restoration until it reaches the goal after its lowest point."""

    goal: float
    lowest: float
    reached: bool  # since the lowest point
    latest: float
    falling: bool = True  # ever since restoration began
    pieces_seen: int = 0
    time_h: float | None = None

    def see(self, piece: Piece, function: Function) -> None:
        self.pieces_seen += 1
        earlier_h = piece.start_h
        for time_h, level in knots(piece, function):
            self.falling = self.falling and not _is_below(self.latest, level)
            self.latest = min(self.latest, level)
            if self.falling and _is_below(level, self.lowest):
                self.lowest, self.reached = level, level >= self.goal
            if not self.falling and (self.reached or level >= self.goal):
                self.time_h = 0.0 if self.reached else crossing_h(function, self.goal, earlier_h, time_h)
                return
            earlier_h = time_h


class Disruption:
    """One scenario.

    Work is done on a *level*: performance less 1 where the top mostly works, so that a chance of failure of 1e-15 keeps
    its digits, and performance itself where it mostly does not.
    """

    def __init__(self, model: LogicModel, diagram: FlatDiagram, events: Sequence[Row], scenario: Row) -> None:
        self.scenario = scenario
        root = int(diagram.roots[0])
        failed, self.start_performance = diagram.values()[[root, root ^ 1]].tolist()
        self._mostly_works = failed <= 0.5
        variables = [model.literals[event["event"]] >> 1 for event in events]
        self._evaluate = diagram.evaluator(diagram.roots ^ (not self._mostly_works), variables)
        self.start_level = -failed if self._mostly_works else self.start_performance
        *early_phases, self._restoration = phases(model, events, scenario)
        self.early: list[Curve] = []  # absorption and adaptation, where they take any time
        self.restoration_starts_h, area = 0.0, 0.0
        for phase, lasts_h in zip(
            early_phases, (scenario["disruption_h"], adaptation_times_h(scenario)[0]), strict=True
        ):
            if lasts_h:
                self.early.append(Curve(_first_width_h(phase, 1), self.restoration_starts_h, area))
                self._extend(phase, self.early[-1:], lasts_h)
                self.restoration_starts_h, area = self.restoration_starts_h + lasts_h, self.early[-1].area
        self.restorations = [
            Curve(_first_width_h(self._restoration, teams), self.restoration_starts_h, area)
            for teams in range(1, int(scenario["max_teams"]) + 1)
        ]
        self._by_mean = scenario["criterion"] == "resilience"
        self._history = [Point(self.start_level, 0.0), *_turns(self.early, self._by_mean)]
        self._lowest = _first_lowest(self._history)
        self._goal = self._goal_level()

    @property
    def target(self) -> float:
        """The value of the criterion that counts as recovered."""
        if self.scenario["target"] is not None:
            return self.scenario["target"]
        return self.performance(self._goal) / (self.start_performance if self._by_mean else 1)

    def performance(self, level: float) -> float:
        """The chance of working at a level."""
        return float(self.performances(np.array(level)))

    def performances(self, levels: np.ndarray) -> np.ndarray:
        """The chance of working at each level."""
        return np.clip(levels + self._mostly_works, 0.0, 1.0)

    def restoration_times_h(self) -> list[float | None]:
        """For each number of teams, the time from the start of restoration to the target; None if it is never met."""
        since_lowest = self._history[self._history.index(self._lowest) :]
        reached = max(since_lowest).level >= self._goal
        if self.scenario["target"] is None and not _is_below(self._lowest.level, self.start_level):
            return [0.0] * len(self.restorations)  # nothing was lost, so there is nothing to regain
        if not reached and not self._by_mean and self.scenario["target"] == 1:
            return [None] * len(self.restorations)  # certainty is only ever approached
        watches = [_Watch(self._goal, self._lowest.level, reached, self._history[-1].level) for _ in self.restorations]

        def is_done(place: int) -> bool:
            watch, curve = watches[place], self.restorations[place]
            for piece in curve.pieces[watch.pieces_seen :]:
                if watch.time_h is None:
                    watch.see(piece, curve.means(piece) if self._by_mean else piece.values)
            return watch.time_h is not None

        until_h = LONGEST_RESTORATION_H
        if not self._by_mean:
            slowest_per_h = float(self._restoration.total_rates_per_h(1).min(initial=1.0))
            until_h = min(until_h, _SETTLED_EXPOSURE / slowest_per_h)
        self._extend(self._restoration, self.restorations, until_h, is_done)
        return [0.0 if watch.time_h is None and watch.reached else watch.time_h for watch in watches]

    def follow_restoration(self, until_h: float) -> None:
        """Make every team's curve reach this far into restoration."""
        self._extend(self._restoration, self.restorations, until_h)

    @property
    def allowed_h(self) -> float:
        """How long restoration may last. With no limit, it is looked at for as long as the phases before it."""
        limit_h = self.scenario["max_restoration_h"]
        return min(self.restoration_starts_h if limit_h is None else limit_h, LONGEST_RESTORATION_H)

    def lowest_point(self) -> Point:
        """The least performance. A fall that goes on while one team works is followed for the allowed time."""
        points = [Point(self.start_level, 0.0), *_turns(self.early, False)]
        one_team = Curve(_first_width_h(self._restoration, 1), self.restoration_starts_h, 0.0)
        fall = points[-1:]

        def has_turned(_: int) -> bool:
            for point in _turns([one_team], False, first_piece=-1):
                if point.time_h > fall[-1].time_h:
                    if _is_below(fall[-1].level, point.level):
                        return True
                    fall.append(point)
            return False

        self._extend(self._restoration, [one_team], self.allowed_h, has_turned)
        early, late = _first_lowest(points), _first_lowest(fall)
        return late if _is_below(late.level, early.level) else early

    def is_cut_short(self, lowest: Point) -> bool:
        """Whether the lowest point is only where the allowed time ended a fall."""
        into_restoration_h = lowest.time_h - self.restoration_starts_h
        return into_restoration_h > 0 and math.isclose(into_restoration_h, self.allowed_h)

    def _goal_level(self) -> float:
        target = self.scenario["target"]
        if target is None:
            return self.start_level - (1 - SHARE_REGAINED) * (self.start_level - self._lowest.level)
        if self._by_mean:  # target · start, as a level
            return target * self.start_level + (target - 1) * self._mostly_works
        return target - self._mostly_works

    def _extend(
        self, phase: Phase, curves: Sequence[Curve], until_h: float, is_done: Callable[[int], bool] = lambda _: False
    ) -> None:
        extend(curves, until_h, lambda times_h, places: self._levels(phase, times_h, places), is_done)

    def _levels(self, phase: Phase, times_h: np.ndarray, places: np.ndarray) -> np.ndarray:
        chances = self._evaluate(*phase.at(times_h, places + 1.0))[0]
        return -chances if self._mostly_works else chances


def _first_width_h(phase: Phase, teams: int) -> float:
    """What one polynomial can span: ten times the memory of the quickest event, or the wait for a first failure."""
    quickest_per_h = max(phase.total_rates_per_h(teams).max(initial=0.0), phase.failure_rates_per_h.sum())
    return 10 / max(float(quickest_per_h), 1 / LONGEST_RESTORATION_H)


def _turns(curves: Sequence[Curve], by_mean: bool, first_piece: int = 0) -> Iterator[Point]:
    for curve in curves:
        for piece in curve.pieces[first_piece:]:
            for time_h, level in knots(piece, curve.means(piece) if by_mean else piece.values):
                yield Point(level, curve.offset_h + time_h)


def _first_lowest(points: Sequence[Point]) -> Point:
    least = min(points).level
    return next(point for point in points if math.isclose(point.level, least, rel_tol=1e-13))


def _is_below(level: float, other: float) -> bool:
    return level < other - _NOISE * abs(other)
