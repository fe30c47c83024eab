"""How a root's probability depends on each variable, from one pass up a diagram and one down."""

from typing import NamedTuple

import numpy as np

from resiplant.methods.logic.flat import FlatDiagram
from resiplant.methods.logic.ordering import OUTER


class Influence(NamedTuple):
    """A root's chance given one leaf. Each is summed by itself: P₀ = P − q·B would cancel where P₀ is small."""

    if_failed: float
    if_working: float
    birnbaum: float


def influences(diagram: FlatDiagram) -> dict[int, Influence]:
    """The influence of each leaf on the diagram's one root."""
    values = diagram.values()
    reach = np.zeros(len(values))  # the chance of coming to each literal from the root of its module
    found = {OUTER: Influence(1.0, 0.0, 1.0)}
    for scope, levels in diagram.scopes.items():
        root = int(diagram.roots[0]) if scope == OUTER else diagram.module_roots[scope]
        above = found[scope]
        # The root's chance, split by the level at which paths next land. The last entry is for the constants.
        landing = np.zeros(len(levels) + 1)
        landing[min(diagram.levels[root], levels.stop) - levels.start] = (
            above.if_failed * values[root] + above.if_working * values[root ^ 1]
        )
        reach[root] = 1.0
        for place, level in enumerate(levels):
            leaf, span = diagram.leaves[level], diagram.spans[level]
            module_root = diagram.module_roots.get(leaf)
            weights = diagram.chances[leaf] if module_root is None else values[[module_root, module_root ^ 1]]
            passing = float(landing[place + 1 :].sum())
            arriving = reach[span]
            sides, given = [], []
            for children, weight in zip((diagram.high[span], diagram.low[span]), weights, strict=True):
                true, false = values[children], values[children ^ 1]
                shares = arriving * (above.if_failed * true + above.if_working * false)
                np.add.at(landing, np.minimum(diagram.levels[children], levels.stop) - levels.start, weight * shares)
                np.add.at(reach, children, weight * arriving)
                sides.append((true, false))
                given.append(passing + float(shares.sum()))
            (high_true, high_false), (low_true, low_false) = sides
            gain = np.where(high_true + low_true < 1, high_true - low_true, low_false - high_false)
            found[leaf] = Influence(given[0], given[1], above.birnbaum * float((arriving * gain).sum()) + 0.0)
        diagram.limits.check_time()
    return found
