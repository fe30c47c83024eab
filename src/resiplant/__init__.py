"""Resilience of chemical plants by five published methods."""
