"""The methods that assess a plant as its tables describe it."""

from importlib import import_module
from pathlib import Path

from resiplant.methods.record import Method

_NAMES = ("index", "logic", "recovery", "functionality", "networks", "fram", "sri", "structural")
ASSESSMENTS: tuple[Method, ...] = tuple(
    import_module(f"resiplant.methods.{name}.method").METHOD
    for name in _NAMES
    if (Path(__file__).parent / name / "method.py").exists()
)
