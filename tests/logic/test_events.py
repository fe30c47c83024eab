import doctest
import math

import numpy as np
import pytest
from logic_models import inputs_of

from resiplant.methods.logic import events
from resiplant.methods.logic.model import build_model


def chance(mission_time_h=8760, signals=(), **cells):
    inputs = inputs_of(plants=[{"mission_time_h": mission_time_h}], events=[{"event": "e", **cells}], signals=signals)
    return build_model(inputs).chances["e"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"probability": 0.2, "failure_rate_per_h": 1}, 0.2),
        ({"failure_rate_per_h": 1e-4}, 1 - math.exp(-0.876)),
        ({"failure_rate_per_h": 0}, 0),
        ({"failure_rate_per_h": 1e-25}, 8.76e-22),
        ({"mtbf_h": 1000, "mttr_h": 250, "mission_time_h": 100}, 0.2 * (1 - math.exp(-0.5))),
        ({"failure_rate_per_h": 1e-3, "test_interval_h": 500, "repair_rate_per_h": 1}, 1 - (1 - math.exp(-0.5)) / 0.5),
        ({"failure_rate_per_h": 1e-5, "test_interval_h": 900}, 1 + math.expm1(-0.009) / 0.009),
        ({"failure_rate_per_h": 1e-20, "test_interval_h": 100}, 5e-19),
        ({"weibull_shape": 2, "weibull_scale_h": 17520}, 1 - math.exp(-0.25)),
        ({"probability": 0.1, "weibull_shape": 3, "weibull_scale_h": 10, "age_h": 5}, 1 - 0.9 * math.exp(-0.125)),
        ({"weibull_shape": 900, "weibull_scale_h": 1}, 1),
    ],
)
def test_closed_forms(cells, expected):
    assert chance(**cells).failed == pytest.approx(expected, rel=1e-12, abs=0)
    assert chance(**cells).working == pytest.approx(1 - expected, rel=1e-12)


def test_a_tiny_chance_of_working_keeps_its_digits():
    assert chance(failure_rate_per_h=1, mission_time_h=100).working == pytest.approx(math.exp(-100), rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(10))
def test_a_signal_agrees_with_dense_sampling(seed):
    random = np.random.default_rng(seed)
    times, values = random.permutation(40)[:12], random.integers(0, 6, 12)
    low, high = [(1, 4), (None, 3), (2.5, None), (2, 2)][seed % 4]
    rows = [{"signal": "s", "time": time, "value": value} for time, value in zip(times, values, strict=True)]
    dense = np.interp(np.linspace(min(times), max(times), 200_001), np.sort(times), values[np.argsort(times)])
    expected = np.mean((dense < (low or -1)) | (dense > (high or 9)))
    assert chance(signals=rows, signal="s", normal_low=low, normal_high=high).failed == pytest.approx(
        expected, abs=1e-4
    )


def test_a_signal_without_times_counts_rows():
    rows = [{"signal": "s", "value": value} for value in (1, 2, 2, 3, 9)]
    assert chance(signals=rows, signal="s", normal_low=2, normal_high=3, failure_rate_per_h=1).failed == 0.4


def test_the_examples_in_the_docstrings():
    assert doctest.testmod(events) == (0, 3)
