"""A release as the physics reads it: in SI, with no name, place, weight or barrier."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from resiplant.methods.consequences.air import ATMOSPHERE_PA, ZERO_CELSIUS_K
from resiplant.methods.consequences.harm import THERMAL_PROBITS, Probit, toxic_probit
from resiplant.methods.sri.substance import Description, Fuel, Liquid

PROBIT_COLUMNS = ("probit_a", "probit_b", "probit_n")


@dataclass(frozen=True)
class ToxicEndPoint:
    """A concentration, or a share of deaths by a probit. With neither, toxic harm is not counted."""

    label: str
    mole_fraction: float | None = None
    probit: Probit | None = None
    fatality: float = 0.0

    @property
    def is_counted(self) -> bool:
        return self.mole_fraction is not None or self.probit is not None

    @property
    def is_unknown(self) -> bool:
        return self.label == "unknown"


@dataclass(frozen=True)
class Release:
    """Equal releases have equal footprints, so this is a key of the simulation's cache."""

    cas: str | None
    molar_mass_kg_mol: float
    heat_capacity_ratio: float | None
    liquid: Liquid | None
    fuel: Fuel | None

    is_instantaneous: bool
    mass_kg: float
    temperature_k: float
    pressure_pa: float
    pipe_diameter_m: float
    discharge_coefficient: float
    liquid_head_m: float | None
    flow_path_m: float
    feed_kg_s: float
    isolation_time_s: float
    bund_area_m2: float
    pool_depth_m: float

    is_jet_level: bool
    radiated_share: float | None
    explosion_yield: float
    is_ignition_certain: bool
    direct_ignition: float | None
    delayed_ignition: float
    explosion_share: float

    lfl_share: float
    overpressure_limit_pa: float
    heat_flux_limit_w_m2: float | None
    thermal_probit: Probit
    thermal_fatality: float
    toxic: ToxicEndPoint


def toxic_end_point(row: Mapping[str, Any], cas: str | None) -> ToxicEndPoint:
    """The row's limit, else its own probit, else a built-in one."""
    limit_ppm, fatality = row["toxic_limit_ppm"], row["toxic_fatality"]
    if limit_ppm is not None:
        return ToxicEndPoint("none") if math.isinf(limit_ppm) else ToxicEndPoint(f"{limit_ppm:g} ppm", limit_ppm / 1e6)
    if all(row[column] is not None for column in PROBIT_COLUMNS):
        probit: Probit | None = Probit(row["probit_a"], row["probit_b"], row["probit_n"], "mg/m3", time_unit_s=60.0)
        origin = "study's"
    else:
        probit, origin = toxic_probit(cas, row["toxic_probit"]), row["toxic_probit"]
    if probit is None:
        return ToxicEndPoint("unknown")
    return ToxicEndPoint(f"{100 * fatality:g}% deaths by the {origin} probit", probit=probit, fatality=fatality)


def release_of(row: Mapping[str, Any], substance: Description) -> Release:
    """The release of a row in which the checks found no error."""
    flux_kw_m2 = row["heat_flux_limit_kw_m2"]
    return Release(
        cas=substance.cas,
        molar_mass_kg_mol=substance.value("molar_mass_g_mol") / 1000,
        heat_capacity_ratio=substance.value("heat_capacity_ratio", 0.0) or None,
        liquid=substance.liquid() if row["phase"] == "liquid" else None,
        fuel=substance.fuel(),
        is_instantaneous=row["kind"] == "instantaneous",
        mass_kg=row["mass_t"] * 1000,
        temperature_k=row["temperature_c"] + ZERO_CELSIUS_K,
        # Only a continuous release reads these two, and it must have them.
        pressure_pa=(row["pressure_barg"] or 0.0) * 1e5 + ATMOSPHERE_PA,
        pipe_diameter_m=row["pipe_diameter_m"] or 0.0,
        discharge_coefficient=row["discharge_coefficient"],
        liquid_head_m=row["liquid_head_m"],
        flow_path_m=row["flow_path_m"],
        feed_kg_s=row["feed_kg_s"],
        isolation_time_s=row["isolation_time_s"],
        bund_area_m2=row["bund_area_m2"] or math.inf,
        pool_depth_m=row["pool_depth_m"],
        is_jet_level=row["jet_direction"] == "level",
        radiated_share=row["radiated_share"],
        explosion_yield=row["explosion_yield"],
        is_ignition_certain=row["ignition"] == "certain",
        direct_ignition=row["direct_ignition"],
        delayed_ignition=row["delayed_ignition"],
        explosion_share=row["explosion_share"],
        lfl_share=row["lfl_share"],
        overpressure_limit_pa=row["overpressure_limit_kpa"] * 1000,
        heat_flux_limit_w_m2=None if flux_kw_m2 is None else flux_kw_m2 * 1000,
        thermal_probit=THERMAL_PROBITS[row["thermal_probit"]],
        thermal_fatality=row["thermal_fatality"],
        toxic=toxic_end_point(row, substance.cas),
    )
