"""Tables of improvement plans and of uncertainty."""

from resiplant.data.declaration import Column, Kind, Table

METRICS = ("psi", "sri", "lowest_performance", "lowest_functionality", "production_resilience")
MOST_EXACT_MEASURES = 12

PLANT_COLUMNS: tuple[Column, ...] = (
    Column("budget", Kind.NUMBER, "The most that a plan may cost, in the money of `measures`. Blank: no limit.", low=0),
    Column("objective", Kind.CHOICE, "The score that a plan raises.", default="psi", choices=METRICS),
    Column(
        "uncertainty_samples",
        Kind.INTEGER,
        "Samples of `ranges`, rounded up to a power of two. Blank: 4,096 or more for `psi`, and 256 to 2,048 for "
        "other scores.",
        low=32,
        high=2**18,
        aliases=("samples",),
    ),
)

_MEASURE = Column("measure", Kind.ID, "The measure's name. All rows with one name are bought together.")
_CELL = (
    Column("table", Kind.ID, "The table that holds the cell."),
    Column("row", Kind.ID, "The key of the cell's row, with its parts joined by `;`. Blank for `plants`."),
    Column("column", Kind.ID, "The cell's column. Another unit in its name is converted, as in a header."),
)

MEASURES = Table(
    "measures",
    "Improvements that could be bought. Each row changes one cell, as a variant would.",
    (
        _MEASURE,
        *_CELL,
        Column("value", Kind.TEXT, "What the cell becomes. `(blank)` empties it.", required=True),
        Column("cost", Kind.NUMBER, "A measure costs the sum of its filled cells. With none, no plan takes it.", low=0),
    ),
    key=("measure", "table", "row", "column"),
    optional_key=("row",),
)

RANGES = Table(
    "ranges",
    "Cells whose values are uncertain. Each is drawn independently of the others.",
    (
        *_CELL,
        Column("low", Kind.NUMBER, "The least value; for `lognormal`, the 5th percentile.", required=True),
        Column("high", Kind.NUMBER, "The greatest value; for `lognormal`, the 95th percentile.", required=True),
        Column(
            "distribution",
            Kind.CHOICE,
            "How the value is spread.",
            default="uniform",
            choices=("uniform", "loguniform", "lognormal"),
        ),
    ),
    key=("table", "row", "column"),
    optional_key=("row",),
)

_METRIC = Column("metric", Kind.CHOICE, "A score of `summary`.", choices=METRICS)
_BEFORE = Column("before", Kind.NUMBER, "The score as the plant stands. Blank where it is unknown.")
_INTERVALS = tuple(
    Column(f"{when}_{end}", Kind.NUMBER, f"The {end} end of the 95% interval of `{when}`, or itself where it is exact.")
    for when in ("before", "after")
    for end in ("low", "high")
)

MEASURE_EFFECTS = Table(
    "measure_effects",
    "What each measure does alone, to each score that the plant has.",
    (
        _MEASURE,
        Column("cost", Kind.NUMBER, "What it costs. Blank where that is unknown."),
        _METRIC,
        _BEFORE,
        Column("after", Kind.NUMBER, "The score with this measure. Blank where it is unknown."),
        *_INTERVALS,
        Column("excludes", Kind.ID_LIST, "The measures that change one of its cells, and so cannot go with it."),
    ),
    key=("measure", "metric"),
)

PLANS = Table(
    "plans",
    "The best set of measures within the plant's budget, and at each smaller budget where the answer changes.",
    (
        Column("objective", Kind.CHOICE, "The score that is raised.", choices=METRICS),
        Column("budget", Kind.NUMBER, "The most that may be spent."),
        Column("measures", Kind.ID_LIST, "What to buy. Empty where nothing within this budget raises the score."),
        Column("cost", Kind.NUMBER, "What that costs."),
        _BEFORE,
        Column("after", Kind.NUMBER, "The score with these measures."),
        Column("exact", Kind.BOOLEAN, "False where the set is the best that a search found, and may not be the best."),
        Column("chosen", Kind.BOOLEAN, "True for the plant's own budget; with none, for the best set at any cost."),
        *_INTERVALS,
    ),
    key=("budget",),
)

UNCERTAINTY = Table(
    "uncertainty",
    "How far each score moves as the cells in `ranges` vary. All else is taken as certain.",
    (
        _METRIC,
        Column("p05", Kind.NUMBER, "The 5th percentile. Blank where the score is unknown."),
        Column("p50", Kind.NUMBER, "The median."),
        Column("p95", Kind.NUMBER, "The 95th percentile."),
        Column("nominal", Kind.NUMBER, "The score with every cell as the study gives it."),
        Column("ranges", Kind.INTEGER, "How many ranges the score reads. With 0, the percentiles are `nominal`."),
        Column("samples", Kind.INTEGER, "How many samples were drawn."),
        *(
            Column(f"{name}_error", Kind.NUMBER, f"Half the width of a 95% sampling interval of `{name}`.")
            for name in ("p05", "p50", "p95")
        ),
        Column("estimate_error", Kind.NUMBER, "Half the width of the score's own interval, where it is an estimate."),
    ),
    key=("metric",),
)

DRIVERS = Table(
    "drivers",
    "Which ranges cause each score's spread.",
    (
        _METRIC,
        *_CELL,
        Column(
            "share",
            Kind.NUMBER,
            "The share of the variance that involves this cell: its total Sobol index. Where cells interact, the "
            "shares add up to more than 1. Blank where the score is unknown or does not vary.",
        ),
        Column("share_error", Kind.NUMBER, "Half the width of a 95% sampling interval of `share`."),
    ),
    key=("metric", "table", "row", "column"),
    optional_key=("row",),
)

INPUTS: tuple[Table, ...] = (MEASURES, RANGES)
RESULTS: tuple[Table, ...] = (MEASURE_EFFECTS, PLANS, UNCERTAINTY, DRIVERS)
