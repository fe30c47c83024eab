"""Gaussian dispersion of a gas about as dense as air.

Range: 100 m to 10 km over flat ground, in a wind of at least 1 m/s. Plumes are 10-minute means.
`stability` is a Pasquill letter, or an array of 0 (A) to 5 (F). Coefficients: Briggs for plumes, CCPS (1999) for puffs.
"""

import numpy as np

from resiplant.methods.consequences.air import Real

NEAREST_M = 100.0
FARTHEST_M = 10_000.0
LEAST_WIND_M_S = 1.0

# sigma = a x (1 + b x)^n: the rows are a, b, n across the wind, then a, b, n upwards; the columns are classes.
_PLUME = {
    "rural": np.array(
        [
            [0.22, 0.16, 0.11, 0.08, 0.06, 0.04],
            [1e-4] * 6,
            [-0.5] * 6,
            [0.20, 0.12, 0.08, 0.06, 0.03, 0.016],
            [0, 0, 2e-4, 1.5e-3, 3e-4, 3e-4],
            [0, 0, -0.5, -0.5, -1, -1],
        ]
    ),
    "urban": np.array(
        [
            [0.32, 0.32, 0.22, 0.16, 0.11, 0.11],
            [4e-4] * 6,
            [-0.5] * 6,
            [0.24, 0.24, 0.20, 0.14, 0.08, 0.08],
            [1e-3, 1e-3, 0, 3e-4, 1.5e-3, 1.5e-3],
            [0.5, 0.5, 0, -0.5, -0.5, -0.5],
        ]
    ),
}
# sigma = a x^n: a, n across the wind, then a, n upwards.
_PUFF = np.array(
    [
        [0.18, 0.14, 0.10, 0.06, 0.04, 0.02],
        [0.92, 0.92, 0.92, 0.92, 0.92, 0.89],
        [0.60, 0.53, 0.34, 0.15, 0.10, 0.05],
        [0.75, 0.73, 0.71, 0.70, 0.65, 0.61],
    ]
)
_NEWTON_STEPS = 5
_JUST_DOWNWIND_M = 1e-9


def _of_class(table: np.ndarray, stability: Real) -> np.ndarray:
    return table.take(tuple("ABCDEF").index(stability) if isinstance(stability, str) else stability, axis=-1)


def plume_sigmas_m(downwind_m: Real, stability: Real, terrain: str = "rural") -> tuple[Real, Real]:
    """A plume's spread across the wind and upwards."""
    x = np.maximum(downwind_m, _JUST_DOWNWIND_M)
    ay, by, ny, az, bz, nz = _of_class(_PLUME[terrain], stability)
    return ay * x * (1 + by * x) ** ny, az * x * (1 + bz * x) ** nz


def puff_sigmas_m(travelled_m: Real, stability: Real) -> tuple[Real, Real]:
    """A puff's spread across (and along) the wind, and upwards."""
    x = np.maximum(travelled_m, _JUST_DOWNWIND_M)
    ay, ny, az, nz = _of_class(_PUFF, stability)
    return ay * x**ny, az * x**nz


def _off_axis(sigma_y_m: Real, sigma_z_m: Real, crosswind_m: Real, height_m: Real, source_height_m: Real) -> Real:
    direct = np.exp(-0.5 * ((height_m - source_height_m) / sigma_z_m) ** 2)
    reflected = np.exp(-0.5 * ((height_m + source_height_m) / sigma_z_m) ** 2)
    return np.exp(-0.5 * (crosswind_m / sigma_y_m) ** 2) * (direct + reflected)


def plume_concentration_kg_m3(
    rate_kg_s: Real,
    wind_m_s: Real,
    downwind_m: Real,
    stability: Real,
    terrain: str = "rural",
    *,
    crosswind_m: Real = 0.0,
    height_m: Real = 0.0,
    source_height_m: Real = 0.0,
    sigmas_m: tuple[Real, Real] | None = None,
) -> Real:
    """A steady plume that the ground reflects; 0 upwind. `sigmas_m` replaces Briggs's spread."""
    sigma_y, sigma_z = sigmas_m or plume_sigmas_m(downwind_m, stability, terrain)
    shape = _off_axis(sigma_y, sigma_z, crosswind_m, height_m, source_height_m)
    return (downwind_m > 0) * rate_kg_s * shape / (2 * np.pi * sigma_y * sigma_z * wind_m_s)


