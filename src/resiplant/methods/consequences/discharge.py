"""Flow through a hole. Pressures are absolute. Friction is ignored, which overstates the break of a long pipe."""

import numpy as np

from resiplant.methods.consequences.air import ATMOSPHERE_PA, GRAVITY_M_S2, Real, gas_density_kg_m3

LONGEST_RELEASE_S = 1800.0
_EQUILIBRIUM_PATH_M = 0.1


def liquid_rate_kg_s(
    area_m2: Real,
    coefficient: Real,
    density_kg_m3: Real,
    pressure_pa: Real,
    head_m: Real = 0.0,
    ambient_pa: Real = ATMOSPHERE_PA,
) -> Real:
    """Liquid through a hole: Cd A √(2 ρ (P − Pa + ρ g h)), or 0 where nothing drives it.

    Range: a liquid that does not flash within the hole. Source: TNO Yellow Book.
    """
    driving_pa = np.maximum(pressure_pa - ambient_pa + density_kg_m3 * GRAVITY_M_S2 * head_m, 0.0)
    return coefficient * area_m2 * np.sqrt(2 * density_kg_m3 * driving_pa)


def drain_time_s(
    area_m2: Real, coefficient: Real, density_kg_m3: Real, pressure_pa: Real, head_m: Real, tank_area_m2: Real
) -> Real:
    """How long a tank takes to drain to the hole.

    Range: an upright tank held at one pressure, of at least 1 atm.
    """
    padding = 2 * (pressure_pa - ATMOSPHERE_PA) / density_kg_m3
    fall = np.sqrt(padding + 2 * GRAVITY_M_S2 * head_m) - np.sqrt(padding)
    return tank_area_m2 * fall / (coefficient * area_m2 * GRAVITY_M_S2)


def gas_rate_kg_s(
    area_m2: Real,
    coefficient: Real,
    pressure_pa: Real,
    temperature_k: Real,
    molar_mass_kg_mol: Real,
    heat_capacity_ratio: Real,
    compressibility: Real = 1.0,
    ambient_pa: Real = ATMOSPHERE_PA,
) -> Real:
    """Gas through a hole, choked or not: Cd A √(2 ρ P k/(k−1) (r^(2/k) − r^((k+1)/k))), with r = max(Pa/P, critical).

    Range: isentropic flow of a gas that does not condense. It is the first rate, before the pressure falls.
    Source: TNO Yellow Book.
    """
    k = heat_capacity_ratio
    ratio = np.clip(ambient_pa / pressure_pa, (2 / (k + 1)) ** (k / (k - 1)), 1.0)
    density = gas_density_kg_m3(molar_mass_kg_mol, temperature_k, pressure_pa) / compressibility
    expansion = k / (k - 1) * (ratio ** (2 / k) - ratio ** ((k + 1) / k))
    return coefficient * area_m2 * np.sqrt(2 * density * pressure_pa * expansion)


def flashing_rate_kg_s(
    area_m2: Real,
    coefficient: Real,
    density_kg_m3: Real,
    pressure_pa: Real,
    *,
    vapour_pressure_pa: Real,
    latent_heat_j_kg: Real,
    volume_gain_m3_kg: Real,
    heat_capacity_j_kg_k: Real,
    temperature_k: Real,
    path_m: Real,
) -> Real:
    """A liquid that flashes along a path, by Fauske: A √(Gs² + Ge²/N), and never more than the liquid rate.

    `volume_gain_m3_kg` is the vapour's specific volume less the liquid's. All properties are those in storage.
    A path of 0 is a hole in a wall, which leaves no time to flash.

    Range: a vapour pressure above 1 atm, well below the critical point.
    """
    pressure_pa = np.maximum(pressure_pa, vapour_pressure_pa)
    subcooled_squared = coefficient**2 * 2 * density_kg_m3 * (pressure_pa - vapour_pressure_pa)
    equilibrium_squared = (latent_heat_j_kg / volume_gain_m3_kg) ** 2 / (temperature_k * heat_capacity_j_kg_k)
    unflashed_squared = coefficient**2 * 2 * density_kg_m3 * (vapour_pressure_pa - ATMOSPHERE_PA)
    delay = np.where(
        path_m < _EQUILIBRIUM_PATH_M, equilibrium_squared / unflashed_squared + path_m / _EQUILIBRIUM_PATH_M, 1.0
    )
    flashing = area_m2 * np.sqrt(subcooled_squared + equilibrium_squared / delay)
    return np.minimum(flashing, liquid_rate_kg_s(area_m2, coefficient, density_kg_m3, pressure_pa))


def released_mass_kg(
    rate_kg_s: Real, inventory_kg: Real, feed_kg_s: Real = 0.0, isolation_s: Real = LONGEST_RELEASE_S
) -> Real:
    """What gets out at a steady rate: the inventory and what is fed until isolation, within 30 minutes."""
    return np.minimum(rate_kg_s * LONGEST_RELEASE_S, inventory_kg + np.minimum(rate_kg_s, feed_kg_s) * isolation_s)
