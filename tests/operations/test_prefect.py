"""Real Prefect servers, runners and workers, all on loopback."""

import json
import os
import re
import signal
import subprocess
import sys

import httpx
import pytest

import resiplant
from resiplant import cli
from resiplant.store.runs import list_runs
from support import EXAMPLE, ROOT, assert_same_numbers, copy_of_case, edit, recomputed, shared_path, wait_for


def listed(url, kind, **filters):
    return httpx.post(f"{url}/api/{kind}/filter", json=filters, timeout=60, trust_env=False).raise_for_status().json()


def flow_run_in_state(url, name):
    return wait_for(lambda: listed(url, "flow_runs", flow_runs={"state": {"name": {"any_": [name]}}}), name)[0]


def test_the_portfolio_runs_through_a_temporary_server_without_noise(start, tmp_path):
    process = start("resiplant", "assess", shared_path("portfolio"))
    assert process.wait() == 0, process.log.read_text()
    assert not re.search("Traceback|WARNING|ERROR|INFO", process.log.read_text())
    assert start.survivors() == []
    run = resiplant.open_run(tmp_path / "results")
    assert len(run["summary"]) == 7295
    assert run.manifest["options"]["direct"] is False
    inert = run["index"].merge(run["status"].query("state == 'not_applicable'"))
    assert inert["psi_high"].isna().all()
    assert inert.query("comparable")["impact_rank"].notna().all()
    assert inert["comparable"].any()


def test_a_schedule_and_a_teams_worker_reassess_only_what_changed(start, tmp_path):
    study, out = copy_of_case("index", tmp_path / "study"), tmp_path / "results"
    schedule = start("resiplant", "schedule", study, "--every", 8)
    url = wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+", schedule.log.read_text()), "the server").group()

    flow_run_in_state(url, "Unchanged")
    assert len(list_runs(out)) == 1
    edit(study / "inventory.csv", "0.351", "3.51")
    wait_for(lambda: len(list_runs(out)) == 2, "a run after the edit")
    assert recomputed(list_runs(out)[1]) == {"ammonia-urea"}
    wait_for(lambda: listed(url, "task_runs", task_runs={"state": {"name": {"any_": ["Cached"]}}}), "a cached task")

    edit(study / "inventory.csv", "3.51", "-1")
    incomplete = flow_run_in_state(url, "Incomplete")
    assert incomplete["state_type"] == "FAILED"
    artifacts = {a["key"]: a["data"] for a in listed(url, "artifacts", sort="CREATED_DESC")[::-1] if a["key"]}
    assert [(p["row"], p["column"]) for p in json.loads(artifacts["resiplant-problems"])] == [(2, "mass_t")]
    assert len(json.loads(artifacts["resiplant-summary"])) == 4

    deploy_to_a_worker(start, url, tmp_path / "team")

    os.killpg(schedule.pid, signal.SIGINT)
    assert schedule.wait(60) == 0
    assert "Traceback" not in schedule.log.read_text()
    wait_for(lambda: not start.survivors(), "every process to end", limit_s=10)


def deploy_to_a_worker(start, url, out):
    """The commands of deployments/README.md. The schedule's server stands in for a team's: one takes long to start."""
    env = {"PREFECT_API_URL": f"{url}/api", "RESIPLANT_STUDY": str(EXAMPLE / "index"), "RESIPLANT_OUT": str(out)}
    for arguments in (
        ["deployments/create_work_pool.py"],
        ["-m", "prefect", "--no-prompt", "deploy", "--prefect-file", "deployments/prefect.yaml", "--all"],
    ):
        done = subprocess.run([sys.executable, *arguments], env=os.environ | env, cwd=ROOT, capture_output=True)
        assert done.returncode == 0, done.stdout + done.stderr
    (deployment,) = listed(url, "deployments", deployments={"name": {"any_": ["reassess"]}})
    create = f"{url}/api/deployments/{deployment['id']}/create_flow_run"
    flow_run = httpx.post(create, json={}, timeout=60, trust_env=False).raise_for_status().json()
    worker = start("prefect", "worker", "start", "--pool", "resiplant", "--run-once", **env)
    assert worker.wait() == 0
    (ended,) = listed(url, "flow_runs", flow_runs={"id": {"any_": [flow_run["id"]]}})
    assert ended["state_name"] == "Completed", worker.log.read_text()
    assert_same_numbers(resiplant.open_run(out), resiplant.assess(EXAMPLE / "index", out / "direct", direct=True))


@pytest.mark.parametrize("options", [(), ("--every", "5", "--cron", "* * * * *"), ("--cron", "daily")])
def test_a_bad_schedule_is_refused_before_any_server_starts(capsys, tmp_path, options):
    assert cli.run(["schedule", str(EXAMPLE / "index"), "--out", str(tmp_path), *options]) == 2
    assert "--cron" in capsys.readouterr().err
