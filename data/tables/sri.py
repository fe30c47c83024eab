"""Tables of the sri method."""

from typing import Any

from resiplant.data.declaration import Column, Kind, Table

OUTCOMES = ("flash_fire", "explosion", "fireball", "jet_fire", "pool_fire", "toxic")
STABILITY_CLASSES = ("A", "B", "C", "D", "E", "F")
_SITE_LIMIT_M = 1e8  # wide enough for any map grid


def _number(name: str, help: str, **more: Any) -> Column:
    return Column(name, Kind.NUMBER, help, **more)


def _share(name: str, help: str, **more: Any) -> Column:
    return _number(name, help, **{"low": None if "above" in more else 0, "high": 1, "fraction": True, **more})


def _celsius(name: str, help: str, **more: Any) -> Column:
    return _number(name, help, unit="c", **{"low": -272, "high": 5000, **more})


def _position(what: str, **more: Any) -> tuple[Column, ...]:
    return tuple(
        _number(
            f"{axis}_m",
            f"How far {axis} of the site plan's origin {what} lies.",
            unit="m",
            low=-_SITE_LIMIT_M,
            high=_SITE_LIMIT_M,
            aliases=(letter, f"{axis}ing"),
            **more,
        )
        for axis, letter in (("east", "x"), ("north", "y"))
    )


def _weight(among: str) -> Column:
    return _number(
        "weight",
        f"How often it is picked, relative to {among}. Weights need not sum to 1.",
        default=1,
        low=0,
        high=1e30,
        fraction=True,
        aliases=("frequency", "relative_frequency"),
    )


PLANT_COLUMNS: tuple[Column, ...] = (
    Column(
        "sri_trials",
        Kind.INTEGER,
        "Trials of the safety resilience index.",
        default=100_000,
        low=1,
        high=10**9,
        aliases=("trials",),
    ),
    Column(
        "terrain",
        Kind.CHOICE,
        "The ground that a passive plume crosses. `rural` mixes less, so it reaches farther.",
        default="rural",
        choices=("rural", "urban"),
        synonyms={"open": "rural"},
    ),
    _share("relative_humidity", "Of the air. Drier air passes more heat from a fire.", default=0.5),
)

_RELEASE = (
    Column("release", Kind.ID, "The release's id.", aliases=("release_id", "leak")),
    Column("substance", Kind.TEXT, "What is released.", aliases=("chemical", "substance_name")),
    Column("cas", Kind.CAS, "Its CAS number, by which properties are found.", aliases=("cas_number", "cas_no")),
    Column(
        "kind",
        Kind.CHOICE,
        "A leak through a hole, or the whole mass at once.",
        required=True,
        choices=("continuous", "instantaneous"),
        synonyms={"leak": "continuous", "instant": "instantaneous", "catastrophic": "instantaneous"},
        aliases=("type", "release_type"),
    ),
    Column(
        "phase",
        Kind.CHOICE,
        "Its state before it gets out. A liquefied gas is `liquid`.",
        required=True,
        choices=("liquid", "gas"),
        synonyms={"vapour": "gas", "vapor": "gas", "liquefied": "liquid", "liquefied gas": "liquid"},
        aliases=("state",),
    ),
    _number(
        "mass_t", "The most that can get out.", unit="t", required=True, low=1e-9, high=1e7, aliases=("inventory",)
    ),
    _number("pressure_barg", "Gauge pressure. A continuous release needs it.", unit="barg", low=-1.01325, high=1e4),
    _celsius("temperature_c", "Temperature before it gets out.", required=True, aliases=("temp",)),
    _number(
        "pipe_diameter_m",
        "The full bore. A continuous release needs it.",
        unit="m",
        low=1e-6,
        high=10,
        aliases=("diameter", "bore"),
        hint="For millimetres, head the column pipe_diameter_mm.",
    ),
    *_position("the release", default=0),
    _weight("the plant's other releases"),
    Column("occurs_when", Kind.ID, "The event or gate that must be failed for it to happen. Blank: it always does."),
    Column("mitigated_by", Kind.ID, "The event or gate that, while it works, lets only `mitigated_share` out."),
    _share("mitigated_share", "The share of the rate and mass that gets out while `mitigated_by` works."),
    Column(
        "ignition",
        Kind.CHOICE,
        "`certain` checks every outcome that the release can have; `event_tree` weights them by their chances.",
        default="certain",
        choices=("certain", "event_tree"),
    ),
    _number(
        "toxic_limit_ppm",
        "The toxic end point, or `none`. Blank: a probit, and without one the index is only bounded.",
        unit="ppm",
        low=1e-9,
        allows_none=True,
    ),
)

