import pytest

from resiplant import cli
from support import copy_of_case


@pytest.fixture
def study(tmp_path):
    """The index's case, to edit."""
    return copy_of_case("index", tmp_path / "study")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "results"


@pytest.fixture
def command(capfd):
    """Run the command line in this process, and give its exit status, output and messages."""

    def run(*arguments):
        status = cli.run([str(argument) for argument in arguments])
        printed = capfd.readouterr()
        assert "Traceback" not in printed.err
        assert "fault of its own" not in printed.err
        return status, printed.out, printed.err

    return run
