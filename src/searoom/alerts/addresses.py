"""The addresses of `--notify`, which Apprise sends to. An address holds secrets, so it is never shown or stored."""

import hashlib
import logging
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from searoom.alerts.delivery import Receiver, UndeliveredError
from searoom.alerts.ledger import Alert
from searoom.messages.findings import Finding, StudyError

__all__: list[str] = []

SETTING = "SEAROOM_NOTIFY"
MOST_ADDRESSES = 20
MOST_CHARACTERS = 4000
MOST_MESSAGES = 5
"""An address that waits for more alerts of one study than this gets them as one message."""
MOST_LISTED = 10
"""That message lists this many of the latest alerts, and any older one that still holds."""

_NEXT_ADDRESS = re.compile(r"[\s,]+(?=[a-zA-Z][\w+]*://)")
_VERBATIM = re.compile(r"(json|xml|form|mailto)s?")
"""These services cannot mention anyone, and a program may read what they carry."""


class Address(Receiver):
    """One Apprise address."""

    def __init__(self, url: str, place: str) -> None:
        """Take an address, or raise `StudyError`. `place` says where the user gave it."""
        self.arguments = url, place
        """What a worker needs to make this address again. It holds the secret."""
        self._apprise: Any = None
        with _without_logs(), suppress(Exception):  # Apprise's errors may quote the address.
            if len(url) <= MOST_CHARACTERS and not _NEXT_ADDRESS.search(url):
                self._apprise = _apprise_for(url)
        if self._apprise is None:
            cause = (
                f"{place} is not one address that Apprise can use, such as json://HOST:PORT/PATH, mailto://… or "
                f"slack://…, of at most {MOST_CHARACTERS:,} characters. It is not shown, since it may hold a secret."
            )
            raise StudyError(Finding(cause))
        self._scheme = url.partition("://")[0].lower()
        self.host = str(self._apprise[0].host or "")
        self.name = f"{place} ({self._scheme}://…)"
        # The hash is a slow one, so that a ledger does not help to guess a weak password.
        self.identity = "address-" + hashlib.pbkdf2_hmac("sha256", os.fsencode(url), b"searoom", 200_000, 6).hex()

    def messages_of(self, alerts: list[Alert]) -> list[list[Alert]]:
        return [alerts] if len(alerts) > MOST_MESSAGES else super().messages_of(alerts)

    def send(self, alerts: list[Alert]) -> None:
        title, body = _one(alerts[0]) if len(alerts) == 1 else _digest(alerts)
        title, body = " ".join(_printable(title).split()), _printable(body)
        if not _VERBATIM.fullmatch(self._scheme):
            title, body = _without_mentions(title), _without_mentions(body)
        sort = "success" if all(alert.is_good_news for alert in alerts) else "warning"
        with _without_logs() as statuses, suppress(Exception):
            # Apprise escapes plain text for a service that takes HTML or Markdown.
            if self._apprise.notify(body=body, title=title, notify_type=sort, body_format="text"):
                return
        raise UndeliveredError(f"it answered with status {statuses[-1]}" if statuses else "it is down, or it refuses")


def addresses_of(given: str | Sequence[str] | None, option: str) -> list[Address]:
    """Return the addresses that an option gives or, if it is None, those of SEAROOM_NOTIFY. Refuse any bad one."""
    if given is None:
        given, option = [url for url in _NEXT_ADDRESS.split(os.environ.get(SETTING, "").strip()) if url], SETTING
    urls = [given] if isinstance(given, str) else list(given)
    if len(urls) > MOST_ADDRESSES:
        raise StudyError(Finding(f"{len(urls)} addresses are given, and the limit is {MOST_ADDRESSES}.", key=option))
    addresses = [Address(str(url).strip(), f"address {number} of {option}") for number, url in enumerate(urls, 1)]
    return list({address.identity: address for address in addresses}.values())


def _apprise_for(url: str) -> Any:
    """Return an Apprise object that sends to one address, or None if Apprise cannot use the address."""
    from apprise import Apprise, AppriseAsset

    asset = AppriseAsset(app_id="searoom", app_desc="searoom", async_mode=False, interpret_emojis=False)
    service = Apprise.instantiate(url, asset=asset)
    return None if service is None else Apprise(service, asset=asset)


def _one(alert: Alert) -> tuple[str, str]:
    """Return the title and the body of the message for one alert."""
    outdated = "" if alert.holds else " It was delayed, and no longer holds."
    return alert.title, f"{alert.body}\nThis alert is of {alert.raised_at:%Y-%m-%d %H:%M} UTC.{outdated}"


def _digest(alerts: list[Alert]) -> tuple[str, str]:
    """Return the title and the body of one message for many delayed alerts of a study, with the latest first."""
    listed = [alert for alert in alerts[:-MOST_LISTED] if alert.holds] + alerts[-MOST_LISTED:]
    lines = [
        f"{alert.raised_at:%Y-%m-%d %H:%M} UTC, {'still holds' if alert.holds else 'no longer holds'}: {alert.title}"
        for alert in reversed(listed)
    ]
    lines.append("The study's alerts.json has them all.")
    return f"{alerts[-1].payload.get('study')}: {len(alerts)} delayed alerts", "\n".join(lines)


def _printable(text: str) -> str:
    """Return a text without control characters other than the end of a line, and without lone surrogates."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", " ", text)


def _without_mentions(text: str) -> str:
    """Return a text in which a chat service finds no mention, such as @everyone or <!channel>, and no tag."""
    return re.sub(r"[@!<](?=\S)", "\\g<0>\N{ZERO WIDTH SPACE}", text).replace(">", "\N{FULLWIDTH GREATER-THAN SIGN}")


_statuses: ContextVar[list[str] | None] = ContextVar("statuses", default=None)
"""The HTTP statuses that Apprise has complained of. It is None unless searoom is calling Apprise."""


def _is_not_ours(record: logging.LogRecord) -> bool:
    statuses = _statuses.get()
    if statuses is not None and record.levelno >= logging.WARNING:
        statuses += re.findall(r"error=([1-5]\d\d)\b", record.getMessage())
    return statuses is None


@contextmanager
def _without_logs() -> Iterator[list[str]]:
    """Drop what Apprise and its HTTP library log inside the block, since they quote addresses. Give the statuses."""
    for name in ("apprise", "urllib3.connectionpool", "urllib3.connection", "urllib3.util.retry"):
        logging.getLogger(name).addFilter(_is_not_ours)
    statuses: list[str] = []
    token = _statuses.set(statuses)
    try:
        yield statuses
    finally:
        _statuses.reset(token)
