"""Screening 7,295 plants, and ten and a hundred times as many. Needs ../shared/portfolio."""

import shutil
import tempfile
from pathlib import Path

import pandas as pd
from measuring import PORTFOLIO, assess, measure, verdict

FLOOR = """
import sys, pandas, great_expectations
for name in ("plants", "inventory", "substances"):
    pandas.read_csv(f"{sys.argv[1]}/{name}.csv").to_parquet(f"{sys.argv[2]}/{name}.parquet")
"""
REPEATS = 3


def multiplied(folder: Path, times: int) -> Path:
    """The portfolio again and again, under new ids and with masses that differ."""
    folder.mkdir()
    shutil.copyfile(PORTFOLIO / "substances.csv", folder / "substances.csv")
    for name in ("plants", "inventory"):
        rows = pd.read_csv(PORTFOLIO / f"{name}.csv", dtype=str)
        copies = [rows.assign(plant=rows["plant"] + f"-{copy}") for copy in range(times)]
        if name == "inventory":
            copies = [part.assign(mass_lb=part["mass_lb"].astype(float) + copy) for copy, part in enumerate(copies)]
        pd.concat(copies).to_csv(folder / f"{name}.csv", index=False)
    return folder


def main(folder: Path) -> None:
    help_s = min(measure("-m", "resiplant", "--help").seconds for _ in range(REPEATS))
    verdict("--help, s", help_s, "< 0.5", help_s < 0.5)
    example_s = min(assess("--direct", "--out", folder / f"example{n}").seconds for n in range(REPEATS))
    verdict("bundled example, s", example_s, "< 15", example_s < 15)

    floor_s = min(measure("-c", FLOOR, PORTFOLIO, folder).seconds for _ in range(REPEATS))
    runs = [assess(PORTFOLIO, "--direct", "--out", folder / f"once{n}") for n in range(REPEATS)]
    once = min(runs, key=lambda cost: cost.seconds)
    print(f"floor {floor_s:.2f} s, portfolio {once.seconds:.2f} s")
    verdict("portfolio / floor", once.seconds / floor_s, "<= 3", once.seconds <= 3 * floor_s)
    verdict("portfolio, GB", once.peak_gb, "< 1.5", once.peak_gb < 1.5)

    ten = assess(multiplied(folder / "x10", 10), "--direct", "--out", folder / "ten")
    verdict("ten times / once", ten.seconds / once.seconds, "<= 4", ten.seconds <= 4 * once.seconds)
    hundred = assess(multiplied(folder / "x100", 100), "--direct", "--out", folder / "hundred")
    verdict("a hundred times, s", hundred.seconds, "< 120", hundred.seconds < 120)
    verdict("a hundred times, GB", hundred.peak_gb, "< 6", hundred.peak_gb < 6)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
