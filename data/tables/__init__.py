"""Table declarations, one module per group of methods."""
