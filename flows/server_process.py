"""A Prefect server on a free loopback port. It prints its URL, and ends with the process that started it."""

import os
import shutil
import socket
import sys
from pathlib import Path

from resiplant.processes import exit_with_parent
from resiplant.startup import collect_garbage_rarely

_HISTORY_S = 7 * 24 * 3600


def serve(home: Path, with_scheduler: bool) -> None:
    """Keep everything under `home`."""
    exit_with_parent(lambda: shutil.rmtree(home, ignore_errors=True))
    listener = socket.create_server(("127.0.0.1", 0))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
    print(url, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    for name in [name for name in os.environ if name.startswith("PREFECT_") and "DATABASE" in name]:
        del os.environ[name]
    os.environ.pop("PREFECT_PROFILE", None)
    os.environ |= {
        "PREFECT_HOME": str(home),
        "PREFECT_API_URL": url,
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{home / 'prefect.db'}",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
        # A page on another site must not be able to call a server that runs code.
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": url.removesuffix("/api"),
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": str(_HISTORY_S),
    }
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not with_scheduler, webserver_only=not with_scheduler, final=True)
    uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


if __name__ == "__main__":
    collect_garbage_rarely()
    serve(Path(sys.argv[1]), with_scheduler=sys.argv[2] == "full")
