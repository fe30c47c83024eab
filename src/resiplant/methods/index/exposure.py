"""Potential impact I and vulnerability V: values where all is known, and lower bounds otherwise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from resiplant.methods.index import formulas
from resiplant.methods.index.arrays import Flags, Floats, Positions, any_in, look_up, positions_in, sum_known
from resiplant.methods.index.inventory import Holdings, read_holdings
from resiplant.methods.record import Inputs


@dataclass(frozen=True)
class Exposure:
    """Everything in Ψ but D. Each array has one value per plant, unless it is named for reactors."""

    holdings: Holdings
    reactors: pd.DataFrame
    reactor_plant: Positions
    reactor_chp: Floats
    wider_population: Floats  # NaN where unknown
    environmental_rating: Floats  # likewise
    missing: dict[str, Flags]  # by column of `plants`, and "inventory" for a plant with no rows
    chp: Floats
    chp_ignition: Floats
    chp_explosion: Floats
    health_rating: Floats
    harm_impact: Floats
    impact_terms: dict[str, Floats]  # economic, critical, wider and environment
    impact: Floats
    vulnerability: Floats
    impact_known: Flags
    vulnerability_known: Flags
    inventory_known: Flags
    reactors_known: Flags


def assess_exposure(inputs: Inputs) -> Exposure:
    """An unknown cost or population counts as 0, an unknown E as 10, and an unknown row is left out."""
    plants, count = inputs["plants"], len(inputs["plants"])
    holdings = read_holdings(inputs["inventory"], plants["plant"])
    reactors = inputs["reactors"].sort_values("reactor", kind="stable")
    reactor_plant = positions_in(reactors["plant"], plants["plant"])
    reactor_chp = formulas.explosion_potential(
        reactors["gas_mass_t"], reactors["heat_released_kj_mol"], look_up(reactors["control"], formulas.CONTROL_FACTORS)
    )
    given = {name: plants[name].to_numpy() for name in ("capital_cost", "annual_revenue", "critical_population")}
    given["wider_population"] = plants["wider_population"].fillna(plants["map_population"]).to_numpy()
    given["environmental_rating"] = _environmental_rating(plants)
    missing = {name: np.isnan(values) for name, values in given.items()}
    missing["inventory"] = np.bincount(holdings.plant, minlength=count) == 0
    floors = {"environmental_rating": formulas.LOWEST_ENVIRONMENTAL_RATING}
    least = {name: np.where(missing[name], floors.get(name, 0.0), values) for name, values in given.items()}

    chp = sum_known(holdings.plant, holdings.chp, count)
    chp_ignition = sum_known(holdings.plant, holdings.chp_ignition, count)
    chp_explosion = sum_known(reactor_plant, reactor_chp, count)
    chp_known = ~missing["inventory"] & ~any_in(holdings.plant, np.isnan(holdings.chp), count)
    ignition_known = ~missing["inventory"] & ~any_in(holdings.plant, np.isnan(holdings.chp_ignition), count)
    reactors_known = ~any_in(reactor_plant, np.isnan(reactor_chp), count)

    health = formulas.health_rating(least["critical_population"], least["wider_population"])
    harm = formulas.harm_impact(chp, health, least["environmental_rating"])
    economic = least["capital_cost"] + least["annual_revenue"]
    return Exposure(
        holdings=holdings,
        reactors=reactors,
        reactor_plant=reactor_plant,
        reactor_chp=reactor_chp,
        wider_population=given["wider_population"],
        environmental_rating=given["environmental_rating"],
        missing=missing,
        chp=chp,
        chp_ignition=chp_ignition,
        chp_explosion=chp_explosion,
        health_rating=health,
        harm_impact=harm,
        impact_terms={
            "economic": economic,
            "critical": formulas.harm_impact(chp, formulas.health_rating(least["critical_population"], 0), 0),
            "wider": formulas.harm_impact(chp, least["wider_population"], 0),
            "environment": formulas.harm_impact(chp, 0, least["environmental_rating"]),
        },
        impact=economic + harm,
        vulnerability=formulas.vulnerability(chp_ignition, chp_explosion),
        impact_known=chp_known & ~np.any(list(missing.values()), axis=0),
        vulnerability_known=ignition_known & reactors_known,
        inventory_known=chp_known & ignition_known,
        reactors_known=reactors_known,
    )


def _environmental_rating(plants: pd.DataFrame) -> Floats:
    codes, ratings = pd.factorize(plants["kba_rating"].fillna(plants["map_kba_rating"]))
    from_kba = np.array([*(10.0 ** float(rating) for rating in ratings), np.nan])[codes]
    return np.where(plants["environmental_rating"].isna(), from_kba, plants["environmental_rating"])
