"""`searoom serve` on real Prefect servers."""

import contextvars
import json
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from types import SimpleNamespace

import httpx
import psutil
import pytest
from prefect.client.orchestration import SyncPrefectClient

from searoom.alerts.addresses import addresses_of
from searoom.cli.serve import duration
from searoom.flows.runtime.deployments import Deployments, deployments, schedule_of
from searoom.running import publishing, serving
from searoom.store.history import read_failures
from searoom.store.results import Results
from searoom.studies.loader import load_study

from ais_support import STUDY
from manual import blocks
from receiver import Receiver
from s3_server import s3  # noqa: F401
from shared_server import PREFECT
from support import NO_REMEDIES, events_of, free_port, invoke, published, wait_for, without_server, write_study
from web_server import noaa_file, site  # noqa: F401

HEADER = "dwt_t,n_per_year\n"


class Served:
    def __init__(self, folder, process):
        self.folder, self.process = folder, process

    def lines(self):
        assert self.process.poll() is None, self.messages()
        return [json.loads(line) for line in (self.folder / "stdout").read_text().splitlines()]

    def messages(self):
        return (self.folder / "stderr").read_text()

    def next(self, status):
        """The first tick from now on that ends so."""
        seen = len(self.lines())
        return wait_for(lambda: next((line for line in self.lines()[seen:] if line["status"] == status), None))

    def interrupt(self, number=signal.SIGINT):
        """Ctrl-C or SIGTERM ends it and all that it started."""
        family = psutil.Process(self.process.pid).children(recursive=True)
        self.process.send_signal(number)
        self.stops(family)

    def stops(self, family=()):
        assert self.process.wait(60) == 0
        wait_for(lambda: not any(each.is_running() and each.status() != "zombie" for each in family), 30)
        assert "Traceback" not in self.messages() and self.messages().endswith("Stopped.\n")


@contextmanager
def served(folder, *options, env=None, program=("-m", "searoom"), study="study.toml"):
    command = [sys.executable, *program, "serve", study, "--json", "--settle", "1s", *options]
    with (folder / "stdout").open("w") as out, (folder / "stderr").open("w") as err:
        process = subprocess.Popen(command, cwd=folder, env=env, stdout=out, stderr=err)
    try:
        yield Served(folder, process)
    finally:
        process.kill()
        process.wait()


def test_on_a_schedule(prefect_server, tmp_path):
    write_study(tmp_path, NO_REMEDIES | {"name": "served", "traffic.files": ["traffic*.csv"]}, HEADER + "100000,1\n")
    with Receiver() as receiver, served(tmp_path, "--every", "2s", "--notify", receiver.url) as serve:
        assert serve.next("computed")["verdict"] == "within"
        serve.next("unchanged")

        # Half of this file is a table that would pass.
        with (tmp_path / "traffic-2.csv").open("w") as file:
            print(HEADER + "200000,5", end="", file=file, flush=True)
            wait_for(lambda: "waiting for traffic-2.csv" in serve.messages())
            [deployment] = prefect_server.post(
                "/deployments/filter", json={"deployments": {"name": {"like_": "served"}}}
            ).json()

            def flow_runs():
                return prefect_server.post(
                    "/flow_runs/filter", json={"deployments": {"id": {"any_": [deployment["id"]]}}}
                ).json()

            skipped = sum(run["state_name"] == "Skipped" for run in flow_runs())
            wait_for(lambda: sum(run["state_name"] == "Skipped" for run in flow_runs()) > skipped)
            print("000", file=file)
        second = serve.next("computed")
        assert (second["verdict"], second["summary"]["transits_per_year"]) == ("exceeded", 5001)

        (tmp_path / "traffic-3.csv").write_text(HEADER + "5000,-1\n")
        for _ in range(2):
            assert "traffic-3.csv, row 2" in serve.next("failed")["error"]

        with (tmp_path / "traffic-3.csv").open("w") as file:
            print(HEADER + "5000,1", file=file, flush=True)
            wait_for(lambda: serve.messages().endswith("waiting for traffic-3.csv to be complete\n"))
            for child in psutil.Process(serve.process.pid).children():
                for tick in child.children():
                    tick.kill()
            wait_for(lambda: "killed by signal 9" in (serve.lines()[-1]["error"] or ""))
        assert serve.next("computed")["summary"]["transits_per_year"] == 5002
        serve.interrupt()

    assert receiver.titles == [
        "served: the verdict is now exceeded (it was within)",
        *["served: the assessment failed"] * 2,
    ]
    assert "row 2" in receiver.received[1]["message"] and "signal 9" in receiver.received[2]["message"]
    assert receiver.url not in json.dumps([deployment, flow_runs()])

    history = invoke("history", "served", "--out", tmp_path / "results", "--json")
    assert [line["changed"] for line in history.lines] == ["first run", "traffic-2.csv added", "traffic-3.csv added"]
    assert "scheduled assessments failed" in history.stderr

    ticks = sorted((run for run in flow_runs() if run["run_count"]), key=lambda run: run["start_time"])
    assert all(one["end_time"] <= other["start_time"] for one, other in pairwise(ticks))
    assert {"COMPLETED", "FAILED", "CRASHED"} <= {run["state_type"] for run in ticks}
    manifest = json.loads((tmp_path / second["run_dir"] / "manifest.json").read_text())
    assert next(run for run in ticks if run["id"] == manifest["flow_run_id"])["auto_scheduled"]
    assert prefect_server.get(f"/deployments/{deployment['id']}").json()["paused"]

    wanted = {"event": {"name": ["searoom.verdict.changed"]}, "resource": {"id": ["searoom.study.served"]}}
    [event] = wait_for(lambda: prefect_server.post("/events/filter", json={"filter": wanted}).json()["events"])
    assert (event["payload"]["previous_verdict"], event["resource"]["searoom.verdict"]) == ("within", "exceeded")
    assert f"prefect.deployment.{deployment['id']}" in [each["prefect.resource.id"] for each in event["related"]]
    wait_for(lambda: len(events_of(prefect_server, "served", "searoom.assessment.failed")) == 2)


