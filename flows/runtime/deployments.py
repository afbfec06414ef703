"""Studies are registered here as Prefect deployments, and the flow runs that are due are claimed."""

import hashlib
import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID, uuid4

import httpx
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.actions import DeploymentScheduleCreate
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import FlowRunResponse
from prefect.client.schemas.schedules import CronSchedule, IntervalSchedule
from prefect.exceptions import ObjectNotFound, PrefectException
from prefect.states import Cancelled, Crashed, Failed, Pending

from searoom.flows.runtime import internals
from searoom.messages.findings import Finding, StudyError, quoted
from searoom.store.outcome import Result
from searoom.store.results import Results, folder_name
from searoom.studies.kinds import KINDS
from searoom.studies.loader import StudyFile

__all__: list[str] = []

Schedule = CronSchedule | IntervalSchedule
UNREACHABLE = (httpx.HTTPError, PrefectException)
"""A call to the server raises one of these if the server is down or refuses the call."""
BUSY_SECONDS = 180
"""Registering a study is tried again for this long while the server says that it is busy."""


def schedule_of(cron: str | None, every: timedelta | None, timezone: str) -> Schedule:
    """Return the Prefect schedule for an interval or, if there is none, for a cron expression."""
    try:
        if every:
            # The assessment at the start counts as the first one.
            return IntervalSchedule(interval=every, anchor_date=datetime.now(UTC), timezone=timezone)
        return CronSchedule(cron=str(cron), timezone=timezone)
    except ValueError:
        cause = f'{quoted(cron)} is not a cron expression. Give five fields, such as "0 6 * * *" for 06:00 each day.'
        raise StudyError(Finding(cause, key="--cron")) from None


@dataclass(frozen=True)
class ScheduledRun:
    """A flow run that is due."""

    source: StudyFile
    flow_run: FlowRun


