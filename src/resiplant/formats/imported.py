"""What every reader of another tool's files takes and returns."""

from dataclasses import dataclass, field

Row = dict[str, str | float | bool | None]


@dataclass(frozen=True)
class ImportOptions:
    """The options of `resiplant import`. Each reader uses those that concern it."""

    plant: str
    mission_time_h: float = 8760.0
    repair_h: float | None = None
    designs: int | None = None


@dataclass
class Imported:
    """Rows to add to a study. Each has its `plant`, and `plants` has a row for each of those."""

    tables: dict[str, list[Row]]
    files: dict[str, bytes] = field(default_factory=dict)  # to copy in, by the relative path that `file` cells use
    warnings: list[str] = field(default_factory=list)
