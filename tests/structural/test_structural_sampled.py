"""Sampled results against the exact results of the same networks."""

from dataclasses import replace

import numpy as np
import pytest
from structural.networks import oddity, tangle, train

from resiplant.methods.structural import solver
from resiplant.methods.structural.assessment import resilience_of, resilience_tables


def sampled(network, **settings):
    return replace(network, max_exact_states=0, max_failure_samples=1000, **settings)


def misses(exact_rows, rows, column):
    """How many half-widths of its interval each estimate is from the truth."""
    return [
        abs(row[column] - truth[column])
        / (max(row[f"{column}_high"] - row[column], row[column] - row[f"{column}_low"]) + 1e-9)
        for truth, row in zip(exact_rows, rows, strict=True)
    ]


@pytest.mark.parametrize(
    ("network", "by_highs"),
    [
        (tangle(1, 12, minimums=True), False),
        (tangle(1, 12, minimums=True), True),
        (tangle(2, 9, products=3, minimums=True, combine="mean", penalty_exponent=2), False),
        (train(3, 10, 3, minimum=0.3), False),
        *((oddity(seed), False) for seed in range(8)),
    ],
)
def test_small_n_is_exact_and_the_rest_is_near_the_truth(network, by_highs, monkeypatch):
    truth = resilience_tables(network)
    if by_highs:
        monkeypatch.setattr(solver, "_MOST_FAR_CELLS", 0)
    tables = resilience_tables(sampled(network))
    (whole,), profile = tables["structural"], tables["structural_profile"]
    assert not whole["exact"]
    assert whole["resilience_low"] < whole["resilience_high"]
    assert profile[-1]["resilience"] == pytest.approx(whole["resilience"])
    for row, exact_row in zip(profile[:-1][:3], truth["structural_profile"], strict=False):
        assert row == pytest.approx(exact_row, abs=1e-9)
    for table, column in (
        ("structural", "resilience"),
        ("structural_profile", "resilience"),
        ("structural_profile", "structural_resilience"),
        ("structural_sweeps", "resilience"),
        ("unit_criticality", "resilience_if_never_fails"),
    ):
        assert max(misses(truth[table], tables[table], column), default=0) < 1.7


def test_intervals_hold_the_truth_and_follow_the_seed():
    network = tangle(4, 10, links=2, minimums=True, combine="mean")
    truth = resilience_of(network).value
    figures = [resilience_of(sampled(network, seed=seed)) for seed in range(30)]
    assert sum(abs(figure.value - truth) <= figure.margin for figure in figures) >= 27
    values = [figure.value for figure in figures]
    assert abs(np.mean(values) - truth) < 3 * np.std(values) / 30**0.5
    assert resilience_of(sampled(network, seed=0)) == figures[0] != figures[1]


def test_past_the_default_budget_the_margin_is_under_half_a_percent():
    assert 0 < resilience_of(tangle(5, 30, links=2, minimums=True)).margin < 0.005
