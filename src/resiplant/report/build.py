"""The report: one HTML file that needs no network."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from typing import Any
from urllib.parse import quote

import jinja2
import pyarrow as pa
import pyarrow.compute as pc

from resiplant.data.catalog import INPUT_TABLES, RESULT_TABLES
from resiplant.methods.registry import METHODS
from resiplant.report import assets, figures, overview
from resiplant.report.attention import by_attention
from resiplant.report.distributions import histogram
from resiplant.report.embedding import MOST_LISTED, embed
from resiplant.report.history import History, read_history, run_time
from resiplant.report.scores import Headline, read_scores, scores_in_use
from resiplant.report.worsening import find_worsening
from resiplant.store.run import Run

STATE_WORDS = {
    "done": "Done",
    "partial": "Incomplete",
    "not_applicable": "Not applicable",
    "rejected": "Rejected",
    "failed": "Failed",
}
_UNSCORED_SHOWN = 6


def render_report(run: Run, earlier: Sequence[Run]) -> str:
    """The report of `run`. `earlier` are the runs before it, oldest first."""
    scores = read_scores(run)
    status = run.arrow("status")
    problems = run.arrow("problems").sort_by("severity")
    headlines = scores_in_use(scores, pc.unique(status["method"]).to_pylist())
    history = read_history(run, len(scores), earlier)

    rankings = overview.least_resilient(scores, headlines)
    worsening = find_worsening(run, scores, history.baseline)
    short = overview.shortfalls(status)
    gaps = overview.gaps(short)
    broken = short.filter(pc.is_in(short["state"], pa.array(["failed", "rejected"])))
    first_problems = overview.first_problems(problems)
    unscored = overview.without_headline(status)
    named = [
        *(row["plant"] for ranking in rankings for row, _ in ranking.plants),
        *(drop.plant for drop in worsening.drops),
        *(plant for gap in gaps for plant in gap.examples),
        *(plants[0] for plants in first_problems.values() if plants[0]),
        *unscored[:_UNSCORED_SHOWN].to_pylist(),
    ]
    listed = by_attention(scores, named, [worsening.plants, broken["plant"]], MOST_LISTED)
    embedded = embed(run, listed, status, problems, history)
    linked = listed[: embedded.listed].filter(pc.field("plant").isin(pa.array(named, pa.string())))

    facts = {
        **_declarations(),
        **_history_facts(run, history),
        "plants": len(scores),
        "detailed": embedded.detailed,
        "problems": len(problems),
        "scores": [_score_facts(scores, score) for score in headlines],
        "outlines": json.loads(assets.read_asset("vendor/outlines.json"))["lines"] if embedded.has_sites else [],
    }
    scripts = assets.page_scripts(METHODS.values())
    return _template().render(
        run=run,
        facts=facts,
        embedded=embedded,
        scripts=scripts,
        plotly=assets.plotly_script(),
        policy=assets.security_policy([assets.plotly_script(), *scripts]),
        style=assets.read_asset("style.css"),
        titles={name: method.title for name, method in METHODS.items()},
        names={row["plant"]: row["name"] or row["plant"] for row in linked.select(["plant", "name"]).to_pylist()},
        rankings=rankings,
        unscored=unscored[:_UNSCORED_SHOWN].to_pylist(),
        unscored_count=len(unscored),
        history=history,
        worsening=worsening,
        gaps=gaps,
        other_gaps=len(short) - sum(gap.total for gap in gaps),
        broken=_plant_count(broken),
        incomplete=_plant_count(short.filter(pc.field("state") == "partial")),
        idle=len(scores) - _plant_count(status),
        errors=problems.filter(pc.field("severity") == "error").num_rows,
        first_problems=first_problems,
        has_variants=listed["based_on"].null_count < len(listed),
    )


def _plant_count(table: pa.Table) -> int:
    return pc.count_distinct(table["plant"]).as_py()


def _score_facts(scores: pa.Table, score: Headline) -> dict[str, Any]:
    return {**asdict(score), "histogram": histogram(scores, score)}


def _history_facts(run: Run, history: History) -> dict[str, Any]:
    def described(each: Run) -> dict[str, Any]:
        return {"id": each.id, "time": run_time(each), "methods": each.manifest["options"]["methods"] or None}

    past = [described(past.run) for past in history.runs]
    counts = {"repeats": history.repeats, "unread": history.unread, "damaged": history.damaged}
    return {"run": described(run), "history": {"runs": past, **counts}}


def _declarations() -> dict[str, Any]:
    """What the page must know of methods and tables."""
    return {
        "states": STATE_WORDS,
        "methods": [
            {"name": method.name, "title": method.title, "reads": method.reads, "settings": method.settings}
            for method in METHODS.values()
        ],
        "declared": {
            "listing": {},
            "results": dict.fromkeys([*RESULT_TABLES, "history"]),
            "inputs": {
                name: {
                    "help": table.help,
                    "key": table.key,
                    "columns": [
                        {"name": column.name, "help": column.help, "derived": column.derived}
                        for column in table.columns
                    ],
                }
                for name, table in INPUT_TABLES.items()
            },
        },
    }


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters.update(count=figures.count, number=figures.number, address=lambda text: quote(text, safe=""))
    environment.globals.update(states=STATE_WORDS, run_time=run_time)
    return environment.from_string(assets.read_asset("report.html"))
