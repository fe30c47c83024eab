"""Adding an imported model to a study without damaging it."""
