"""A plant's process network and settings, as plain values."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from resiplant.data.declaration import split_list
from resiplant.methods.record import Inputs

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


class Unit(NamedTuple):
    """An operating unit. `rates` are by the material's position in the network: negative in, positive out."""

    name: str
    rates: dict[int, float]
    capacity: float = 1.0
    repair_h: float = math.nan
    backup_share: float = 0.0
    can_fail: bool = True
    excludes: tuple[str, ...] = ()


class Material(NamedTuple):
    """A material. A product whose `accepted` is NaN is a by-product."""

    name: str
    kind: str
    available: float = math.inf
    accepted: float = math.nan
    minimum: float = 0.0
    weight: float = 1.0


@dataclass(frozen=True)
class Network:
    """Units and materials, with the settings that define resilience and the budgets for finding it."""

    units: tuple[Unit, ...]
    materials: tuple[Material, ...]
    horizon_h: float = 720.0
    combine: str = "min"
    penalty_exponent: float = 1.0
    seed: int = 0
    max_exact_states: int = 2**20
    max_failure_samples: int = 50_000

    @property
    def products(self) -> dict[int, Material]:
        """The products that count towards the plant's level, by position."""
        return {
            position: material
            for position, material in enumerate(self.materials)
            if material.kind == "product" and material.accepted > 0 and (self.combine == "min" or material.weight > 0)
        }

    @property
    def failing(self) -> list[int]:
        """The positions of the units that can fail."""
        return [position for position, unit in enumerate(self.units) if unit.can_fail]

    def outage_shares(self, units: list[int]) -> Floats:
        """The share of the horizon for which each of those units stays down."""
        return np.array([min(self.units[unit].repair_h / self.horizon_h, 1.0) for unit in units])


def read_network(inputs: Inputs) -> Network:
    """The network of one plant whose rows have passed the checks."""

    def rows(table: str, *columns: str) -> zip:
        return zip(*(inputs[table][column].tolist() for column in columns), strict=True)

    materials = tuple(
        Material(name, kind, math.inf if math.isnan(available) else available, *rest)
        for name, kind, available, *rest in sorted(
            rows("materials", "material", "kind", "available", "accepted", "minimum", "weight")
        )
    )
    positions = {material.name: position for position, material in enumerate(materials)}
    rates: dict[str, dict[int, float]] = {}
    for unit, material, rate in sorted(rows("flows", "unit", "material", "rate")):
        if rate:
            rates.setdefault(unit, {})[positions[material]] = rate
    units = tuple(
        Unit(name, rates.get(name, {}), capacity, repair_h, backup_share, bool(can_fail), tuple(split_list(excludes)))
        for name, capacity, repair_h, backup_share, can_fail, excludes in sorted(
            rows("units", "unit", "capacity", "repair_h", "backup_share", "can_fail", "excludes")
        )
    )
    return Network(
        units,
        materials,
        horizon_h=float(inputs.setting("horizon_h")),
        combine=inputs.setting("combine"),
        penalty_exponent=float(inputs.setting("penalty_exponent")),
        seed=int(inputs.setting("seed")),
        max_exact_states=int(inputs.setting("max_exact_states")),
        max_failure_samples=int(inputs.setting("max_failure_samples")),
    )
