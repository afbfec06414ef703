"""Studies are reassessed here on a schedule. Each assessment has its own process, so a crash cannot stop the next."""

import contextvars
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Protocol

from filelock import FileLock, Timeout

from searoom.alerts.addresses import Address
from searoom.flows.runtime import engine
from searoom.flows.runtime.alerting import Alerter
from searoom.flows.runtime.deployments import UNREACHABLE, Deployments, Schedule, ScheduledRun, deployments
from searoom.flows.runtime.events import own_address_file
from searoom.flows.runtime.logs import logging_to
from searoom.messages.findings import Finding, RunError, StudyError
from searoom.messages.progress import announce
from searoom.running.publishing import Publisher
from searoom.running.scheduled import Assignment, assess_in_worker, close_abandoned, record
from searoom.running.single import failure_result
from searoom.running.workers import Worker
from searoom.store.bulk import WORKERS
from searoom.store.outcome import Result
from searoom.store.results import Results
from searoom.store.ticks import Tick, abandoned_ticks
from searoom.studies.loader import StudyFile

__all__: list[str] = []

POLL_SECONDS = 1.0
AT_ONCE = max(WORKERS, 2)
"""At most this many scheduled assessments run at the same time."""
RETRY_SECONDS = 30
"""Between assessments, `serve` looks this often for undelivered alerts and for assessments that were cut off."""
SILENT_SECONDS = 300
"""A Prefect server that does not answer, or a store that takes no run, for this long is a cause for an alert."""


class Watcher(Protocol):
    """The listener that is told what happens while studies are served."""

    def ready(self, address: str, own_server: bool) -> None:
        """Hear that the studies are registered on the server at this address."""

    def assessed(self, result: Result) -> None:
        """Hear that a scheduled assessment has ended."""

    def warn(self, text: str) -> None:
        """Hear of a problem that does not stop the service."""


@dataclass
class Service:
    """The studies to serve, their schedule, and where their results go."""

    sources: Sequence[StudyFile]
    results: Results
    schedule: Schedule
    settle_seconds: float
    port: int | None
    watcher: Watcher
    addresses: Sequence[Address] = ()
    publisher: Publisher | None = None
    stopping: bool = False


@dataclass
class _Running:
    """A scheduled assessment that a worker is computing."""

    scheduled: ScheduledRun
    worker: Worker
    tick: Tick
    future: "Future[Result | None]"
    """The result is None if the assessment was cancelled."""
    is_reported: bool = False


def serve(service: Service) -> None:
    """Register the studies and run their scheduled assessments, until Ctrl-C or until the service is `stopping`."""
    service.results.prepare()
    with (
        _server(service) as server,
        logging_to(service.results.log),
        engine.connected(server.url() if server else None) as url,
        deployments() as served,
        ThreadPoolExecutor(AT_ONCE) as pool,
    ):
        runner = _Runner(service, served, pool, url)
        try:
            runner.register()
            service.watcher.ready(url.removesuffix("/api"), bool(server))
            while not service.stopping:
                if server and not server.alive:
                    raise RunError("the Prefect server has ended.")
                runner.poll()
                time.sleep(POLL_SECONDS)
        except RunError as error:
            runner.warn("serve", runner.alerter.of_service(f"`searoom serve` has stopped: {error}"))
            raise
        finally:
            runner.stop()


