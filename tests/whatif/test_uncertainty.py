"""Percentiles and variance shares against closed forms."""

import math

import numpy as np
import pytest
from scipy import optimize, stats
from whatif.cases import four_state_plant, index_plant, release_plant, series_plant, study_of, tree_plant, with_ranges

import resiplant
from resiplant.data.indicators import INDICATORS
from resiplant.methods.uncertainty import sobol
from resiplant.methods.uncertainty.sampling import sample_counts

LEVELS = np.array([0.05, 0.5, 0.95])
Z95 = stats.norm.ppf(0.95)
WEIGHTS = np.array([indicator.contribution for indicator in INDICATORS])
ZEROS = dict.fromkeys(range(1, 28), 0)


def product_of_lognormals():
    """With no other cost or harm, Ψ goes as the score times the ignition limit over the capital cost."""
    plant = index_plant(ZEROS | {8: 0.1}, annual_revenue=0, critical_population=0, wider_population=0)
    plant["plants"][0]["environmental_rating"] = 0
    return with_ranges(
        plant,
        ("indicators", 8, "score", 0.1 / 1.5, 0.1 * 1.5, "lognormal"),
        ("inventory", "Hydrogen;gas", "ignition_limit_kg", 10_000 / 2, 10_000 * 2, "lognormal"),
        ("plants", None, "capital_cost", 1e7 / 3, 1e7 * 3, "lognormal"),
    )


def crossing_ends(high):
    """The minimum can pass the accepted rate, though neither range allows that alone."""
    ranges = [("materials", "m1", "minimum", 0, 0.9), ("materials", "m1", "accepted", high, 2)]
    return with_ranges(series_plant([50], uncertainty_samples=32), *ranges)


