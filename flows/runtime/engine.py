"""Flows run on the user's own Prefect server if one is configured, and otherwise on an embedded server."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from searoom import telemetry
from searoom.flows.runtime import internals
from searoom.inputs.remote import is_loopback
from searoom.messages.findings import RunError
from searoom.messages.progress import announce
from searoom.store.results import user_cache

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

__all__: list[str] = []

STARTUP_SECONDS = 300
"""The embedded server may take this long to start. A busy machine has needed more than Prefect's own 20 s."""


class EmbeddedServer:
    """A Prefect server on loopback, whose state is kept apart from the user's own Prefect.

    Without a `home`, the server is temporary and only records flow runs. With a `home`, it also has a UI, schedules
    and automations, listens on `port`, and keeps its state in that folder.
    """

    def __init__(self, home: Path | None = None, port: int | None = None) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="searoom-prefect-"))
        self._url: str | None = None
        cached = user_cache()
        arguments: list[object] = [self._folder, cached / f"prefect-{metadata.version('prefect')}.db"]
        if home:
            arguments += [home, port or 0]
        environment = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_") or k in telemetry.OFF}
        if "PYTHONPATH" in environment:
            paths = environment["PYTHONPATH"].split(os.pathsep)
            environment["PYTHONPATH"] = os.pathsep.join(str(Path(path).absolute()) for path in paths)
        if password := internals.server_password():
            environment["PREFECT_SERVER_API_AUTH_STRING"] = password
        self._log, self._keeps_log = (home or self._folder) / "server.log", bool(home)
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-m", "searoom.flows.runtime.server", *map(str, arguments)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self._folder,  # away from any prefect.toml or .env of the user's
                env=environment,
                start_new_session=True,  # Ctrl-C is for the flow, which reports to the server as it ends
            )

    @property
    def alive(self) -> bool:
        """Whether the server is starting or running."""
        return self._process.poll() is None

    def url(self) -> str:
        """Wait until the server answers, and return the address of its API."""
        if self._url is None:
            assert self._process.stdout
            deadline = threading.Timer(STARTUP_SECONDS, self._process.kill)
            deadline.start()
            try:
                port = self._process.stdout.readline().strip()
            finally:
                deadline.cancel()
            if not port:
                *_, cause = self._log.read_text(errors="replace").strip().splitlines() or ["it gave no reason"]
                where = f" Its log is {self._log}." if self._keeps_log else ""
                raise RunError(f"Prefect's embedded server did not start: {cause}{where}")
            self._url = f"http://127.0.0.1:{int(port)}/api"
        return self._url

    def stop(self) -> None:
        """End the server, and remove its temporary state."""
        if self._url and self.alive:
            internals.drain()
        self._process.kill()
        self._process.communicate()
        shutil.rmtree(self._folder, ignore_errors=True)


_embedded: EmbeddedServer | None = None
_starting = threading.RLock()


def configured_url() -> str | None:
    """Return the address of the API that the user's environment or Prefect profile names, if any."""
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def start() -> EmbeddedServer | None:
    """Begin to start the embedded server and return it, or return None if the user has a server.

    This does not wait, so the caller can import slow libraries meanwhile. All the studies of a process share the
    server, and it ends with the process.
    """
    global _embedded
    if configured_url():
        return None
    with _starting:
        if _embedded is None or not _embedded.alive:
            announce("Starting Prefect")
            _embedded = EmbeddedServer()
            atexit.register(_embedded.stop)
        return _embedded


def address() -> str:
    """Wait until the user's server or the embedded server answers, and return the address of its API."""
    if server := start():
        with _starting:
            return server.url()
    require_answer()
    return str(configured_url())


@contextmanager
def connected(url: str | None = None) -> Iterator[str]:
    """Run the flows that are called inside the block on the server at `url`, or else at `address()`."""
    url = url or address()
    bypass_proxy(url)
    with internals.using_server(url):
        yield url


@contextmanager
def brief_client(url: str, seconds: float) -> Iterator["SyncPrefectClient"]:
    """Give a client of the server at `url` that tries each call once, and waits only so long for the answer."""
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    with (
        connected(url),
        temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}),
        get_client({"timeout": seconds}, sync_client=True) as client,
    ):
        yield client


def bypass_proxy(url: str) -> None:
    """Exempt a server on loopback from any proxy, since a company's proxy cannot reach this machine's loopback."""
    bypass_proxy_for(urlsplit(url).hostname or "")


def bypass_proxy_for(host: str) -> None:
    """Exempt a host from any proxy if the host is on loopback."""
    from urllib.request import getproxies

    proxies = getproxies()
    exempt = proxies.pop("no", "")
    if is_loopback(host) and proxies and exempt != "*" and host not in exempt.split(","):
        # Python reads the system's proxies on Windows and macOS only while no such variable is set.
        for scheme, proxy in proxies.items():
            os.environ.setdefault(f"{scheme}_proxy", proxy)
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = f"{exempt},{host}".lstrip(",")


def require_answer() -> None:
    """Raise a plain error if the configured server is down or refuses us. Prefect would print a traceback."""
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    bypass_proxy(str(configured_url()))
    with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}):
        try:
            with get_client(sync_client=True) as client:
                error = client.api_healthcheck()
                if not error:
                    client.read_flows(limit=1)  # The check of health needs no password.
        except Exception as failure:
            error = failure
    if getattr(getattr(error, "response", None), "status_code", None) in (401, 403):
        raise RunError(
            f"the Prefect server at {configured_url()} refuses the password, or needs one. "
            "Set PREFECT_API_AUTH_STRING, or PREFECT_API_KEY for Prefect Cloud."
        )
    if error:
        raise RunError(
            f"the Prefect server at {configured_url()} does not answer ({error}). Start that server, or "
            "remove PREFECT_API_URL from your environment and your Prefect profile. searoom then starts its own server."
        )
