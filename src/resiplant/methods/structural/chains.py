"""R_n for a network that is too large to be exact: up to two failures in full, and more by sampling.

A chain is one random order in which all units fail. Its first n are a random set of n, for every n at once.
"""

import math
from collections.abc import Callable

import numpy as np

from resiplant.methods.structural.cases import Cases
from resiplant.methods.structural.figures import Figure
from resiplant.methods.structural.network import Floats
from resiplant.methods.structural.outages import up_to_each_size
from resiplant.methods.structural.strata import STRATUM, draw_times, margin, variance, whole_strata

_MOST_UNITS_IN_PAIRS = 320
_WORK_SHARE = 0.12  # for each of the two profiles
_MOST_CHAIN_CELLS = 400_000


def sample_profiles(cases: Cases, whole: Figure, allowance: float) -> tuple[list[Figure], list[Figure]]:
    """R_n and the structural R_n, for n from 0 to K. `whole` is R, and `allowance` the work that it was allowed."""
    failing = len(cases.network.failing)
    pair_levels = _pair_levels(cases) if failing >= 2 and len(cases.core.units) <= _MOST_UNITS_IN_PAIRS else None
    random = np.random.default_rng([cases.network.seed, 2])
    profiles = []
    for score, outages, known in (
        (cases.payoff, cases.outage_shares, whole),
        (cases.runs_at_all, np.ones(len(cases.core.units)), None),
    ):
        before = cases.work
        _follow_chains(cases, score, outages, random, STRATUM)
        affordable = _WORK_SHARE * allowance * STRATUM / max(cases.work - before, 1)
        most = min(_MOST_CHAIN_CELLS / (failing + 1), cases.network.max_failure_samples / 10)
        chains = _follow_chains(cases, score, outages, random, whole_strata(max(min(affordable, most), 2 * STRATUM)))
        exact = up_to_each_size(_small_means(cases, score, outages, pair_levels), failing)
        profiles.append(_profile(up_to_each_size(chains, failing), exact, known))
    return profiles[0], profiles[1]


def _profile(chains: Floats, exact: Floats, whole: Figure | None) -> list[Figure]:
    """The mean of the chains. Where most sets have at most n failures, it leans on `whole`, which is more precise."""
    count, failing = len(chains), chains.shape[1] - 1
    lean = np.zeros(failing + 1)
    if whole:
        lean = np.cumsum([math.comb(failing, size) / 2**failing for size in range(failing + 1)])
        lean /= lean[-1]
    known = whole or Figure(0.0)
    residual = chains - lean * chains[:, -1:]
    margins = np.hypot(margin(variance(residual) / count, count, span=1 - lean), lean * known.margin)
    values = residual.mean(axis=0) + lean * known.value
    values[: len(exact)], margins[: len(exact)] = exact, 0
    # More failures never help.
    values[len(exact) :] = np.maximum(np.minimum.accumulate(values), known.value)[len(exact) :]
    return [Figure(value, width) for value, width in zip(values.tolist(), margins.tolist(), strict=True)]


def _follow_chains(
    cases: Cases, score: Callable[[Floats], Floats], outages: Floats, random: np.random.Generator, count: int
) -> Floats:
    """For each chain, at a random time of its own, the score after 0 to K failures."""
    failing, units = len(cases.network.failing), len(outages)
    turns = random.permuted(np.tile(np.arange(failing), (count, 1)), axis=1)[:, :units]
    turns[outages <= draw_times(random, count)[:, None]] = failing  # repaired by then
    steps = turns.argsort(axis=1, kind="stable").argsort(axis=1)  # turns, counting only failures that matter
    scores = np.full((count, units + 1), np.inf)
    scores[:, 0] = score(cases.intact.level)

    chain, low, high = np.arange(count), np.zeros(count, dtype=np.intp), (turns < failing).sum(axis=1)
    scores[chain, high] = score(cases.level(steps < high[:, None]))
    # The score never rises along a chain, so only a stretch whose ends differ needs a closer look.
    while (differs := (high - low > 1) & (scores[chain, low] > scores[chain, high] * (1 + 1e-9))).any():
        chain, low, high = chain[differs], low[differs], high[differs]
        middle = (low + high) // 2
        scores[chain, middle] = score(cases.level(steps[chain] < middle[:, None]))
        chain, low, high = chain.repeat(2), np.ravel([low, middle], "F"), np.ravel([middle, high], "F")

    matters = np.zeros((count, failing + 2), dtype=np.intp)
    np.put_along_axis(matters, turns + 1, 1, axis=1)
    return np.take_along_axis(np.minimum.accumulate(scores, axis=1), matters[:, :-1].cumsum(axis=1), axis=1)


def _pair_levels(cases: Cases) -> Floats:
    """The level with each two units down, in the order of `np.triu_indices`."""
    core, singles = cases.core, cases.singles
    alone = np.eye(len(core.units), dtype=bool)
    first, second = np.triu_indices(len(alone), 1)
    levels = np.empty(len(first))
    for start in range(0, len(first), batch := cases.levels.solver.batch):
        one, other = first[start : start + batch], second[start : start + batch]
        capacities = core.capacities(alone[one] | alone[other])
        found = np.minimum(singles.level[one], singles.level[other])
        # If the best run without one unit does not need the other either, it is still the best.
        fits = (singles.loads[one] <= capacities).all(axis=1) | (singles.loads[other] <= capacities).all(axis=1)
        if not fits.all():
            starts = singles.starts.take(np.where(singles.level[one] <= singles.level[other], one, other)[~fits])
            found[~fits] = cases.levels.solve(capacities[~fits], np.array(cases.demand.goal), starts).level
        levels[start : start + batch] = found
    return levels


def _small_means(
    cases: Cases, score: Callable[[Floats], Floats], outages: Floats, pair_levels: Floats | None
) -> Floats:
    """The exact mean of q over the sets of no unit, of one, and, given their levels, of two."""
    failing = len(cases.network.failing)
    intact = float(score(cases.intact.level)[0])
    drops = intact - score(cases.singles.level)
    single_loss = float(outages @ drops) / max(failing, 1)
    means = [intact, intact - single_loss]
    if pair_levels is not None:
        one, other = np.triu_indices(len(outages), 1)
        beyond_singles = intact - score(pair_levels) - drops[one] - drops[other]
        joint_loss = np.minimum(outages[one], outages[other]) @ beyond_singles / math.comb(failing, 2)
        means.append(intact - 2 * single_loss - float(joint_loss))
    return np.array(means[: failing + 1])
