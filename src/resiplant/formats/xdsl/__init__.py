"""GeNIe networks. An imported file is copied into the study whole, and gets a row in `networks`."""

import math
from collections.abc import Sequence
from pathlib import Path

from resiplant.data.declaration import LIST_SEPARATOR
from resiplant.errors import ResiplantError
from resiplant.formats.imported import Imported, ImportOptions, Row
from resiplant.formats.reading import content_of
from resiplant.formats.xdsl.network import EVIDENCE_NOTE, HIGH_STATES_NOTE, STEP_NOTE, Network, Node
from resiplant.formats.xdsl.parser import parse_network


def read(paths: Sequence[Path], options: ImportOptions) -> Imported:
    """One network for each file, named after it."""
    imported = Imported({"plants": [{"plant": options.plant}], "networks": []})
    for path in paths:
        content = content_of(path)
        network = parse_network(content, path.name)
        name = path.stem.strip()
        if any(row["network"] == name for row in imported.tables["networks"]):
            raise ResiplantError(f"{path}: two files would give the network '{name}'. Rename one.")
        imported.files[path.name] = content
        row: Row = {"plant": options.plant, "network": name, "file": path.name}
        imported.tables["networks"].append(row | _curve_cells(network, path.name))
        for node in network.nodes.values():
            for cells in _evidence_cells(node, path.name):
                imported.tables.setdefault("evidence", []).append({"plant": options.plant, "scenario": name, **cells})
        imported.warnings.extend(network.warnings)
    return imported


def _curve_cells(network: Network, file: str) -> Row:
    """What a file that resiplant wrote says of its own curve."""
    for node in network.nodes.values():
        if HIGH_STATES_NOTE in node.notes:
            try:
                step_h = float(node.notes.get(STEP_NOTE, 1))
            except ValueError:
                step_h = math.nan
            if not 0 < step_h < math.inf:
                raise ResiplantError(f"{file}: property {STEP_NOTE} of node '{node.name}' must be a number above 0.")
            high_states = LIST_SEPARATOR.join(node.notes[HIGH_STATES_NOTE].split())
            return {"node": node.name, "high_states": high_states, "step_h": step_h}
    return {}


def _evidence_cells(node: Node, file: str) -> list[Row]:
    rows: list[Row] = []
    for words in filter(None, map(str.split, node.notes.get(EVIDENCE_NOTE, "").split(";"))):
        state, *steps = words
        if len(steps) not in (0, 2) or not all(step.isdecimal() and len(step) < 10 for step in steps):
            raise ResiplantError(f"{file}: property {EVIDENCE_NOTE} of node '{node.name}' must be like 'failed 1 10'.")
        rows.append(
            {"node": node.name, "state": state, **dict(zip(("from_step", "to_step"), map(int, steps), strict=False))}
        )
    return rows
