"""Tables of the design-stage index."""

from dataclasses import replace

from resiplant.data.declaration import Column, Kind, Table
from resiplant.data.indicators import INDICATORS, METRICS

TIERS = ("none", "lower", "upper")

PLANT_COLUMNS: tuple[Column, ...] = (
    Column("capital_cost", Kind.NUMBER, "What the plant cost to build, in US dollars.", low=0, aliases=("capex",)),
    Column(
        "annual_revenue", Kind.NUMBER, "A year's revenue, in US dollars.", low=0, aliases=("yearly_revenue", "revenue")
    ),
    Column(
        "critical_population",
        Kind.NUMBER,
        "People on the site or right beside it. The index takes the fifth power of this.",
        low=0,
        high=1e10,
    ),
    Column(
        "wider_population",
        Kind.NUMBER,
        "People within 10 km. If blank, it comes from the population map.",
        low=0,
        high=1e10,
        aliases=("population_10km", "population_10_km", "population_within_10_km"),
    ),
    Column(
        "kba_rating",
        Kind.NUMBER,
        "Biodiversity within 10 km, from 1 to 7. If both ratings are blank, it comes from the protected areas.",
        low=1,
        high=7,
        aliases=("kba",),
        hint="A rating such as 100 belongs in environmental_rating.",
    ),
    Column("environmental_rating", Kind.NUMBER, "10 to the power of kba_rating. Give one of the two.", low=0),
    Column("map_population", Kind.NUMBER, "People within 10 km on the population map.", derived=True),
    Column("population_source", Kind.TEXT, "Where map_population came from, or why it is blank.", derived=True),
    Column("population_digest", Kind.TEXT, "SHA-256 of the population map, if it was used.", derived=True),
    Column("map_kba_rating", Kind.NUMBER, "The highest rating of a protected area within 10 km.", derived=True),
    Column("rating_source", Kind.TEXT, "Where map_kba_rating came from, or why it is blank.", derived=True),
    Column("nearest_area", Kind.TEXT, "The nearest protected area.", derived=True),
    Column("area_distance_km", Kind.NUMBER, "The distance to it.", derived=True),
    Column("areas_digest", Kind.TEXT, "SHA-256 of the map of protected areas, if it was used.", derived=True),
)

_SUBSTANCE = Column("substance", Kind.ID, "The substance's name.", aliases=("chemical", "chemical_name", "material"))
_PHASE = Column(
    "phase",
    Kind.CHOICE,
    "The state in which it is held. A liquefied gas is a liquid.",
    choices=("gas", "liquid", "sludge", "powder", "solid", "monolithic"),
    synonyms={
        **dict.fromkeys(("g", "gaseous", "vapour", "vapor"), "gas"),
        **dict.fromkeys(("l", "liq", "solution", "aqueous"), "liquid"),
        **dict.fromkeys(("powders", "dust"), "powder"),
        **dict.fromkeys(("solids", "discrete solid", "discrete solids"), "solid"),
        "slurry": "sludge",
        "monolith": "monolithic",
    },
    aliases=("physical_state",),
)
_CONTROL = Column(
    "control",
    Kind.CHOICE,
    "How long it can safely be left without monitoring or intervention.",
    default="hours",
    choices=("hours", "days", "weeks", "months", "years", "decades"),
    synonyms={
        "hours or less": "hours",
        **{word: f"{word}s" for word in ("hour", "day", "week", "month", "year", "decade")},
    },
    aliases=("ctrl",),
)
_CAS = Column("cas", Kind.CAS, "CAS number, such as 7782-50-5.", aliases=("cas_number", "cas_no", "cas_rn", "casrn"))
_LIMIT_HINT = "Write none if the substance has no such hazard, or leave the cell blank if that is unknown."
_HAZARD_COLUMNS = (
    Column(
        "comah_limit_t",
        Kind.NUMBER,
        "COMAH quantity for its worst hazard, or none. If blank, it is looked up from cas and hazards.",
        unit="t",
        above=0,
        allows_none=True,
        aliases=("comah_threshold", "comah_quantity"),
        hint=_LIMIT_HINT,
    ),
    Column(
        "ignition_limit_t",
        Kind.NUMBER,
        "COMAH quantity for fire and explosion alone, or none. If blank, it is looked up from hazards.",
        unit="t",
        above=0,
        allows_none=True,
        aliases=("ignition_threshold",),
        hint=_LIMIT_HINT,
    ),
    Column(
        "hazards",
        Kind.TEXT,
        "All H-statements on its safety data sheet, such as H225;H331, or none. "
        "COMAH categories (P5a) and named entries (entry 34) may be added.",
        aliases=("h_statements", "hazard_statements", "h_codes", "h_phrases"),
    ),
)

