"""Structural resilience of a process network (Orosz, Pimentel and Friedler)."""

import math

from resiplant.data.tables.structural import RESULTS
from resiplant.methods.record import Finding, Inputs, Method, Output, Score
from resiplant.methods.structural.assessment import resilience_of, resilience_tables
from resiplant.methods.structural.bottleneck import explain_shortfall
from resiplant.methods.structural.checks import check
from resiplant.methods.structural.figures import Figure
from resiplant.methods.structural.network import Network, read_network
from resiplant.methods.structural.planner import plan_spares
from resiplant.methods.structural.structures import count_structures, maximal_structure

_FULL_LEVEL = 1 - 1e-7


def run_scores(inputs: Inputs) -> Output:
    """`resilience` and its interval alone."""
    network = read_network(inputs)
    is_known = network.products and not _lacking_repair_time(network)
    resilience = resilience_of(network) if is_known else Figure(math.nan)
    return Output({"structural": {column: [cell] for column, cell in resilience.columns("resilience").items()}})


def run(inputs: Inputs) -> Output:
    """The structure of one plant's network, and its resilience if the rows say enough."""
    network = read_network(inputs)
    maximal = maximal_structure(network)
    structure = {
        "units": len(network.units),
        "units_in_maximal_structure": len(maximal),
        "feasible_structures": count_structures(network, maximal, int(inputs.setting("max_structure_steps"))),
    }
    if gaps := _gaps(inputs, network):
        reason = " ".join(dict.fromkeys(reason for reason, _ in gaps))
        return Output({"structure": [structure]}, "partial", reason, [finding for _, finding in gaps])
    tables = resilience_tables(network)
    findings = []
    if tables["structural"][0]["intact_level"] < _FULL_LEVEL:
        findings.append(Finding("warning", explain_shortfall(network), "materials", column="accepted"))
    return Output({**tables, "structure": [structure]}, findings=findings)


def _lacking_repair_time(network: Network) -> list[str]:
    return [unit.name for unit in network.units if unit.can_fail and math.isnan(unit.repair_h)]


def _gaps(inputs: Inputs, network: Network) -> list[tuple[str, Finding]]:
    """What resilience needs and the rows lack: a reason for the state, and a warning at each place."""
    gaps = []
    if not network.products:
        reason = "No product has an accepted rate, so resilience is unknown. Fill `accepted` in `materials`."
        gaps.append((reason, Finding("warning", reason, "materials", column="accepted")))
    lacking = _lacking_repair_time(network)
    cure = "so resilience is unknown. Fill `repair_h` in `units`, or set `can_fail` to no."
    if len(lacking) == len(network.failing) > 1:
        reason = f"No unit has a repair time, {cure}"
        gaps.append((reason, Finding("warning", reason, "units", column="repair_h")))
    elif lacking:
        others = f" and {len(lacking) - 1} more have" if len(lacking) > 1 else " has"
        reason = f"The unit '{lacking[0]}'{others} no repair time, {cure}"
        labels = dict(zip(inputs["units"]["unit"], inputs["units"].index.tolist(), strict=True))
        for name in lacking:
            message = f"The unit '{name}' has no repair time, {cure}"
            gaps.append((reason, Finding("warning", message, "units", labels[name], "repair_h")))
    return gaps


METHOD = Method(
    name="structural",
    title="Structural resilience",
    triggers=("units", "flows", "materials"),
    reads=("units", "flows", "materials"),
    settings=(
        "horizon_h",
        "combine",
        "penalty_exponent",
        "seed",
        "max_exact_states",
        "max_failure_samples",
        "max_structure_steps",
    ),
    results=RESULTS,
    check=check,
    run=run,
    section="structural/section.js",
    scores=(Score("production_resilience", "structural", "resilience"),),
    libraries=("highspy", "scipy"),
    expected_seconds=lambda inputs: min(0.01 + 2e-6 * 2 ** min(len(inputs["units"]), 30), 20),
    run_scores=run_scores,
    planner=plan_spares,
)
