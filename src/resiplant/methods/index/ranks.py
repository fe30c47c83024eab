"""Ranks, which depend on every plant in the run."""

from collections.abc import Mapping

import pandas as pd


def add_ranks(results: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Rank 1 is the lowest `psi_high`, and impact rank 1 the highest impact.

    A plant that lacks a population or part of its inventory would crowd the safe end, so it has neither rank.
    One that lacks part of a reactor keeps its impact rank, which reactors do not enter.
    """
    index = results["index"]
    comparable = index["comparable"].astype(bool)
    psi_high = index["psi_high"].where(comparable & index["vulnerability_known"].astype(bool))
    ranked = index.assign(
        rank=psi_high.rank(method="min").astype("Int64"),
        impact_rank=index["impact"].where(comparable).rank(method="min", ascending=False).astype("Int64"),
    )
    return {**results, "index": ranked}
