"""The record of improvement plans."""

import math
from collections.abc import Iterator, Sequence

from resiplant.data.tables.what_if import MEASURE_EFFECTS, PLANS
from resiplant.methods.logic.rows import Row
from resiplant.methods.plans.measures import Measure, at_own_rows, each_alone, exclusions, names_in, read_measures
from resiplant.methods.plans.planning import Planning, before_and_after
from resiplant.methods.record import Finding, Inputs, Method, Output
from resiplant.methods.what_if.plant import NO_SCORE, Plant
from resiplant.methods.what_if.scope import LIBRARIES, SETTINGS, TABLES
from resiplant.study.batch import quoted


def check(inputs: Inputs) -> list[Finding]:
    """What is wrong with each measure alone, and the plant's own errors."""
    plant = Plant(inputs)
    measures, findings = read_measures(plant.cells)
    findings += at_own_rows(plant, measures, plant.check(each_alone(measures)))
    return [*plant.own_errors(), *findings, *_doubts(plant, measures)]


def _doubts(plant: Plant, measures: Sequence[Measure]) -> Iterator[Finding]:
    for measure in measures:
        if measure.cost is None:
            message = f"{quoted(measure.name)} has no cost, so no plan takes it. Give one; 0 if it is free."
            yield measure.finding(message, "cost")
        if not plant.has_score_from(measure.cells):
            yield measure.finding(f"No score of this plant reads what {quoted(measure.name)} changes.", "table")


def run(inputs: Inputs) -> Output:
    """Each measure's effect on each metric, and the best sets."""
    plant = Plant(inputs)
    measures, _ = read_measures(plant.cells)
    metrics = plant.metrics()
    if errors := plant.run_errors():
        return Output(findings=errors)
    if not metrics:
        return Output(state="not_applicable", reason=NO_SCORE)
    effects, errors = _effects(plant, measures, metrics)
    if errors:
        return Output(findings=errors)

    objective = inputs.setting("objective")
    if objective not in metrics:
        cure = f"There is no plan, as this plant has no `{objective}`. Set `objective` to {' or '.join(metrics)}."
        warning = Finding("warning", cure, "plants", int(inputs["plants"].index[0]), "objective")
        return Output({"measure_effects": effects}, "partial", cure, [warning])
    planning = Planning(plant, measures, objective, inputs.setting("budget"))
    plans = planning.rows()
    reason = _shortfall(plant, measures, objective, plans)
    tables = {"measure_effects": effects, "plans": plans}
    return Output(tables, "partial" if reason else "done", reason, planning.warnings())


def _effects(plant: Plant, measures: Sequence[Measure], metrics: Sequence[str]) -> tuple[list[Row], list[Finding]]:
    """The `measure_effects` table, and the errors that only running a method shows."""
    alone = {metric: plant.scores(metric, each_alone(measures), check=False) for metric in metrics}
    errors = [error for each in alone.values() for error in at_own_rows(plant, measures, each.findings)]
    rows = [
        {
            "measure": measure.name,
            "cost": math.nan if measure.cost is None else float(measure.cost),
            "metric": metric,
            "excludes": names_in(excluded, measures) or None,
            **before_and_after(plant.standing(metric), scores.estimates[number]),
        }
        for number, (measure, excluded) in enumerate(zip(measures, exclusions(measures), strict=True))
        for metric, scores in alone.items()
    ]
    return rows, errors


def _shortfall(plant: Plant, measures: Sequence[Measure], objective: str, plans: list[Row]) -> str | None:
    if not plans:
        return f"There is no plan, as `{objective}` has no value. {plant.why_unknown(objective)}"
    if math.isnan(plans[0]["before"]):
        return f"`{objective}` has no value as the plant stands, so the plan's gain is unknown."
    if uncosted := [quoted(measure.name) for measure in measures if measure.cost is None]:
        more = f" and {len(uncosted) - 1} more" if uncosted[1:] else ""
        return f"Plans leave out what has no cost: {uncosted[0]}{more}."
    return None


METHOD = Method(
    name="plans",
    title="Improvement plan",
    triggers=("measures",),
    reads=("measures", *TABLES),
    settings=("based_on", "budget", "objective", *SETTINGS),
    results=(MEASURE_EFFECTS, PLANS),
    check=check,
    run=run,
    section="what_if/plans.js",
    libraries=LIBRARIES,
    expected_seconds=lambda inputs: (
        0.2 + (inputs.setting("objective") != "psi") * 0.005 * 2 ** min(len(inputs["measures"]), 12)
    ),
)
