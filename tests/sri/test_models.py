"""Each model's inverse against the model, and the models that no worked example covers against figures by hand."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from resiplant.methods.consequences import discharge, explosion, fires, gaussian, harm, ignition, pools
from resiplant.methods.consequences.britter_mcquaid import DensePlume, DensePuff

CLASSES = np.arange(6)


@pytest.mark.parametrize("terrain", ["rural", "urban"])
def test_a_plume_is_at_its_limit_all_round_its_isopleth(terrain):
    limit = np.logspace(-9, 1, 40)[:, None]
    end_m = gaussian.plume_distance_m(2.0, 3.0, limit, CLASSES, terrain)
    for share in (0.01, 0.5, 1.0):
        aside_m = gaussian.plume_half_width_m(share * end_m, end_m, CLASSES, terrain)
        found = gaussian.plume_concentration_kg_m3(2.0, 3.0, share * end_m, CLASSES, terrain, crosswind_m=aside_m)
        assert found / limit == pytest.approx(1, rel=1e-6)


def test_a_puff_peaks_at_its_limit_along_its_track():
    end_m = gaussian.puff_distance_m(100.0, 1e-3, CLASSES)
    for x in (0.3 * end_m, end_m):
        aside_m = gaussian.puff_half_width_m(x, end_m, CLASSES)
        assert gaussian.puff_concentration_kg_m3(100.0, 2.0, x / 2, x, CLASSES, crosswind_m=aside_m) == pytest.approx(
            1e-3
        )


@pytest.mark.parametrize("n", [1, 2.75])
def test_a_puffs_dose_is_that_of_integrating_it(n):
    end_m = gaussian.puff_dose_distance_m(500.0, 2.0, 1e-3, n, "D")
    for x in (end_m / 2, end_m):
        aside_m = gaussian.puff_half_width_m(x, end_m, "D", n)

        def rate(time_s, x=x, aside_m=aside_m):
            return (gaussian.puff_concentration_kg_m3(500.0, 2.0, time_s, x, "D", crosswind_m=aside_m) / 1e-3) ** n

        assert quad(rate, x / 4, x, points=[x / 2])[0] == pytest.approx(60, rel=0.01)


def test_nothing_is_upwind_or_before_the_release():
    assert gaussian.plume_concentration_kg_m3(1.0, 1.0, np.array([-5.0, 0.0]), "D").tolist() == [0, 0]
    assert gaussian.puff_concentration_kg_m3(1.0, 1.0, 0.0, 0.0, "D") == 0


@pytest.mark.parametrize("kind", [DensePlume, DensePuff])
@pytest.mark.parametrize("temperature_ratio", [0.4, 1.0, 1.3])
def test_a_dense_cloud_falls_through_its_limit_at_its_distance(kind, temperature_ratio):
    model = kind(np.geomspace(0.5, 40, 60)[:, None], 3.0, 1.2, temperature_ratio, 50.0)
    limit = np.geomspace(1e-6, 0.95, 70)
    distance_m = model.distance_m(limit)
    assert (model.mole_fraction(distance_m * (1 - 1e-6)) >= limit).all()
    assert (model.mole_fraction(distance_m * (1 + 1e-6)) < limit).all()


def test_the_density_criteria():
    # By hand, with g' = g: the plume's is (g √(q/u) / u²)^(1/3), and the puff's √(g V^(1/3)) / u.
    plume_limit_m_s, puff_limit_m_s = (9.80665 / 0.15**3) ** 0.4, math.sqrt(9.80665) / 0.2
    around = np.array([0.999, 1.001])
    assert DensePlume(plume_limit_m_s * around, 2.4, 1.2, 1.0, 2.4).is_dense.tolist() == [True, False]
    assert DensePuff(puff_limit_m_s * around, 2.4, 1.2, 1.0, 2.4).is_dense.tolist() == [True, False]
    assert not DensePlume(1.0, 0.7, 1.2, 1.0, 1000.0).is_dense


def test_a_dense_puffs_drift_and_passage_follow_its_disc():
    model = DensePuff(2.0, 3.0, 1.2, 1.0, 5000.0)
    assert model.drift_m(model.front_m(100.0)) == pytest.approx(0.4 * 2 * 100)
    time_s = np.arange(0, 5000, 0.1)
    back_m = 2 * 0.4 * 2 * time_s - model.front_m(time_s)
    assert model.passage_s(300.0) == pytest.approx(
        0.1 * np.sum((back_m <= 300) & (model.front_m(time_s) >= 300)), abs=0.2
    )


@pytest.mark.parametrize("water_pa", [0.0, 5.0, 1200.0])
def test_fires_give_their_flux_at_their_distance(water_pa):
    power_w = np.logspace(3, 10, 8)
    assert fires.point_source_flux_w_m2(
        power_w, fires.point_source_range_m(power_w, 5e3, water_pa), water_pa
    ) == pytest.approx(5e3)
    assert fires.fireball_flux_w_m2(
        1e4, 3e5, fires.fireball_distance_m(1e4, 3e5, 2e4, water_pa), water_pa
    ) == pytest.approx(2e4)
    assert fires.fireball_distance_m(1000.0, 3e5, 1e6, water_pa) == pytest.approx(29)


def test_a_blast_gives_its_overpressure_at_its_distance():
    limit_pa = np.array([100, 6900, 20_700, 2e6])
    assert explosion.overpressure_pa(8.0, 2 * explosion.scaled_distance(limit_pa)) == pytest.approx(limit_pa)


def test_a_leak_is_limited_by_inventory_feed_and_half_an_hour():
    assert discharge.released_mass_kg(np.array([0.1, 10]), 1000).tolist() == [180, 1000]
    assert discharge.released_mass_kg(10, 1000, np.array([2, 50]), 120).tolist() == [1240, 2200]


def test_nothing_flows_without_pressure():
    assert discharge.gas_rate_kg_s(1, 1, np.array([5e4, 101_325]), 300, 0.03, 1.4).tolist() == [0, 0]
    assert discharge.liquid_rate_kg_s(1, 1, 800, 5e4) == 0


def test_a_hole_in_a_wall_leaves_no_time_to_flash():
    state = {
        "vapour_pressure_pa": 9e5,
        "latent_heat_j_kg": 3e5,
        "volume_gain_m3_kg": 0.05,
        "heat_capacity_j_kg_k": 2500,
    }
    rates = discharge.flashing_rate_kg_s(1e-3, 0.6, 500, 1e6, **state, temperature_k=300, path_m=np.array([0, 0.05, 1]))
    assert rates[0] == pytest.approx(discharge.liquid_rate_kg_s(1e-3, 0.6, 500, 1e6))
    assert rates[0] > rates[1] > rates[2]


def test_figures_by_hand():
    assert pools.airborne_fraction(np.array([0, 0.05, 0.23, 0.5])) == pytest.approx([0, 0.1, 0.6, 1])
    assert pools.pool_area_m2(10, 0.01, 50) == 50
    assert fires.burgess_flux_kg_m2_s(40e6, 3e5, 2000, 350, 300) == pytest.approx(0.1)
    assert fires.jet_flame_length_m(8.37) == pytest.approx(44.2, abs=0.05)
    sizes = np.array([9.9, 10, 100, 101])
    assert ignition.direct_ignition_chance("other_gas", sizes, instantaneous=False).tolist() == [0.2, 0.5, 0.5, 0.7]
    assert harm.THERMAL_PROBITS["eisenberg"].probability(0.0, 20) == 0
