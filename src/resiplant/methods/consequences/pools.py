"""What becomes of a spilled liquid: flash, rain-out, spreading and evaporation."""

import numpy as np

from resiplant.methods.consequences.air import Real, gas_density_kg_m3

CONCRETE_CONDUCTIVITY_W_M_K = 1.28
CONCRETE_DIFFUSIVITY_M2_S = 6.6e-7


def flash_fraction(heat_capacity_j_kg_k: Real, temperature_k: Real, boiling_k: Real, latent_heat_j_kg: Real) -> Real:
    """The share that boils off at once: cp (T − Tb) / Hv, within 0..1.

    Range: well below the critical temperature.
    """
    return np.clip(heat_capacity_j_kg_k * (temperature_k - boiling_k) / latent_heat_j_kg, 0.0, 1.0)


def airborne_fraction(flashed: Real) -> Real:
    """Vapour and spray together, from the flash fraction. The rest rains out. Source: TNO Purple Book."""
    return np.interp(flashed, (0.0, 0.1, 0.36), (0.0, 0.2, 1.0))


def pool_area_m2(volume_m3: Real, depth_m: Real = 0.01, bund_area_m2: Real = np.inf) -> Real:
    """The area of a pool that has stopped spreading. Range: flat ground that soaks up nothing."""
    return np.minimum(volume_m3 / depth_m, bund_area_m2)


def pool_diameter_m(area_m2: Real) -> Real:
    """The diameter of a round pool."""
    return np.sqrt(4 / np.pi * area_m2)


def evaporation_flux_kg_m2_s(
    wind_m_s: Real, molar_mass_kg_mol: Real, vapour_pressure_pa: Real, temperature_k: Real
) -> Real:
    """Evaporation by wind: 0.0067 u^0.78 (0.018/M)^(1/3) Psat M/(R T), with the wind at 10 m.

    Range: a pool at or below its boiling point, which does not cool. Source: US EPA 550-B-99-009, in SI.
    """
    saturated_kg_m3 = gas_density_kg_m3(molar_mass_kg_mol, temperature_k, vapour_pressure_pa)
    return 0.0067 * np.cbrt(0.018 / molar_mass_kg_mol) * saturated_kg_m3 * wind_m_s**0.78


def boiling_flux_kg_m2_s(
    ground_k: Real,
    boiling_k: Real,
    latent_heat_j_kg: Real,
    time_s: Real,
    conductivity_w_m_k: Real = CONCRETE_CONDUCTIVITY_W_M_K,
    diffusivity_m2_s: Real = CONCRETE_DIFFUSIVITY_M2_S,
) -> Real:
    """Boiling by heat from the ground: ks (Tg − Tb) / (Hv √(π α t)). Its mean since wetting is twice this.

    Range: dry solid ground, and a time above 0.
    """
    superheat_k = np.maximum(ground_k - boiling_k, 0.0)
    return conductivity_w_m_k * superheat_k / (latent_heat_j_kg * np.sqrt(np.pi * diffusivity_m2_s * time_s))
