"""Exact fault trees and bow-ties."""

from resiplant.methods.logic.events import Chance, failure_on_demand, share_outside, unavailability, worn

__all__ = ["Chance", "failure_on_demand", "share_outside", "unavailability", "worn"]
