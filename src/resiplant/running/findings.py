"""The `problems` table: what validation found, and what the methods found, each at its place in the files."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from resiplant.data.tables.run import PROBLEMS
from resiplant.methods.record import Method
from resiplant.methods.registry import METHODS
from resiplant.problems import Problem
from resiplant.running.entries import FINDINGS, unpack
from resiplant.running.work import Work
from resiplant.study.places import problems_at
from resiplant.study.resolved import Study


def locate_findings(study: Study, entries: list[pa.Table]) -> list[Problem]:
    """The findings in these entries, at the rows where they stand in today's files."""
    findings = unpack(entries, "findings", FINDINGS).to_pandas().fillna({"column": ""})
    problems = []
    for (table, column, severity, whole), group in findings.groupby(
        ["table", "column", "severity", findings["position"].isna()], sort=False
    ):
        if whole:
            problems += _about_a_whole_table(study, group)
            continue
        positions = group["position"].to_numpy(int)
        starts = study.bounds(table)[study.plants.get_indexer(group["plant"])]
        rows = study.tables[table].take(np.where(positions < 0, -1 - positions, starts + positions))
        located = problems_at(study.typed, table, rows, column or None, group["message"], severity)
        problems += [
            replace(problem, suspect=plant) if problem.plant is None else problem
            for problem, plant in zip(located, group["plant"], strict=True)
        ]
    return problems


def _about_a_whole_table(study: Study, findings: pd.DataFrame) -> list[Problem]:
    """Findings with no row of their own stand at the file of the plant's rows, or else at its row in `plants`."""
    table, column, severity = findings.iloc[0][["table", "column", "severity"]]
    numbers = study.plants.get_indexer(findings["plant"])
    bounds = study.bounds(table)
    has_rows = bounds[numbers + 1] > bounds[numbers]
    problems = []
    for source, labels, some in ((table, bounds[numbers], has_rows), ("plants", numbers, ~has_rows)):
        rows = study.tables[source].take(labels[some])
        for problem in problems_at(study.typed, source, rows, None, findings["message"][some], severity):
            row = problem.row if source == "plants" else None
            problems.append(replace(problem, table=table, row=row, column=column or None))
    return problems


def gather_problems(study: Study, works: list[Work], found: list[Problem], chosen: np.ndarray) -> list[Problem]:
    """Every problem that bears on the chosen plants and methods, once: errors first, then in the files' order."""
    bad_rows = {_row(problem) for problem in study.problems if problem.severity == "error"}
    # An unreadable cell is blank to a method's checks, so what they say of that row would only mislead.
    further = locate_findings(study, [entries for work in works for entries in work.checked])
    problems = [*study.problems, *found, *(problem for problem in further if _row(problem) not in bad_rows)]

    if not chosen.all():
        others = set(study.plants) - study.lineage.with_bases(set(study.plants[chosen]))
        problems = [problem for problem in problems if (problem.suspect or problem.plant) not in others]
    unread = _cells_read(METHODS.values()) - _cells_read(work.method for work in works)
    problems = [p for p in problems if (p.table, p.column if p.table == "plants" else None) not in unread]
    problems = list(dict.fromkeys(replace(problem, suspect=None) for problem in problems))

    # An error that a variant only inherits is listed for its base; `status` shows that both are rejected.
    base_of = {plant: base for g in study.lineage.generations for plant, base in g.itertuples(index=False)}
    errors = {problem for problem in problems if problem.severity == "error"}
    inherited = {p for p in errors if p.plant in base_of and replace(p, plant=base_of[p.plant]) in errors}
    return sorted(
        (problem for problem in problems if problem not in inherited),
        key=lambda p: (p.severity, p.file or "", p.sheet or "", p.row or 0, p.column or "", p.plant or "", p.message),
    )


def _cells_read(methods: Iterable[Method]) -> set[tuple[str, str | None]]:
    """Whole tables, and single columns of `plants`."""
    read: set[tuple[str, str | None]] = set()
    for method in methods:
        read |= {(table, None) for table in method.reads} | {("plants", column) for column in method.settings}
    return read


def _row(problem: Problem) -> tuple[object, ...]:
    return problem.file, problem.sheet, problem.table, problem.row


def problems_table(problems: list[Problem]) -> pa.Table:
    """The problems as they are stored."""
    return pa.Table.from_pylist([vars(problem) for problem in problems], schema=PROBLEMS.schema)
