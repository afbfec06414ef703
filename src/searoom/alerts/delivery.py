"""Alerts are handed to their receivers here. An alert counts as sent only when its receiver has answered."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from datetime import UTC, datetime

from searoom.alerts.ledger import Alert, Ledger
from searoom.messages.findings import counted

__all__: list[str] = []

SLOW_SECONDS = 3
REST_FACTOR = 10
"""A receiver that fails slowly is left alone for this many times as long. It would otherwise delay every study."""


class UndeliveredError(Exception):
    """A receiver has not accepted an alert. The message says why, and holds no secret."""


class Receiver(ABC):
    """A Prefect server or an Apprise address."""

    name: str
    """The receiver as a message names it, without any secret."""
    identity: str
    """The receiver as a ledger names it, without any secret."""
    _resting: tuple[float, str] = (0, "")
    """The time until which the receiver is left alone, and its last failure."""

    @abstractmethod
    def send(self, alerts: list[Alert]) -> None:
        """Send alerts as one message, and return once it is accepted. Otherwise raise `UndeliveredError`."""

    def messages_of(self, alerts: list[Alert]) -> list[list[Alert]]:
        """Return the alerts grouped into messages."""
        return [[alert] for alert in alerts]

    def deliver(self, ledger: Ledger, save: Callable[[], None]) -> str | None:
        """Send what this receiver waits for, in order, and `save` after each answer. Return a warning, if any."""
        for alerts in self.messages_of(ledger.due_to(self.identity)):
            if cause := self._failure_of(alerts):
                left = counted(len(ledger.due_to(self.identity)), "alert")
                return f"{left} could not be sent to {self.name}: {cause}. The next run or assessment tries again."
            for alert in alerts:
                alert.waiting.remove(self.identity)
                alert.sent[self.identity] = datetime.now(UTC).replace(microsecond=0)
            save()
        return None

    def _failure_of(self, alerts: list[Alert]) -> str | None:
        """Send one message, and return the cause if it is not accepted."""
        started, (rests_until, last_cause) = time.monotonic(), self._resting
        if last_cause and started < rests_until:
            return last_cause
        try:
            self.send(alerts)
        except UndeliveredError as error:
            seconds = time.monotonic() - started
            if seconds > SLOW_SECONDS:
                self._resting = (time.monotonic() + REST_FACTOR * seconds, str(error))
            return str(error)
        return None
