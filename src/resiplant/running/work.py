"""One method's share of a run: what is reused, what is still to do, and what has come back."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from resiplant.methods.record import Method
from resiplant.running.chunks import Chunk, make_chunks
from resiplant.running.keys import Keys
from resiplant.running.selection import rejecting_errors, triage
from resiplant.running.versions import method_version
from resiplant.store.cache import Cache
from resiplant.study.resolved import Study

# A failure is tried again in the next run, and a rejection is cheap to find again.
_NEVER_CACHED = pa.array(["failed", "rejected"])


@dataclass
class Work:
    """Only the caller holds this, so only the caller touches the cache."""

    method: Method
    ready: np.ndarray
    rejected: pd.Series
    chunks: list[Chunk] = field(default_factory=list)
    cache: Cache | None = None
    keys: pa.Array | None = None
    reused: list[pa.Table] = field(default_factory=list)
    computed: list[pa.Table] = field(default_factory=list)
    checked: list[pa.Table] = field(default_factory=list)  # of rejected plants: only their findings count

    def take(self, chunk: Chunk, entries: pa.Table) -> None:
        """Keep a chunk's entries, and cache them at once so that a killed run does not lose them."""
        if chunk.plants[0] in self.rejected.index:
            self.checked.append(entries)
            return
        self.computed.append(entries)
        if self.cache and self.keys:
            keyed = entries.append_column("key", self.keys.take(np.searchsorted(self.ready, chunk.plants)))
            self.cache.save(keyed.filter(pc.invert(pc.is_in(keyed["state"], _NEVER_CACHED))))


def plan_checks(study: Study, methods: list[Method], chosen: np.ndarray) -> list[Work]:
    """The work of validating, with nothing computed."""
    works = _triaged(study, methods, chosen)
    for work in works:
        work.chunks += make_chunks(study, work.method, work.ready, check_only=True)
    return works


def plan_work(study: Study, methods: list[Method], chosen: np.ndarray, out: Path, reuse: bool) -> list[Work]:
    """The work of a run: what the cache lacks is in chunks."""
    works = _triaged(study, methods, chosen)
    keys = Keys(study)
    for work in works:
        work.cache = Cache(out, work.method.name, method_version(work.method))
        work.keys = keys.of(work.method, work.ready)
        work.reused = work.cache.load(work.keys) if reuse else []
        found = pa.chunked_array([c for entries in work.reused for c in entries["key"].chunks], work.keys.type)
        missing = ~pc.is_in(work.keys, found).to_numpy(zero_copy_only=False)
        work.chunks += make_chunks(study, work.method, work.ready[missing])
    return works


def _triaged(study: Study, methods: list[Method], chosen: np.ndarray) -> list[Work]:
    errors = rejecting_errors(study)
    works = []
    for method in methods:
        plants = triage(study, errors, method, chosen)
        checks = make_chunks(study, method, plants.still_checked, check_only=True)
        works.append(Work(method, plants.ready, plants.rejected, checks))
    return works
