"""The package as users get it, run from an empty folder outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import resiplant
from resiplant.methods.registry import METHODS
from support import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet"]
# The dependencies come from this environment, so that the test needs no network.
ALONE = ["--no-deps", "--no-build-isolation"]


def call(*arguments, **options):
    done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree, committed afresh."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("src", "data", "expectations", "flows", "tasks", "tests", "docs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", "*.egg-info"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    who = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], [*who, "commit", "-m", "Test"]):
        call("git", *arguments, cwd=folder)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_the_example(repository, tmp_path, source):
    if source == "wheel":
        call(*PIP, "wheel", *ALONE, "--wheel-dir", tmp_path, repository)
        (requirement,) = tmp_path.glob("*.whl")
        tops = {name.split("/")[0] for name in zipfile.ZipFile(requirement).namelist()}
        assert {top for top in tops if not top.endswith(".dist-info")} == {"resiplant"}
    else:
        requirement = f"git+{repository.as_uri()}"
    installed, empty = tmp_path / "installed", tmp_path / "empty"
    call(*PIP, "install", *ALONE, "--target", installed, requirement)
    empty.mkdir()

    env = os.environ | {"PYTHONPATH": str(installed)}
    where = "import resiplant.data, resiplant.report; print(resiplant.data.__file__, resiplant.report.__file__)"
    assert call(sys.executable, "-c", where, cwd=empty, env=env).stdout.count(str(installed)) == 2
    call(sys.executable, installed / "bin" / "resiplant", "assess", "--direct", cwd=empty, env=env)
    run = resiplant.open_run(empty / "results")
    assert set(run["status"]["method"]) == set(METHODS) - {"networks"}
    assert run.report.stat().st_size > 0


def test_help_imports_no_heavy_library():
    code = "import sys, resiplant.cli; resiplant.cli.run(['--help']); print('loaded', *sys.modules)"
    printed = call(sys.executable, "-c", code).stdout
    assert "assess" in printed.split("loaded")[0]
    assert not {"pandas", "numpy", "pyarrow", "prefect", "great_expectations"} & set(printed.split())
