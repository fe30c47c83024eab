"""Properties from `chemicals`: its tables where it has them, and its estimates where it has not."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from resiplant.methods.consequences.air import ATMOSPHERE_PA, GAS_CONSTANT_J_MOL_K, ZERO_CELSIUS_K, Real
from resiplant.methods.sri.identity import Chemical

_ESTIMATING_METHODS = ("JOBACK", "WILSON_JASPERSON")
_POSSIBLE = {"Hfg": (-math.inf, math.inf), "LFL": (0.0, 0.9), "UFL": (0.0, 1.0)}
_NOBLE_GASES = {"He", "Ne", "Ar", "Kr", "Xe", "Rn"}
_TROUTON_J_MOL_K = 88.0
_THORNTON_J_MOL_OXYGEN = 419e3
_LEAST_BURNING_MJ_KG = 5.0
_OXYGEN_IN_AIR = 0.2095


@dataclass(frozen=True)
class Property:
    """A value in the unit of the `releases` column that overrides it."""

    value: float
    source: str = "tabulated"


@dataclass(frozen=True)
class VapourCurve:
    """ln P = a + b/T + c ln T + d Tᵉ, in pascals and kelvin."""

    a: float
    b: float
    c: float = 0.0
    d: float = 0.0
    e: float = 0.0

    @classmethod
    def through_boiling_point(cls, boiling_k: float, slope_k: float) -> "VapourCurve":
        """Clausius and Clapeyron's line, whose slope is the molar latent heat over R."""
        return cls(math.log(ATMOSPHERE_PA) + slope_k / boiling_k, -slope_k)

    def pressure_pa(self, temperature_k: Real) -> Real:
        exponent = self.a + self.b / temperature_k + self.c * np.log(temperature_k) + self.d * temperature_k**self.e
        return np.exp(np.clip(exponent, -60.0, 30.0))


def _estimate(value: float) -> Property:
    return Property(float(value), "estimated")


def _row(table: Any, cas: str) -> dict[str, Any] | None:
    return table.loc[cas].to_dict() if cas in table.index else None


def _correlation(equation: Any, row: dict[str, Any], coefficients: str, temperature_k: float) -> tuple[float, str]:
    """A fitted equation's value. Outside the fit it is held at the nearer end; far outside, that is an estimate."""
    held_k = min(max(temperature_k, row["Tmin"]), row["Tmax"])
    value = float(equation(held_k, *(row[name] for name in coefficients.split())))
    return value, "tabulated" if abs(temperature_k / held_k - 1) < 0.15 else "estimated"


@lru_cache(maxsize=256)
def _constant(name: str, cas: str) -> Property | None:
    """The first value that can be right. The tables hold a few misprints, such as a limit below zero."""
    import chemicals

    low, high = _POSSIBLE.get(name, (0.0, math.inf))
    if name == "Tc" and (boiling := _constant("Tb", cas)):
        low = boiling.value
    for method in getattr(chemicals, f"{name}_methods")(CASRN=cas):
        value = float(getattr(chemicals, name)(CASRN=cas, method=method))
        if low < value <= high:
            return _estimate(value) if method in _ESTIMATING_METHODS else Property(value)
    return None


def _atoms(chemical: Chemical) -> dict[str, Any]:
    from chemicals.elements import nested_formula_parser

    return nested_formula_parser(chemical.formula)


def _atoms_per_gram(chemical: Chemical) -> float:
    return sum(_atoms(chemical).values()) / chemical.molar_mass_g_mol


def _gas_heat_capacity_j_mol_k(chemical: Chemical, temperature_k: float) -> Property:
    from chemicals import heat_capacity

    if sum(_atoms(chemical).values()) == 1:
        return Property(2.5 * GAS_CONSTANT_J_MOL_K)
    if row := _row(heat_capacity.TRC_gas_data, chemical.cas):
        return Property(*_correlation(heat_capacity.TRCCp, row, "a0 a1 a2 a3 a4 a5 a6 a7", temperature_k))
    per_mole = heat_capacity.Lastovka_Shaw(temperature_k, _atoms_per_gram(chemical), MW=chemical.molar_mass_g_mol)
    return _estimate(max(per_mole, 3.5 * GAS_CONSTANT_J_MOL_K))


def _latent_heat_kj_kg(chemical: Chemical, boiling_k: float) -> Property:
    from chemicals import dippr, phase_change

    if row := _row(phase_change.phase_change_data_Perrys2_150, chemical.cas):
        per_mole, source = _correlation(dippr.EQ106, row, "Tc C1 C2 C3 C4", boiling_k)
        return Property(per_mole / chemical.molar_mass_g_mol, source)
    critical, pressure = _constant("Tc", chemical.cas), _constant("Pc", chemical.cas)
    per_mole = _TROUTON_J_MOL_K * boiling_k
    if critical and pressure and boiling_k < 0.85 * critical.value and pressure.value > 5 * ATMOSPHERE_PA:
        per_mole = phase_change.Riedel(boiling_k, critical.value, pressure.value)
    return _estimate(per_mole / chemical.molar_mass_g_mol)


