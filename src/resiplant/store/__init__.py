"""Runs and the cache on disk."""
