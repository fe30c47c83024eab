"""The scripts and styles that are put in the page."""

import base64
import hashlib
import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from resiplant.errors import ResiplantError
from resiplant.methods.record import Method


def read_asset(name: str) -> str:
    """A text file of this package."""
    return files("resiplant.report").joinpath(name).read_text(encoding="utf-8")


def page_scripts(methods: Iterable[Method]) -> list[str]:
    """The graph library, the report's own code, and then a script for each folder of sections."""
    own = _joined(Path(__file__).parent / "scripts", last=["start.js"])
    folders: dict[Path, list[str]] = {}
    for method in methods:
        path = Path(__file__).parent.parent / "methods" / method.section
        folders.setdefault(path.parent, []).append(path.name)
    sections = [_joined(folder, last=names) for folder, names in folders.items()]
    return [_inlined(script) for script in (read_asset("vendor/dagre.min.js"), own, *sections)]


def security_policy(scripts: Iterable[str]) -> str:
    """Forbids the network, and every script but these."""
    digests = " ".join(f"'sha256-{base64.b64encode(hashlib.sha256(s.encode()).digest()).decode()}'" for s in scripts)
    return (
        f"default-src 'none'; script-src {digests}; style-src 'unsafe-inline'; img-src data: blob:; "
        "base-uri 'none'; form-action 'none'"
    )


def _joined(folder: Path, last: list[str]) -> str:
    paths = sorted(folder.glob("*.js"), key=lambda path: (path.name in last, path.name))
    code = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    return f'(() => {{\n"use strict";\n{code}}})();'


def _inlined(script: str) -> str:
    """Inside a script element these would end it, or keep it from ending."""
    return re.sub(r"<(?=/script|!--)", r"\\x3C", script, flags=re.IGNORECASE)


@cache
def plotly_script() -> str:
    """Plotly's bundle. Importing the package would take longer than building the report."""
    spec = find_spec("plotly")
    path = Path(spec.origin).parent / "package_data" / "plotly.min.js" if spec and spec.origin else None
    if path is None or not path.exists():
        raise ResiplantError("The report needs plotly.min.js, which is missing. Reinstall the package `plotly`.")
    return _inlined(path.read_text(encoding="utf-8"))
