"""Events that fail and are repaired, each a two-state Markov chain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from resiplant.methods.logic.events import failure_rate_per_h, repair_rate_per_h
from resiplant.methods.logic.model import LogicModel
from resiplant.methods.logic.rows import Row

_FASTEST_RATE_PER_H = 1e12  # as good as instant. Only a huge `failure_rate_factor` gets past it


@dataclass(frozen=True)
class Phase:
    """A time of constant rates. Each array is a column with a row for each event."""

    failed: np.ndarray  # at the start
    working: np.ndarray
    failure_rates_per_h: np.ndarray
    repair_rates_per_h: np.ndarray

    def at(self, times_h: np.ndarray, teams: np.ndarray | float = 1.0) -> tuple[np.ndarray, np.ndarray]:
        """The chances of being failed and of working, with a column for each time since the start.

        q(t) = q∞ + (q₀ − q∞)·e^−(λ+μ)t with q∞ = λ/(λ+μ): the paper's Eqs. 1–4 as the step shrinks.
        """
        repair = self.repair_rates_per_h * teams
        total = self.failure_rates_per_h + repair
        exposure = total * times_h
        remembered, forgotten = np.exp(-exposure), -np.expm1(-exposure)
        divisor = np.where(total > 0, total, 1.0)
        failed = self.failed * remembered + self.failure_rates_per_h / divisor * forgotten
        return failed, self.working * remembered + repair / divisor * forgotten

    def followed_by(self, after_h: float, failure_rates_per_h: np.ndarray, repair_rates_per_h: np.ndarray) -> "Phase":
        """The phase that starts where this one has got to."""
        return Phase(*self.at(np.array([after_h])), failure_rates_per_h, repair_rates_per_h)

    def total_rates_per_h(self, teams: float) -> np.ndarray:
        """λ + μ of each event that can change."""
        total = self.failure_rates_per_h + self.repair_rates_per_h * teams
        return total[total > 0]


def adaptation_times_h(scenario: Row) -> tuple[float, float]:
    """How long adaptation lasts, and its mean time to respond. The paper defines them as one time."""
    lasts_h, response_h = scenario["adaptation_h"], scenario["response_time_h"]
    if lasts_h is None:
        lasts_h = response_h or 0.0
    return lasts_h, lasts_h if response_h is None else response_h


def phases(model: LogicModel, events: Sequence[Row], scenario: Row) -> tuple[Phase, Phase, Phase]:
    """Absorption, adaptation and restoration by one team, for rows of `events` that have a failure rate."""

    def column(values: Sequence[float]) -> np.ndarray:
        return np.minimum(np.array(values, float).reshape(-1, 1), _FASTEST_RATE_PER_H)

    usual = [failure_rate_per_h(event) or 0.0 for event in events]
    disrupted = [
        rate * scenario["failure_rate_factor"]
        if event["disrupted_rate_per_h"] is None
        else event["disrupted_rate_per_h"]
        for event, rate in zip(events, usual, strict=True)
    ]
    start = [model.chances[event["event"]] for event in events]
    adaptation_h, response_h = adaptation_times_h(scenario)
    absorption = Phase(
        column([chance.failed for chance in start]),
        column([chance.working for chance in start]),
        column(disrupted),
        column([0.0] * len(events)),
    )
    response = column([1 / response_h if response_h else 0.0] * len(events))
    adaptation = absorption.followed_by(scenario["disruption_h"], column(usual), response)
    repair = column([repair_rate_per_h(event) for event in events])
    return absorption, adaptation, adaptation.followed_by(adaptation_h, column(usual), repair)
