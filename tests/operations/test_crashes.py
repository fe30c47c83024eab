import multiprocessing
import random
import time

import pyarrow.parquet as pq
import pytest

import resiplant
from resiplant.store.runs import list_runs
from support import assert_same_numbers, write_study


@pytest.fixture(scope="module")
def assess_apart():
    """Runs in processes forked from one that has done the imports, so that kills land in the work itself."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["resiplant.flows.api", "great_expectations"])

    def launch(study, out):
        process = context.Process(target=resiplant.assess, args=(study, out), kwargs={"direct": True})
        process.start()
        return process

    return launch


def study_with(folder, share):
    return write_study(
        folder,
        plants="plant\np\nq",
        indicators=f"plant,indicator,score\np,1,{share}\nq,2,{share}",
        events=f"plant,event,probability\np,A,{share}\nq,A,{share}",
    )


def test_kill_9_at_twenty_moments_leaves_only_whole_runs_and_keeps_finished_chunks(assess_apart, tmp_path):
    out = tmp_path / "results"
    assess_apart(study_with(tmp_path / "study", 1), out).join()
    began = time.monotonic()
    assess_apart(study_with(tmp_path / "study", 0), out).join()
    length_s = time.monotonic() - began

    draw = random.Random(7)
    for moment in range(20):
        share = (moment + 1) / 32
        study = study_with(tmp_path / "study", share)
        earlier = set((out / "cache").rglob("*.parquet"))
        process = assess_apart(study, out)
        time.sleep(length_s * (moment + draw.random()) / 20)
        process.kill()
        process.join()

        assert len(list((out / "runs").iterdir())) == len(list_runs(out))
        list_runs(out)[-1].verify()
        finished = set((out / "cache").rglob("*.parquet")) - earlier
        run = resiplant.assess(study, out, direct=True)
        assert run.ok
        assert run["status"]["cached"].sum() == sum(pq.read_metadata(path).num_rows for path in finished)
        assert run["event_probabilities"]["probability"].tolist() == [share, share]
        assert run.id in run.report.read_text(encoding="utf-8")
        assert not list((out / ".staging").glob("*/"))


def test_two_runs_into_one_folder_at_once_both_succeed(assess_apart, tmp_path):
    study, out = study_with(tmp_path / "study", 0.5), tmp_path / "results"
    processes = [assess_apart(study, out) for _ in range(2)]
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0, 0]
    first, second = list_runs(out)
    assert_same_numbers(first, second)
    assert second.id in second.report.read_text(encoding="utf-8")
    assert resiplant.assess(study, out, direct=True)["status"]["cached"].tolist() == [True] * 4
