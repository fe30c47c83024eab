"""Common-cause groups. A member becomes an `or` of independent events, one for each set of members that it is in."""

import math
from collections.abc import Sequence
from itertools import combinations

from resiplant.formats.open_psa.definitions import Definition
from resiplant.formats.open_psa.elements import Element, Scope, label_of
from resiplant.formats.open_psa.expressions import Evaluator
from resiplant.formats.open_psa.nodes import Nodes, Operator

MAX_GROUP_EVENTS = 10_000
_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_PHI_TOLERANCE = 1e-4


def expand_group(group: Definition, nodes: Nodes, evaluator: Evaluator) -> None:
    """Add a group's events, named like `[A B]`, and a gate for each member."""
    name, _, element, scope = group
    model = scope.attribute(element, "model")
    if model not in _MODELS:
        raise scope.error(element, f"the common-cause model '{model}' is not supported. Use {', '.join(_MODELS)}.")
    parts = scope.parts(element, 3, 3)
    for part, tags in zip(parts, (("members",), ("distribution",), ("factors", "factor")), strict=True):
        if part.tag not in tags:
            raise scope.error(part, f"<{tags[0]}> must come here in a common-cause group, not <{part.tag}>.")
    members = []
    for listed in scope.parts(parts[0], 2):
        scope.parts(listed, 0, 0)
        members.append(nodes.definitions.find(["basic-event"], listed, scope).id)
    total = evaluator.probability(scope.only_part(parts[1]), scope)
    first_level = {"beta-factor": len(members), "MGL": 2}.get(model, 1)
    factors = _factors(parts[2], scope, evaluator, range(first_level, len(members) + 1))
    if model == "phi-factor" and abs(sum(factors) - 1) > _PHI_TOLERANCE:
        raise scope.error(parts[2], f"phi factors must add up to 1, not {sum(factors):g}.")
    if model == "alpha-factor" and not any(factors):
        raise scope.error(parts[2], "the alpha factors are all 0. They should add up to 1.")
    sizes = (1, len(members)) if model == "beta-factor" else range(1, first_level + len(factors))
    if sum(math.comb(len(members), size) for size in sizes) > MAX_GROUP_EVENTS:
        cure = "Give it fewer levels, or use the beta-factor model."
        raise scope.error(element, f"group '{name}' expands to over {MAX_GROUP_EVENTS:,} events. {cure}")
    causes: dict[str, list[str]] = {member: [] for member in members}
    for size in sizes:
        probability = total * _share(model, factors, size, len(members))
        for together in combinations(members, size):
            what = f"{together[0]} fails by itself" if size == 1 else f"Common cause in {label_of(element) or name}"
            event = nodes.new_event(f"[{' '.join(together)}]", probability, what)
            for member in together:
                causes[member].append(event)
    nodes.gates.update({member: Operator("or", tuple(events)) for member, events in causes.items()})


def _factors(element: Element, scope: Scope, evaluator: Evaluator, levels: range) -> list[float]:
    by_level: dict[int, float] = {}
    level = levels.start - 1
    for factor in [element] if element.tag == "factor" else scope.parts(element, 1):
        if factor.tag != "factor":
            raise scope.unsupported(factor)
        level = level + 1 if factor.get("level") is None else scope.whole_number(factor, "level")
        if level not in levels or level in by_level:
            which = f"for each level from {levels[0]} to" if len(levels) > 1 else "only, of level"
            raise scope.error(factor, f"this group takes one factor {which} {levels[-1]}.")
        by_level[level] = evaluator.probability(scope.only_part(factor), scope)
    for level in range(levels.start, max(by_level)):
        if level not in by_level:
            raise scope.error(element, f"the factor of level {level} is missing. Give it, as 0 if need be.")
    return [by_level[level] for level in sorted(by_level)]


def _share(model: str, factors: Sequence[float], size: int, members: int) -> float:
    """The share of a member's total probability that falls to each set of `size` members."""
    if model == "beta-factor":
        return 1 - factors[0] if size == 1 else factors[0]
    if model == "phi-factor":
        return factors[size - 1]
    sets = math.comb(members - 1, size - 1)
    if model == "MGL":
        return math.prod(factors[: size - 1]) * (1 - [*factors, 0][size - 1]) / sets
    return size * factors[size - 1] / sum(level * factor for level, factor in enumerate(factors, 1)) / sets
