"""Reading speed, in CPU time, against pandas reading the same files with no checks.

python benchmarks/reading.py
"""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from resiplant.study.read import read_study

PLANTS, INVENTORY_ROWS, WORKBOOKS = 730_000, 1_340_000, 1000
MOST_SECONDS = 20


def portfolio(plants, inventory_rows):
    random = np.random.default_rng(0)
    ids = (100_000_000_000 + np.arange(plants)).astype(str)
    sites = {
        "plant": ids,
        "name": np.char.add("Works, number ", ids),
        "latitude": random.uniform(25, 49, plants).round(6),
        "longitude": random.uniform(-125, -67, plants).round(6),
        "critical_population": random.integers(0, 500, plants),
        "wider_population": random.integers(0, 900_000, plants),
    }
    chosen = random.integers(0, 3, inventory_rows)
    inventory = {
        "plant": ids[np.arange(inventory_rows) % plants],
        "substance": np.array(["Ammonia (anhydrous)", "Chlorine", "1,3-Butadiene"])[chosen],
        "cas": np.array(["7664-41-7", "7782-50-5", "106-99-0"])[chosen],
        "mass_lb": random.integers(100, 5_000_000, inventory_rows),
    }
    return {"plants": pd.DataFrame(sites), "inventory": pd.DataFrame(inventory)}


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def compare(title, folder, plants, plain_read):
    def read():
        study = read_study(folder)
        assert not study.problems
        assert len(study.tables["plants"].cells) == plants

    ours = cpu_seconds(read)
    plain = cpu_seconds(lambda: [plain_read(path) for path in folder.iterdir()])
    verdict = "met" if ours <= MOST_SECONDS else "MISSED"
    print(f"{title}: {ours:.1f} s (at most {MOST_SECONDS}): {verdict}. That is {ours / plain:.1f} times pandas.")


def main():
    tables = portfolio(PLANTS, INVENTORY_ROWS)
    for title, dialect in (("CSV", {}), ("CSV with decimal commas", {"sep": ";", "decimal": ","})):
        with tempfile.TemporaryDirectory() as folder:
            for name, table in tables.items():
                table.to_csv(Path(folder) / f"{name}.csv", index=False, **dialect)
            compare(f"{PLANTS:,} plants, {title}", Path(folder), PLANTS, partial(pd.read_csv, **dialect))
    tables = portfolio(WORKBOOKS, 10 * WORKBOOKS)
    with tempfile.TemporaryDirectory() as folder:
        for plant in tables["plants"]["plant"]:
            with pd.ExcelWriter(Path(folder) / f"{plant}.xlsx", engine="xlsxwriter") as book:
                for name, table in tables.items():
                    table[table["plant"] == plant].to_excel(book, sheet_name=name, index=False)
        read_sheets = partial(pd.read_excel, sheet_name=None, engine="openpyxl")
        compare(f"{WORKBOOKS:,} workbooks", Path(folder), WORKBOOKS, read_sheets)


if __name__ == "__main__":
    main()
