"""Names, properties, and the errors of a plant's rows."""

import math

import pytest
from sri.rows import AMMONIA, BURST, CHLORINE, GUSTY, MONOXIDE, PROPANE, TOLUENE, WEST_WIND, events, place
from sri.sites import errors, reach_m, results, site

from resiplant.methods.consequences.reference import reference_rows
from resiplant.methods.sri.identity import identify
from resiplant.methods.sri.lookup import look_up
from resiplant.methods.sri.method import METHOD
from resiplant.methods.sri.poisons import poisons


@pytest.mark.parametrize(
    ("name", "cas", "found"),
    [
        ("n-Hexane", None, "110-54-3"),
        ("Anhydrous ammonia", None, "7664-41-7"),
        ("H2S", None, "7783-06-4"),
        ("DEA", None, "111-42-2"),
        ("LPG", "74-98-6", "74-98-6"),
        ("Xylene", "106-42-3", "106-42-3"),
        ("Chlorine (liquefied)", "7782-50-5", "7782-50-5"),
        ("Column feed", "110-54-3", "110-54-3"),
        ("Gasoline", "142-82-5", "142-82-5"),
        ("Vinyl chloride feed", "75-01-4", "75-01-4"),
        ("NH3 to the reactor", "7664-41-7", "7664-41-7"),
        ("Chlorine dioxide gas", "10049-04-4", "10049-04-4"),
        (None, "75-44-5", "75-44-5"),
        ("LPG", None, None),
        ("NG", None, None),
        ("xylene", None, None),
        ("TNT", None, None),
    ],
)
def test_names_are_matched_with_care(name, cas, found):
    match = identify(name, cas)
    assert (match.chemical and match.chemical.cas, match.contradiction, match.doubt) == (found, None, None)


@pytest.mark.parametrize(
    ("name", "cas"),
    [("Chlorine gas", "110-54-3"), ("NH3", "74-98-6"), ("LPG", "7782-50-5"), ("isobutane", "106-97-8")],
)
def test_a_name_that_contradicts_its_number_is_caught(name, cas):
    assert name in identify(name, cas).contradiction


def test_a_loose_match_is_shown():
    assert "methanol (CH4O, CAS 67-56-1)" in identify("wood alcohol", None).doubt


@pytest.mark.parametrize(
    ("label", "poison"),
    [("Chlorin", "chlorine"), ("Hexane with H2S", "hydrogen sulfide"), ("Hexane (5% phosgene)", "phosgene")],
)
def test_a_label_that_hints_at_another_poison_is_doubted(label, poison):
    assert f"suggests {poison}" in identify(label, "110-54-3").doubt


def test_the_reference_tables_name_the_right_substances():
    for row in (*reference_rows("toxic_probits.csv"), *reference_rows("burning_rates.csv")):
        assert identify(row["substance"], None).chemical.cas == row["cas"]
    assert {name: identify(name, None).chemical.cas for name in poisons()} == poisons()
    assert all(
        identify(row["name"], None).chemical
        for row in reference_rows("release_names.csv")
        if row["stands_for"] == "one"
    )


def test_properties_are_those_of_the_handbooks():
    found = results(PROPANE | {"substance": "hexane", "cas": "110-54-3", "temperature_c": 25})["sri_properties"]
    expected = {"molar_mass_g_mol": 86.18, "boiling_point_c": 68.7, "vapour_pressure_kpa": 20.27, "lfl": 0.01}
    expected |= {"liquid_density_kg_m3": 656, "latent_heat_kj_kg": 335, "heat_of_combustion_mj_kg": 45.1}
    assert found.set_index("property").value[list(expected)].to_dict() == pytest.approx(expected, rel=0.005)
    assert set(found.source) == {"tabulated"}


