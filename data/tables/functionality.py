"""Tables of the functionality and networks methods, which share `evidence` and the curves."""

from resiplant.data.declaration import Column, Kind, Table

MAX_STEPS = 100_000
TRANSITION_NAMES = ("degrade", "adapt", "restore", "relapse")

_STEP_H = Column("step_h", Kind.NUMBER, "The length of a step.", unit="h", default=1, above=0, aliases=("time_step",))

SCENARIOS = Table(
    "functionality",
    "One row per scenario of the four-state model: normal (S1), lowest (S2), adapted (S3) and restored (S4).",
    (
        Column("scenario", Kind.ID, "The scenario's name.", required=True),
        Column("steps", Kind.INTEGER, "How many steps to follow.", default=100, low=1, high=MAX_STEPS),
        _STEP_H,
        Column(
            "factors",
            Kind.CHOICE,
            "Whether the events and gates are drawn afresh in each step, or once for the whole scenario.",
            default="per_step",
            choices=("per_step", "fixed"),
        ),
    ),
    key=("scenario",),
)

TRANSITIONS = Table(
    "transitions",
    "The chance per step of each of a scenario's four moves. Without a `relapse` row, none is assumed.",
    (
        Column("scenario", Kind.ID, "A scenario in `functionality`.", required=True),
        Column(
            "transition",
            Kind.CHOICE,
            "The move: S1 to S2, S2 to S3, S3 to S4, or S4 to S1, in the order of these choices.",
            required=True,
            choices=TRANSITION_NAMES,
        ),
        Column("depends_on", Kind.ID_LIST, "The events and gates that the chance depends on, if any."),
        Column(
            "probabilities",
            Kind.NUMBER_LIST,
            "2ⁿ chances for n nodes. The first node is the highest bit: all working first, all failed last.",
            required=True,
            low=0,
            high=1,
            fraction=True,
            aliases=("probability",),
        ),
    ),
    key=("scenario", "transition"),
)

EVIDENCE = Table(
    "evidence",
    "What is observed of a node, over a range of steps.",
    (
        Column(
            "scenario", Kind.ID, "A scenario in `functionality`, or a network.", required=True, aliases=("network",)
        ),
        Column("node", Kind.ID, "An event or a gate; or a node of the network, by its id.", required=True),
        Column(
            "from_step",
            Kind.INTEGER,
            "The first step observed. Blank means the first: 1 in a scenario, 0 in a network.",
            low=0,
        ),
        Column("to_step", Kind.INTEGER, "The last step observed. Blank means the last.", low=0),
        Column("state", Kind.ID, "`failed` or `working`; in a network, one of the node's states.", required=True),
    ),
    key=("scenario", "node", "from_step"),
    optional_key=("from_step",),
)

NETWORKS = Table(
    "networks",
    "One row per Bayesian network kept as a GeNIe `.xdsl` file.",
    (
        Column("network", Kind.ID, "The network's name.", required=True),
        Column("file", Kind.FILE, "The `.xdsl` file, inside the study.", required=True),
        Column(
            "steps",
            Kind.INTEGER,
            "How many time slices to solve, counted from step 0. Blank means the file's own number.",
            low=1,
            high=MAX_STEPS + 1,
        ),
        _STEP_H,
        Column("node", Kind.ID, "The node whose states give a resilience curve."),
        Column("high_states", Kind.ID_LIST, "The states of `node` whose summed probability is the resilience."),
    ),
    key=("network",),
)

_SCENARIO = Column("scenario", Kind.ID, "The scenario's or the network's name.")
_FIGURES = (
    Column("minimum", Kind.NUMBER, "The lowest resilience."),
    Column("time_of_minimum_h", Kind.NUMBER, "When the minimum is first reached.", unit="h"),
    Column("final", Kind.NUMBER, "The resilience at the last step."),
    Column(
        "recovery_time_h",
        Kind.NUMBER,
        "From time 0 until 90% of the drop is regained. Blank where that does not happen within the steps.",
        unit="h",
    ),
    Column("settling_time_h", Kind.NUMBER, "From when the curve stays within 0.001 of its last value.", unit="h"),
)

FIGURES = Table("functionality", "The figures of each resilience curve.", (_SCENARIO, *_FIGURES), key=("scenario",))

CURVES = Table(
    "functionality_curves",
    "Resilience over time. A network fills `s1` to `s4` only where its node has just those four states.",
    (
        _SCENARIO,
        Column("step", Kind.INTEGER, "The step, from 0."),
        Column("time_h", Kind.NUMBER, "The time since the start.", unit="h"),
        Column("s1", Kind.NUMBER, "The chance of the normal state."),
        Column("s2", Kind.NUMBER, "The chance of the lowest state."),
        Column("s3", Kind.NUMBER, "The chance of the adapted state."),
        Column("s4", Kind.NUMBER, "The chance of the restored state."),
        Column("resilience", Kind.NUMBER, "`s1` + `s4`; for a network, the chance of its `high_states`."),
    ),
    key=("scenario", "step"),
)

SENSITIVITY = Table(
    "sensitivity",
    "The curve's figures with each node in turn observed as failed throughout.",
    (
        Column("scenario", Kind.ID, "The scenario's name."),
        Column("node", Kind.ID, "The event or gate observed as failed."),
        *_FIGURES,
        Column("can_fail", Kind.BOOLEAN, "False where the model and the evidence rule it out; the figures are blank."),
    ),
    key=("scenario", "node"),
)

MARGINALS = Table(
    "network_marginals",
    "The exact chance of each state of each node, given all the evidence. Nodes below a decision have no rows.",
    (
        Column("network", Kind.ID, "The network's name."),
        Column("node", Kind.ID, "The node's id in the file."),
        Column("state", Kind.ID, "The state's id in the file."),
        Column("step", Kind.INTEGER, "The step, from 0. Blank for a node that has one copy."),
        Column("probability", Kind.NUMBER, "The chance of that state."),
    ),
    key=("network", "node", "state", "step"),
    optional_key=("step",),
)

PLANT_COLUMNS: tuple[Column, ...] = ()
INPUTS: tuple[Table, ...] = (SCENARIOS, TRANSITIONS, EVIDENCE, NETWORKS)
RESULTS: tuple[Table, ...] = (FIGURES, CURVES, SENSITIVITY, MARGINALS)
