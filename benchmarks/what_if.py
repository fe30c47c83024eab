"""Plans and uncertainty against their targets: `python benchmarks/what_if.py`.

Each time is that of the method's `check` and `run` on one plant, once libraries are loaded. Beside it stands how many
times quicker that is than giving each altered copy to the full method in turn.
"""

import time
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd

from resiplant.flows.steps import plant_inputs
from resiplant.methods.record import Inputs, Output
from resiplant.methods.registry import METHODS
from resiplant.running.request import EXAMPLE

Tables = dict[str, pd.DataFrame]


def _table(rows: Iterable[tuple], columns: str) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=columns.split()).assign(plant="p")


def _aminophenol() -> Tables:
    tables = {name: pd.read_csv(EXAMPLE / "index" / f"{name}.csv") for name in ("plants", "inventory", "reactors")}
    tables = {name: rows[rows["plant"] == "aminophenol"].assign(plant="p") for name, rows in tables.items()}
    tables["plants"]["budget"] = np.nan
    return tables | {"indicators": _table(((number, 0.2) for number in range(1, 28)), "indicator score")}


def indicator_measures() -> Tables:
    """A measure for each indicator, and no limit on the budget."""
    costs = np.random.default_rng(1).integers(10_000, 500_000, 27)
    rows = ((f"raise {n}", "indicators", n, "score", 1, costs[n - 1]) for n in range(1, 28))
    return _aminophenol() | {"measures": _table(rows, "measure table row column value cost")}


def index_ranges() -> Tables:
    """A range for each indicator, two masses and a cost."""
    rows = [("indicators", str(number), "score", 0, 1, "uniform") for number in range(1, 28)]
    rows += [
        ("inventory", "Hydrogen;gas", "mass_t", 1.5, 2.1, "lognormal"),
        ("reactors", "Reactor", "gas_mass_t", 0.2, 0.3, "loguniform"),
        ("plants", None, "capital_cost", 2e7, 3e7, "uniform"),
    ]
    tables = _aminophenol() | {"ranges": _table(rows, "table row column low high distribution")}
    tables["plants"]["uncertainty_samples"] = 4096
    return tables


def spare_measures() -> Tables:
    """The six-product plant with two more units, a spare for each of the 12, and no limit on the budget."""
    tables = {name: pd.read_csv(EXAMPLE / "structural" / f"{name}.csv") for name in ("units", "flows", "materials")}
    tables = {name: rows[rows["plant"] == "multiproduct"].assign(plant="p") for name, rows in tables.items()}
    flows = [("O7", "benzene", -7000), ("O7", "propylene", -4000), ("O7", "cumene", 11_000), ("O8", "propylene", 9000)]
    tables["flows"] = pd.concat([tables["flows"], _table(flows, "unit material rate")])
    tables["units"] = pd.concat([tables["units"], _table([("O7", 300), ("O8", 200)], "unit repair_h")])
    random = np.random.default_rng(2)
    rows = (
        (f"spare {unit}", "units", unit, "backup_share", random.integers(4, 10) / 10, random.integers(100, 900))
        for unit in tables["units"]["unit"]
    )
    measures = _table(rows, "measure table row column value cost")
    return tables | {"plants": _table([("production_resilience",)], "objective"), "measures": measures}


def _assess(method: str, inputs: Inputs) -> Output:
    METHODS[method].check(inputs)
    return METHODS[method].run(inputs)


def _timed(work: Callable[[], Output], repeats: int) -> tuple[float, float, Output]:
    """The least wall and CPU seconds, and what the work gave."""
    times = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        output = work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return *np.min(times, axis=0), output


def main() -> None:
    """Print each figure beside its target."""
    cases = (
        ("Plan over 27 indicators", indicator_measures(), "plans", "index", 2**27, 1, 3),
        ("Plan over 12 spares, 12 units", spare_measures(), "plans", "structural", 2**12, 60, 1),
        ("4,096 samples of the index, 30 ranges", index_ranges(), "uncertainty", "index", 4096 * 31, 2, 3),
    )
    for title, tables, method, scored_by, copies, target_s, repeats in cases:
        _, one_cpu_s, _ = _timed(partial(_assess, scored_by, plant_inputs(tables, "p", scored_by)), 5)
        wall_s, cpu_s, output = _timed(partial(_assess, method, plant_inputs(tables, "p", method)), repeats)
        rows = output.tables[method]
        whole = all(row["exact"] for row in rows) if method == "plans" else rows[0]["samples"] == 4096
        verdict = "met" if wall_s < target_s and whole and output.state == "done" else "MISSED"
        print(
            f"{title}: {wall_s:.2f} s ({cpu_s:.2f} s CPU), target {target_s} s: {verdict}. "
            f"{copies * one_cpu_s / cpu_s:,.1f} times quicker than {copies:,} runs of `{scored_by}`."
        )


if __name__ == "__main__":
    main()
