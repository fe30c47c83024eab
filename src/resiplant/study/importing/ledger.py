"""What earlier imports wrote, so that a later one can tell their cells from those that a user typed."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from resiplant.study.saving import Row

LEDGER_NAME = ".resiplant-imports.json"


@dataclass
class Entry:
    """One model, as it was last imported for one plant."""

    plant: str
    sources: list[str]  # the names of its files
    tables: dict[str, list[Row]]
    file_digests: dict[str, str]


def read_ledger(folder: Path) -> list[Entry]:
    """The entries. Without a readable ledger there are none, so every row counts as typed and is protected."""
    try:
        entries = [Entry(**entry) for entry in json.loads((folder / LEDGER_NAME).read_bytes())["imports"]]
        for entry in entries:
            entry.tables = {name: [dict(row) for row in rows] for name, rows in entry.tables.items()}
            entry.file_digests = dict(entry.file_digests)
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return []
    return entries


def ledger_bytes(entries: list[Entry]) -> bytes:
    """The ledger's file."""
    ordered = sorted(entries, key=lambda entry: str((entry.plant, entry.sources)))
    return json.dumps({"format": 1, "imports": [asdict(entry) for entry in ordered]}, sort_keys=True).encode()
