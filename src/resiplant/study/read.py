"""Reading a study: a folder, one workbook, or DataFrames by table name."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from resiplant.data.catalog import INPUT_TABLES
from resiplant.errors import ResiplantError
from resiplant.names import did_you_mean
from resiplant.problems import Problem
from resiplant.study import files
from resiplant.study.delimited import read_delimited
from resiplant.study.frames import read_frame, read_parquet
from resiplant.study.grid import Grid
from resiplant.study.headers import header_score
from resiplant.study.ids import unify_whole_numbers
from resiplant.study.limits import UnreadableError
from resiplant.study.lost_rows import confine_losses
from resiplant.study.sheets import Sheet, has_header, lay_out
from resiplant.study.stacking import stack
from resiplant.study.text import decode_text
from resiplant.study.typed import TypedStudy
from resiplant.study.workbook import Workbook

_PROBLEMS_SHOWN = 10


def read_study(source: Path | str | Mapping[str, pd.DataFrame]) -> TypedStudy:
    """Every table, typed, with a problem for all that could not be.

    Raises ResiplantError only where nothing can be done: there is no such path, or no usable `plants` table.
    """
    study = read_tables(source)
    if study.tables["plants"].cells["plant"].isna().all():
        raise ResiplantError(_why_no_plants(study, "The study" if isinstance(source, Mapping) else str(source)))
    return study


def read_tables(source: Path | str | Mapping[str, pd.DataFrame]) -> TypedStudy:
    """As `read_study`, but a study may have no plants yet."""
    if isinstance(source, Mapping):
        reader = _Reader(Path.cwd())
        for name, frame in source.items():
            reader.add_frame(str(name), frame)
        return reader.finish()
    path = _existing(source)
    reader = _Reader(path if path.is_dir() else path.parent)
    if path.is_dir():
        paths = list(files.walk(path, reader.study.problems))
        for each in paths:
            reader.add_file(each)
    else:
        reader.add_file(path)
        paths = _files_beside(path)
    reader.study.maps = files.find_maps(paths, reader.study.folder, reader.study.problems)
    return reader.finish()


def _existing(source: Path | str) -> Path:
    if not isinstance(source, Path | str):
        raise ResiplantError("A study is the path of a folder or workbook, or a dict of DataFrames by table name.")
    try:
        path = Path(source).expanduser().absolute()
        exists = path.exists()
    except (OSError, ValueError, RuntimeError) as error:
        raise ResiplantError(f"{source}: this path cannot be opened ({error}). Check it and its permissions.") from None
    if not exists:
        hint = did_you_mean(path.name, [each.name for each in _files_beside(path)])
        raise ResiplantError(
            f"{source}: there is no such folder or workbook.{hint} `resiplant init` makes a new study."
        )
    if not path.is_dir() and files.suffix_of(path) not in files.WORKBOOK_SUFFIXES:
        raise ResiplantError(f"{source}: a study is a folder of tables, or one .xlsx workbook. Give the folder.")
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


def _files_beside(path: Path) -> list[Path]:
    try:
        return sorted(path.parent.iterdir())
    except OSError:
        return []


def _why_no_plants(study: TypedStudy, name: str) -> str:
    causes = [problem for problem in study.problems if problem.table in ("plants", None)]
    lines = [
        f"{name} has no plants. It needs a table `plants` (plants.csv, or a sheet of that name) with a column `plant` "
        "and a row for each plant.",
        *(f"  {problem}" for problem in causes[:_PROBLEMS_SHOWN]),
    ]
    return "\n".join(lines)


class _Reader:
    """Collects the sheets of each table, file by file."""

    def __init__(self, folder: Path) -> None:
        self.study = TypedStudy(folder, {})
        self._sheets: dict[str, list[Sheet]] = {name: [] for name in INPUT_TABLES}
        self._unreadable_workbooks: list[tuple[Path, str]] = []

    def add_frame(self, name: str, frame: pd.DataFrame) -> None:
        table = files.table_named(name)
        if table is None:
            self._warn(f"'{name}' is not a table, and is passed over.{did_you_mean(name, INPUT_TABLES)}", name)
        elif not isinstance(frame, pd.DataFrame):
            raise ResiplantError(f"The table '{name}' is a {type(frame).__name__}. Give a pandas DataFrame.")
        elif len(frame):
            with self._reporting(table, name):
                self._add(read_frame(frame), table, name)

    def add_file(self, path: Path) -> None:
        suffix, table = files.suffix_of(path), files.table_named(path.stem)
        file = files.label(path, self.study.folder)
        if suffix in files.WORKBOOK_SUFFIXES:
            self._add_workbook(path, table, file)
        elif table and suffix in files.TABLE_SUFFIXES:
            with self._reporting(table, file):
                content = files.read_bytes(path)
                self._record(file, content)
                self._add(
                    read_parquet(content) if suffix == ".parquet" else self._text_grid(content, table, file),
                    table,
                    file,
                )
        elif problem := files.near_miss(path, self.study.folder):
            self.study.problems.append(problem)

    def finish(self) -> TypedStudy:
        study = self.study
        for name, table in INPUT_TABLES.items():
            self._warn_of_twins(name)
            study.tables[name], problems = stack(table, self._sheets.pop(name))
            study.problems += problems
        unify_whole_numbers(study.tables)
        study.problems = confine_losses(study)
        for path, message in self._unreadable_workbooks:
            plant = path.stem if (study.tables["plants"].cells["plant"] == path.stem).any() else None
            study.problems.append(Problem("error", message, plant, files.label(path, study.folder)))
        return study

    def _text_grid(self, content: bytes, table: str, file: str) -> Grid:
        decoded = decode_text(content)
        if decoded.is_assumed:
            message = (
                f"The file is not UTF-8, and was read as {decoded.encoding}. If names look wrong, save it as CSV UTF-8."
            )
            self._warn(message, file, table=table)
        return read_delimited(decoded.text, INPUT_TABLES[table])

    def _add_workbook(self, path: Path, table: str | None, file: str) -> None:
        try:
            content = files.read_bytes(path)
            workbook = Workbook(content)
        except UnreadableError as error:
            if table:
                self._refuse(error, table, file)
            else:
                self._unreadable_workbooks.append((path, str(error)))
            return
        tables = {sheet: named for sheet in workbook.sheets if (named := files.table_named(sheet))}
        if table and table not in tables.values():
            with self._reporting(table, file):
                tables |= self._sheet_holding(workbook, table, file)
        if tables:
            self._record(file, content)
        elif not table and (problem := files.near_miss(path, self.study.folder)):
            self.study.problems.append(problem)
        for sheet in workbook.sheets:
            if sheet in tables:
                self._add_sheet(workbook, sheet, tables[sheet], file)
            elif near := files.table_nearly_named(sheet):
                self._warn(f"The sheet is passed over. Did you mean '{near}'?", file, sheet)

    def _sheet_holding(self, workbook: Workbook, table: str, file: str) -> dict[str, str]:
        """In a workbook named after a table, the first sheet that has its header."""
        sheets = sorted(
            (name for name in workbook.sheets if not files.table_named(name)), key=workbook.hidden.__contains__
        )
        if len(sheets) > 1:
            sheets = [name for name in sheets if has_header(workbook.grid(name), INPUT_TABLES[table])] or sheets[:1]
        for other in sheets[1:]:
            self._warn(f"The sheet is passed over: {table} is read from '{sheets[0]}' alone. Join them.", file, other)
        return dict.fromkeys(sheets[:1], table)

    def _add_sheet(self, workbook: Workbook, sheet: str, table: str, file: str) -> None:
        with self._reporting(table, file, sheet):
            is_one_of_several = bool(files.table_named(sheet)) and len(workbook.sheets) > 1
            grid = workbook.grid(
                sheet, lambda cells: is_one_of_several and header_score(INPUT_TABLES[table], cells) > 1
            )
            if not len(grid.rows):
                if is_one_of_several:
                    return
                raise UnreadableError("The workbook is empty. Give it a header and rows, or delete it.")
            if len(grid.rows) > 1 and sheet in workbook.hidden:
                self._warn("The sheet is hidden, but its rows count. Rename it to leave it out.", file, sheet, table)
            self._add(grid, table, file, sheet)

    def _add(self, grid: Grid, table: str, file: str, sheet: str | None = None) -> None:
        self._sheets[table].append(lay_out(grid, INPUT_TABLES[table], file, sheet))

    def _warn_of_twins(self, table: str) -> None:
        """A table kept in two formats side by side is probably one table, whose rows would count twice."""
        firsts: dict[str, str] = {}
        for sheet in self._sheets[table]:
            if len(sheet.grid.rows):
                first = firsts.setdefault(sheet.file.rpartition(".")[0].casefold(), sheet.file)
                if first != sheet.file:
                    message = f"These rows are added to those of {first}. If one is a copy of the other, remove it."
                    self._warn(message, sheet.file, sheet.name, table)

    def _record(self, file: str, content: bytes) -> None:
        self.study.file_digests[file] = hashlib.sha256(content).hexdigest()

    def _warn(self, message: str, file: str, sheet: str | None = None, table: str | None = None) -> None:
        self.study.problems.append(Problem("warning", message, file=file, sheet=sheet, table=table))

    def _refuse(self, error: UnreadableError, table: str, file: str, sheet: str | None = None) -> None:
        # Plants that are lost with their file take no rows from the others.
        problem = Problem("error", str(error), None, file, sheet, error.row, table, every_plant=table != "plants")
        self.study.problems.append(problem)

    @contextmanager
    def _reporting(self, table: str, file: str, sheet: str | None = None) -> Iterator[None]:
        try:
            yield
        except UnreadableError as error:
            self._refuse(error, table, file, sheet)
