"""A quicker start for the processes that are resiplant's own. A user's Python is left alone."""

import gc

_ALLOCATIONS_PER_COLLECTION = 100_000


def collect_garbage_rarely() -> None:
    """Importing the libraries makes a million objects, and at Python's usual pace a fifth of the time goes on them."""
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
