"""Checks that hold a table against `plants`."""

from collections import defaultdict
from dataclasses import replace

import pandas as pd

from resiplant.data.declaration import Table
from resiplant.names import near_misses
from resiplant.problems import Problem
from resiplant.study.places import cell_text, problems_at
from resiplant.study.typed import TypedStudy

_MOST_COMPARISONS = 2e8


def check_owners(study: TypedStudy, table: Table, plants: pd.Series) -> tuple[pd.DataFrame, list[Problem]]:
    """The typed rows that belong to a plant, and an error for each that does not."""
    rows = study.tables[table.name].cells
    if table.plant == "absent" or rows.empty:
        return rows, []
    blank = rows["plant"].isna() & (table.plant == "required")
    stray = rows["plant"].notna() & ~rows["plant"].isin(plants)
    problems = _blank_owners(study, table, blank) if blank.any() else []
    if stray.any():
        problems += _unknown_owners(study, table, rows[stray], plants)
    return rows[~(blank | stray)], problems


def _blank_owners(study: TypedStudy, table: Table, blank: pd.Series) -> list[Problem]:
    typed = study.tables[table.name]
    problems = problems_at(study, table.name, typed.cells[blank], "plant", "`plant` is blank. Give the plant's id.")
    if table.name == "plants":
        return problems
    # An id written once for a block of rows is the usual cause, and that plant would be scored on its first row alone.
    above = typed.cells["plant"].groupby([typed.origins["file"], typed.origins["sheet"]], dropna=False).ffill()
    return [_suspecting(problem, cell_text(plant)) for problem, plant in zip(problems, above[blank], strict=True)]


def _unknown_owners(study: TypedStudy, table: Table, rows: pd.DataFrame, plants: pd.Series) -> list[Problem]:
    messages = [f"There is no plant '{name}'. Correct the id, or add that plant to `plants`." for name in rows["plant"]]
    problems = problems_at(study, table.name, rows, "plant", messages)
    names = rows["plant"].unique()
    if len(names) * len(plants) > _MOST_COMPARISONS:
        return [replace(problem, every_plant=True) for problem in problems]
    known = plants.tolist()
    # A spreadsheet that reads 007 as a number drops any count of zeros.
    by_digits = defaultdict(list)
    for plant in known:
        by_digits[plant.lstrip("0")].append(plant)
    alike = {name: by_digits.get(name.lstrip("0")) or near_misses(name, known) for name in names}
    return [
        _suspecting(problem, alike[name][0] if len(alike[name]) == 1 else None)
        for problem, name in zip(problems, rows["plant"], strict=True)
    ]


def _suspecting(problem: Problem, plant: str | None) -> Problem:
    if plant is None:
        return problem
    message = f"{problem.message} Did you mean '{plant}'? It is rejected too, as it may have lost this row."
    return replace(problem, message=message, suspect=plant)


def check_headers(study: TypedStudy, table: Table, rows: pd.DataFrame, variants: pd.Series) -> list[Problem]:
    """An error for each plant in a file that lacks a column which only a variant can do without."""
    typed = study.tables[table.name]
    problems = []
    for column in table.columns:
        if not (column.required or column.needs_header) or column.name in table.key:
            continue
        names = next((group for group in table.alternatives if column.name in group), (column.name,))
        for (file, sheet), absent in typed.absent.items():
            if not absent.issuperset(names):
                continue
            here = typed.origins["file"].eq(file) & (sheet is None or typed.origins["sheet"].eq(sheet))
            owners = rows.loc[here.loc[rows.index]].get("plant", pd.Series([None]))
            message = f"The column `{'` or `'.join(names)}` is missing. Add it. {column.help}"
            problems += [
                Problem("error", message, cell_text(plant), file, sheet, None, table.name, column.name)
                for plant in owners[~owners.isin(variants)].unique()
            ]
    return problems
