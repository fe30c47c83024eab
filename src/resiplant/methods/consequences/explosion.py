"""A vapour cloud explosion, as its equivalent in TNT.

Range: scaled distances of 3 to 40 m/kg^(1/3). It overstates pressure near the cloud, and ignores congestion.
"""

import numpy as np

from resiplant.methods.consequences.air import ATMOSPHERE_PA, Real

SCALED_DISTANCE_RANGE = (3.0, 40.0)
ON_THE_GROUND = 1616.0  # Crowl and Louvar; Kinney and Graham's own 808 is for free air
_TNT_J_KG = 4.68e6


def tnt_mass_kg(mass_kg: Real, heat_of_combustion_j_kg: Real, explosion_yield: Real = 0.03) -> Real:
    """The TNT that gives the same blast as a flammable mass."""
    return explosion_yield * heat_of_combustion_j_kg / _TNT_J_KG * mass_kg


def overpressure_pa(tnt_kg: Real, distance_m: Real, constant: Real = ON_THE_GROUND) -> Real:
    """Kinney and Graham's side-on overpressure, at a distance from the cloud's centre."""
    z = distance_m / np.cbrt(tnt_kg)
    spreading = np.sqrt((1 + (z / 0.048) ** 2) * (1 + (z / 0.32) ** 2) * (1 + (z / 1.35) ** 2))
    return ATMOSPHERE_PA * constant * (1 + (z / 4.5) ** 2) / spreading


def scaled_distance(limit_pa: Real, constant: Real = ON_THE_GROUND) -> Real:
    """The distance, in metres per cube root of a kilogram of TNT, at which the overpressure falls to a limit."""
    near, far = np.array(1e-3), np.array(1e6)
    for _ in range(48):
        middle = np.sqrt(near * far)
        reached = overpressure_pa(1.0, middle, constant) >= limit_pa
        near, far = np.where(reached, middle, near), np.where(reached, far, middle)
    return near