def test_an_assessment_that_is_cut_off_is_recorded_and_announced(prefect_server, tmp_path):
    write_study(tmp_path, NO_REMEDIES | {"name": "killed"}, HEADER + "100000,1\n")
    study_dir = tmp_path / "results" / "killed"

    def states():
        wanted = {"deployments": {"name": {"like_": "killed"}}, "flow_runs": {"start_time": {"is_null_": False}}}
        return sorted(run["state_type"] for run in prefect_server.post("/flow_runs/filter", json=wanted).json())

    def kill(with_workers):
        with served(tmp_path, *options) as serve:
            wait_for(lambda: "waiting for traffic.csv" in serve.messages())
            family = psutil.Process(serve.process.pid).children(recursive=True)
            for each in family if with_workers else []:
                each.suspend()
        for each in family if with_workers else []:
            each.kill()
        wait_for(lambda: not any(each.is_running() and each.status() != "zombie" for each in family), 90)

    with Receiver() as receiver:
        options = ["--every", "1d", "--notify", receiver.url]
        with (tmp_path / "traffic.csv").open("a"):  # An assessment waits while the file is open.
            kill(with_workers=False)
            assert states() in (["CRASHED"], ["FAILED"]) and len(read_failures(study_dir)) == 1
            assert receiver.titles == ["killed: the assessment failed"]
            kill(with_workers=True)  # as in a power cut
            assert "RUNNING" in states() and len(read_failures(study_dir)) == 1
        with served(tmp_path, *options) as serve:
            serve.next("computed")
            serve.interrupt()
    assert len(states()) == 3 and "RUNNING" not in states()
    assert ["was cut off" in cause for _, cause in read_failures(study_dir)] == [True, True]
    assert len(receiver.received) == 1 and not list((tmp_path / "results" / ".work" / "ticks").iterdir())


def test_no_schedule_starts_until_every_study_is_registered(prefect_server, tmp_path, monkeypatch):
    names, paused_so_far = [f"fleet-{number}" for number in range(3)], []
    sources = [load_study(write_study(tmp_path / name, {"name": name})) for name in names]

    def paused():
        found = prefect_server.post("/deployments/filter", json={"deployments": {"name": {"like_": "fleet-"}}})
        return [deployment["paused"] for deployment in found.json()]

    def add(*arguments, real=Deployments.add):
        real(*arguments)
        paused_so_far.append(paused())

    def ready(*_):
        paused_so_far.append(paused())
        service.stopping = True

    monkeypatch.setattr(Deployments, "add", add)
    schedule = schedule_of(None, timedelta(days=1), "UTC")
    service = serving.Service(sources, Results.at(tmp_path), schedule, 1, None, SimpleNamespace(ready=ready))
    serving.serve(service)
    assert paused_so_far == [[True], [True] * 2, [True] * 3, [False] * 3]