_MODEL_SETTINGS = (
    _share("discharge_coefficient", "1 for a hole of unknown shape, 0.62 for a sharp one.", default=1, above=0),
    _number(
        "liquid_head_m",
        "Liquid above the hole. Blank: none, unless a tank as tall as it is wide drives more than the pressure.",
        unit="m",
        low=0,
        high=1000,
    ),
    _number("flow_path_m", "Length of pipe in which a liquid can flash.", unit="m", default=0, low=0, high=1e7),
    _number("feed_kg_s", "What flows in until the leak is isolated.", unit="kg_s", default=0, low=0, high=1e7),
    _number("isolation_time_s", "When the feed stops.", unit="s", default=1800, low=0, high=1e7),
    _number("bund_area_m2", "The most that a pool can cover. Blank: no bund.", unit="m2", low=1e-3, high=1e8),
    _number("pool_depth_m", "The depth at which a pool stops spreading.", unit="m", default=0.01, low=1e-4, high=10),
    Column(
        "jet_direction",
        Kind.CHOICE,
        "A `level` jet flame is taken to point at each receptor.",
        default="level",
        choices=("level", "upright"),
        synonyms={"horizontal": "level", "vertical": "upright"},
    ),
    _share("radiated_share", "Of a fire's heat. Blank: 0.35 for pools, else 0.3; 0.2 for light jets.", above=0),
    _share("explosion_yield", "The share of a cloud's heat of combustion that makes blast.", default=0.03, above=0),
    _share("direct_ignition", "For `event_tree`: the chance of ignition at once. Blank: by size and substance."),
    _share("delayed_ignition", "For `event_tree`: the chance that an unlit cloud ignites later.", default=1),
    _share("explosion_share", "For `event_tree`: the share of late ignitions that explode.", default=0.4),
)

_END_POINTS = (
    _share("lfl_share", "The flash fire's end point, as a share of the lower flammability limit.", default=1, low=0.01),
    _number("overpressure_limit_kpa", "The explosion's end point.", unit="kpa", default=20.7, low=0.1, high=2000),
    _number("heat_flux_limit_kw_m2", "The fires' end point. Blank: a probit.", unit="kw_m2", low=0.1, high=1000),
    _share("thermal_fatality", "The share of deaths at the fires' end point.", default=0.5, low=1e-6, high=0.9999),
    Column(
        "thermal_probit", Kind.CHOICE, "The probit of heat.", default="tsao_perry", choices=("tsao_perry", "eisenberg")
    ),
    _share("toxic_fatality", "The share of deaths at the toxic end point.", default=0.01, low=1e-6, high=0.9999),
    Column("toxic_probit", Kind.CHOICE, "The built-in set.", default="purple_book", choices=("purple_book", "lees")),
    _number("probit_a", "Your own toxic probit, a + b ln(Cⁿ t), for mg/m³ and minutes: a.", low=-200, high=20),
    _number("probit_b", "Its b.", low=0.1, high=20),
    _number("probit_n", "Its n.", low=0.2, high=10),
)

