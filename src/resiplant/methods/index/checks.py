"""What the index checks beyond the declarations. Loops run over faulty rows only."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from resiplant.methods.index import design, formulas
from resiplant.methods.index.arrays import Flags, positions_in
from resiplant.methods.index.inventory import classify_rows
from resiplant.methods.record import Finding, Inputs
from resiplant.problems import Severity

_SCORE_ROUNDING = 0.005  # a score typed to two decimals agrees with its answer


def check(inputs: Inputs) -> list[Finding]:
    """Every problem in the plants' rows."""
    return [
        *_check_plants(inputs["plants"]),
        *_check_inventory(inputs["inventory"]),
        *_check_indicators(inputs["indicators"]),
        *_check_experts(inputs["experts"], inputs["plants"]["plant"]),
    ]


def _findings(
    rows: pd.DataFrame, faulty: Flags | pd.Series, severity: Severity, table: str, column: str, message: str | list[str]
) -> Iterator[Finding]:
    """A finding for each faulty row, with one message for all or one for each."""
    if not faulty.any():
        return
    plants = rows["plant"][np.asarray(faulty)]
    messages = [message] * len(plants) if isinstance(message, str) else message
    for (label, plant), text in zip(plants.items(), messages, strict=True):
        yield Finding(severity, text, table, int(label), column, plant)


def _check_plants(plants: pd.DataFrame) -> Iterator[Finding]:
    rating, kba = plants["environmental_rating"].to_numpy(), plants["kba_rating"].to_numpy()
    with np.errstate(divide="ignore", invalid="ignore"):
        differ = np.abs(np.log10(rating) - kba) > 0.005
    message = "environmental_rating is 10 to the power of kba_rating, and these two disagree. Keep one of them."
    yield from _findings(plants, differ, "error", "plants", "environmental_rating", message)

    off_scale = (rating < formulas.LOWEST_ENVIRONMENTAL_RATING) | (rating > formulas.HIGHEST_ENVIRONMENTAL_RATING)
    message = "The paper's scale runs from 10 to 10,000,000. A rating from 1 to 7 belongs in kba_rating."
    yield from _findings(plants, off_scale & ~differ, "warning", "plants", "environmental_rating", message)

    for blank, other in (("latitude", "longitude"), ("longitude", "latitude")):
        message = f"Maps need both coordinates. Give the {blank} too."
        yield from _findings(plants, plants[blank].isna() & plants[other].notna(), "warning", "plants", blank, message)


def _check_inventory(inventory: pd.DataFrame) -> Iterator[Finding]:
    needs_look_up = inventory["comah_limit_t"].isna() | inventory["ignition_limit_t"].isna()
    rows = inventory[inventory["hazards"].notna() | (needs_look_up & inventory["cas"].notna())]
    kind, kinds = classify_rows(rows)
    doubtful = np.array([each.doubt is not None for each in kinds], dtype=bool)[kind]
    origin = np.where(rows["from_substances"].str.contains("hazards"), ", as `substances` describes it", "")
    messages = [
        f"{name}{where}: {kinds[each].doubt} Until then, what depends on its hazards is unknown."
        for name, where, each in zip(rows["substance"][doubtful], origin[doubtful], kind[doubtful], strict=True)
    ]
    yield from _findings(rows, doubtful, "warning", "inventory", "hazards", messages)


def _check_indicators(indicators: pd.DataFrame) -> Iterator[Finding]:
    answers = design.read_answers(indicators)
    unreadable = answers.fault.astype(bool)
    yield from _findings(indicators, unreadable, "error", "indicators", "answer", list(answers.fault[unreadable]))

    differ = np.abs(indicators["score"].to_numpy() - answers.score) > _SCORE_ROUNDING
    messages = [f"The answer scores {each:.3g}, which is not this score. Keep one." for each in answers.score[differ]]
    yield from _findings(indicators, differ, "error", "indicators", "score", messages)

    clipped = np.abs(answers.unclipped - answers.score) > 1e-9
    messages = [
        f"This answer works out at {unclipped:.3g}, so it scores {score:g}. Check the order of its numbers, "
        "and that a percentage has its % sign."
        for unclipped, score in zip(answers.unclipped[clipped], answers.score[clipped], strict=True)
    ]
    yield from _findings(indicators, clipped, "warning", "indicators", "answer", messages)

    scores, column = design.row_scores(indicators, answers), design.indicator_columns(indicators)
    plants = indicators["plant"].drop_duplicates()
    partner = design.PARTNER[column]
    partner_score = design.spread(indicators, scores, plants)[positions_in(indicators["plant"], plants), partner]
    at_odds = (column > partner) & (np.abs(scores - partner_score) > 1e-9)
    messages = [
        f"Indicators {first + 1} and {second + 1} ask the same question, but score {first_score:.3g} and "
        f"{second_score:.3g}. Both stand. If that is a slip, make them agree, or leave one blank."
        for first, second, first_score, second_score in zip(
            partner[at_odds], column[at_odds], partner_score[at_odds], scores[at_odds], strict=True
        )
    ]
    yield from _findings(indicators, at_odds, "warning", "indicators", "indicator", messages)


def _check_experts(experts: pd.DataFrame, plants: pd.Series) -> Iterator[Finding]:
    if (experts["contribution"] == 0).any():
        message = "The experts give every indicator a contribution of 0, so nothing can be weighed. Raise at least one."
        for plant in plants[design.sum_columns(design.indicator_weights(experts, plants).contribution) == 0]:
            yield Finding("error", message, "experts", column="contribution", plant=plant)
