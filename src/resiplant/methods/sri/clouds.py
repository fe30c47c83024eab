"""A cloud's footprint: dense or passive, plume or puff, as each trial's weather decides."""

import math
from dataclasses import dataclass, replace

import numpy as np

from resiplant.methods.consequences import gaussian
from resiplant.methods.consequences.air import AIR_MOLAR_MASS_KG_MOL, Real, gas_density_kg_m3
from resiplant.methods.consequences.britter_mcquaid import STEADY_ABOVE, SUDDEN_BELOW, DensePlume, DensePuff
from resiplant.methods.consequences.harm import LONGEST_TOXIC_EXPOSURE_S
from resiplant.methods.sri import ranges
from resiplant.methods.sri.batch import Batch, pick
from resiplant.methods.sri.ranges import Excursions
from resiplant.methods.sri.shapes import DensePlumeShape, DensePuffShape, PassivePlumeShape, PassivePuffShape, Shape

_DOSE_STEPS = 6


@dataclass(frozen=True)
class Cloud(Batch):
    """Pure vapour that enters the air at ground level, and the end point that it is followed to."""

    wind_m_s: np.ndarray
    stability: np.ndarray
    air_k: Real
    terrain: str
    molar_mass_kg_mol: float
    vapour_k: Real
    mass_kg: Real
    duration_s: Real  # 0 for a sudden release
    limit: Real = 1.0  # a mole fraction; for a dose, that which gives it in one minute
    dose_power: float = math.inf  # the n of a dose ∫Cⁿ dt; infinite for a plain concentration

    @property
    def rate_kg_s(self) -> Real:
        return self.mass_kg / self.duration_s

    def limit_for(self, exposure_s: Real) -> Real:
        """The mole fraction that reaches the end point in a time."""
        if math.isinf(self.dose_power):
            return self.limit
        minutes = np.minimum(exposure_s, LONGEST_TOXIC_EXPOSURE_S) / 60
        return np.minimum(self.limit * minutes ** (-1 / self.dose_power), 1.0)

    def in_kg_m3(self, mole_fraction: Real) -> Real:
        return mole_fraction * gas_density_kg_m3(self.molar_mass_kg_mol, self.air_k)

    def dense_source(self) -> tuple[Real, Real, Real, Real]:
        density_kg_m3 = gas_density_kg_m3(self.molar_mass_kg_mol, self.vapour_k)
        air_density_kg_m3 = gas_density_kg_m3(AIR_MOLAR_MASS_KG_MOL, self.air_k)
        return self.wind_m_s, density_kg_m3, air_density_kg_m3, self.vapour_k / self.air_k


@dataclass(frozen=True)
class _Spread:
    """A shape, and the trials in which its model is out of range. These count only if the shape is kept."""

    shape: Shape
    is_clamped: Real = False
    is_extrapolated: Real = False

    def where(self, mask: np.ndarray) -> "_Spread":
        if mask.all():
            return self
        kept = np.flatnonzero(mask)
        return _Spread(self.shape.take(kept), pick(self.is_clamped, kept), pick(self.is_extrapolated, kept))


def _plumes(cloud: Cloud) -> list[_Spread]:
    model = DensePlume(*cloud.dense_source(), cloud.rate_kg_s)
    is_dense, spreads = model.is_dense, []
    if is_dense.any():
        limit = cloud.limit_for(cloud.duration_s)
        end_m = model.distance_m(limit)
        start_m = -np.minimum(model.upwind_m, end_m)
        dense = DensePlumeShape(cloud.trials, start_m, end_m, model.scale_m, model.buoyancy_length_m)
        spreads.append(_Spread(dense, model.alpha > 1, model.is_extrapolated(limit)).where(is_dense))
    if not is_dense.all():
        light = cloud.where(~is_dense)
        limit_kg_m3 = light.in_kg_m3(light.limit_for(light.duration_s))
        end_m = gaussian.plume_distance_m(light.rate_kg_s, light.wind_m_s, limit_kg_m3, light.stability, light.terrain)
        spreads.append(_Spread(PassivePlumeShape(light.trials, 0.0, end_m, end_m, light.stability, light.terrain)))
    return spreads


