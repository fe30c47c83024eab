"""A method's version: a digest of all the code, reference tables and libraries that it can reach."""

import hashlib
import re
from functools import cache
from importlib import metadata
from pathlib import Path

import resiplant.data
from resiplant.methods.record import Method

_COMMON_LIBRARIES = ("numpy", "pandas")
# What shapes a cache entry counts as part of every method.
_ENTRY_MODULE = "resiplant.running.execute"
# Imports inside functions count too, so the source is searched; nothing is imported.
_IMPORT = re.compile(
    r"^[ \t]*(?:from[ \t]+(resiplant[\w.]*)[ \t]+import[ \t]+(\([^)]*\)|.*)|import[ \t]+(resiplant[\w.]*))", re.M
)


def method_version(method: Method) -> str:
    """Changes whenever the method's results could."""
    return _version(f"resiplant.methods.{method.name}.method", method.libraries)


@cache
def _version(module: str, libraries: tuple[str, ...]) -> str:
    sources = reachable_sources(module, _ENTRY_MODULE)
    code = "\n".join(f"{name}\n{text}" for name, text in sorted(sources.items()))
    digest = hashlib.sha256(code.encode())
    # File names can be put together at run time, so every reference table counts.
    for path in sorted((_folder("data") / "reference").glob("*.csv")):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    for library in (*_COMMON_LIBRARIES, *libraries):
        digest.update(f"{library} {metadata.version(library)}".encode())
    return digest.hexdigest()[:16]


def pipeline_version() -> str:
    """Changes whenever anything that a run stores could."""
    return _version("resiplant.flows.pipeline", ())


def reachable_sources(*modules: str) -> dict[str, str]:
    """The source of these modules, and of every module of the package that they import, however indirectly."""
    sources = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in sources and (parsed := _parse(module)):
            sources[module], imported = parsed
            waiting += imported
    return sources


@cache
def _parse(module: str) -> tuple[str, list[str]] | None:
    _, *parts = module.split(".")
    if not parts:
        return None  # the package's own top holds only its public names
    stem = _folder(parts[0]).joinpath(*parts[1:])
    path = next((path for path in (stem.with_suffix(".py"), stem / "__init__.py") if path.is_file()), None)
    if path is None:
        return None
    text = path.read_text(encoding="utf-8")
    imported = []
    for package, names, plain in _IMPORT.findall(text):
        imported += [plain or package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    return text, imported


def _folder(sub_package: str) -> Path:
    """In a checkout, some sub-packages lie beside `data`, at the top, and not under `src`."""
    beside_data = Path(resiplant.data.__file__).parent.parent / sub_package
    return beside_data if beside_data.is_dir() else Path(__file__).parent.parent / sub_package
