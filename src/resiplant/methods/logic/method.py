"""The logic method: fault trees and bow-ties."""

from resiplant.data.tables.logic import RESULTS
from resiplant.methods.logic.analysis import analyse_top, inner_probabilities, outcome_probability
from resiplant.methods.logic.checks import check_model, check_outcomes
from resiplant.methods.logic.events import has_wear, source_of
from resiplant.methods.logic.model import LOGIC_SETTINGS, LOGIC_TABLES, build_model
from resiplant.methods.logic.rows import Row, rows_of
from resiplant.methods.record import Finding, Inputs, Method, Output


def check(inputs: Inputs) -> list[Finding]:
    """Every problem in one plant's model and outcomes."""
    return [*check_model(inputs), *check_outcomes(inputs)]


def run(inputs: Inputs) -> Output:
    """Probabilities, importances, cut sets and outcomes for one plant."""
    model = build_model(inputs)
    tops = {top: analyse_top(model, top) for top in model.tops}
    bow_tie = [
        {
            "outcome": row["outcome"],
            "functionality": row["functionality"],
            "probability": outcome_probability(model, row),
        }
        for _, row in rows_of(inputs["outcomes"])
    ]
    probabilities = inner_probabilities(model, int(inputs.setting("inner_gate_nodes")))
    probabilities |= {top: results.probability for top, results in tops.items()}
    tables = {
        "event_probabilities": [
            {"event": row["event"], "probability": model.events[row["event"]], "source": _source(row)}
            for _, row in rows_of(inputs["events"])
        ],
        "fault_trees": [
            {"gate": gate, "is_top": gate in tops, "probability": probabilities[gate]}
            for gate in model.gates
            if gate in probabilities
        ],
        "importance": [row for results in tops.values() for row in results.importance],
        "cut_sets": [row for results in tops.values() for row in results.cut_sets],
        "bow_tie": bow_tie,
    }
    findings = []
    if (left_out := len(model.gates) - len(probabilities)) and inputs.setting("inner_gate_nodes"):
        message = (
            f"`fault_trees` leaves out {left_out} of the gates below the tops, as their diagrams did not fit. "
            "The tops are exact all the same. To list more, raise `inner_gate_nodes` and `logic_memory_mb` in `plants`."
        )
        findings.append(Finding("warning", message, "gates"))
    return Output({name: rows for name, rows in tables.items() if rows}, findings=findings)


def _source(event: Row) -> str | None:
    source = source_of(event)
    return f"{source} and wear" if has_wear(event) and source != "wear" else source


METHOD = Method(
    name="logic",
    title="Fault trees and bow-ties",
    triggers=("events", "gates", "outcomes"),
    reads=(*LOGIC_TABLES, "outcomes"),
    settings=(*LOGIC_SETTINGS, "inner_gate_nodes"),
    results=RESULTS,
    check=check,
    run=run,
    section="logic/section.js",
    libraries=("oxidd",),
    expected_seconds=lambda inputs: 0.01 + 0.002 * len(inputs["gates"]),
)
