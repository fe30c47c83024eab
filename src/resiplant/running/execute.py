"""Calling a method, so that whatever it raises fails only the plant that caused it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from resiplant.errors import MethodLimitError
from resiplant.methods.record import Finding, Inputs, Method, Output
from resiplant.running.entries import FINDINGS, conform, pack, states_table

_MOST_HALVINGS = 200  # a fault that hits every plant is not worth tracing to each


def slicer(inputs: Inputs) -> Callable[[int, int], Inputs]:
    """A function that gives the inputs of the plants from one position up to another."""
    plants = pd.Index(inputs["plants"]["plant"])
    bounds = {
        name: np.searchsorted(plants.get_indexer(rows["plant"]), np.arange(len(plants) + 1))
        for name, rows in inputs.tables.items()
    }

    def rows_between(name: str, start: int, stop: int) -> pd.DataFrame:
        rows, edges = inputs[name], bounds[name]
        own = rows.iloc[edges[start] : edges[stop]]
        return pd.concat([rows.iloc[: edges[0]], own]) if edges[0] else own

    return lambda start, stop: Inputs({name: rows_between(name, start, stop) for name in bounds}, inputs.files)


def each_plant(inputs: Inputs, start: int = 0) -> Iterator[Inputs]:
    """The inputs of one plant after another."""
    between = slicer(inputs)
    return (between(position, position + 1) for position in range(start, len(inputs["plants"])))


def execute(method: Method, inputs: Inputs, check_only: bool) -> pa.Table:
    """An entry for every plant. Where several plants raise together, halve them until the cause stands alone."""
    entries = []
    waiting = [inputs]
    halvings = 0
    while waiting:
        part = waiting.pop()
        plants = part["plants"]["plant"]
        try:
            entries.append(_assess(method, part, check_only))
        except Exception as error:
            if len(plants) == 1 or halvings == _MOST_HALVINGS:
                entries.append(failed(method, plants.tolist(), _explain(error)))
            else:
                halvings += 1
                between, middle = slicer(part), len(plants) // 2
                waiting += [between(middle, len(plants)), between(0, middle)]
    return pa.concat_tables(entries)


def failed(method: Method, plants: Sequence[str], reason: str) -> pa.Table:
    """Entries for plants that the method could not finish."""
    states = states_table(plants, ["failed"] * len(plants), [reason] * len(plants))
    return pack(method, states, FINDINGS.empty_table(), {})


def _explain(error: Exception) -> str:
    if isinstance(error, MethodLimitError):
        return str(error)
    if isinstance(error, MemoryError):
        return "It ran out of memory. Simplify this plant's model, or use a larger machine."
    return f"It raised {type(error).__name__}: {error}. Check this plant's rows; if they are right, report the fault."


def _assess(method: Method, inputs: Inputs, check_only: bool) -> pa.Table:
    plants = inputs["plants"]["plant"]
    findings = _owned(method.check(inputs), inputs)
    sound = plants[~plants.isin(_first_errors(findings))]
    output = Output()
    if len(sound) and not check_only:
        output = method.run(inputs if len(sound) == len(plants) else _only(inputs, sound))
        findings += _owned(output.findings, inputs)

    errors = _first_errors(findings)
    results = {}
    for table in method.results:
        if table.name in output.tables:
            rows = conform(output.tables[table.name], table)
            if not method.vectorised:
                rows = rows.set_column(0, "plant", pa.repeat(pa.scalar(plants.iloc[0]), len(rows)))
            results[table.name] = rows.filter(~rows["plant"].to_pandas().isin(errors).to_numpy()) if errors else rows
    return pack(method, _states(plants, output, errors), _positioned(findings, inputs), results)


def _states(plants: pd.Series, output: Output, errors: dict[str | None, str]) -> pa.Table:
    if output.states is None:
        states, reasons = np.full(len(plants), output.state, object), np.full(len(plants), output.reason, object)
    else:
        given = output.states.set_index("plant").reindex(plants)
        states, reasons = (given[name].to_numpy(object, copy=True) for name in ("state", "reason"))
    if errors:
        rejected = plants.isin(errors).to_numpy()
        states[rejected], reasons[rejected] = "rejected", plants[rejected].map(errors)
    if pd.isna(states).any():
        raise ValueError("a plant was given no state")
    return states_table(plants, states, reasons)


def _owned(findings: Sequence[Finding], inputs: Inputs) -> list[Finding]:
    """The findings, each with a plant: its row's, or else every plant in turn."""
    owned = []
    for finding in findings:
        plant = finding.plant
        if plant is None and finding.row is not None:
            plant = inputs[finding.table].at[finding.row, "plant"]
        owners = inputs["plants"]["plant"] if pd.isna(plant) else [plant]
        owned += [replace(finding, plant=owner) for owner in owners]
    return owned


def _first_errors(findings: list[Finding]) -> dict[str | None, str]:
    return {finding.plant: finding.message for finding in reversed(findings) if finding.severity == "error"}


def _only(inputs: Inputs, plants: pd.Series) -> Inputs:
    tables = {name: rows[rows["plant"].isin(plants) | rows["plant"].isna()] for name, rows in inputs.tables.items()}
    return Inputs(tables, inputs.files)


def _positioned(findings: list[Finding], inputs: Inputs) -> pa.Table:
    positions = {}
    for table in {finding.table for finding in findings if finding.row is not None}:
        owners = inputs[table]["plant"]
        counts = owners.groupby(owners, dropna=False).cumcount()
        positions[table] = counts.where(owners.notna(), -1 - counts)
    records = [
        {**vars(finding), "position": None if finding.row is None else int(positions[finding.table].at[finding.row])}
        for finding in findings
    ]
    return pa.Table.from_pylist(records, schema=FINDINGS)
