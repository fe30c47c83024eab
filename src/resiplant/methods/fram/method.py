"""The record of the fram method."""

from dataclasses import fields
from functools import lru_cache

import pandas as pd

from resiplant.data.declaration import LIST_SEPARATOR
from resiplant.data.tables.fram import PATHS, VARIABILITY
from resiplant.methods.fram.paths import MAX_PATHS, Link, resonance_paths, weakest
from resiplant.methods.fram.variability import Variability
from resiplant.methods.record import Finding, Inputs, Method, Output

_STATEMENTS = [field.name for field in fields(Variability)]


def check(inputs: Inputs) -> list[Finding]:
    """Names that would break a path, and a percentile typed as a fraction."""
    findings = []
    spelled: dict[str, str] = {}
    for row in inputs["couplings"][["coupling", "upstream", "downstream"]].dropna().itertuples():
        if LIST_SEPARATOR in row.coupling:
            message = f"Coupling '{row.coupling}' has a ';' in its id, so a path could not list it. Rename it."
            findings.append(Finding("error", message, "couplings", row.Index, "coupling"))
        for column, function in (("upstream", row.upstream), ("downstream", row.downstream)):
            first = spelled.setdefault("".join(function.casefold().split()), function)
            if first != function:
                message = f"'{function}' and '{first}' count as two functions. If they are one, spell them alike."
                findings.append(Finding("warning", message, "couplings", row.Index, column))
    percent = inputs.setting("fram_percentile")
    if percent < 1:
        message = f"This is read as {percent:g} in 100. For {percent * 100:g} in 100, write {percent * 100:g}."
        findings.append(Finding("warning", message, "plants", inputs["plants"].index[0], "fram_percentile"))
    return findings


@lru_cache(maxsize=4096)
def _figures(stated: tuple[tuple[str, object], ...], percent: float, threshold: float) -> dict[str, float]:
    spread = Variability(**dict(stated))  # type: ignore[arg-type]
    percentiles = {level: spread.percentile(level) for level in {percent, 5, 50, 95}}
    return {
        "variability": percentiles[percent],
        "share_above": spread.share_above(threshold),
        **{f"p{level:02}": percentiles[level] for level in (5, 50, 95)},
    }


def run(inputs: Inputs) -> Output:
    """Each coupling's variability, and the paths along the critical ones."""
    percent, threshold = float(inputs.setting("fram_percentile")), float(inputs.setting("fram_threshold"))
    rows = []
    for row in inputs["couplings"].to_dict("records"):
        stated = tuple((column, row[column]) for column in _STATEMENTS if pd.notna(row[column]))
        figures = _figures(stated, percent, threshold)
        names = {column: row[column] for column in ("coupling", "upstream", "downstream")}
        rows.append({**names, **figures, "critical": figures["variability"] > threshold, "assumed": not stated})
    if all(row["assumed"] for row in rows):
        reason = "No coupling states its timing, precision or gains, so none can be judged. Fill them in `couplings`."
        return Output({"couplings": [{**row, "critical": None} for row in rows]}, "partial", reason)

    resonance = resonance_paths(
        Link(row["coupling"], row["upstream"], row["downstream"], row["variability"]) for row in rows if row["critical"]
    )
    paths = [
        {"rank": rank, "couplings": LIST_SEPARATOR.join(link.name for link in path), "variability": weakest(path)}
        for rank, path in enumerate(resonance.paths, 1)
    ]
    tables = {"couplings": rows, "resonance_paths": paths}
    cure = "Raise `fram_threshold` to single out fewer couplings."
    if not resonance.searched_all:
        reason = f"The critical couplings form too many paths to search: those listed are the strongest found. {cure}"
        return Output(tables, "partial", reason)
    if resonance.more_exist:
        message = f"Only the {MAX_PATHS:,} strongest resonance paths are listed. {cure}"
        return Output(tables, findings=[Finding("warning", message, "couplings")])
    return Output(tables)


METHOD = Method(
    name="fram",
    title="Critical couplings (FRAM)",
    triggers=("couplings",),
    reads=("couplings",),
    settings=("fram_threshold", "fram_percentile"),
    results=(VARIABILITY, PATHS),
    check=check,
    run=run,
    section="fram/section.js",
    libraries=("scipy",),
    expected_seconds=lambda inputs: 0.005 * (1 + len(inputs["couplings"])),
)
