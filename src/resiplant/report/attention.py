"""Which plants most need attention. They lead the report, and are the last to be left out of it."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from resiplant.report.scores import HEADLINES, best_case, highest_impact, lowest_first, unplaced_by_psi

_DEEPEST_VARIANT = 8


def positions_of(plants: pa.ChunkedArray | pa.Array, among: pa.ChunkedArray | pa.Array) -> NDArray[np.intp]:
    """Where each plant stands in `among`, or -1."""
    found = pc.index_in(plants, among.cast(plants.type))
    return found.fill_null(-1).to_numpy(zero_copy_only=False).astype(np.intp)


def by_attention(scores: pa.Table, named: Sequence[str], concerns: Sequence[pa.ChunkedArray], most: int) -> pa.Table:
    """At most `most` rows of `scores`: the `named` plants, then the head of every ranking and concern in turn."""
    queues = [lowest_first(best_case(scores, score), most) for score in HEADLINES]
    queues += [highest_impact(scores, among, most) for among in unplaced_by_psi(scores).values()]
    lists = [pa.chunked_array([named], pa.string()), *(plants[:most] for plants in concerns)]
    for plants in lists:
        places = positions_of(scores["plant"], plants)
        queues.append(lowest_first(np.where(places < 0, np.nan, places), most))
    turn = np.full(len(scores), float(most))
    for queue in queues:
        turn[queue] = np.minimum(turn[queue], np.arange(len(queue)))
    turn[queues[-len(lists)]] = -1

    # A variant means little without its base.
    variants = np.flatnonzero(scores["based_on"].is_valid().to_numpy())
    if len(variants):
        bases = positions_of(scores["based_on"].take(variants), scores["plant"])
        for _ in range(_DEEPEST_VARIANT):
            np.minimum.at(turn, bases[bases >= 0], turn[variants[bases >= 0]] - 0.01)
    return scores.take(lowest_first(turn, most))
