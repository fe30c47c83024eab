"""A release's substance: what the study says of it, then what `chemicals` does."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from resiplant.data.tables.sri import PROPERTIES
from resiplant.methods.consequences.air import ATMOSPHERE_PA, GAS_CONSTANT_J_MOL_K, ZERO_CELSIUS_K
from resiplant.methods.consequences.reference import reference_rows
from resiplant.methods.sri.identity import Match, identify
from resiplant.methods.sri.lookup import Property, VapourCurve, look_up, tabulated_vapour_curve

_LIQUID_PROPERTIES = ("boiling_point_c", "liquid_density_kg_m3", "latent_heat_kj_kg", "liquid_heat_capacity_kj_kg_k")


@dataclass(frozen=True)
class Liquid:
    """What only a liquid release needs."""

    boiling_k: float
    critical_k: float  # infinite where it is not known
    density_kg_m3: float
    latent_heat_j_kg: float
    heat_capacity_j_kg_k: float
    vapour_pressure_pa: float  # in storage
    vapour_curve: VapourCurve
    burning_flux_kg_m2_s: float | None
    extinction_per_m: float


@dataclass(frozen=True)
class Fuel:
    """What only a substance that burns has."""

    heat_of_combustion_j_kg: float
    lfl: float
    ufl: float


@dataclass(frozen=True)
class Description:
    """All that is known of one row's substance."""

    match: Match
    cas: str | None
    properties: Mapping[str, Property]
    needed: tuple[str, ...]
    vapour_curve: VapourCurve | None

    @property
    def missing(self) -> list[str]:
        return [name for name in self.needed if name not in self.properties]

    def value(self, name: str, otherwise: float = math.nan) -> float:
        return self.properties[name].value if name in self.properties else otherwise

    def fuel(self) -> Fuel | None:
        lfl, ufl = self.value("lfl"), self.value("ufl", 1.0)
        if math.isinf(lfl):
            return None
        return Fuel(self.value("heat_of_combustion_mj_kg") * 1e6, lfl, ufl if ufl > lfl else 1.0)

    def liquid(self) -> Liquid:
        assert self.vapour_curve is not None
        flux = self.properties.get("burning_rate_kg_m2_s")
        listed = _burning_rate(self.cas) if flux and flux.source != "study" else None
        return Liquid(
            boiling_k=self.value("boiling_point_c") + ZERO_CELSIUS_K,
            critical_k=self.value("critical_temperature_c", math.inf) + ZERO_CELSIUS_K,
            density_kg_m3=self.value("liquid_density_kg_m3"),
            latent_heat_j_kg=self.value("latent_heat_kj_kg") * 1000,
            heat_capacity_j_kg_k=self.value("liquid_heat_capacity_kj_kg_k") * 1000,
            vapour_pressure_pa=self.value("vapour_pressure_kpa") * 1000,
            vapour_curve=self.vapour_curve,
            burning_flux_kg_m2_s=flux.value if flux else None,
            extinction_per_m=float(listed["extinction_per_m"]) if listed else math.inf,
        )


def _burning_rate(cas: str | None) -> dict[str, str] | None:
    return next((row for row in reference_rows("burning_rates.csv") if row["cas"] == cas), None)


def _fitted_vapour_curve(properties: Mapping[str, Property], temperature_k: float) -> VapourCurve | None:
    """A line through the boiling point: to the study's vapour pressure, or else with the latent heat's slope."""
    if any(name not in properties for name in ("boiling_point_c", "latent_heat_kj_kg", "molar_mass_g_mol")):
        return None
    boiling_k = properties["boiling_point_c"].value + ZERO_CELSIUS_K
    slope_k = properties["latent_heat_kj_kg"].value * properties["molar_mass_g_mol"].value / GAS_CONSTANT_J_MOL_K
    if (given := properties.get("vapour_pressure_kpa")) and abs(temperature_k - boiling_k) > 0.01:
        through_both_k = math.log(given.value * 1000 / ATMOSPHERE_PA) / (1 / boiling_k - 1 / temperature_k)
        slope_k = through_both_k if through_both_k > 0 else slope_k
    return VapourCurve.through_boiling_point(boiling_k, slope_k)


def describe(row: Mapping[str, Any]) -> Description:
    """The substance of a row of `releases` that has its temperature."""
    match, temperature_k = identify(row["substance"], row["cas"]), row["temperature_c"] + ZERO_CELSIUS_K
    cas = match.chemical.cas if match.chemical else row["cas"]
    properties = dict(look_up(match.chemical, temperature_k)) if match.chemical else {}
    if listed := _burning_rate(cas):
        properties["burning_rate_kg_m2_s"] = Property(float(listed["flux_kg_m2_s"]))
    given = {column.name: Property(row[column.name], "study") for column in PROPERTIES if row[column.name] is not None}
    properties |= given

    overridden = given.keys() & {"boiling_point_c", "vapour_pressure_kpa"}
    tabulated = tabulated_vapour_curve(cas) if match.chemical and not overridden else None
    curve = tabulated or _fitted_vapour_curve(properties, temperature_k)
    critical = properties.get("critical_temperature_c")
    if curve and not (critical and row["temperature_c"] >= critical.value):
        source = "tabulated" if tabulated else "estimated"
        properties.setdefault("vapour_pressure_kpa", Property(float(curve.pressure_pa(temperature_k)) / 1000, source))

    needed = ["molar_mass_g_mol", "lfl"]
    if "lfl" not in properties or math.isfinite(properties["lfl"].value):
        needed.append("heat_of_combustion_mj_kg")
    if row["phase"] == "liquid":
        needed.extend(_LIQUID_PROPERTIES)
    elif row["kind"] == "continuous":
        needed.append("heat_capacity_ratio")
    return Description(match, cas, properties, tuple(needed), curve)
