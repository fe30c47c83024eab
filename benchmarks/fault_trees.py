"""Time the Aralia fault trees against SCRAM: `python benchmarks/fault_trees.py [TREE…]`.

Needs `scram` on the PATH, and the trees in ../shared/data/open-psa/aralia. Times are CPU seconds of all threads.
Ours run from the XML file through the checked tables, without the interpreter's start-up or the pipeline.
"""

import csv
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from resiplant.formats import open_psa
from resiplant.formats.imported import ImportOptions
from resiplant.methods.logic.method import METHOD
from resiplant.methods.logic.model import build_model
from resiplant.methods.record import Inputs

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from logic_models import inputs_of

TREES = Path(__file__).resolve().parents[2] / "shared" / "data" / "open-psa" / "aralia"
LARGEST = "das9701"
REPEATS = 3
REPEATED_UNDER_S = 1.0


class Timing(NamedTuple):
    tree: str
    scram_s: float
    top_s: float
    everything_s: float


def cpu_s() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def best_s(work: Callable[[], object]) -> float:
    times_s: list[float] = []
    while len(times_s) < REPEATS and min(times_s, default=0) < REPEATED_UNDER_S:
        start_s = cpu_s()
        work()
        times_s.append(cpu_s() - start_s)
    return min(times_s)


def checked_inputs(path: Path) -> Inputs:
    inputs = inputs_of(**open_psa.read([path], ImportOptions("tree")).tables)
    if errors := [finding for finding in METHOD.check(inputs) if finding.severity == "error"]:
        raise SystemExit(f"{path.name}: {errors[0].message}")
    return inputs


def measure(row: dict[str, str], report: Path) -> Timing:
    path = TREES / row["file"]

    def top_probability() -> None:
        found = build_model(checked_inputs(path)).diagram(row["top_event"]).probabilities()[0]
        if abs(found / float(row["probability"]) - 1) > 1e-5:
            raise SystemExit(f"{path.name}: got {found}, not {row['probability']}")

    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", path, "-o", report]
    scram_s = best_s(lambda: subprocess.run(command, check=True))
    return Timing(path.stem, scram_s, best_s(top_probability), best_s(lambda: METHOD.run(checked_inputs(path))))


def verdict(what: str, ratio: float, target: float) -> None:
    print(f"{what:<62}{ratio:6.2f} × SCRAM, target {target:g}: {'met' if ratio <= target else 'MISSED'}")


def main(names: list[str]) -> None:
    with (TREES / "expected.csv").open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if not names or Path(row["file"]).stem in names]
    if not rows:
        raise SystemExit(f"No such tree in {TREES}.")
    print(f"{'tree':<10}{'SCRAM s':>9}{'top s':>9}{'ratio':>7}{'everything s':>14}")
    timings = []
    with tempfile.TemporaryDirectory() as folder:
        for row in rows:
            timings.append(measure(row, Path(folder, "report.xml")))
            tree, scram_s, top_s, everything_s = timings[-1]
            print(f"{tree:<10}{scram_s:9.3f}{top_s:9.3f}{top_s / scram_s:7.2f}{everything_s:14.3f}", flush=True)
    groups = {f"without {LARGEST}": [timing for timing in timings if timing.tree != LARGEST]}
    if len(groups[f"without {LARGEST}"]) < len(timings):
        groups[f"with {LARGEST}"] = timings
    for name, group in groups.items():
        if group:
            scram_s, top_s, everything_s = map(sum, list(zip(*group, strict=True))[1:])
            print(f"Totals {name}: SCRAM {scram_s:.1f} s, top {top_s:.1f} s, everything {everything_s:.1f} s")
            verdict("  Top probability", top_s / scram_s, 1)
            verdict("  Top probability, against the aim", top_s / scram_s, 0.5)
            verdict("  With importances, cut sets and inner gates", everything_s / scram_s, 10)
    if slow := [timing for timing in timings if timing.scram_s > 0.1]:
        worst = max(slow, key=lambda timing: timing.top_s / timing.scram_s)
        verdict(f"Worst tree that takes SCRAM over 0.1 s ({worst.tree})", worst.top_s / worst.scram_s, 3)


if __name__ == "__main__":
    main(sys.argv[1:])