PROPERTIES = (
    _number("molar_mass_g_mol", "Molar mass. This and the rest replace `chemicals`.", unit="g_mol", low=1, high=5000),
    _celsius("boiling_point_c", "Boiling point at 1 atm."),
    _celsius("melting_point_c", "Melting point."),
    _celsius("critical_temperature_c", "Critical temperature."),
    _number("vapour_pressure_kpa", "Absolute, at `temperature_c`.", unit="kpa", above=0, high=1e5),
    _number("liquid_density_kg_m3", "Density of the liquid.", unit="kg_m3", low=10, high=25_000),
    _number("latent_heat_kj_kg", "Heat of vaporisation.", unit="kj_kg", low=1, high=20_000),
    _number("liquid_heat_capacity_kj_kg_k", "Heat capacity of the liquid.", unit="kj_kg_k", low=0.05, high=100),
    _number("heat_capacity_ratio", "Cp/Cv of the gas.", low=1.001, high=2),
    _number("heat_of_combustion_mj_kg", "Lower heating value.", unit="mj_kg", low=0.01, high=150),
    _share(
        "lfl",
        "Lower flammability limit as a mole fraction, or `none` for what does not burn.",
        low=1e-4,
        high=None,
        allows_none=True,
        aliases=("lel",),
        hint="Write 2.1% or 0.021.",
    ),
    _share("ufl", "Upper flammability limit as a mole fraction.", low=1e-4, aliases=("uel",)),
    _number("burning_rate_kg_m2_s", "How fast a pool burns.", unit="kg_m2_s", low=1e-4, high=10),
)

RELEASES = Table(
    "releases",
    "Each way that a substance can get out. Columns after `toxic_limit_ppm` are optional overrides.",
    (*_RELEASE, *_MODEL_SETTINGS, *_END_POINTS, *PROPERTIES),
    key=("release",),
    outranks={
        "toxic_limit_ppm": ("toxic_fatality", "toxic_probit", "probit_a", "probit_b", "probit_n"),
        "heat_flux_limit_kw_m2": ("thermal_fatality", "thermal_probit"),
    },
)

HOLES = Table(
    "holes",
    "The hole sizes of a continuous release. With none, it is a full-bore break.",
    (
        Column("release", Kind.ID, "The release."),
        _share("bore_share", "The hole's diameter as a share of `pipe_diameter_m`.", low=1e-6),
        _weight("the release's other holes"),
    ),
    key=("release", "bore_share"),
)

WEATHER = Table(
    "weather",
    "The wind rose: one row per direction and stability class.",
    (
        _number(
            "wind_from_deg",
            "Where the wind comes from, clockwise from north.",
            unit="deg",
            low=0,
            high=360,
            aliases=("wind_direction",),
        ),
        Column(
            "stability",
            Kind.CHOICE,
            "Pasquill class, from A (very unstable) to F (stable).",
            choices=STABILITY_CLASSES,
            aliases=("stability_class", "pasquill_class"),
        ),
        _weight("the other rows"),
        _number("sector_deg", "The whole width of its sector.", unit="deg", default=0, low=0, high=360),
        _number("wind_speed_m_s", "A fixed speed at 10 m.", unit="m_s", low=0, high=100, aliases=("speed",)),
        _number("weibull_shape", "Shape of a Weibull distribution of speed.", low=0.5, high=1000),
        _number("weibull_scale_m_s", "Scale of that distribution.", unit="m_s", above=0, high=100),
        _celsius("temperature_c", "Of the air and the ground.", default=20, low=-90, high=60, aliases=("temp",)),
    ),
    key=("wind_from_deg", "stability"),
    alternatives=(("wind_speed_m_s", "weibull_shape"), ("wind_speed_m_s", "weibull_scale_m_s")),
)

RECEPTORS = Table(
    "receptors",
    "Where people are: rectangles on the site plan.",
    (
        Column("receptor", Kind.ID, "The place's name.", aliases=("building", "place")),
        *_position("its centre", required=True),
        _number("width_m", "Its size from east to west.", unit="m", default=0, low=0, high=_SITE_LIMIT_M),
        _number("depth_m", "Its size from north to south.", unit="m", default=0, low=0, high=_SITE_LIMIT_M),
        _number(
            "people", "How many are there. With 0 it is not counted.", required=True, low=0, aliases=("occupants",)
        ),
    ),
    key=("receptor",),
)

