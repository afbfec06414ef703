"""Many studies in one command: in worker processes and on a real Dask cluster, with their portfolio."""

import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import takewhile

import pandas as pd
import psutil
import pytest

import forked
from ais_support import DAY, HOUR, passage, write_ais
from browser import opened
from support import (
    NO_REMEDIES,
    assert_same_tables,
    free_port,
    invoke,
    published,
    unrendered_charts,
    wait_for,
    without_server,
    write_study,
)

COUNTS = {"a": 100, "b <i>#": 4000, "c": 10, "d": 1000, "e": 20}


@pytest.fixture(scope="module")
def fleet(prefect_server, tmp_path_factory):
    """A folder of studies, and the run of each alone."""
    folder = tmp_path_factory.mktemp("fleet")
    studies = [
        write_study(folder / "in" / name[0], NO_REMEDIES | {"name": name}, f"dwt_t,n_per_year\n200000,{count}\n")
        for name, count in COUNTS.items()
    ]
    studies.append(write_ais(folder / "in" / "0-ais", *(passage(day + 1, day * DAY + HOUR) for day in range(4))))
    with unrendered_charts():
        alone = [published(study, folder / "alone") for study in studies]
    return folder / "in", {result.study: result for result in alone}


def assert_as_alone(lines, alone):
    assert sorted(line["study"] for line in lines) == sorted(alone)
    for line in lines:
        assert_same_tables(line["run_dir"], alone[line["study"]].run_dir)


def test_the_portfolio(fleet, tmp_path):
    forked.context()
    bad = write_study(tmp_path / "bad", {"name": "bad"}, "dwt_t,n_per_year\n5000,-1\n")
    unrated = write_study(tmp_path / "open", NO_REMEDIES | {"name": "open", "piers.0.resistance_mn": None})
    done = invoke("run", bad, unrated, fleet[0], "--out", tmp_path / "out", "--json")
    lines = done.lines
    assert done.exit_code == 2 and [line["study"] for line in lines[:2]] == ["bad", "open"]
    assert_as_alone(lines[2:], fleet[1])

    table = pd.read_parquet(tmp_path / "out" / "portfolio.parquet").set_index("study")
    ranked = table[table.index.isin(COUNTS)]
    assert list(ranked.index) == sorted(COUNTS, key=COUNTS.get, reverse=True)
    assert (ranked.utilisation / ranked.utilisation["c"]).tolist() == pytest.approx([400, 100, 10, 2, 1])
    assert list(table.index[-2:]) == ["open", "bad"] and table["rank"].dropna().tolist() == [1, 2, 3, 4, 5, 6]
    with opened(tmp_path / "out" / "portfolio.html") as page:
        assert "-1 is negative" in page.locator("tr.failed").inner_text() and page.locator("i").count() == 0
        page.get_by_role("link", name="b <i>#").click()
        assert page.locator("h1").inner_text() == "b <i>#"

    again = invoke("run", fleet[0], "--out", tmp_path / "out", "--fail-on-exceed")
    assert again.exit_code == 3 and again.stdout.count("unchanged since") == 6 and "portfolio.html" in again.stdout


@contextmanager
def cluster(folder):
    """Give the address of a `dask scheduler` on loopback, and its two `dask worker` processes."""
    port, log = free_port(), folder / "dask.log"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", f"tcp://127.0.0.1:{port}", *local, "--no-nanny", "--nthreads", "1"]
    log.touch()
    processes = [
        forked.start_module("dask", each, log) for each in (["scheduler", *local, "--port", port], worker, worker)
    ]
    try:
        wait_for(lambda: log.read_text().count("Registered to") == 2)
        yield f"tcp://127.0.0.1:{port}", processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.join()


def test_on_a_dask_cluster_and_with_a_worker_killed(fleet, prefect_server, tmp_path):
    with cluster(tmp_path) as (address, workers):
        done = invoke("run", fleet[0], "--out", tmp_path / "whole", "--json", "--dask", address)
        assert done.exit_code == 0, done.stderr
        assert_as_alone(done.lines, fleet[1])
        log = (tmp_path / "dask.log").read_text()
        assert "extract ais/03" in log and "'publish'" in log

        def kill_a_busy_worker():
            """One that holds a study's lock is in the middle of that study."""
            for worker in workers:
                if any(
                    file.path.endswith(".lock") and "killed" in file.path
                    for file in psutil.Process(worker.pid).open_files()
                ):
                    worker.kill()
                    return True

        with ThreadPoolExecutor() as pool:
            killing = pool.submit(wait_for, kill_a_busy_worker, 120, 0.1)
            done = invoke("run", fleet[0], "--out", tmp_path / "killed", "--json", "--dask", address)
        assert killing.result() and done.exit_code == 0, done.stderr
        assert_as_alone(done.lines, fleet[1])
        assert len(invoke("verify", tmp_path / "killed", "--json").lines) == len(fleet[1])


ON_ONE_CORE = "import os, searoom.cli; os.environ['SEAROOM_CORES'] = '1'; searoom.cli.main()"
"""The command, with one Dask worker however many cores there are. Each worker would import all the libraries."""


def test_a_local_cluster_on_the_embedded_server_listens_on_loopback_alone(fleet, tmp_path):
    arguments = ["run", fleet[0] / "0-ais", fleet[0] / "a", "--json", "--dask", "local"]
    command = [sys.executable, "-c", ON_ONE_CORE, *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, env=without_server(tmp_path / "home"), **pipes) as process:
        messages = list(takewhile(lambda line: "Running the studies" not in line, process.stderr))
        family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
        hosts = {c.laddr.ip for each in family for c in each.net_connections() if c.status == "LISTEN"}
        out, rest = process.communicate()
    assert process.returncode == 0 and hosts == {"127.0.0.1"}
    assert all(
        re.match("Starting|Checking|Running|Portfolio|warning|strait: ", line)
        for line in [*messages, *rest.splitlines()]
    ), rest
    lines = list(map(json.loads, out.splitlines()))
    assert len(lines) == 2
    assert_as_alone(lines, {line["study"]: fleet[1][line["study"]] for line in lines})


def test_a_scheduler_that_is_down_is_named(fleet, tmp_path, monkeypatch):
    monkeypatch.setattr("searoom.flows.runtime.cluster.CONNECT_SECONDS", 0.5)
    done = invoke("run", fleet[0] / "a", "--out", tmp_path, "--dask", address := f"tcp://127.0.0.1:{free_port()}")
    assert done.exit_code == 1 and f"{address} does not answer" in done.stderr


def test_a_worker_that_is_unfit_says_why(prefect_server, tmp_path):
    from searoom.flows.runtime.cluster import _fault_of_worker
    from searoom.store.hashing import current_code

    url, code = str(prefect_server.base_url), current_code()
    assert _fault_of_worker(tmp_path, url, code) is None
    assert "does not see" in _fault_of_worker(tmp_path / "a" / "b", url, code)
    assert "another version of searoom's code" in _fault_of_worker(
        tmp_path, url, code.model_copy(update={"digest": ""})
    )
    assert "cannot reach" in _fault_of_worker(tmp_path, f"http://127.0.0.1:{free_port()}/api", code)
