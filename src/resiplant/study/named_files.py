"""Loading the files that cells name, from inside the study alone."""

from pathlib import Path, PureWindowsPath

import pandas as pd

from resiplant.data.declaration import Kind, Table
from resiplant.problems import Problem
from resiplant.study.places import problems_at
from resiplant.study.typed import TypedStudy

MOST_FILE_BYTES = 256 * 2**20


def load_named_files(
    study: TypedStudy, table: Table, rows: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, bytes], list[Problem]]:
    """The typed rows with each `file` cell made relative to the study, and those files' contents."""
    files: dict[str, bytes] = {}
    problems = []
    root = study.folder.resolve()
    for column in (column.name for column in table.columns if column.kind is Kind.FILE):
        rows = rows.copy()
        for label, cell in rows[column].dropna().items():
            try:
                path = _find(root, (root / study.tables[table.name].origins.at[label, "file"]).parent, cell)
                name = path.relative_to(root).as_posix()
                if name not in files:
                    files[name] = path.read_bytes()
                rows.loc[label, column] = name
            except (OSError, ValueError, RuntimeError) as error:
                key = ", ".join(f"{part} '{rows.at[label, part]}'" for part in table.key)
                message = f"The file '{cell}' of {key} cannot be used: {error}"
                problems += problems_at(study, table.name, rows.loc[[label]], column, message)
    return rows, files, problems


def _find(root: Path, beside: Path, cell: str) -> Path:
    """The file beside the table that names it, or else at the top of the study."""
    relative = cell.replace("\\", "/")
    places = [] if PureWindowsPath(cell).anchor else [(folder / relative).resolve() for folder in (beside, root)]
    inside = [path for path in places if path.is_relative_to(root)]
    if not inside:
        raise ValueError("it lies outside the study. Copy it into the study's folder, and give its path from there.")
    for path in inside:
        if path.is_file():
            if path.stat().st_size > MOST_FILE_BYTES:
                raise ValueError(f"it is over the limit of {MOST_FILE_BYTES // 2**20} MB. Use a smaller model.")
            return path
    raise ValueError("it does not exist. Copy it into the study's folder, or correct the name.")
