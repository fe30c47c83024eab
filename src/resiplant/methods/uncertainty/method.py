"""The record of uncertainty."""

from resiplant.data.tables.what_if import DRIVERS, UNCERTAINTY
from resiplant.methods.record import Finding, Inputs, Method, Output
from resiplant.methods.uncertainty.ranges import check_ends, doubts, read_ranges
from resiplant.methods.uncertainty.sampling import spread_of
from resiplant.methods.what_if.plant import NO_SCORE, Plant
from resiplant.methods.what_if.scope import LIBRARIES, SETTINGS, TABLES


def check(inputs: Inputs) -> list[Finding]:
    """What is wrong with each range alone, and the plant's own errors."""
    plant = Plant(inputs)
    ranges, findings = read_ranges(plant.cells)
    return [*plant.own_errors(), *findings, *check_ends(plant, ranges), *doubts(plant, ranges)]


def run(inputs: Inputs) -> Output:
    """Each metric's percentiles, and each range's share of its variance."""
    plant = Plant(inputs)
    ranges, _ = read_ranges(plant.cells)
    metrics = plant.metrics()
    if errors := plant.run_errors():
        return Output(findings=errors)
    if not metrics:
        return Output(state="not_applicable", reason=NO_SCORE)
    asked, seed = inputs.setting("uncertainty_samples"), int(inputs.setting("seed"))
    spreads = [spread_of(plant, metric, ranges, asked, seed) for metric in metrics]
    drivers = [
        {
            "metric": spread.row["metric"],
            "table": each.cell.table,
            "row": each.row,
            "column": each.header.text,
            **dict(zip(("share", "share_error"), spread.shares.get(each.label, ()), strict=False)),
        }
        for spread in spreads
        for each in sorted(ranges, key=lambda each: -spread.shares.get(each.label, (0,))[0])
    ]
    reason = " ".join(spread.shortfall for spread in spreads if spread.shortfall) or None
    tables = {"uncertainty": [spread.row for spread in spreads], "drivers": drivers}
    findings = [finding for spread in spreads for finding in spread.findings]
    return Output(tables, "partial" if reason else "done", reason, findings)


METHOD = Method(
    name="uncertainty",
    title="Uncertainty",
    triggers=("ranges",),
    reads=("ranges", *TABLES),
    settings=("based_on", "seed", "uncertainty_samples", *SETTINGS),
    results=(UNCERTAINTY, DRIVERS),
    check=check,
    run=run,
    section="what_if/uncertainty.js",
    libraries=LIBRARIES,
    expected_seconds=lambda inputs: 0.5 * len(inputs["ranges"]),
)
