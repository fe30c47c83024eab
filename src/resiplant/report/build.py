"""The report: one HTML file that needs no network."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from urllib.parse import quote

import jinja2
import pyarrow as pa
import pyarrow.compute as pc

from resiplant.methods.registry import METHODS
from resiplant.report import assets, figures, overview
from resiplant.report.attention import by_attention
from resiplant.report.embedding import MOST_LISTED, embed
from resiplant.report.facts import STATE_WORDS, page_facts
from resiplant.report.history import read_history, run_time
from resiplant.report.scores import read_scores, scores_in_use
from resiplant.report.worsening import find_worsening
from resiplant.store.run import Run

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

    facts = page_facts(run, scores, headlines, history, embedded, problem_count=len(problems))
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
        names=_link_texts(linked),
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


def _link_texts(plants: pa.Table) -> dict[str, str]:
    """Each plant's name, with its id where another on the page has the same name."""
    names = {row["plant"]: row["name"] or row["plant"] for row in plants.select(["plant", "name"]).to_pylist()}
    uses = Counter(names.values())
    return {plant: name if uses[name] == 1 else f"{name} ({plant})" for plant, name in names.items()}


def _plant_count(table: pa.Table) -> int:
    return pc.count_distinct(table["plant"]).as_py()


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters.update(count=figures.count, number=figures.number, address=lambda text: quote(text, safe=""))
    environment.globals.update(states=STATE_WORDS, run_time=run_time)
    return environment.from_string(assets.read_asset("report.html"))
