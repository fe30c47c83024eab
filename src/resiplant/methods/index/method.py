"""The record of the design-stage index."""

from resiplant.data.tables.index import PLANT_COLUMNS, RESULTS
from resiplant.methods.index.assess import run
from resiplant.methods.index.checks import check
from resiplant.methods.index.ranks import add_ranks
from resiplant.methods.index.what_if import plan_indicators, run_scores
from resiplant.methods.record import Method, Score

METHOD = Method(
    name="index",
    title="Design-stage index",
    triggers=("inventory", "reactors", "indicators"),
    reads=("inventory", "reactors", "indicators", "experts"),
    settings=("latitude", "longitude", *(column.name for column in PLANT_COLUMNS)),
    results=RESULTS,
    check=check,
    run=run,
    section="index/section.js",
    scores=(Score("psi", "index", "psi"), Score("psi_high", "index", "psi_high")),
    vectorised=True,
    expected_seconds=lambda _: 1e-5,
    finish=add_ranks,
    run_scores=run_scores,
    planner=plan_indicators,
)