INVENTORY = Table(
    "inventory",
    "The most of each substance that the plant may hold. Rows of one substance and phase add up.",
    (
        _SUBSTANCE,
        _PHASE,
        _CAS,
        Column(
            "mass_t",
            Kind.NUMBER,
            "The greatest mass held.",
            unit="t",
            low=0,
            aliases=("quantity", "amount", "inventory", "weight"),
            needs_header=True,
        ),
        _CONTROL,
        *_HAZARD_COLUMNS,
        Column("from_substances", Kind.ID_LIST, "The columns that `substances` filled.", derived=True),
    ),
    key=("substance", "phase"),
    optional_key=("phase",),
    repeats="mass_t",
    outranks={"comah_limit_t": ("cas", "hazards"), "ignition_limit_t": ("hazards",)},
)

SUBSTANCES = Table(
    "substances",
    "Fills blank cells of `inventory` for every plant: by name, else by a CAS number that only one row has.",
    (_SUBSTANCE, _CAS, _PHASE, *_HAZARD_COLUMNS),
    key=("substance",),
    plant="absent",
)

REACTORS = Table(
    "reactors",
    "Vessels that hold gas and an exothermic reaction.",
    (
        Column("reactor", Kind.ID, "The reactor's tag.", aliases=("vessel", "tag")),
        Column("gas_mass_t", Kind.NUMBER, "The mass of gas in it.", unit="t", low=0, needs_header=True),
        Column(
            "heat_released_kj_mol",
            Kind.NUMBER,
            "Heat given out per mole reacted, as a positive number.",
            unit="kj_mol",
            low=0,
            aliases=("heat_of_reaction",),
            hint="Heat released is positive: if this is the negative ΔH of an exothermic reaction, drop the sign.",
            needs_header=True,
        ),
        _CONTROL,
    ),
    key=("reactor",),
)

# A name that two indicators share means the first of them, which fills the second.
_INDICATOR_NAMES = {
    **{indicator.name.lower(): str(indicator.number) for indicator in reversed(INDICATORS)},
    **{f"{each.name} ({each.metric.replace('_', ' ')})".lower(): str(each.number) for each in INDICATORS},
    **{f"{word} {each.number}": str(each.number) for each in INDICATORS for word in ("indicator", "φ", "phi")},
    "equipment design": "5",
    "predictive maintenance": "6",
    "tests of safety systems": "15",
    "modularity of unit operation": "19",
    "modularity of facility": "20",
}
_INDICATOR = Column(
    "indicator",
    Kind.CHOICE,
    "The indicator's number, 1 to 27, or its name.",
    choices=tuple(str(indicator.number) for indicator in INDICATORS),
    synonyms=_INDICATOR_NAMES,
    hint="Its name will do too, as `resiplant init` writes it.",
)

INDICATOR_ANSWERS = Table(
    "indicators",
    "The 27 indicators of resilient design. Give a score or an answer for each.",
    (
        _INDICATOR,
        Column(
            "score",
            Kind.NUMBER,
            "The indicator's score φ, from 0 to 1.",
            low=0,
            high=1,
            fraction=True,
            needs_header=True,
        ),
        Column("answer", Kind.TEXT, "The reply to its question: yes or no, a count, a fraction, or two numbers."),
    ),
    key=("indicator",),
    alternatives=(("score", "answer"),),
)

