"""Uncertainty: how far each score moves as cells vary over their ranges, and which cells move it."""
