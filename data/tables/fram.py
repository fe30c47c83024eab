"""Tables of the fram method."""

from resiplant.data.declaration import Column, Kind, Table

PLANT_COLUMNS: tuple[Column, ...] = (
    Column("fram_threshold", Kind.NUMBER, "The variability above which a coupling is critical.", default=24, low=0),
    Column(
        "fram_percentile",
        Kind.NUMBER,
        "The percentile of a coupling's variability that is compared with the threshold.",
        default=5,
        low=0.001,
        high=99.999,
        hint="Write 5 for the 5th percentile.",
    ),
)

_MAX_GAIN = 1e12
_COUPLING = Column("coupling", Kind.ID, "The coupling's id.", required=True)
_UPSTREAM = Column("upstream", Kind.ID, "The function that gives the output.", required=True, aliases=("from",))
_DOWNSTREAM = Column("downstream", Kind.ID, "The function that takes it.", required=True, aliases=("to",))

# The method fills the defaults of the last six columns itself, since it must tell a stated value from a blank.
COUPLINGS = Table(
    "couplings",
    "The links between the functions of a FRAM model, and how each varies.",
    (
        _COUPLING,
        _UPSTREAM,
        _DOWNSTREAM,
        Column(
            "aspect",
            Kind.CHOICE,
            "What the output is to the downstream function.",
            choices=("input", "precondition", "resource", "control", "time"),
            synonyms={"i": "input", "p": "precondition", "r": "resource", "c": "control", "t": "time"},
        ),
        Column("description", Kind.TEXT, "What passes between the two functions."),
        Column(
            "timing",
            Kind.CHOICE,
            "When the output usually comes. Blank means `on_time`.",
            choices=("on_time", "too_early", "too_late", "not_at_all"),
            synonyms={"early": "too_early", "late": "too_late", "never": "not_at_all"},
        ),
        Column(
            "precision",
            Kind.CHOICE,
            "How good the output usually is. Blank means `precise`.",
            choices=("precise", "acceptable", "imprecise", "wrong"),
        ),
        *(
            Column(f"{side}_{name}", Kind.NUMBER, meaning.format(side), low=0, high=_MAX_GAIN)
            for side in ("timing", "precision")
            for name, meaning in (
                ("gain", "The mean effect of {} downstream: above 1 amplifies, below 1 damps. Blank means 1."),
                ("gain_sd", "The standard deviation of the {} gain. Blank means 0."),
            )
        ),
    ),
    key=("coupling",),
)

VARIABILITY = Table(
    "couplings",
    "How much each coupling varies.",
    (
        _COUPLING,
        _UPSTREAM,
        _DOWNSTREAM,
        Column("variability", Kind.NUMBER, "The `fram_percentile` of its cumulative variability."),
        Column("share_above", Kind.NUMBER, "The chance that its cumulative variability exceeds `fram_threshold`."),
        Column("critical", Kind.BOOLEAN, "Whether `variability` exceeds the threshold. Blank if no row states any."),
        Column("assumed", Kind.BOOLEAN, "Whether its row states no timing, precision or gain, so all are defaults."),
        *(
            Column(f"p{percentile:02}", Kind.NUMBER, f"The {percentile}th percentile of its cumulative variability.")
            for percentile in (5, 50, 95)
        ),
    ),
    key=("coupling",),
)

PATHS = Table(
    "resonance_paths",
    "Chains of critical couplings that cannot be made longer, up to the 1,000 strongest.",
    (
        Column("rank", Kind.INTEGER, "1 for the path whose weakest coupling varies most."),
        Column("couplings", Kind.ID_LIST, "The couplings, from upstream to downstream."),
        Column("variability", Kind.NUMBER, "The variability of its weakest coupling."),
    ),
    key=("rank",),
)

INPUTS: tuple[Table, ...] = (COUPLINGS,)
RESULTS: tuple[Table, ...] = (VARIABILITY, PATHS)
