"""From a network to the result tables of its resilience."""

from typing import Any

from resiplant.methods.structural.cases import Cases
from resiplant.methods.structural.distributions import TooManyStatesError
from resiplant.methods.structural.exact import ExactResilience
from resiplant.methods.structural.figures import Figure
from resiplant.methods.structural.network import Network
from resiplant.methods.structural.sampling import SampledResilience


def _find_resilience(cases: Cases) -> ExactResilience | SampledResilience:
    try:
        return ExactResilience(cases)
    except TooManyStatesError:
        return SampledResilience(cases)


def resilience_of(network: Network) -> Figure:
    """R alone, as `resilience_tables` gives it."""
    return _find_resilience(Cases(network)).resilience


def _row(**figures: Figure) -> dict[str, Any]:
    cells = {column: cell for name, figure in figures.items() for column, cell in figure.columns(name).items()}
    return {**cells, "exact": not any(figure.margin for figure in figures.values())}


def resilience_tables(network: Network) -> dict[str, list[dict[str, Any]]]:
    """The rows of each result table, for a network that has an accepted rate and all its repair times."""
    cases = Cases(network)
    figures = _find_resilience(cases).figures()
    return {
        "structural": [
            {
                **_row(resilience=figures.resilience, structural_resilience=figures.structural_profile[-1]),
                "failing_units": len(network.failing),
                "intact_level": float(cases.demand.payoff(cases.intact.level, 1.0)[0]),
            }
        ],
        "structural_profile": [
            {"max_failures": size, **_row(resilience=resilience, structural_resilience=structural)}
            for size, (resilience, structural) in enumerate(
                zip(figures.profile, figures.structural_profile, strict=True)
            )
        ],
        "structural_sweeps": [
            {"varied": varied, "share": share, **_row(resilience=resilience)}
            for (varied, share), resilience in sorted(figures.sweeps.items())
        ],
        "unit_criticality": [
            {
                "unit": network.units[unit].name,
                **figures.if_never_fails.get(unit, figures.resilience).columns("resilience_if_never_fails"),
                "resilience_if_fails_alone": alone,
            }
            for unit, alone in cases.if_fails_alone().items()
        ],
    }