def _puffs(cloud: Cloud) -> list[_Spread]:
    model = DensePuff(*cloud.dense_source(), cloud.mass_kg)
    is_dense, is_dose, spreads = model.is_dense, math.isfinite(cloud.dose_power), []
    if is_dense.any():
        limit = cloud.limit_for(LONGEST_TOXIC_EXPOSURE_S)
        front_m = model.distance_m(limit)
        # The exposure depends on the distance, and the distance on it. This closes in from the far side.
        for _ in range(_DOSE_STEPS if is_dose else 0):
            limit = cloud.limit_for(np.maximum(model.passage_s(front_m), cloud.duration_s))
            front_m = model.distance_m(limit)
        dense = DensePuffShape.swept(cloud.trials, model.first_radius_m, model.growth_m, model.drift_m(front_m))
        spreads.append(_Spread(dense, model.alpha > 1, model.is_extrapolated(limit)).where(is_dense))
    if not is_dense.all():
        light = cloud.where(~is_dense)
        limit_kg_m3, n = light.in_kg_m3(light.limit), light.dose_power
        if is_dose:
            end_m = gaussian.puff_dose_distance_m(light.mass_kg, light.wind_m_s, limit_kg_m3, n, light.stability)
        else:
            end_m = gaussian.puff_distance_m(light.mass_kg, limit_kg_m3, light.stability)
        spreads.append(_Spread(PassivePuffShape(light.trials, 0.0, end_m, light.stability, n)))
    return spreads


def _for_its_duration(plume: _Spread, cloud: Cloud) -> list[_Spread]:
    """A leak too short to be steady at the plume's end: cut where a puff of its mass ends, or that puff itself."""
    shape, length_m = plume.shape, cloud.wind_m_s * cloud.duration_s
    is_short = length_m.take(shape.trials) < STEADY_ABOVE * shape.end_m
    if not is_short.any():
        return [plume]
    end_m, is_plume, spreads = np.zeros(len(cloud)), np.ones(len(cloud), dtype=bool), []
    end_m[shape.trials] = shape.end_m
    for puff in _puffs(cloud.take(shape.trials[is_short])):
        trials, puff_m = puff.shape.trials, puff.shape.end_m
        plume_m, short_m = end_m.take(trials), length_m.take(trials)
        is_sudden = short_m <= SUDDEN_BELOW * puff_m
        if isinstance(puff.shape, PassivePuffShape):
            is_sudden &= puff_m < plume_m
        end_m[trials] = np.maximum(short_m / STEADY_ABOVE, np.minimum(plume_m, puff_m))
        is_plume[trials] = ~is_sudden
        spreads.append(puff.where(is_sudden))
    cut_m = end_m.take(shape.trials)
    cut = replace(plume, shape=replace(shape, start_m=np.maximum(shape.start_m, -cut_m), end_m=cut_m))
    return [*spreads, cut.where(is_plume.take(shape.trials))]


def cloud_shapes(cloud: Cloud, excursions: Excursions) -> list[Shape]:
    """Where a cloud of the whole batch reaches its end point. Each trial is in exactly one of the shapes."""
    if np.any(cloud.duration_s):
        spreads = [spread for plume in _plumes(cloud) for spread in _for_its_duration(plume, cloud)]
    else:
        spreads = _puffs(cloud)
    for spread in spreads:
        excursions.note(ranges.ALPHA_CLAMPED, spread.shape.trials, spread.is_clamped)
        excursions.note(ranges.EXTRAPOLATED, spread.shape.trials, spread.is_extrapolated)
    return [spread.shape for spread in spreads if len(spread.shape)]


def flammable_mass_kg(shape: Shape, cloud: Cloud, ufl: float) -> Real:
    """What can burn within a cloud's lower flammability limit. For a puff that is all of it."""
    whole_kg = pick(cloud.mass_kg, shape.trials)
    if not isinstance(shape, DensePlumeShape | PassivePlumeShape):
        return whole_kg
    rate_kg_s, wind_m_s = pick(cloud.rate_kg_s, shape.trials), cloud.wind_m_s.take(shape.trials)
    if isinstance(shape, DensePlumeShape):
        return np.minimum(whole_kg, rate_kg_s * (shape.end_m - shape.start_m) / wind_m_s)
    rich_kg_m3 = pick(cloud.in_kg_m3(ufl), shape.trials)
    rich_m = gaussian.plume_distance_m(rate_kg_s, wind_m_s, rich_kg_m3, shape.stability, shape.terrain)
    return np.clip(gaussian.plume_flammable_mass_kg(rate_kg_s, wind_m_s, shape.distance_m, rich_m), 0.0, whole_kg)
