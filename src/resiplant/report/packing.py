"""Tables as compressed columns for `scripts/data.js`: numbers as float64, and all else as codes into a list."""

import base64
import gzip
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from resiplant.report.scores import numbers

SHARED_OWNER = -1  # the owner of a row that belongs to no one plant


@dataclass(frozen=True)
class Block:
    """One embedded table."""

    name: str
    layout: dict[str, Any]
    base64: str


def pack(name: str, table: pa.Table, owners: NDArray[np.integer], left_out: Sequence[int] = ()) -> Block:
    """The rows, sorted by their owner: the plant's position in the report. `left_out` are owners with too many."""
    order = np.argsort(owners, kind="stable")
    table = table.take(order)
    content = bytearray()

    def append(part: bytes) -> int:
        offset = len(content)
        content.extend(part + bytes(-len(part) % 8))  # a typed array must start at a multiple of its width
        return offset

    layout: dict[str, Any] = {"length": len(table), "left_out": list(left_out), "columns": []}
    layout["owners"] = append(owners[order].astype("<i4").tobytes())
    for column_name, column in zip(table.column_names, table.columns, strict=True):
        place: dict[str, Any] = {"name": column_name}
        if column.null_count == len(column):
            pass
        elif pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
            place["offset"] = append(numbers(column).astype("<f8").tobytes())
        else:
            encoded = pc.dictionary_encode(column.combine_chunks())
            words = json.dumps(encoded.dictionary.to_pylist(), ensure_ascii=False, separators=(",", ":")).encode()
            place["offset"] = append(encoded.indices.fill_null(-1).to_numpy().astype("<i4").tobytes())
            place["words"] = [append(words), len(words)]
        layout["columns"].append(place)
    return Block(name, layout, base64.b64encode(gzip.compress(content, compresslevel=1, mtime=0)).decode())


def row_bytes(table: pa.Table) -> float:
    """About what one row takes before compression."""
    width = 4.0
    for column in table.columns:
        if column.null_count < len(column):
            width += 8
    return width