EXPERTS = Table(
    "experts",
    "Questionnaires whose weighted means replace the paper's weights. A blank `plant` means all plants.",
    (
        Column("expert", Kind.ID, "Who answered."),
        _INDICATOR,
        Column("contribution", Kind.NUMBER, "How much it adds to resilience, up to 10.", low=0, high=10),
        Column("investment", Kind.NUMBER, "Its priority for investment, up to 10.", low=0, high=10),
        Column(
            "weight", Kind.NUMBER, "How much this row counts in the mean.", default=1, low=0, high=1e12, fraction=True
        ),
    ),
    key=("expert", "indicator"),
    plant="optional",
)

INDEX = Table(
    "index",
    "The design-stage index and its parts. Where `unknown` is filled, the CHPs, impacts and vulnerability are "
    "lower bounds.",
    (
        Column("design", Kind.NUMBER, "Resilient design D, from 0 to 1, where all 27 indicators are known."),
        Column("survivability", Kind.NUMBER, "The weighted mean of indicators 1 to 20."),
        Column("recoverability", Kind.NUMBER, "The weighted mean of indicators 21 to 27."),
        Column("chp", Kind.NUMBER, "Chemical hazard potential of the inventory."),
        Column("chp_ignition", Kind.NUMBER, "That of what can burn or explode."),
        Column("chp_explosion", Kind.NUMBER, "That of gas in exothermic reactors."),
        Column("health_rating", Kind.NUMBER, "H: the critical population to the fifth power, plus the wider."),
        Column("economic_impact", Kind.NUMBER, "Capital cost plus a year's revenue."),
        Column("harm_impact", Kind.NUMBER, "Impact on people and the environment: 1e-8 · CHP · (H + E)."),
        Column("impact", Kind.NUMBER, "Potential impact I: the sum of those two."),
        Column("vulnerability", Kind.NUMBER, "Vulnerability V to fire and explosion."),
        Column("psi", Kind.NUMBER, "The index Ψ, where nothing is unknown. Higher is better."),
        Column("psi_low", Kind.NUMBER, "The least that Ψ can be. It is 0 unless I and V are fully known."),
        Column("psi_high", Kind.NUMBER, "The most that Ψ can be. Blank if what is known sets no bound."),
        Column("unknown", Kind.ID_LIST, "The inputs that are missing."),
        Column("rank", Kind.INTEGER, "1 is the lowest psi_high. Ties share a rank."),
        Column("impact_rank", Kind.INTEGER, "1 is the highest impact. Ties share a rank."),
        Column("design_low", Kind.NUMBER, "D with each missing indicator at 0."),
        Column("design_high", Kind.NUMBER, "D with each missing indicator at 1."),
        Column("impact_economic_share", Kind.NUMBER, "The share of `impact` that is cost and revenue."),
        Column("impact_critical_share", Kind.NUMBER, "The share that the critical population brings."),
        Column("impact_wider_share", Kind.NUMBER, "The share that the wider population brings."),
        Column("impact_environment_share", Kind.NUMBER, "The share that the environmental rating brings."),
        Column("impact_known", Kind.BOOLEAN, "Whether `impact` is a value, not a lower bound."),
        Column("vulnerability_known", Kind.BOOLEAN, "Whether `vulnerability` is a value, not a lower bound."),
        Column("comparable", Kind.BOOLEAN, "Whether both populations and all the inventory are known, as ranks need."),
    ),
)

INDEX_METRICS = Table(
    "index_metrics",
    "The paper's seven groups of indicators, for each plant that gave any indicator.",
    (
        Column("metric", Kind.CHOICE, "The group.", choices=METRICS),
        Column("score", Kind.NUMBER, "The weighted mean of its indicators, where all are known."),
        Column("score_low", Kind.NUMBER, "With each missing indicator at 0."),
        Column("score_high", Kind.NUMBER, "With each missing indicator at 1."),
    ),
    key=("metric",),
)

