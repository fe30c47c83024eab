"""Tables of the logic model: events, gates, signals and bow-tie outcomes."""

from resiplant.data.declaration import Column, Kind, Table

GATE_TYPES = ("and", "or", "atleast", "not", "xor", "noisy_or", "weighted", "table")

PLANT_COLUMNS = (
    Column(
        "mission_time_h",
        Kind.NUMBER,
        "The time at which failure rates and wear are turned into probabilities.",
        unit="h",
        default=8760,
        low=0,
    ),
    Column(
        "logic_time_limit_s",
        Kind.NUMBER,
        "How long a method may spend on the decision diagrams of this plant's gates before it fails.",
        unit="s",
        default=300,
        above=0,
    ),
    Column(
        "logic_memory_mb",
        Kind.NUMBER,
        "About how many megabytes those decision diagrams may take before the method fails.",
        default=2000,
        low=1,
        high=100_000,
        aliases=("logic_memory_limit_mb", "memory_limit_mb"),
    ),
    Column(
        "inner_gate_nodes",
        Kind.INTEGER,
        "How many diagram nodes may be spent on the probabilities of gates below the tops. Raise it to list more.",
        default=1_000_000,
        low=0,
        high=10**9,
    ),
)

_DESCRIPTION = Column("description", Kind.TEXT, "What has failed, in words.", aliases=("label", "comment"))
_SIGNAL_SOURCE = ("signal", "normal_low", "normal_high")
_RATE_SOURCE = ("failure_rate_per_h", "mtbf_h", "test_interval_h")
_REPAIR = ("repair_rate_per_h", "mttr_h")

EVENTS = Table(
    "events",
    "Independent basic events. The chance of being failed comes from the first that is given: `probability`, "
    "`signal`, a failure rate with a test interval, or rates. Wear then raises it.",
    (
        Column("event", Kind.ID, "The event's id.", aliases=("event_id", "basic_event")),
        _DESCRIPTION,
        Column(
            "probability",
            Kind.NUMBER,
            "The chance of being failed.",
            low=0,
            high=1,
            fraction=True,
            aliases=("failure_probability", "prob", "pfd"),
        ),
        Column(
            "failure_rate_per_h",
            Kind.NUMBER,
            "The failure rate, λ.",
            unit="per_h",
            low=0,
            high=1e9,
            aliases=("lambda",),
        ),
        Column(
            "mtbf_h", Kind.NUMBER, "Mean working time between failures, 1/λ.", unit="h", low=1e-9, aliases=("mttf",)
        ),
        Column(
            "repair_rate_per_h",
            Kind.NUMBER,
            "One team's repair rate, μ. Blank: no repair.",
            unit="per_h",
            low=0,
            high=1e9,
        ),
        Column("mttr_h", Kind.NUMBER, "Mean time to repair, 1/μ.", unit="h", low=1e-9),
        Column(
            "disrupted_rate_per_h",
            Kind.NUMBER,
            "The failure rate during a disruption. Blank: the usual rate times the scenario's factor.",
            unit="per_h",
            low=0,
            high=1e9,
        ),
        Column(
            "test_interval_h",
            Kind.NUMBER,
            "Time between proof tests. With a failure rate, gives the mean chance of failure on demand.",
            unit="h",
            above=0,
            aliases=("proof_test_interval",),
        ),
        Column("signal", Kind.ID, "A logged signal. The event is failed while it lies outside its normal range."),
        Column("normal_low", Kind.NUMBER, "The signal's lowest normal value. Blank: no lower bound."),
        Column("normal_high", Kind.NUMBER, "The signal's highest normal value. Blank: no upper bound."),
        Column("weibull_shape", Kind.NUMBER, "The shape of Weibull wear.", above=0),
        Column("weibull_scale_h", Kind.NUMBER, "The scale of Weibull wear.", unit="h", above=0),
        Column("age_h", Kind.NUMBER, "The age that wear acts over. Blank: the mission time.", unit="h", low=0),
    ),
    key=("event",),
    alternatives=(("failure_rate_per_h", "mtbf_h"), _REPAIR),
    outranks={
        "probability": (*_SIGNAL_SOURCE, *_RATE_SOURCE, *_REPAIR),
        "signal": (*_RATE_SOURCE, *_REPAIR),
        "test_interval_h": _REPAIR,
    },
)

