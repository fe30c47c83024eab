"""What the page's scripts must know besides the tables: the run, its history, the scores and the declarations."""

import json
from dataclasses import asdict
from typing import Any

import pyarrow as pa

from resiplant.data.catalog import INPUT_TABLES, RESULT_TABLES
from resiplant.data.declaration import Table
from resiplant.methods.assessments import ASSESSMENTS
from resiplant.methods.record import Method
from resiplant.methods.registry import METHODS
from resiplant.report.assets import read_asset
from resiplant.report.distributions import histogram
from resiplant.report.embedding import Embedded
from resiplant.report.history import History, run_time
from resiplant.report.scores import Headline
from resiplant.store.run import Run

STATE_WORDS = {
    "done": "Done",
    "partial": "Incomplete",
    "not_applicable": "Not applicable",
    "rejected": "Rejected",
    "failed": "Failed",
}


def page_facts(
    run: Run, scores: pa.Table, headlines: list[Headline], history: History, embedded: Embedded, problem_count: int
) -> dict[str, Any]:
    """`study.facts` in the scripts."""
    return {
        "run": _run_facts(run),
        "history": {
            "runs": [_run_facts(past.run) for past in history.runs],
            "repeats": history.repeats,
            "unread": history.unread,
            "damaged": history.damaged,
        },
        "plants": len(scores),
        "detailed": embedded.detailed,
        "problems": problem_count,
        "scores": [{**asdict(score), "histogram": histogram(scores, score)} for score in headlines],
        "outlines": json.loads(read_asset("vendor/outlines.json"))["lines"] if embedded.has_sites else [],
        "states": STATE_WORDS,
        "methods": [_method_facts(method) for method in METHODS.values()],
        "declared": {
            "listing": {},
            "results": dict.fromkeys([*RESULT_TABLES, "history"]),
            "inputs": {name: _table_facts(table) for name, table in INPUT_TABLES.items()},
        },
    }


def _run_facts(run: Run) -> dict[str, Any]:
    return {"id": run.id, "time": run_time(run), "methods": run.manifest["options"]["methods"] or None}


def _method_facts(method: Method) -> dict[str, Any]:
    settings = set(method.settings)
    if method not in ASSESSMENTS:
        # What-if work reads the settings of every method, but uses only those of the methods that the plant has.
        settings -= {setting for other in ASSESSMENTS for setting in other.settings} - {"seed"}
    return {"name": method.name, "title": method.title, "reads": method.reads, "settings": sorted(settings)}


def _table_facts(table: Table) -> dict[str, Any]:
    columns = [{"name": column.name, "help": column.help, "derived": column.derived} for column in table.columns]
    is_design = table.name == "plants" or any(table.name in method.reads for method in ASSESSMENTS)
    return {"help": table.help, "key": table.key, "columns": columns, "is_design": is_design}
