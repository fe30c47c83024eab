"""The rows of the logic method's result tables."""

import math
from dataclasses import dataclass, field

from resiplant.data.declaration import LIST_SEPARATOR, split_list
from resiplant.methods.logic.cut_sets import likeliest_cut_sets
from resiplant.methods.logic.gates import COHERENT_TYPES
from resiplant.methods.logic.importance import Influence, influences
from resiplant.methods.logic.model import LogicModel
from resiplant.methods.logic.rows import Row
from resiplant.methods.logic.solve import probabilities_within

CUT_SETS_LISTED = 100


@dataclass
class TopResults:
    """All that is worked out for one top."""

    probability: float
    importance: list[Row] = field(default_factory=list)
    cut_sets: list[Row] = field(default_factory=list)


def analyse_top(model: LogicModel, top: str) -> TopResults:
    """A top's probability, each event's importance, and the likeliest cut sets where the top is coherent."""
    diagram, below = model.diagram(top), model.below(top)
    events = {model.literals[name] >> 1: name for name in below if name in model.events}
    probability = float(diagram.probabilities()[0])
    results, found = TopResults(probability), influences(diagram)
    for variable, name in events.items():
        influence = found.get(variable, Influence(probability, probability, 0.0))
        results.importance.append(
            {
                "gate": top,
                "event": name,
                "birnbaum": influence.birnbaum,
                "criticality": _ratio(influence.birnbaum * model.events[name], probability),
                "achievement_worth": _ratio(influence.if_failed, probability),
                "reduction_worth": _ratio(probability, influence.if_working),
            }
        )
    if all(model.gates[name].type in COHERENT_TYPES for name in below if name in model.gates):
        cut_sets = [sorted(map(events.__getitem__, cut)) for cut in likeliest_cut_sets(diagram, CUT_SETS_LISTED)]
        # Sorted factors, so that sets of equally likely events tie exactly.
        scored = [(math.prod(sorted(model.events[name] for name in names)), names) for names in cut_sets]
        scored.sort(key=lambda item: (-item[0], len(item[1]), item[1]))
        results.cut_sets = [
            {"gate": top, "rank": rank, "events": LIST_SEPARATOR.join(names), "probability": chance}
            for rank, (chance, names) in enumerate(scored, 1)
        ]
    return results


def inner_probabilities(model: LogicModel, max_nodes: int) -> dict[str, float]:
    """The chance of each gate below the tops that fits within `max_nodes`."""
    tops = set(model.tops)
    inner = {name: model.literals[name] for name in model.gates if name not in tops}
    if not inner or not max_nodes:
        return {}
    chances = probabilities_within(model.circuit, list(dict.fromkeys(inner.values())), model.limits, max_nodes)
    return {name: chances[literal] for name, literal in inner.items() if literal in chances}


def outcome_probability(model: LogicModel, outcome: Row) -> float:
    """The chance that a row of `outcomes` has its initiator and `failed` nodes failed, and its `working` nodes not."""
    failed, working = (
        [*split_list(outcome["initiator"]), *split_list(outcome["failed"])],
        split_list(outcome["working"]),
    )
    if set(failed) & set(working):
        return 0.0
    return float(model.joint([], dict.fromkeys(failed, True) | dict.fromkeys(working, False))[0])


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator + 0.0 if denominator else math.nan
