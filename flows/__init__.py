"""The pipeline's order of steps, with and without Prefect, and its schedule."""
