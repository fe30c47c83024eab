"""Variability against sampling and closed forms; paths against plain enumeration."""

import itertools
import random

import numpy as np
import pytest
from scipy import integrate, stats

from resiplant.methods.fram import Variability
from resiplant.methods.fram.paths import Link, resonance_paths, weakest
from resiplant.methods.fram.variability import PRECISION_SCORES, TIMING_SCORES


@pytest.mark.parametrize(
    "gains", [(10, 3, 40, 20), (1, 0, 2, 0.5), (2, 0.01, 3, 0.02), (0, 1, 1, 2), (70, 10, 1, 0), (5, 0.5, 0.1, 3)]
)
def test_variability_agrees_with_sampling(gains):
    rng, count = np.random.default_rng(1), 400_000
    timing, precision = str(rng.choice(list(TIMING_SCORES))), list(PRECISION_SCORES)[int(gains[0]) % 4]
    scores = [rng.choice([1, 2, 3, 4], count, p=row) for row in (TIMING_SCORES[timing], PRECISION_SCORES[precision])]
    draws = np.prod([*scores, rng.normal(*gains[:2], count).clip(0), rng.normal(*gains[2:], count).clip(0)], axis=0)
    spread = Variability(timing, precision, *gains)
    for percent in (5, 50, 80, 95):
        value = spread.percentile(percent)
        assert np.mean(draws < value) - 0.003 < percent / 100 < np.mean(draws <= value) + 0.003
        assert spread.share_above(value) == pytest.approx(np.mean(draws > value), abs=0.003)


@pytest.mark.parametrize("threshold", [0, 1e-4, 3, 500])
def test_share_above_agrees_with_adaptive_quadrature(threshold):
    pairs = np.outer(TIMING_SCORES["too_late"], PRECISION_SCORES["wrong"])
    scores = np.outer(range(1, 5), range(1, 5))

    def density(log_gain):
        gain = np.exp(log_gain)
        return gain * stats.norm.pdf(gain, 2, 3) * np.sum(pairs * stats.norm.sf(threshold / scores / gain, 10, 7))

    expected = integrate.quad(density, -35, 4, epsabs=1e-11, limit=200)[0]
    assert Variability("too_late", "wrong", 2, 3, 10, 7).share_above(threshold) == pytest.approx(expected, abs=1e-9)


def test_certain_gains_give_the_scores_own_distribution():
    assert Variability().share_above(1) == pytest.approx(1 - 0.7 * 0.7)
    assert [Variability().percentile(percent) for percent in (5, 49, 49.1, 99.9)] == [1, 1, 2, 16]
    assert Variability(timing_gain=0).percentile(95) == 0
    at_threshold = Variability("too_late", "acceptable", timing_gain=0.1, precision_gain=40)
    assert at_threshold.percentile(50) == 24
    assert at_threshold.share_above(24) == pytest.approx(Variability("too_late", "acceptable").share_above(6))


def test_extreme_gains_give_ordered_finite_percentiles():
    for gains in itertools.product([0, 1e-320, 1e-11, 1e12], repeat=4):
        low, high = (Variability("too_late", "wrong", *gains).percentile(percent) for percent in (0.001, 99.999))
        assert 0 <= low <= high < np.inf


def all_longest_chains(links):
    def is_path(chain):
        functions = [chain[0].upstream, *(link.downstream for link in chain)]
        return len(set(functions)) == len(functions) and all(
            a.downstream == b.upstream for a, b in itertools.pairwise(chain)
        )

    paths = newest = [(link,) for link in links if is_path([link])]
    while newest := [(*path, link) for path in newest for link in links if is_path([*path, link])]:
        paths = paths + newest
    return {path for path in paths if not any(is_path([*path, link]) or is_path([link, *path]) for link in links)}


@pytest.mark.parametrize("seed", range(25))
def test_paths_agree_with_enumeration(seed):
    rng = random.Random(seed)
    links = [Link(f"C{n}", *rng.choices("abcdef", k=2), rng.randint(1, 9)) for n in range(rng.randint(1, 16))]
    expected = all_longest_chains(links)
    strengths = sorted(map(weakest, expected), reverse=True)
    found = resonance_paths(links)
    assert (set(found.paths), found.searched_all, found.more_exist) == (expected, True, False)
    assert list(map(weakest, found.paths)) == strengths
    assert resonance_paths(reversed(links)) == found
    best = resonance_paths(links, most=3)
    assert set(best.paths) <= expected
    assert (list(map(weakest, best.paths)), best.more_exist) == (strengths[:3], len(expected) > 3)


def test_a_long_chain_is_one_path():
    links = [Link(f"C{n}", f"f{n}", f"f{n + 1}", 30) for n in range(3000)]
    assert resonance_paths(links).paths == [tuple(links)]


def test_a_search_that_is_cut_short_says_so():
    rng = random.Random(0)
    links = [Link(f"{a}-{b}", str(a), str(b), rng.random()) for a, b in itertools.permutations(range(20), 2)]
    found = resonance_paths(links, max_moves=20_000)
    assert not found.searched_all
    assert {len(path) for path in found.paths} == {19}
