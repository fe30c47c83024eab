"""Checks across the rows of `events`, `gates`, `signals` and `outcomes`."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from resiplant.data.declaration import split_list
from resiplant.methods.logic.events import Samples, failure_rate_per_h, has_wear, samples_by_signal, source_of
from resiplant.methods.logic.gates import CHANCE_TYPES, Gate, gate_of, inputs_first, loop_path
from resiplant.methods.logic.rows import Row, rows_of
from resiplant.methods.record import Finding, Inputs
from resiplant.names import did_you_mean
from resiplant.problems import Severity

_Fault = tuple[Severity, str, str]  # severity, column and message
_RATE_AGREEMENT = 0.005  # a rate and its mean time, each rounded to three digits, still agree


def check_model(inputs: Inputs) -> list[Finding]:
    """Every problem in one plant's events, gates and signals."""
    signals = samples_by_signal(inputs["signals"])
    events, gates = list(rows_of(inputs["events"])), list(rows_of(inputs["gates"]))
    event_names = {row["event"] for _, row in events}
    nodes = node_names(inputs)
    findings = list(_signal_findings(inputs["signals"], signals))
    for label, row in events:
        findings += _located(_event_faults(row, signals), "events", label)
    reads, labels = {}, {}
    for label, row in gates:
        name, gate = row["gate"], gate_of(row)
        if name is None:
            continue
        reads[name], labels[name] = gate.inputs, label
        findings += _located(_gate_faults(name, gate, nodes, event_names), "gates", label)
    for loop in inputs_first(reads)[1]:
        message = f"These gates form a loop: {loop_path(loop)}. Remove one of these inputs."
        findings.append(Finding("error", message, "gates", labels[loop[0]], "inputs"))
    return findings


def check_outcomes(inputs: Inputs) -> list[Finding]:
    """Every problem in one plant's outcomes."""
    nodes = node_names(inputs)
    return [
        finding
        for label, row in rows_of(inputs["outcomes"])
        for finding in _located(_outcome_faults(row, nodes), "outcomes", label)
    ]


def node_names(inputs: Inputs) -> set[str]:
    """The names of the plant's events and gates."""
    names = [*inputs["events"]["event"].tolist(), *inputs["gates"]["gate"].tolist()]
    return {name for name in names if isinstance(name, str)}


def unknown_node(name: str, nodes: Collection[str]) -> str:
    """The message for a name that is neither an event nor a gate."""
    cure = did_you_mean(name, nodes) or " Add it to `events` or `gates`."
    if "," in name:
        cure += " Separate names with `;`."
    return f"'{name}' is neither an event nor a gate of this plant.{cure}"


def _located(faults: Iterator[_Fault], table: str, label: int) -> list[Finding]:
    return [Finding(severity, message, table, label, column) for severity, column, message in faults]


def _signal_findings(table: pd.DataFrame, signals: Mapping[str, Samples]) -> Iterator[Finding]:
    for name, (times, _) in signals.items():
        untimed = np.isnan(times)
        if untimed.any() and not untimed.all():
            message = f"Signal '{name}' has times in some rows and not in others. Give every row a time, or none."
            label = table.index[(table["signal"] == name) & table["time"].isna()][0]
        elif len(times) == 1 and not untimed[0]:
            message = f"Signal '{name}' has one sample, which spans no time. Log at least two."
            label = table.index[table["signal"] == name][0]
        else:
            continue
        yield Finding("error", message, "signals", int(label), "time")


def _event_faults(row: Row, signals: Mapping[str, Samples]) -> Iterator[_Fault]:
    name, source = row["event"], source_of(row)
    if name is not None and ";" in name:
        yield "error", "event", "An id cannot hold `;`, which separates the items of a list. Rename the event."
    for rate, mean_time in (("failure_rate_per_h", "mtbf_h"), ("repair_rate_per_h", "mttr_h")):
        if row[rate] is not None and row[mean_time] and abs(row[rate] * row[mean_time] - 1) > _RATE_AGREEMENT:
            implied = f"`{mean_time}` means a rate of {1 / row[mean_time]:.4g} per hour"
            yield "error", mean_time, f"{implied}, but `{rate}` is {row[rate]:g}. Keep one of the two."
    if (row["weibull_shape"] is None) != (row["weibull_scale_h"] is None):
        blank = "weibull_shape" if row["weibull_shape"] is None else "weibull_scale_h"
        yield "error", blank, f"Wear needs both `weibull_shape` and `weibull_scale_h`. Fill `{blank}` for '{name}'."
    elif source is None:
        cure = "Give a `probability`, a `signal`, a failure rate or Weibull wear."
        yield "error", "probability", f"Event '{name}' has no chance of failing, and a blank is not zero. {cure}"
    elif row["age_h"] is not None and not has_wear(row):
        yield "warning", "age_h", "`age_h` has no effect without `weibull_shape` and `weibull_scale_h`."
    if source is not None and row["test_interval_h"] is not None and failure_rate_per_h(row) is None:
        yield "warning", "test_interval_h", "`test_interval_h` has no effect without a failure rate."
    if source == "signal":
        yield from _range_faults(row, signals)


