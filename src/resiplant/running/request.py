"""What a run is asked to do."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import resiplant.data
from resiplant.errors import ResiplantError
from resiplant.methods.record import Method
from resiplant.methods.registry import METHODS
from resiplant.names import did_you_mean
from resiplant.study.resolved import Study

EXAMPLE = Path(resiplant.data.__file__).parent / "example"

Source = Path | str | Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Request:
    """The options of one run. No `methods` or no `plants` means all."""

    study: Source | None = None
    out: Path = Path("results")
    methods: tuple[str, ...] = ()
    plants: tuple[str, ...] = ()
    cache: bool = True
    direct: bool = False
    workers: int | None = None
    cluster: str | None = None
    skip_unchanged: bool = False

    def __post_init__(self) -> None:
        for name in self.methods:
            if name not in METHODS:
                raise ResiplantError(
                    f"There is no method '{name}'.{did_you_mean(name, METHODS)} The methods are: {', '.join(METHODS)}."
                )
        if self.workers is not None and (self.workers < 1 or self.cluster):
            raise ResiplantError("Give --workers with a count of 1 or more, or --cluster with an address; not both.")
        if isinstance(self.study, Path | str) and Path(self.study).resolve() == self.out.resolve():
            raise ResiplantError(f"{self.out} is the study itself. Give --out a folder of its own.")

    @property
    def source(self) -> Source:
        """The study, or else the bundled example."""
        return EXAMPLE if self.study is None else self.study

    @property
    def label(self) -> str:
        """The study, in a few words."""
        if self.study is None:
            return "the bundled example"
        return "tables in memory" if isinstance(self.study, Mapping) else str(self.study)

    @property
    def chosen_methods(self) -> list[Method]:
        """The methods to run, in their usual order."""
        return [method for name, method in METHODS.items() if name in self.methods or not self.methods]

    def chosen_plants(self, study: Study) -> np.ndarray:
        """A mask over the study's plants."""
        for plant in self.plants:
            if plant not in study.plants:
                raise ResiplantError(f"The study has no plant '{plant}'.{did_you_mean(plant, study.plants)}")
        return study.plants.isin(self.plants) if self.plants else np.ones(len(study.plants), bool)
