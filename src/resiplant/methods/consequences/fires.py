"""Heat from pool fires, jet fires and fireballs. Heats of combustion are lower heating values."""

import numpy as np

from resiplant.methods.consequences.air import GRAVITY_M_S2, Real, transmissivity

POINT_SOURCE_BEYOND_DIAMETERS = 2.5
_BISECTIONS = 40


def point_source_flux_w_m2(radiated_w: Real, range_m: Real, water_pa: Real) -> Real:
    """τ Q / (4π s²), at a range s from the centre of a flame.

    Range: beyond about 2.5 diameters of a pool. It ignores tilt and smoke, and so overstates large sooty fires.
    """
    return transmissivity(water_pa, range_m) * radiated_w / (4 * np.pi * range_m**2)


def point_source_range_m(radiated_w: Real, flux_w_m2: Real, water_pa: Real) -> Real:
    """The range from the centre of a flame at which `point_source_flux_w_m2` falls to a flux."""
    clear_squared = radiated_w / (4 * np.pi * flux_w_m2)
    moist = (2.02 * np.maximum(water_pa, 1e-30) ** -0.09 * clear_squared) ** (1 / 2.09)
    return np.minimum(np.sqrt(clear_squared), moist)


def burning_flux_kg_m2_s(diameter_m: Real, large_pool_flux_kg_m2_s: Real, extinction_per_m: Real) -> Real:
    """Babrauskas's burning rate: m∞ (1 − e^(−kβ D)). Range: pools over 0.2 m across."""
    return large_pool_flux_kg_m2_s * -np.expm1(-extinction_per_m * diameter_m)


def burgess_flux_kg_m2_s(
    heat_of_combustion_j_kg: Real, latent_heat_j_kg: Real, heat_capacity_j_kg_k: Real, boiling_k: Real, air_k: Real
) -> Real:
    """Burgess's burning rate for a fuel with no measured one: 0.001 Hc / (Hv + cp (Tb − Ta)). Range: large pools."""
    warming_j_kg = heat_capacity_j_kg_k * np.maximum(boiling_k - air_k, 0.0)
    return 0.001 * heat_of_combustion_j_kg / (latent_heat_j_kg + warming_j_kg)


def pool_flame_length_m(
    diameter_m: Real, flux_kg_m2_s: Real, air_density_kg_m3: Real, wind_m_s: Real | None = None
) -> Real:
    """Thomas's flame length, in still air unless a wind is given. Range: round pools."""
    burning = flux_kg_m2_s / (air_density_kg_m3 * np.sqrt(GRAVITY_M_S2 * diameter_m))
    if wind_m_s is None:
        return 42 * diameter_m * burning**0.61
    scaled_wind = np.maximum(1.0, wind_m_s / np.cbrt(GRAVITY_M_S2 * flux_kg_m2_s * diameter_m / air_density_kg_m3))
    return 55 * diameter_m * burning**0.67 * scaled_wind**-0.21


def jet_flame_length_m(rate_kg_s: Real) -> Real:
    """18.5 ṁ^0.41. Range: fitted to natural gas."""
    return 18.5 * rate_kg_s**0.41


def fireball_diameter_m(mass_kg: Real) -> Real:
    """5.8 m^(1/3). Range: a gas, or a liquid above its boiling point."""
    return 5.8 * np.cbrt(mass_kg)


def fireball_duration_s(mass_kg: Real) -> Real:
    """0.45 m^(1/3) below 30 t, and 2.6 m^(1/6) from there."""
    return np.where(mass_kg < 30_000, 0.45 * np.cbrt(mass_kg), 2.6 * mass_kg ** (1 / 6))


def fireball_emissive_power_w_m2(mass_kg: Real, heat_of_combustion_j_kg: Real, radiated_share: Real = 0.3) -> Real:
    """η m Hc / (π D² t)."""
    surface_m2 = np.pi * fireball_diameter_m(mass_kg) ** 2
    return radiated_share * mass_kg * heat_of_combustion_j_kg / (surface_m2 * fireball_duration_s(mass_kg))


def fireball_flux_w_m2(
    mass_kg: Real,
    emissive_power_w_m2: Real,
    ground_distance_m: Real,
    water_pa: Real,
    *,
    height_m: Real | None = None,
    upright: bool = False,
) -> Real:
    """The flux on a surface that faces the ball, or on an upright one. The centre is at 0.75 D unless given.

    Range: outside the ball's radius. Blast and fragments are not covered.
    """
    radius_m = fireball_diameter_m(mass_kg) / 2
    range_m = np.hypot(ground_distance_m, 1.5 * radius_m if height_m is None else height_m)
    view = (radius_m / range_m) ** 2 * (ground_distance_m / range_m if upright else 1.0)
    return transmissivity(water_pa, range_m - radius_m) * emissive_power_w_m2 * view


def fireball_distance_m(mass_kg: Real, emissive_power_w_m2: Real, flux_w_m2: Real, water_pa: Real) -> Real:
    """How far along the ground a fireball gives a flux, and at least its radius."""
    near = fireball_diameter_m(mass_kg) / 2
    far = near * np.sqrt(np.maximum(emissive_power_w_m2 / flux_w_m2, 1.0))
    for _ in range(_BISECTIONS):
        middle = (near + far) / 2
        reached = fireball_flux_w_m2(mass_kg, emissive_power_w_m2, middle, water_pa) >= flux_w_m2
        near, far = np.where(reached, middle, near), np.where(reached, far, middle)
    return near
