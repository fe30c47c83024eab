"""The index against closed forms, and the laws that it must obey."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from sri.rows import AMMONIA, BURST, CHLORINE, GUSTY, MONOXIDE, PROPANE, TOLUENE, WEST_WIND, events, place
from sri.sites import index_of, reach_m, results, site, sri

from resiplant.methods.consequences import gas_rate_kg_s, plume_concentration_kg_m3
from resiplant.methods.sri.method import METHOD
from resiplant.methods.sri.simulation import simulate

EVERY_KIND = [r | kind for r in (PROPANE, CHLORINE, AMMONIA, TOLUENE, MONOXIDE) for kind in ({}, BURST)]
ROSE = [
    WEST_WIND | GUSTY | {"wind_from_deg": bearing, "stability": stability, "sector_deg": 45, "weight": 1 + bearing % 7}
    for bearing in range(0, 360, 45)
    for stability in "BF"
]
TWO_LEAKS = [PROPANE | {"release": "a", "east_m": 30}, MONOXIDE | {"release": "b", "north_m": -40, "weight": 2}]
VALVE = {"occurs_when": "valve"}


def monoxide_kg_m3(wind_m_s, downwind_m, crosswind_m=0.0):
    rate_kg_s = gas_rate_kg_s(math.pi / 4 * 0.025**2, 1, 1_101_325, 293.15, 0.02801, 1.4)
    return plume_concentration_kg_m3(rate_kg_s, wind_m_s, downwind_m, "D", crosswind_m=crosswind_m)


MONOXIDE_LIMIT_KG_M3 = 100e-6 * 101_325 * 0.02801 / (8.314462618 * 293.15)


def share_of_compass_that_reaches(distance_m):
    def excess(angle):
        return monoxide_kg_m3(3, distance_m * math.cos(angle), distance_m * math.sin(angle)) - MONOXIDE_LIMIT_KG_M3

    return brentq(excess, 0, 1) / math.pi


@pytest.mark.parametrize("release", EVERY_KIND, ids=lambda release: f"{release['substance']} {release['kind']}")
def test_a_receptor_at_the_leak_is_always_hit_and_a_far_one_never(release):
    near = index_of(site(release | VALVE, place(0), ROSE, events=events(valve=0.3)))
    assert (near["sri"], near["sri_unprotected"], near["trials"]) == (pytest.approx(0.7, abs=1e-12), 0, 500)
    assert near["sri_low"] == near["sri"] < near["sri_high"] < 0.703
    far = index_of(site(release, place(1e6), ROSE))
    assert 0.99 < far["sri_low"] < far["sri"] == far["sri_high"] == 1


def test_a_rare_barrier_needs_no_more_trials():
    found = index_of(site(PROPANE | VALVE, events=events(valve=1e-9), trials=100))
    assert 1 - found["sri"] == pytest.approx(1e-9, rel=1e-6)
    assert found["sri_high"] - found["sri_low"] < 1e-10


def test_a_drifting_cloud_hits_in_the_share_of_winds_that_blow_towards_it():
    rose = [WEST_WIND | {"wind_from_deg": b, "weight": w} for b, w in ((270, 3), (90, 5), (0, 2), (180, 0))]
    for where, share in ((place(500), 0.3), (place(-500), 0.5), (place(0, -500), 0.2), (place(0, 500), 0)):
        assert sri(CHLORINE, where, rose, trials=40_000) == pytest.approx(1 - share, abs=0.01)


def test_a_weibull_wind_hits_when_it_is_too_light_to_dilute():
    highest_m_s = monoxide_kg_m3(1, 500) / MONOXIDE_LIMIT_KG_M3
    expected = math.exp(-((highest_m_s / 5) ** 2))
    assert 0.2 < expected < 0.8
    assert sri(MONOXIDE, place(500), [WEST_WIND | GUSTY], trials=100_000) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(("sector_deg", "trials"), [(60, 1000), (360, 60)], ids=["many accidents", "few"])
def test_the_interval_covers_the_closed_form_over_200_seeds(sector_deg, trials):
    releases = [MONOXIDE | VALVE | {"release": "a", "weight": 3}, MONOXIDE | {"release": "b", "east_m": 200}]
    base = site(releases, place(500), [WEST_WIND | {"sector_deg": sector_deg}], trials, events=events(valve=0.2))
    reached = 0.75 * 0.2 * share_of_compass_that_reaches(500) + 0.25 * share_of_compass_that_reaches(300)
    truth = 1 - reached * 360 / sector_deg
    plants = [base["plants"].assign(seed=float(seed)) for seed in range(200)]
    found = pd.DataFrame([index_of(replace(base, tables={**base.tables, "plants": row})) for row in plants])
    assert ((found.sri_low <= truth) & (truth <= found.sri_high)).mean() >= 0.9
    assert found.sri.mean() == pytest.approx(truth, abs=3 * found.sri.sem())
    if trials == 1000:
        assert (found.sri_high - found.sri_low).mean() == pytest.approx(2 * 1.96 * found.sri.std(), rel=0.2)


def test_barriers_that_share_a_cause_are_weighted_by_their_joint_chance():
    release = MONOXIDE | {"occurs_when": "trip", "mitigated_by": "scrubber", "mitigated_share": 0.01}
    gates = [
        {"gate": "trip", "type": "or", "inputs": "power;sensor"},
        {"gate": "scrubber", "type": "or", "inputs": "power;pump"},
    ]
    model = {"events": events(power=0.1, sensor=0.2, pump=0.3), "gates": gates}
    assert sri(release, place(500), **model) == pytest.approx(1 - (0.1 + 0.9 * 0.2 * 0.3))
    assert sri(release, place(0), **model) == pytest.approx(0.9 * 0.8)
    assert sri(release | {"mitigated_share": 0}, place(0), **model) == pytest.approx(1 - (0.1 + 0.9 * 0.2 * 0.3))
    assert sri(release | {"occurs_when": None}, place(500), **model) == pytest.approx(0.9 * 0.7)
    assert sri(release | {"mitigated_by": "trip"}, place(500), **model) == pytest.approx(0.9 * 0.8)


def test_holes_and_releases_are_weighted_exactly():
    holes = [{"release": "leak", "bore_share": share, "weight": weight} for share, weight in ((0.05, 9), (1, 1))]
    releases = [MONOXIDE, MONOXIDE | {"release": "remote", "east_m": 1e5, "weight": 3}]
    found = results(releases, place(500), holes=holes, trials=1001)
    assert (found["sri"].sri[0], found["sri"].trials[0]) == (pytest.approx(1 - 0.25 * 0.1), 1001)
    assert found["sri_releases"].probability.tolist() == pytest.approx([0.025, 0])
    toxic = found["effect_distances"].query("release == 'leak' and outcome == 'toxic'").iloc[0]
    assert toxic.median_m < 100 < 500 < toxic.p95_m == toxic.max_m


def test_a_more_reliable_barrier_never_lowers_the_index():
    releases = [TWO_LEAKS[0] | VALVE | {"mitigated_by": "wall", "mitigated_share": 0.3}, TWO_LEAKS[1]]
    found = [sri(releases, place(90, 20, 30), ROSE, events=events(valve=p, wall=0.2)) for p in (1, 0.5, 0.499, 1e-6, 0)]
    assert all(worse < better for worse, better in itertools.pairwise(found))


@pytest.mark.parametrize("rose", [ROSE, [row | {"weight": 1} for row in ROSE]], ids=["uneven", "even"])
def test_another_receptor_never_raises_the_index(rose):
    random = np.random.default_rng(2)
    places = [place(*random.uniform(-300, 300, 2), random.uniform(0, 40)) for _ in range(8)]
    found = [sri(TWO_LEAKS, places[:count], rose) for count in range(1, 9)]
    assert found == sorted(found, reverse=True)
    assert found[0] > found[-1]
    assert sri(TWO_LEAKS, [*places, place(30, people=0)], rose) == found[-1]


@pytest.mark.parametrize("period_deg", [360, 180, 90])
def test_turning_site_and_wind_by_a_right_angle_changes_nothing(period_deg):
    def turned(row):
        more = {"width_m": row["depth_m"], "depth_m": row["width_m"]} if "receptor" in row else {}
        return row | {"east_m": row.get("north_m", 0), "north_m": -row.get("east_m", 0), **more}

    releases, places = TWO_LEAKS, [place(120, 30, 50, depth_m=10), place(-40, -200, 20)]
    rose = [row | {"weight": 10 + row["wind_from_deg"] % period_deg} for row in ROSE]
    first = index_of(site(releases, places, rose))
    assert 0.1 < first["sri"] < 0.95
    for _ in range(3):
        releases, places = [turned(row) for row in releases], [turned(row) for row in places]
        rose = [row | {"wind_from_deg": (row["wind_from_deg"] + 90) % 360} for row in rose]
        assert index_of(site(releases, places, rose)) == pytest.approx(first, abs=1e-12)


def test_new_weights_and_barriers_reuse_the_trials():
    first = results([TWO_LEAKS[0] | VALVE, TWO_LEAKS[1]], place(90), ROSE, events=events(valve=0.5))["sri_releases"]
    simulated = simulate.cache_info().misses
    releases = [TWO_LEAKS[0] | VALVE | {"weight": 2}, TWO_LEAKS[1]]
    second = results(releases, place(90), ROSE, events=events(valve=0.1))["sri_releases"]
    assert simulate.cache_info().misses == simulated
    assert (second.probability / first.probability).tolist() == pytest.approx([0.2 * 1.5, 0.75])


def test_another_release_leaves_the_draws_of_the_rest_alone():
    alone = results(TWO_LEAKS[1], place(90), ROSE, trials=300)["sri_releases"].probability[0]
    both = results(TWO_LEAKS, place(90), ROSE, trials=600)["sri_releases"].probability[1]
    assert both == pytest.approx(alone * 2 / 3, abs=1e-12)
    assert alone > 0


def test_the_scores_alone_are_those_of_the_whole_run():
    inputs = site(TWO_LEAKS, place(90), ROSE)
    whole = METHOD.run(inputs).tables["sri"][0]
    simulate.cache_clear()
    assert index_of(inputs) == whole


def test_the_event_tree_weights_each_outcome():
    release = PROPANE | {"ignition": "event_tree"}
    reach = reach_m(release)
    assert reach["jet_fire"] < reach["explosion"] < 0.99 * reach["flash_fire"]
    only_the_cloud = place(0.99 * reach["flash_fire"])
    assert sri(PROPANE, only_the_cloud) == 0
    assert sri(release, only_the_cloud) == pytest.approx(0.5)  # 14 kg/s, which ignites at once half the time
    chances = {"direct_ignition": 0.1, "delayed_ignition": 0.5}
    found = results(release | chances, place(0, 0, 2 * reach["explosion"]))
    assert found["sri"].sri[0] == pytest.approx(0.45)
    by_outcome = found["sri_outcomes"].set_index("outcome").probability
    assert by_outcome[["jet_fire", "flash_fire", "explosion"]].tolist() == pytest.approx([0.1, 0.45, 0.18])


def test_a_hot_flammable_liquid_ignites_at_once_as_seldom_as_a_cold_one():
    release = TOLUENE | BURST | {"temperature_c": 180, "pressure_barg": 5, "ignition": "event_tree"}
    reach = reach_m(release)
    assert reach["fireball"] < 0.9 * reach["flash_fire"]
    assert sri(release, place(0.9 * reach["flash_fire"])) == pytest.approx(0.065)


@pytest.mark.parametrize("kind", [{}, BURST], ids=["leak", "burst"])
def test_a_pool_with_no_cloud_to_explode_burns_instead(kind):
    # Styrene's flash point lies between these two temperatures of the air.
    release = TOLUENE | kind | {"substance": "styrene", "cas": "100-42-5", "ignition": "event_tree"}
    for air_c, pool_fire in ((20, 1), (45, 0.065 + 0.6 * 0.935)):
        found = results(release, place(0), [WEST_WIND | {"temperature_c": air_c}])
        assert found["sri"].sri[0] == pytest.approx(0, abs=1e-12)
        assert found["sri_outcomes"].set_index("outcome").probability["pool_fire"] == pytest.approx(pool_fire)
    mixed = [WEST_WIND, WEST_WIND | {"temperature_c": 45, "stability": "C"}]
    assert results(release, place(0), mixed)["sri"].sri[0] == pytest.approx(0, abs=1e-12)


def test_the_event_tree_keeps_the_toxic_cloud_of_what_also_burns():
    assert sri(MONOXIDE | {"ignition": "event_tree"}, place(500)) == pytest.approx(0.02)
    assert sri(CHLORINE | {"ignition": "event_tree"}, place(500)) == 0


@pytest.mark.parametrize("release", [PROPANE, CHLORINE | BURST | {"mass_t": 0.1}], ids=["propane", "chlorine"])
def test_the_map_agrees_with_the_index_at_its_points(release):
    release = release | VALVE | {"east_m": 1000, "north_m": -500}
    model = {"events": events(valve=0.1), "weather": ROSE}
    points = results(release, place(1200, -500), **model)["sri_map"]
    for point in points[points.probability > 0.01].sample(4, random_state=0).itertuples():
        chance = 1 - sri(release, place(point.east_m, point.north_m), trials=10_000, **model)
        assert point.probability == pytest.approx(chance, rel=0.2)
