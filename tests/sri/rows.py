"""Rows that the tests build plants from."""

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


def events(**chances):
    return [{"event": name, "probability": chance} for name, chance in chances.items()]
