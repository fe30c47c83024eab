"""Whole studies, through the pipeline."""

import pandas as pd
import pytest

import resiplant
from support import EXAMPLE, assess_tables


def test_the_hexane_column_ranks_its_layers(tmp_path):
    run = resiplant.assess(EXAMPLE / "sri", out=tmp_path, direct=True, methods=["sri"])
    index = run["sri"].set_index("plant")
    bare, one, two, room = (index.loc[f"hexane-column{end}"] for end in ("-bare", "", "-two-layers", "-control-room"))
    assert run["problems"].empty
    assert room.sri < one.sri
    assert bare.sri_high < one.sri_low < one.sri_high < 0.999 <= two.sri_low
    # With shared draws these hold exactly, not merely within the interval.
    assert bare.sri == pytest.approx(one.sri_unprotected, abs=1e-12)
    assert 1 - two.sri == pytest.approx(0.001 * (1 - one.sri), rel=1e-9)
    assert (bare.sri, one.sri, two.sri) == pytest.approx((0.503, 0.848, 0.99985), abs=0.0005)  # as in the docs
    assert run["sri_releases"].groupby("plant").probability.sum().to_dict() == pytest.approx((1 - index.sri).to_dict())
    assert run["summary"].set_index("plant").sri.to_dict() == index.sri.to_dict()


def test_a_bad_plant_is_rejected_at_its_row_and_the_rest_run(tmp_path):
    releases = """
        plant,release,substance,cas,kind,phase,mass_kg,pressure_psig,temperature_f,pipe_diameter_mm,weight,lfl
        chlorine,a,Chlorine,7782-50-5,continuous,liquid,900,90,68,25,,
        ammonia,a,Ammonia,,instantaneous,liquid,5000,,68,,,16%
        cyanide,a,Hydrogen cyanide,74-90-8,continuous,liquid,900,30,68,25,,
        unknown,a,Zorblax,,continuous,liquid,900,90,68,25,,
        mislabelled,a,Chlorine,110-54-3,continuous,liquid,900,90,68,25,,
        weightless,a,Chlorine,7782-50-5,continuous,liquid,900,90,68,25,0,
        supercritical,a,Methane,74-82-8,continuous,liquid,900,90,68,25,,
    """
    plants = [line.split(",")[0].strip() for line in releases.strip().splitlines()[1:]]
    run = assess_tables(
        tmp_path,
        releases=releases,
        weather=pd.DataFrame({"plant": plants, "wind_from_deg": 270, "stability": "d", "wind_speed_m_s": 3}),
        receptors=pd.DataFrame({"plant": plants, "receptor": "town", "east_m": 300, "north_m": 0, "people": 50}),
    )
    states = run["status"].set_index("plant").state[plants].tolist()
    assert states == ["done", "done", "partial", *["rejected"] * 4]
    scores = run["summary"].set_index("plant").sri[plants]
    assert scores.dropna().to_dict() == {"chlorine": 0, "ammonia": 0}
    faults = run["problems"].query("severity == 'error'").sort_values("row")
    assert list(zip(faults.row, faults.plant, strict=True)) == list(enumerate(plants[3:], start=5))