def test_between_assessments_it_sends_alerts_and_reports_a_silent_server(
    prefect_server, without_charts, tmp_path, monkeypatch
):
    def unreachable(*_):
        raise httpx.ConnectError("made-up outage")

    for name in ("POLL_SECONDS", "RETRY_SECONDS", "SILENT_SECONDS"):
        monkeypatch.setattr(serving, name, 0.1)
    monkeypatch.setattr(Deployments, "due", unreachable)
    study, out = write_study(tmp_path, NO_REMEDIES | {"name": "between"}), tmp_path / "out"
    warnings, schedule = [], schedule_of(None, timedelta(days=1), "UTC")
    watcher = SimpleNamespace(ready=lambda *_: None, warn=warnings.append)
    with Receiver() as receiver, ThreadPoolExecutor() as pool:
        addresses = addresses_of(receiver.url, "--notify")
        service = serving.Service([load_study(study)], Results.at(out), schedule, 1, None, watcher, addresses)
        serve = pool.submit(contextvars.copy_context().run, serving.serve, service)
        try:
            wait_for(lambda: receiver.received, 60)
            receiver.down()
            published(study, out)
            wait_for(lambda: len(receiver.refused) > 2, 60)
            receiver.up()
            wait_for(lambda: len(receiver.received) > 1, 60)
        finally:
            service.stopping = True
        serve.result()
    assert receiver.titles == [
        "searoom serve: no study is assessed",
        "between: the limit is exceeded in the first run",
    ]
    assert ["made-up outage" in warnings[0], "status 503" in warnings[1], len(warnings)] == [True, True, 2]


def test_publishing_that_keeps_failing_raises_one_alert_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setattr(serving, "SILENT_SECONDS", 0)
    monkeypatch.setattr(publishing, "upload_studies", lambda *_: [("span", "the made-up store is down")])
    results, warnings = Results.at(tmp_path), []
    publisher = publishing.Publisher(results, ["span"], "s3://bucket/results", print, warnings.append)
    with Receiver() as receiver:
        service = serving.Service([], results, None, 1, None, None, addresses_of(receiver.url, "--notify"), publisher)
        runner = serving._Runner(service, None, None, None)
        assert runner._alert_of_service() == [] and receiver.received == []
        publisher.start()
        wait_for(lambda: warnings, 30)
        publisher.stop()
        assert runner._alert_of_service() == runner._alert_of_service() == []
    assert receiver.titles == ["searoom serve: runs are not published"]
    assert "s3://bucket/results" in receiver.received[0]["message"]


