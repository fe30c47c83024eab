"""One import: work out every change, prove it, and only then write."""

import hashlib
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path, PurePosixPath

import pandas as pd
from filelock import FileLock

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import Kind, Table
from resiplant.data.tables.structural import UNITS
from resiplant.errors import ResiplantError
from resiplant.formats.imported import Imported
from resiplant.study import files
from resiplant.study.importing.csv_editing import UnfitFileError, edit_csv, new_csv
from resiplant.study.importing.ledger import LEDGER_NAME, Entry, ledger_bytes, read_ledger
from resiplant.study.importing.merging import Key, Merge, by_key, merge_table
from resiplant.study.read import read_tables
from resiplant.study.saving import Row, Value, cell_text, rows_of, save_together
from resiplant.study.typed import TypedStudy

_SHOWN = 10


@dataclass
class Outcome:
    """What to tell the user."""

    changes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def add_model(folder: Path, imported: Imported, plant: str, sources: list[str], *, replace: bool = False) -> Outcome:
    """Write a model's rows into a study, or raise ResiplantError and change nothing."""
    model = _typed(imported)
    try:
        if folder.is_file() or (files.suffix_of(folder) in files.TABLE_SUFFIXES and not folder.is_dir()):
            raise ResiplantError(f"{folder}: --into takes a folder. Give the one that holds the study's files.")
        # Two imports at once would each write a table without the other's rows.
        lock_name = f"resiplant-import-{_digest(bytes(folder.resolve()))[:16]}.lock"
        with FileLock(Path(tempfile.gettempdir()) / lock_name):
            return _Import(folder, Entry(plant, sources, model, {}), replace).run(imported.files)
    except OSError as error:
        raise ResiplantError(f"{error.filename}: cannot be opened ({error.strerror}). Nothing was changed.") from None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _typed(imported: Imported) -> dict[str, list[Row]]:
    """The model's rows as the reader would type them."""
    given = {name: rows for name, rows in imported.tables.items() if rows}
    study = read_tables({name: pd.DataFrame(rows, dtype=object) for name, rows in given.items()})
    for problem in study.problems:
        if problem.severity == "error":
            raise ResiplantError(f"The model gives {problem.table} a cell that a study cannot hold. {problem.message}")
    model = {name: rows_of(study.tables[name]) for name in given}
    for name, rows in model.items():
        for *key, repeat in by_key(INPUT_TABLES[name], rows):
            if None in key[:2] or (repeat and not INPUT_TABLES[name].repeats):
                raise ResiplantError(f"The model has a blank or repeated name in {name}: {key[-1]!r}. Rename it.")
    return model


def _keys(entry: Entry) -> set[tuple[str, Key]]:
    tables = [name for name in entry.tables if name in INPUT_TABLES]
    return {(name, key) for name in tables for key in by_key(INPUT_TABLES[name], entry.tables[name])}


def _plants(*entries: Entry) -> set[Value]:
    return {row.get("plant") for entry in entries for row in entry.tables.get("plants", [])}


def _is_version_of(new: Entry, old: Entry) -> bool:
    """Whether a model takes the place of an earlier one: it has its files' names, or most of its rows' names."""
    if _plants(new).isdisjoint(_plants(old)):  # such as a whole network and its designs
        return False
    ours, theirs = ({key for key in _keys(entry) if key[0] != "plants"} for entry in (new, old))
    shared = len(ours & theirs)
    return new.plant == old.plant and (new.sources == old.sources or 2 * shared > max(len(ours), len(theirs)))


