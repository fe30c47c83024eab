import numpy as np
import pint
import pytest

from resiplant.data.catalog import INPUT_TABLES
from resiplant.study.headers import matcher_for, readable_columns, stem_of
from resiplant.study.units import Conversion, convert


def test_every_declared_name_and_alias_finds_its_own_column():
    for table in INPUT_TABLES.values():
        for column in readable_columns(table):
            unit = f" ({column.unit})" if column.unit else ""
            spellings = [stem_of(column).replace("_", " ").title() + unit, *(alias + unit for alias in column.aliases)]
            for text in (column.name, f" {column.name.upper()} ", *spellings):
                header = matcher_for(table).match(text)
                assert (header.column, header.conversion, header.error) == (column, Conversion(), None), text


@pytest.mark.parametrize(
    ("table", "header", "column", "value"),
    [
        ("inventory", "mass_lb", "mass_t", 2 * 0.45359237e-3),
        ("inventory", "Mass (kg)", "mass_t", 0.002),
        ("inventory", " QUANTITY [tonnes] ", "mass_t", 2),
        ("events", "Failure rate (1/yr)", "failure_rate_per_h", 2 / 8760),
        ("events", "MTTR in days", "mttr_h", 48),
        ("releases", "Temperature (°F)", "temperature_c", -50 / 3),
        ("releases", "pressure_bara", "pressure_barg", 0.98675),
        ("plants", "Capital cost ($)", "capital_cost", 2),
    ],
)
def test_units_in_headers_are_converted(read_column, table, header, column, value):
    read = read_column(table, header, 2)
    assert (read[column], read.problems) == ([pytest.approx(value, rel=1e-14)], [])


def test_conversions_agree_with_pint():
    units = pint.UnitRegistry()
    quantities = {
        ("t", "tonne"): "kg g lb short_ton long_ton kt=kilotonne",
        ("h", "hour"): "s min day week",
        ("m", "m"): "mm cm km in ft yd mi",
        ("m_s", "m/s"): "km_h=km/hour mph knot ft_s=ft/s",
        ("c", "degC"): "k=kelvin f=degF",
        ("barg", "bar"): "psig=psi kpag=kPa mpag=MPa mbarg=mbar",
        ("kpa", "kPa"): "psi bar atm pa=Pa mmhg=mmHg",
        ("kj_mol", "kJ/mol"): "kcal_mol=kcal/mol j_mol=J/mol btu_lbmol=Btu_it/(453.59237*mol)",
        ("m2", "m**2"): "ft2=ft**2 ha=hectare",
        ("kg_s", "kg/s"): "kg_h=kg/hour t_h=tonne/hour t_d=tonne/day lb_h=lb/hour lb_min=lb/min",
        ("kw_m2", "kW/m**2"): "w_m2=W/m**2 btu_h_ft2=Btu_it/hour/ft**2",
        ("kg_m3", "kg/m**3"): "g_cm3=g/cm**3 lb_ft3=lb/ft**3",
        ("mj_kg", "MJ/kg"): "kj_kg=kJ/kg btu_lb=Btu_it/lb kcal_kg=kcal/kg",
        ("kj_kg_k", "kJ/kg/K"): "btu_lb_f=Btu_it/lb/degR",
        ("deg", "degree"): "rad",
    }
    for (declared, target), others in quantities.items():
        for other in others.split():
            ours, _, theirs = other.partition("=")
            quantity = units.Quantity(3, theirs) if theirs == "degF" else 3 * units(theirs or ours)
            assert convert(ours, declared).apply(np.array([3.0]))[0] == pytest.approx(quantity.m_as(target), rel=1e-9)


@pytest.mark.parametrize(
    ("table", "header", "cause"),
    [
        ("inventory", "mass", "never guessed"),
        ("inventory", "Mass (tons)", "more than one mass"),
        ("inventory", "mass_m3", "converts to t"),
        ("inventory", "mass_t (kg)", "converts to t"),
        ("releases", "Pressure (bar)", "gauge or absolute"),
        ("plants", "Capital cost ($M)", "scale"),
        ("plants", "capital_cost_millions", "scale"),
        ("events", "Probability (per year)", "scale"),
    ],
)
def test_a_unit_is_never_guessed(read_column, table, header, cause):
    read = read_column(table, header, "1", "", "2")
    assert [(error.plant, error.row) for error in read.errors] == [("p0", 1), ("p2", 1)]
    assert cause in read.errors[0].message
    assert read[read.errors[0].column] == [None] * 3


@pytest.mark.parametrize(
    ("header", "nearest"), [("mision_time_h", "mission_time_h"), ("Capitol cost", "capital_cost"), ("sed", "seed")]
)
def test_a_misspelt_column_gets_the_nearest_name(read_column, header, nearest):
    (warning,) = read_column("plants", header, "5").problems
    assert warning.severity == "warning"
    assert f"'{nearest}'" in warning.message


def test_other_columns_are_passed_over(read_any):
    read = read_any(
        "inventory",
        ["plant", "site", "substance", "mass_t", "mass_source", "Notes"],
        ["p", "north", "a", "1", "x", "y"],
    )
    assert (read["plant"], read["mass_t"], read.problems) == (["p"], [1], [])


def test_two_columns_for_one_value_may_share_rows_but_not_disagree(read_any):
    rows = [["p", "a", "1", ""], ["p", "b", "", "2000"], ["p", "c", "3", "3000"], ["p", "d", "4", "5"]]
    read = read_any("inventory", ["plant", "substance", "mass_t", "mass_kg"], *rows)
    assert read["mass_t"] == [1, 2, 3, None]
    assert [error.row for error in read.errors] == [5]


def test_a_missing_key_column_drops_the_rows_and_says_whose(read_any):
    read = read_any("inventory", ["plant", "mass_t"], ["a", "1"], ["b", "1"], ["a", "2"])
    assert (read.rows, [(error.plant, error.column) for error in read.errors]) == (
        [],
        [("a", "substance"), ("b", "substance")],
    )
    (error,) = read_any("inventory", ["substance", "mass_t"], ["a", "1"]).errors
    assert (error.column, error.every_plant) == ("plant", True)
