"""What must hold across the rows of `units`, `flows` and `materials`."""

import math
from collections.abc import Iterator
from typing import Any

from resiplant.methods.record import Finding, Inputs
from resiplant.names import did_you_mean

_SMALLEST, _LARGEST = 1e-30, 1e30
Rows = dict[int, dict[str, Any]]


def check(inputs: Inputs) -> list[Finding]:
    """Every error and doubt in one plant's network."""
    units, flows, materials = (_rows(inputs, table) for table in ("units", "flows", "materials"))
    absent = [
        Finding("error", f"A process network needs rows in `units`, `flows` and `materials`. Add `{table}`.", table)
        for table, rows in (("units", units), ("flows", flows), ("materials", materials))
        if not rows
    ]
    return absent or [
        *_undeclared(flows, "unit", units),
        *_undeclared(flows, "material", materials),
        *_idle_units(units, flows),
        *_unmade(materials, flows),
        *_misplaced_rates(materials),
        *_products(materials, inputs.setting("combine")),
        *_extreme("units", units, "capacity"),
        *_extreme("flows", flows, "rate"),
        *_extreme("materials", materials, "accepted"),
        *_extreme("materials", materials, "weight"),
    ]


def _rows(inputs: Inputs, table: str) -> Rows:
    frame = inputs[table]
    cells = zip(*(frame[column].tolist() for column in frame.columns), strict=True)
    names = list(frame.columns)
    return {label: dict(zip(names, row, strict=True)) for label, row in zip(frame.index.tolist(), cells, strict=True)}


def _undeclared(flows: Rows, column: str, declared: Rows) -> Iterator[Finding]:
    known = {row[column] for row in declared.values() if isinstance(row[column], str)}
    for label, flow in flows.items():
        if isinstance(name := flow[column], str) and name not in known:
            message = f"The {column} '{name}' is not declared in `{column}s`. Add it there, or correct the name."
            yield Finding("error", message + did_you_mean(name, known), "flows", label, column)


def _idle_units(units: Rows, flows: Rows) -> Iterator[Finding]:
    with_flows = {flow["unit"] for flow in flows.values() if flow["rate"] != 0}
    for label, unit in units.items():
        if isinstance(unit["unit"], str) and unit["unit"] not in with_flows:
            message = (
                f"The unit '{unit['unit']}' has no flows, so its failure changes nothing. Add its rows to `flows`."
            )
            yield Finding("warning", message, "units", label, "unit")


def _unmade(materials: Rows, flows: Rows) -> Iterator[Finding]:
    made = {flow["material"] for flow in flows.values() if not flow["rate"] <= 0}  # an unreadable rate may be an output
    used = {flow["material"] for flow in flows.values() if flow["rate"] < 0}
    any_accepted = any(row["kind"] == "product" and row["accepted"] > 0 for row in materials.values())
    for label, row in materials.items():
        name = row["material"]
        if name in made or not isinstance(name, str):
            continue
        if row["kind"] == "product":
            message = f"No unit makes the product '{name}'. Add a row to `flows` with a positive rate, or remove it."
            is_by_product = any_accepted and math.isnan(row["accepted"])
            yield Finding("warning" if is_by_product else "error", message, "materials", label, "material")
        elif row["kind"] == "intermediate" and name in used:
            message = (
                f"No unit makes the intermediate '{name}', so the units that use it cannot run. "
                "Add its supply to `flows`, or set its kind to raw."
            )
            yield Finding("warning", message, "materials", label, "kind")


def _misplaced_rates(materials: Rows) -> Iterator[Finding]:
    for label, row in materials.items():
        for column, kind, is_filled in (
            ("available", "raw", math.isfinite(row["available"])),
            ("accepted", "product", row["accepted"] > 0),
            ("minimum", "product", row["minimum"] > 0),
        ):
            if is_filled and isinstance(row["kind"], str) and row["kind"] != kind:
                message = (
                    f"`{column}` is not used, because the kind of '{row['material']}' is {row['kind']}. "
                    f"Set its kind to {kind}, or empty the cell."
                )
                yield Finding("warning", message, "materials", label, column)


def _products(materials: Rows, combine: object) -> Iterator[Finding]:
    products = {label: row for label, row in materials.items() if row["kind"] == "product"}
    if not products and all(isinstance(row["kind"], str) for row in materials.values()):
        message = "The network has no product. Set the kind of at least one material to product."
        yield Finding("error", message, "materials", column="kind")
    for label, row in products.items():
        name, minimum, accepted = row["material"], row["minimum"], row["accepted"]
        if minimum > accepted:
            message = (
                f"The minimum rate of '{name}', {minimum:.12g}, is above its accepted rate, {accepted:.12g}. "
                "Lower `minimum`, or raise `accepted`."
            )
            yield Finding("error", message, "materials", label, "minimum")
        elif minimum > 0 and math.isnan(accepted):
            message = f"The minimum rate of '{name}' is not used, as it has no accepted rate. Fill `accepted`."
            yield Finding("warning", message, "materials", label, "accepted")
    rated = {label: row for label, row in products.items() if row["accepted"] > 0}
    if combine == "mean" and rated and all(row["weight"] == 0 for row in rated.values()):
        message = "Every product has a weight of 0, so there is no mean. Give at least one a weight above 0."
        yield Finding("error", message, "materials", min(rated), "weight")


def _extreme(table: str, rows: Rows, column: str) -> Iterator[Finding]:
    for label, row in rows.items():
        if 0 < abs(row[column]) < _SMALLEST or abs(row[column]) > _LARGEST:
            message = f"Its size must be between {_SMALLEST:g} and {_LARGEST:g}. Use another unit of measure."
            yield Finding("error", message, table, label, column)
