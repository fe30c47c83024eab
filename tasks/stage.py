"""What all tasks share."""

from functools import partial

from prefect import task
from prefect.cache_policies import NO_CACHE

# Prefect's own cache hashes a path by its name, misses changes in called code, and pickles. `store.cache` does none.
stage = partial(task, cache_policy=NO_CACHE, persist_result=False)
