"""Alerts as events on a real Prefect server."""

import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from prefect.settings import PREFECT_API_URL, temporary_settings

from searoom.flows.bridge import bridge_flow
from searoom.flows.runtime.events import OWN_SERVER, Server, own_address_file
from searoom.store.results import Results

from receiver import Receiver
from support import NO_REMEDIES, events_of, published, wait_for, write_study

pytestmark = pytest.mark.usefixtures("without_charts")


@pytest.fixture
def proxy(prefect_server):
    """A proxy on loopback in front of the server. It passes no WebSocket, and nothing while it is down."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            answer = httpx.Response(403)
            if server.is_up and "Upgrade" not in self.headers:
                path, headers = self.path.removeprefix("/api"), {"Content-Type": "application/json"}
                answer = prefect_server.request(self.command, path, content=body, headers=headers)
            self.send_response(answer.status_code)
            self.send_header("Content-Length", str(len(answer.content)))
            self.end_headers()
            self.wfile.write(answer.content)

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        with temporary_settings({PREFECT_API_URL: f"http://127.0.0.1:{server.server_port}/api"}):
            yield server
        server.shutdown()


def test_an_event_outlasts_a_proxy_that_is_down_and_then_blocks_websockets(prefect_server, proxy, tmp_path):
    study, out = write_study(tmp_path, NO_REMEDIES | {"name": "proxied"}), tmp_path / "out"
    proxy.is_up = False
    assert "it answered with status 403" in published(study, out).warnings[-1]
    proxy.is_up = True
    assert not any("could not be sent" in warning for warning in published(study, out).warnings)
    proxy.is_up = False
    assert not any("could not be sent" in warning for warning in published(study, out).warnings)
    [event] = wait_for(lambda: events_of(prefect_server, "proxied"))
    assert (event["event"], event["resource"]["searoom.verdict"]) == ("searoom.verdict.first-exceeded", "exceeded")


def test_an_unchanged_run_sends_an_event_without_importing_prefect(prefect_server, tmp_path):
    study = write_study(tmp_path, NO_REMEDIES | {"name": "light"})
    with temporary_settings({PREFECT_API_URL: ""}):
        published(study, tmp_path / "results")
    assert not events_of(prefect_server, "light")
    code = "import sys, searoom; print(searoom.run('study.toml').status, 'prefect' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).split() == [b"unchanged", b"False"]
    assert len(wait_for(lambda: events_of(prefect_server, "light"))) == 1


def test_a_flow_that_no_command_started_sends_its_own_alerts(prefect_server, tmp_path, monkeypatch):
    study = write_study(tmp_path, NO_REMEDIES | {"name": "unattended"})
    with Receiver() as receiver:
        monkeypatch.setenv("SEAROOM_NOTIFY", receiver.url)
        assert bridge_flow(study, tmp_path / "out").verdict == "exceeded"
        (tmp_path / "traffic.csv").unlink()
        for _ in range(2):
            assert bridge_flow(study, tmp_path / "out", return_state=True).is_failed()
    assert [title.removeprefix("unattended: ") for title in receiver.titles] == [
        "the limit is exceeded in the first run",
        "the assessment failed",
    ]
    [event] = wait_for(lambda: events_of(prefect_server, "unattended", "searoom.verdict."))
    assert {each["prefect.resource.role"] for each in event["related"]} == {"flow", "flow-run"}


def test_the_server_of_serve_is_one_receiver_by_any_name_and_shows_no_password(tmp_path):
    results = Results.at(tmp_path)
    own_address_file(results).parent.mkdir()
    own_address_file(results).write_text("http://127.0.0.1:4201/api")
    assert Server("http://localhost:4201/api/", results).identity == OWN_SERVER
    other = Server("http://me:made-up@localhost:4200/api", results)
    assert other.identity != OWN_SERVER and other.name == "the Prefect server at 127.0.0.1:4200/api"
