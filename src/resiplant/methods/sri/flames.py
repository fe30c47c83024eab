"""How far from the release each fire reaches its end point."""

import math
from functools import lru_cache

import numpy as np

from resiplant.methods.consequences import fires
from resiplant.methods.consequences.air import AIR_MOLAR_MASS_KG_MOL, Real, gas_density_kg_m3, water_pressure_pa
from resiplant.methods.consequences.harm import FIRE_EXPOSURE_S
from resiplant.methods.consequences.pools import pool_diameter_m
from resiplant.methods.sri.release import Release
from resiplant.methods.sri.source import Source
from resiplant.methods.sri.substance import Fuel
from resiplant.methods.sri.weather import Weather

_CLEAN_JET_CAS = ("74-82-8", "1333-74-0")  # methane and hydrogen radiate less


def _limit_w_m2(release: Release, exposure_s: Real = FIRE_EXPOSURE_S) -> Real:
    return release.heat_flux_limit_w_m2 or release.thermal_probit.level(release.thermal_fatality, exposure_s)


def _flame_range_m(release: Release, heat_w: Real, usual_share: float, weather: Weather) -> Real:
    water_pa = water_pressure_pa(weather.relative_humidity, weather.air_k)
    return fires.point_source_range_m((release.radiated_share or usual_share) * heat_w, _limit_w_m2(release), water_pa)


def _along_the_ground_m(range_m: Real, flame_m: Real) -> Real:
    return np.sqrt(np.maximum(range_m**2 - (flame_m / 2) ** 2, 0.0))


def jet_fire_radius_m(source: Source, fuel: Fuel, weather: Weather) -> Real:
    """All that stays airborne burns as a jet."""
    release, rate_kg_s = source.release, source.rate_kg_s * source.airborne_share
    flame_m = fires.jet_flame_length_m(rate_kg_s)
    usual_share = 0.2 if release.cas in _CLEAN_JET_CAS else 0.3
    range_m = _flame_range_m(release, rate_kg_s * fuel.heat_of_combustion_j_kg, usual_share, weather)
    return np.maximum(flame_m, flame_m / 2 + range_m) if release.is_jet_level else _along_the_ground_m(range_m, flame_m)


@lru_cache(maxsize=64)
def _fireball_radii_m(source: Source, fuel: Fuel, relative_humidity: float, air_k: tuple[float, ...]) -> np.ndarray:
    mass_kg = source.mass_kg * min(1.0, 3 * source.flashed_share)
    radiated_share = source.release.radiated_share or 0.3
    power_w_m2 = fires.fireball_emissive_power_w_m2(mass_kg, fuel.heat_of_combustion_j_kg, radiated_share)
    limit_w_m2 = _limit_w_m2(source.release, fires.fireball_duration_s(mass_kg))
    water_pa = water_pressure_pa(relative_humidity, np.array(air_k))
    return fires.fireball_distance_m(mass_kg, power_w_m2, limit_w_m2, water_pa)


def fireball_radius_m(source: Source, fuel: Fuel, weather: Weather) -> Real:
    """Three times what flashes joins the fireball."""
    # The search is slow, and a rose has few temperatures.
    air_k, of_trial = np.unique(weather.air_k, return_inverse=True)
    return _fireball_radii_m(source, fuel, weather.relative_humidity, tuple(air_k.tolist()))[of_trial]


def _burning_flux_kg_m2_s(source: Source, fuel: Fuel, area_m2: Real, air_k: Real) -> Real:
    liquid = source.release.liquid
    assert liquid is not None
    if liquid.burning_flux_kg_m2_s is None:
        return fires.burgess_flux_kg_m2_s(
            fuel.heat_of_combustion_j_kg, liquid.latent_heat_j_kg, liquid.heat_capacity_j_kg_k, liquid.boiling_k, air_k
        )
    return fires.burning_flux_kg_m2_s(pool_diameter_m(area_m2), liquid.burning_flux_kg_m2_s, liquid.extinction_per_m)


def burning_pool_area_m2(source: Source, fuel: Fuel, air_k: Real) -> Real:
    """The area of a pool that burns from the start."""
    area_m2 = math.inf
    # A small pool burns more slowly, so its area and its rate are found together.
    for _ in range(20):
        area_m2 = source.pool_area_m2(_burning_flux_kg_m2_s(source, fuel, area_m2, air_k))
    return area_m2


def pool_fire_radius_m(source: Source, fuel: Fuel, area_m2: Real, weather: Weather) -> Real:
    """A point source halfway up an upright flame, and at least the pool itself."""
    diameter_m, flux = pool_diameter_m(area_m2), _burning_flux_kg_m2_s(source, fuel, area_m2, weather.air_k)
    flame_m = fires.pool_flame_length_m(diameter_m, flux, gas_density_kg_m3(AIR_MOLAR_MASS_KG_MOL, weather.air_k))
    range_m = _flame_range_m(source.release, flux * area_m2 * fuel.heat_of_combustion_j_kg, 0.35, weather)
    return np.maximum(_along_the_ground_m(range_m, flame_m), diameter_m / 2)
