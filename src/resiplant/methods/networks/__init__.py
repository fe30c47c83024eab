"""Exact inference on Bayesian networks kept as GeNIe files."""

__all__: list[str] = []
