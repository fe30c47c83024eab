"""The best sets of measures at every budget, where their gains add up but for known pairs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from resiplant.methods.record import Choice, Shortlist

_MOST_PARTIAL_SETS = 1_000_000
_MOST_PROGRAMMES = 2000
_ROUNDING = 1e-13  # of the total gain

_Front = list[tuple[int, float, int]]  # cost, loss (the gain, negated) and set


@dataclass(frozen=True)
class _Gains:
    alone: Mapping[int, float]
    together: Mapping[tuple[int, int], float]  # what a pair brings beyond its two gains


def best_sums(choice: Choice, measures: Sequence[int], pairs: Sequence[tuple[int, int]]) -> Shortlist:
    """A best set of these measures for every budget. No others but the `pairs` may interact, and no three at once."""
    sets = [0, *(1 << measure for measure in measures), *(1 << first | 1 << second for first, second in pairs)]
    score = dict(zip(sets, choice.scores(sets), strict=True))
    gain = {chosen: value - score[0] for chosen, value in score.items()}
    together = {(one, two): gain[1 << one | 1 << two] - gain[1 << one] - gain[1 << two] for one, two in pairs}
    alone = {measure: gain[1 << measure] for measure in measures if not math.isnan(gain[1 << measure])}
    scale = abs(score[0]) + sum(map(abs, alone.values()))
    gains = _Gains(alone, {pair: extra for pair, extra in together.items() if abs(extra) > _ROUNDING * scale})
    found = _by_recursion(choice, gains, _ROUNDING * scale) or _by_programmes(choice, gains)
    return Shortlist(found.sets, found.complete and not math.isnan(score[0] + sum(together.values())))


def _by_recursion(choice: Choice, gains: _Gains, rounding: float) -> Shortlist | None:
    """Decide one measure after another, keeping only the sets that no cheaper one beats (Nemhauser and Ullmann).

    Sets compete only with those that leave the same options open. None where too many have to be kept.
    """
    partners: dict[int, dict[int, float]] = {measure: {} for measure in gains.alone}
    for (one, two), extra in gains.together.items():
        partners[one][two] = partners[two][one] = extra
    paired = {measure: sum(1 << other for other in others) for measure, others in partners.items()}
    undecided = sum(1 << measure for measure in gains.alone)
    # A state has the bits of the undecided measures that are ruled out, and of the chosen that await a partner.
    fronts: dict[int, _Front] = {0: [(0, 0.0, 0)]}
    awaiting, kept = 0, 0
    for measure in _linked_ones_together({each: choice.excludes[each] | paired[each] for each in gains.alone}):
        bit, price = 1 << measure, choice.costs[measure]
        undecided &= ~bit
        awaiting = sum(1 << each for each in paired if (awaiting | bit) >> each & 1 and paired[each] & undecided)
        grown: dict[int, _Front] = {}
        for state, front in fronts.items():
            grown.setdefault(state & ~bit & (undecided | awaiting), []).extend(front)
            if state & bit:
                continue
            earlier = state & ~undecided
            gain = gains.alone[measure] + sum(more for other, more in partners[measure].items() if earlier >> other & 1)
            if added := [(c + price, loss - gain, s | bit) for c, loss, s in front if c + price <= choice.budget]:
                after = (state | bit | choice.excludes[measure] & undecided) & (undecided | awaiting)
                grown.setdefault(after, []).extend(added)
        fronts = {state: _unbeaten(front, rounding) for state, front in grown.items()}
        kept += sum(map(len, fronts.values()))
        if kept > _MOST_PARTIAL_SETS:
            return None
    return Shortlist([chosen for _, _, chosen in fronts[0]], complete=True)


def _linked_ones_together(links: Mapping[int, int]) -> list[int]:
    """An order in which few undecided measures at a time are linked to decided ones."""
    order, waiting, reached = [], list(links), 0
    while waiting:
        best = min(waiting, key=lambda each: (not reached >> each & 1, (links[each] & ~reached).bit_count()))
        waiting.remove(best)
        order.append(best)
        reached |= links[best] | 1 << best
    return order


def _unbeaten(front: _Front, rounding: float) -> _Front:
    kept: _Front = []
    for entry in sorted(front):
        if not kept or entry[1] < kept[-1][1] - rounding:
            kept.append(entry)
    return kept


def _by_programmes(choice: Choice, gains: _Gains) -> Shortlist:
    """Solve an integer programme at the budget, then again just below the cost of its answer, down to nothing."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    measures = list(gains.alone)
    place = {measure: number for number, measure in enumerate(measures)}
    worth = np.array([*gains.alone.values(), *gains.together.values()])
    unit = np.eye(len(worth))
    limits = [(unit[[place[each] for each in rivals]].sum(axis=0), 1) for rivals in _rivals(choice, measures)]
    for both, (one, two) in zip(unit[len(measures) :], gains.together, strict=True):
        first, second = unit[place[one]], unit[place[two]]
        limits += [(both - first, 0), (both - second, 0), (first + second - both, 1)]
    prices = np.array([choice.costs[measure] / max(choice.budget, 1) for measure in measures]) @ unit[: len(measures)]
    sets: list[int] = []
    budget = choice.budget
    while budget >= 0 and len(sets) < _MOST_PROGRAMMES:
        rows, most = zip(*limits, (prices, budget / max(choice.budget, 1)), strict=True)
        solved = milp(
            -1e6 * worth / (np.abs(worth).max() or 1),  # so that the solver's absolute gap is no coarser than a tie
            constraints=LinearConstraint(np.array(rows), ub=most),
            integrality=np.ones(len(worth)),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        if not solved.success:
            break
        taken = np.round(solved.x)
        chosen = [measure for measure in measures if taken[place[measure]]]
        cost = sum(choice.costs[measure] for measure in chosen)
        if cost > budget:  # let in by the solver's tolerance
            limits.append((unit[[place[measure] for measure in chosen]].sum(axis=0), len(chosen) - 1))
        budget = min(budget, cost - 1)
        sets.append(sum(1 << measure for measure in chosen))
    return Shortlist(sets, complete=budget < 0)


def _rivals(choice: Choice, measures: Sequence[int]) -> list[list[int]]:
    """Groups of which a set can hold only one, that between them cover every exclusion."""
    groups, covered = [], dict.fromkeys(measures, 0)
    for one in measures:
        for two in measures:
            if (choice.excludes[one] & ~covered[one]) >> two & 1:
                group = [one, two]
                for other in measures:
                    if all(choice.excludes[member] >> other & 1 for member in group):
                        group.append(other)
                for member in group:
                    covered[member] |= sum(1 << other for other in group)
                groups.append(group)
    return groups