class _Runner:
    """The runner of a service's deployments on the Prefect server at `url`."""

    def __init__(self, service: Service, served: Deployments, pool: ThreadPoolExecutor, url: str) -> None:
        self._service, self._served, self._pool, self._url = service, served, pool, url
        self.alerter = Alerter(service.results, service.addresses, url)
        self._sources = {source.study.name: source for source in service.sources}
        self._running: list[_Running] = []
        self._warned: dict[object, list[str]] = {}
        self._silent_since: float | None = None
        self._next_search = 0.0
        self._stopped = threading.Event()

    def register(self) -> None:
        """Register every study with the server and with its ledger of alerts, and only then start the schedules."""
        service = self._service
        try:
            for name, source in self._sources.items():
                self.warn(source.path, self.alerter.enrol(name))
                self._served.add(source, service.results, service.schedule, service.settle_seconds)
        except UNREACHABLE as error:
            raise RunError(f"the Prefect server at {self._url} did not take the deployments: {error}") from None
        with suppress(*UNREACHABLE):  # Each poll tries again.
            self._served.go_live()
        if service.publisher:
            service.publisher.start()
        threading.Thread(target=contextvars.copy_context().run, args=(self._send_between_ticks,), daemon=True).start()

    def poll(self) -> None:
        """Do whatever is due. A server that does not answer is reported once, and asked again at the next poll."""
        try:
            self._close_abandoned()
            self._follow_running()
            self._start_due()
            self._served.go_live()
            self._silent_since = None
        except UNREACHABLE as error:
            if self._silent_since is None:
                self._silent_since = time.monotonic()
                self._service.watcher.warn(
                    f"the Prefect server does not answer ({error}). Assessments wait until it does."
                )

    def stop(self) -> None:
        """End the assessments that are running, and tell the server."""
        self._stopped.set()
        if self._service.publisher:
            self._service.publisher.stop()
        for each in self._running:
            each.worker.end()
            each.tick.note(None)
        for each in self._running:
            try:
                self._served.close(each.scheduled, None)
                each.tick.end()
            except UNREACHABLE:
                each.tick.abandon()

    def warn(self, topic: object, warnings: Iterable[str]) -> None:
        """Pass on those warnings that the same topic did not have the last time."""
        earlier, self._warned[topic] = self._warned.get(topic, []), list(warnings)
        for warning in self._warned[topic]:
            if warning not in earlier:
                self._service.watcher.warn(warning)

    def _close_abandoned(self) -> None:
        """Record the assessments of these studies that were cut off, as when an earlier `serve` was killed."""
        if time.monotonic() < self._next_search:
            return
        self._next_search = time.monotonic() + RETRY_SECONDS
        results = self._service.results
        for tick in abandoned_ticks(results):
            if source := self._sources.get(tick.study):
                for warning in close_abandoned(tick, source, results, self._served, self.alerter):
                    self._service.watcher.warn(warning)
            else:
                tick.abandon()

    def _follow_running(self) -> None:
        """Report the assessments that have ended, and stop those that were cancelled."""
        for each in list(self._running):
            if each.future.done():
                result = each.future.result()
                if result and not each.is_reported:
                    each.is_reported = True
                    self._service.watcher.assessed(result)
                self._served.close(each.scheduled, result)
                each.tick.end()
                self._running.remove(each)
            elif self._served.is_cancelling(each.scheduled):
                each.worker.end()

    def _start_due(self) -> None:
        busy = [each.scheduled.source for each in self._running]
        for scheduled in self._served.due(busy, AT_ONCE - len(busy)):
            if tick := self._claim(scheduled):
                worker = Worker()
                future = self._pool.submit(contextvars.copy_context().run, self._assess, scheduled, worker, tick)
                self._running.append(_Running(scheduled, worker, tick, future))

    def _claim(self, scheduled: ScheduledRun) -> Tick | None:
        """Return the record of a flow run that this process is to run, or None if another process has the run."""
        tick = Tick(self._service.results, scheduled.flow_run.id)
        if not tick.begin(scheduled.source.study.name):
            return None
        try:
            if self._served.claim(scheduled):
                return tick
        except UNREACHABLE:
            # The server may have agreed although its answer is lost, and then nobody would run the flow run.
            tick.note("the assessment did not start, because the Prefect server did not answer.")
            tick.abandon()
            raise
        tick.end()
        return None

    def _assess(self, scheduled: ScheduledRun, worker: Worker, tick: Tick) -> Result | None:
        """Run an assessment, record it and send its alerts. This has a thread, so a slow receiver delays no poll."""
        service, source = self._service, scheduled.source
        try:
            addresses = [address.arguments for address in service.addresses]
            job = Assignment(scheduled, service.results, service.settle_seconds, self._url, addresses)
            result = worker.call(assess_in_worker, job)
        except (RunError, OSError) as error:
            if worker.was_ended or service.stopping:
                return None
            result = failure_result(source, error, service.results)
        finally:
            worker.end()
        self.warn(source.path, record(result, service.results, self.alerter, tick.flow_run_id))
        tick.note(None)
        if service.publisher:
            service.publisher.wake()
        return result

    def _alert_of_service(self) -> list[str]:
        """Raise an alert if the server or the store has been failing for long, and return any warnings."""
        since, publisher = self._silent_since, self._service.publisher
        if since is not None and time.monotonic() - since > SILENT_SECONDS:
            return self.alerter.of_service("the Prefect server does not answer, so no study is assessed.")
        if publisher and publisher.has_failed_for(SILENT_SECONDS):
            error = f"runs cannot be published to {publisher.address}. The studies are still assessed."
            return self.alerter.of_service(error, news="runs are not published")
        return self.alerter.of_service(None)

    def _send_between_ticks(self) -> None:
        """Send undelivered alerts until the service stops. The next assessment may be a day away."""
        while not self._stopped.wait(RETRY_SECONDS):
            self.warn("serve", self._alert_of_service())
            for name, source in self._sources.items():
                if not self._stopped.is_set():
                    self.warn(source.path, (f"{name}: {warning}" for warning in self.alerter.retry(name)))


@contextmanager
def _server(service: Service) -> Iterator[engine.EmbeddedServer | None]:
    """Give a new server, or None if the user has one. The new server keeps its automations between starts."""
    if engine.configured_url():
        if service.port:
            cause = f"a Prefect server is configured at {engine.configured_url()}, so searoom starts none."
            raise StudyError(Finding(cause, key="--port"))
        yield None
        return
    home = service.results.root / ".prefect"
    home.mkdir(exist_ok=True)
    try:
        lock = FileLock(home / "lock").acquire(blocking=False)
    except Timeout:
        cause = (
            "another `searoom serve` is running a Prefect server for this results folder. "
            "To share that server, set PREFECT_API_URL to its address followed by /api."
        )
        raise StudyError(Finding(cause, str(service.results.root))) from None
    with lock:
        announce("Starting Prefect")
        server = engine.EmbeddedServer(home, service.port)
        try:
            own_address_file(service.results).write_text(server.url())
            yield server
        finally:
            own_address_file(service.results).unlink(missing_ok=True)
            server.stop()
