"""A new study: empty, or filled with the bundled example."""

from pathlib import Path

import resiplant.data
from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import Table
from resiplant.data.indicators import INDICATORS
from resiplant.errors import ResiplantError
from resiplant.study import files
from resiplant.study.headers import REMOVED, readable_columns
from resiplant.study.named_files import load_named_files
from resiplant.study.read import read_study
from resiplant.study.saving import Row, Value, cell_text, csv_line, names_in_use, rows_of, save_together
from resiplant.study.template_workbook import workbook_bytes

EXAMPLE = Path(resiplant.data.__file__).parent / "example"

# The reader passes over these columns.
_QUESTIONS: dict[Value, Row] = {
    str(each.number): {"topic": each.name, "question": each.question, "guidance": each.answer_form}
    for each in INDICATORS
}
_QUESTIONNAIRE = ["plant", "indicator", "topic", "question", "answer", "guidance", "score"]


def write_template(path: Path, *, example: bool) -> None:
    """Write a folder of CSV files, or one workbook if `path` ends in .xlsx. No file is ever overwritten."""
    is_workbook = files.suffix_of(path) == ".xlsx"
    if not is_workbook and files.suffix_of(path) in (*files.TABLE_SUFFIXES, ".xls", ".ods"):
        raise ResiplantError(f"{path}: a study is a folder, or a workbook whose name ends in .xlsx. Give one of those.")
    folder = path.parent if is_workbook else path
    rows: dict[str, list[Row]] = {name: [] for name in INPUT_TABLES}
    rows["indicators"] = [{"indicator": str(each.number)} for each in INDICATORS]
    named: dict[Path, bytes] = {}
    if example:
        rows, by_name = _example()
        named = {folder / name: content for name, content in by_name.items()}
    rows["indicators"] = [row | _QUESTIONS[row["indicator"]] for row in rows["indicators"]]
    headers = {name: _header(table) for name, table in INPUT_TABLES.items()}
    if is_workbook:
        contents = {path: workbook_bytes(headers, rows)}
    else:
        wanted = [name for name in INPUT_TABLES if rows[name] or not example]
        contents = {
            folder / f"{name}.csv": _csv_bytes(INPUT_TABLES[name], headers[name], rows[name], example)
            for name in wanted
        }
    _refuse_to_overwrite(None if is_workbook else folder, contents, named)
    save_together(contents | named)


def _header(table: Table) -> list[str]:
    names = [column.name for column in readable_columns(table) if column is not REMOVED or table.name != "plants"]
    if table.name == "indicators":
        return [*_QUESTIONNAIRE, *(name for name in names if name not in _QUESTIONNAIRE)]
    return names


def _example() -> tuple[dict[str, list[Row]], dict[str, bytes]]:
    """The rows of each table; and the maps, with the files that cells name."""
    study = read_study(EXAMPLE)
    rows, named = {}, {path.name: path.read_bytes() for path in study.maps.values()}
    for name, table in study.tables.items():
        table.cells, contents, _ = load_named_files(study, INPUT_TABLES[name], table.cells)
        rows[name] = rows_of(table)
        named |= contents
    return rows, named


def _csv_bytes(table: Table, header: list[str], rows: list[Row], only_used_columns: bool) -> bytes:
    if only_used_columns:
        used = names_in_use(table, rows)
        header = [name for name in header if name in used]
    lines = [csv_line(header), *(csv_line(cell_text(row.get(name)) for name in header) for row in rows)]
    text = "\n".join(lines) + "\n"
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # the mark tells a spreadsheet the encoding


def _refuse_to_overwrite(folder: Path | None, contents: dict[Path, bytes], named: dict[Path, bytes]) -> None:
    try:
        taken = [path for path in contents if path.exists() or path.is_symlink()]
        taken += [path for path, content in named.items() if path.exists() and path.read_bytes() != content]
        if folder and folder.is_dir():
            tables = (path for path in sorted(folder.iterdir()) if files.suffix_of(path) in files.TABLE_SUFFIXES)
            taken += [path for path in tables if files.table_named(path.stem)]
        elif folder and folder.exists():
            taken.append(folder)
    except OSError as error:
        raise ResiplantError(f"{error.filename}: cannot be opened ({error.strerror}). Give another path.") from None
    if taken:
        raise ResiplantError(f"{taken[0]} is already there, and nothing is overwritten. Give a new path.")
