"""What a run records about itself."""

import json
from collections import Counter
from collections.abc import Mapping
from importlib import metadata
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from resiplant.data.catalog import INPUT_TABLES
from resiplant.running.request import Request
from resiplant.running.versions import method_version, pipeline_version
from resiplant.store.files import file_sha256, sha256
from resiplant.study.named_files import load_named_files
from resiplant.study.typed import TypedStudy


def describe_request(request: Request, typed: TypedStudy) -> dict[str, Any]:
    """The part that is known before validation. Two runs with one `fingerprint` give the same results."""
    digests = dict(typed.file_digests)
    for name, table in INPUT_TABLES.items():
        _, files, _ = load_named_files(typed, table, typed.tables[name].cells)
        digests |= {file: sha256(content) for file, content in files.items()}
    for path in typed.maps.values():
        try:
            digests[path.name] = file_sha256(path)
        except OSError:
            digests[path.name] = "unreadable"  # validation says why
    versions = {method.name: method_version(method) for method in request.chosen_methods}
    all_that_counts = (
        digests,
        [str(problem) for problem in typed.problems],
        versions,
        pipeline_version(),
        request.plants,
    )
    return {
        "package_version": metadata.version("resiplant"),
        "study": request.label,
        "options": {
            "methods": list(request.methods),
            "plants": list(request.plants),
            "cache": request.cache,
            "direct": request.direct,
            "workers": request.workers,
            "cluster": request.cluster,
        },
        "input_digests": digests,
        "method_versions": versions,
        "fingerprint": sha256(json.dumps(all_that_counts, sort_keys=True).encode()),
    }


def describe_outcome(tables: Mapping[str, pa.Table]) -> dict[str, Any]:
    """Counts, so that runs can be listed without opening their tables."""
    severities = _counts(tables["problems"]["severity"])
    return {
        "plants": len(tables["summary"]),
        "states": dict(sorted(_counts(tables["status"]["state"]).items())),
        "cached": _counts(tables["status"]["cached"])[True],
        "errors": severities["error"],
        "warnings": severities["warning"],
    }


def _counts(column: pa.ChunkedArray) -> Counter[Any]:
    return Counter({entry["values"]: entry["counts"] for entry in pc.value_counts(column).to_pylist()})
