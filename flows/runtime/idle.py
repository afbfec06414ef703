"""A flow that does nothing. The first flow run of a process is a second slower than the later ones."""

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

__all__: list[str] = []


@task(cache_policy=NO_CACHE, persist_result=False)
def _idle() -> None:
    """Do nothing, as a task."""


@flow(name="searoom-warm-up", persist_result=False)
def idle_flow() -> None:
    """Run one empty task, so that Prefect has loaded all that it needs for a study's flow."""
    _idle()
