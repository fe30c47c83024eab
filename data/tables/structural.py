"""Tables of the structural method."""

from resiplant.data.declaration import Column, Kind, Table

PLANT_COLUMNS: tuple[Column, ...] = (
    Column(
        "horizon_h",
        Kind.NUMBER,
        "How long production is followed after units fail.",
        unit="h",
        default=720,
        above=0,
        aliases=("time_horizon",),
    ),
    Column(
        "combine",
        Kind.CHOICE,
        "The plant's level: that of its worst product, or the weighted mean of all.",
        default="min",
        choices=("min", "mean"),
        synonyms={"minimum": "min", "worst": "min", "average": "mean", "weighted mean": "mean"},
    ),
    Column(
        "penalty_exponent",
        Kind.NUMBER,
        "The level is raised to this power. Above 1, running at part load counts for less.",
        default=1,
        above=0,
    ),
    Column("design_cost", Kind.NUMBER, "What the design costs, to set against its resilience. Below 0 is a profit."),
    Column(
        "max_exact_states",
        Kind.INTEGER,
        "Structural resilience is sampled where the reduced network has more combinations of capacities than this.",
        default=2**20,
        low=0,
        high=2**24,
    ),
    Column(
        "max_failure_samples",
        Kind.INTEGER,
        "The most failure sets that are solved for a sampled structural resilience.",
        default=50_000,
        low=1000,
        high=1_000_000,
    ),
    Column(
        "max_structure_steps",
        Kind.INTEGER,
        "Feasible structures are left uncounted if the count takes more steps than this.",
        default=200_000,
        low=0,
        high=5_000_000,
    ),
)

UNITS = Table(
    "units",
    "The operating units of a process network. A supply that can fail is a unit with no input.",
    (
        Column("unit", Kind.ID, "The unit's id.", aliases=("operating_unit", "unit_id", "equipment")),
        Column("capacity", Kind.NUMBER, "The most that it can run at, as a multiple of its `flows`.", default=1, low=0),
        Column(
            "repair_h",
            Kind.NUMBER,
            "How long it stays down once it has failed.",
            unit="h",
            low=0,
            aliases=("repair_time", "time_to_repair", "mttr"),
        ),
        Column(
            "backup_share",
            Kind.NUMBER,
            "The share of its capacity that a spare keeps while it is down.",
            default=0,
            low=0,
            high=1,
            fraction=True,
            aliases=("spare_share",),
            hint="For a spare of 70%, write 0.7 or 70%.",
        ),
        Column("can_fail", Kind.BOOLEAN, "Whether it is among the units that fail.", default=True),
        Column("excludes", Kind.ID_LIST, "Names of sets. Units that share one cannot be in one feasible structure."),
    ),
    key=("unit",),
)

FLOWS = Table(
    "flows",
    "What each unit takes in and gives out when it runs at scale 1.",
    (
        Column("unit", Kind.ID, "A unit of `units`.", aliases=("operating_unit", "unit_id", "equipment")),
        Column("material", Kind.ID, "A material of `materials`.", aliases=("stream",)),
        Column(
            "rate",
            Kind.NUMBER,
            "Negative in, positive out. Use one unit of measure for each material, here and in `materials`.",
            required=True,
            aliases=("flow_rate",),
        ),
    ),
    key=("unit", "material"),
)