def test_a_substance_outside_the_tables_is_estimated_and_said_to_be():
    phosgene = CHLORINE | {"substance": "phosgene", "cas": "75-44-5", "toxic_limit_ppm": 1}
    found = results(phosgene)["sri_properties"].set_index("property")
    handbook = {"liquid_density_kg_m3": 1380, "latent_heat_kj_kg": 247, "liquid_heat_capacity_kj_kg_k": 1.02}
    assert found.value[list(handbook)].to_dict() == pytest.approx(handbook, rel=0.1)
    assert set(found.source[list(handbook)]) == {"estimated"}
    assert any("estimated" in finding.message for finding in METHOD.check(site(phosgene)))


@pytest.mark.parametrize(
    ("name", "burns"),
    [
        ("2-methylpentane", True),
        ("silane", True),
        ("deuterium", True),
        ("1-octanol", True),
        ("chlorine", False),
        ("water", False),
        ("argon", False),
    ],
)
def test_a_missing_flammability_limit_does_not_pass_for_not_burning(name, burns):
    assert math.isfinite(look_up(identify(name, None).chemical, 293.15)["lfl"].value) == burns


def test_whether_a_chlorosilane_burns_is_asked_and_not_guessed():
    (finding,) = errors(site(TOLUENE | {"substance": "methyldichlorosilane", "cas": "75-54-7"}))
    assert "Fill in lfl" in finding.message


def test_a_misprint_in_the_tables_is_passed_over():
    assert look_up(identify(None, "85-01-8").chemical, 400.0)["critical_temperature_c"].value == pytest.approx(
        600, abs=25
    )


def test_chlorine_only_poisons_and_ammonia_also_burns():
    chlorine, ammonia = reach_m(CHLORINE), reach_m(AMMONIA)
    assert chlorine.keys() == {"toxic"}
    assert chlorine["toxic"] > ammonia["toxic"] > 3 * ammonia["flash_fire"] > 0


def test_unknown_toxicity_gives_only_a_bound():
    inputs = site([PROPANE | {"toxic_limit_ppm": None}, CHLORINE | {"release": "b", "east_m": 1e5}], place(10))
    output = METHOD.run(inputs)
    index = output.tables["sri"][0]
    assert (output.state, "toxic_limit_ppm" in output.reason) == ("partial", True)
    assert all(math.isnan(index[name]) for name in ("sri", "sri_low", "sri_unprotected"))
    assert index["sri_high"] == pytest.approx(0.5, abs=0.01)


