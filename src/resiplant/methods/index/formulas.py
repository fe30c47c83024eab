"""The index's equations, for numbers or arrays. NaN is unknown, and stays so.

Equations and tables are numbered as in Vesey, Hoseyni and Cordiner (2023), Journal of Loss Prevention in the Process
Industries, doi:10.1016/j.jlp.2023.105199.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

FORM_FACTORS = {"gas": 1.0, "liquid": 0.5, "sludge": 0.1, "powder": 0.1, "solid": 1e-5, "monolithic": 1e-6}  # Table 3
CONTROL_FACTORS = {"hours": 1.0, "days": 1e1, "weeks": 1e2, "months": 1e3, "years": 1e4, "decades": 1e5}  # Table 4
LOWEST_ENVIRONMENTAL_RATING, HIGHEST_ENVIRONMENTAL_RATING = 1e1, 1e7  # Table 5
PRESSURE_LIMIT_T = 150.0  # Eq. 12


def _floats(values: ArrayLike) -> Floats:
    # 22,000 staff to the fifth power overflows a 64-bit integer.
    return np.asarray(values, dtype=np.float64)


def hazard_potential(
    mass_t: ArrayLike, limit_t: ArrayLike, form_factor: ArrayLike = 1.0, control_factor: ArrayLike = 1.0
) -> Floats:
    """CHP of one substance: 1e11 · mass / limit · form / control (Eqs. 5, 6, 10 and 11).

    An infinite limit says that the substance has no such hazard.

    >>> float(hazard_potential(mass_t=2, limit_t=50, form_factor=0.5))
    2000000000.0
    """
    return 1e11 * _floats(mass_t) / _floats(limit_t) * _floats(form_factor) / _floats(control_factor)


def explosion_potential(
    gas_mass_t: ArrayLike, heat_released_kj_mol: ArrayLike, control_factor: ArrayLike = 1.0
) -> Floats:
    """CHP of one reactor's gas under a runaway reaction (Eqs. 12 and 13).

    >>> float(explosion_potential(gas_mass_t=1.5, heat_released_kj_mol=100))
    100000000000.0
    """
    return hazard_potential(gas_mass_t, PRESSURE_LIMIT_T, 1.0, control_factor) * _floats(heat_released_kj_mol)


def health_rating(critical_population: ArrayLike, wider_population: ArrayLike) -> Floats:
    """H: the critical population to the fifth power, plus the wider (Eq. 7).

    >>> float(health_rating(4, 550_000))
    551024.0
    """
    critical = _floats(critical_population)
    # Products round alike on every processor and at every array length; a power need not.
    return critical * critical * critical * critical * critical + _floats(wider_population)


def harm_impact(chp: ArrayLike, health: ArrayLike, environmental_rating: ArrayLike) -> Floats:
    """Impact on people and the environment: 1e-8 · CHP · (H + E) (Eqs. 8 and 15).

    >>> float(harm_impact(chp=1e8, health=900, environmental_rating=100))
    1000.0
    """
    return 1e-8 * _floats(chp) * (_floats(health) + _floats(environmental_rating))


def vulnerability(chp_ignition: ArrayLike, chp_explosion: ArrayLike) -> Floats:
    """V: 1e-2 · CHP_ign + 1e-3 · CHP_exp (Eqs. 14 and 15).

    >>> float(vulnerability(100, 1000))
    2.0
    """
    return 1e-2 * _floats(chp_ignition) + 1e-3 * _floats(chp_explosion)


def resilience_index(design: ArrayLike, impact: ArrayLike, vulnerability: ArrayLike) -> Floats:
    """Ψ: 1e17 · D / (I · V) (Eq. 15). Higher is better. It is NaN where I or V is 0.

    >>> float(resilience_index(design=0.5, impact=1e9, vulnerability=1e8))
    0.5
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        exposure = _floats(impact) * _floats(vulnerability)
        psi = 1e17 * _floats(design) / exposure
    return np.where(np.isfinite(psi) & np.isfinite(exposure), psi, np.nan)[()]
