"""The index's shortcuts for plans and uncertainty."""

from itertools import combinations

import numpy as np

from resiplant.methods.index import design
from resiplant.methods.index.assess import psi_of_plants
from resiplant.methods.record import Choice, Inputs, Output, Shortlist
from resiplant.methods.what_if.additive import best_sums

_QUESTION = np.minimum(design.EVERY_INDICATOR, design.PARTNER)


def run_scores(inputs: Inputs) -> Output:
    """Ψ alone."""
    with np.errstate(over="ignore", invalid="ignore"):
        return Output({"index": {"plant": inputs["plants"]["plant"], "psi": psi_of_plants(inputs)}})


def plan_indicators(choice: Choice) -> Shortlist:
    """Ψ is a weighted sum of the indicators, so their gains add up, unless one of a pair fills the other."""
    questions = {
        measure: {_QUESTION[int(change.key[0]) - 1] for change in changes}
        for measure, changes in enumerate(choice.changes)
        if all(change.table == "indicators" for change in changes)
    }
    pairs = [
        (one, two)
        for one, two in combinations(questions, 2)
        if questions[one] & questions[two] and not choice.excludes[one] >> two & 1
    ]
    found = best_sums(choice, list(questions), pairs)
    return Shortlist(found.sets, found.complete and len(questions) == len(choice.changes))
