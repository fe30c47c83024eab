"""Tables of the recovery method."""

from resiplant.data.declaration import Column, Kind, Table

PLANT_COLUMNS: tuple[Column, ...] = ()

_SCENARIO = Column("scenario", Kind.ID, "The disruption's id.")
_TEAMS = Column("teams", Kind.INTEGER, "The number of repair teams.")

SCENARIOS = Table(
    "recovery",
    "Disruptions to recover from, and what repair teams cost.",
    (
        _SCENARIO,
        Column("top", Kind.ID, "The gate or event whose working is the plant's performance.", required=True),
        Column("disruption_h", Kind.NUMBER, "How long the disruption lasts.", unit="h", required=True, low=0, high=1e9),
        Column(
            "failure_rate_factor", Kind.NUMBER, "What the disruption multiplies failure rates by.", default=1, low=0
        ),
        Column(
            "adaptation_h",
            Kind.NUMBER,
            "How long adaptation lasts. Blank: `response_time_h`, or no adaptation where that is blank too.",
            unit="h",
            low=0,
            high=1e9,
        ),
        Column(
            "response_time_h",
            Kind.NUMBER,
            "The mean time to put a failure right during adaptation. Blank: `adaptation_h`.",
            unit="h",
            low=0,
            high=1e9,
        ),
        Column(
            "criterion",
            Kind.CHOICE,
            "What must reach the target: performance, or its running mean as a share of its start.",
            default="performance",
            choices=("performance", "resilience"),
        ),
        Column(
            "target",
            Kind.NUMBER,
            "The level that counts as recovered. Blank: 90% of the drop is regained.",
            low=0,
            fraction=True,
        ),
        Column("max_restoration_h", Kind.NUMBER, "The longest restoration allowed. Blank: any.", unit="h", low=0),
        Column("max_teams", Kind.INTEGER, "Every number of teams up to this is tried.", default=20, low=1, high=1000),
        Column("team_cost", Kind.NUMBER, "The fixed cost of one team.", low=0),
        Column("team_cost_per_h", Kind.NUMBER, "The cost of one team's work.", unit="per_h", low=0),
    ),
    key=("scenario",),
)

RECOVERY = Table(
    "recovery",
    "One row per disruption: how far performance falls, and the best number of teams.",
    (
        _SCENARIO,
        Column("criterion", Kind.TEXT, "What must reach the target."),
        Column("start_performance", Kind.NUMBER, "The chance of working before the disruption."),
        Column("lowest_performance", Kind.NUMBER, "The least chance of working."),
        Column("time_of_lowest_h", Kind.NUMBER, "When that is, from the start of the disruption."),
        Column("restoration_starts_h", Kind.NUMBER, "When restoration starts, from the start of the disruption."),
        Column("target", Kind.NUMBER, "The level that counts as recovered, as given or as worked out."),
        Column("optimal_teams", Kind.INTEGER, "The cheapest number of teams that recovers in time."),
        Column("restoration_h", Kind.NUMBER, "How long that many teams take."),
        Column("total_cost", Kind.NUMBER, "What they cost."),
        Column("shortfall", Kind.TEXT, "Why there is no optimum, where there is none."),
    ),
    key=("scenario",),
)

MAINTENANCE = Table(
    "maintenance",
    "Time and cost for each number of teams.",
    (
        _SCENARIO,
        _TEAMS,
        Column("restoration_h", Kind.NUMBER, "From the start of restoration to the target. Blank: never reached."),
        Column("asset_cost", Kind.NUMBER, "teams · `team_cost`."),
        Column("operating_cost", Kind.NUMBER, "teams · `restoration_h` · `team_cost_per_h`."),
        Column("total_cost", Kind.NUMBER, "Their sum. Blank where either is unknown."),
        Column("feasible", Kind.BOOLEAN, "Whether the target is reached within `max_restoration_h`."),
        Column("optimal", Kind.BOOLEAN, "Whether this is the cheapest feasible number. Blank where a cost is unknown."),
    ),
    key=("scenario", "teams"),
)

RECOVERY_CURVES = Table(
    "recovery_curves",
    "Performance and resilience through the three phases.",
    (
        _SCENARIO,
        _TEAMS,
        Column("time_h", Kind.NUMBER, "Time from the start of the disruption."),
        Column("performance", Kind.NUMBER, "The chance that `top` works."),
        Column("resilience", Kind.NUMBER, "The running mean of performance, divided by its starting value."),
    ),
    key=("scenario", "teams", "time_h"),
)

INPUTS = (SCENARIOS,)
RESULTS = (RECOVERY, MAINTENANCE, RECOVERY_CURVES)
