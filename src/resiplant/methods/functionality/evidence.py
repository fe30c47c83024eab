"""The rows of `evidence`, which scenarios and networks share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from resiplant.methods.logic.rows import rows_of
from resiplant.methods.record import Finding, Inputs
from resiplant.names import did_you_mean


class Observation(NamedTuple):
    """One row of `evidence`."""

    node: str
    state: str
    from_step: int | None = None
    to_step: int | None = None
    row: int | None = None

    def steps(self, every: range) -> range:
        """Those of `every` step that it covers."""
        end = every.stop if self.to_step is None else min(self.to_step + 1, every.stop)
        return range(max(self.from_step or 0, every.start), end)

    @property
    def has_steps(self) -> bool:
        """Whether it names a step."""
        return self.from_step is not None or self.to_step is not None

    def __str__(self) -> str:
        return f"'{self.node}' as {self.state}"

    def fault(self, column: str, message: str) -> Finding:
        """An error at this row."""
        return Finding("error", message, "evidence", self.row, column)


def observations_by_scenario(inputs: Inputs) -> dict[str, list[Observation]]:
    """The readable rows, for any scenario or network that is asked for."""
    found = defaultdict(list)
    for label, row in rows_of(inputs["evidence"]):
        if row["node"] is not None and row["state"] is not None:
            first, last = (None if row[end] is None else int(row[end]) for end in ("from_step", "to_step"))
            found[row["scenario"]].append(Observation(row["node"], row["state"], first, last, label))
    return found


def check_names(inputs: Inputs) -> Iterator[Finding]:
    """Evidence that belongs to nothing, or could belong to two things. Both methods stop for it, in the same words."""
    scenarios = set(inputs["functionality"]["scenario"].tolist())
    networks = dict(zip(inputs["networks"]["network"].tolist(), inputs["networks"].index.tolist(), strict=True))
    known = {name for name in (*scenarios, *networks) if isinstance(name, str)}
    for name, label in networks.items():
        if name in known and name in scenarios:
            message = f"'{name}' is also a scenario in `functionality`, and they would share results. Rename one."
            yield Finding("error", message, "networks", label, "network")
    for label, name in inputs["evidence"]["scenario"].items():
        if isinstance(name, str) and name not in known:
            cure = did_you_mean(name, known) or " Add it to one of them, or remove this row."
            message = f"'{name}' is neither a scenario in `functionality` nor a network in `networks`.{cure}"
            yield Finding("error", message, "evidence", int(label), "scenario")


def check_steps(observations: Iterable[Observation], every: range) -> Iterator[Finding]:
    """Rows that cover no step, and rows that give a node two states in one step."""
    reach: dict[str, dict[str, int]] = defaultdict(dict)  # by node and state, the end of the steps covered so far
    for seen in sorted(observations, key=lambda seen: seen.steps(every).start):
        steps = seen.steps(every)
        if not steps:
            yield seen.fault(
                "from_step" if steps.start >= every.stop else "to_step",
                f"The evidence on '{seen.node}' covers no step. Steps run from {every.start} to {every[-1]} here, "
                "and `to_step` cannot come before `from_step`.",
            )
            continue
        if rivals := [state for state, end in reach[seen.node].items() if state != seen.state and end > steps.start]:
            yield seen.fault(
                "state",
                f"The evidence is impossible: '{seen.node}' is both {rivals[0]} and {seen.state} "
                f"in step {steps.start}. Change the steps so that they do not overlap.",
            )
        reach[seen.node][seen.state] = max(steps.stop, reach[seen.node].get(seen.state, 0))


def check_timeless(observations: Iterable[Observation], why: str, every: range | None = None) -> Iterator[Finding]:
    """The same for nodes that are drawn once, whose evidence holds throughout."""
    states: dict[str, str] = {}
    for seen in observations:
        if states.setdefault(seen.node, seen.state) != seen.state:
            both = f"'{seen.node}' is both {states[seen.node]} and {seen.state}"
            yield seen.fault("state", f"The evidence is impossible: {both}, and {why}. Remove one row.")
        elif seen.has_steps and (every is None or seen.steps(every) != every):
            message = f"The evidence on '{seen.node}' holds throughout, since {why}. Its steps have no effect."
            yield Finding(
                "warning", message, "evidence", seen.row, "to_step" if seen.from_step is None else "from_step"
            )


def impossible(seen: Observation, others: Iterable[Observation], where: str) -> Finding:
    """The error for an observation that has no chance, alone or together with the others."""
    listed = list(dict.fromkeys(map(str, others)))
    more = f" and {len(listed) - 6} more" if len(listed) > 6 else ""
    together = f" together with {', '.join(listed[:6])}{more}" if listed else ""
    message = f"The evidence is impossible: {where}, the model gives no chance to {seen}{together}."
    return seen.fault("state", f"{message} Change the evidence, or the chances that rule it out.")
