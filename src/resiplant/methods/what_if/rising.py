"""The best sets of measures at every budget, where no measure can ever lower the score."""

import math

from resiplant.methods.record import Choice, Shortlist


def best_of_rising(choice: Choice) -> Shortlist:
    """Branch and bound: no set in a branch can beat the one with all its undecided measures added."""
    measures = range(len(choice.costs))
    best_at: dict[int, float] = {}  # by cost
    scored: list[int] = []

    def score(chosen: int) -> float:
        (value,) = choice.scores([chosen])
        cost = sum(choice.costs[measure] for measure in measures if chosen >> measure & 1)
        best_at[cost] = max(best_at.get(cost, -math.inf), value)
        scored.append(chosen)
        return value

    def explore(chosen: int, cost: int, undecided: list[int]) -> None:
        undecided = [
            m for m in undecided if cost + choice.costs[m] <= choice.budget and not choice.excludes[m] & chosen
        ]
        rest = sum(1 << measure for measure in undecided)
        if not any(choice.excludes[measure] & rest for measure in undecided):
            bound = score(chosen | rest)
            if not undecided or any(spent < cost and value >= bound for spent, value in best_at.items()):
                return
        measure, *others = undecided
        explore(chosen, cost, others)
        explore(chosen | 1 << measure, cost + choice.costs[measure], others)

    # Without a score to start from, a measure's old value may be a blank, which nothing is sure to improve on.
    if math.isnan(score(0)):
        return Shortlist((), complete=False)
    # Deciding the dear measures first raises the least cost of a branch soonest.
    explore(0, 0, sorted(measures, key=lambda measure: (not choice.excludes[measure], -choice.costs[measure])))
    return Shortlist(scored, complete=not any(map(math.isnan, choice.scores(scored))))
