"""Great Expectations suites, built from the rules and run once over the whole study.

An expectation costs about 25 ms however few rows it sees, and a study has some 200 rules. So rules that state the same
expectation are stacked into one column, and each failure is traced back to its own table and row.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd

from resiplant.expectations.rules import NOT_BLANK, UNIQUE, Rule
from resiplant.problems import Problem
from resiplant.study.places import cell_text, problems_at
from resiplant.study.typed import TypedStudy

# Great Expectations keeps its current context in a global, and mixes up the batches of two threads.
_ONE_AT_A_TIME = Lock()
_EVERY_BAD_ROW = {"result_format": "COMPLETE", "return_unexpected_index_query": False, "partial_unexpected_count": 0}
_MOST_PADDED_ROWS = 20_000


@dataclass(frozen=True)
class Check:
    """A rule, and the typed or resolved rows that its values came from."""

    table: str
    rows: pd.DataFrame
    rule: Rule


class _Stack:
    """The values of checks that share an expectation, end to end."""

    def __init__(self, checks: list[Check]) -> None:
        self.checks = checks
        self.rule = checks[0].rule
        self.parts = [self._comparable(check.rule.values, number) for number, check in enumerate(checks)]
        self.values = pd.concat(self.parts, ignore_index=True)

    def _comparable(self, values: pd.Series, number: int) -> pd.Series:
        if self.rule.expectation == NOT_BLANK:
            return pd.Series(np.where(values.isna(), np.nan, 1.0), index=values.index)
        # Keys are numbered within each table, so each table gets a range of numbers to itself.
        return values.dropna() + number * 2.0**32 if self.rule.expectation == UNIQUE else values.dropna()

    def problems(self, study: TypedStudy, positions: list[int]) -> Iterator[Problem]:
        failing = np.zeros(len(self.values), bool)
        failing[positions] = True
        masks = np.split(failing, np.cumsum([len(part) for part in self.parts])[:-1])
        for check, part, mask in zip(self.checks, self.parts, masks, strict=True):
            if mask.any():
                bad = check.rows.loc[part.index[mask]]
                messages = [check.rule.explain(cell_text(value)) for value in bad[check.rule.column]]
                yield from problems_at(study, check.table, bad, check.rule.column, messages)


def run_suites(study: TypedStudy, checks: Iterable[Check]) -> list[Problem]:
    """A problem for every cell that breaks a rule."""
    alike = defaultdict(list)
    for check in checks:
        alike[check.rule.expectation, repr(check.rule.arguments)].append(check)
    stacks = [stack for stack in map(_Stack, alike.values()) if len(stack.values)]
    # Columns of one batch are padded with blanks to one length. Long ones go alone, as do those that allow no blank.
    short = [s for s in stacks if len(s.values) <= _MOST_PADDED_ROWS and s.rule.expectation != NOT_BLANK]
    batches = [batch for batch in (short, *([stack] for stack in stacks if stack not in short)) if batch]
    problems = [
        problem
        for batch in batches
        for stack, positions in zip(batch, _validate(batch), strict=True)
        for problem in stack.problems(study, positions)
    ]
    # One cell can break two rules, as both ends of a list can.
    return list({(p.plant, p.file, p.sheet, p.table, p.row, p.column): p for p in problems}.values())


def _validate(stacks: list[_Stack]) -> list[list[int]]:
    """The positions at which each stack fails."""
    import great_expectations as gx

    frame = pd.DataFrame({f"stack {number}": stack.values for number, stack in enumerate(stacks)})
    with _ONE_AT_A_TIME:
        batch = _batch_definition().get_batch({"dataframe": frame})
        expectations = [
            getattr(gx.expectations, stack.rule.expectation)(column=column, **stack.rule.arguments)
            for column, stack in zip(frame.columns, stacks, strict=True)
        ]
        results = batch.validate(gx.ExpectationSuite("study", expectations), result_format=_EVERY_BAD_ROW).results
    failing = {}
    for result in results:
        # Great Expectations swallows its own errors. A rule that did not run must not pass for one that held.
        if "unexpected_index_list" not in result.result and not result.success:
            raise RuntimeError(f"A check could not run: {result.exception_info}")
        failing[result.expectation_config.kwargs["column"]] = result.result.get("unexpected_index_list", [])
    return [failing[column] for column in frame.columns]


@cache
def _batch_definition() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types.base import DataContextConfig, InMemoryStoreBackendDefaults

    stores = InMemoryStoreBackendDefaults(init_temp_docs_sites=False)
    config = DataContextConfig(store_backend_defaults=stores, progress_bars={"globally": False})
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("study").add_dataframe_asset("cells")
    return asset.add_batch_definition_whole_dataframe("whole")
