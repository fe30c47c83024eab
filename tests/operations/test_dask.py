import json
import os
import signal
from contextlib import suppress

import psutil

import resiplant
from resiplant.methods.registry import METHODS
from support import EXAMPLE, add_network, assert_same_numbers, copy_of_case, wait_for


def method_process_of(process):
    """A worker starts one when it is handed a chunk."""
    found = []
    for child in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.Error):
            found += [child] if "resiplant.running.child" in child.cmdline() else []
    return found


def test_every_method_survives_the_death_of_a_worker(start, tmp_path):
    study = add_network(copy_of_case(".", tmp_path / "study"), "crude-unit")
    file = tmp_path / "scheduler.json"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    start("dask", "scheduler", *local, "--port", 0, "--scheduler-file", file)
    address = json.loads(wait_for(lambda: file.exists() and file.read_text(), "the scheduler"))["address"]
    workers = [start("dask", "worker", address, *local, "--nthreads", 1, "--no-nanny") for _ in range(2)]

    caller = start("resiplant", "assess", study, "--cluster", address, "--out", tmp_path / "cluster")
    victim = wait_for(lambda: next((w for w in workers if method_process_of(w)), caller.poll() is not None), "a chunk")
    assert caller.poll() is None, caller.log.read_text()
    victim.kill()
    assert caller.wait() == 0, caller.log.read_text()

    run = resiplant.open_run(tmp_path / "cluster")
    assert set(run["status"]["method"]) == set(METHODS)
    assert_same_numbers(run, resiplant.assess(study, tmp_path / "direct", direct=True))


def test_ctrl_c_leaves_no_server_worker_or_method_process(start, tmp_path):
    caller = start("resiplant", "assess", "--workers", 2)
    wait_for(lambda: len(method_process_of(caller)) == 2, "both workers")
    os.killpg(caller.pid, signal.SIGINT)
    assert caller.wait(60) == 130
    assert "Traceback" not in caller.log.read_text()
    wait_for(lambda: not start.survivors(), "every process to end", limit_s=10)


def test_local_workers_without_prefect_give_the_same_numbers(tmp_path):
    study = EXAMPLE / "recovery"
    on_workers = resiplant.assess(study, tmp_path / "workers", direct=True, workers=1)
    assert_same_numbers(on_workers, resiplant.assess(study, tmp_path / "alone", direct=True))
