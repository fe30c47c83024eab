"""Create the work pool that prefect.yaml names. `prefect work-pool create` would need the internet."""

from prefect import get_client
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.workers.process import ProcessWorker


def create_work_pool(name: str = "resiplant") -> None:
    """On the server that PREFECT_API_URL names."""
    template = ProcessWorker.get_default_base_job_template()
    with get_client(sync_client=True) as client:
        client.create_work_pool(WorkPoolCreate(name=name, type="process", base_job_template=template), overwrite=True)


if __name__ == "__main__":
    create_work_pool()
