"""One plant's plan from the study as it is now, and adding that plan to the study as a variant."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import split_list
from resiplant.data.tables.what_if import MEASURE_EFFECTS, PLANS
from resiplant.errors import ResiplantError
from resiplant.methods.logic.rows import rows_of
from resiplant.methods.plans.variant import variant_of
from resiplant.methods.record import Inputs
from resiplant.running.chunks import run_chunk
from resiplant.running.entries import unpack
from resiplant.running.findings import gather_problems, locate_findings
from resiplant.running.request import Request
from resiplant.running.selection import inputs_of
from resiplant.running.work import plan_work
from resiplant.study.cells import parse_cell
from resiplant.study.importing.csv_editing import UnfitFileError, new_csv
from resiplant.study.resolved import Study
from resiplant.study.saving import Row, save_together

_LONGEST_FOLDER_NAME = 80


@dataclass(frozen=True)
class Plan:
    """A row of `plans`, and what it came from."""

    row: dict[str, Any]
    costs: dict[str, float]  # of each measure in it
    warnings: list[str]
    inputs: Inputs
    ranges: list[Row]


def find_plan(request: Request, study: Study, budget: float | None) -> Plan:
    """The plan of the request's one plant. It comes from the cache where the plant's rows have not changed."""
    chosen, (plant,) = request.chosen_plants(study), request.plants
    plants = study.tables["plants"]
    # The curve up to the plant's own budget already answers any smaller one.
    if budget is not None and budget > plants["budget"][chosen].iloc[0]:
        study = replace(study, tables={**study.tables, "plants": plants.assign(budget=budget)})
    (work,) = plan_work(study, request.chosen_methods, chosen, request.out, reuse=request.out.is_dir())
    work.cache = None  # only a run makes a results folder, and writes to it
    for chunk in work.chunks:
        work.take(chunk, run_chunk(chunk))
    entries = work.reused + work.computed
    problems = gather_problems(study, [work], locate_findings(study, entries), chosen)
    reasons = [*work.rejected, *(reason for each in entries for reason in each["reason"].to_pylist() if reason)]

    curve = unpack(entries, f"result.{PLANS.name}", PLANS.schema).to_pylist()
    if not curve:
        errors = [str(problem) for problem in problems if problem.severity == "error"]
        causes = errors or reasons or ["It has no rows in `measures`. Add some first."]
        raise ResiplantError("\n".join([f"There is no plan for '{plant}'.", *causes]))
    within = [row for row in curve if budget is None or row["cost"] <= budget]
    if not within:
        raise ResiplantError(f"Nothing within a budget of {budget:g} gives '{plant}' a score. Raise --budget.")
    effects = unpack(entries, f"result.{MEASURE_EFFECTS.name}", MEASURE_EFFECTS.schema).to_pylist()
    bought = split_list(within[-1]["measures"])
    numbers = np.flatnonzero(chosen)
    inputs = inputs_of(study, work.method, numbers)
    if budget is not None:
        inputs = replace(inputs, tables={**inputs.tables, "plants": inputs["plants"].assign(budget=budget)})
    return Plan(
        row=within[-1],
        costs={row["measure"]: row["cost"] for row in effects if row["measure"] in bought},
        warnings=[*dict.fromkeys(str(problem) for problem in problems if problem.table == "measures"), *reasons],
        inputs=inputs,
        ranges=[row for _, row in rows_of(study.tables["ranges"].take(study.rows_of("ranges", numbers)))],
    )


def folder_for(study: Study, source: Path, new: str, into: Path | None) -> Path:
    """Where a variant with that id can go: a folder of its own, so that no file of the user's is edited."""
    _check_id(study, new)
    if into is None and not source.is_dir():
        raise ResiplantError(
            f"{source} is a workbook, which is never edited. Give --into FOLDER, and copy the rows from there."
        )
    folder = into or source / "planned" / _folder_name(new)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise ResiplantError(f"{folder} is in use. Give --into a folder that is new or empty.")
    return folder


def add_variant(plan: Plan, source: Path, new: str, folder: Path) -> list[str]:
    """Write the variant's tables, all or none. Returns what to tell the user."""
    if not plan.costs:
        raise ResiplantError("The plan buys nothing, so no variant was written. Raise --budget, or add measures.")
    variant = variant_of(plan.inputs, plan.ranges, plan.costs)
    save_together({folder / f"{name}.csv": _csv(name, new, rows) for name, rows in variant.tables.items()})

    lines = [
        f"Wrote the variant '{new}' to {folder}. It no longer inherits the measures that were bought or ruled out."
    ]
    lines += [f"It drops the range of {cell}, which would overwrite the new value." for cell in variant.dropped_ranges]
    if not folder.resolve().is_relative_to(source.resolve()):
        lines.append(f"That folder is not part of {source}. Move it there, or copy its rows into the study's tables.")
    return lines


def _check_id(study: Study, new: str) -> None:
    try:
        reads_back = new.isprintable() and parse_cell(INPUT_TABLES["plants"], "plant", new)[1] == new
    except ValueError:
        reads_back = False
    if not reads_back:
        raise ResiplantError("--as needs an id for the variant: plain text, on one line.")
    if any(table.cells["plant"].eq(new).any() for table in study.typed.tables.values() if "plant" in table.cells):
        raise ResiplantError(f"The study already has rows for '{new}', so nothing was changed. Give --as a new id.")


def _folder_name(plant: str) -> str:
    """A name that any file system takes, and that a study does not pass over as hidden."""
    return re.sub(r"[^\w-]+", "_", plant)[:_LONGEST_FOLDER_NAME].strip("_") or "plan"


def _csv(table: str, plant: str, rows: list[Row]) -> bytes:
    filled: list[Row] = [
        {name: cell for name, cell in {**row, "plant": plant}.items() if cell is not None} for row in rows
    ]
    try:
        return new_csv(INPUT_TABLES[table], filled)
    except UnfitFileError as error:
        raise ResiplantError(f"The variant's {table} cannot be written: {error}. Nothing was changed.") from None
