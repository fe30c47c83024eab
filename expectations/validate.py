"""Validating a study and resolving its variants, with every problem found in one pass."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from resiplant.data.catalog import INPUT_TABLES
from resiplant.errors import ResiplantError
from resiplant.expectations.across import check_headers, check_owners
from resiplant.expectations.rules import rules_as_typed, rules_once_resolved
from resiplant.expectations.suites import Check, run_suites
from resiplant.lookups.sites import fill_from_maps
from resiplant.lookups.substances import FILLABLE_COLUMNS, fill_from_substances
from resiplant.methods.registry import METHODS
from resiplant.problems import Problem
from resiplant.study.defaults import fill_defaults
from resiplant.study.lineage import trace_lineage
from resiplant.study.named_files import load_named_files
from resiplant.study.places import problems_at
from resiplant.study.resolved import Study, canonical_order
from resiplant.study.typed import TypedStudy
from resiplant.study.variants import resolve_variants


def validate_study(typed: TypedStudy) -> Study:
    """Check every row, then give each plant all its rows, look-ups and defaults."""
    log = _Log(typed.problems)
    own_rows, files = _check_as_typed(typed, log)
    lineage, problems = trace_lineage(typed, own_rows["plants"])
    log.add(problems)

    # The phase is part of the key, so it must be known before a variant's rows are matched with its base's.
    substances = own_rows["substances"]
    own_rows["inventory"], _ = fill_from_substances(own_rows["inventory"], substances, ("phase",))
    tables = {}
    for name, table in INPUT_TABLES.items():
        tables[name], problems = resolve_variants(typed, table, own_rows[name], lineage)
        log.add(problems)
    tables["inventory"], matched = fill_from_substances(tables["inventory"], substances, FILLABLE_COLUMNS)
    blamed = _blame_users_of_bad_substances(typed, tables["inventory"], matched, log.problems)

    indexed = pd.concat([tables[name]["plant"] for name in METHODS["index"].triggers])
    tables["plants"], problems = fill_from_maps(tables["plants"], typed.maps, tables["plants"]["plant"].isin(indexed))
    log.add(problems)

    checks = []
    for name, table in INPUT_TABLES.items():
        rows = tables[name] = canonical_order(table, fill_defaults(table, tables[name]))
        checks += [Check(name, rows, rule) for rule in rules_once_resolved(table, rows)]
    log.add(run_suites(typed, checks))
    return Study(typed, tables, files, lineage, log.problems, blamed)


def _check_as_typed(typed: TypedStudy, log: "_Log") -> tuple[dict[str, pd.DataFrame], dict[str, bytes]]:
    """Each table's rows that belong to a plant, and the files that they name."""
    plants = typed.tables["plants"].cells.dropna(subset="plant").drop_duplicates("plant")
    if plants.empty:
        causes = "".join(f"\n{problem}" for problem in log.problems if problem.severity == "error")
        place = ", ".join(name for name in typed.file_digests if "plants" in name.casefold()) or "`plants`"
        raise ResiplantError(
            f"{place}: the study has no plants. Add a row for each, with its id under `plant`.{causes}"
        )
    variants = plants.loc[plants["based_on"].notna(), "plant"]
    own_rows, checks = {}, []
    files: dict[str, bytes] = {}
    for name, table in INPUT_TABLES.items():
        rows, problems = check_owners(typed, table, plants["plant"])
        log.add(problems)
        log.add(check_headers(typed, table, rows, variants))
        every_row, removed = typed.tables[name].cells, typed.tables[name].removed
        if len(every_row):
            checks += [Check(name, every_row, rule) for rule in rules_as_typed(table, every_row, removed)]
        own_rows[name], named, problems = load_named_files(typed, table, rows)
        files |= named
        log.add(problems)
    log.add(run_suites(typed, checks))
    own_rows["plants"] = plants
    log.add(_check_no_plant_is_removed(typed))
    return own_rows, files


def _check_no_plant_is_removed(typed: TypedStudy) -> list[Problem]:
    plants = typed.tables["plants"]
    message = "A plant cannot be marked removed: only the rows that a variant inherits can. Delete its rows instead."
    return problems_at(typed, "plants", plants.cells[plants.removed.to_numpy(bool)], "removed", message)


def _blame_users_of_bad_substances(
    typed: TypedStudy, inventory: pd.DataFrame, matched: pd.Series, problems: list[Problem]
) -> list[Problem]:
    origins = typed.tables["substances"].origins
    errors = [problem for problem in problems if problem.table == "substances" and problem.severity == "error"]
    if lost := next((problem for problem in errors if problem.row is None or problem.every_plant), None):
        return [replace(lost, table="inventory", plant=each, every_plant=False) for each in inventory["plant"].unique()]
    blamed = []
    for problem in errors:
        here = origins["file"].eq(problem.file) & origins["row"].eq(problem.row)
        here &= problem.sheet is None or origins["sheet"].eq(problem.sheet)
        users = inventory.loc[matched.isin(origins.index[here]), "plant"].unique()
        blamed += [replace(problem, table="inventory", plant=plant) for plant in users]
    return blamed


class _Log:
    """Problems so far. A cell that could not be read is blank, and must not be reported again for being so."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems: list[Problem] = []
        self._bad_cells: set[tuple[object, ...]] = set()
        self.add(problems)

    def add(self, problems: Iterable[Problem]) -> None:
        fresh = [problem for problem in problems if not self._follows_from_an_error(problem)]
        self.problems += fresh
        self._bad_cells |= {self._cell(problem, problem.row) for problem in fresh if problem.severity == "error"}

    def _follows_from_an_error(self, problem: Problem) -> bool:
        return problem.suspect is None and any(
            self._cell(problem, row) in self._bad_cells for row in (problem.row, None)
        )

    @staticmethod
    def _cell(problem: Problem, row: int | None) -> tuple[object, ...]:
        return problem.plant, problem.file, problem.sheet, problem.table, problem.column, row
