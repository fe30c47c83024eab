"""The report's size, the time to build it, and the time until it can be used in Chromium.

    python benchmarks/report.py [PORTFOLIO]

The hundredfold portfolio is the stored run with each plant repeated, and its numbers jittered so that they compress
no better than real ones.
"""

import shutil
import sys
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from playwright.sync_api import sync_playwright

import resiplant
from resiplant.report.build import render_report
from resiplant.store.run import Run
from resiplant.store.writing import new_run_id, prepare_folder, write_run

ROOT = Path(__file__).parent.parent
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def show(label: str, figure: float, unit: str, most: float | None = None) -> None:
    target = "" if most is None else f"  target {most:g} {unit}  {'met' if figure <= most else 'MISSED'}"
    print(f"{label:<52}{figure:8.2f} {unit:<2}{target}", flush=True)


def multiplied(run: Run, times: int, out: Path) -> Run:
    generator = np.random.default_rng(0)
    tables = {}
    for file in run.manifest["files"]:
        table = pq.read_table(run.path / file)
        if "plant" in table.column_names and len(table):
            copy = pa.array(np.repeat(np.arange(times), len(table))).cast(pa.string())
            table = pa.concat_tables([table] * times).combine_chunks()
            columns = {"plant": pc.binary_join_element_wise(copy, table["plant"].cast(pa.string()), "-")}
            for field in table.schema:
                if field.type == pa.float64():
                    columns[field.name] = pc.multiply(table[field.name], generator.uniform(0.999, 1, len(table)))
            table = pa.table({name: columns.get(name, table[name]) for name in table.column_names})
        tables[file.removesuffix(".parquet")] = table
    prepare_folder(out)
    return write_run(out, new_run_id(out, datetime.now(UTC)), tables, run.manifest)


def built(run: Run, repeats: int) -> tuple[float, float]:
    """The least time to build its report, and the megabytes. A process's first report also compiles the template."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        page = render_report(run, []).encode()
        seconds.append(time.perf_counter() - start)
    run.report.write_bytes(page)
    return min(seconds), len(page) / 1e6


def opened(report: Path, addresses: list[str]) -> list[float]:
    """The seconds until each page is drawn: the first in a new tab, and the others after it. The best of three."""
    tries = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for _ in range(3):
            with browser.new_context() as context:
                page, seconds = context.new_page(), []
                for address in addresses:
                    start = time.perf_counter()
                    page.goto(report.as_uri() + address)
                    page.locator(f'body[data-shown="{address}"]').wait_for(state="attached")
                    page.evaluate("new Promise(requestAnimationFrame)")
                    seconds.append(time.perf_counter() - start)
                tries.append(seconds)
    return np.min(tries, axis=0).tolist()


def measure(label: str, run: Run, build_s: float, size_mb: float, usable_s: float | None) -> None:
    seconds, megabytes = built(run, repeats=3 if usable_s else 1)
    show(f"{label}: built in", seconds, "s", build_s)
    show(f"{label}: size", megabytes, "MB", size_mb)
    summary = run["summary"]
    lowest = summary["plant"][summary["psi_high"].idxmin()]
    table, plant, sites = opened(run.report, ["#plants", f"#plant/{lowest}", "#map"])
    show(f"{label}: table of plants usable after", table, "s", usable_s)
    show(f"{label}: then the first plant's page", plant, "s", usable_s)
    show(f"{label}: then the map", sites, "s", usable_s)


def main() -> None:
    portfolio = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared" / "portfolio"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        example = resiplant.assess(ROOT / "data" / "example", out=folder / "example", direct=True)
        seconds, megabytes = built(example, repeats=3)
        show("Example: built in", seconds, "s", 0.2)
        show("Example: size", megabytes, "MB")
        run = resiplant.assess(portfolio, out=folder / "portfolio", direct=True)
        measure("Portfolio", run, build_s=1, size_mb=10, usable_s=3)
        hundredfold = multiplied(run, 100, folder / "hundredfold")
        measure("Portfolio × 100", hundredfold, build_s=5, size_mb=25, usable_s=None)
        says_so = 'id="left-out"' in hundredfold.report.read_text(encoding="utf-8")
        print(f"Portfolio × 100: says what it left out: {'met' if says_so else 'MISSED'}")


if __name__ == "__main__":
    main()
