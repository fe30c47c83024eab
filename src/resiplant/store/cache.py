"""The cache: one Parquet file per chunk, with one row per plant, under a folder for the method's version."""

import logging
import os
import uuid
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from resiplant.store.files import explain_write_errors, parquet_bytes, sha256, write_whole

_log = logging.getLogger(__name__)
_DIGEST_LENGTH = 32


class Cache:
    """The entries of one version of one method."""

    def __init__(self, out: Path, method: str, version: str) -> None:
        self._folder = out / "cache" / method / version

    def load(self, keys: pa.Array) -> list[pa.Table]:
        """The entries that have these keys, each once. A damaged file is dropped, so its plants are computed again."""
        found = []
        for path in sorted(self._folder.glob("*.parquet")):
            if len(keys) == 0:
                break
            file = _open(path)
            if file is None:
                continue
            stored = file.read(columns=["key"])["key"]
            wanted = pc.is_in(stored, keys)
            if pc.any(wanted).as_py():
                found.append(file.read().filter(wanted))
                keys = keys.filter(pc.invert(pc.is_in(keys, stored.combine_chunks())))
                with suppress(OSError):
                    os.utime(path)  # pruning keeps what was used lately
        return found

    def save(self, entries: pa.Table) -> None:
        """Keep one chunk. The file's name holds its digest."""
        if len(entries) == 0:
            return
        content = parquet_bytes(entries)
        name = f"{sha256(content)[:_DIGEST_LENGTH]}-{uuid.uuid4().hex[:8]}.parquet"
        # The cache is safe to delete, even in the middle of a run.
        with explain_write_errors(self._folder), suppress(FileNotFoundError):
            self._folder.mkdir(parents=True, exist_ok=True)
            write_whole(self._folder / name, content)


def _open(path: Path) -> pq.ParquetFile | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if path.name.startswith(sha256(content)[:_DIGEST_LENGTH]):
        return pq.ParquetFile(pa.BufferReader(content))
    _log.warning("The cache file %s is damaged. Its plants are computed again.", path)
    with suppress(OSError):
        path.unlink()
    return None
