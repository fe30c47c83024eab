"""Resilience of chemical plants by five published methods."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from resiplant.errors import ResiplantError
from resiplant.offline import switch_off_telemetry

if TYPE_CHECKING:
    from resiplant.flows.api import assess, validate
    from resiplant.flows.four_state import four_state_network
    from resiplant.store.run import Run
    from resiplant.store.runs import open_run

__all__ = ["ResiplantError", "Run", "assess", "four_state_network", "open_run", "validate"]

# Imported on first use, so that `resiplant --help` does not wait for pandas.
_HOMES = {
    "Run": "resiplant.store.run",
    "assess": "resiplant.flows.api",
    "four_state_network": "resiplant.flows.four_state",
    "open_run": "resiplant.store.runs",
    "validate": "resiplant.flows.api",
}

switch_off_telemetry()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'resiplant' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
