"""The units that a header may name.

The list is explicit because a general unit library guesses: to one, `ton` is a short ton and `mt` a millitonne.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np


@dataclass(frozen=True)
class Conversion:
    """declared = typed × factor + offset."""

    factor: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    def apply(self, values: np.ndarray) -> np.ndarray:
        """The values in the declared unit."""
        if self.factor == 1 and self.offset == 0:
            return values
        # Dividing by 1000 gives the number that a user would type more often than multiplying by 0.001.
        with np.errstate(over="ignore"):
            scaled = values / self.factor.denominator if self.factor.numerator == 1 else values * float(self.factor)
        return scaled + float(self.offset)


def _sizes(spellings: dict[str, str | int | Fraction], offset: str | Fraction = "0") -> dict[str, Conversion]:
    return {
        name: Conversion(Fraction(size), Fraction(offset))
        for names, size in spellings.items()
        for name in names.split()
    }


_POUND_KG = Fraction("0.45359237")
_PSI_BAR = _POUND_KG * Fraction("9.80665") / Fraction("0.0254") ** 2 / 100_000

_MASS = _sizes(
    {
        "t te tonne tonnes metric_ton metric_tons metric_tonne metric_tonnes": 1,
        "kg kgs kilogram kilograms": "1/1000",
        "g gram grams": "1/1000000",
        "kt kilotonne kilotonnes": 1000,
        "lb lbs lbm pound pounds": _POUND_KG / 1000,
        "short_ton short_tons us_ton us_tons": _POUND_KG * 2,
        "long_ton long_tons": _POUND_KG * Fraction("2.24"),
    }
)
_TIME = _sizes(
    {
        "h hr hrs hour hours": 1,
        "s sec secs second seconds": "1/3600",
        "min mins minute minutes": "1/60",
        "d day days": 24,
        "wk week weeks": 168,
        "month months": 730,
        "y yr yrs year years a annum": 8760,
    }
)
_RATE = {
    form.format(name): Conversion(1 / time.factor)
    for name, time in _TIME.items()
    for form in ("per_{}", "1_{}", "{}_1", "failures_{}")
} | _sizes({"fit fits": "1e-9", "fpmh per_million_h per_million_hours per_1e6_h per_1e6_hours": "1e-6"})
_LENGTH = _sizes(
    {
        "m metre metres meter meters": 1,
        "mm": "1/1000",
        "cm": "1/100",
        "km": 1000,
        "in inch inches": "0.0254",
        "ft foot feet": "0.3048",
        "yd yard yards": "0.9144",
        "mi mile miles": "1609.344",
    }
)
_SPEED = _sizes(
    {
        "m_s m_sec mps m_s_1 ms_1": 1,
        "km_h km_hr kmh kph": "5/18",
        "mph mi_h": "0.44704",
        "kn kt kts knot knots": "1852/3600",
        "ft_s fps": "0.3048",
    }
)
_PRESSURES: dict[str, str | int | Fraction] = {"bar": 1, "mbar": "1/1000", "pa": "1e-5", "kpa": "1/100", "mpa": 10}
_PRESSURES["psi"] = _PSI_BAR
_PRESSURE = _sizes({f"{name}g {name}_g {name}_gauge": size for name, size in _PRESSURES.items()}) | _sizes(
    {f"{name}a {name}_a {name}_abs {name}_absolute": size for name, size in _PRESSURES.items()}, offset="-1.01325"
)
_TEMPERATURE = (
    _sizes({"c degc deg_c degrees_c oc celsius": 1})
    | _sizes({"k kelvin": 1}, offset="-273.15")
    | _sizes({"f degf deg_f degrees_f of fahrenheit": "5/9"}, offset="-160/9")
)
_MOLAR_ENERGY = _sizes(
    {
        "kj_mol kj_mol_1 mj_kmol": 1,
        "j_mol kj_kmol": "1/1000",
        "kcal_mol": "4.184",
        "cal_mol kcal_kmol": "0.004184",
        "btu_lbmol": "0.002326",
    }
)
_ANGLE = _sizes({"deg degree degrees": 1, "rad radian radians": Fraction(180 / np.pi)})
_CONCENTRATION = _sizes({"ppm ppmv": 1, "ppb ppbv": "1/1000", "vol_pct pct_vol": 10_000})

_PRESSURE_OR_RISE = _sizes({**_PRESSURES, "atm": "1.01325", "mmhg": "0.00133322387415"})
_AREA = _sizes({"m2 sq_m sqm": 1, "ft2 sq_ft sqft": "0.09290304", "ha hectares": 10_000})
_MASS_FLOW = _sizes(
    {"kg_s": 1, "kg_min": "1/60", "kg_h kg_hr": "1/3600", "t_h t_hr te_h": "5/18", "t_d t_day": "5/432"}
) | _sizes({"lb_s": _POUND_KG, "lb_min": _POUND_KG / 60, "lb_h lb_hr": _POUND_KG / 3600})
_HEAT_FLUX = _sizes({"kw_m2": 1, "w_m2": "1/1000", "btu_h_ft2 btu_hr_ft2": "0.003154590745"})
_MOLAR_MASS = _sizes({"g_mol kg_kmol lb_lbmol": 1, "kg_mol": 1000})
_DENSITY = _sizes({"kg_m3 g_l": 1, "g_cm3 g_ml kg_l t_m3": 1000, "lb_ft3": _POUND_KG / Fraction("0.3048") ** 3})
_SPECIFIC_ENERGY = _sizes({"kj_kg j_g": 1, "j_kg": "1/1000", "mj_kg kj_g": 1000, "kcal_kg": "4.184", "btu_lb": "2.326"})
_HEAT_CAPACITY = _sizes({"kj_kg_k kj_kgk j_g_k": 1, "j_kg_k j_kgk": "1/1000", "btu_lb_f btu_lb_deg_f": "4.1868"})
_MASS_FLUX = _sizes({"kg_m2_s kg_m2s": 1, "g_m2_s g_m2s": "1/1000"})

DIMENSIONS = (
    *(_MASS, _TIME, _RATE, _LENGTH, _SPEED, _PRESSURE, _TEMPERATURE, _MOLAR_ENERGY, _ANGLE, _CONCENTRATION),
    *(_PRESSURE_OR_RISE, _AREA, _MASS_FLOW, _HEAT_FLUX, _MOLAR_MASS, _DENSITY, _SPECIFIC_ENERGY, _HEAT_CAPACITY),
    _MASS_FLUX,
)

_AMBIGUOUS = {
    "t": (("ton", "tons", "mt", "mg"), "can mean more than one mass. Write t, kg, lb, short_ton or long_ton"),
    "barg": ((*_PRESSURES, "atm"), "does not say gauge or absolute. Write barg, bara, psig, psia, kPag or kPaa"),
}


def convert(typed: str, declared: str) -> Conversion | None:
    """From the unit in a header to the declared one, or None where it is no unit of that quantity."""
    typed = typed.replace("_per_", "_")
    if typed == declared:
        return Conversion()
    for dimension in DIMENSIONS:
        if typed in dimension and declared in dimension:
            source, target = dimension[typed], dimension[declared]
            return Conversion(source.factor / target.factor, (source.offset - target.offset) / target.factor)
    return None


def why_ambiguous(typed: str, declared: str) -> str | None:
    """The end of a sentence about a unit that has several meanings."""
    names, reason = _AMBIGUOUS.get(declared, ((), ""))
    return reason if typed in names else None
