"""The safety resilience index: the share of demands in which no populated place reaches an end point."""

from collections.abc import Sequence
from typing import Any

from resiplant.data.tables.sri import INPUTS, PLANT_COLUMNS, RESULTS
from resiplant.methods.logic.model import LOGIC_SETTINGS, LOGIC_TABLES
from resiplant.methods.record import Finding, Inputs, Method, Output, Score
from resiplant.methods.sri import ranges
from resiplant.methods.sri.checks import check
from resiplant.methods.sri.demands import Site, simulate_site
from resiplant.methods.sri.results import index_row, result_tables

_OWN_TABLES = tuple(table.name for table in INPUTS)
_WARNING_SHARE = 0.05  # nearly every wind rose has a few trials out of range
_NO_RELEASES = Output(state="not_applicable", reason="The plant has no releases.")


def _range_findings(site: Site, notes: list[dict[str, Any]]) -> list[Finding]:
    """One warning for the plant, and one for each release whose harm the models are known to understate."""
    labels = {demand.name: demand.label for demand in site.demands}
    findings = [
        Finding("warning", ranges.LIGHT_SPRAY, "releases", labels[row["release"]], "substance")
        for row in notes
        if row["note"] == ranges.LIGHT_SPRAY
    ]
    if names := list(dict.fromkeys(row["release"] for row in notes if row["share"] > _WARNING_SHARE)):
        listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
        cause = (
            f"A consequence model was used outside its range in over {_WARNING_SHARE:.0%} of the trials of {listed}."
        )
        findings.append(Finding("warning", f"{cause} The report and the table sri_notes list them.", "releases"))
    return findings


def _output(site: Site, tables: dict[str, Any], findings: Sequence[Finding] = ()) -> Output:
    if unknown := [demand.name for demand in site.demands if demand.release.toxic.is_unknown]:
        reason = (
            f"Toxic harm is unknown for {', '.join(unknown)}, where only fire and blast are counted. "
            "Give toxic_limit_ppm, as a number or none."
        )
        return Output(tables, "partial", reason, findings)
    return Output(tables, findings=findings)


def run(inputs: Inputs) -> Output:
    """Assess one plant."""
    if not len(inputs["releases"]):
        return _NO_RELEASES
    site = simulate_site(inputs)
    tables = result_tables(site)
    return _output(site, tables, _range_findings(site, tables["sri_notes"]))


def run_scores(inputs: Inputs) -> Output:
    """The index alone, as `run` gives it."""
    if not len(inputs["releases"]):
        return _NO_RELEASES
    site = simulate_site(inputs)
    return _output(site, {"sri": {column: [value] for column, value in index_row(site).items()}})


METHOD = Method(
    name="sri",
    title="Safety resilience index",
    triggers=_OWN_TABLES,
    reads=(*_OWN_TABLES, *LOGIC_TABLES),
    settings=("based_on", "seed", *(column.name for column in PLANT_COLUMNS), *LOGIC_SETTINGS),
    results=RESULTS,
    check=check,
    run=run,
    run_scores=run_scores,
    section="sri/section.js",
    scores=(Score("sri", "sri", "sri"),),
    libraries=("chemicals", "scipy"),
    expected_seconds=lambda inputs: 0.05 + 4e-7 * float(inputs.setting("sri_trials")),
)
