"""Which rows an import adds, changes and removes, given what the study has and what was imported before."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from resiplant.data.declaration import Column, Kind, Table
from resiplant.problems import Problem
from resiplant.study.headers import column_named
from resiplant.study.saving import Row, Value, cell_text, rows_of
from resiplant.study.typed import TypedTable

Key = tuple[Value, ...]

# No model file holds their settings, spares, repair times or minimum rates, so none replaces them.
_FILLED_IN_BY_USERS = ("plants", "units", "materials")


@dataclass(frozen=True)
class Place:
    """Where a row of the study is."""

    file: str
    sheet: str | None
    row: int

    def say(self, message: str) -> str:
        """The message, led by the place."""
        return str(Problem("error", message, file=self.file, sheet=self.sheet, row=self.row))


@dataclass
class Merge:
    """The changes to one table."""

    added: list[Row] = field(default_factory=list)
    edited: dict[Place, Row] = field(default_factory=dict)  # the new cells, with None to empty one
    removed: dict[Place, Row] = field(default_factory=dict)
    kept: list[str] = field(default_factory=list)  # the user's edits that stand
    conflicts: list[str] = field(default_factory=list)


def by_key(table: Table, rows: Iterable[Row]) -> dict[Key, Row]:
    """The rows, in order, by plant, key, and how many rows before have the same."""
    seen: Counter[Key] = Counter()
    keyed: dict[Key, Row] = {}
    for row in rows:
        key = tuple(row.get(name) for name in ("plant", *table.key))
        keyed[*key, seen[key]] = row
        seen[key] += 1
    return keyed


def merge_table(
    table: Table, study: TypedTable, model: list[Row], earlier: list[Row], still_used: set[Key], *, replace: bool
) -> Merge:
    """A three-way merge of the `model` with the `study`, whose common ancestor is the `earlier` import."""
    new, old = by_key(table, model), by_key(table, earlier)
    present = _rows_of_plants(table, study, {key[0] for key in (*new, *old)})
    merge = Merge(added=[_without_defaults(table, row) for key, row in new.items() if key not in present])
    for key, (place, row) in present.items():
        if key in new:
            _merge_row(table, merge, place, row, new[key], old.get(key), replace)
        elif key in old and key not in still_used:
            if _without_defaults(table, row) == _without_defaults(table, old[key]) or replace:
                merge.removed[place] = row
            else:
                merge.kept.append(place.say("the model no longer has this row. It is kept, because it was edited."))
    return merge


def _without_defaults(table: Table, row: Row) -> Row:
    """A new plant without the settings that it would have anyway, which would only widen the user's file."""
    if table.name != "plants" or "based_on" in row:
        return row
    return {name: value for name, value in row.items() if value != column_named(table, name).default}


def _rows_of_plants(table: Table, study: TypedTable, plants: set[Value]) -> dict[Key, tuple[Place, Row]]:
    chosen = study.cells["plant"].isin(plants)
    places = (
        Place(file, sheet if isinstance(sheet, str) else None, int(number))
        for file, sheet, number in study.origins[chosen].itertuples(index=False)
    )
    rows = by_key(table, rows_of(study, chosen))
    return {key: (place, row) for place, (key, row) in zip(places, rows.items(), strict=True)}


def _same(column: Column, one: Value, other: Value) -> bool:
    return (column.default if one is None else one) == (column.default if other is None else other)


def _merge_row(table: Table, merge: Merge, place: Place, row: Row, new: Row, old: Row | None, replace: bool) -> None:
    is_settings = table.name == "plants"
    # A typed probability would defeat the model's rate, so a typed row that is replaced loses its other values.
    names = [*new, *(old or (row if replace and table.name not in _FILLED_IN_BY_USERS else ()))]
    edits: Row = {}
    for name in dict.fromkeys(names):
        column, here, wanted = column_named(table, name), row.get(name), new.get(name)
        if _same(column, here, wanted):
            continue
        if old is not None and _same(column, here, old.get(name)):
            edits[name] = wanted
        elif column.kind is Kind.TEXT and name in ("name", "description"):
            continue
        elif replace or (is_settings and old is None and here is None):
            edits[name] = wanted
        else:
            contrast = f"{name} is {cell_text(here) or 'blank'} here, and {cell_text(wanted) or 'blank'} in the model."
            if old is not None and wanted == old.get(name):
                merge.kept.append(place.say(f"{contrast} The edit is kept."))
            else:
                cure = " Give the same time as --mission-time." if name == "mission_time_h" else ""
                merge.conflicts.append(place.say(contrast + cure))
    if edits:
        merge.edited[place] = edits
