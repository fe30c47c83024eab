"""The index's shortcuts for plans and uncertainty."""

from itertools import combinations

import numpy as np

from resiplant.methods.index import design
from resiplant.methods.index.assess import psi_of_plants
from resiplant.methods.record import Choice, Inputs, Output, Shortlist
from resiplant.methods.what_if.additive import best_sums


def run_scores(inputs: Inputs) -> Output:
    """Ψ alone."""
    with np.errstate(over="ignore", invalid="ignore"):
        return Output({"index": {"plant": inputs["plants"]["plant"], "psi": psi_of_plants(inputs)}})


def plan_indicators(choice: Choice) -> Shortlist:
    """Ψ is a weighted sum of the indicators, so their gains add up, unless one of a pair fills the other."""
    questions = {
        measure: {min(int(key[0]) - 1, design.PARTNER[int(key[0]) - 1]) for _, key in rows}
        for measure, rows in enumerate(choice.rows)
        if all(table == "indicators" for table, _ in rows)
    }
    pairs = [
        (one, two)
        for one, two in combinations(questions, 2)
        if questions[one] & questions[two] and not choice.excludes[one] >> two & 1
    ]
    found = best_sums(choice, list(questions), pairs)
    return Shortlist(found.sets, found.complete and len(questions) == len(choice.rows))
