"""Speed and memory of the safety resilience index, on the hexane column. Times are CPU seconds on one core."""

import math
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from resiplant.flows.steps import plant_inputs
from resiplant.methods.sri import harm_map, simulation
from resiplant.methods.sri.demands import simulate_site
from resiplant.methods.sri.method import METHOD
from resiplant.methods.sri.weather import DRAWS_PER_TRIAL

CASE = Path(__file__).parent.parent / "data" / "example" / "sri"
MILLION = 1_000_000
LOOPED_TRIALS_PER_HOLE = 100


def hexane_column(trials):
    inputs = plant_inputs(CASE, "hexane-column", "sri")
    return replace(inputs, tables={**inputs.tables, "plants": inputs["plants"].assign(sri_trials=float(trials))})


def best_seconds(work, repeats=5):
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds)


def run_afresh(inputs):
    simulation.simulate.cache_clear()
    harm_map.harm_shares.cache_clear()
    METHOD.run(inputs)


def draw_variates(inputs):
    """Each trial's release, hole, weather row, direction and wind speed, as NumPy's own samplers give them."""
    generator, weather = np.random.default_rng(0), inputs["weather"]
    for table in ("releases", "holes", "weather"):
        weights = inputs[table]["weight"].to_numpy()
        row = generator.choice(len(weights), MILLION, p=weights / weights.sum())
    generator.random(MILLION)
    generator.weibull(weather["weibull_shape"].to_numpy()[row])


def looped_seconds_per_trial(inputs):
    """The same footprints and receptor tests, one trial at a time."""
    site, generator = simulate_site(inputs), np.random.default_rng(0)
    seconds = trials = 0
    for demand in site.demands:
        for case in (*demand.unmitigated, *demand.mitigated):
            start = time.process_time()
            for _ in range(LOOPED_TRIALS_PER_HOLE):
                weather = site.climate.weather(generator.random((1, DRAWS_PER_TRIAL)))
                found = simulation.footprints(case.source, weather, simulation.Excursions(1))
                any(
                    len(shape.touching(place, weather.towards_east, weather.towards_north))
                    for shapes in found.values()
                    for shape in shapes
                    for place in demand.places
                )
            seconds += (time.process_time() - start) * case.tally.trials / LOOPED_TRIALS_PER_HOLE
        trials += sum(case.tally.trials for case in demand.unmitigated)
    return seconds / trials


def peak_megabytes(trials):
    """The largest process of a whole assessment, with all its libraries."""
    child = psutil.Popen([sys.executable, __file__, str(trials)], stdout=subprocess.DEVNULL)
    peak = 0
    while child.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max([peak, *(process.memory_info().rss for process in (child, *child.children(recursive=True)))])
        time.sleep(0.02)
    return peak / 1e6 if child.returncode == 0 else math.inf


def report(what, figure, target, met):
    print(f"{what}: {figure} (target: {target}) {'met' if met else 'MISSED'}")


def main():
    inputs, usual = hexane_column(MILLION), hexane_column(100_000)
    METHOD.run(usual)  # loads the tables of `chemicals`
    seconds = best_seconds(lambda: run_afresh(inputs))
    variates = best_seconds(lambda: draw_variates(inputs))
    uniforms = best_seconds(lambda: np.random.default_rng(0).random((MILLION, DRAWS_PER_TRIAL)))
    speed_up = looped_seconds_per_trial(usual) * MILLION / seconds
    megabytes = peak_megabytes(10 * MILLION)
    report("A million trials, with every table", f"{seconds:.2f} s", "about 1 s", seconds <= 1)
    report(
        "Against drawing their five variates", f"{seconds / variates:.1f} times", "at most 20", seconds <= 20 * variates
    )
    print(f"Against drawing only the three uniform numbers that we turn into those: {seconds / uniforms:.0f} times")
    report("Against a loop over single trials", f"{speed_up:.0f} times as fast", "at least 100", speed_up >= 100)
    report("Memory at ten million trials", f"{megabytes:.0f} MB", "under 500 MB", megabytes < 500)
    print(f"100,000 trials: {1000 * best_seconds(lambda: run_afresh(usual)):.0f} ms")
    rescoring = best_seconds(lambda: (METHOD.check(usual), METHOD.run_scores(usual)))
    print(f"Checking and scoring again when only weights or barriers change: {1000 * rescoring:.1f} ms")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        METHOD.run(hexane_column(int(sys.argv[1])))
    else:
        main()
