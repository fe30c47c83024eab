"""Every method, by name."""

from importlib import import_module
from pathlib import Path

from resiplant.methods.assessments import ASSESSMENTS
from resiplant.methods.record import Method

_WHAT_IF = [
    import_module(f"resiplant.methods.{name}.method").METHOD
    for name in ("plans", "uncertainty")
    if (Path(__file__).parent / name / "method.py").exists()
]
METHODS: dict[str, Method] = {method.name: method for method in (*ASSESSMENTS, *_WHAT_IF)}