def puff_concentration_kg_m3(
    mass_kg: Real,
    wind_m_s: Real,
    time_s: Real,
    downwind_m: Real,
    stability: Real,
    *,
    crosswind_m: Real = 0.0,
    height_m: Real = 0.0,
    source_height_m: Real = 0.0,
) -> Real:
    """A drifting puff that the ground reflects; 0 before its release."""
    sigma_y, sigma_z = puff_sigmas_m(wind_m_s * time_s, stability)
    shape = _off_axis(sigma_y, sigma_z, crosswind_m, height_m, source_height_m)
    along = np.exp(-0.5 * ((downwind_m - wind_m_s * time_s) / sigma_y) ** 2)
    return (time_s > 0) * mass_kg * shape * along / ((2 * np.pi) ** 1.5 * sigma_y**2 * sigma_z)


def plume_distance_m(
    rate_kg_s: Real, wind_m_s: Real, limit_kg_m3: Real, stability: Real, terrain: str = "rural"
) -> Real:
    """How far a plume from the ground stays above a limit."""
    ay, by, ny, az, bz, nz = _of_class(_PLUME[terrain], stability)
    target = np.log(rate_kg_s / (np.pi * wind_m_s * limit_kg_m3 * ay * az))
    # ln(σy σz) is nearly straight in ln x, so Newton's method needs few steps.
    log_x = target / 2
    for _ in range(_NEWTON_STEPS):
        x = np.exp(log_x)
        across, upwards = 1 + by * x, 1 + bz * x
        miss = 2 * log_x + ny * np.log(across) + nz * np.log(upwards) - target
        log_x = log_x - miss / (2 + ny * (1 - 1 / across) + nz * (1 - 1 / upwards))
    return np.exp(log_x)


def plume_half_width_m(downwind_m: Real, distance_m: Real, stability: Real, terrain: str = "rural") -> Real:
    """Half the width of the isopleth that ends at `distance_m`: σy √(2 ln(C_axis / C_limit))."""
    sigma_y, sigma_z = plume_sigmas_m(downwind_m, stability, terrain)
    end_y, end_z = plume_sigmas_m(distance_m, stability, terrain)
    return sigma_y * np.sqrt(2 * np.log(np.maximum(end_y * end_z / (sigma_y * sigma_z), 1.0)))


def plume_flammable_mass_kg(
    rate_kg_s: Real, wind_m_s: Real, lower_limit_m: Real, upper_limit_m: Real, exponent: Real = 2.0
) -> Real:
    """The mass between the flammability limits, from the distance to each. σy σz grows as x to the `exponent`."""
    return rate_kg_s / wind_m_s * (lower_limit_m - upper_limit_m) * exponent / (exponent + 1)


def puff_distance_m(mass_kg: Real, limit_kg_m3: Real, stability: Real) -> Real:
    """How far the centre of a puff on the ground stays above a limit."""
    ay, ny, az, nz = _of_class(_PUFF, stability)
    return (2 * mass_kg / ((2 * np.pi) ** 1.5 * ay**2 * az * limit_kg_m3)) ** (1 / (2 * ny + nz))


def puff_dose_distance_m(mass_kg: Real, wind_m_s: Real, minute_limit_kg_m3: Real, n: Real, stability: Real) -> Real:
    """How far a passing puff gives the dose ∫Cⁿ dt of one minute at `minute_limit_kg_m3`.

    The puff gives the dose of its peak for σx √(2π/n) / u.
    """
    ay, ny, _, nz = _of_class(_PUFF, stability)
    decay = n * (2 * ny + nz)
    minutes_at_one_metre = ay * np.sqrt(2 * np.pi / n) / (60 * wind_m_s)
    log_peak_distance = np.log(puff_distance_m(mass_kg, minute_limit_kg_m3, stability))
    return np.exp((decay * log_peak_distance + np.log(minutes_at_one_metre)) / (decay - ny))


def puff_half_width_m(downwind_m: Real, distance_m: Real, stability: Real, dose_power: Real = np.inf) -> Real:
    """Half the width of the track in which a puff's peak passes a limit; or its dose, given the dose's n."""
    x = np.maximum(downwind_m, _JUST_DOWNWIND_M)
    ay, ny, _, nz = _of_class(_PUFF, stability)
    decay = 2 * ny + nz - ny / dose_power
    return ay * x**ny * np.sqrt(2 * decay * np.log(np.maximum(distance_m / x, 1.0)))
