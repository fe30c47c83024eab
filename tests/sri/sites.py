"""Small plants, handed straight to the method."""

import pandas as pd

from resiplant.data.catalog import INPUT_TABLES
from resiplant.methods.record import Inputs
from resiplant.methods.sri.method import METHOD

LEAK = {"release": "leak", "kind": "continuous", "temperature_c": 20, "mass_t": 20, "pipe_diameter_m": 0.025}
PROPANE = LEAK | {"substance": "propane", "cas": "74-98-6", "phase": "liquid", "pressure_barg": 8}
PROPANE |= {"toxic_limit_ppm": float("inf")}
CHLORINE = LEAK | {"substance": "chlorine", "cas": "7782-50-5", "phase": "liquid", "pressure_barg": 6}
AMMONIA = LEAK | {"substance": "ammonia", "cas": "7664-41-7", "phase": "liquid", "pressure_barg": 8}
TOLUENE = PROPANE | {"substance": "toluene", "cas": "108-88-3", "pressure_barg": 2}
# As dense as air, so always passive.
MONOXIDE = LEAK | {"substance": "carbon monoxide", "cas": "630-08-0", "phase": "gas", "pressure_barg": 10}
MONOXIDE |= {"toxic_limit_ppm": 100}
BURST = {"kind": "instantaneous"}

WEST_WIND = {"wind_from_deg": 270, "stability": "D", "wind_speed_m_s": 3}
GUSTY = {"wind_speed_m_s": None, "weibull_shape": 2, "weibull_scale_m_s": 5}


def place(east_m, north_m=0, size_m=0, **more):
    cells = {"east_m": east_m, "north_m": north_m, "width_m": size_m, "depth_m": size_m, "people": 10}
    return {"receptor": f"at {east_m}, {north_m}", **cells, **more}


def _frame(name, rows):
    table = INPUT_TABLES[name]
    if not rows:
        return table.empty()
    rows = sorted(({"plant": "p", **row} for row in rows), key=lambda row: [row.get(key) for key in table.key])
    return pd.DataFrame(
        {
            column.name: pd.array([row.get(column.name, column.default) for row in rows], dtype=column.dtype)
            for column in table.all_columns
        }
    )


_EMPTY = {name: _frame(name, []) for name in METHOD.reads}


def site(releases, receptors=None, weather=(WEST_WIND,), trials=500, settings=None, **tables):
    """The inputs of one plant. A single release or receptor needs no list."""
    tables |= {"releases": releases, "receptors": place(0) if receptors is None else receptors, "weather": weather}
    tables["plants"] = {"sri_trials": trials, **(settings or {})}
    frames = {name: _frame(name, [rows] if isinstance(rows, dict) else rows) for name, rows in tables.items()}
    return Inputs(_EMPTY | frames)


def errors(inputs):
    return [finding for finding in METHOD.check(inputs) if finding.severity == "error"]


def results(*args, **kwargs):
    inputs = site(*args, **kwargs)
    assert not errors(inputs)
    return {name: pd.DataFrame(rows) for name, rows in METHOD.run(inputs).tables.items()}


def index_of(inputs):
    return {column: value for column, (value,) in METHOD.run_scores(inputs).tables["sri"].items()}


def sri(*args, **kwargs):
    return index_of(site(*args, **kwargs))["sri"]


def reach_m(*args, **kwargs):
    """The farthest that each outcome of a plant's one release gets."""
    return results(*args, **kwargs)["effect_distances"].set_index("outcome")["max_m"].to_dict()