HOLE = {"release": "leak", "bore_share": 0.5}
ERRORS = {
    "unknown name": ({"releases": PROPANE | {"substance": "Zorblax", "cas": None}}, "substance", "unknown substance"),
    "unknown number": ({"releases": PROPANE | {"cas": "9999999-99-5"}}, "cas", "'propane' may be propane"),
    "mixture": ({"releases": PROPANE | {"substance": "LPG", "cas": None}}, "substance", "mixture"),
    "no substance": ({"releases": PROPANE | {"substance": None, "cas": None}}, "substance", "no substance"),
    "contradiction": ({"releases": PROPANE | {"substance": "chlorine"}}, "cas", "CAS 74-98-6 is propane"),
    "supercritical": ({"releases": PROPANE | {"temperature_c": 120}}, "temperature_c", "critical temperature of 96.7"),
    "frozen": ({"releases": TOLUENE | {"temperature_c": -150}}, "temperature_c", "melting point"),
    "condensed": ({"releases": TOLUENE | {"phase": "gas"}}, "phase", "condenses"),
    "no pressure": ({"releases": MONOXIDE | {"pressure_barg": None}}, "pressure_barg", "needs pressure_barg"),
    "no flow of gas": ({"releases": MONOXIDE | {"pressure_barg": 0}}, "pressure_barg", "Nothing would flow"),
    "no flow": ({"releases": TOLUENE | {"pressure_barg": 0, "liquid_head_m": 0}}, "pressure_barg", "liquid_head_m"),
    "no bore": ({"releases": PROPANE | {"pipe_diameter_m": None}}, "pipe_diameter_m", "needs"),
    "limit in per cent": ({"releases": PROPANE | {"lfl": 2.1}}, "lfl", "2.1%"),
    "limits crossed": ({"releases": PROPANE | {"ufl": 0.01}}, "ufl", "above the lower"),
    "half a probit": ({"releases": CHLORINE | {"probit_a": -5}}, "probit_b", "all of"),
    "no release weight": ({"releases": PROPANE | {"weight": 0}}, "weight", "all zero"),
    "no hole weight": ({"holes": [HOLE | {"weight": 0}]}, "weight", "all zero"),
    "no weather weight": ({"weather": [WEST_WIND | {"weight": 0}]}, "weight", "all zero"),
    "stray hole": ({"holes": [HOLE | {"release": "leek"}]}, "release", "Did you mean 'leak'?"),
    "stray barrier": ({"releases": PROPANE | {"occurs_when": "valve"}}, "occurs_when", "No event or gate"),
    "no share": (
        {"releases": PROPANE | {"mitigated_by": "wall"}, "events": events(wall=0.1)},
        "mitigated_share",
        "what share",
    ),
    "no weather": ({"weather": []}, None, "no weather"),
    "no speed": ({"weather": [WEST_WIND | GUSTY | {"weibull_shape": None}]}, "weibull_shape", "no wind speed"),
    "two speeds": ({"weather": [GUSTY | WEST_WIND]}, "wind_speed_m_s", "both"),
    "no receptor": ({"receptors": []}, None, "no receptor"),
}
WARNINGS = {
    "toxic left out": ({"releases": AMMONIA | {"toxic_limit_ppm": math.inf}}, "toxic_limit_ppm", "only fire and blast"),
    "poison with no probit left out": (
        {"releases": TOLUENE | {"substance": "hydrogen cyanide", "cas": "74-90-8"}},
        "toxic_limit_ppm",
        "only fire and blast",
    ),
    "toxic unknown": ({"releases": PROPANE | {"toxic_limit_ppm": None}}, "toxic_limit_ppm", "only bounded"),
    "harmless": ({"releases": PROPANE | {"lfl": math.inf}}, "toxic_limit_ppm", "never be an accident"),
    "taken not to burn": (
        {"releases": CHLORINE | {"substance": None, "cas": "67-66-3", "toxic_limit_ppm": 50}},
        "lfl",
        "not to burn",
    ),
    "too little pressure": ({"releases": PROPANE | {"pressure_barg": 1}}, "pressure_barg", "7.3"),
    "open tank": ({"releases": TOLUENE | {"pressure_barg": 0}}, "liquid_head_m", "3.1 m is assumed"),
    "nearly condensed": ({"releases": PROPANE | {"phase": "gas", "pressure_barg": 10}}, "phase", "condenses"),
    "idle share": ({"releases": PROPANE | {"mitigated_share": 0.5}}, "mitigated_share", "not used"),
    "idle holes": ({"releases": PROPANE | BURST, "holes": [HOLE]}, "release", "instantaneous"),
    "inherited holes": ({"holes": [HOLE | {"release": "gone"}], "settings": {"based_on": "q"}}, "release", "gone"),
    "nobody": ({"receptors": place(0, people=0)}, "people", "No receptor has people"),
}


@pytest.mark.parametrize("name", [*ERRORS, *WARNINGS])
def test_each_fault_is_reported_once_at_its_column(name):
    tables, column, words = (ERRORS | WARNINGS)[name]
    inputs = site(**{"releases": PROPANE} | tables)
    (finding,) = METHOD.check(inputs)
    assert (finding.severity, finding.column) == ("error" if name in ERRORS else "warning", column)
    assert words in finding.message
    if name in WARNINGS:
        assert METHOD.run(inputs).tables["sri"][0]["trials"] == 500


def test_the_checks_survive_any_unreadable_cell():
    whole = site(PROPANE, holes=[HOLE])
    for name in ("releases", "holes", "weather", "receptors"):
        for column in whole[name].dropna(axis=1).columns:
            blanked = whole[name].copy()
            blanked.loc[0, column] = None
            assert len(errors(type(whole)({**whole.tables, name: blanked}))) <= 1
