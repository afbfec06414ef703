"""One scheduled assessment: its computation in a worker, and the record of how it ended, even if `serve` is killed."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from uuid import UUID

from searoom.alerts.addresses import Address
from searoom.flows.runtime import engine, internals
from searoom.flows.runtime.alerting import Alerter
from searoom.flows.runtime.deployments import UNREACHABLE, Deployments, ScheduledRun, run_scheduled
from searoom.flows.runtime.logs import logging_to
from searoom.messages.findings import RunError
from searoom.running import workers
from searoom.running.single import run_flow_logged
from searoom.store.history import read_history, record_failure
from searoom.store.outcome import Result, failure, picklable
from searoom.store.results import Results
from searoom.store.ticks import Tick
from searoom.studies.loader import StudyFile

__all__: list[str] = []

LOCK_SECONDS = 5
"""A worker whose parent has died waits this long for the system to free the parent's lock."""
_DRAWING = threading.Lock()
"""Matplotlib must not draw two histories at the same time."""


@dataclass(frozen=True)
class Assignment:
    """What a worker needs for a scheduled assessment. It goes through a pipe, and never through Prefect."""

    scheduled: ScheduledRun
    results: Results
    settle_seconds: float
    url: str
    addresses: Sequence[tuple[str, str]] = field(repr=False)
    """The arguments of each `Address`. A worker imports Apprise only if it has to send an alert itself."""


def assess_in_worker(job: Assignment) -> Result:
    """Run a scheduled assessment. If `serve` is killed meanwhile, record the failure before this process ends."""
    workers.when_orphaned(partial(_close_as_orphan, job))
    result = run_flow_logged(
        job.scheduled.source,
        job.results,
        job.url,
        lambda flow: run_scheduled(flow, job.scheduled, job.results, job.settle_seconds),
    )
    internals.drain()
    return picklable(result)


def _close_as_orphan(job: Assignment) -> None:
    """Record and announce that an assessment was cut off. Whatever fails here is done at the next start of `serve`."""
    source, tick = job.scheduled.source, Tick(job.results, job.scheduled.flow_run.id)
    with suppress(Exception), logging_to(job.results.log):
        if tick.take_over(LOCK_SECONDS):
            alerter = Alerter(job.results, [Address(*each) for each in job.addresses], job.url)
            with engine.brief_client(job.url, LOCK_SECONDS) as client:
                close_abandoned(tick, source, job.results, Deployments(client), alerter)
            alerter.retry(source.study.name)


def close_abandoned(
    tick: Tick, source: StudyFile, results: Results, served: Deployments, alerter: Alerter
) -> list[str]:
    """Record the failure of an assessment that nobody runs any longer, and end its flow run. Return any warnings."""
    warnings, cause = [], tick.failure
    if cause:
        with suppress(*UNREACHABLE):
            if served.needs_no_failure(tick.flow_run_id):
                cause = None
    if cause:
        result = failure(source.study.name, source.study.kind, RunError(cause))
        warnings = [f"{result.study}: {cause}", *record(result, results, alerter, tick.flow_run_id, send=False)]
    tick.note(None)
    try:
        served.close_abandoned(tick.flow_run_id, cause)
        tick.end()
    except UNREACHABLE:
        tick.abandon()
    return warnings


def record(result: Result, results: Results, alerter: Alerter, flow_run_id: UUID, send: bool = True) -> list[str]:
    """Raise the alerts of a scheduled assessment, add a failure to the study's history, and return any warnings."""
    warnings = []
    if result.error:
        from searoom.reports.history import write_history

        study_dir = results.study_dir(result.study)
        try:
            record_failure(study_dir, result.error)
            with _DRAWING:
                write_history(study_dir, read_history(study_dir))
        except OSError as error:
            warnings.append(f"the failure could not be recorded in {study_dir}: {error.strerror}.")
    return [f"{result.study}: {each}" for each in [*warnings, *alerter.assessed(result, flow_run_id, send)]]
