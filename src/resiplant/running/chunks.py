"""Splitting a method's plants into chunks of about equal cost, and running one."""

import math
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from resiplant.errors import ResiplantError
from resiplant.methods.record import Inputs, Method
from resiplant.running.execute import each_plant, execute
from resiplant.running.isolation import execute_isolated
from resiplant.running.selection import inputs_of
from resiplant.running.versions import method_version
from resiplant.study.resolved import Study

_VECTORISED_CHUNK_PLANTS = 50_000
_VECTORISED_SECONDS_PER_PLANT = 2e-5
# A task on Dask costs 0.25 s, a killed run loses the chunks in hand, and thousands of tasks swamp Prefect's SQLite.
_LEAST_CHUNK_S = 1.0
_MOST_CHUNKS_PER_METHOD = 48
_FALLBACK_SECONDS = 0.05


@dataclass(frozen=True)
class Chunk:
    """All that a worker needs to run one method on some plants: it reads no file."""

    method: Method
    version: str
    label: str
    plants: np.ndarray
    inputs: Inputs
    time_limits_s: np.ndarray
    expected_s: float
    check_only: bool


def make_chunks(study: Study, method: Method, plants: np.ndarray, check_only: bool = False) -> list[Chunk]:
    """Chunks that together hold these plants. A plant that is heavy enough gets one to itself."""
    if len(plants) == 0:
        return []
    if method.vectorised:
        costs_s = np.full(len(plants), _VECTORISED_SECONDS_PER_PLANT)
        groups = np.array_split(np.arange(len(plants)), math.ceil(len(plants) / _VECTORISED_CHUNK_PLANTS))
    else:
        costs_s = np.array([_expected_s(method, plant) for plant in each_plant(inputs_of(study, method, plants))])
        groups = balance(costs_s, _chunk_target_s(costs_s.sum()))
    limits_s = study.tables["plants"]["time_limit_s"].to_numpy()
    return [
        Chunk(
            method,
            method_version(method),
            f"{method.name} {'checks ' if check_only else ''}{count} of {len(groups)}",
            plants[group],
            inputs_of(study, method, plants[group]),
            np.where(limits_s[plants[group]] > 0, limits_s[plants[group]], np.inf),
            costs_s[group].sum(),
            check_only,
        )
        for count, group in enumerate(groups, 1)
    ]


def _chunk_target_s(total_s: float) -> float:
    """Each chunk has a fixed cost, and workers idle through the last one. The square root makes their sum least."""
    return max(_LEAST_CHUNK_S, math.sqrt(total_s * _LEAST_CHUNK_S), total_s / _MOST_CHUNKS_PER_METHOD)


def balance(costs_s: np.ndarray, target_s: float) -> list[np.ndarray]:
    """Positions in groups, the heaviest plants first, each group closed once it reaches the target."""
    groups: list[list[int]] = []
    filled_s = target_s
    for position in np.argsort(-costs_s, kind="stable"):
        if filled_s >= target_s:
            groups.append([])
            filled_s = 0.0
        groups[-1].append(position)
        filled_s += costs_s[position]
    return [np.sort(group) for group in groups]


def _expected_s(method: Method, plant: Inputs) -> float:
    # The plant has not been checked yet, and a bad guess costs only balance.
    try:
        seconds = float(method.expected_seconds(plant))
    except Exception:
        return _FALLBACK_SECONDS
    return seconds if 0 < seconds < math.inf else _FALLBACK_SECONDS


def run_chunk(chunk: Chunk) -> pa.Table:
    """An entry for each of the chunk's plants, in their order."""
    if method_version(chunk.method) != chunk.version:
        raise ResiplantError(
            f"A worker has another version of `{chunk.method.name}` or of its libraries, so its numbers could differ. "
            "Install the same packages on every worker as here, and restart the workers."
        )
    if chunk.method.vectorised:
        return execute(chunk.method, chunk.inputs, chunk.check_only)
    return execute_isolated(chunk.method, chunk.inputs, chunk.time_limits_s.tolist(), chunk.check_only)
