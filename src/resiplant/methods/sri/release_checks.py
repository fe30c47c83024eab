"""Checks of one row of `releases`: its substance, its state and its end points."""

import math
from collections.abc import Iterator

from resiplant.data.tables.sri import RELEASES
from resiplant.methods.consequences.air import ATMOSPHERE_PA
from resiplant.methods.consequences.harm import toxic_probit
from resiplant.methods.logic.rows import Row
from resiplant.methods.sri.poisons import poisons
from resiplant.methods.sri.release import PROBIT_COLUMNS, release_of, toxic_end_point
from resiplant.methods.sri.source import assumed_head_m, leak_rate_kg_s
from resiplant.methods.sri.substance import Description, describe
from resiplant.problems import Severity

Fault = tuple[Severity, str, str]  # with the column and the message

_ALWAYS_FILLED = [column.name for column in RELEASES.columns if column.required or column.default is not None]
_FROZEN_MARGIN_K = 10  # tabulated melting points are rough


def _substance_faults(row: Row, substance: Description) -> Iterator[Fault]:
    match, missing = substance.match, ", ".join(substance.missing)
    if match.contradiction:
        yield "error", "cas", match.contradiction
    elif missing and match.chemical:
        yield "error", substance.missing[0], f"Too little is known of {match.chemical}. Fill in {missing}."
    elif missing and not (row["cas"] or row["substance"]):
        yield "error", "substance", "The release has no substance. Fill in substance and cas."
    elif missing:
        column, subject = ("cas", f"CAS {row['cas']}") if row["cas"] else ("substance", f"'{row['substance']}'")
        cure = f"Give the CAS number of a known substance, or describe this one in {missing}."
        yield (
            "error",
            column,
            f"{subject} is an unknown substance: the chemicals database lacks it. {cure}{match.advice}",
        )
    elif match.doubt:
        yield "warning", "substance", match.doubt


def _liquid_faults(row: Row, substance: Description, name: str) -> Iterator[Fault]:
    temperature_c, critical_c = row["temperature_c"], substance.value("critical_temperature_c")
    if temperature_c >= critical_c:
        cause = (
            f"{name} cannot be a liquid at {temperature_c:g} °C, above its critical temperature of {critical_c:.1f} °C."
        )
        yield "error", "temperature_c", f"{cause} Correct the temperature, or set phase to gas."
        return
    melting_c = substance.value("melting_point_c")
    if (
        temperature_c + _FROZEN_MARGIN_K < melting_c
        and temperature_c < substance.value("boiling_point_c") - _FROZEN_MARGIN_K
    ):
        cause = f"{name} cannot be a liquid at {temperature_c:g} °C, below its melting point of {melting_c:.0f} °C."
        yield "error", "temperature_c", f"{cause} Correct the temperature, or fill in melting_point_c."
    vapour_pa = substance.value("vapour_pressure_kpa") * 1000
    if row["pressure_barg"] is not None and vapour_pa > 1.1 * (row["pressure_barg"] * 1e5 + ATMOSPHERE_PA):
        cause = (
            f"At {temperature_c:g} °C the vapour pressure of {name} is {(vapour_pa - ATMOSPHERE_PA) / 1e5:.2f} barg."
        )
        yield "warning", "pressure_barg", f"{cause} A liquid cannot be held below that, so it is used instead."


def _gas_faults(row: Row, substance: Description, name: str) -> Iterator[Fault]:
    if (
        row["temperature_c"] >= substance.value("critical_temperature_c")
        or "boiling_point_c" not in substance.properties
    ):
        return
    vapour_pa = substance.value("vapour_pressure_kpa") * 1000
    excess = ((row["pressure_barg"] or 0.0) * 1e5 + ATMOSPHERE_PA) / vapour_pa
    cause = f"At {row['temperature_c']:g} °C, {name} condenses above {(vapour_pa - ATMOSPHERE_PA) / 1e5:.2f} barg."
    if excess > 2 and substance.properties["vapour_pressure_kpa"].source != "estimated":
        yield "error", "phase", f"{cause} It cannot be a gas here: set phase to liquid, or correct the state."
    elif excess > 1.1:
        yield "warning", "phase", f"{cause} It was assessed as a gas all the same, though a liquid leaks faster."


