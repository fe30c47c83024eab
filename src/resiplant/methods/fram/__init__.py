"""FRAM: how much each coupling between functions varies, and where critical couplings chain up."""

from resiplant.methods.fram.variability import Variability

__all__ = ["Variability"]