def _liquid_density_kg_m3(chemical: Chemical, temperature_k: float) -> Property | None:
    from chemicals import dippr, miscdata, volume

    kg_mol = chemical.molar_mass_g_mol / 1000
    if row := _row(volume.rho_data_Perry_8E_105_l, chemical.cas):
        mol_m3, source = _correlation(dippr.EQ105, row, "C1 C2 C3 C4", temperature_k)
        return Property(mol_m3 * kg_mol, source)
    # The handbook's densities are for one temperature, mostly that of a room.
    if row := _row(volume.rho_data_CRC_inorg_l_const, chemical.cas):
        return _estimate(kg_mol / row["Vm"])
    if (row := _row(miscdata.CRC_organic_data, chemical.cas)) and row["rho"] > 0:
        return _estimate(row["rho"])
    critical, pressure = _constant("Tc", chemical.cas), _constant("Pc", chemical.cas)
    if critical and pressure:
        held_k = min(temperature_k, critical.value)
        return _estimate(kg_mol / volume.Rackett(held_k, critical.value, pressure.value, 0.27))
    return None


def _liquid_heat_capacity_kj_kg_k(chemical: Chemical, temperature_k: float) -> Property:
    from chemicals import dippr, heat_capacity

    per_kilomole = 1000 * chemical.molar_mass_g_mol
    critical = _constant("Tc", chemical.cas)
    if row := _row(heat_capacity.Cp_data_Perry_Table_153_100, chemical.cas):
        value, source = _correlation(dippr.EQ100, row, "A B C D E", temperature_k)
        return Property(value / per_kilomole, source)
    if critical and (row := _row(heat_capacity.Cp_data_Perry_Table_153_114, chemical.cas)):
        value, source = _correlation(dippr.EQ114, row | {"Tc": critical.value}, "Tc A B C D", temperature_k)
        return Property(value / per_kilomole, source)
    gas = _gas_heat_capacity_j_mol_k(chemical, temperature_k).value
    # Rowlinson and Poling's gain over the gas, for a typical acentric factor.
    reduced = min(temperature_k / critical.value, 0.95) if critical else 0.6
    return _estimate(heat_capacity.Rowlinson_Poling(reduced, 1.0, 0.25, gas) / chemical.molar_mass_g_mol)


@lru_cache(maxsize=256)
def _burning(chemical: Chemical) -> dict[str, Property | None]:
    """A missing flammability limit must not pass for a substance that does not burn."""
    from chemicals import combustion

    atoms = _atoms(chemical)
    if isotopes := atoms.pop("D", 0) + atoms.pop("T", 0):
        atoms["H"] = atoms.get("H", 0) + isotopes
    products = combustion.combustion_stoichiometry(atoms, missing_handling="ash")
    oxygen = max(-products.get("O2", 0.0), 0.0)
    # `chemicals` leaves silicon, boron and metals unburnt, which understates their heat.
    is_understated = "Ash" in products and not atoms.keys() <= _NOBLE_GASES
    if formation := _constant("Hfg", chemical.cas):
        mj_kg = -combustion.combustion_data(atoms, Hf=formation.value).LHV / chemical.molar_mass_g_mol / 1000
        heat = Property(mj_kg, "estimated" if is_understated else formation.source)
    else:
        heat = _estimate(_THORNTON_J_MOL_OXYGEN * oxygen / chemical.molar_mass_g_mol / 1000)
    lower = _constant("LFL", chemical.cas)
    if not lower and oxygen and heat.value >= _LEAST_BURNING_MJ_KG:
        lower = _estimate(0.55 / (1 + oxygen / _OXYGEN_IN_AIR))  # Jones: 0.55 of the stoichiometric share
    elif not lower and not (is_understated and (len(atoms) == 1 or atoms.keys() & {"C", "H"})):
        lower = _estimate(math.inf)
    return {"heat_of_combustion_mj_kg": heat, "lfl": lower, "ufl": _constant("UFL", chemical.cas)}


@lru_cache(maxsize=256)
def tabulated_vapour_curve(cas: str) -> VapourCurve | None:
    """Perry's fit, which about 340 substances have."""
    from chemicals import vapor_pressure

    row = _row(vapor_pressure.Psat_data_Perrys2_8, cas)
    return VapourCurve(*(float(row[f"C{i}"]) for i in range(1, 6))) if row else None


@lru_cache(maxsize=1024)
def look_up(chemical: Chemical, temperature_k: float) -> dict[str, Property]:
    """All that is known of a substance at a temperature, by the name of the column that overrides it."""
    gas = _gas_heat_capacity_j_mol_k(chemical, temperature_k)
    found: dict[str, Property | None] = {
        "molar_mass_g_mol": Property(chemical.molar_mass_g_mol),
        "heat_capacity_ratio": Property(gas.value / (gas.value - GAS_CONSTANT_J_MOL_K), gas.source),
        "liquid_density_kg_m3": _liquid_density_kg_m3(chemical, temperature_k),
        **_burning(chemical),
    }
    if boiling := _constant("Tb", chemical.cas):
        # A flashing liquid cools to its boiling point, and gives up its latent heat there.
        cooling_k = (temperature_k + boiling.value) / 2
        found["latent_heat_kj_kg"] = _latent_heat_kj_kg(chemical, boiling.value)
        found["liquid_heat_capacity_kj_kg_k"] = _liquid_heat_capacity_kj_kg_k(chemical, cooling_k)
    known = {name: item for name, item in found.items() if item and item.value > 0}
    for name, column in (("Tb", "boiling_point_c"), ("Tm", "melting_point_c"), ("Tc", "critical_temperature_c")):
        if kelvin := _constant(name, chemical.cas):
            known[column] = Property(kelvin.value - ZERO_CELSIUS_K, kelvin.source)
    return known
