"""From a row of `releases` to how far its effects reach."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from sri.rows import AMMONIA, BURST, CHLORINE, GUSTY, MONOXIDE, PROPANE, TOLUENE, WEST_WIND, place
from sri.sites import errors, reach_m, results, site, sri

from resiplant.data.tables.sri import RELEASES, WEATHER
from resiplant.methods import consequences as models
from resiplant.methods.logic.rows import rows_of
from resiplant.methods.sri import ranges
from resiplant.methods.sri.method import METHOD
from resiplant.methods.sri.release import release_of
from resiplant.methods.sri.source import source_of
from resiplant.methods.sri.substance import describe

AIR_KG_M3 = 1.20391
# A liquid of round numbers, which `chemicals` does not know.
BLEND = PROPANE | {"substance": "Blend 7", "cas": None, "molar_mass_g_mol": 72, "boiling_point_c": 36.85}
BLEND |= {"liquid_density_kg_m3": 600, "latent_heat_kj_kg": 350, "liquid_heat_capacity_kj_kg_k": 2.5}
BLEND |= {"lfl": 0.015, "heat_of_combustion_mj_kg": 45, "pressure_barg": 12}
WATER_PA = 0.5 * 101_325 * math.exp(14.4114 - 5328 / 293.15)
HALF_DIE_IN_20_S_W_M2 = (math.exp((5 + 36.38) / 2.56) / 20) ** 0.75


def test_a_flashing_leak_by_hand():
    reach = reach_m(BLEND | {"temperature_c": 100})
    rate_kg_s = math.pi / 4 * 0.025**2 * math.sqrt(2 * 600 * 12e5)
    plume = models.DensePlume(3, 101_325 * 0.072 / (8.314462618 * 310), AIR_KG_M3, 310 / 293.15, rate_kg_s)
    assert reach.keys() == {"flash_fire", "explosion", "jet_fire"}
    assert reach["flash_fire"] == pytest.approx(plume.distance_m(0.015), rel=1e-4)
    tnt_kg = 0.03 * plume.mass_within_kg(reach["flash_fire"]) * 45e6 / 4.68e6
    centre_m = (reach["flash_fire"] - plume.upwind_m) / 2
    assert models.overpressure_pa(tnt_kg, reach["explosion"] - centre_m) == pytest.approx(20_700, rel=1e-4)
    assert reach["jet_fire"] == pytest.approx(18.5 * rate_kg_s**0.41)
    beyond_m = reach_m(BLEND | {"temperature_c": 100, "heat_flux_limit_kw_m2": 5})["jet_fire"] - reach["jet_fire"] / 2
    assert models.point_source_flux_w_m2(0.3 * rate_kg_s * 45e6, beyond_m, WATER_PA) == pytest.approx(5000)


def test_a_fireball_by_hand():
    reach = reach_m(BLEND | BURST | {"temperature_c": 100})
    assert reach.keys() == {"flash_fire", "explosion", "fireball"}
    flux = models.fireball_flux_w_m2(2e4, models.fireball_emissive_power_w_m2(2e4, 45e6), reach["fireball"], WATER_PA)
    assert models.THERMAL_PROBITS["tsao_perry"].probability(flux, 0.45 * 2e4 ** (1 / 3)) == pytest.approx(0.5)


def test_a_bunded_pool_by_hand():
    reach = reach_m(BLEND | BURST | {"bund_area_m2": 400, "burning_rate_kg_m2_s": 0.08})
    assert reach.keys() == {"flash_fire", "explosion", "pool_fire"}
    range_m = math.hypot(reach["pool_fire"], models.pool_flame_length_m(math.sqrt(1600 / math.pi), 0.08, AIR_KG_M3) / 2)
    flux = models.point_source_flux_w_m2(0.35 * 32 * 45e6, range_m, WATER_PA)
    assert flux == pytest.approx(HALF_DIE_IN_20_S_W_M2, rel=1e-4)
    vapour_pa = 101_325 * math.exp(350 * 72 / 8.314462618 * (1 / 310 - 1 / 293.15))
    rate_kg_s = 400 * models.evaporation_flux_kg_m2_s(3, 0.072, vapour_pa, 293.15)
    plume = models.DensePlume(3, AIR_KG_M3 * 72 / 28.96, AIR_KG_M3, 1, rate_kg_s)
    assert reach["flash_fire"] == pytest.approx(plume.distance_m(0.015), rel=1e-4)


@pytest.mark.parametrize("probit_set", ["purple_book", "lees"])
def test_one_in_a_hundred_die_at_the_toxic_distance(probit_set):
    distance_m = reach_m(MONOXIDE | {"toxic_limit_ppm": None, "toxic_probit": probit_set})["toxic"]
    rate_kg_s = models.gas_rate_kg_s(math.pi / 4 * 0.025**2, 1, 1_101_325, 293.15, 0.02801, 1.4)
    mg_m3 = 1e6 * models.plume_concentration_kg_m3(rate_kg_s, 3, distance_m, "D")
    level = mg_m3 if probit_set == "purple_book" else mg_m3 / (AIR_KG_M3 * 28.01 / 28.96)
    assert models.toxic_probit("630-08-0", probit_set).probability(level, 1800) == pytest.approx(0.01, rel=0.01)


def test_one_in_a_hundred_die_where_a_dense_puff_ends():
    distance_m = reach_m(CHLORINE | BURST | {"phase": "gas", "pressure_barg": 2, "mass_t": 1})["toxic"]
    density_kg_m3 = AIR_KG_M3 * 70.906 / 28.96
    puff = models.DensePuff(3, density_kg_m3, AIR_KG_M3, 1, 1000)
    mg_m3 = 1e6 * density_kg_m3 * puff.mole_fraction(distance_m)
    assert models.toxic_probit("7782-50-5").probability(mg_m3, puff.passage_s(distance_m)) == pytest.approx(
        0.01, rel=0.01
    )


@pytest.mark.parametrize(
    "release", [PROPANE | {"phase": "gas", "pressure_barg": 6}, MONOXIDE], ids=["dense", "passive"]
)
def test_a_leak_that_is_over_in_a_moment_is_a_puff(release):
    small = release | {"mass_t": 0.2, "pipe_diameter_m": 1}
    assert reach_m(small)["flash_fire"] == pytest.approx(reach_m(small | BURST)["flash_fire"])


def test_a_dense_cloud_spreads_upwind_but_no_farther_sideways_than_downwind():
    calm, release = [WEST_WIND | {"wind_speed_m_s": 1}], CHLORINE | {"toxic_limit_ppm": 20_000}
    distance_m = reach_m(release, weather=calm)["toxic"]
    assert sri(release, place(-60), calm) == sri(release, place(0, 0.9 * distance_m), calm) == 0
    assert sri(release, place(0, 1.01 * distance_m), calm) == sri(MONOXIDE, place(-60), calm) == 1


def test_a_pool_below_its_flash_point_makes_no_flammable_cloud():
    decane = TOLUENE | BURST | {"substance": "decane", "cas": "124-18-5"}
    cold, hot = reach_m(decane), reach_m(decane | {"temperature_c": 100})
    assert cold["flash_fire"] == cold["explosion"] == 0 < cold["pool_fire"]
    assert hot["flash_fire"] > 0


def test_a_cryogenic_pool_boils_at_the_mean_rate_that_dries_it():
    cold = BLEND | BURST | {"boiling_point_c": -160, "temperature_c": -160}
    row = next(rows_of(site(cold)["releases"]))[1]
    flux = source_of(release_of(row, describe(row))).evaporation_kg_m2_s(1.0, 293.15)
    # A pool 1 cm deep holds 6 kg/m².
    boiled, _ = quad(lambda time_s: models.boiling_flux_kg_m2_s(293.15, 113.15, 350e3, time_s), 0, 6 / flux)
    assert boiled == pytest.approx(6)


@pytest.mark.parametrize(
    ("release", "outcome", "farther"),
    [
        (PROPANE, "flash_fire", {"lfl_share": 0.5}),
        (PROPANE, "flash_fire", {"lfl": 0.01}),
        (PROPANE, "explosion", {"overpressure_limit_kpa": 6.9}),
        (PROPANE, "explosion", {"explosion_yield": 0.1}),
        (PROPANE, "jet_fire", {"heat_flux_limit_kw_m2": 5}),
        (PROPANE, "jet_fire", {"thermal_fatality": 0.01}),
        (PROPANE, "jet_fire", {"radiated_share": 0.6}),
        (PROPANE | BURST | {"thermal_probit": "eisenberg"}, "fireball", {"thermal_probit": "tsao_perry"}),
        (PROPANE | {"jet_direction": "upright"}, "jet_fire", {"jet_direction": "level"}),
        (PROPANE | {"discharge_coefficient": 0.6}, "jet_fire", {"discharge_coefficient": 1}),
        (PROPANE | {"flow_path_m": 1}, "jet_fire", {"flow_path_m": 0}),
        (PROPANE, "jet_fire", {"liquid_head_m": 30}),
        (TOLUENE | BURST, "pool_fire", {"pool_depth_m": 0.005}),
        (TOLUENE | BURST, "flash_fire", {"vapour_pressure_kpa": 30}),
        (CHLORINE, "toxic", {"toxic_fatality": 0.001}),
        (CHLORINE, "toxic", {"toxic_limit_ppm": 3}),
        (CHLORINE, "toxic", {"probit_a": -3, "probit_b": 0.5, "probit_n": 2.75}),
        (CHLORINE | {"mass_t": 0.1}, "toxic", {"feed_kg_s": 5}),
        (CHLORINE | {"mass_t": 0.1, "feed_kg_s": 5, "isolation_time_s": 120}, "toxic", {"isolation_time_s": 1800}),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, dict) and len(value) < 4 else "",
)
def test_each_override_moves_its_effect(release, outcome, farther):
    assert reach_m(release | farther)[outcome] > 1.02 * reach_m(release)[outcome]


def test_terrain_humidity_and_each_rows_temperature_count():
    usual = reach_m(MONOXIDE)
    assert reach_m(MONOXIDE, settings={"terrain": "urban"})["toxic"] < usual["toxic"] / 2
    assert (
        reach_m(PROPANE | BURST, settings={"relative_humidity": 0.1})["fireball"] > reach_m(PROPANE | BURST)["fireball"]
    )
    rows = [WEST_WIND | {"temperature_c": -30}, WEST_WIND | {"temperature_c": 40, "wind_from_deg": 0}]
    cold, hot = (reach_m(PROPANE | BURST, weather=[row]) for row in rows)
    assert cold != pytest.approx(hot)
    assert reach_m(PROPANE | BURST, weather=rows) == pytest.approx({key: max(cold[key], hot[key]) for key in cold})


def test_use_outside_a_range_is_reported():
    def notes(*args):
        return results(*args)["sri_notes"].set_index("note").share.to_dict()

    assert notes(CHLORINE)[ranges.EXTRAPOLATED] == 1
    assert notes(MONOXIDE, place(20), [WEST_WIND | {"stability": "F", "wind_speed_m_s": 6}]) == {
        ranges.PASSIVE_NEAR: 1,
        ranges.STRONG_WIND: 1,
    }
    assert {ranges.CALM, ranges.ALPHA_CLAMPED} <= notes(
        PROPANE | BURST, None, [WEST_WIND | {"wind_speed_m_s": 0}]
    ).keys()
    assert ranges.LIGHT_SPRAY in [finding.message for finding in METHOD.run(site(AMMONIA)).findings]


def cells(table, most):
    """A few cells, at the ends of their declared ranges or anywhere between."""

    def cell(column):
        if column.choices:
            return st.tuples(st.just(column.name), st.sampled_from(column.choices))
        low = column.above + 1e-9 if column.low is None else column.low
        high = 1e6 if column.high is None else column.high
        return st.tuples(st.just(column.name), st.sampled_from([low, high]) | st.floats(low, high))

    columns = [column for column in table.columns if column.is_numeric or column.choices]
    return st.lists(st.one_of(*map(cell, columns)), max_size=most).map(dict)


@pytest.mark.filterwarnings("error")
@settings(max_examples=120)
@given(
    st.sampled_from([r | kind for r in (PROPANE, CHLORINE, AMMONIA, TOLUENE, MONOXIDE, BLEND) for kind in ({}, BURST)]),
    cells(RELEASES, 5),
    cells(WEATHER, 2),
)
def test_any_valid_row_gives_an_error_or_sound_numbers(release, changed, wind):
    inputs = site(release | changed, place(50, 10, 20), [WEST_WIND | GUSTY | wind], trials=50)
    if errors(inputs):
        assert all(finding.column for finding in errors(inputs))
        return
    tables = METHOD.run(inputs).tables
    index = tables["sri"][0]
    assert 0 <= index["sri_high"] <= 1
    assert math.isnan(index["sri"]) or 0 <= index["sri_low"] <= index["sri"] <= index["sri_high"]
    assert all(0 <= row["median_m"] <= row["p95_m"] <= row["max_m"] < np.inf for row in tables["effect_distances"])
