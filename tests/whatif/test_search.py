"""The planners and the search, against plain enumeration of made-up scores."""

import itertools
import math
import random

import pytest

from resiplant.methods.plans.search import Search
from resiplant.methods.record import Choice
from resiplant.methods.what_if import additive
from resiplant.methods.what_if.rising import best_of_rising


def members(chosen):
    return [measure for measure in range(chosen.bit_length()) if chosen >> measure & 1]


def choice_of(draw, count, score, cells):
    """Each measure takes one or two of so many cells, and excludes those that it shares one with."""
    taken = [set(draw.sample(range(cells), draw.choice([1, 2]))) for _ in range(count)]
    excludes = [sum(1 << two for two in range(count) if two != one and taken[one] & taken[two]) for one in range(count)]
    costs = [draw.randint(0, 30) for _ in range(count)]
    budget = draw.randint(sum(costs) // 4, sum(costs))
    return Choice([()] * count, costs, budget, excludes, lambda sets: [score(members(each)) for each in sets])


def steps(choice, sets):
    """Cost and score wherever the best of these sets changes."""
    valid = [each for each in sets if not any(choice.excludes[measure] & each for measure in members(each))]
    costs = [sum(choice.costs[measure] for measure in members(each)) for each in valid]
    found = []
    for cost, score in sorted(zip(costs, choice.scores(valid), strict=True), key=lambda pair: (pair[0], -pair[1])):
        if cost <= choice.budget and (not found or score > found[-1] + 1e-9):
            found += [cost, score]
    return found


@pytest.mark.parametrize(("partial_sets", "seeds"), [(10**6, 40), (0, 4)], ids=["recursion", "programmes"])
def test_sums_with_exclusions_and_pairs_are_exact(monkeypatch, partial_sets, seeds):
    monkeypatch.setattr(additive, "_MOST_PARTIAL_SETS", partial_sets)
    for seed in range(seeds):
        draw = random.Random(seed)
        gains = [draw.choice([-2, 0, 1, 3, draw.random() * 5]) for _ in range(10)]
        extras = {pair: draw.uniform(-4, 4) for pair in draw.sample(list(itertools.combinations(range(10), 2)), 4)}

        def score(chosen, gains=gains, extras=extras):
            return (
                50 + sum(gains[each] for each in chosen) + sum(x for pair, x in extras.items() if {*pair} <= {*chosen})
            )

        choice = choice_of(draw, 10, score, cells=14)
        found = additive.best_sums(choice, range(10), [(a, b) for a, b in extras if not choice.excludes[a] >> b & 1])
        assert found.complete
        assert steps(choice, found.sets) == pytest.approx(steps(choice, range(2**10))), seed


def test_sixty_measures_get_the_curve_of_a_knapsack_table():
    draw = random.Random(0)
    gains, costs = [draw.random() for _ in range(60)], [draw.randint(1, 20) for _ in range(60)]
    choice = Choice([()] * 60, costs, 200, [0] * 60, lambda sets: [1 + sum(gains[m] for m in members(s)) for s in sets])
    table = [1.0] * 201
    for gain, cost in zip(gains, costs, strict=True):
        table = [max(best, table[spend - cost] + gain if spend >= cost else 0) for spend, best in enumerate(table)]
    expected = [
        each for spend, best in enumerate(table) if not spend or best > table[spend - 1] for each in (spend, best)
    ]
    assert steps(choice, additive.best_sums(choice, range(60), []).sets) == pytest.approx(expected)


def stages_in_series(draw, count):
    """A score that only rises, and in which a measure is worth little without others."""
    stages = [draw.sample(range(count), 3) for _ in range(count)]
    worth = [draw.random() for _ in range(count)]
    return lambda chosen: 1 + sum(math.prod(0.1 + worth[m] * (m in chosen) for m in stage) for stage in stages)


def test_branch_and_bound_is_exact_and_skips_sets():
    skipped = 0
    for seed in range(30):
        draw = random.Random(seed)
        choice = choice_of(draw, 9, stages_in_series(draw, 9), cells=40)
        found, whole = best_of_rising(choice), Search(choice, 0)
        whole.run()
        assert found.complete
        assert steps(choice, found.sets) == pytest.approx(steps(choice, range(2**9))), seed
        skipped += len(whole.scores) - len(set(found.sets))
    assert skipped > 0


@pytest.mark.parametrize("seed", range(2))
def test_past_twelve_measures_a_search_comes_close_and_promises_nothing(seed):
    draw = random.Random(seed)
    choice = choice_of(draw, 14, stages_in_series(draw, 14), cells=200)
    search = Search(choice, 600)
    assert not search.run()
    assert len(search.scores) < 700
    curve = steps(choice, search.curve())
    assert len(curve) == 2 * len(search.curve())  # every set on it is valid and affordable
    assert curve[-1] - 1 >= 0.98 * (steps(choice, range(2**14))[-1] - 1)


def test_a_search_finds_measures_that_are_worthless_apart():
    def scores(sets):
        return [1 + 10 * (each & 0b11111 == 0b11111) + 0.1 * (each >> 5).bit_count() for each in sets]

    search = Search(Choice([()] * 20, [1] * 20, 6, [0] * 20, scores), 1000)
    search.run()
    assert search.scores[search.curve()[-1]] == pytest.approx(11.1)
