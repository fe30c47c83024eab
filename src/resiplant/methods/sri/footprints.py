"""Every effect's footprint, for one source in a batch of weather."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from resiplant.methods.consequences import explosion, gaussian
from resiplant.methods.consequences.air import AIR_MOLAR_MASS_KG_MOL, ATMOSPHERE_PA, Real, gas_density_kg_m3
from resiplant.methods.consequences.discharge import LONGEST_RELEASE_S
from resiplant.methods.consequences.fires import POINT_SOURCE_BEYOND_DIAMETERS
from resiplant.methods.consequences.pools import pool_diameter_m
from resiplant.methods.sri import flames, ranges
from resiplant.methods.sri.clouds import Cloud, cloud_shapes, flammable_mass_kg
from resiplant.methods.sri.event_tree import CLOUDLESS_POOL_FIRE, EARLY_POOL_FIRE
from resiplant.methods.sri.ranges import Excursions
from resiplant.methods.sri.release import Release
from resiplant.methods.sri.shapes import Disc, PassivePlumeShape, PassivePuffShape, Shape
from resiplant.methods.sri.source import Source
from resiplant.methods.sri.substance import Fuel
from resiplant.methods.sri.weather import Weather

_STRONGEST_WIND_M_S = np.array([3, 5, np.inf, np.inf, np.inf, 3])  # by stability class

Footprints = dict[str, list[Shape]]


@dataclass(frozen=True)
class _Spill:
    """The clouds and the unlit pool of a source."""

    trials: np.ndarray
    clouds: list[Cloud]
    pool_area_m2: Real | None

    def shapes(self, excursions: Excursions, limit: Real, dose_power: float = np.inf) -> list[list[Shape]]:
        return [cloud_shapes(replace(cloud, limit=limit, dose_power=dose_power), excursions) for cloud in self.clouds]

    def footprint(self, shapes: list[list[Shape]]) -> list[Shape]:
        """The clouds, with the air over the pool, which a model of a point source leaves out."""
        pool = [] if self.pool_area_m2 is None else [Disc.around(self.trials, pool_diameter_m(self.pool_area_m2) / 2)]
        return [*(shape for of_cloud in shapes for shape in of_cloud), *pool]


def _spill(source: Source, weather: Weather) -> _Spill:
    release, trials = source.release, np.arange(len(weather.wind_m_s))
    airborne = Cloud(
        trials,
        weather.wind_m_s,
        weather.stability,
        weather.air_k,
        weather.terrain,
        release.molar_mass_kg_mol,
        source.vapour_k(weather.air_k),
        mass_kg=source.mass_kg * source.airborne_share,
        duration_s=source.mass_kg / source.rate_kg_s,
    )
    if not source.spilled_kg:
        return _Spill(trials, [airborne], None)
    flux = source.evaporation_kg_m2_s(weather.wind_m_s, weather.air_k)
    area_m2 = source.pool_area_m2(flux)
    rate_kg_s = flux * area_m2
    mass_kg = np.minimum(source.spilled_kg, rate_kg_s * LONGEST_RELEASE_S)
    if not release.is_instantaneous:
        # Jet and pool feed one plume, at both rates together, until both masses are gone.
        rate_kg_s, mass_kg = rate_kg_s + source.rate_kg_s * source.airborne_share, mass_kg + airborne.mass_kg
    plume = replace(airborne, mass_kg=mass_kg, duration_s=mass_kg / rate_kg_s)
    has_puff = release.is_instantaneous and source.airborne_share > 0
    return _Spill(trials, [airborne, plume] if has_puff else [plume], area_m2)


def _toxic(release: Release, spill: _Spill, air_k: Real, excursions: Excursions) -> list[Shape]:
    probit = release.toxic.probit
    if probit is None:
        return spill.footprint(spill.shapes(excursions, release.toxic.mole_fraction))
    in_a_minute = probit.level(release.toxic.fatality, 60.0) / 1e6
    if probit.unit == "mg/m3":
        in_a_minute = in_a_minute / gas_density_kg_m3(release.molar_mass_kg_mol, air_k)
    return spill.footprint(spill.shapes(excursions, in_a_minute, probit.n))


@lru_cache(maxsize=64)
def _scaled_distance(limit_pa: float) -> float:
    return float(explosion.scaled_distance(limit_pa))


def _richest_fraction(source: Source, air_k: Real, size: int) -> np.ndarray:
    """The most vapour that the air holds anywhere. Below its flash point, a pool's is too lean to burn."""
    return np.broadcast_to(
        1.0 if source.airborne_share else source.pool_vapour_pressure_pa(air_k) / ATMOSPHERE_PA, size
    )