class Deployments:
    """The deployments that one `searoom serve` runs."""

    def __init__(self, client: SyncPrefectClient) -> None:
        self._client = client
        self._sources: dict[UUID, StudyFile] = {}
        self._not_live: list[UUID] = []
        self._start = uuid4().hex

    def add(self, source: StudyFile, results: Results, schedule: Schedule, settle_seconds: float) -> None:
        """Register a study, or renew its deployment, and ask for its first assessment. Its schedule is still paused.

        A server on SQLite answers 503 while others write, often for longer than its client retries.
        """
        deadline = time.monotonic() + BUSY_SECONDS
        while True:
            try:
                return self._register(source, results, schedule, settle_seconds)
            except httpx.HTTPStatusError as error:
                if error.response.status_code != httpx.codes.SERVICE_UNAVAILABLE or time.monotonic() > deadline:
                    raise
                time.sleep(0.2)

    def _register(self, source: StudyFile, results: Results, schedule: Schedule, settle_seconds: float) -> None:
        study, reference = source.study, KINDS[source.study.kind].flow
        # Studies of one name may be served into several results folders, on one server.
        place = hashlib.sha256(f"{socket.gethostname()}:{results.root}".encode()).hexdigest()[:6]
        parameters = {
            "study": str(source.path.absolute()),
            "out": str(results.root),
            "force": False,
            "settle_seconds": settle_seconds,
        }
        identifier = self._client.create_deployment(
            self._client.create_flow_from_name(f"searoom-{study.kind}"),
            f"{folder_name(study.name).replace('&', '-')}-{place}",
            schedules=[DeploymentScheduleCreate(schedule=schedule)],
            parameters=parameters,
            description=f"Reassesses a study of kind {study.kind}. `searoom serve` runs it.",
            tags=["searoom"],
            entrypoint=reference.replace(":", "."),
            paused=True,
            parameter_openapi_schema={"type": "object", "properties": {"force": {"type": "boolean", "title": "force"}}},
        )
        self._sources[identifier] = source
        self._client.create_flow_run_from_deployment(identifier, idempotency_key=f"{self._start} {identifier}")
        self._not_live.append(identifier)

    def go_live(self) -> None:
        """Start each schedule that has not been started. Call this only when all the studies are registered.

        The server writes up to a hundred flow runs for a live schedule, and on a busy machine that leaves it no time
        to register another study.
        """
        while self._not_live:
            self._client.resume_deployment(self._not_live[0])
            del self._not_live[0]

    def due(self, busy: Sequence[StudyFile], most: int) -> Iterator[ScheduledRun]:
        """Yield at most `most` flow runs, of the studies that are not `busy` and have waited longest.

        Several due runs of one study would all find the same data, so one is kept and the others are skipped.
        """
        waiting: dict[UUID, list[FlowRunResponse]] = {}
        runs = self._client.get_scheduled_flow_runs_for_deployments(list(self._sources), datetime.now(UTC))
        for run in sorted(runs, key=lambda run: run.expected_start_time or datetime.now(UTC)):
            if run.deployment_id:
                waiting.setdefault(run.deployment_id, []).append(run)
        for identifier, due_runs in waiting.items():
            kept = next((run for run in due_runs if run.parameters.get("force")), due_runs[0])
            for run in due_runs:
                if run is not kept:
                    self._set_state(run, Cancelled(name="Skipped", message="Another assessment of this study is due."))
            source = self._sources[identifier]
            is_busy = any(source is each for each in busy)
            if most > 0 and not is_busy:
                most -= 1
                yield ScheduledRun(source, self._client.read_flow_run(kept.id))

    def claim(self, scheduled: ScheduledRun) -> bool:
        """Take a flow run for this process, and return whether the server agrees."""
        return self._set_state(scheduled.flow_run, Pending())

    def is_cancelling(self, scheduled: ScheduledRun) -> bool:
        """Return whether someone has cancelled a flow run that is running, for example from Prefect's UI."""
        state = self._client.read_flow_run(scheduled.flow_run.id).state
        return bool(state and (state.is_cancelling() or state.is_cancelled()))

    def close(self, scheduled: ScheduledRun, result: Result | None) -> None:
        """Give a flow run its final state, if the flow did not. A `result` of None means that it was cancelled."""
        state = self._client.read_flow_run(scheduled.flow_run.id).state
        if not (state and state.is_final()):
            if result is None:
                final: Any = Cancelled()
            elif state and state.is_running():
                final = Crashed(message=result.error)
            else:
                final = Failed(message=result.error)
            self._set_state(scheduled.flow_run, final, force=True)

    def needs_no_failure(self, flow_run_id: UUID) -> bool:
        """Return whether an abandoned flow run was completed, was cancelled, or still waits for its turn."""
        state = self._client.read_flow_run(flow_run_id).state
        return bool(state and (state.is_completed() or state.is_cancelled() or state.is_scheduled()))

    def close_abandoned(self, flow_run_id: UUID, cause: str | None) -> None:
        """Mark a flow run as crashed, if the server believes that someone still runs it."""
        with suppress(ObjectNotFound):  # It was on another server.
            run = self._client.read_flow_run(flow_run_id)
            if run.state and not (run.state.is_final() or run.state.is_scheduled()):
                self._set_state(run, Crashed(message=cause or "Nothing runs this flow run any longer."), force=True)

    def pause(self) -> None:
        """Pause the schedules, so that flow runs do not pile up while nobody runs them."""
        for identifier in self._sources:
            with suppress(*UNREACHABLE):
                self._client.pause_deployment(identifier)

    def _set_state(self, run: FlowRun | FlowRunResponse, state: Any, force: bool = False) -> bool:
        """Propose a state for a flow run, and return whether the server accepted it."""
        return bool(self._client.set_flow_run_state(run.id, state, force=force).status.value == "ACCEPT")


@contextmanager
def deployments() -> Iterator[Deployments]:
    """Give an empty set of deployments on the current server, and pause them at the end."""
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    # The loop that uses them tries again by itself.
    with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 3}), get_client(sync_client=True) as client:
        served = Deployments(client)
        try:
            yield served
        finally:
            served.pause()


def run_scheduled(flow: Any, scheduled: ScheduledRun, results: Results, settle_seconds: float) -> Result:
    """Run a flow as a scheduled flow run. Of the parameters on the server, only `force` is used."""
    parameters = {
        "study": scheduled.source.path.absolute(),
        "companions": list(scheduled.source.companions),
        "out": results.root,
        "force": scheduled.flow_run.parameters.get("force") is True,
        "settle_seconds": settle_seconds,
    }
    result: Result = internals.run_as(flow, scheduled.flow_run, parameters)
    return result