def _end_point_faults(row: Row, substance: Description, name: str) -> Iterator[Fault]:
    blank = [column for column in PROBIT_COLUMNS if row[column] is None]
    if 0 < len(blank) < len(PROBIT_COLUMNS):
        yield "error", blank[0], "A probit needs all of probit_a, probit_b and probit_n. Fill in the rest."
    if row["ufl"] is not None and row["ufl"] <= substance.value("lfl") < math.inf:
        yield "error", "ufl", f"The upper flammability limit must be above the lower, {substance.value('lfl'):g}."
    toxic = toxic_end_point(row, substance.cas)
    if toxic.is_unknown:
        cause = f"No toxic probit is built in for {name}, so its toxic harm is not counted and the SRI is only bounded."
        yield "warning", "toxic_limit_ppm", f"{cause} Give a limit in ppm, or none if it is not acutely toxic."
    elif not toxic.is_counted and substance.cas in poisons().values():
        cause = f"{name} is toxic, but none leaves its toxic cloud out: only fire and blast are counted."
        cure = "Empty the cell to use the built-in probit." if toxic_probit(substance.cas) else "Give a limit in ppm."
        yield "warning", "toxic_limit_ppm", f"{cause} {cure}"
    elif not toxic.is_counted and math.isinf(substance.value("lfl")):
        cause = f"{name} does not burn and has no toxic limit, so this release can never be an accident."
        yield "warning", "toxic_limit_ppm", f"{cause} That raises the SRI: give a limit, or remove the release."


def _flow_faults(row: Row, substance: Description) -> Iterator[Fault]:
    release = release_of(row, substance)
    if not leak_rate_kg_s(release, 1.0) > 0:
        cure = "Give a pressure above 0 barg" + (", or a liquid_head_m." if release.liquid else ".")
        yield "error", "pressure_barg", f"Nothing would flow out at this pressure. {cure}"
    elif head_m := assumed_head_m(release):
        cause = (
            f"The pressure is so low that the liquid's own weight drives the leak. A head of {head_m:.1f} m is assumed."
        )
        yield "warning", "liquid_head_m", f"{cause} Give the height of liquid above the hole."


def release_faults(row: Row) -> list[Fault]:
    """What is wrong or doubtful in the row alone."""
    faults: list[Fault] = [
        ("error", column, f"A continuous release needs {column}. Fill it in.")
        for column in ("pressure_barg", "pipe_diameter_m")
        if row["kind"] == "continuous" and row[column] is None
    ]
    impossible: list[Fault] = [
        ("error", column, f"This is more than the pure substance. {cure}")
        for column, pure, cure in (
            ("lfl", 1, "Write 2.1% or 0.021."),
            ("toxic_limit_ppm", 1e6, "For no limit, write none."),
        )
        if row[column] is not None and pure <= row[column] < math.inf
    ]
    # A blank that must be filled is reported already.
    if impossible or any(row[column] is None for column in _ALWAYS_FILLED):
        return faults + impossible
    substance = describe(row)
    faults += _substance_faults(row, substance)
    if substance.match.contradiction or substance.missing:
        return faults
    name = row["substance"] or (substance.match.chemical.name if substance.match.chemical else "this substance")
    faults += (_liquid_faults if row["phase"] == "liquid" else _gas_faults)(row, substance, name)
    faults += _end_point_faults(row, substance, name)
    if any(severity == "error" for severity, _, _ in faults):
        return faults
    if row["kind"] == "continuous":
        faults += _flow_faults(row, substance)
    estimated = [
        column
        for column in substance.needed
        if substance.properties[column].source == "estimated" and math.isfinite(substance.value(column))
    ]
    if math.isinf(substance.value("lfl")) and row["lfl"] is None and substance.value("heat_of_combustion_mj_kg") > 2:
        cause = f"{name} has no listed flammability limit and gives little heat, so it is taken not to burn."
        faults.append(("warning", "lfl", f"{cause} Give its limit, or none to confirm that."))
    if estimated:
        cause = f"These properties of {name} are estimated, not measured: {', '.join(estimated)}."
        faults.append(("warning", estimated[0], f"{cause} See sri_properties, and fill in any that you know."))
    return faults
