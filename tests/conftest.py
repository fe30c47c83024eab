import os
import subprocess
import sys

import psutil
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
pytest.register_assert_rewrite("support")


@pytest.fixture(autouse=True, scope="session")
def own_prefect_home(tmp_path_factory):
    """No test reaches a developer's own Prefect server or profile."""
    for name in ("PREFECT_API_URL", "PREFECT_API_KEY", "PREFECT_PROFILE"):
        os.environ.pop(name, None)
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture
def start(tmp_path):
    """Start `python -m …` in a process group of its own. Whatever is left of it is killed after the test."""
    started = []

    def launch(*arguments, **env):
        log = tmp_path / f"process-{len(started)}.log"
        with log.open("wb") as stream:
            process = subprocess.Popen(
                [sys.executable, "-m", *map(str, arguments)],
                env=os.environ | {"TEST_FOLDER": str(tmp_path)} | env,
                cwd=tmp_path,
                stdin=subprocess.DEVNULL,
                stdout=stream,
                stderr=stream,
                start_new_session=True,
            )
        process.log = log
        started.append(process)
        return process

    def survivors():
        """Every descendant carries the variable, even one whose parent has gone."""
        everyone = psutil.process_iter(["environ", "status"])
        return [
            process
            for process in everyone
            if (process.info["environ"] or {}).get("TEST_FOLDER") == str(tmp_path)
            and process.info["status"] != psutil.STATUS_ZOMBIE
        ]

    launch.survivors = survivors
    yield launch
    for process in survivors():
        process.kill()
    for process in started:
        process.wait()
