"""Which tool a model comes from."""

import re
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from resiplant.errors import ResiplantError
from resiplant.formats.imported import Imported, ImportOptions
from resiplant.formats.safe_xml import MAX_XML_BYTES

_TITLES = {"open_psa": "Open-PSA", "xdsl": "GeNIe", "xfmv": "FMV", "pgraph": "P-graph"}
_BY_ROOT = {"opsa-mef": "open_psa", "smile": "xdsl", "fm": "xfmv", "pgraph": "pgraph"}
_BY_SUFFIX = {".xml": "open_psa", ".opsa": "open_psa", ".xdsl": "xdsl", ".xfmv": "xfmv"}
_BY_SUFFIX |= dict.fromkeys((".pgsx", ".in", ".pns"), "pgraph")
_HEAD_BYTES = 2**16


def read_model(paths: Sequence[Path], options: ImportOptions) -> Imported:
    """The rows that one model's files give."""
    paths = list({path.resolve(): path for path in paths if format_of(path)}.values())
    formats = {format_of(path): path for path in paths}
    if len(formats) > 1:
        kinds = " and ".join(f"{path} is {_TITLES[name]}" for name, path in formats.items())
        raise ResiplantError(f"{kinds}. Import one kind of model at a time.")
    (name,) = formats
    for option, value in (("--repair-hours", options.repair_h), ("--designs", options.designs)):
        if value is not None and name != "pgraph":
            raise ResiplantError(f"{option} is for P-graph models, and {paths[0]} is {_TITLES[name]}. Leave it out.")
    return import_module(f"resiplant.formats.{name}").read(paths, options)


def format_of(path: Path) -> str:
    """The name of the reader for a file: by its content, or else by its suffix."""
    try:
        if not path.is_file():
            raise ResiplantError(f"{path}: there is no such file. Give the path of the model's file.")
        if path.stat().st_size > MAX_XML_BYTES:
            raise ResiplantError(f"{path}: the file is over the limit of {MAX_XML_BYTES >> 20} MB. Split the model.")
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES).replace(b"\0", b"").decode("latin-1")  # so UTF-16 shows its ASCII too
    except OSError as error:
        raise ResiplantError(f"{path}: the file cannot be opened ({error.strerror}). Check its permissions.") from None
    root = re.search(r"<(?:[\w.-]{1,40}:)?([A-Za-z][\w.-]*)", re.sub(r"(?s)<!--.*?(?:-->|\Z)", "", head))
    if root and root[1].lower() in _BY_ROOT:
        return _BY_ROOT[root[1].lower()]
    if re.search(r"file_type *= *PNS|operating_units *:", head, re.IGNORECASE):
        return "pgraph"
    if name := _BY_SUFFIX.get(path.suffix.lower()):
        return name
    raise ResiplantError(
        f"{path}: this is not a model that can be imported. "
        "Give Open-PSA (.xml), GeNIe (.xdsl), FMV (.xfmv) or P-graph (.pgsx, or PNS text such as .in)."
    )
