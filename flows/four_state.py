"""A plant's four-state model, in forms that other tools can check."""

from typing import Any

from resiplant.errors import ResiplantError
from resiplant.flows.steps import plant_inputs
from resiplant.methods.functionality.as_network import FourStateNetwork, as_network
from resiplant.methods.functionality.scenarios import read_scenarios
from resiplant.methods.functionality.solving import impossible_evidence
from resiplant.methods.logic.model import build_model
from resiplant.methods.networks.unrolling import unroll
from resiplant.methods.networks.with_pgmpy import pgmpy_network
from resiplant.running.request import Source


def four_state_network(study: Source, plant: str, scenario: str | None = None) -> Any:
    """A scenario's model as a pgmpy `DiscreteBayesianNetwork`, unrolled over its steps.

    Parameters
    ----------
    study : path or dict of DataFrames
    plant : str
    scenario : str, optional
        Needed where the plant has more than one.

    Returns
    -------
    pgmpy.models.DiscreteBayesianNetwork
        `state[n]` is the state at time n, from S1 to S4. Events and gates are `working` or `failed`, and are named
        like `pump[n]`, or `pump` with fixed factors. `graph["evidence"]` holds the scenario's evidence, to pass to a
        query, and `graph["ids"]` the id that each event and gate was given.
    """
    return as_pgmpy(plant_network(study, plant, scenario))


def plant_network(study: Source, plant: str, scenario: str | None) -> FourStateNetwork:
    """The scenario's network, from the plant's validated rows."""
    inputs = plant_inputs(study, plant, "functionality")
    scenarios = {each.name: each for each in read_scenarios(inputs)}
    if not scenarios:
        raise ResiplantError(f"Plant '{plant}' has no four-state model. Add rows to `functionality` and `transitions`.")
    if scenario is None and len(scenarios) == 1:
        (scenario,) = scenarios
    if scenario not in scenarios:
        fault = "has several scenarios" if scenario is None else f"has no scenario '{scenario}'"
        raise ResiplantError(f"Plant '{plant}' {fault}. Choose a scenario from: {', '.join(scenarios)}.")
    model = build_model(inputs)
    if findings := impossible_evidence(model, scenarios[scenario]):
        raise ResiplantError(findings[0].message)
    return as_network(model, scenarios[scenario], f"{plant}_{scenario}")


def as_pgmpy(four_state: FourStateNetwork) -> Any:
    """Unrolled, because pgmpy's own dynamic networks cannot hold a node that all steps share."""
    network = four_state.network
    every = range(network.steps or 0)
    variables, positions = unroll(network, len(every))
    names = {(node, step): node if step is None else f"{node}[{step}]" for node, step in positions}
    model = pgmpy_network(variables, list(names.values()), [network.nodes[node].states for node, _ in names])
    model.graph["ids"] = four_state.ids
    model.graph["evidence"] = {
        names[seen.node, step]: seen.state
        for seen in four_state.observations
        for step in (seen.steps(every) if seen.has_steps else [None])
    }
    return model
