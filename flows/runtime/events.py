"""Alerts reach a Prefect server as events, by a plain POST.

Prefect's own `emit_event` only queues an event for a WebSocket. A proxy may block that, and nobody would know.
"""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit
from uuid import UUID

from searoom.alerts.delivery import Receiver, UndeliveredError
from searoom.alerts.ledger import Alert
from searoom.flows.runtime import engine
from searoom.inputs.remote import is_loopback
from searoom.store.hashing import digest_of
from searoom.store.results import Results

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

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
        try:
            with engine.brief_client(self._url, ANSWER_SECONDS) as client:
                events = [_event(alert, _related(client, alert.flow_run_id)) for alert in alerts]
                client.request("POST", "/events", json=events).raise_for_status()
        except Exception as error:
            status = getattr(getattr(error, "response", None), "status_code", None)
            raise UndeliveredError(f"it answered with status {status}" if status else "it does not answer") from None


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


def _related(client: "SyncPrefectClient", flow_run_id: UUID | None) -> list[dict[str, str]]:
    """Return the flow run that raised an alert, with its flow, deployment and tags, if this server knows the run."""
    from prefect.exceptions import ObjectNotFound

    if flow_run_id is None:
        return []
    try:
        run = client.read_flow_run(flow_run_id)
        things: list[tuple[str, object, str]] = [
            ("flow-run", run.id, run.name),
            ("flow", run.flow_id, client.read_flow(run.flow_id).name),
            *(("tag", tag, tag) for tag in run.tags),
        ]
        if run.deployment_id:
            things.append(("deployment", run.deployment_id, client.read_deployment(run.deployment_id).name))
    except ObjectNotFound:
        return []
    return [
        {"prefect.resource.id": f"prefect.{role}.{key}", "prefect.resource.role": role, "prefect.resource.name": name}
        for role, key, name in things
    ]
