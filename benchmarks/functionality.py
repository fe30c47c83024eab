"""The four-state model against pyAgrum and pgmpy on the same network, its growth with steps, and sensitivity.

Times are CPU seconds, without imports. Ours include building the model from its rows; the peers' do not.
"""

import random
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyagrum

from resiplant.flows.four_state import as_pgmpy
from resiplant.flows.steps import plant_inputs
from resiplant.methods.functionality.as_network import as_network
from resiplant.methods.functionality.scenarios import Scenario, Transition, read_scenarios
from resiplant.methods.functionality.solving import scenario_states, sensitivity
from resiplant.methods.logic.events import Chance
from resiplant.methods.logic.gates import Gate
from resiplant.methods.logic.model import LogicModel, build_model
from resiplant.methods.networks.inference import exact_marginals
from resiplant.methods.networks.unrolling import unroll

with warnings.catch_warnings():
    warnings.simplefilter("ignore", FutureWarning)
    from pgmpy.inference import VariableElimination

EXAMPLE = Path(__file__).parent.parent / "data" / "example" / "functionality"
PGMPY_BUDGET_S = 30


def timed(work: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """The least time of several runs, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def report(label: str, figure: str, target: str, met: bool) -> None:
    print(f"{label}: {figure} (target {target}) {'met' if met else 'MISSED'}", flush=True)


def as_pyagrum(network: Any) -> Any:
    copy = pyagrum.BayesNet()
    for table in network.cpds:
        copy.add(pyagrum.LabelizedVariable(table.variable, "", table.state_names[table.variable]))
        # pyAgrum runs fastest over the node's own states, then its parents in the order of their arcs.
        for parent in reversed(table.variables[1:]):
            copy.addArc(parent, table.variable)
        copy.cpt(table.variable).fillWith(np.moveaxis(table.values, 0, -1).ravel().tolist())
    return copy


def pyagrum_curve(network: Any, evidence: dict[str, str], steps: int) -> np.ndarray:
    solver = pyagrum.LazyPropagation(network)
    solver.setNumberOfThreads(1)
    solver.setEvidence(evidence)
    solver.setTargets({f"state[{step}]" for step in range(steps + 1)})
    solver.makeInference()
    return np.array([solver.posterior(f"state[{step}]").toarray() for step in range(steps + 1)])


def pgmpy_curve(network: Any, steps: int) -> np.ndarray:
    """As many steps as the budget allows. Later ones cost more, so a cut curve understates pgmpy's time."""
    solver, end, states = VariableElimination(network), time.process_time() + PGMPY_BUDGET_S, []
    while len(states) <= steps and time.process_time() < end:
        states.append(solver.query([f"state[{len(states)}]"], network.graph["evidence"], show_progress=False).values)
    return np.array(states)


def against_peers(inputs: Any, scenario: Scenario) -> None:
    ours_s, ours = timed(lambda: scenario_states(build_model(inputs), scenario))
    network = as_pgmpy(as_network(build_model(inputs), scenario, "benchmark"))
    copy = as_pyagrum(network)
    peers = [("pyAgrum", 10, timed(lambda: pyagrum_curve(copy, network.graph["evidence"], scenario.steps), 3))]
    if scenario.name == "base":
        peers.append(("pgmpy", 100, timed(lambda: pgmpy_curve(network, scenario.steps), 1)))
    for peer, target, (seconds, theirs) in peers:
        np.testing.assert_allclose(theirs, ours[: len(theirs)], rtol=0, atol=1e-9)
        cut = f", stopped after step {len(theirs) - 1}" if len(theirs) < len(ours) else ""
        figure = f"{seconds / ours_s:,.0f} times as fast, {ours_s * 1e3:.1f} ms against {seconds:.3f} s{cut}"
        report(
            f"'{scenario.name}' over 100 steps against {peer}", figure, f"at least {target}", seconds >= target * ours_s
        )


def growth(label: str, solve: Callable[[int], Any]) -> None:
    short_s, long_s = (timed(lambda steps=steps: solve(steps), 3)[0] for steps in (100, 1000))
    figure = f"{long_s / short_s:.1f} times, {long_s:.3f} s against {short_s:.3f} s"
    report(f"1,000 steps against 100, {label}", figure, "at most 12", long_s <= 12 * short_s)


def large_model() -> tuple[dict[str, Chance], dict[str, Gate]]:
    """130 events and 70 gates of mixed types. Every third gate also reads one of five common causes."""
    rng = random.Random(0)
    events = {f"e{number}": Chance(chance := rng.uniform(0.01, 0.2), 1 - chance) for number in range(130)}
    common, unread, gates = list(events)[:5], list(events)[5:], {}
    for number in range(70):
        inputs = [unread.pop(0) for _ in range(3 if number < 50 else 2)] + rng.sample(common, number % 3 == 0)
        kind = rng.choice(["or", "and", "atleast", "noisy_or"])
        chances = tuple(rng.uniform(0.2, 0.9) for _ in inputs) if kind == "noisy_or" else ()
        gates[f"g{number}"] = Gate(kind, tuple(inputs), 2 if kind == "atleast" else None, chances)
        unread.append(f"g{number}")
    return events, gates


def main() -> None:
    inputs = plant_inputs(EXAMPLE, "arctic-separator", "functionality")
    scenarios = {scenario.name: scenario for scenario in read_scenarios(inputs)}
    for scenario in scenarios.values():
        against_peers(inputs, scenario)

    storm = scenarios["storm"]
    growth("four-state", lambda steps: scenario_states(build_model(inputs), replace(storm, steps=steps)))
    network = as_network(build_model(inputs), storm, "benchmark").network

    def smooth(steps: int) -> Any:
        variables, positions = unroll(network, steps)
        return exact_marginals(variables, [{positions["state", steps - 1]: 3}])

    growth("every node of the same model as a GeNIe network, smoothed", smooth)

    events, gates = large_model()
    tops = [("g69", "g68"), ("g67",), ("g66", "g65"), ("e0",)]
    moves = tuple(Transition(nodes, tuple(np.linspace(0.05, 0.5, 2 ** len(nodes)))) for nodes in tops)
    for fixed in (False, True):
        scenario = Scenario("large", moves, fixed=fixed)
        seconds, _ = timed(lambda scenario=scenario: list(sensitivity(LogicModel(events, gates), scenario)), 3)
        label = f"Sensitivity over {len(events) + len(gates)} nodes, {'fixed' if fixed else 'per_step'}"
        report(label, f"{seconds:.3f} s", "under 2 s", seconds < 2)


if __name__ == "__main__":
    main()
