"""How much time a population map adds to the portfolio, and how fast the index runs on its own.

Usage: python benchmarks/lookups.py. It needs ../shared.
"""

import gzip
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from resiplant.data.catalog import INPUT_TABLES
from resiplant.lookups.sites import count_people
from resiplant.methods.index.method import METHOD
from resiplant.methods.record import Inputs

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
MOST_ADDED_S = 15
REPEATS = 3


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def assess_s(study: Path, out: Path) -> float:
    command = [Path(sys.executable).with_name("resiplant"), "assess", study, "--direct", "--no-cache", "--out", out]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def population_map(folder: Path) -> None:
    study = folder / "study"
    study.mkdir()
    for name in ("inventory.csv", "substances.csv"):
        shutil.copyfile(SHARED / "portfolio" / name, study / name)
    plants = pd.read_csv(SHARED / "portfolio" / "plants.csv", dtype=str)
    plants.assign(wider_population=None).to_csv(study / "plants.csv", index=False)
    packed = SHARED / "data" / "population" / "us_block_groups_2020.csv.gz"
    (study / "population.csv").write_bytes(gzip.decompress(packed.read_bytes()))

    runs = [(assess_s(SHARED / "portfolio", folder / "a"), assess_s(study, folder / "b")) for _ in range(REPEATS)]
    typed_s, mapped_s = np.min(runs, axis=0)
    sites = pd.read_parquet(max(folder.glob("b/runs/*/sites.parquet"))).set_index("plant")["wider_population"]
    same = sites.fillna(-1) == plants.set_index("plant")["wider_population"].astype(float).fillna(-1)[sites.index]
    print(f"Portfolio: {typed_s:.1f} s as typed, {mapped_s:.1f} s from the map ({mapped_s / typed_s:.2f}x)")
    added_s = mapped_s - typed_s
    print(f"  added {added_s:.1f} s, target under {MOST_ADDED_S} s: {verdict(added_s < MOST_ADDED_S)}")
    print(f"  {same.sum():,} of {len(same):,} populations came back, target all: {verdict(same.all())}")


def raster() -> None:
    rng, count = np.random.default_rng(0), 2000
    path = SHARED / "data" / "population" / "ghsl_belgium_2020_1km.tif"
    start = time.process_time()
    count_people(path, rng.uniform(50, 51, count), rng.uniform(3.5, 5.5, count))
    print(f"A 1 km raster: {1000 * (time.process_time() - start) / count:.2f} ms of CPU per site (no target)")


def copies_of_a_case(count: int) -> Inputs:
    """The aminophenol plant many times over: 6 inventory rows, a reactor and 27 indicators each."""
    tables = {"experts": INPUT_TABLES["experts"].empty()}
    names = pd.array([f"{number:07d}" for number in range(count)], dtype="str")
    for name in ("plants", "inventory", "reactors", "indicators"):
        given = pd.read_csv(ROOT / "data" / "example" / "index" / f"{name}.csv", dtype=str).replace("none", "inf")
        columns = INPUT_TABLES[name].all_columns
        rows = given[given["plant"] == "aminophenol"].reindex(columns=[column.name for column in columns])
        rows = rows.astype({column.name: column.dtype for column in columns}).fillna({"control": "hours"})
        copies = rows.iloc[np.tile(np.arange(len(rows)), count)].reset_index(drop=True)
        tables[name] = copies.assign(plant=names.repeat(len(rows)))
    return Inputs(tables)


def index_alone() -> None:
    for count in (1, 4096, 50_000):
        inputs, times_s = copies_of_a_case(count), []
        for _ in range(REPEATS):
            start = time.process_time()
            METHOD.check(inputs)
            METHOD.run(inputs)
            times_s.append(time.process_time() - start)
        print(f"The index, checked and run on {count:,} complete plants: {min(times_s):.3f} s of CPU (no target)")


if __name__ == "__main__":
    if not SHARED.is_dir():
        sys.exit("This benchmark needs the third-party data in ../shared.")
    with tempfile.TemporaryDirectory() as scratch:
        population_map(Path(scratch))
    raster()
    index_alone()
