"""The task that validates a study."""

from resiplant.expectations.validate import validate_study
from resiplant.study.resolved import Study
from resiplant.study.typed import TypedStudy
from resiplant.tasks.stage import stage


@stage(task_run_name="validate")
def validate(typed: TypedStudy) -> Study:
    """Run the suites and the checks across tables, and resolve variants."""
    return validate_study(typed)