GATES = Table(
    "gates",
    "How failures combine. True means failed. A gate that no gate reads is a top.",
    (
        Column("gate", Kind.ID, "The gate's id.", aliases=("gate_id",)),
        _DESCRIPTION,
        Column(
            "type",
            Kind.CHOICE,
            "How the inputs combine.",
            required=True,
            choices=GATE_TYPES,
            synonyms={"at_least": "atleast", "vote": "atleast", "voting": "atleast", "noisyor": "noisy_or"},
            aliases=("gate_type",),
        ),
        Column("inputs", Kind.ID_LIST, "The events and gates that it reads.", required=True, aliases=("children",)),
        Column("k", Kind.INTEGER, "For `atleast`: how many inputs must be failed.", low=1),
        Column(
            "probabilities",
            Kind.NUMBER_LIST,
            "For `noisy_or` a chance, and for `weighted` a weight, for each input. For `table` the chance of being "
            "failed in each of the 2ⁿ states: all working first, and the first input as the highest bit.",
            low=0,
            fraction=True,
            aliases=("weights",),
        ),
        Column(
            "leak",
            Kind.NUMBER,
            "For `noisy_or`: the chance of being failed with every input working.",
            default=0,
            low=0,
            high=1,
            fraction=True,
        ),
    ),
    key=("gate",),
)

SIGNALS = Table(
    "signals",
    "Logged values, taken as straight between samples. Without times, every row counts alike.",
    (
        Column("signal", Kind.ID, "The signal's id.", aliases=("tag",)),
        Column("time", Kind.NUMBER, "When the sample was taken, in any one unit.", aliases=("time_s", "time_h")),
        Column("value", Kind.NUMBER, "The value, in the unit of the normal range.", required=True),
    ),
    key=("signal", "time"),
    optional_key=("time",),
    repeats="value",
    repeats_if_blank="time",
)

OUTCOMES = Table(
    "outcomes",
    "The right side of a bow-tie: what follows an initiating event as barriers fail or hold.",
    (
        Column("outcome", Kind.ID, "The outcome's id."),
        Column("initiator", Kind.ID, "The event or gate that starts it. Blank: taken as certain."),
        Column("failed", Kind.ID_LIST, "The events and gates that are failed."),
        Column("working", Kind.ID_LIST, "The events and gates that work."),
        Column("functionality", Kind.TEXT, "What is left of the plant's function, such as `high` or `low`."),
    ),
    key=("outcome",),
)

_TOP = Column("gate", Kind.ID, "The top gate.")

EVENT_PROBABILITIES = Table(
    "event_probabilities",
    "Each event's chance of being failed.",
    (
        Column("event", Kind.ID, "The event."),
        Column("probability", Kind.NUMBER, "Its chance of being failed, wear included."),
        Column("source", Kind.TEXT, "What that came from: `probability`, `signal`, `test interval`, `rates`, `wear`."),
    ),
    key=("event",),
)

FAULT_TREES = Table(
    "fault_trees",
    "The exact chance of every top, and of every other gate that fits within `inner_gate_nodes`.",
    (
        Column("gate", Kind.ID, "The gate."),
        Column("is_top", Kind.BOOLEAN, "Whether no gate reads it."),
        Column("probability", Kind.NUMBER, "Its chance of being failed."),
    ),
    key=("gate",),
)

IMPORTANCE = Table(
    "importance",
    "How much each event below a top matters. P is the top's probability, P₁ and P₀ that with the event failed "
    "or working, and q the event's.",
    (
        _TOP,
        Column("event", Kind.ID, "The event."),
        Column("birnbaum", Kind.NUMBER, "P₁ − P₀."),
        Column("criticality", Kind.NUMBER, "(P₁ − P₀)·q/P. Blank where P = 0."),
        Column("achievement_worth", Kind.NUMBER, "P₁/P. Blank where P = 0."),
        Column("reduction_worth", Kind.NUMBER, "P/P₀. Blank where P₀ = 0: the top cannot fail without the event."),
    ),
    key=("gate", "event"),
)

CUT_SETS = Table(
    "cut_sets",
    "The 100 likeliest minimal cut sets of each top that is made of `and`, `or` and `atleast` gates.",
    (
        _TOP,
        Column("rank", Kind.INTEGER, "1 is the likeliest."),
        Column("events", Kind.ID_LIST, "Events that together fail the top."),
        Column("probability", Kind.NUMBER, "The chance that all of them are failed."),
    ),
    key=("gate", "rank"),
)

BOW_TIE = Table(
    "bow_tie",
    "The exact chance of each outcome.",
    (
        Column("outcome", Kind.ID, "The outcome."),
        Column("functionality", Kind.TEXT, "As given in `outcomes`."),
        Column("probability", Kind.NUMBER, "The chance that the initiator occurs and the barriers are as given."),
    ),
    key=("outcome",),
)

INPUTS = (EVENTS, GATES, SIGNALS, OUTCOMES)
RESULTS = (EVENT_PROBABILITIES, FAULT_TREES, IMPORTANCE, CUT_SETS, BOW_TIE)
