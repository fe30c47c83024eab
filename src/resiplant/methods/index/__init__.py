"""The design-stage resilience index Ψ of Vesey, Hoseyni and Cordiner (2023)."""

from resiplant.methods.index.answers import score_answer
from resiplant.methods.index.formulas import (
    explosion_potential,
    harm_impact,
    hazard_potential,
    health_rating,
    resilience_index,
    vulnerability,
)

__all__ = [
    "explosion_potential",
    "harm_impact",
    "hazard_potential",
    "health_rating",
    "resilience_index",
    "score_answer",
    "vulnerability",
]
