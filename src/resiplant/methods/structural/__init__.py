"""Structural resilience of a process network. Use it through `resiplant.assess`, which takes DataFrames."""

__all__: list[str] = []