MATERIALS = Table(
    "materials",
    "The materials of a process network.",
    (
        Column("material", Kind.ID, "The material's id.", aliases=("stream",)),
        Column(
            "kind",
            Kind.CHOICE,
            "Raw materials are bought. Any other must be made, and may be left over.",
            required=True,
            choices=("raw", "intermediate", "product"),
            synonyms={"raw_material": "raw", "raw material": "raw", "feed": "raw", "feedstock": "raw"},
            aliases=("type",),
        ),
        Column(
            "available",
            Kind.NUMBER,
            "The most of a raw material that can be bought. Blank means no limit.",
            low=0,
            allows_none=True,
        ),
        Column(
            "accepted",
            Kind.NUMBER,
            "The rate of a product that counts as full production. A product without one is a by-product.",
            above=0,
            aliases=("accepted_rate", "demand"),
            hint="Leave it blank for a by-product.",
        ),
        Column(
            "minimum",
            Kind.NUMBER,
            "The rate of a product below which it counts as not made.",
            default=0,
            low=0,
            aliases=("minimum_rate",),
        ),
        Column("weight", Kind.NUMBER, "A product's weight, where `combine` is `mean`.", default=1, low=0),
    ),
    key=("material",),
)


def _estimate(name: str, meaning: str) -> tuple[Column, ...]:
    """A figure that may be sampled, and its interval."""
    return (
        Column(name, Kind.NUMBER, meaning),
        Column(f"{name}_low", Kind.NUMBER, "The low end of its 95% interval; the figure itself where that is exact."),
        Column(f"{name}_high", Kind.NUMBER, "The high end of its 95% interval; the figure itself where that is exact."),
    )


_EXACT = Column("exact", Kind.BOOLEAN, "False where the row's figures are estimated from a sample of failure sets.")

STRUCTURAL = Table(
    "structural",
    "How much production survives, with every set of failed units weighed equally.",
    (
        *_estimate("resilience", "R: the mean level of production over the horizon and over all failure sets."),
        *_estimate("structural_resilience", "The share of failure sets that leave some production at once."),
        Column("failing_units", Kind.INTEGER, "K: how many units can fail."),
        _EXACT,
        Column("intact_level", Kind.NUMBER, "The plant's level with every unit up. Below 1 it has a bottleneck."),
    ),
)

STRUCTURAL_PROFILE = Table(
    "structural_profile",
    "Resilience over the sets of at most n failures, for n from 0 to K.",
    (
        Column("max_failures", Kind.INTEGER, "n: the most units that fail together."),
        *_estimate("resilience", "R_n: the mean level of production over the horizon and over those sets."),
        *_estimate("structural_resilience", "The share of those sets that leave some production at once."),
        _EXACT,
    ),
    key=("max_failures",),
)

STRUCTURAL_SWEEPS = Table(
    "structural_sweeps",
    "Resilience at other minimum and accepted rates.",
    (
        Column("varied", Kind.CHOICE, "The rate that is changed, for all products.", choices=("minimum", "accepted")),
        Column("share", Kind.NUMBER, "That rate, as a share of each product's `accepted` in the study."),
        *_estimate("resilience", "R at that rate."),
        _EXACT,
    ),
    key=("varied", "share"),
)

UNIT_CRITICALITY = Table(
    "unit_criticality",
    "How much each unit that can fail matters.",
    (
        Column("unit", Kind.ID, "The unit."),
        *_estimate("resilience_if_never_fails", "R with this unit always up. The highest marks the most critical."),
        Column("resilience_if_fails_alone", Kind.NUMBER, "The mean level if only this unit fails. Always exact."),
    ),
    key=("unit",),
)

STRUCTURE = Table(
    "structure",
    "The network as a P-graph. Rates, capacities and repair times play no part.",
    (
        Column("units", Kind.INTEGER, "How many units the network has."),
        Column("units_in_maximal_structure", Kind.INTEGER, "How many of them can be fed and lead to a product."),
        Column(
            "feasible_structures",
            Kind.INTEGER,
            "How many sets of units are combinatorially feasible. Blank past `max_structure_steps`, or above 2^53.",
        ),
    ),
)

INPUTS: tuple[Table, ...] = (UNITS, FLOWS, MATERIALS)
RESULTS: tuple[Table, ...] = (STRUCTURAL, STRUCTURAL_PROFILE, STRUCTURAL_SWEEPS, UNIT_CRITICALITY, STRUCTURE)