class _Import:
    def __init__(self, folder: Path, entry: Entry, replace: bool) -> None:
        self.folder, self.entry, self.replace = folder, entry, replace
        self.study: TypedStudy = read_tables(folder if folder.exists() else {})
        ledger = read_ledger(folder)
        self.earlier = [old for old in ledger if _is_version_of(entry, old)]
        self.others = [old for old in ledger if old not in self.earlier]
        self.contents: dict[Path, bytes] = {}
        self.outcome = Outcome()

    def run(self, named_files: dict[str, bytes]) -> Outcome:
        for name, content in named_files.items():
            self._copy_in(name, content)
        self._keep_repair_times()
        merges = self._merges()
        self._refuse_if_unreadable(set(merges))
        self._look_for_other_networks()
        if conflicts := [line for merge in merges.values() for line in merge.conflicts]:
            raise ResiplantError(
                f"The study already has other values for {self.entry.plant}, so nothing was changed.\n"
                + "".join(f"  {line}\n" for line in _some(conflicts))
                + "Import under another --plant, or add --replace to let the model overwrite them."
            )
        self._keep_plants_in_use(merges)
        for name, merge in merges.items():
            self._apply(INPUT_TABLES[name], merge)
        self.outcome.warnings += _some([line for merge in merges.values() for line in merge.kept])
        ledger = ledger_bytes([*self.others, self.entry])
        if ledger != ledger_bytes([*self.others, *self.earlier]):
            self.contents[self.folder / LEDGER_NAME] = ledger
        save_together(self.contents)
        return self.outcome

    def _keep_repair_times(self) -> None:
        """They come from an option, not from the file, so leaving the option out does not withdraw them."""
        earlier = by_key(UNITS, (row for entry in self.earlier for row in entry.tables.get(UNITS.name, [])))
        for key, row in by_key(UNITS, self.entry.tables.get(UNITS.name, [])).items():
            if (repair_h := earlier.get(key, {}).get("repair_h")) is not None:
                row.setdefault("repair_h", repair_h)

    def _look_for_other_networks(self) -> None:
        """A plant has one network, so units that it already has would count as part of the model's."""
        ours = {(row["plant"], row["unit"]) for row in self.entry.tables.get(UNITS.name, [])}
        first_imported = {plant for plant, _ in ours} - _plants(*self.earlier)
        others: dict[str, str] = {}
        for plant, unit in self.study.tables[UNITS.name].cells[["plant", "unit"]].dropna().to_numpy().tolist():
            if plant in first_imported and (plant, unit) not in ours:
                others.setdefault(plant, unit)
        for plant, unit in others.items():
            fact = f"{plant} already has units that the model lacks, such as '{unit}'."
            if plant != self.entry.plant:
                raise ResiplantError(f"{fact} A design needs a plant of its own, so import under another --plant.")
            self.outcome.warnings.append(f"{fact} They are assessed with the model's, as one network.")

    def _merges(self) -> dict[str, Merge]:
        used_by_others = set().union(*map(_keys, self.others))
        merges = {}
        for name, table in INPUT_TABLES.items():
            model = self.entry.tables.get(name, [])
            earlier = [row for entry in self.earlier for row in entry.tables.get(name, [])]
            if model or earlier:
                still_used = {key for table_name, key in used_by_others if table_name == name}
                merges[name] = merge_table(
                    table, self.study.tables[name], model, earlier, still_used, replace=self.replace
                )
        return merges

    def _refuse_if_unreadable(self, tables: set[str]) -> None:
        """Rows that cannot be read may be this plant's, and would then be doubled."""
        for problem in self.study.problems:
            if problem.severity == "error" and problem.table in tables and problem.plant is None:
                raise ResiplantError(f"{problem}\nMend that first. Nothing was changed.")

    def _keep_plants_in_use(self, merges: dict[str, Merge]) -> None:
        """A design that the model no longer has stays whole if it was edited, or a row or a variant refers to it."""
        for plant in sorted(_plants(*self.earlier) - _plants(self.entry), key=str):
            tables = (table.cells for table in self.study.tables.values() if "plant" in table.cells)
            uses = sum(int(cells["plant"].eq(plant).sum()) for cells in tables)
            uses += int(self.study.tables["plants"].cells["based_on"].eq(plant).sum())
            leaving = [
                (merge, place)
                for merge in merges.values()
                for place, row in merge.removed.items()
                if row["plant"] == plant
            ]
            if leaving and uses > len(leaving):
                for merge, place in leaving:
                    del merge.removed[place]
                self.outcome.warnings.append(
                    f"The model no longer has {plant}. It is kept whole, because it was edited or other rows name it."
                )

    def _copy_in(self, name: str, content: bytes) -> None:
        """Copy a file that cells name, under another name if this one is taken."""
        wanted = PurePosixPath(name)
        if wanted.is_absolute() or ".." in wanted.parts:
            raise ResiplantError(f"{name}: a model's file cannot lie outside the study. Rename it.")
        for number in count(1):
            free = str(wanted if number == 1 else wanted.with_stem(f"{wanted.stem}-{number}"))
            path = self.folder / free
            present = path.read_bytes() if path.is_file() else None
            if present == content or not path.exists() or (present is not None and self._is_ours_alone(free, present)):
                break
        if present != content:
            self.contents[path] = content
            self.outcome.changes.append(f"{path}: copied in.")
        self.entry.file_digests[free] = _digest(content)
        for table, column in _file_columns():
            for row in self.entry.tables.get(table, []):
                if row.get(column) == str(wanted):
                    row[column] = free

    def _is_ours_alone(self, name: str, present: bytes) -> bool:
        """Whether an earlier import of this model wrote the file, and no other plant has come to use it."""
        cells = ((self.study.tables[table].cells, column) for table, column in _file_columns())
        users = {plant for rows, column in cells for plant in rows.loc[rows[column] == name, "plant"]}
        is_ours = any(entry.file_digests.get(name) == _digest(present) for entry in self.earlier)
        return is_ours and users <= {self.entry.plant}

    def _apply(self, table: Table, merge: Merge) -> None:
        for file in sorted({place.file for place in (*merge.edited, *merge.removed)}):
            path = self.folder / file
            edited = {place.row: cells for place, cells in merge.edited.items() if place.file == file}
            removed = {place.row for place in merge.removed if place.file == file}
            try:
                if files.suffix_of(path) not in files.DELIMITED_SUFFIXES:
                    raise UnfitFileError("only CSV files are edited")
                self.contents[path] = edit_csv(path.read_bytes(), table, [], edited, removed)
            except UnfitFileError as error:
                place = next(place for place in (*merge.edited, *merge.removed) if place.file == file)
                cells = ", ".join(f"{name} to {value}" for name, value in merge.edited.get(place, {}).items())
                change = f"set {cells}" if cells else "remove this row"
                message = f"the import would {change}, but cannot ({error}). Do so by hand, and import again."
                raise ResiplantError(place.say(message)) from None
            counts = [
                f"{_rows(len(rows))} {what}" for rows, what in ((edited, "updated"), (removed, "removed")) if rows
            ]
            self.outcome.changes.append(f"{path}: {' and '.join(counts)} to match the model.")
        if table.name == "plants":
            for place, settings in merge.edited.items():
                now = (f"{name} is now {cell_text(value) or 'blank'}" for name, value in settings.items())
                self.outcome.changes.append(place.say(f"{', '.join(now)}, for the whole plant."))
        if merge.added:
            self.outcome.changes.append(f"{self._append(table, merge.added)}: {_rows(len(merge.added))} added.")

    def _append(self, table: Table, rows: list[Row]) -> Path:
        """Add rows to the table's file, or to one in a sub-folder where that cannot take them."""
        for folder in self._folders():
            held = sorted(path for path in folder.glob("*") if files.table_named(path.stem) == table.name)
            held = [path for path in held if files.suffix_of(path) in files.TABLE_SUFFIXES and path.name[0] not in ".~"]
            for path in held:
                if files.suffix_of(path) in files.DELIMITED_SUFFIXES:
                    try:
                        self.contents[path] = edit_csv(
                            self.contents.get(path) or path.read_bytes(), table, rows, {}, set()
                        )
                    except UnfitFileError:
                        continue
                    return path
            if not held:
                break
        path = folder / f"{table.name}.csv"
        try:
            self.contents[path] = new_csv(table, rows)
        except UnfitFileError as error:
            raise ResiplantError(f"The model's {table.name} cannot be written as a table: {error}.") from None
        return path

    def _folders(self) -> Iterator[Path]:
        yield self.folder
        yield self.folder / "imported"
        yield from (self.folder / f"imported-{number}" for number in count(2))


def _file_columns() -> list[tuple[str, str]]:
    return [
        (name, column.name)
        for name, table in INPUT_TABLES.items()
        for column in table.columns
        if column.kind is Kind.FILE
    ]


def _rows(number: int) -> str:
    return "1 row" if number == 1 else f"{number:,} rows"


def _some(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _SHOWN else [*lines[:_SHOWN], f"There are {len(lines) - _SHOWN:,} more like these."]
