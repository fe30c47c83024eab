"""Which plant is a variant of which."""

from dataclasses import dataclass

import pandas as pd

from resiplant.names import did_you_mean
from resiplant.problems import Problem
from resiplant.study.places import problems_at
from resiplant.study.typed import TypedStudy

_MOST_SUGGESTIONS = 100  # each one searches every plant


@dataclass(frozen=True)
class Lineage:
    """Variants by generation: frames of `plant` and `based_on`, each after the one that holds its bases."""

    generations: tuple[pd.DataFrame, ...]

    def pass_down(self, rows: pd.DataFrame) -> pd.DataFrame:
        """These rows, and a copy of each for every variant that descends from its `plant`."""
        for generation in self.generations:
            rows = pd.concat([rows, inherited_rows(rows, generation)], ignore_index=True)
        return rows

    def with_bases(self, plants: set[str]) -> set[str]:
        """These plants, and all that they descend from."""
        for generation in reversed(self.generations):
            plants = plants | set(generation.loc[generation["plant"].isin(plants), "based_on"])
        return plants


def inherited_rows(rows: pd.DataFrame, generation: pd.DataFrame) -> pd.DataFrame:
    """The rows of each variant's base, under the variant's id."""
    links = generation.set_axis(["_variant", "plant"], axis="columns")
    copies = rows[rows["plant"].isin(links["plant"])].merge(links, on="plant")
    return copies.assign(plant=copies["_variant"]).drop(columns="_variant")


def trace_lineage(study: TypedStudy, plants: pd.DataFrame) -> tuple[Lineage, list[Problem]]:
    """Order the variants among `plants`, one typed row each. A missing base or a loop is an error."""
    variants = plants.loc[plants["based_on"].notna(), ["plant", "based_on"]]
    orphans = variants[~variants["based_on"].isin(plants["plant"])]
    problems = problems_at(
        study,
        "plants",
        orphans,
        "based_on",
        [
            f"There is no plant '{base}' to be based on."
            f"{did_you_mean(base, plants['plant']) if count < _MOST_SUGGESTIONS else ''} "
            "Correct the id, or add that plant."
            for count, base in enumerate(orphans["based_on"])
        ],
    )
    waiting = variants.drop(orphans.index)
    generations = []
    while len(waiting):
        ready = ~waiting["based_on"].isin(waiting["plant"])
        if ready.any():
            generations.append(waiting[ready])
            waiting = waiting[~ready]
        else:
            loop = _first_loop(dict(zip(waiting["plant"], waiting["based_on"], strict=True)))
            looped = waiting["plant"].isin(loop)
            message = f"These plants are based on each other: {' -> '.join(loop)}. Clear `based_on` for one of them."
            problems += problems_at(study, "plants", waiting[looped], "based_on", message)
            waiting = waiting[~looped]
    return Lineage(tuple(generations)), problems


def _first_loop(base_of: dict[str, str]) -> list[str]:
    path: dict[str, int] = {}
    plant = min(base_of)
    while plant not in path:
        path[plant] = len(path)
        plant = base_of[plant]
    return [*list(path)[path[plant] :], plant]
