"""Time the structural method, with criticality, profile and sweeps: `python benchmarks/structural.py`.

Times are CPU seconds of `check` and `run`, without the interpreter's start-up or the pipeline.
"""

import resource
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linprog

from resiplant.formats import pgraph
from resiplant.formats.imported import ImportOptions
from resiplant.methods.structural.cases import Cases
from resiplant.methods.structural.highs import WarmHighs
from resiplant.methods.structural.method import METHOD
from resiplant.methods.structural.network import Network
from resiplant.methods.structural.structures import count_structures, maximal_structure

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "structural"))
from networks import inputs_of, rescaled, tangle, train

SETS_TIMED = 400  # of the 65,536, for the baselines


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start_s = time.process_time()
    outcome = work()
    return time.process_time() - start_s, outcome


def assess(network: Network) -> tuple[float, Any]:
    inputs = inputs_of(network)
    return timed(lambda: (METHOD.check(inputs), METHOD.run(inputs))[1].tables)


def report(what: str, figure: str, target: str, is_met: bool) -> None:
    print(f"{what:<52} {figure:<44} {target:<24} {'met' if is_met else 'MISSED'}", flush=True)


def enumeration_s(network: Network) -> tuple[float, float]:
    """One programme per set, on the reduced network: by `linprog`, and by one HiGHS model that is kept warm."""
    cases = Cases(network)
    programme = cases.levels.programme
    down = np.random.default_rng(0).random((SETS_TIMED, len(cases.core.units))) < 0.5
    lower, upper = cases.levels.bounds(cases.core.capacities(down), np.array(cases.demand.goal))
    zeros = np.zeros(len(programme.matrix))
    limits = np.stack([lower, upper], axis=2)
    cold_s, _ = timed(lambda: [linprog(-programme.gains, -programme.matrix, zeros, bounds=each) for each in limits])
    warm_s, _ = timed(lambda: WarmHighs(programme).solve(lower, upper))
    scale = 2 ** len(network.failing) / SETS_TIMED
    return cold_s * scale, warm_s * scale


def against_enumeration() -> None:
    for name, network in {
        "sparse": tangle(1, 16),
        "dense, all with spares": tangle(2, 16, spares=1, links=4, products=3),
        "unequal minimums": tangle(3, 16, links=2, products=3, minimums=True),
    }.items():
        ours_s, _ = assess(network)
        cold_s, warm_s = enumeration_s(network)
        figure = f"{ours_s:.2f} s: {cold_s / ours_s:.0f}× ({warm_s / ours_s:.0f}× a warm model)"
        report(f"16 units, {name}", figure, "100× linprog per set", cold_s / ours_s >= 100)


def exact_within_limits() -> None:
    dense = tangle(2, 20, spares=1, links=6, products=3, minimums=True, materials=10)
    for name, network, limit_s in (
        ("20 units, dense, spares, unequal minimums", dense, 60),
        ("20 units, flows 18 orders apart", rescaled(tangle(3, 20, spares=1, links=2), 0), 60),
        ("20 units among 20 that cannot fail", tangle(4, 20, spares=1, links=3, products=5, steady=20), 60),
        ("train of 40, 10 stages", train(0, 10, 4), 10),
        ("train of 40, 4 stages", train(0, 4, 10, spares=1), 10),
        ("train of 200, 50 stages", train(0, 50, 4, minimum=0.2), 60),
        ("train of 200, 20 stages", train(0, 20, 10), 60),
    ):
        taken_s, tables = assess(network)
        is_exact = tables["structural"][0]["exact"]
        figure = f"{taken_s:.2f} s, {'exact' if is_exact else 'sampled'}"
        report(name, figure, f"exact in {limit_s} s", is_exact and taken_s < limit_s)


def sampled_within_limits() -> None:
    for name, network in {
        "sparse, unequal minimums": tangle(1, 200, products=5, materials=140, minimums=True),
        "dense, 25 products": tangle(1, 200, products=25, links=10),
    }.items():
        taken_s, tables = assess(network)
        (whole,) = tables["structural"]
        margin = (whole["resilience_high"] - whole["resilience_low"]) / 2
        small_n_exact = all(row["exact"] for row in tables["structural_profile"][:3])
        figure = f"{taken_s:.1f} s, ±{margin:.4f}, R_1 and R_2 {'exact' if small_n_exact else 'sampled'}"
        report(f"200 units, {name}", figure, "±0.005 in 60 s", small_n_exact and margin <= 0.005 and taken_s < 60)


def pns_text(network: Network) -> str:
    lines = ["file_type=PNS_problem_v1", "materials:"]
    lines += [f"{material.name}: {material.kind.replace('raw', 'raw_material')}" for material in network.materials]
    lines.append("material_to_operating_unit_flow_rates:")
    for unit in network.units:
        terms = [(rate, f"{abs(rate)} {network.materials[material].name}") for material, rate in unit.rates.items()]
        sides = (" + ".join(term for rate, term in terms if rate * sign > 0) for sign in (-1, 1))
        lines.append(f"{unit.name}: {' => '.join(sides)}")
    return "\n".join(lines)


def large_file() -> None:
    network = tangle(0, 1000, products=10)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.in"
        path.write_text(pns_text(network), encoding="utf-8")
        read_s, _ = timed(lambda: pgraph.read([path], ImportOptions("large")))
    structure_s, _ = timed(lambda: count_structures(network, maximal_structure(network), 200_000))
    figure = f"{read_s:.2f} s + {structure_s:.2f} s"
    report("1,000 units: reading, and the structure", figure, "10 s", read_s + structure_s < 10)


def score_alone() -> None:
    plants = [inputs_of(tangle(seed, 12, links=seed % 3, materials=(4, 6, 9)[seed // 3])) for seed in range(9)]
    times_ms = [1000 * min(timed(lambda p=plant: METHOD.run_scores(p))[0] for _ in range(3)) for plant in plants]
    median_ms = statistics.median(times_ms)
    figure = f"median {median_ms:.1f} ms, at most {max(times_ms):.1f} ms"
    report("12 units, R alone, as plans use it", figure, "8 ms", median_ms < 8)


def main() -> None:
    assess(train(0, 11, 2))  # imports what the first timed run would
    for part in (against_enumeration, exact_within_limits, sampled_within_limits, large_file, score_alone):
        part()
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    report("Peak memory", f"{peak_gb:.2f} GB", "2 GB", peak_gb < 2)


if __name__ == "__main__":
    main()
