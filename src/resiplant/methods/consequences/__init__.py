"""Screening models of discharge, dispersion, fire, blast and harm: pure functions of numbers or arrays, in SI."""

from resiplant.methods.consequences.britter_mcquaid import DensePlume, DensePuff
from resiplant.methods.consequences.discharge import (
    drain_time_s,
    flashing_rate_kg_s,
    gas_rate_kg_s,
    liquid_rate_kg_s,
    released_mass_kg,
)
from resiplant.methods.consequences.explosion import overpressure_pa, tnt_mass_kg
from resiplant.methods.consequences.fires import (
    burning_flux_kg_m2_s,
    fireball_emissive_power_w_m2,
    fireball_flux_w_m2,
    jet_flame_length_m,
    point_source_flux_w_m2,
    pool_flame_length_m,
)
from resiplant.methods.consequences.gaussian import (
    plume_concentration_kg_m3,
    plume_distance_m,
    puff_concentration_kg_m3,
    puff_distance_m,
)
from resiplant.methods.consequences.harm import BLAST_PROBITS, THERMAL_PROBITS, Probit, toxic_probit
from resiplant.methods.consequences.pools import (
    airborne_fraction,
    boiling_flux_kg_m2_s,
    evaporation_flux_kg_m2_s,
    flash_fraction,
    pool_area_m2,
)

__all__ = [
    "BLAST_PROBITS",
    "THERMAL_PROBITS",
    "DensePlume",
    "DensePuff",
    "Probit",
    "airborne_fraction",
    "boiling_flux_kg_m2_s",
    "burning_flux_kg_m2_s",
    "drain_time_s",
    "evaporation_flux_kg_m2_s",
    "fireball_emissive_power_w_m2",
    "fireball_flux_w_m2",
    "flash_fraction",
    "flashing_rate_kg_s",
    "gas_rate_kg_s",
    "jet_flame_length_m",
    "liquid_rate_kg_s",
    "overpressure_pa",
    "plume_concentration_kg_m3",
    "plume_distance_m",
    "point_source_flux_w_m2",
    "pool_area_m2",
    "pool_flame_length_m",
    "puff_concentration_kg_m3",
    "puff_distance_m",
    "released_mass_kg",
    "tnt_mass_kg",
    "toxic_probit",
]
