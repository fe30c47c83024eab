"""Writing files so that a crash or a full disk never leaves half of one."""

import errno
import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from resiplant.errors import ResiplantError

UNFINISHED_SUFFIX = ".unfinished"


@contextmanager
def explain_write_errors(folder: Path) -> Iterator[None]:
    """Turn the system's refusal to write into a message with a cure."""
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        cause = f"the disk is full ({error.strerror})" if full else (error.strerror or str(error))
        cure = "Free some space, or remove old runs with `resiplant prune`" if full else "Choose another --out"
        raise ResiplantError(f"Cannot write to {folder}: {cause}. {cure}. Earlier runs are untouched.") from error


def write_whole(path: Path, content: bytes | pa.Buffer) -> None:
    """Make `path` hold all of `content`, or leave it as it was."""
    unfinished = path.with_name(f".{uuid.uuid4().hex}{UNFINISHED_SUFFIX}")
    try:
        with unfinished.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def parquet_bytes(table: pa.Table) -> pa.Buffer:
    """The table as a Parquet file."""
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    return sink.getvalue()


def sha256(content: bytes | pa.Buffer) -> str:
    """The digest by which damage to a stored file is found."""
    return hashlib.sha256(content).hexdigest()


def file_sha256(path: Path) -> str:
    """The same digest, of a file that may not fit in memory."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
