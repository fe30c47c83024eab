"""The result tables of a simulated plant."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from resiplant.data.tables.sri import OUTCOMES, PROPERTIES
from resiplant.methods.logic.rows import Row
from resiplant.methods.sri.demands import Demand, Site
from resiplant.methods.sri.harm_map import grid_around, harm_shares
from resiplant.methods.sri.interval import weighted_estimate
from resiplant.methods.sri.source import assumed_head_m

_MAP_TRIALS = 1536
_LEAST_MAP_TRIALS_PER_HOLE = 96
_USED_IF_KNOWN = {"liquid": ("critical_temperature_c", "vapour_pressure_kpa"), "gas": ()}


def _outcomes(demand: Demand) -> list[str]:
    return [outcome for outcome in OUTCOMES if outcome in demand.unmitigated[0].tally.farthest_m]


def index_row(site: Site) -> Row:
    """The row of `sri`."""
    protected = weighted_estimate([term for demand in site.demands for term in demand.terms()]).complement()
    bare = weighted_estimate([term for demand in site.demands for term in demand.unprotected_terms()]).complement()
    # Harm that was not counted can only lower the index, so its upper end still holds.
    is_known = not any(demand.release.toxic.is_unknown for demand in site.demands)
    row: Row = {"trials": sum(case.tally.trials for demand in site.demands for case in demand.unmitigated)}
    for name, estimate in (("sri", protected), ("sri_unprotected", bare)):
        row[name] = estimate.value if is_known else math.nan
        row[f"{name}_low"] = estimate.low if is_known else math.nan
        row[f"{name}_high"] = estimate.high
    return row


def _release_row(demand: Demand) -> Row:
    chemical, toxic, estimate = demand.substance.match.chemical, demand.release.toxic, weighted_estimate(demand.terms())
    return {
        "release": demand.name,
        "matched_name": chemical and chemical.name,
        "formula": chemical and chemical.formula,
        "cas": demand.substance.cas,
        "toxic_end_point": toxic.label,
        "demand_share": demand.share,
        "release_probability": demand.release_chance,
        "probability": math.nan if toxic.is_unknown else estimate.value,
        "probability_low": estimate.low,
        "probability_high": math.nan if toxic.is_unknown else estimate.high,
    }


def _outcome_rows(demand: Demand, receptors: list[str]) -> list[Row]:
    rows = []
    for outcome in _outcomes(demand):
        shares = np.sum(
            [weight * case.tally.touched_shares[outcome] for weight, case in demand.weighted_cases()], axis=0
        )
        rows += [
            {"release": demand.name, "outcome": outcome, "receptor": receptor, "probability": share}
            for receptor, share in zip(receptors, shares.tolist(), strict=True)
        ]
    return rows


def _distance_row(demand: Demand, outcome: str) -> Row:
    quantiles_m = np.array([case.tally.distances_m[outcome] for case in demand.unmitigated])
    order = np.argsort(quantiles_m, axis=None, kind="stable")
    weights = np.repeat([case.hole_share for case in demand.unmitigated], quantiles_m.shape[1])
    below = np.cumsum(weights[order])
    median_m, p95_m = quantiles_m.take(order[np.searchsorted(below, below[-1] * np.array([0.5, 0.95]))]).tolist()
    max_m = max(case.tally.farthest_m[outcome] for case in demand.unmitigated)
    return {"release": demand.name, "outcome": outcome, "median_m": median_m, "p95_m": p95_m, "max_m": max_m}


def _property_rows(demand: Demand) -> list[Row]:
    substance, used = demand.substance, {*demand.substance.needed, *_USED_IF_KNOWN[demand.row["phase"]]}
    if demand.release.fuel:
        used |= {"ufl", "burning_rate_kg_m2_s"} if demand.release.liquid else {"ufl"}
    rows = [
        {"release": demand.name, "property": column.name, "value": found.value, "source": found.source}
        for column in PROPERTIES
        if column.name in used and (found := substance.properties.get(column.name))
    ]
    if head_m := assumed_head_m(demand.release):
        rows.append({"release": demand.name, "property": "liquid_head_m", "value": head_m, "source": "estimated"})
    return rows


def _note_rows(demand: Demand) -> list[Row]:
    shares: dict[str, float] = defaultdict(float)
    for case in demand.unmitigated:
        for note, share in case.tally.excursion_shares.items():
            shares[note] += case.hole_share * share
    return [{"release": demand.name, "note": note, "share": min(shares[note], 1.0)} for note in sorted(shares)]


def _map(site: Site, distances: list[Row]) -> dict[str, Any]:
    """The map spans the people and some way past them, but not the ground that nothing reaches."""
    corners_m = [
        max(abs(p.east_m) + p.half_width_m, abs(p.north_m) + p.half_depth_m) for d in site.demands for p in d.places
    ]
    site_m, typical_m = max(corners_m, default=0.0), max((row["median_m"] for row in distances), default=0.0)
    wanted_m = max(site_m, min(typical_m, max(2 * site_m, 100.0)))
    margin_m = 1.1 * min(wanted_m, max((row["max_m"] for row in distances), default=0.0))
    grid = grid_around([(demand.row["east_m"], demand.row["north_m"]) for demand in site.demands], margin_m)
    east_m, north_m = grid.points_m()
    trials = max(_MAP_TRIALS // sum(len(demand.unmitigated) for demand in site.demands), _LEAST_MAP_TRIALS_PER_HOLE)
    chances = np.zeros(len(east_m))
    for demand in site.demands:
        own_grid = grid.seen_from(demand.row["east_m"], demand.row["north_m"])
        for weight, case in demand.weighted_cases():
            chances += weight * harm_shares(case.source, site.climate, own_grid, case.stream, trials)
    kept = chances > 1e-100
    decade = 10 ** np.floor(np.log10(chances[kept]))
    return {
        "east_m": east_m[kept],
        "north_m": north_m[kept],
        "spacing_m": np.full(len(decade), grid.spacing_m),
        "probability": np.round(chances[kept] / decade, 1) * decade,  # more digits would claim too much
    }


def result_tables(site: Site) -> dict[str, Any]:
    """Every table, as rows or columns."""
    distances = [_distance_row(demand, outcome) for demand in site.demands for outcome in _outcomes(demand)]
    return {
        "sri": [index_row(site)],
        "sri_outcomes": [row for demand in site.demands for row in _outcome_rows(demand, site.receptors)],
        "effect_distances": distances,
        "sri_releases": [_release_row(demand) for demand in site.demands],
        "sri_properties": [row for demand in site.demands for row in _property_rows(demand)],
        "sri_notes": [row for demand in site.demands for row in _note_rows(demand)],
        "sri_map": _map(site, distances),
    }
