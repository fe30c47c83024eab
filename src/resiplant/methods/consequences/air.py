"""Constants, and the air that a release meets."""

from typing import Any, TypeAlias

import numpy as np

# A number, or a NumPy array of them. The models broadcast, so what goes in decides what comes out.
Real: TypeAlias = Any

GRAVITY_M_S2 = 9.80665
GAS_CONSTANT_J_MOL_K = 8.314462618
ATMOSPHERE_PA = 101_325.0
AIR_MOLAR_MASS_KG_MOL = 0.02896
ZERO_CELSIUS_K = 273.15


def gas_density_kg_m3(molar_mass_kg_mol: Real, temperature_k: Real, pressure_pa: Real = ATMOSPHERE_PA) -> Real:
    """Density of an ideal gas, P M / (R T)."""
    return pressure_pa * molar_mass_kg_mol / (GAS_CONSTANT_J_MOL_K * temperature_k)


def water_pressure_pa(relative_humidity: Real, air_k: Real) -> Real:
    """Partial pressure of water in air whose relative humidity lies in 0..1."""
    return relative_humidity * ATMOSPHERE_PA * np.exp(14.4114 - 5328 / air_k)


def transmissivity(water_pa: Real, path_m: Real) -> Real:
    """The share of heat radiation that crosses moist air: min(1, 2.02 (Pw s)^-0.09).

    Range: fitted for Pw s from 1e4 to 1e5 Pa m. Source: TNO Yellow Book.
    """
    return np.minimum(1.0, 2.02 * np.maximum(water_pa * path_m, 1.0) ** -0.09)
