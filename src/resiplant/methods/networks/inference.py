"""Exact marginals of a network under evidence."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence

from resiplant.methods.networks.planning import TooDenseError
from resiplant.methods.networks.smoothing import Smoother
from resiplant.methods.networks.unrolling import Chances, Variable
from resiplant.methods.networks.with_pgmpy import pgmpy_marginals

# pgmpy solves each node afresh, in an order of its own, and without logarithms. Past these limits it would be too
# slow, could run out of memory, or could round the evidence's chance to 0.
_PGMPY_MAX_VARIABLES = 150
_PGMPY_MAX_TABLE = 2**14
_PGMPY_MIN_LOG_LIKELIHOOD = -300


class ImpossibleEvidenceError(Exception):
    """The observation at `index` cannot hold together with those before it."""

    def __init__(self, index: int) -> None:
        super().__init__(index)
        self.index = index


def exact_marginals(variables: Sequence[Variable], observations: Sequence[Mapping[int, int]]) -> list[Chances]:
    """Each variable's distribution. An observation gives states by position, and no two give one variable two states.

    Raises `TooDenseError` before any sum is made, and `ImpossibleEvidenceError`.
    """

    def first(count: int) -> dict[int, int]:
        return {position: state for observation in observations[:count] for position, state in observation.items()}

    def is_impossible(index: int) -> bool:
        try:
            return Smoother(variables, first(index + 1)).log_likelihood() == -math.inf
        except TooDenseError:  # with less evidence there is more to sum over
            return False

    evidence = first(len(observations))
    smoother = Smoother(variables, evidence)
    smoother.plan_marginals()
    log_likelihood = smoother.log_likelihood() if evidence else 0.0
    if log_likelihood == -math.inf:
        raise ImpossibleEvidenceError(bisect_left(range(len(observations) - 1), True, key=is_impossible))
    if (
        0 < len(variables) <= _PGMPY_MAX_VARIABLES
        and variables[-1].layer == 0
        and smoother.largest_table <= _PGMPY_MAX_TABLE
        and log_likelihood >= _PGMPY_MIN_LOG_LIKELIHOOD
    ):
        return pgmpy_marginals(variables, evidence)
    return smoother.marginals()
