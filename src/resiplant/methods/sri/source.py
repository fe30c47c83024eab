"""What gets out, how fast, and how much of it stays in the air."""

import math
from dataclasses import dataclass

import numpy as np

from resiplant.methods.consequences import discharge, pools
from resiplant.methods.consequences.air import ATMOSPHERE_PA, GRAVITY_M_S2, Real, gas_density_kg_m3
from resiplant.methods.consequences.discharge import LONGEST_RELEASE_S
from resiplant.methods.sri.release import Release
from resiplant.methods.sri.substance import Liquid


@dataclass(frozen=True)
class Source:
    """One hole of one release, mitigated or not."""

    release: Release
    mass_kg: float
    rate_kg_s: float  # infinite for an instantaneous release
    flashed_share: float
    airborne_share: float

    @property
    def spilled_kg(self) -> float:
        return self.mass_kg * (1 - self.airborne_share)

    def pool_area_m2(self, loss_kg_m2_s: Real) -> Real:
        """The pool's area, which stops growing once it loses as much as it is fed."""
        assert self.release.liquid is not None
        volume_m3 = self.spilled_kg / self.release.liquid.density_kg_m3
        spread_m2 = pools.pool_area_m2(volume_m3, self.release.pool_depth_m, self.release.bund_area_m2)
        if self.release.is_instantaneous:
            return spread_m2
        return np.minimum(spread_m2, self.rate_kg_s * (1 - self.airborne_share) / loss_kg_m2_s)

    def vapour_k(self, air_k: Real) -> Real:
        """The temperature of the cloud at its source, and of a pool, which is taken not to cool."""
        if self.release.liquid is None:
            return self.release.temperature_k
        return np.minimum(np.maximum(self.release.temperature_k, air_k), self.release.liquid.boiling_k)

    def pool_vapour_pressure_pa(self, air_k: Real) -> Real:
        assert self.release.liquid is not None
        pool_k = self.vapour_k(air_k)
        below_boiling_pa = np.minimum(self.release.liquid.vapour_curve.pressure_pa(pool_k), ATMOSPHERE_PA)
        return np.where(pool_k < self.release.liquid.boiling_k, below_boiling_pa, ATMOSPHERE_PA)

    def evaporation_kg_m2_s(self, wind_m_s: Real, air_k: Real) -> Real:
        """By wind or by boiling, whichever is faster. Boiling is averaged over the pool's life."""
        liquid = self.release.liquid
        assert liquid is not None
        by_wind = pools.evaporation_flux_kg_m2_s(
            wind_m_s, self.release.molar_mass_kg_mol, self.pool_vapour_pressure_pa(air_k), self.vapour_k(air_k)
        )
        first_second = 2 * pools.boiling_flux_kg_m2_s(air_k, liquid.boiling_k, liquid.latent_heat_j_kg, 1.0)
        if not np.any(first_second):
            return by_wind
        load_kg_m2 = self.spilled_kg / self.pool_area_m2(1e-30)
        dry_s = (load_kg_m2 / np.maximum(first_second, 1e-30)) ** 2
        life_s = np.clip(dry_s, max(self.mass_kg / self.rate_kg_s, 1.0), LONGEST_RELEASE_S)
        return np.maximum(by_wind, first_second / np.sqrt(life_s))


def assumed_head_m(release: Release) -> float:
    """Where no head is given: that which brings the driving pressure up to a full tank's, as tall as it is wide."""
    liquid = release.liquid
    if liquid is None or release.is_instantaneous or release.liquid_head_m is not None:
        return 0.0
    tank_m = (4 / math.pi * release.mass_kg / liquid.density_kg_m3) ** (1 / 3)
    gauge_pa = max(release.pressure_pa, liquid.vapour_pressure_pa) - ATMOSPHERE_PA
    return max(tank_m - gauge_pa / (liquid.density_kg_m3 * GRAVITY_M_S2), 0.0)


def _liquid_rate_kg_s(release: Release, liquid: Liquid, area_m2: float) -> Real:
    head_pa = liquid.density_kg_m3 * GRAVITY_M_S2 * (release.liquid_head_m or assumed_head_m(release))
    pressure_pa = max(release.pressure_pa, liquid.vapour_pressure_pa) + head_pa
    hole = (area_m2, release.discharge_coefficient, liquid.density_kg_m3, pressure_pa)
    vapour_kg_m3 = gas_density_kg_m3(release.molar_mass_kg_mol, release.temperature_k, liquid.vapour_pressure_pa)
    can_flash = liquid.vapour_pressure_pa > ATMOSPHERE_PA and liquid.boiling_k < release.temperature_k
    if not (release.flow_path_m and can_flash and vapour_kg_m3 < liquid.density_kg_m3):
        return discharge.liquid_rate_kg_s(*hole)
    # Watson's rule takes the latent heat from the boiling point to the temperature in storage.
    reduced = (1 - release.temperature_k / liquid.critical_k) / (1 - liquid.boiling_k / liquid.critical_k)
    return discharge.flashing_rate_kg_s(
        *hole,
        vapour_pressure_pa=liquid.vapour_pressure_pa,
        latent_heat_j_kg=liquid.latent_heat_j_kg * reduced**0.38,
        volume_gain_m3_kg=1 / vapour_kg_m3 - 1 / liquid.density_kg_m3,
        heat_capacity_j_kg_k=liquid.heat_capacity_j_kg_k,
        temperature_k=release.temperature_k,
        path_m=release.flow_path_m,
    )


def leak_rate_kg_s(release: Release, bore_share: float) -> float:
    """The first rate through a hole, which is held until the inventory is gone."""
    area_m2 = math.pi / 4 * (bore_share * release.pipe_diameter_m) ** 2
    if release.liquid:
        return float(_liquid_rate_kg_s(release, release.liquid, area_m2))
    state = (release.pressure_pa, release.temperature_k, release.molar_mass_kg_mol, release.heat_capacity_ratio)
    return float(discharge.gas_rate_kg_s(area_m2, release.discharge_coefficient, *state))


def source_of(release: Release, bore_share: float = 1.0, escaping_share: float = 1.0) -> Source:
    """The source term. Mitigation scales rate and mass alike."""
    mass_kg, rate_kg_s = release.mass_kg, math.inf
    if not release.is_instantaneous:
        rate_kg_s = leak_rate_kg_s(release, bore_share)
        mass_kg = float(discharge.released_mass_kg(rate_kg_s, mass_kg, release.feed_kg_s, release.isolation_time_s))
    flashed = 1.0
    if liquid := release.liquid:
        flashed = pools.flash_fraction(
            liquid.heat_capacity_j_kg_k, release.temperature_k, liquid.boiling_k, liquid.latent_heat_j_kg
        )
    airborne = float(pools.airborne_fraction(flashed))
    return Source(release, mass_kg * escaping_share, rate_kg_s * escaping_share, float(flashed), airborne)
