"""A synthesis problem, or one of its designs, as rows of a study."""

from resiplant.data.declaration import LIST_SEPARATOR
from resiplant.formats.imported import Row
from resiplant.formats.pgraph.designs import Design
from resiplant.formats.pgraph.problem import SynthesisProblem


def whole_network(problem: SynthesisProblem, plant: str, repair_h: float | None) -> dict[str, list[Row]]:
    """Every unit at its upper bound. A product's required flow is its accepted rate."""
    capacities = {name: unit.upper for name, unit in problem.units.items()}
    tables = _network(problem, plant, repair_h, capacities, list(problem.materials), required_flows(problem))
    sets: dict[str | float | None, list[str]] = {}
    for name, members in problem.exclusions.items():
        for member in members:
            sets.setdefault(member, []).append(name)
    for row in tables["units"]:
        row["excludes"] = LIST_SEPARATOR.join(sets.get(row["unit"], [])) or None
    return {"plants": [{"plant": plant}], **tables}


def designed_plant(
    problem: SynthesisProblem, plant: str, repair_h: float | None, design: Design
) -> dict[str, list[Row]]:
    """A design's units at the scales that they run at. With no required flows, what it makes is accepted."""
    outputs: dict[str, float] = {}
    made: dict[str, float] = {}
    for unit, scale in design.scales.items():
        for material, rate in problem.units[unit].rates.items():
            outputs[material] = outputs.get(material, 0) + rate * scale
            made[material] = made.get(material, 0) + abs(rate) * scale
    accepted = required_flows(problem) or {
        name: output
        for name, output in outputs.items()
        if problem.materials[name].kind == "product" and output > 1e-9 * made[name]
    }
    materials = [name for name in problem.materials if name in outputs]
    tables = _network(problem, plant, repair_h, design.scales, materials, accepted)
    return {"plants": [{"plant": plant, "design_cost": design.cost}], **tables}


def required_flows(problem: SynthesisProblem) -> dict[str, float]:
    """The products that have one."""
    return {name: m.lower for name, m in problem.materials.items() if m.kind == "product" and m.lower > 0}


def _network(
    problem: SynthesisProblem,
    plant: str,
    repair_h: float | None,
    capacities: dict[str, float],
    materials: list[str],
    accepted: dict[str, float],
) -> dict[str, list[Row]]:
    return {
        "units": [
            {"plant": plant, "unit": name, "capacity": capacity, "repair_h": repair_h}
            for name, capacity in capacities.items()
        ],
        "flows": [
            {"plant": plant, "unit": name, "material": material, "rate": rate}
            for name in capacities
            for material, rate in problem.units[name].rates.items()
        ],
        "materials": [
            {
                "plant": plant,
                "material": name,
                "kind": problem.materials[name].kind,
                "available": problem.materials[name].upper if problem.materials[name].kind == "raw" else None,
                "accepted": accepted.get(name),
            }
            for name in materials
        ],
    }
