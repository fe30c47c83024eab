"""From a plant's rows to its simulated cases, each with its exact weight."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from resiplant.methods.logic.model import LogicModel, build_model
from resiplant.methods.logic.rows import Row, rows_of
from resiplant.methods.record import Inputs
from resiplant.methods.sri.interval import Term
from resiplant.methods.sri.release import Release, release_of
from resiplant.methods.sri.shapes import Rectangle
from resiplant.methods.sri.simulation import Tally, simulate
from resiplant.methods.sri.source import Source, source_of
from resiplant.methods.sri.substance import Description, describe
from resiplant.methods.sri.weather import Climate, climate_of

BARRIER_COLUMNS = ("occurs_when", "mitigated_by")


@dataclass(frozen=True)
class Case:
    """One hole of a release, unmitigated or mitigated."""

    source: Source
    stream: int
    tally: Tally
    hole_share: float
    barrier_chance: float


@dataclass(frozen=True)
class Demand:
    """One release, simulated."""

    label: int
    row: Row
    substance: Description
    release: Release
    share: float  # of the plant's demands
    release_chance: float
    places: tuple[Rectangle, ...]
    unmitigated: list[Case]
    mitigated: list[Case]

    @property
    def name(self) -> str:
        return self.row["release"]

    def weighted_cases(self) -> list[tuple[float, Case]]:
        """Each case with its share of all the plant's demands."""
        return [(self.share * c.hole_share * c.barrier_chance, c) for c in (*self.unmitigated, *self.mitigated)]

    def terms(self) -> list[Term]:
        return [_term(weight, case) for weight, case in self.weighted_cases()]

    def unprotected_terms(self) -> list[Term]:
        return [_term(self.share * case.hole_share, case) for case in self.unmitigated]


@dataclass(frozen=True)
class Site:
    """A plant, simulated. Only receptors with people, and releases with weight, are in it."""

    climate: Climate
    receptors: list[str]
    demands: list[Demand]


def _term(weight: float, case: Case) -> Term:
    return Term(weight, case.tally.accident_share, case.tally.trials, case.stream)


def _stream(seed: int, release: str, bore_share: float) -> int:
    """Each hole has random numbers of its own, which no other row and no weight can move."""
    return int.from_bytes(hashlib.sha256(f"{seed}|{bore_share:.9g}|{release}".encode()).digest()[:16])


def _shared_out(trials: int, parts: int) -> list[int]:
    return [max(trials // parts + (part < trials % parts), 1) for part in range(parts)]


def _barrier_chances(model: LogicModel | None, row: Mapping[str, Any]) -> tuple[float, float]:
    """The chances that the release happens in full, and that it happens mitigated."""
    occurs, mitigates = row["occurs_when"], row["mitigated_by"]
    if model is None or not (occurs or mitigates):
        return 1.0, 0.0
    if not mitigates or mitigates == occurs:
        return float(model.joint([occurs])[1]), 0.0
    *_, mitigated, full = model.joint([occurs, mitigates] if occurs else [mitigates]).tolist()
    return full, mitigated


def _hole_shares(holes: list[Row], row: Row) -> dict[float, float]:
    own = [hole for hole in holes if hole["release"] == row["release"] and hole["weight"] > 0]
    if row["kind"] == "instantaneous" or not own:
        return {1.0: 1.0}
    total = math.fsum(hole["weight"] for hole in own)
    return dict(sorted((hole["bore_share"], hole["weight"] / total) for hole in own))


def simulate_site(inputs: Inputs) -> Site:
    """Releases share the trials equally, and so do a release's holes. Weights and barriers are applied exactly."""
    weather = (row for _, row in rows_of(inputs["weather"]))
    climate = climate_of(weather, float(inputs.setting("relative_humidity")), str(inputs.setting("terrain")))
    receptors = [row for _, row in rows_of(inputs["receptors"]) if row["people"] > 0]
    holes = [row for _, row in rows_of(inputs["holes"])]
    releases = [(label, row) for label, row in rows_of(inputs["releases"]) if row["weight"] > 0]
    total_weight, seed = math.fsum(row["weight"] for _, row in releases), int(inputs.setting("seed"))
    model = build_model(inputs) if any(row[column] for _, row in releases for column in BARRIER_COLUMNS) else None

    demands = []
    for (label, row), trials in zip(
        releases, _shared_out(int(inputs.setting("sri_trials")), len(releases)), strict=True
    ):
        substance = describe(row)
        release, hole_shares = release_of(row, substance), _hole_shares(holes, row)
        places = tuple(
            Rectangle(r["east_m"] - row["east_m"], r["north_m"] - row["north_m"], r["width_m"] / 2, r["depth_m"] / 2)
            for r in receptors
        )
        full_chance, mitigated_chance = _barrier_chances(model, row)
        unmitigated: list[Case] = []
        mitigated: list[Case] = []
        escapes = [(unmitigated, 1.0, full_chance)]
        if mitigated_chance and row["mitigated_share"]:
            escapes.append((mitigated, row["mitigated_share"], mitigated_chance))
        for (bore_share, hole_share), count in zip(
            hole_shares.items(), _shared_out(trials, len(hole_shares)), strict=True
        ):
            stream = _stream(seed, row["release"], bore_share)
            for cases, escaping_share, chance in escapes:
                source = source_of(release, bore_share, escaping_share)
                cases.append(Case(source, stream, simulate(source, climate, places, stream, count), hole_share, chance))
        share, release_chance = row["weight"] / total_weight, full_chance + mitigated_chance
        demands.append(Demand(label, row, substance, release, share, release_chance, places, unmitigated, mitigated))
    return Site(climate, [row["receptor"] for row in receptors], demands)