def _cloud_fires(source: Source, fuel: Fuel, spill: _Spill, air_k: Real, excursions: Excursions) -> Footprints:
    release, z = source.release, _scaled_distance(source.release.overpressure_limit_pa)
    flammable = spill.shapes(excursions, fuel.lfl)
    blasts: list[Shape] = []
    for cloud, shapes in zip(spill.clouds, flammable, strict=True):
        for shape in shapes:
            mass_kg = flammable_mass_kg(shape, cloud, fuel.ufl)
            tnt_kg = explosion.tnt_mass_kg(mass_kg, fuel.heat_of_combustion_j_kg, release.explosion_yield)
            blasts.append(Disc.around(shape.trials, z * np.cbrt(tnt_kg), (shape.start_m + shape.end_m) / 2))
    nearest, farthest = explosion.SCALED_DISTANCE_RANGE
    excursions.note(ranges.BLAST_RANGE, spill.trials, not nearest <= z <= farthest)
    flash_limit = fuel.lfl * release.lfl_share
    flash = spill.footprint(flammable if release.lfl_share == 1 else spill.shapes(excursions, flash_limit))
    if source.airborne_share:
        return {"flash_fire": flash, "explosion": blasts}
    richest = _richest_fraction(source, air_k, len(spill.trials))
    return {
        effect: [kept for shape in shapes if len(kept := shape.where(richest.take(shape.trials) >= limit))]
        for effect, shapes, limit in (("flash_fire", flash, flash_limit), ("explosion", blasts, fuel.lfl))
    }


def _fixed_fires(source: Source, fuel: Fuel, spill: _Spill, weather: Weather, excursions: Excursions) -> Footprints:
    radii_m = {}
    if source.airborne_share and source.release.is_instantaneous:
        radii_m["fireball"] = flames.fireball_radius_m(source, fuel, weather)
    elif source.airborne_share:
        radii_m["jet_fire"] = flames.jet_fire_radius_m(source, fuel, weather)
    if spill.pool_area_m2 is not None:
        early_m2 = flames.burning_pool_area_m2(source, fuel, weather.air_k)
        late_m2 = np.maximum(early_m2, spill.pool_area_m2)
        radii_m["pool_fire"] = flames.pool_fire_radius_m(source, fuel, late_m2, weather)
        if not source.release.is_ignition_certain:
            radii_m[EARLY_POOL_FIRE] = flames.pool_fire_radius_m(source, fuel, early_m2, weather)
        is_near = radii_m["pool_fire"] < POINT_SOURCE_BEYOND_DIAMETERS * pool_diameter_m(late_m2)
        excursions.note(ranges.NEAR_POOL, spill.trials, is_near)
    found: Footprints = {effect: [Disc.around(spill.trials, radius_m)] for effect, radius_m in radii_m.items()}
    if EARLY_POOL_FIRE in found:
        is_lean = _richest_fraction(source, weather.air_k, len(spill.trials)) < fuel.lfl
        if is_lean.any():
            found[CLOUDLESS_POOL_FIRE] = [disc.where(is_lean) for disc in found["pool_fire"]]
    return found


def footprints(source: Source, weather: Weather, excursions: Excursions) -> Footprints:
    """The shapes of each effect that the source can have."""
    release, spill = source.release, _spill(source, weather)
    found: Footprints = {}
    if release.fuel:
        found |= _cloud_fires(source, release.fuel, spill, weather.air_k, excursions)
        found |= _fixed_fires(source, release.fuel, spill, weather, excursions)
    if release.toxic.is_counted:
        found["toxic"] = _toxic(release, spill, weather.air_k, excursions)
    return found


def note_ranges(source: Source, weather: Weather, found: Footprints, nearest_m: float, excursions: Excursions) -> None:
    """The excursions that show in the weather and the finished shapes. `nearest_m` is the way to the nearest people."""
    release, trials = source.release, np.arange(len(weather.wind_m_s))
    excursions.note(ranges.CALM, trials, weather.wind_m_s <= gaussian.LEAST_WIND_M_S)
    if release.liquid:
        excursions.note(ranges.NEAR_CRITICAL, trials, release.temperature_k > 0.9 * release.liquid.critical_k)
    is_light_spray = bool(release.liquid and source.flashed_share) and release.molar_mass_kg_mol < AIR_MOLAR_MASS_KG_MOL
    for shape in (*found.get("flash_fire", ()), *found.get("toxic", ())):
        if isinstance(shape, PassivePlumeShape | PassivePuffShape):
            is_too_windy = weather.wind_m_s.take(shape.trials) > _STRONGEST_WIND_M_S.take(shape.stability)
            excursions.note(ranges.STRONG_WIND, shape.trials, is_too_windy)
            excursions.note(ranges.PASSIVE_NEAR, shape.trials, np.minimum(shape.end_m, nearest_m) < gaussian.NEAREST_M)
            excursions.note(ranges.PASSIVE_FAR, shape.trials, shape.end_m > gaussian.FARTHEST_M)
            excursions.note(ranges.LIGHT_SPRAY, shape.trials, is_light_spray)
