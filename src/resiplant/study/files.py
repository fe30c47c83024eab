"""Which of a folder's files belong to the study."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from resiplant.data.catalog import INPUT_TABLES
from resiplant.names import near_misses
from resiplant.problems import Problem
from resiplant.study import limits
from resiplant.study.headers import normalise
from resiplant.study.limits import UnreadableError

DELIMITED_SUFFIXES = (".csv", ".tsv")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (*DELIMITED_SUFFIXES, *WORKBOOK_SUFFIXES, ".parquet")
_UNREAD_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers", ".txt", ".tab", ".cvs", ".gz", ".zip", ".pq", "")
RESULTS_MARKER = ".resiplant-results"
# In order of preference.
_MAPS = {
    "population.tif": "population",
    "population.tiff": "population",
    "population.csv": "population",
    "population.csv.gz": "population",
    "protected_areas.geojson": "protected_areas",
}


def label(path: Path, folder: Path) -> str:
    """A file's place in the study, as printable text."""
    return path.relative_to(folder).as_posix().encode(errors="replace").decode()


def table_named(name: str) -> str | None:
    """The table that a file's stem or a sheet's name means."""
    return name if (name := normalise(name)) in INPUT_TABLES else None


def table_nearly_named(name: str) -> str | None:
    """The table whose name this is a slip of, or holds, as in `inventory (2)`."""
    name = normalise(name)
    singulars = {"inventories": "inventory", "recoveries": "recovery"}
    near = near_misses(name, INPUT_TABLES) or [word for word in re.split(r"[_\d]+", name) if word in INPUT_TABLES]
    return near[0] if near else singulars.get(name)


def walk(folder: Path, problems: list[Problem]) -> Iterator[Path]:
    """Every file in order of name, but for hidden files, lock files and folders of results."""
    seen: set[Path] = set()
    waiting = [(folder, 0)]
    while waiting:
        here, depth = waiting.pop()
        try:
            if here.resolve() in seen:  # a link back to a folder that has been read
                continue
            seen.add(here.resolve())
            if depth > limits.MAX_FOLDER_DEPTH:
                raise UnreadableError(f"Folders are nested past the limit of {limits.MAX_FOLDER_DEPTH}. Move it up.")
            with os.scandir(here) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
            holds_results = any(entry.name == RESULTS_MARKER for entry in entries)
            entries = [entry for entry in entries if not entry.name.startswith((".", "~", "__MACOSX"))]
            folders = [entry for entry in entries if _is_folder(entry)]
        except (OSError, UnreadableError) as error:
            cause = f"The folder cannot be read: {error.strerror}." if isinstance(error, OSError) else str(error)
            problems.append(Problem("error", cause, file=label(here, folder)))
            continue
        # Results may be written into the study's own folder, whose tables still count.
        if holds_results and depth > 0:
            continue
        yield from (Path(entry.path) for entry in entries if not _is_folder(entry))
        inner = [entry for entry in folders if not (holds_results and entry.name in ("runs", "cache"))]
        waiting += [(Path(entry.path), depth + 1) for entry in reversed(inner)]


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:  # a loop of links
        return False


def suffix_of(path: Path) -> str:
    """The suffix in lower case, without stray spaces."""
    return path.suffix.strip().lower()


def read_bytes(path: Path) -> bytes:
    """The content of a file within the limit on size."""
    try:
        limits.check_file_size(path.stat().st_size)
        if not path.is_file():
            raise UnreadableError("This is not an ordinary file. Save the table under this name.")
        return path.read_bytes()
    except OSError as error:
        raise UnreadableError(
            f"The file cannot be opened: {error.strerror}. Close it in other programs, and check its permissions."
        ) from None


def near_miss(path: Path, folder: Path) -> Problem | None:
    """A warning about a file that is passed over, but looks meant to be read."""
    suffix, file = suffix_of(path), label(path, folder)
    if _map_name(path) in _MAPS:
        return None
    if suffix in TABLE_SUFFIXES and (table := table_nearly_named(path.stem)):
        cure = f"Did you mean '{table}{suffix}'? Files of one name in sub-folders are stacked."
    elif suffix in _UNREAD_SUFFIXES and (table := table_named(path.name.split(".")[0])):
        cure = f"Save it as {table}.csv or {table}.xlsx."
    elif suffix in (".xls", ".xlsb", ".ods"):
        cure = "If it holds tables of the study, save it as .xlsx."
    elif maps := near_misses(_map_name(path).replace(".json", ".geojson"), _MAPS):
        cure = f"Did you mean '{maps[0]}'?"
    else:
        return None
    return Problem("warning", f"The file is passed over. {cure}", file=file)


def _map_name(path: Path) -> str:
    stem, dot, suffixes = path.name.partition(".")
    return normalise(stem) + dot + suffixes.strip().lower()


def find_maps(paths: Iterable[Path], folder: Path, problems: list[Problem]) -> dict[str, Path]:
    """The map files. Of two for one purpose, the one nearer the top of the study is used."""
    named = [(path, name) for path in paths if (name := _map_name(path)) in _MAPS]
    maps: dict[str, Path] = {}
    for path, name in sorted(named, key=lambda found: (len(found[0].parts), list(_MAPS).index(found[1]), found[0])):
        used = maps.setdefault(_MAPS[name], path)
        if used != path:
            message = f"The map is passed over, because a study has one and {label(used, folder)} is used. Keep one."
            problems.append(Problem("warning", message, file=label(path, folder)))
    return maps
