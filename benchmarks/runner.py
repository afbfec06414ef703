"""The scheduled assessments of an unchanged study, under `searoom serve` and under Prefect's own runner.

Each runner has a server of its own, and the two run one after the other.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import httpx

from measure import SEAROOM, command, isolate, report

STUDY = Path(__file__).parent.parent / "data" / "examples" / "incheon" / "study.toml"
TICKS, MISSED = 5, 6
PREFECTS_RUNNER = """
import sys
from prefect.types.entrypoint import EntrypointType
from searoom.flows.bridge import bridge_flow
parameters = {"study": sys.argv[1], "out": sys.argv[2]}
bridge_flow.serve("benchmark", parameters=parameters, limit=1, entrypoint_type=EntrypointType.MODULE_PATH)
"""


@contextmanager
def running(arguments: list[object], environment: dict[str, str]) -> Iterator[None]:
    """A runner that lives as long as the block."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, arguments)), env=os.environ | environment, **quiet) as process:
        try:
            yield
        finally:
            process.terminate()


def waited_for(condition: Callable[[], Any]) -> Any:
    """The first true value that a function gives."""
    deadline = time.monotonic() + 600
    while not (value := condition()):
        if time.monotonic() > deadline:
            sys.exit("The runner did not get on.")
        time.sleep(0.5)
    return value


def measured(name: str, arguments: list[object], home: Path) -> float:
    """Print and return the median seconds of a tick, from its claim to its end. Print what becomes of missed ticks."""
    from searoom.flows.runtime.engine import EmbeddedServer

    home.mkdir()
    server = EmbeddedServer(home)
    client = httpx.Client(base_url=server.url(), trust_env=False, timeout=60)

    def states_of_ticks(count: int) -> list[list[dict[str, Any]]]:
        """Ask for ticks that are due already, wait until all have ended, and return the states of each."""
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": str(datetime.now(UTC) - timedelta(hours=1))}}
        path = f"/deployments/{deployment['id']}/create_flow_run"
        runs = [waited_for(lambda: client.post(path, json={"state": state}).json().get("id")) for _ in range(count)]
        for run in runs:
            waited_for(
                lambda run=run: client.get(f"/flow_runs/{run}").json()["state_type"] in ("COMPLETED", "CANCELLED")
            )
        return [client.get("/flow_run_states/", params={"flow_run_id": run}).json() for run in runs]

    def seconds_of(states: list[dict[str, Any]]) -> float:
        times = [datetime.fromisoformat(state["timestamp"]) for state in states if state["type"] != "SCHEDULED"]
        return (max(times) - min(times)).total_seconds()

    try:
        # Prefect's runner would otherwise look for work only every ten seconds.
        with running(arguments, {"PREFECT_API_URL": server.url(), "PREFECT_RUNNER_POLL_FREQUENCY": "1"}):
            [deployment] = waited_for(lambda: client.post("/deployments/filter").json())
            time.sleep(5)
            states_of_ticks(1)
            seconds = statistics.median(seconds_of(*states_of_ticks(1)) for _ in range(TICKS))
            ran = sum(any(state["type"] == "RUNNING" for state in states) for states in states_of_ticks(MISSED))
    finally:
        server.stop()
    print(f"{name:<44}{seconds:9.3f} s   {ran} of {MISSED} missed ticks are run", flush=True)
    return seconds


with tempfile.TemporaryDirectory() as scratch:
    isolate(Path(scratch))
    out = Path(scratch, "results")
    command([*SEAROOM, "run", STUDY, "--out", out])()
    serve = [*SEAROOM, "serve", STUDY, "--out", out, "--every", "1w", "--settle", "0"]
    ours = measured("searoom serve", serve, Path(scratch, "ours"))
    prefects = measured("Prefect's runner", [sys.executable, "-c", PREFECTS_RUNNER, STUDY, out], Path(scratch, "its"))
    report("tick of Prefect's runner / of searoom serve", prefects / ours)
