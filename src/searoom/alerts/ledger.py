"""A study's ledger records each alert that was raised, who has received it, and who still waits for it."""

import json
import threading
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from filelock import FileLock
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from searoom.store.durable import write_whole
from searoom.store.hashing import digest_of
from searoom.store.manifest import Verdict
from searoom.store.results import Results

__all__: list[str] = []

LEDGER = "alerts.json"
FORMAT_VERSION = 1
MOST_ALERTS = 500
"""A ledger keeps this many alerts, and any older one that still holds."""
GOOD_NEWS_LASTS = timedelta(days=7)
"""A new receiver is not told of good news that is older than this."""


class Alert(BaseModel):
    """One thing that the receivers must hear of."""

    model_config = ConfigDict(defer_build=True)

    id: uuid.UUID = Field(default_factory=uuid.uuid4)
    raised_at: AwareDatetime = Field(default_factory=lambda: datetime.now(UTC).replace(microsecond=0))
    subject: str
    """What the alert is about: the verdict, a failure, or one feed. Of each subject, at most one alert holds."""
    holds: bool = True
    """False once the verdict has changed again, or the study or its feed has recovered."""
    is_good_news: bool = False
    title: str
    body: str
    event: str
    """The name of the Prefect event. The next three fields are for that event too."""
    labels: dict[str, str]
    payload: dict[str, Any]
    flow_run_id: uuid.UUID | None = None
    waiting: list[str] = []
    """The receivers that have not yet answered."""
    sent: dict[str, AwareDatetime] = {}
    """The time at which each of the other receivers answered."""


class KnownVerdict(BaseModel):
    """The verdict of the latest run that was examined."""

    model_config = ConfigDict(defer_build=True)

    run: str
    verdict: Verdict | None
    provisional: bool


class Ledger(BaseModel):
    """The content of alerts.json. A receiver is named by its sort and a hash, as in `address-0a1b…`."""

    model_config = ConfigDict(defer_build=True)

    format_version: int = FORMAT_VERSION
    known: KnownVerdict | None = None
    receivers: list[str] = []
    alerts: list[Alert] = []

    def holding(self, subject: str) -> Alert | None:
        """Return the alert of a subject that still holds, if there is one."""
        return next((alert for alert in self.alerts if alert.holds and alert.subject == subject), None)

    def lift(self, subject: str) -> None:
        """Record that the alert of a subject no longer holds. Those who wait for it will still get it."""
        if alert := self.holding(subject):
            alert.holds = False

    def add(self, alert: Alert) -> None:
        """Raise an alert for all known receivers, whether or not the present command can reach them."""
        self.lift(alert.subject)
        alert.waiting = list(self.receivers)
        self.alerts.append(alert)
        self.alerts = [each for each in self.alerts[:-MOST_ALERTS] if each.holds] + self.alerts[-MOST_ALERTS:]

    def enrol(self, receivers: list[str]) -> None:
        """Make receivers known, so that they wait for every later alert.

        Of the earlier alerts, a new receiver gets only those that still hold and that are undelivered: either no
        receiver of its sort has had the alert, or one still waits, as when an address had a wrong password.
        """
        for receiver in receivers:
            if receiver in self.receivers:
                continue
            self.receivers.append(receiver)
            sort = receiver.partition("-")[0]
            for alert in self.alerts:
                was_sent = any(other.startswith(sort) for other in alert.sent)
                is_awaited = any(other.startswith(sort) for other in alert.waiting)
                is_outdated = alert.is_good_news and datetime.now(UTC) - alert.raised_at > GOOD_NEWS_LASTS
                if alert.holds and not is_outdated and (is_awaited or not was_sent):
                    alert.waiting.append(receiver)

    def due_to(self, receiver: str) -> list[Alert]:
        """Return the alerts that a receiver waits for, oldest first."""
        return [alert for alert in self.alerts if receiver in alert.waiting]


class NewerLedgerError(Exception):
    """A later release of searoom wrote this ledger, so this release must leave it alone."""


class LedgerFile:
    """The file of a ledger.

    A full disk is a cause for an alert, and must not stop that alert. So a ledger that cannot be written is kept in
    this object until it can be. `problems` then says so.
    """

    def __init__(self, results: Results, path: Path) -> None:
        self.path = path
        self.problems: list[str] = []
        """What went wrong with the file since it was last opened."""
        self._results = results
        self._of_threads = threading.Lock()
        self._ledger = Ledger()
        self._on_disk: bytes | None = None
        self._saved = self._content()

    @classmethod
    def of_study(cls, results: Results, study: str) -> "LedgerFile":
        """Return the file in a study's folder of results."""
        return cls(results, results.study_dir(study) / LEDGER)

    @classmethod
    def of_other(cls, results: Results, subject: str) -> "LedgerFile":
        """Return the file for what has no folder of results: `serve` itself, or a study file that cannot be read."""
        return cls(results, results.root / ".alerts" / f"{digest_of(subject)[:16]}.json")

    @property
    def exists(self) -> bool:
        """Whether there is a ledger, on the disk or only in this object."""
        with suppress(OSError):
            if self.path.exists():
                return True
        return bool(self._ledger.alerts)

    @contextmanager
    def opened(self, may_begin_again: bool = True) -> Iterator[Ledger]:
        """Give the ledger, and save it afterwards. Any other command that wants the ledger waits meanwhile.

        A damaged ledger is begun again, or else raises. Only a caller that shows `problems` may begin it again.
        """
        with self._of_threads, ExitStack() as stack:
            self.problems = []
            name = digest_of(self.path.relative_to(self._results.root).as_posix().casefold())[:16]
            with suppress(OSError):  # The ledger cannot be saved either then, and that is reported.
                self._results.work.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(self._results.work / f"{name}.alerts-lock"))
            self._read(may_begin_again)
            yield self._ledger
            self.save()

    def save(self) -> None:
        """Write the open ledger, if it has changed."""
        content = self._content()
        if content == self._saved:
            return
        try:
            write_whole(self.path, content, self._results.work)
            self._on_disk = self._saved = content
        except OSError as error:
            problem = f"{self.path}: the ledger cannot be written: {error.strerror}. An alert may be repeated."
            if problem not in self.problems:
                self.problems.append(problem)

    def _content(self) -> bytes:
        return json.dumps(self._ledger.model_dump(mode="json"), indent=1).encode() + b"\n"

    def _read(self, may_begin_again: bool) -> None:
        """Take the ledger from the disk, if it has changed there since this object last saw it."""
        try:
            content = self.path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return
        if content == self._on_disk:
            return
        try:
            raw = json.loads(content)
            if raw["format_version"] > FORMAT_VERSION:
                raise NewerLedgerError(f"{self.path}: the ledger needs a newer searoom, so no alert is sent.")
            self._ledger = Ledger.model_validate(raw)
        except (ValueError, KeyError, TypeError):
            if not may_begin_again:
                raise
            kept = self.path.replace(self.path.with_suffix(".damaged"))
            self.problems.append(
                f"{self.path}: the ledger of alerts is damaged, and is kept as {kept.name}. A new ledger is begun."
            )
            self._ledger = Ledger()
        self._on_disk, self._saved = content, self._content()
