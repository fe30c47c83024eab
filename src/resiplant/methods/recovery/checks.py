"""Checks of the rows of `recovery` against the plant's model."""

from collections.abc import Iterator

from resiplant.methods.logic.checks import check_model, node_names, unknown_node
from resiplant.methods.logic.events import failure_rate_per_h
from resiplant.methods.logic.rows import Row, rows_of
from resiplant.methods.record import Finding, Inputs


def check(inputs: Inputs) -> list[Finding]:
    """Every problem in one plant's model and scenarios."""
    findings, nodes = check_model(inputs), node_names(inputs)
    for label, scenario in rows_of(inputs["recovery"]):
        if scenario["top"] is not None and scenario["top"] not in nodes:
            findings.append(Finding("error", unknown_node(scenario["top"], nodes), "recovery", label, "top"))
        if scenario["criterion"] == "performance" and (scenario["target"] or 0) > 1:
            message = "Performance is a chance, so its target lies from 0 to 1. Write 95% as 0.95."
            findings.append(Finding("error", message, "recovery", label, "target"))
        findings += _adaptation_findings(scenario, label)
    for label, event in rows_of(inputs["events"]):
        if event["disrupted_rate_per_h"] is not None and failure_rate_per_h(event) is None:
            message = f"'{event['event']}' has no failure rate, so it stays constant through a disruption. Give it one."
            findings.append(Finding("warning", message, "events", label, "disrupted_rate_per_h"))
    return findings


def _adaptation_findings(scenario: Row, label: int) -> Iterator[Finding]:
    lasts_h, response_h = scenario["adaptation_h"], scenario["response_time_h"]
    if lasts_h is None and response_h is None:
        message = "No adaptation is assumed. Give `adaptation_h` and `response_time_h`, or set `adaptation_h` to 0."
        yield Finding("warning", message, "recovery", label, "adaptation_h")
    elif lasts_h and response_h == 0:
        message = "A response cannot take no time. Give a time above 0, or set `adaptation_h` to 0 for no adaptation."
        yield Finding("error", message, "recovery", label, "response_time_h")
    elif lasts_h is None:
        message = f"`adaptation_h` is blank, so adaptation is assumed to last the response time of {response_h:g} h."
        yield Finding("warning", message, "recovery", label, "adaptation_h")
    elif lasts_h and response_h is None:
        message = f"`response_time_h` is blank, so it is assumed to equal the {lasts_h:g} h of adaptation."
        yield Finding("warning", message, "recovery", label, "response_time_h")
