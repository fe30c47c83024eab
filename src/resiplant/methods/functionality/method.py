"""The record of the functionality method."""

from resiplant.data.tables.functionality import CURVES, FIGURES, SENSITIVITY
from resiplant.methods.functionality.curves import curve_tables, stacked
from resiplant.methods.functionality.scenarios import check, read_scenarios
from resiplant.methods.functionality.solving import impossible_evidence, scenario_states, sensitivity
from resiplant.methods.logic.model import LOGIC_SETTINGS, LOGIC_TABLES, build_model
from resiplant.methods.record import Inputs, Method, Output, Score


def run(inputs: Inputs, only_figures: bool = False) -> Output:
    """Each scenario's curve, its figures, and its sensitivity to every node."""
    scenarios = read_scenarios(inputs)
    if not scenarios:
        return Output(state="not_applicable", reason="The plant has no scenario: its evidence is for its networks.")
    model = build_model(inputs)
    if findings := [finding for scenario in scenarios for finding in impossible_evidence(model, scenario)]:
        return Output(findings=findings)
    curves = []
    for scenario in scenarios:
        states = scenario_states(model, scenario)
        curves.append(curve_tables(scenario.name, scenario.step_h, states[:, 0] + states[:, 3], states))
    tables = {"functionality": stacked(figures for figures, _ in curves)}
    if not only_figures:
        tables["functionality_curves"] = stacked(points for _, points in curves)
        tables["sensitivity"] = stacked(batch for scenario in scenarios for batch in sensitivity(model, scenario))
    return Output(tables)


METHOD = Method(
    name="functionality",
    title="Dynamic resilience",
    triggers=("functionality", "transitions", "evidence"),
    reads=("functionality", "transitions", "evidence", "networks", *LOGIC_TABLES),
    names_only=("networks",),
    settings=LOGIC_SETTINGS,
    results=(FIGURES, CURVES, SENSITIVITY),
    check=check,
    run=run,
    run_scores=lambda inputs: run(inputs, only_figures=True),
    section="functionality/section.js",
    scores=(Score("lowest_functionality", "functionality", "minimum"),),
    libraries=("oxidd",),
    expected_seconds=lambda inputs: 0.01 + 1e-3 * len(inputs["functionality"]) * (10 + len(inputs["gates"])),
)
