"""What the pipeline's benchmarks share."""

import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
PORTFOLIO = ROOT.parent / "shared" / "portfolio"
_SAMPLE_INTERVAL_S = 0.25


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_gb: float


def measure(*arguments: object) -> Cost:
    """Wall time of `python ARGUMENTS`, and the peak memory of it and its children together."""
    start, peak_bytes = time.perf_counter(), 0
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            family = [parent, *parent.children(recursive=True)]
            peak_bytes = max(peak_bytes, sum(member.memory_info().rss for member in family))
        with suppress(subprocess.TimeoutExpired):
            process.wait(_SAMPLE_INTERVAL_S)
    if process.returncode:
        raise SystemExit(f"{arguments} ended with status {process.returncode}")
    return Cost(time.perf_counter() - start, peak_bytes / 1e9)


def assess(*arguments: object) -> Cost:
    return measure("-m", "resiplant", "assess", *arguments)


def verdict(label: str, value: float, target: str, met: bool) -> None:
    print(f"{label}: {value:.3g} (target {target}) {'met' if met else 'MISSED'}", flush=True)
