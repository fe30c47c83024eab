"""P-graph problems: P-Graph Studio's `.pgsx`, and the solver's PNS text."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from resiplant.errors import ResiplantError
from resiplant.formats.imported import Imported, ImportOptions
from resiplant.formats.pgraph.designs import cheapest_designs
from resiplant.formats.pgraph.pns_text import read_pns_text
from resiplant.formats.pgraph.problem import SynthesisProblem, decode
from resiplant.formats.pgraph.studio import read_studio
from resiplant.formats.pgraph.tables import designed_plant, required_flows, whole_network
from resiplant.methods.structural.network import Material, Network, Unit
from resiplant.methods.structural.structures import maximal_structure

_MOST_NAMED = 5
_NO_REAL_LIMIT = 1e4  # the least that writers use as a default upper bound


def read(paths: Sequence[Path], options: ImportOptions) -> Imported:
    """The whole network as one plant, or with `designs` the cheapest designs as a plant each."""
    if len(paths) != 1:
        raise ResiplantError("A P-graph problem is one file. Import each file as a plant of its own.")
    try:
        problem = parse_problem(paths[0].read_bytes(), str(paths[0]))
    except OSError as error:
        raise ResiplantError(f"{paths[0]}: the file cannot be read ({error.strerror}). Check its path.") from None
    warnings = [*problem.warnings, *(f"{problem.file}: {warning}" for warning in _left_out(problem, options))]
    if options.designs is None:
        return Imported(whole_network(problem, options.plant, options.repair_h), warnings=warnings)

    designs = cheapest_designs(problem, _maximal_structure(problem), options.designs)
    if not designs:
        raise problem.error(
            None,
            "no set of units meets the required flows within the bounds and exclusions, or none is required and none "
            "makes a profit. Check the bounds, or leave out --designs to import the whole network.",
        )
    if len(designs) < options.designs:
        warnings.append(f"{problem.file}: {options.designs} designs were asked for, and it has only {len(designs)}.")
    imported = Imported({}, warnings=warnings + problem.cost_doubts)
    for rank, design in enumerate(designs, start=1):
        for table, rows in designed_plant(problem, f"{options.plant}-{rank}", options.repair_h, design).items():
            imported.tables.setdefault(table, []).extend(rows)
    return imported


def parse_problem(content: bytes, name: str) -> SynthesisProblem:
    """The problem in a file of either format."""
    problem = SynthesisProblem(name)
    text = decode(content, problem)
    if not text.strip():
        raise problem.error(None, "the file is empty. Save the problem again.")
    (read_studio if text.lstrip().startswith("<") else read_pns_text)(text, problem)
    problem.check_whole()
    return problem


def _maximal_structure(problem: SynthesisProblem) -> list[str]:
    positions = {name: position for position, name in enumerate(problem.materials)}
    units = tuple(
        Unit(name, {positions[material]: rate for material, rate in unit.rates.items()})
        for name, unit in problem.units.items()
    )
    materials = tuple(Material(name, material.kind) for name, material in problem.materials.items())
    return [units[position].name for position in sorted(maximal_structure(Network(units, materials)))]


def _named(names: Iterable[str]) -> str:
    quoted = [f"'{name}'" for name in names]
    return ", ".join(quoted[:_MOST_NAMED]) + (f" and {len(quoted) - _MOST_NAMED} more" * (len(quoted) > _MOST_NAMED))


def _left_out(problem: SynthesisProblem, options: ImportOptions) -> Iterator[str]:
    """What the file says that the study cannot, and what the study needs that the file lacks."""
    units, materials = problem.units.items(), problem.materials.items()
    if names := _named(name for name, unit in units if unit.inputs.keys() & unit.outputs.keys()):
        yield f"a material is both an input and an output of {names}. Only the net rate is kept."
    if names := _named(name for name, unit in units if unit.lower > 0):
        yield f"resilience lets a unit run at any load, so it ignores the lower bound on the capacity of {names}."
    if names := _named(name for name, m in materials if m.kind == "intermediate" and m.upper < _NO_REAL_LIMIT):
        yield f"resilience lets any amount be left over, so it ignores the upper bound on {names}."
    if names := _named(name for name, m in materials if m.kind == "intermediate" and m.lower > 0):
        yield f"resilience counts only products, so it ignores the required flow of {names}."
    if not options.designs and (
        names := _named(name for name, members in problem.exclusions.items() if len(set(members)) > 1)
    ):
        yield f"resilience takes every unit as built, so it ignores the exclusions {names}. --designs obeys them."
    if not required_flows(problem):
        yield "no product has a required flow. " + (
            "Each design's own output is taken as its accepted rate."
            if options.designs
            else "Fill `accepted` in `materials` to get resilience."
        )
    if options.repair_h is None:
        yield "the file has no repair times. For resilience, give --repair-hours, or fill `repair_h` in `units`."
