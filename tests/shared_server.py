"""One real Prefect server for a whole test run, however many processes it has."""

import json
import subprocess
import sys
from contextlib import suppress

import httpx
import psutil
from filelock import FileLock


def client_of(state):
    """A client of the server, which the first to ask starts as a user would."""
    from support import free_port, wait_for

    record, log = state / "server.json", state / "server.log"
    with FileLock(state / "server.lock"):
        if not record.exists():
            port = free_port()
            command = [sys.executable, "-m", "prefect", "server", "start", "--no-ui", "--host", "127.0.0.1"]
            with log.open("wb") as output:
                pid = subprocess.Popen([*command, "--port", str(port)], stdout=output, stderr=output, cwd=state).pid
            record.write_text(json.dumps({"pid": pid, "port": port, "born": psutil.Process(pid).create_time()}))
    server = json.loads(record.read_text())
    client = httpx.Client(base_url=f"http://127.0.0.1:{server['port']}/api", trust_env=False, timeout=60)

    def answers():
        assert psutil.Process(server["pid"]).status() != psutil.STATUS_ZOMBIE, log.read_text()
        try:
            return client.get("/health").is_success
        except httpx.TransportError:
            return False

    wait_for(answers, 300)
    return client


def stop(state):
    """End the server, if one was started."""
    if (record := state / "server.json").exists():
        server = json.loads(record.read_text())
        with suppress(psutil.NoSuchProcess):
            if (process := psutil.Process(server["pid"])).create_time() == server["born"]:
                process.kill()