def _range_faults(row: Row, signals: Mapping[str, Samples]) -> Iterator[_Fault]:
    signal, low, high = row["signal"], row["normal_low"], row["normal_high"]
    if signal not in signals:
        cure = did_you_mean(signal, signals) or " Add its samples."
        yield "error", "signal", f"`signals` has no rows for '{signal}'.{cure}"
    if low is None and high is None:
        yield "error", "normal_low", f"Signal '{signal}' has no normal range. Give `normal_low`, `normal_high` or both."
    elif low is not None and high is not None and low > high:
        yield "error", "normal_low", f"`normal_low` ({low:g}) is above `normal_high` ({high:g}). Swap them."


def _gate_faults(name: str, gate: Gate, nodes: Collection[str], events: Collection[str]) -> Iterator[_Fault]:
    count = len(gate.inputs)
    if name in events:
        yield "error", "gate", f"'{name}' is both an event and a gate. Rename one of them."
    if ";" in name:
        yield "error", "gate", "An id cannot hold `;`, which separates the items of a list. Rename the gate."
    for node in dict.fromkeys(gate.inputs):
        if node not in nodes:
            yield "error", "inputs", unknown_node(node, nodes)
    if len(set(gate.inputs)) < count:
        repeated = Counter(gate.inputs).most_common(1)[0][0]
        severity: Severity = "warning" if gate.type in ("and", "or") else "error"
        yield severity, "inputs", f"Gate '{name}' lists '{repeated}' more than once. List it once, or fix the name."
    if gate.type is None or not count:  # reported with the cell itself
        return
    if gate.type == "not" and count > 1:
        yield "error", "inputs", f"A `not` gate has one input, and '{name}' has {count}. Join them in another gate."
    if gate.type == "atleast" and (gate.k is None or gate.k > count):
        yield "error", "k", f"Gate '{name}' needs `k` from 1 to {count}: how many of its inputs must be failed."
    if gate.type in CHANCE_TYPES:
        yield from _chance_faults(name, gate)
    unused = {
        "k": gate.k is not None and gate.type != "atleast",
        "probabilities": gate.probabilities and gate.type not in CHANCE_TYPES,
        "leak": gate.leak and gate.type != "noisy_or",
    }
    for column in filter(unused.get, unused):
        yield "warning", column, f"`{column}` has no effect on a gate of type `{gate.type}`. Check the type."


def _chance_faults(name: str, gate: Gate) -> Iterator[_Fault]:
    count, given = len(gate.inputs), len(gate.probabilities)
    needed, each = (2**count, "each state of its inputs") if gate.type == "table" else (count, "each input")
    if given != needed:
        amount = f"2^{count}" if needed > 2**30 else needed
        yield "error", "probabilities", f"Gate '{name}' needs {amount} `probabilities`, one for {each}, not {given}."
    elif gate.type == "weighted":
        if not any(gate.probabilities):
            yield "error", "probabilities", f"The weights of gate '{name}' are all 0. Make one of them positive."
    elif max(gate.probabilities) > 1:
        yield "error", "probabilities", f"{max(gate.probabilities):g} is not a chance. Use numbers from 0 to 1."


def _outcome_faults(row: Row, nodes: Collection[str]) -> Iterator[_Fault]:
    named = {column: split_list(row[column]) for column in ("initiator", "failed", "working")}
    if len(named["initiator"]) > 1:
        yield "error", "initiator", "An outcome has one initiator. Join these in a gate, or list them under `failed`."
    for column, names in named.items():
        for name in names:
            if name not in nodes:
                yield "error", column, unknown_node(name, nodes)
    if not any(named.values()):
        yield (
            "error",
            "initiator",
            f"Outcome '{row['outcome']}' names nothing. Give `initiator`, `failed` or `working`.",
        )
    for name in named["working"]:
        if name in named["failed"] or name in named["initiator"]:
            yield "warning", "working", f"'{name}' is both failed and working here, so the outcome cannot happen."
