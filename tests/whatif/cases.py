"""Small plants for what-if tests, and exhaustive search over explicit variants to hold plans against."""

import itertools
import math

import pandas as pd
import pytest

KEYS = {
    "plants": (),
    "indicators": ("indicator",),
    "inventory": ("substance", "phase"),
    "reactors": ("reactor",),
    "experts": ("expert", "indicator"),
    "events": ("event",),
    "gates": ("gate",),
    "units": ("unit",),
    "materials": ("material",),
    "releases": ("release",),
    "transitions": ("scenario", "transition"),
    "weather": ("wind_from_deg", "stability"),
}
MEASURE = ("measure", "table", "row", "column", "value", "cost")
RANGE = ("table", "row", "column", "low", "high", "distribution")


def rows(columns, *cells):
    names = columns.split() if isinstance(columns, str) else columns
    return [dict(zip(names, row, strict=False)) for row in cells]


def index_plant(scores=None, **settings):
    given = {"capital_cost": 1e7, "annual_revenue": 1e7, "critical_population": 2, "wider_population": 1000}
    return {
        "plants": [given | {"environmental_rating": 100} | settings],
        "inventory": rows(
            "substance phase mass_t comah_limit_t ignition_limit_t",
            ("Hydrogen", "gas", 2, 5, 10),
            ("Chlorine", "liquid", 4, 10, "none"),
        ),
        "indicators": rows("indicator score", *(scores or dict.fromkeys(range(1, 28), 0.25)).items()),
    }


def series_plant(repair_h, **settings):
    """One product, made by units in series."""
    count = len(repair_h)
    flows = [(f"U{n}", f"m{n + side}", 2 * side - 1) for n in range(count) for side in (0, 1)]
    materials = [(f"m{n}", "intermediate") for n in range(1, count)]
    return {
        "plants": [{"objective": "production_resilience", "horizon_h": 100} | settings],
        "units": rows("unit repair_h", *((f"U{n}", hours) for n, hours in enumerate(repair_h))),
        "flows": rows("unit material rate", *flows),
        "materials": rows("material kind accepted", ("m0", "raw"), *materials, (f"m{count}", "product", 1)),
    }


def tree_plant(**settings):
    """Performance is 1 − (1 − (1 − a)(1 − b))·c, lessened by a pump that fails at a rate."""
    return {
        "plants": [{"objective": "lowest_performance", "mission_time_h": 100} | settings],
        "events": [
            *rows("event probability", ("a", 0.1), ("b", 0.2), ("c", 0.5)),
            {"event": "pump", "failure_rate_per_h": 1e-4, "mttr_h": 10},
        ],
        "gates": rows(
            "gate type inputs", ("either", "or", "a;b"), ("both", "and", "either;c"), ("top", "or", "both;pump")
        ),
        "recovery": rows(
            "scenario top disruption_h adaptation_h failure_rate_factor team_cost team_cost_per_h",
            ("storm", "top", 10, 5, 20, 1, 1),
        ),
    }


def release_plant(**settings):
    """People stand at the leak, so the SRI is 1 − P(a and b)."""
    release = {"release": "leak", "cas": "74-98-6", "kind": "instantaneous", "phase": "gas", "mass_t": 1}
    return {
        "plants": [{"objective": "sri", "sri_trials": 200} | settings],
        "events": rows("event probability", ("a", 0.3), ("b", 0.5)),
        "gates": rows("gate type inputs", ("both", "and", "a;b")),
        "releases": [
            release | {"temperature_c": 20, "pressure_barg": 5, "toxic_limit_ppm": "none", "occurs_when": "both"}
        ],
        "weather": rows("wind_from_deg stability wind_speed_m_s sector_deg", (270, "D", 4, 360)),
        "receptors": rows("receptor east_m north_m people", ("office", 0, 0, 5)),
    }


def four_state_plant(**settings):
    moves = [("degrade", "a;b", "0.01;0.1;0.2;0.5"), ("adapt", None, 0.2), ("restore", None, 0.1), ("relapse", None, 0)]
    return {
        "plants": [{"objective": "lowest_functionality"} | settings],
        "events": rows("event probability", ("a", 0.3), ("b", 0.5)),
        "functionality": rows("scenario steps", ("s", 20)),
        "transitions": rows("scenario transition depends_on probabilities", *(("s", *move) for move in moves)),
    }


def with_measures(plant, *measures):
    return plant | {"measures": rows(MEASURE, *measures)}


def with_ranges(plant, *ranges):
    return plant | {"ranges": rows(RANGE, *ranges)}


def study_of(plants):
    """The tables of several plants, stacked, with every cell as text."""
    tables = {}
    for plant, own in plants.items():
        for name, some in own.items():
            filled = [{column: str(cell) for column, cell in row.items() if cell is not None} for row in some]
            tables.setdefault(name, []).extend({"plant": plant} | row for row in filled)
    return {name: pd.DataFrame(some) for name, some in tables.items()}


def variant(base, changes):
    tables = {"plants": {None: {"based_on": base}}}
    for change in changes:
        key = dict(zip(KEYS[change["table"]], str(change["row"]).split(";"), strict=False))
        tables.setdefault(change["table"], {}).setdefault(change["row"], key)[change["column"]] = change["value"]
    return {name: list(keyed.values()) for name, keyed in tables.items()}


def every_variant(plants):
    """The plants without their measures, and a variant `plant|a;b` for each set that changes no cell twice."""
    variants = {}
    for plant, own in plants.items():
        variants[plant] = {name: some for name, some in own.items() if name != "measures"}
        names = sorted({row["measure"] for row in own["measures"]})
        for size in range(len(names) + 1):
            for chosen in itertools.combinations(names, size):
                changes = [row for row in own["measures"] if row["measure"] in chosen]
                if len({(row["table"], row["row"], row["column"]) for row in changes}) == len(changes):
                    variants[f"{plant}|{';'.join(chosen)}"] = variant(plant, changes)
    return variants


def assert_best(plans, summary, plant, own):
    """The plans are the steps of the best score against spend among the plant's explicit variants."""
    settings, found = own["plants"][0], plans[plans["plant"] == plant]
    scores = summary.set_index("plant")[settings.get("objective", "psi")]
    options = {}
    for name, score in scores[scores.index.str.startswith(f"{plant}|")].dropna().items():
        chosen = name.partition("|")[2]
        cost = sum(row.get("cost") or 0 for row in own["measures"] if row["measure"] in chosen.split(";"))
        options[chosen] = cost, score
    budget, steps = settings.get("budget", math.inf), []
    for cost, score in sorted(options.values(), key=lambda option: (option[0], -option[1])):
        if cost <= budget and (not steps or score > steps[-1][1] * (1 + 1e-10)):
            steps.append((cost, score))
    expected = [(cost, cost, score) for cost, score in steps]
    expected += [(budget, *steps[-1])] * (steps[-1][0] < budget < math.inf)
    assert found[["budget", "cost", "after"]].to_numpy().ravel() == pytest.approx(sum(expected, ()), rel=1e-11), plant
    assert found["chosen"].tolist() == [False] * (len(found) - 1) + [True]
    for row in found.itertuples():
        assert (row.cost, row.after) == pytest.approx(options[row.measures], rel=1e-12)
        assert row.before == pytest.approx(scores[plant], rel=1e-12, nan_ok=True)
