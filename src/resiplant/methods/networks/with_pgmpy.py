"""Unrolled networks as pgmpy models, and their marginals by its variable elimination."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from resiplant.methods.networks.unrolling import Chances, Variable


def pgmpy_network(
    variables: Sequence[Variable], names: Sequence[Hashable], states: Sequence[Sequence[Hashable]]
) -> Any:
    """A `DiscreteBayesianNetwork` in which each variable has the given name and states."""
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork

    model = DiscreteBayesianNetwork()
    model.add_nodes_from(names)
    for position, (_, _, parents, chances) in enumerate(variables):
        model.add_edges_from([(names[parent], names[position]) for parent in parents])
        # `add_cpds` would search all earlier tables for each new one.
        model.cpds.append(
            TabularCPD(
                names[position],
                chances.shape[-1],
                chances.reshape(-1, chances.shape[-1]).T,
                evidence=[names[parent] for parent in parents],
                evidence_card=chances.shape[:-1],
                state_names={names[each]: list(states[each]) for each in (position, *parents)},
            )
        )
    return model


def pgmpy_marginals(variables: Sequence[Variable], evidence: Mapping[int, int]) -> list[Chances]:
    """Each variable's distribution given the evidence, which must be possible: pgmpy does not check that."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # about parts of pgmpy that are not used here
        from pgmpy.inference import VariableElimination

    # Whole numbers as names: pgmpy orders its sums by sets, and the order of text in a set differs between processes.
    states = [range(variable.chances.shape[-1]) for variable in variables]
    model = pgmpy_network(variables, range(len(variables)), states)
    solver = VariableElimination(model)
    return [
        np.eye(1, len(states[position]), evidence[position])[0]
        if position in evidence
        else solver.query([position], dict(evidence), show_progress=False).values
        for position in range(len(variables))
    ]
