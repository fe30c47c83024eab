"""The tables that break D down: its seven metrics, and what raising each indicator would bring."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from resiplant.data.indicators import INDICATORS, METRICS
from resiplant.methods.index import design
from resiplant.methods.index.arrays import Floats, Positions, any_in, positions_in, share_of, take_texts
from resiplant.methods.index.formulas import resilience_index
from resiplant.methods.record import Inputs

_METRIC_COLUMNS = [np.flatnonzero([each.metric == metric for each in INDICATORS]) for metric in METRICS]
_SCORE_SOURCES = ("score", "answer", "pair")


@dataclass(frozen=True)
class Questionnaires:
    """The plants that gave any indicator. Matrices are those plants × 27."""

    plant: Positions  # where each stands among all the plants
    names: pd.Series
    scores: Floats
    sources: Positions  # places in `_SCORE_SOURCES`, or -1
    weights: design.Weights

    def score(self, columns: Positions = design.EVERY_INDICATOR, missing: float = np.nan) -> Floats:
        """The weighted mean of some indicators, with those unknown taken as `missing`."""
        scores = np.where(np.isnan(self.scores), missing, self.scores)
        return design.weighted_score(scores, self.weights.contribution, columns)


def read_questionnaires(inputs: Inputs) -> Questionnaires:
    """Score the rows of `indicators`, and weigh them."""
    indicators, plants = inputs["indicators"], inputs["plants"]["plant"]
    given = design.row_scores(indicators, design.read_answers(indicators))
    plant = np.flatnonzero(any_in(positions_in(indicators["plant"], plants), ~np.isnan(given), len(plants)))
    names = plants.iloc[plant]
    own = design.spread(indicators, given, names)
    scores = design.fill_pairs(own)
    typed = ~np.isnan(design.spread(indicators, indicators["score"].to_numpy(), names))
    sources = np.select([typed, ~np.isnan(own), ~np.isnan(scores)], [0, 1, 2], -1)
    return Questionnaires(plant, names, scores, sources, design.indicator_weights(inputs["experts"], names))


def metric_table(answered: Questionnaires) -> pd.DataFrame:
    """The `index_metrics` table."""
    contribution = answered.weights.contribution

    def scores(missing: float) -> Floats:
        filled = np.where(np.isnan(answered.scores), missing, answered.scores)
        return np.column_stack([design.weighted_score(filled, contribution, each) for each in _METRIC_COLUMNS]).ravel()

    return pd.DataFrame(
        {
            "plant": answered.names.array.take(np.arange(len(answered.names)).repeat(len(METRICS))),
            "metric": take_texts(METRICS, np.tile(np.arange(len(METRICS)), len(answered.names))),
            "score": scores(np.nan),
            "score_low": scores(0.0),
            "score_high": scores(1.0),
        },
        copy=False,
    )


def improvement_table(answered: Questionnaires, impact: Floats, vulnerability: Floats) -> pd.DataFrame:
    """The `index_improvements` table. `impact` and `vulnerability` are NaN where they are only bounds."""
    scores, weights = answered.scores, answered.weights
    unknown = np.isnan(scores)
    total = design.sum_columns(weights.contribution)[:, None]
    most_gained = share_of(design.with_partner(weights.contribution * (1 - np.nan_to_num(scores))), total)
    others_known = design.with_partner(unknown.astype(float)) == unknown.sum(axis=1, keepdims=True)
    raised = np.where(others_known, np.minimum(answered.score(missing=0.0)[:, None] + most_gained, 1.0), np.nan)
    gain = np.where(unknown, np.nan, most_gained)
    cost_benefit = weights.cost_benefit
    column = np.tile(design.EVERY_INDICATOR, len(scores))
    return pd.DataFrame(
        {
            "plant": answered.names.array.take(np.arange(len(scores)).repeat(design.COUNT)),
            "indicator": column + 1,
            "score": scores.ravel(),
            "cost_benefit": cost_benefit.ravel(),
            "psi_if_raised": resilience_index(raised, impact[:, None], vulnerability[:, None]).ravel(),
            "priority": pd.array(_priorities(cost_benefit, gain).ravel(), dtype="Int64"),
            "design_gain": gain.ravel(),
            "name": take_texts([indicator.name for indicator in INDICATORS], column),
            "contribution": weights.contribution.ravel(),
            "investment": weights.investment.ravel(),
            "score_source": take_texts(_SCORE_SOURCES, answered.sources.ravel()),
        },
        copy=False,
    )


def _priorities(cost_benefit: Floats, gain: Floats) -> Floats:
    """Order what can be raised by cost-benefit, then by gain, then by number. A pair takes one place."""
    leader = np.minimum(design.PARTNER, design.EVERY_INDICATOR)
    eligible = (gain > 0) & (leader == design.EVERY_INDICATOR)
    order = np.lexsort((-gain, -cost_benefit, ~eligible), axis=1)
    return np.where(eligible, np.argsort(order, axis=1) + 1.0, np.nan)[:, leader]
