"""The index's result tables, for many plants at once."""

import numpy as np
import pandas as pd

from resiplant.data.declaration import LIST_SEPARATOR
from resiplant.data.tables.index import RESULTS, TIERS
from resiplant.lookups.tier import comah_tiers
from resiplant.methods.index import design
from resiplant.methods.index.arrays import Floats, share_of, take_texts
from resiplant.methods.index.exposure import Exposure, assess_exposure
from resiplant.methods.index.formulas import resilience_index
from resiplant.methods.index.improvements import Questionnaires, improvement_table, metric_table, read_questionnaires
from resiplant.methods.index.inventory import substance_table
from resiplant.methods.index.unknowns import list_unknowns
from resiplant.methods.record import Finding, Inputs, Output

_NO_VULNERABILITY = (
    "Nothing can burn and no reactor can run away, so V = 0 and the index has no value. "
    "That does not make the plant safe: compare it by impact."
)
_NO_IMPACT = "Costs and hazard potential are all 0, so I = 0 and the index has no value."
_OVERFLOW = "The index is too large or too small to compute. Check the size and unit of each mass, limit and cost."


def psi_of_plants(inputs: Inputs) -> Floats:
    """Ψ alone, in the order of `plants`, and NaN where it has no value. Quicker than `run`, for what-if work."""
    plants = inputs["plants"]["plant"]
    with np.errstate(over="ignore", invalid="ignore"):
        exposure = assess_exposure(inputs)
    contribution = design.indicator_weights(inputs["experts"], plants).contribution
    score = design.weighted_score(design.score_matrix(inputs["indicators"], plants), contribution)
    psi = resilience_index(score, exposure.impact, exposure.vulnerability)
    return np.where(exposure.impact_known & exposure.vulnerability_known, psi, np.nan)


def run(inputs: Inputs) -> Output:
    """Every result table but for the ranks, and each plant's state."""
    plants = inputs["plants"]
    with np.errstate(over="ignore", invalid="ignore"):  # reported below, for the plant at fault
        exposure, answered = assess_exposure(inputs), read_questionnaires(inputs)
        exact = exposure.impact_known & exposure.vulnerability_known
        index = _index_table(plants, exposure, answered)
        tables = {
            "index": index,
            "index_metrics": metric_table(answered),
            "index_substances": substance_table(exposure.holdings, exposure.chp, exposure.chp_ignition),
            "index_reactors": exposure.reactors.assign(chp_explosion=exposure.reactor_chp),
            "index_improvements": improvement_table(
                answered,
                np.where(exact, exposure.impact, np.nan)[answered.plant],
                exposure.vulnerability[answered.plant],
            ),
            "sites": _site_table(plants, exposure),
        }
        overflowed = ~np.isfinite(exposure.impact * exposure.vulnerability) | (
            (exposure.impact > 0) & (exposure.vulnerability > 0) & index["psi_high"].isna().to_numpy()
        )
    return Output(
        tables={table.name: tables[table.name][table.schema.names] for table in RESULTS},
        states=_states(index, exposure),
        findings=[Finding("error", _OVERFLOW, "inventory", plant=plant) for plant in plants["plant"][overflowed]],
    )


