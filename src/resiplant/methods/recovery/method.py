"""The recovery method."""

from collections.abc import Iterator
from functools import cache

import pandas as pd

from resiplant.data.tables.recovery import RESULTS
from resiplant.methods.logic.events import failure_rate_per_h, repair_rate_per_h
from resiplant.methods.logic.model import LOGIC_SETTINGS, LOGIC_TABLES, build_model
from resiplant.methods.logic.rows import Row, rows_of
from resiplant.methods.record import Finding, Inputs, Method, Output, Score
from resiplant.methods.recovery.checks import check
from resiplant.methods.recovery.crews import blank_costs, maintenance_rows, shortfall
from resiplant.methods.recovery.curve_rows import curve_rows
from resiplant.methods.recovery.disruption import Disruption


def run(inputs: Inputs) -> Output:
    """Curves, times, costs and the best crew for each of one plant's scenarios."""
    summaries, maintenance, curves, findings, unpriced = [], [], [], [], []
    for label, disruption, events in _disruptions(inputs):
        scenario = disruption.scenario
        if scenario["criterion"] == "resilience" and not disruption.start_performance:
            message = (
                f"'{scenario['top']}' is failed for certain at the start, so it has no resilience. Check its events."
            )
            findings.append(Finding("error", message, "recovery", label, "criterion"))
            continue
        if not events:
            message = (
                f"No event of '{scenario['top']}' has a failure rate, so the disruption changes nothing. Add rates."
            )
            findings.append(Finding("warning", message, "recovery", label, "top"))
        times_h, lowest = disruption.restoration_times_h(), disruption.lowest_point()
        rows = maintenance_rows(scenario, times_h)
        unrepaired = [event["event"] for event in events if not repair_rate_per_h(event)]
        if why_not := shortfall(scenario, rows, disruption.target, unrepaired):
            findings.append(Finding("warning", why_not, "recovery", label))
        if disruption.is_cut_short(lowest):
            message = (
                f"With one team, performance is still falling {disruption.allowed_h:g} h into restoration, so "
                "`lowest_performance` is only its value then. Raise `max_restoration_h` to follow it further."
            )
            findings.append(Finding("warning", message, "recovery", label, "max_restoration_h"))
        if blank := blank_costs(scenario):
            unpriced.append(f"Scenario '{scenario['scenario']}' has no `{'` or `'.join(blank)}`.")
        best = next((row for row in rows if row["optimal"]), {})
        summaries.append(
            {
                "scenario": scenario["scenario"],
                "criterion": scenario["criterion"],
                "start_performance": disruption.start_performance,
                "lowest_performance": disruption.performance(lowest.level),
                "time_of_lowest_h": lowest.time_h,
                "restoration_starts_h": disruption.restoration_starts_h,
                "target": disruption.target,
                "optimal_teams": best.get("teams"),
                "restoration_h": best.get("restoration_h"),
                "total_cost": best.get("total_cost"),
                "shortfall": why_not,
            }
        )
        maintenance += rows
        curves.append(curve_rows(disruption, times_h, lowest.time_h))
    if not curves:
        return Output(findings=findings)
    tables = {
        "recovery": summaries,
        "maintenance": maintenance,
        "recovery_curves": pd.concat(curves, ignore_index=True),
    }
    if unpriced:
        reason = f"{' '.join(unpriced)} The cheapest crew is unknown until both costs are given; 0 is allowed."
        return Output(tables, "partial", reason, findings)
    return Output(tables, findings=findings)


def run_scores(inputs: Inputs) -> Output:
    """Only the lowest performance of each scenario, which needs no search over teams."""
    lowest = [disruption.performance(disruption.lowest_point().level) for _, disruption, _ in _disruptions(inputs)]
    return Output({"recovery": {"lowest_performance": lowest}})


def _disruptions(inputs: Inputs) -> Iterator[tuple[int, Disruption, list[Row]]]:
    """Each scenario's row label, its disruption, and the events of its top that have a failure rate."""
    model = build_model(inputs)
    rated = {row["event"]: row for _, row in rows_of(inputs["events"]) if failure_rate_per_h(row) is not None}
    diagram_of = cache(model.diagram)
    for label, scenario in rows_of(inputs["recovery"]):
        events = [rated[name] for name in model.below(scenario["top"]) if name in rated]
        yield label, Disruption(model, diagram_of(scenario["top"]), events, scenario), events


METHOD = Method(
    name="recovery",
    title="Recovery and repair teams",
    triggers=("recovery",),
    reads=(*LOGIC_TABLES, "recovery"),
    settings=LOGIC_SETTINGS,
    results=RESULTS,
    check=check,
    run=run,
    run_scores=run_scores,
    section="recovery/section.js",
    scores=(Score("lowest_performance", "recovery", "lowest_performance"),),
    libraries=("oxidd",),
    expected_seconds=lambda inputs: len(inputs["recovery"]) * (0.05 + 0.002 * len(inputs["gates"])),
)
