"""1,000 plants that use all five methods: two workers against one, and a rerun after one edit.

Usage: python benchmarks/scale_out.py [--plants N] [--direct]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import ROOT, assess, verdict

CASES = {
    "index": "ammonia-urea",
    "recovery": "crude-unit",
    "functionality": "arctic-separator",
    "sri": "hexane-column",
    "structural": "multiproduct",
}
# Each plant gets figures of its own, so that no method can reuse another plant's work.
VARIED = {"inventory": "mass_t", "events": "probability", "releases": "mass_t", "units": "repair_h"}


def write_plants(folder: Path, count: int) -> None:
    """Every plant holds the first plant of each of the example's five cases."""
    ids = pd.DataFrame({"plant": [f"plant-{number:04}" for number in range(count)]})
    settings = {}
    draw = np.random.default_rng(0)
    for case, plant in CASES.items():
        (folder / case).mkdir(parents=True)
        for path in sorted((ROOT / "data" / "example" / case).glob("*.csv")):
            rows = pd.read_csv(path, dtype=str)
            rows = rows[rows["plant"] == plant].drop(columns="plant")
            if path.stem in ("measures", "ranges"):
                continue
            if path.stem == "plants":
                settings |= rows.iloc[0].dropna().to_dict()
                continue
            rows = ids.merge(rows, how="cross")
            if column := VARIED.get(path.stem):
                rows[column] = rows[column].astype(float) * draw.uniform(0.5, 1, len(rows))
            rows.to_csv(folder / case / path.name, index=False)
    ids.assign(**settings | {"name": None}).to_csv(folder / "plants.csv", index=False)


def main(folder: Path, count: int, options: list[str]) -> None:
    study = folder / "study"
    write_plants(study, count)
    one = assess(study, "--workers", 1, "--out", folder / "one", *options)
    two = assess(study, "--workers", 2, "--out", folder / "two", *options)
    events = pd.read_csv(study / "recovery" / "events.csv", dtype=str)
    events.loc[0, "probability"] = "0.002"
    events.to_csv(study / "recovery" / "events.csv", index=False)
    rerun = assess(study, "--workers", 1, "--out", folder / "one", *options)
    print(f"one worker {one.seconds:.0f} s, two {two.seconds:.0f} s, rerun with one {rerun.seconds:.1f} s")
    verdict("one worker / two", one.seconds / two.seconds, ">= 1.6", one.seconds >= 1.6 * two.seconds)
    verdict("rerun / first run", rerun.seconds / one.seconds, "<= 0.1", rerun.seconds <= 0.1 * one.seconds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", type=int, default=1000)
    parser.add_argument("--direct", action="store_true")
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), chosen.plants, ["--direct"] if chosen.direct else [])
