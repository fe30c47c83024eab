"""Plant data is confidential, so the libraries' telemetry is off unless the user has set it."""

import os

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}


def switch_off_telemetry() -> None:
    """Call before Prefect or Great Expectations is imported."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