INPUTS: tuple[Table, ...] = (RELEASES, HOLES, WEATHER, RECEPTORS)

_RELEASE_ID = Column("release", Kind.ID, "The release.")
_OUTCOME = Column("outcome", Kind.CHOICE, "The effect.", choices=OUTCOMES)

RESULTS: tuple[Table, ...] = (
    Table(
        "sri",
        "The share of demands in which no populated place reaches an end point.",
        (
            _number("sri", "The estimate. Blank while a substance's toxicity is unknown."),
            _number("sri_low", "Lower end of the 95% sampling interval."),
            _number("sri_high", "Upper end of that interval; the most that it can be where `sri` is blank."),
            _number("sri_unprotected", "The estimate with every barrier failed."),
            Column("trials", Kind.INTEGER, "Trials made: `sri_trials`, but at least one for each hole and release."),
            _number("sri_unprotected_low", "Lower end of the interval of `sri_unprotected`."),
            _number("sri_unprotected_high", "Upper end of that interval."),
        ),
    ),
    Table(
        "sri_outcomes",
        "What reaches whom. One accident can stand in several rows, so they do not add up to 1 − SRI.",
        (
            _RELEASE_ID,
            _OUTCOME,
            Column("receptor", Kind.ID, "The populated place."),
            _number("probability", "Estimated share of all demands in which this happens."),
        ),
        key=("release", "outcome", "receptor"),
    ),
    Table(
        "effect_distances",
        "How far downwind each end point lies, over holes and weather, if the release happens unmitigated.",
        (
            _RELEASE_ID,
            _OUTCOME,
            _number("median_m", "Half of the trials reach no farther.", unit="m"),
            _number("p95_m", "95% reach no farther.", unit="m"),
            _number("max_m", "The farthest in any trial.", unit="m"),
        ),
        key=("release", "outcome"),
    ),
    Table(
        "sri_releases",
        "Each release's part in the accidents. These add up to 1 − SRI.",
        (
            _RELEASE_ID,
            Column("matched_name", Kind.TEXT, "The substance whose properties were used. Blank: the study's own."),
            Column("formula", Kind.TEXT, "Its formula."),
            Column("cas", Kind.TEXT, "Its CAS number."),
            Column("toxic_end_point", Kind.TEXT, "The limit or probit used, `none` or `unknown`."),
            _number("demand_share", "Its share of the demands."),
            _number("release_probability", "The chance that its demand gets past `occurs_when`."),
            _number("probability", "Estimated share of all demands that are its accidents. Blank: toxicity unknown."),
            _number("probability_low", "Lower end of the 95% sampling interval."),
            _number("probability_high", "Upper end of that interval."),
        ),
        key=("release",),
    ),
    Table(
        "sri_properties",
        "The properties used, named as the columns of `releases` that override them.",
        (
            _RELEASE_ID,
            Column("property", Kind.ID, "The property, with its unit."),
            _number("value", "Its value."),
            Column("source", Kind.CHOICE, "Where it came from.", choices=("study", "tabulated", "estimated")),
        ),
        key=("release", "property"),
    ),
    Table(
        "sri_notes",
        "Where a model was used outside its range.",
        (
            _RELEASE_ID,
            Column("note", Kind.TEXT, "Which model, and how."),
            _number("share", "The share of the release's unmitigated trials that it concerns."),
        ),
        key=("release", "note"),
    ),
    Table(
        "sri_map",
        "A coarse map of the chance of harm, for drawing. Points that no sampled footprint covers are left out.",
        (
            _number("east_m", "A point of a square grid.", unit="m"),
            _number("north_m", "The same, north.", unit="m"),
            _number("spacing_m", "The grid's spacing.", unit="m"),
            _number("probability", "Rough share of demands in which the point reaches an end point."),
        ),
        key=("east_m", "north_m"),
    ),
)
