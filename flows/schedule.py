"""Serving the flow as a Prefect deployment."""

import asyncio
import hashlib
import os
import re
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from datetime import timedelta
from pathlib import Path
from typing import Any, TextIO
from uuid import UUID

from resiplant.errors import ResiplantError
from resiplant.flows.server import prefect_api
from resiplant.processes import ending_descendants
from resiplant.running.progress import Progress
from resiplant.running.request import Request
from resiplant.store.writing import prepare_folder
from resiplant.study.read import read_study

_LONGEST_POLL_S = 10
_WATCH_INTERVAL_S = 3


def serve_study(request: Request, cron: str | None, every_s: int | None, timezone: str, progress: Progress) -> None:
    """Assess the study now and at each tick, one run at a time, until interrupted."""
    read_study(request.source)  # a wrong path should fail now, not at the first tick
    schedule = _schedule(cron, every_s, timezone)
    prepare_folder(request.out)
    with prefect_api(progress, with_scheduler=True) as url, ending_descendants():
        asyncio.run(_serve(request, schedule, min(every_s or _LONGEST_POLL_S, _LONGEST_POLL_S), url, progress))


def _schedule(cron: str | None, every_s: int | None, timezone: str) -> Any:
    from prefect.client.schemas.schedules import CronSchedule, IntervalSchedule

    try:
        if every_s:
            return IntervalSchedule(interval=timedelta(seconds=every_s), timezone=timezone)
        return CronSchedule(cron=cron, timezone=timezone)
    except (ValueError, OverflowError) as error:
        raise ResiplantError(
            f"'{every_s or cron}' in the time zone '{timezone}' is no schedule. --cron takes five fields, such as "
            "'0 6 * * 1-5' for 06:00 on weekdays, and --timezone a name such as Europe/London."
        ) from error


async def _serve(request: Request, schedule: Any, poll_s: int, url: str, progress: Progress) -> None:
    from prefect import get_client
    from prefect.runner import Runner
    from prefect.types.entrypoint import EntrypointType

    from resiplant.flows.assessment import FLOW_NAME, assess_study

    study, out = Path(request.label).resolve(), request.out.resolve()
    name = _deployment_name(study, out)
    deployment = await assess_study.ato_deployment(
        name,
        schedules=[schedule],
        parameters={"study": str(study), "out": str(out), "workers": request.workers, "cluster": request.cluster},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    runner = Runner(name=name, limit=1, query_seconds=poll_s, prefetch_seconds=0, pause_on_shutdown=True)
    deployment_id = await runner.aadd_deployment(deployment)
    async with get_client() as client:
        await client.create_flow_run_from_deployment(deployment_id)
        progress.stage(f"Serving {FLOW_NAME}/{name} on {url.removesuffix('/api')}. Ctrl-C stops it.")
        progress.stage(f"The report will be {out / 'report.html'}")
        watcher = asyncio.create_task(_watch(client, deployment_id, progress, sys.stderr))
        try:
            # The runner copies each run's output here: its logs, which Prefect keeps, and a traceback on Ctrl-C.
            with Path(os.devnull).open("w", encoding="utf-8") as void, redirect_stdout(void), redirect_stderr(void):
                await runner.start()
        finally:
            watcher.cancel()


def _deployment_name(study: Path, out: Path) -> str:
    """Two studies with one folder name must not take over each other's deployment on a team's server."""
    digest = hashlib.sha256(f"{study}\n{out}".encode()).hexdigest()[:6]
    return f"{re.sub(r'[^A-Za-z0-9]+', '-', study.stem).strip('-') or 'study'}-{digest}"


async def _watch(client: Any, deployment_id: UUID, progress: Progress, terminal: TextIO) -> None:
    """Say how each run ended."""
    import httpx
    from prefect.client.schemas.filters import FlowRunFilter
    from prefect.client.schemas.sorting import FlowRunSort

    ended = FlowRunFilter(
        deployment_id={"any_": [deployment_id]}, state={"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}
    )
    seen = None
    while True:
        with suppress(httpx.HTTPError):
            runs = await client.read_flow_runs(flow_run_filter=ended, sort=FlowRunSort.END_TIME_DESC, limit=10)
            for run in reversed(runs):
                if seen is not None and run.id not in seen:
                    state = run.state
                    with redirect_stderr(terminal):
                        progress.stage(f"{state.timestamp:%Y-%m-%d %H:%M:%S} UTC {state.name}. {state.message}")
            seen = {run.id for run in runs}
        await asyncio.sleep(_WATCH_INTERVAL_S)
