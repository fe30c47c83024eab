"""Narrowing down whose rows were lost with a file."""

from collections import defaultdict
from dataclasses import replace

from resiplant.data.catalog import INPUT_TABLES
from resiplant.problems import Problem
from resiplant.study.typed import TypedStudy


def confine_losses(study: TypedStudy) -> list[Problem]:
    """The study's problems, with a loss in a part that lists its own plants charged to that part's plants alone.

    A portfolio may be a workbook or a sub-folder for each plant, and one bad sheet must not reject them all.
    """
    if not any(map(_can_be_confined, study.problems)):
        return study.problems
    named_in: dict[str, set[str]] = defaultdict(set)
    for table in study.tables.values():
        if "plant" in table.cells:
            owners = table.origins[["file"]].assign(plant=table.cells["plant"]).dropna().drop_duplicates()
            for file, plant in owners.itertuples(index=False):
                for part in _parts_holding(file):
                    named_in[part].add(plant)
    listing = study.tables["plants"].origins["file"].unique()
    with_own_plants = {part for file in listing for part in _parts_holding(file)[:2]}
    plants = set(study.tables["plants"].cells["plant"].dropna())

    def confined(problem: Problem) -> list[Problem]:
        parts = _parts_holding(problem.file or "") if _can_be_confined(problem) else []
        losers = next((named_in[part] for part in parts if part in with_own_plants), set())
        if not losers or losers >= plants:
            return [problem]
        if len(losers) == 1:
            return [replace(problem, every_plant=False, plant=min(losers))]
        return [replace(problem, every_plant=False, suspect=plant) for plant in sorted(losers)]

    return [each for problem in study.problems for each in confined(problem)]


def _can_be_confined(problem: Problem) -> bool:
    """Rows of a shared table, such as `substances`, serve every plant wherever they lie."""
    return problem.every_plant and problem.table is not None and INPUT_TABLES[problem.table].plant == "required"


def _parts_holding(file: str) -> list[str]:
    """The file itself, then each sub-folder around it, from the inside out."""
    names = file.split("/")
    return ["/".join(names[:end]) for end in range(len(names), 0, -1)]
