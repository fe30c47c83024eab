"""Checks across the rows of one plant."""

from collections.abc import Iterator

import pandas as pd

from resiplant.methods.logic.model import check_model
from resiplant.methods.logic.rows import Row, rows_of
from resiplant.methods.record import Finding, Inputs
from resiplant.methods.sri.demands import BARRIER_COLUMNS
from resiplant.methods.sri.release_checks import release_faults
from resiplant.names import did_you_mean

Rows = list[tuple[int, Row]]


def _zero_weights(table: str, rows: Rows, of_what: str) -> Iterator[Finding]:
    if rows and all(row["weight"] == 0 for _, row in rows):
        message = f"The weights of {of_what} are all zero, so none can be picked. Give at least one a weight above 0."
        yield Finding("error", message, table, rows[0][0], "weight")


def _barriers(inputs: Inputs, releases: Rows) -> Iterator[Finding]:
    nodes = {*inputs["events"]["event"].dropna(), *inputs["gates"]["gate"].dropna()}
    for label, row in releases:
        for column in BARRIER_COLUMNS:
            if row[column] and row[column] not in nodes:
                cure = did_you_mean(row[column], nodes) or " Add it to events, or empty this cell."
                yield Finding("error", f"No event or gate is named '{row[column]}'.{cure}", "releases", label, column)
        if row["mitigated_by"] and row["mitigated_share"] is None:
            message = f"Say what share still gets out while '{row['mitigated_by']}' works: 0 for none of it."
            yield Finding("error", message, "releases", label, "mitigated_share")
        elif row["mitigated_share"] is not None and not row["mitigated_by"]:
            message = "This share is not used, as mitigated_by names no barrier. Name one, or empty this cell."
            yield Finding("warning", message, "releases", label, "mitigated_share")
    if any(row[column] for _, row in releases for column in BARRIER_COLUMNS):
        yield from check_model(inputs)


def _holes(holes: Rows, releases: Rows, is_variant: bool) -> Iterator[Finding]:
    kinds = {row["release"]: row["kind"] for _, row in releases if row["release"]}
    for name in dict.fromkeys(row["release"] for _, row in holes if row["release"]):
        own = [(label, row) for label, row in holes if row["release"] == name]
        if name not in kinds:
            # A variant that removes a release still inherits its holes.
            cure = did_you_mean(name, kinds) or " Add it to releases, or remove its holes."
            message = f"No release is named '{name}', so its holes cannot be used.{cure}"
            yield Finding("warning" if is_variant else "error", message, "holes", own[0][0], "release")
        elif kinds[name] == "instantaneous":
            message = f"'{name}' is instantaneous, so its holes are not used. Remove them, or make it continuous."
            yield Finding("warning", message, "holes", own[0][0], "release")
        else:
            yield from _zero_weights("holes", own, f"the holes of '{name}'")


def _weather(rows: Rows) -> Iterator[Finding]:
    if not rows:
        yield Finding("error", "The plant has releases but no weather. Add at least one row to weather.", "weather")
    yield from _zero_weights("weather", rows, "the weather rows")
    for label, row in rows:
        blank = [column for column in ("weibull_shape", "weibull_scale_m_s") if row[column] is None]
        if row["wind_speed_m_s"] is not None and len(blank) < 2:
            message = "The row has both a fixed speed and a Weibull distribution. Keep one of them."
            yield Finding("error", message, "weather", label, "wind_speed_m_s")
        elif row["wind_speed_m_s"] is None and blank and row["weight"] != 0:
            message = "The row has no wind speed. Give wind_speed_m_s, or both weibull_shape and weibull_scale_m_s."
            yield Finding("error", message, "weather", label, blank[0] if len(blank) == 1 else "wind_speed_m_s")


def _receptors(rows: Rows) -> Iterator[Finding]:
    if not rows:
        message = "The plant has releases but no receptor. Add a row to receptors for each place where people are."
        yield Finding("error", message, "receptors")
    elif all(row["people"] == 0 for _, row in rows):
        message = "No receptor has people, so nothing can be an accident and the SRI says nothing of the plant."
        yield Finding("warning", message, "receptors", rows[0][0], "people")


def check(inputs: Inputs) -> list[Finding]:
    """Every problem in a plant's releases, holes, weather and receptors."""
    releases = list(rows_of(inputs["releases"]))
    holes = list(_holes(list(rows_of(inputs["holes"])), releases, pd.notna(inputs.setting("based_on"))))
    if not releases:
        return holes
    return [
        *(
            Finding(severity, message, "releases", label, column)
            for label, row in releases
            for severity, column, message in release_faults(row)
        ),
        *_zero_weights("releases", releases, "the releases"),
        *_barriers(inputs, releases),
        *holes,
        *_weather(list(rows_of(inputs["weather"]))),
        *_receptors(list(rows_of(inputs["receptors"]))),
    ]
