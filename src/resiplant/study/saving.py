"""Writing a study's files: cells as text that reads back the same, and several files as one step."""

import os
import re
import shutil
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd

from resiplant.data.declaration import Table
from resiplant.errors import ResiplantError
from resiplant.study.headers import REMOVED
from resiplant.study.typed import TypedTable

BLANK = "(blank)"

Value = str | float | bool | None
Row = dict[str, Value]  # without its blank cells


def rows_of(table: TypedTable, chosen: pd.Series | None = None) -> list[Row]:
    """The filled cells of each row, or of each chosen one, with `(blank)` and `removed` as a file has them."""
    cells = (table.cells if chosen is None else table.cells[chosen]).dropna(axis="columns", how="all")
    rows: dict[int, Row] = {label: {} for label in cells.index}
    for name, values in cells.items():
        filled = values.dropna()
        for label, value in zip(filled.index, filled.tolist(), strict=True):
            rows[label][name] = value
    marks: list[tuple[str, Value, pd.Series]] = [(name, BLANK, flags) for name, flags in table.blanked.items()]
    marks.append((REMOVED.name, True, table.removed))
    for name, mark, flags in marks:
        for label in cells.index.intersection(flags.index[flags]):
            rows[label][name] = mark
    return list(rows.values())


def names_in_use(table: Table, rows: list[Row]) -> set[str]:
    """The columns that a file with these rows should have."""
    needed = {column.name for column in table.all_columns if column.required or column.needs_header}
    return needed.union(table.key, *rows)


def cell_text(value: Value) -> str:
    """A value as a user would type it, with every digit that it has."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        # The space, which the reader trims, keeps a spreadsheet from running the text as a formula.
        return f" {value}" if re.match(r"[=@]|[+-](?![\d.,;eE+%-]*$)", value) else value
    return "none" if value == float("inf") else repr(float(value)).removesuffix(".0")


def csv_line(cells: Iterable[str], delimiter: str = ",") -> str:
    """One record, without its line end."""
    special = re.compile(f'[{re.escape(delimiter)}"\r\n]|^ ')
    return delimiter.join('"' + cell.replace('"', '""') + '"' if special.search(cell) else cell for cell in cells)


def save_together(contents: Mapping[Path, bytes]) -> None:
    """Write all of the files or, if one cannot be, leave everything as it was."""
    made_folders: list[Path] = []
    drafts: dict[Path, Path] = {}
    originals: dict[Path, bytes | None] = {}
    path = Path()
    try:
        for path, content in contents.items():
            path = path.resolve()  # a link stays a link
            for folder in reversed([parent for parent in path.parents if not parent.exists()]):
                folder.mkdir()
                made_folders.append(folder)
            drafts[path] = _draft(path)
            drafts[path].write_bytes(content)
            if path.exists():
                path.open("r+b").close()  # fails where the file is read-only, or open in a spreadsheet
                shutil.copymode(path, drafts[path])
        for path, draft in drafts.items():
            original = path.read_bytes() if path.exists() else None
            draft.replace(path)
            originals[path] = original
    except BaseException as error:
        _undo(originals, drafts.values(), made_folders)
        if isinstance(error, OSError):
            raise ResiplantError(
                f"{path}: cannot be written ({error.strerror}), so nothing was changed. "
                "Close it in other programs, and check its permissions."
            ) from None
        raise


def _draft(path: Path) -> Path:
    return path.with_name(f".{os.getpid()}-{uuid.uuid4().hex}.part")


def _undo(originals: Mapping[Path, bytes | None], drafts: Iterable[Path], made_folders: list[Path]) -> None:
    for draft in drafts:
        with suppress(OSError):
            draft.unlink()
    for path, original in originals.items():
        if original is None:
            path.unlink()
        else:
            path.write_bytes(original)
    for folder in reversed(made_folders):
        with suppress(OSError):
            folder.rmdir()