SUM = with_ranges(index_plant(ZEROS), ("indicators", 5, "score", 0, 1), ("indicators", 8, "score", 0, 1))
BOTH = series_plant([50]) | index_plant(horizon_h=100, uncertainty_samples=32)
PLANTS = {
    "sum": SUM,
    "sum-respelt": with_ranges(
        SUM, ("Indicators", "Management of change", "Score", 0, 1), ("indicators", "5.0", "score %", 0, 100)
    ),
    "sum-reseeded": SUM | {"plants": [SUM["plants"][0] | {"seed": 1}]},
    "many": with_ranges(index_plant(), *(("indicators", number, "score", 0, 1) for number in range(1, 28))),
    "product": product_of_lognormals(),
    "loguniform": with_ranges(product_of_lognormals(), ("plants", None, "capital_cost", 1e6, 1e8, "loguniform")),
    "held": with_ranges(index_plant(ZEROS | {8: 0.5}), ("indicators", 8, "score", 0.2, 0.9, "lognormal")),
    "filled": with_ranges(index_plant(ZEROS | {8: None}), ("indicators", 8, "score", 0, 1)),
    "unknown": with_ranges(index_plant(capital_cost=None), ("indicators", 8, "score", 0, 1)),
    "idle": with_ranges(index_plant(), ("indicators", 8, "score", 0.25, 0.25)),
    "two-metrics": with_ranges(BOTH, ("units", "U0", "repair_h", 0, 100)),
    "release": with_ranges(
        release_plant(uncertainty_samples=40),
        ("events", "a", "probability", 0, 1),
        ("events", "b", "probability", 0.4, 0.6),
    ),
    "tree": with_ranges(tree_plant(uncertainty_samples=32), ("events", "c", "probability", 0, 1)),
    "whole": with_ranges(four_state_plant(uncertainty_samples=32), ("functionality", "s", "steps", 1, 2)),
    "listed": with_ranges(
        four_state_plant(uncertainty_samples=32), ("transitions", "s;adapt", "probabilities", 0.2, 0.2)
    ),
    "crossing": crossing_ends(0.3),
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return resiplant.assess(
        study_of(PLANTS), tmp_path_factory.mktemp("run"), direct=True, methods=["index", "uncertainty"]
    )


def spread(run, plant):
    return run["uncertainty"].query("plant == @plant").iloc[-1]


def percentiles(run, plant):
    return spread(run, plant)[["p05", "p50", "p95"]].to_numpy(float)


def shares(run, plant):
    drivers = run["drivers"].query("plant == @plant")
    return dict(zip(drivers["row"].fillna(drivers["column"]), drivers["share"], strict=True))


def psi(run, plant):
    return run["summary"].set_index("plant").loc[plant, "psi"]


def psi_per_weight(run):
    return psi(run, "many") / 0.25 / WEIGHTS.sum()


def test_a_sum_of_two_uniforms_is_a_trapezium(run):
    tail = math.sqrt(2 * 5 * 10 * 0.05)
    assert percentiles(run, "sum") == pytest.approx(psi_per_weight(run) * np.array([tail, 7.5, 15 - tail]), rel=0.02)
    assert shares(run, "sum") == pytest.approx({"5": 0.2, "8": 0.8}, rel=0.02)


def test_shares_of_27_indicators_go_as_the_squares_of_their_weights(run):
    expected = {str(number): share for number, share in enumerate(WEIGHTS**2 / (WEIGHTS**2).sum(), 1)}
    assert shares(run, "many") == pytest.approx(expected, rel=0.02)
    nearly_normal = stats.norm.ppf(LEVELS, WEIGHTS.sum() / 2, math.sqrt((WEIGHTS**2).sum() / 12))
    assert percentiles(run, "many") == pytest.approx(psi_per_weight(run) * nearly_normal, rel=0.02)


def test_a_product_of_lognormals_is_lognormal_and_its_shares_overlap(run):
    sigmas = np.log([1.5, 2, 3]) / Z95
    expected = psi(run, "product") * np.exp(stats.norm.ppf(LEVELS) * np.linalg.norm(sigmas))
    assert percentiles(run, "product") == pytest.approx(expected, rel=0.02)
    total = (1 - np.exp(-(sigmas**2))) / (1 - np.exp(-(sigmas**2).sum()))
    assert shares(run, "product") == pytest.approx(
        dict(zip(["8", "Hydrogen;gas", "capital_cost"], total, strict=True)), rel=0.02
    )


def test_a_loguniform(run):
    assert percentiles(run, "loguniform") == pytest.approx(psi(run, "loguniform") * 100 ** (LEVELS - 0.5), rel=0.001)
    assert shares(run, "loguniform") == {"capital_cost": 1}


def test_a_tail_is_held_at_the_limit_so_that_low_and_high_stay_its_percentiles(run):
    expected = 10 * psi_per_weight(run) * np.array([0.2, math.sqrt(0.18), 0.9])
    assert percentiles(run, "held") == pytest.approx(expected, rel=0.001)
    (message,) = run["problems"].query("plant == 'held' and table == 'ranges'")["message"]
    assert message.startswith(f"{stats.norm.sf(-math.log(0.18) / 2 / (math.log(4.5) / 2 / Z95)):.1%} of this lognormal")


def one_less_a_product(samples):
    """The percentiles and shares of 1 − a·b, with a from 0 to 1 and b from 0.4 to 0.6."""
    first, second = sobol.design(2, samples, 0)
    scores = np.array([1 - a * (0.4 + 0.2 * b) for a, b in (each.T for each in (first, *sobol.redrawn(first, second)))])
    return sobol.percentiles(scores).values, sobol.total_shares(scores).values


def test_the_sri_at_the_leak_is_one_less_a_product(run):
    assert spread(run, "release")["samples"] == 64
    expected_percentiles, expected_shares = one_less_a_product(64)
    assert percentiles(run, "release") == pytest.approx(expected_percentiles)
    assert [shares(run, "release")[event] for event in "ab"] == pytest.approx(expected_shares)


def test_the_default_samples_of_a_slow_method_meet_that_products_closed_form():
    def below(product):  # the chance that a·b is less, for a product up to 0.6
        split = max(product, 0.4)
        return (split - 0.4 + product * math.log(0.6 / split)) / 0.2

    found_percentiles, found_shares = one_less_a_product(*sample_counts(math.nan, 2, quick=False))
    products = [optimize.brentq(lambda x, level=level: below(x) - (1 - level), 1e-9, 0.6) for level in LEVELS]
    assert 1 - found_percentiles == pytest.approx(products, rel=0.02)
    square = 0.25 + 1 / 300  # the mean of b²
    assert found_shares == pytest.approx(np.array([square / 12, 1 / 900]) / (square / 3 - 0.25**2), rel=0.02)


def test_performance_is_linear_in_a_probability(run):
    scale = spread(run, "tree")["nominal"] / (1 - 0.28 * 0.5)
    assert percentiles(run, "tree") == pytest.approx(scale * (1 - 0.28 * LEVELS[::-1]), rel=1e-9)


def test_a_score_that_reads_no_range_stays_as_it_is(run):
    assert percentiles(run, "two-metrics") == pytest.approx(0.5 + LEVELS / 2)
    fixed = run["uncertainty"].query("plant == 'two-metrics' and metric == 'psi'").squeeze()
    assert (fixed["ranges"], fixed["p05"], fixed["p95"]) == (0, psi(run, "two-metrics"), psi(run, "two-metrics"))


def test_whole_numbers_and_lists_of_one_number_can_vary(run):
    degrade = 0.35 * 0.01 + 0.35 * 0.1 + 0.15 * 0.2 + 0.15 * 0.5
    after_one, after_two = 1 - degrade, (1 - degrade) ** 2
    assert percentiles(run, "whole") == pytest.approx([after_two, (after_one + after_two) / 2, after_one])
    assert percentiles(run, "listed") == pytest.approx([spread(run, "listed")["nominal"]] * 3)


def test_unknown_is_never_zero(run):
    assert np.isnan(percentiles(run, "unknown")).all()
    assert math.isnan(shares(run, "unknown")["8"])
    assert run["status"].query("plant == 'unknown' and method == 'uncertainty'")["state"].item() == "partial"
    assert math.isnan(shares(run, "idle")["8"])


def test_a_range_can_stand_for_an_unknown_cell(run):
    assert math.isnan(spread(run, "filled")["nominal"])
    assert percentiles(run, "filled") == pytest.approx(10 * psi_per_weight(run) * LEVELS, rel=0.001)


def test_only_the_seed_changes_the_draws(run):
    assert percentiles(run, "sum").tolist() == percentiles(run, "sum-respelt").tolist()
    assert shares(run, "sum-respelt") == {
        "5.0": shares(run, "sum")["5"],
        "Management of change": shares(run, "sum")["8"],
    }
    assert spread(run, "sum")["p05"] != spread(run, "sum-reseeded")["p05"]


def test_ranges_that_are_not_valid_together_are_errors_at_their_rows(run):
    problems = run["problems"].query("severity == 'error'")
    assert problems[["plant", "table"]].to_numpy().tolist() == [["crossing", "ranges"]] * 2
    assert problems["message"].str.contains("samples are not valid").all()
    assert "crossing" not in set(run["uncertainty"]["plant"])


def test_sampling_intervals_hold_the_truth():
    sigmas, held = np.array([0.3, 0.5]), []
    total = (1 - np.exp(-(sigmas**2))) / (1 - np.exp(-(sigmas**2).sum()))
    for seed in range(40):
        first, second = sobol.design(2, 256, seed)
        scores = np.exp([stats.norm.ppf(points) @ sigmas for points in (first, *sobol.redrawn(first, second))])
        truths = total, np.exp(stats.norm.ppf(LEVELS) * np.linalg.norm(sigmas))
        for found, truth in zip((sobol.total_shares(scores), sobol.percentiles(scores)), truths, strict=True):
            held += list(abs(found.values - truth) <= found.errors)
            assert found.errors.max() < 0.5
    assert np.mean(held) >= 0.95