SIGNALLED_IN_A_FINALISER = """
import runpy, signal
from searoom.cli.serve import _Printer
from searoom.running import workers

workers.preload = lambda _: None  # No study is assessed, so no worker is needed.

class Litter:
    def __del__(self):
        signal.raise_signal(signal.{name})

_Printer.ready = lambda *_: Litter()
runpy.run_module("searoom", run_name="__main__")
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_stops_it_even_where_python_drops_exceptions(prefect_server, tmp_path, name):
    write_study(tmp_path, {"name": name.lower()})
    with served(tmp_path, "--every", "1d", program=("-c", SIGNALLED_IN_A_FINALISER.format(name=name))) as serve:
        serve.stops()
    [deployment] = prefect_server.post("/deployments/filter", json={"deployments": {"name": {"like_": name}}}).json()
    assert deployment["paused"]


def test_its_own_server_has_a_ui_and_automations_and_ends_with_it(tmp_path):
    """This runs the command that the manual shows, with a password, in a folder whose name looks like an address."""
    [line] = [line for _, code in blocks("sh") for line in code.splitlines() if line.startswith("searoom serve")]
    _, _, study, *options = shlex.split(line, comments=True)
    write_study(tmp_path / study, NO_REMEDIES, HEADER + "100000,1\n")
    port, env = free_port(), without_server(tmp_path / "home")
    client = httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=60, auth=("me", "made-up"))
    options += ["--port", str(port), "--out", "Shared%20Documents"]
    with served(tmp_path, *options, env=env | {"PREFECT_SERVER_API_AUTH_STRING": "me:made-up"}, study=study) as serve:
        serve.next("computed")
        assert client.post("/api/deployments/filter", auth=None).status_code == 401
        stranger = env | {
            "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
            "HTTP_PROXY": f"http://127.0.0.1:{free_port()}",
        }
        command = [sys.executable, "-m", "searoom", "run", study]
        refused = subprocess.run(command, cwd=tmp_path, env=stranger, capture_output=True, text=True, check=False)
        assert "Set PREFECT_API_AUTH_STRING" in refused.stderr
        assert f"UI is at http://127.0.0.1:{port}" in serve.messages()
        assert "<title>Prefect" in client.get("/", headers={"accept": "text/html"}, follow_redirects=True).text
        family = psutil.Process(serve.process.pid).children(recursive=True)
        listening = [
            c.laddr for each in family if each.is_running() for c in each.net_connections() if c.status == "LISTEN"
        ]
        assert listening == [("127.0.0.1", port)]

        [deployment] = client.post("/api/deployments/filter").json()
        assert deployment["schedules"][0]["schedule"].items() >= {"cron": "0 6 * * *", "timezone": "Asia/Seoul"}.items()
        trigger = json.loads(dict(blocks("json"))["alerts"])
        action = {"type": "pause-deployment", "source": "selected", "deployment_id": deployment["id"]}
        automation = {
            "name": "alarm",
            "trigger": trigger,
            "actions": [action],
        }
        wait_for(lambda: client.post("/api/automations/", json=automation).is_success)
        (tmp_path / study / "traffic.csv").write_text(HEADER + "200000,5000\n")
        # A run by hand, which knows nothing of this server, must not swallow the change of verdict.
        assert published(tmp_path / study, tmp_path / "Shared%20Documents").verdict == "exceeded"
        # The server answers 503 while its database is busy.
        wait_for(lambda: client.post(f"/api/deployments/{deployment['id']}/create_flow_run", json={}).is_success)
        assert serve.next("unchanged")["verdict"] == "exceeded"
        wait_for(lambda: client.get(f"/api/deployments/{deployment['id']}").json()["paused"])
        serve.interrupt(signal.SIGTERM)
    with pytest.raises(httpx.ConnectError):
        client.get("/api/health")
    assert not (tmp_path / "home" / "prefect.db").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "one of --cron and --every"),
        (["--cron", "* * * * *", "--every", "1h"], "one of --cron and --every"),
        (["--every", "10"], "is not a duration"),
        (["--every", "500ms"], "is not a duration"),
        (["--every", "0s"], "not between"),
        (["--cron", "61 * * * *"], "not a cron expression"),
        (["--cron", "0 6 * * *", "--timezone", "Seoul"], "not a time zone"),
        (["--every", "1h", "nope.toml"], "nope.toml: it cannot be read"),
    ],
)
def test_bad_usage(tmp_path, options, words):
    done = invoke("serve", write_study(tmp_path), "--out", tmp_path / "out", *options)
    assert done.exit_code == 2 and words in done.stderr and not (tmp_path / "out").exists()


def test_durations():
    texts = {"90s": 90, "1h30m": 5400, "2 days": 172_800, "1.5 Hours": 5400, "1w": 604_800}
    assert {text: duration(text, "", 1) / timedelta(seconds=1) for text in texts} == texts


def test_registering_outlasts_a_busy_server_and_not_one_that_refuses(prefect_server, tmp_path, monkeypatch):
    source, results = load_study(write_study(tmp_path, {"name": "patient"})), Results.at(tmp_path)
    schedule, statuses = schedule_of(None, timedelta(days=1), "UTC"), [403, 503, 503]
    create = SyncPrefectClient.create_deployment

    def busy(*arguments, **keywords):
        if statuses:
            httpx.Response(statuses.pop(0), request=httpx.Request("POST", prefect_server.base_url)).raise_for_status()
        return create(*arguments, **keywords)

    monkeypatch.setattr(SyncPrefectClient, "create_deployment", busy)
    with deployments() as served:
        with pytest.raises(httpx.HTTPStatusError, match="403"):
            served.add(source, results, schedule, 1)
        served.add(source, results, schedule, 1)
    found = prefect_server.post("/deployments/filter", json={"deployments": {"name": {"like_": "patient"}}})
    assert len(found.json()) == 1 and not statuses


def test_the_manuals_deployment_runs_on_a_work_pool(prefect_server, tmp_path):
    code = dict(blocks("python"))["scheduling"]
    write_study(tmp_path / "incheon", NO_REMEDIES)
    prefect_server.post("/work_pools/", json={"name": "engineering", "type": "process"}).raise_for_status()
    exec(code.replace("/data", tmp_path.as_posix()).replace('"settle_seconds": 10', '"settle_seconds": 0.1'), {})
    deployment = prefect_server.get("/deployments/name/searoom-bridge/incheon").json()
    flow_run = prefect_server.post(f"/deployments/{deployment['id']}/create_flow_run", json={}).json()
    # This is the command that a worker starts.
    command = [sys.executable, "-c", PREFECT, "flow-run", "execute", flow_run["id"]]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert len(list(tmp_path.glob("results/incheon/runs/*"))) == 1, done.stderr

    (tmp_path / "incheon" / "traffic.csv").unlink()
    command[-1] = prefect_server.post(f"/deployments/{deployment['id']}/create_flow_run", json={}).json()["id"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300)
    [(_, cause)] = read_failures(tmp_path / "results" / "incheon")
    assert "no file matches" in cause
    wait_for(lambda: events_of(prefect_server, "incheon", "searoom.assessment.failed"))


def test_each_new_run_is_published(prefect_server, s3, tmp_path):  # noqa: F811
    write_study(tmp_path, NO_REMEDIES | {"name": "copied"}, HEADER + "100000,1\n")
    with served(tmp_path, "--every", "2s", "--publish", s3.address) as serve:
        wait_for(lambda: serve.messages().count("published 1 run") == 1)
        (tmp_path / "traffic.csv").write_text(HEADER + "100000,2\n")
        wait_for(lambda: serve.messages().count("published 1 run") == 2)
        serve.interrupt()
    assert [line["intact"] for line in invoke("verify", s3.address, "--json").lines] == [True, True]


def test_a_new_day_in_an_archive_fails_the_bridge_and_gives_one_alert(prefect_server, site, s3, tmp_path):  # noqa: F811
    """One archive is on the web and one on S3. A strong bridge reads the first too, and shares its downloads."""
    first = datetime.now(UTC).date() - timedelta(days=5)

    def publish(number, **ship):
        name, content = noaa_file(first + timedelta(days=number), ships=10, **ship)
        site.put(name, content)
        s3.put(name, content)

    def latest(name):
        return next((line for line in serve.lines()[::-1] if line["study"] == name), {})

    for number in range(3):
        publish(number, loa=80, beam=12, draught=4)
    strong = {"piers.0.resistance_mn": 900, "bridge.start.lon": 10.001}
    for name, address, more in [
        ("web", site.address, {}),
        ("bucket", s3.address, {}),
        ("strong", site.address, strong),
    ]:
        archive = {"files": None, "archive": "noaa", "archive_address": address, "window_days": 2}
        changes = {f"traffic.{key}": value for key, value in archive.items()} | {"name": name} | more
        write_study(tmp_path / "studies" / name, changes, traffic=None, base=STUDY)

    with (
        Receiver(up=False) as receiver,
        served(tmp_path, "--every", "3s", "--notify", receiver.url, study="studies") as serve,
    ):
        wait_for(lambda: all(latest(name).get("verdict") == "within" for name in ("web", "bucket", "strong")))
        publish(3, loa=280, beam=45, draught=16)
        wait_for(lambda: all(latest(name).get("verdict") == "exceeded" for name in ("web", "bucket")))
        wait_for(lambda: len({alert["title"] for alert in receiver.refused}) == 2)
        receiver.up()
        wait_for(lambda: len(receiver.received) >= 2)
        seen = len(serve.lines())
        wait_for(lambda: {line["study"] for line in serve.lines()[seen + 3 :]} == {"web", "bucket", "strong"})
        runs = [latest(name)["run_dir"] for name in ("web", "bucket")]
        serve.interrupt()

    bucket, web = sorted(receiver.titles, key=lambda title: "web" in title)
    assert "bucket" in bucket and "web" in web and "exceeded" in web
    assert site.downloads() == [f"ais-{first + timedelta(days=number)}.csv.zst" for number in (1, 2, 3)]
    site.stop()
    for key in s3.keys():  # noqa: SIM118
        s3.delete(key)
    assert [invoke("replay", run_dir).exit_code for run_dir in runs] == [0, 0]