INDEX_SUBSTANCES = Table(
    "index_substances",
    "What each substance adds. Rows of one substance and phase are summed, unless they differ in their limits or "
    "in what is unknown.",
    (
        _SUBSTANCE,
        _PHASE,
        Column("mass_t", Kind.NUMBER, "The mass held.", unit="t"),
        Column("chp", Kind.NUMBER, "Its chemical hazard potential. Blank if unknown."),
        Column("chp_ignition", Kind.NUMBER, "Its potential for fire and explosion. Blank if unknown."),
        Column("limit_source", Kind.TEXT, "Where comah_limit_t came from, with anything assumed."),
        Column("chp_share", Kind.NUMBER, "Its share of the plant's known chp."),
        Column("chp_ignition_share", Kind.NUMBER, "Its share of the plant's known chp_ignition."),
        Column("comah_limit_t", Kind.NUMBER, "The limit used. Blank if unknown or if there is none.", unit="t"),
        Column("ignition_limit_t", Kind.NUMBER, "Likewise, for fire and explosion.", unit="t"),
        Column("ignition_limit_source", Kind.TEXT, "Where ignition_limit_t came from, with anything assumed."),
        Column("from_substances", Kind.ID_LIST, "The columns that `substances` filled."),
    ),
    key=("substance", "phase"),
    optional_key=("phase",),
    repeats="mass_t",
)

INDEX_REACTORS = Table(
    "index_reactors",
    "What each reactor adds.",
    (
        Column("reactor", Kind.ID, "The reactor's tag."),
        Column("chp_explosion", Kind.NUMBER, "Its potential for explosion by pressure. Blank if unknown."),
    ),
    key=("reactor",),
)

INDEX_IMPROVEMENTS = Table(
    "index_improvements",
    "What raising each indicator to 1 would bring, for each plant that gave any indicator. A pair is raised together.",
    (
        Column("indicator", Kind.INTEGER, "The indicator's number."),
        Column("score", Kind.NUMBER, "Its score φ today. Blank if unknown."),
        Column("cost_benefit", Kind.NUMBER, "Contribution times investment priority, summed over a pair."),
        Column("psi_if_raised", Kind.NUMBER, "Ψ once it is raised, where all else is known."),
        Column("priority", Kind.INTEGER, "1 is the one to raise first. Blank if it is already 1, or unknown."),
        Column("design_gain", Kind.NUMBER, "What raising it adds to D."),
        Column("name", Kind.TEXT, "The indicator's name."),
        Column("contribution", Kind.NUMBER, "Its contribution r: the experts' mean, or the paper's."),
        Column("investment", Kind.NUMBER, "Its investment priority α, likewise."),
        Column("score_source", Kind.CHOICE, "Where the score came from.", choices=("score", "answer", "pair")),
    ),
    key=("indicator",),
)

_TIER = Column("comah_tier", Kind.CHOICE, "The COMAH tier, where what is known settles it.", choices=TIERS)
SITES = Table(
    "sites",
    "Each plant's surroundings and COMAH tier, with their sources.",
    (
        Column("wider_population", Kind.NUMBER, "People within 10 km."),
        Column("nearest_area", Kind.TEXT, "The nearest area in protected_areas.geojson."),
        Column("area_distance_km", Kind.NUMBER, "The distance to its edge, or 0 inside it.", unit="km"),
        Column("environmental_rating", Kind.NUMBER, "The rating E."),
        _TIER,
        replace(_TIER, name="comah_tier_low", help="The lowest tier that the plant can be in."),
        replace(_TIER, name="comah_tier_high", help="The highest tier that it can be in."),
        Column("comah_lower_sum", Kind.NUMBER, "The largest known sum of mass over lower-tier quantity. 1 reaches it."),
        Column("comah_upper_sum", Kind.NUMBER, "Likewise, for the upper tier."),
        Column("population_source", Kind.TEXT, "Where wider_population came from, or why it is blank."),
        Column("rating_source", Kind.TEXT, "Where environmental_rating came from, or why it is blank."),
    ),
)

INPUTS: tuple[Table, ...] = (INVENTORY, SUBSTANCES, REACTORS, INDICATOR_ANSWERS, EXPERTS)
RESULTS: tuple[Table, ...] = (INDEX, INDEX_METRICS, INDEX_SUBSTANCES, INDEX_REACTORS, INDEX_IMPROVEMENTS, SITES)
