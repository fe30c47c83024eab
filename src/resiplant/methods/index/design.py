"""Resilient design D: each plant's 27 scores and weights, as matrices with one row per plant."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from resiplant.data.indicators import INDICATORS
from resiplant.methods.index.answers import UnreadableAnswerError, read_answer
from resiplant.methods.index.arrays import Floats, Positions, combine_codes, positions_in, share_of

COUNT = len(INDICATORS)
EVERY_INDICATOR = np.arange(COUNT)
SURVIVABILITY, RECOVERABILITY = EVERY_INDICATOR[:20], EVERY_INDICATOR[20:]
# The column of the indicator that asks the same question, or the indicator's own.
PARTNER = np.array([(indicator.same_as or indicator.number) - 1 for indicator in INDICATORS])
_NUMBERS = [str(indicator.number) for indicator in INDICATORS]


@dataclass(frozen=True)
class Answers:
    """The `answer` cell of each row of `indicators`, scored. NaN where it is blank or unreadable."""

    score: Floats
    unclipped: Floats
    fault: NDArray[np.object_]  # why it is unreadable, or None


@dataclass(frozen=True)
class Weights:
    """Contribution r and investment priority α, each as plants × 27."""

    contribution: Floats
    investment: Floats

    @property
    def cost_benefit(self) -> Floats:
        """r · α, summed over a pair."""
        return with_partner(self.contribution * self.investment)


def indicator_columns(rows: pd.DataFrame) -> Positions:
    """Each row's indicator as a matrix column, 0 to 26; -1 where it is blank."""
    return positions_in(rows["indicator"], _NUMBERS)


def read_answers(indicators: pd.DataFrame) -> Answers:
    """Score each distinct answer once."""
    column = indicator_columns(indicators)
    answered = np.flatnonzero(indicators["answer"].notna().to_numpy() & (column >= 0))
    texts = indicators["answer"].iloc[answered]
    codes, examples = combine_codes(column[answered], texts)
    scores, faults = np.full((len(examples) + 1, 2), np.nan), np.full(len(examples) + 1, None, dtype=object)
    for code, (place, text) in enumerate(zip(column[answered][examples], texts.iloc[examples], strict=True)):
        try:
            scored = read_answer(INDICATORS[place], text)
            scores[code] = scored.score, scored.unclipped
        except UnreadableAnswerError as error:
            faults[code] = str(error)
    row_codes = np.full(len(indicators), -1)
    row_codes[answered] = codes
    return Answers(scores[row_codes, 0], scores[row_codes, 1], faults[row_codes])


def row_scores(indicators: pd.DataFrame, answers: Answers) -> Floats:
    """Each row's φ: its `score`, else that of its `answer`."""
    typed = indicators["score"].to_numpy()
    return np.where(np.isnan(typed), answers.score, typed)


def spread(rows: pd.DataFrame, values: Floats, plants: pd.Series) -> Floats:
    """One value for each row of `indicators`, as plants × 27. NaN where there is no row."""
    plant, column = positions_in(rows["plant"], plants), indicator_columns(rows)
    placed = (plant >= 0) & (column >= 0)
    matrix = np.full((len(plants), COUNT), np.nan)
    matrix[plant[placed], column[placed]] = values[placed]
    return matrix


def fill_pairs(scores: Floats) -> Floats:
    """One of a pair fills the other where that is blank."""
    return np.where(np.isnan(scores), scores[:, PARTNER], scores)


def with_partner(values: Floats) -> Floats:
    """Each indicator's value plus its partner's, where it has one."""
    return np.where(PARTNER == EVERY_INDICATOR, values, values + values[:, PARTNER])


def score_matrix(indicators: pd.DataFrame, plants: pd.Series) -> Floats:
    """φ as plants × 27, from scores, answers and pairs. NaN is unknown."""
    return fill_pairs(spread(indicators, row_scores(indicators, read_answers(indicators)), plants))


def indicator_weights(experts: pd.DataFrame, plants: pd.Series) -> Weights:
    """The experts' weighted means, or Table 6 for what no expert rated. A plant's own row replaces a shared one."""
    experts = experts[experts["expert"].notna() & experts["indicator"].notna()]
    totals = {name: np.zeros((2, len(plants), COUNT)) for name in ("contribution", "investment") if len(experts)}
    # Experts are added in name order, so that sums do not depend on row order or on other plants' experts.
    codes, _ = pd.factorize(experts["expert"], sort=True)
    plant, column = positions_in(experts["plant"], plants), indicator_columns(experts)
    shared = experts["plant"].isna().to_numpy()
    own = np.flatnonzero(plant >= 0)
    own = own[np.argsort(codes[own], kind="stable")]
    weight = experts["weight"].fillna(1.0).to_numpy()

    for name, total in totals.items():
        rating = experts[name].to_numpy()
        terms = np.where(np.isnan(rating), 0.0, np.stack([weight * rating, weight]))
        for row in np.flatnonzero(shared)[np.argsort(codes[shared], kind="stable")]:
            same_expert = own[slice(*np.searchsorted(codes[own], [codes[row], codes[row] + 1]))]
            applies = np.ones(len(plants))
            applies[plant[same_expert[column[same_expert] == column[row]]]] = 0
            total[:, :, column[row]] += terms[:, row, None] * applies
        for sums, own_terms in zip(total, terms[:, own], strict=True):
            np.add.at(sums, (plant[own], column[own]), own_terms)

    def mean(name: str) -> Floats:
        default = np.broadcast_to([getattr(indicator, name) for indicator in INDICATORS], (len(plants), COUNT))
        return np.where(totals[name][1] > 0, share_of(*totals[name]), default) if totals else default

    return Weights(mean("contribution"), mean("investment"))


def sum_columns(matrix: Floats, columns: Positions = EVERY_INDICATOR) -> Floats:
    """Each row's sum, added left to right: NumPy's own order depends on the matrix's shape."""
    total = np.zeros(len(matrix))
    for column in columns:
        total += matrix[:, column]
    return total


def weighted_score(scores: Floats, contribution: Floats, columns: Positions = EVERY_INDICATOR) -> Floats:
    """Σ r φ / Σ r over some indicators (Eqs. 2 and 3). NaN where one of them is unknown, or none has weight."""
    return share_of(sum_columns(scores * contribution, columns), sum_columns(contribution, columns))
