"""The task that reads a study."""

from resiplant.running.request import Source
from resiplant.study.read import read_study
from resiplant.study.typed import TypedStudy
from resiplant.tasks.stage import stage


@stage(task_run_name="read")
def read(source: Source) -> TypedStudy:
    """Read every table, keeping each row's place."""
    return read_study(source)
