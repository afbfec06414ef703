"""Alerts reach a Prefect server as events, by a plain POST.

Prefect's own `emit_event` only queues an event for a WebSocket. A proxy may block that, and nobody would know.
"""

import os
import sys
from base64 import b64encode
from contextlib import suppress
from datetime import UTC, datetime
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit
from uuid import UUID

from searoom.alerts.delivery import Receiver, UndeliveredError
from searoom.alerts.ledger import Alert
from searoom.flows.runtime import engine
from searoom.inputs.remote import is_loopback
from searoom.store.hashing import digest_of
from searoom.store.results import Results

if TYPE_CHECKING:
    import httpx

__all__: list[str] = []

PREFECT = "prefect-"
OWN_SERVER = f"{PREFECT}serve"
"""A ledger's name for the server that `searoom serve` starts. Its port may differ from one start to the next."""
ANSWER_SECONDS = 15


def own_address_file(results: Results) -> Path:
    """Return the file that holds the address of the server of `searoom serve`, while that server runs."""
    return results.root / ".prefect" / "address"


def _place_of(url: str) -> str:
    """Return a server's address without any password, and with one spelling of loopback."""
    parts = urlsplit(url)
    host = parts.hostname or ""
    port = parts.netloc.rpartition("@")[2].lower().removeprefix(f"[{host}]").removeprefix(host)
    return f"{'127.0.0.1' if is_loopback(host) else host}{port}{parts.path.rstrip('/')}"


class Server(Receiver):
    """A Prefect server on which someone may listen: the user's own, or the one that `searoom serve` starts."""

    def __init__(self, url: str, results: Results) -> None:
        self._url, place = url, _place_of(url)
        self.name = f"the Prefect server at {place}"
        self.identity = PREFECT + digest_of(place)[:12]
        with suppress(OSError, ValueError):
            if _place_of(own_address_file(results).read_text()) == place:
                self.identity = OWN_SERVER

    def send(self, alerts: list[Alert]) -> None:
        # An unchanged study must not wait for Prefect's import. Only Prefect's own client knows all the settings
        # that a server may need, so that client has the last word.
        if "prefect" not in sys.modules:
            with suppress(Exception), _plain_client(self._url) as plain:
                return _post(plain, alerts)
        try:
            with engine.brief_client(self._url, ANSWER_SECONDS) as client:
                _post(client, alerts)
        except Exception as error:
            status = _status_of(error)
            raise UndeliveredError(f"it answered with status {status}" if status else "it does not answer") from None


def _plain_client(url: str) -> "httpx.Client":
    """Return a client of a server, with the password or the key that the environment has for Prefect."""
    import httpx

    headers = {}
    if password := os.environ.get("PREFECT_API_AUTH_STRING"):
        headers["Authorization"] = f"Basic {b64encode(password.encode()).decode()}"
    elif key := os.environ.get("PREFECT_API_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    engine.bypass_proxy(url)
    return httpx.Client(base_url=url, headers=headers, timeout=ANSWER_SECONDS)


def _status_of(error: Exception) -> int | None:
    """Return the HTTP status with which a server refused a call, or None if it did not answer."""
    return getattr(getattr(error, "response", None), "status_code", None)


def _post(client: Any, alerts: list[Alert]) -> None:
    """Post alerts as events, with a client of httpx or of Prefect."""
    events = [_event(alert, _related(client, alert.flow_run_id)) for alert in alerts]
    client.request("POST", "/events", json=events).raise_for_status()


def _event(alert: Alert, related: list[dict[str, str]]) -> dict[str, object]:
    # The time is that of sending, because an automation may pass over an event that is long past.
    return {
        "id": str(alert.id),
        "occurred": datetime.now(UTC).isoformat(),
        "event": alert.event,
        "resource": alert.labels | {"searoom.holds": str(alert.holds).lower()},
        "related": related,
        "payload": alert.payload | {"raised_at": alert.raised_at.isoformat()},
    }


def _related(client: Any, flow_run_id: UUID | None) -> list[dict[str, str]]:
    """Return the flow run that raised an alert, with its flow, deployment and tags, if this server knows the run."""

    def read(path: str) -> Any:
        return client.request("GET", path).raise_for_status().json()

    if flow_run_id is None:
        return []
    try:
        run = read(f"/flow_runs/{flow_run_id}")
        things = [("flow-run", run["id"], run["name"]), *(("tag", tag, tag) for tag in run["tags"])]
        for role in ("flow", "deployment"):
            if key := run[f"{role}_id"]:
                things.append((role, key, read(f"/{role}s/{key}")["name"]))
    except Exception as error:
        if _status_of(error) == HTTPStatus.NOT_FOUND:
            return []
        raise
    return [
        {"prefect.resource.id": f"prefect.{role}.{key}", "prefect.resource.role": role, "prefect.resource.name": name}
        for role, key, name in things
    ]