def _index_table(plants: pd.DataFrame, exposure: Exposure, answered: Questionnaires) -> pd.DataFrame:
    def for_all_plants(values: Floats, otherwise: float = np.nan) -> Floats:
        filled = np.full(len(plants), otherwise)
        filled[answered.plant] = values
        return filled

    score = for_all_plants(answered.score())
    score_low = for_all_plants(answered.score(missing=0.0), 0.0)
    score_high = for_all_plants(answered.score(missing=1.0), 1.0)
    impact, vulnerability, missing = exposure.impact, exposure.vulnerability, exposure.missing
    exact = exposure.impact_known & exposure.vulnerability_known
    undefined = (exposure.vulnerability_known & exposure.inventory_known & (vulnerability == 0)) | (
        exact & (impact == 0)
    )
    psi_low = np.where(exact, resilience_index(score_low, impact, vulnerability), 0.0)
    no_rank = pd.array(np.full(len(plants), np.nan), dtype="Int64")
    return pd.DataFrame(
        {
            "plant": plants["plant"].array,
            "design": score,
            "survivability": for_all_plants(answered.score(design.SURVIVABILITY)),
            "recoverability": for_all_plants(answered.score(design.RECOVERABILITY)),
            "chp": exposure.chp,
            "chp_ignition": exposure.chp_ignition,
            "chp_explosion": exposure.chp_explosion,
            "health_rating": exposure.health_rating,
            "economic_impact": exposure.impact_terms["economic"],
            "harm_impact": exposure.harm_impact,
            "impact": impact,
            "vulnerability": vulnerability,
            "psi": np.where(exact, resilience_index(score, impact, vulnerability), np.nan),
            "psi_low": np.where(undefined, np.nan, psi_low),
            "psi_high": resilience_index(score_high, impact, vulnerability),
            "unknown": list_unknowns(exposure, answered),
            "rank": no_rank,
            "impact_rank": no_rank.copy(),
            "design_low": score_low,
            "design_high": score_high,
            **{f"impact_{name}_share": share_of(term, impact) for name, term in exposure.impact_terms.items()},
            "impact_known": exposure.impact_known,
            "vulnerability_known": exposure.vulnerability_known,
            "comparable": exposure.inventory_known & ~missing["critical_population"] & ~missing["wider_population"],
        },
        copy=False,
    )


def _states(index: pd.DataFrame, exposure: Exposure) -> pd.DataFrame:
    undefined, incomplete = index["psi_low"].isna().to_numpy(), index["unknown"].notna().to_numpy()
    codes, lists = pd.factorize(index["unknown"])
    brief = lists.str.replace(r"(indicator \d+;){4,}indicator \d+", "several indicators", regex=True)
    bounded = "Only bounds are given. Unknown: " + brief.str.replace(LIST_SEPARATOR, "; ") + "."
    reason = np.select([undefined & (exposure.vulnerability == 0), undefined, incomplete], [0, 1, codes + 2], -1)
    return pd.DataFrame(
        {
            "plant": index["plant"],
            "state": take_texts(("not_applicable", "partial", "done"), np.select([undefined, incomplete], [0, 1], 2)),
            "reason": take_texts([_NO_VULNERABILITY, _NO_IMPACT, *bounded], reason),
        }
    )


def _site_table(plants: pd.DataFrame, exposure: Exposure) -> pd.DataFrame:
    holdings = exposure.holdings
    harmless = np.isinf(holdings.comah_limit_t) & ~np.isfinite(holdings.ignition_limit_t)
    tiers = comah_tiers(holdings.plant, holdings.mass_t, holdings.kind, holdings.kinds, harmless, len(plants))
    rated = plants["kba_rating"].notna() | plants["environmental_rating"].notna()
    return pd.DataFrame(
        {
            "plant": plants["plant"].array,
            "wider_population": exposure.wider_population,
            "nearest_area": plants["nearest_area"].array,
            "area_distance_km": plants["area_distance_km"].array,
            "environmental_rating": exposure.environmental_rating,
            "comah_tier": take_texts(TIERS, np.where(tiers.low == tiers.high, tiers.low, -1)),
            "comah_tier_low": take_texts(TIERS, tiers.low),
            "comah_tier_high": take_texts(TIERS, tiers.high),
            "comah_lower_sum": tiers.lower_sum,
            "comah_upper_sum": tiers.upper_sum,
            "population_source": _source(plants["population_source"], plants["wider_population"].notna()),
            "rating_source": _source(plants["rating_source"], rated),
        },
        copy=False,
    )


def _source(looked_up: pd.Series, typed: pd.Series) -> object:
    return looked_up.fillna("unknown").mask(typed, "typed").array
