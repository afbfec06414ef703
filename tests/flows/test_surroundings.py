"""What lies around a run: shares that are not mounted, edited results, other threads and proxies."""

import logging
import os
import urllib.request
from contextlib import ExitStack
from unittest import mock

import pytest

from searoom.flows.runtime import engine
from searoom.flows.runtime.logs import logging_to
from searoom.messages.findings import StudyError
from searoom.store.manifest import read_manifest
from searoom.store.results import Results
from searoom.studies.loader import load_study

from support import NO_REMEDIES, invoke, published, write_study


def files_of(folder, pattern):
    (folder / "data" / "2023").mkdir(parents=True, exist_ok=True)
    for name in ("data/a.csv", "data/2023/a.csv"):
        (folder / name).write_text("dwt_t,n_per_year\n5000,1\n")
    return [name for _, name, _ in load_study(write_study(folder, {"traffic.files": [pattern]})).data_files()]


@pytest.mark.parametrize(
    ("pattern", "link"),
    [("data/*.csv", "b.csv"), ("data/*/a.csv", "2024"), ("data/**/*.csv", "2024"), ("data/**/*.csv", "2023/b.csv")],
)
def test_a_pattern_that_meets_a_lost_link_is_refused(tmp_path, pattern, link):
    assert files_of(tmp_path, pattern)
    (tmp_path / "data" / link).symlink_to(tmp_path / "share" / "gone")
    with pytest.raises(StudyError, match=f"{link}.*link to .*gone"):
        files_of(tmp_path, pattern)


def test_a_lost_link_that_the_pattern_cannot_match_does_no_harm(tmp_path):
    files_of(tmp_path, "data/*.csv")
    (tmp_path / "data" / "notes.txt").symlink_to(tmp_path / "gone")
    assert files_of(tmp_path, "data/**/*.csv") == ["data/2023/a.csv", "data/a.csv"]


def test_a_pattern_that_meets_an_unreadable_folder_is_refused(tmp_path):
    """The refusal is mocked, because permissions do not bind the root user."""
    scandir = os.scandir

    def guarded(path):
        if str(path).rstrip("/").endswith("2023"):
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    with mock.patch("os.scandir", guarded), pytest.raises(StudyError, match=r"2023.*Permission denied"):
        files_of(tmp_path, "data/**/*.csv")


def test_an_edited_manifest_or_stored_input_does_not_stand_for_a_new_run(tmp_path):
    results, study = Results.at(tmp_path / "out"), write_study(tmp_path, NO_REMEDIES)
    run_dir = published(study, results.root).run_dir
    manifest = read_manifest(run_dir)
    for path in (run_dir / "manifest.json", results.stored_input(manifest.inputs[0].stored)):
        assert results.unchanged("incheon", manifest.fingerprint)
        content = path.read_bytes()
        path.chmod(0o644)
        path.write_bytes(content + b" ")
        assert not results.unchanged("incheon", manifest.fingerprint)
        path.write_bytes(content)


def test_an_address_is_not_made_into_a_local_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = invoke("run", write_study(tmp_path), "--out", "s3://bucket/results")
    assert "this is an address" in result.stderr and not (tmp_path / "s3:").exists()


def test_runs_that_overlap_give_the_loggers_back(tmp_path):
    """The block that opens first also closes first, as can happen in two threads."""
    with logging_to(None):
        logger = logging.getLogger("prefect")
    before = logger.handlers[:], logger.propagate
    with ExitStack() as second:
        with logging_to(tmp_path / "first.log"):
            second.enter_context(logging_to(tmp_path / "second.log"))
        logger.error("still running")
    assert (logger.handlers, logger.propagate) == before
    assert "still running" in (tmp_path / "second.log").read_text()


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_loopback_is_exempt_from_a_proxy_of_the_system_and_other_hosts_are_not(host):
    system = {"http": "http://proxy.invalid:8080"}
    with mock.patch.dict(os.environ, clear=True):
        with mock.patch("urllib.request.getproxies", return_value=dict(system)):
            engine.bypass_proxy(f"http://{host}:4200/api")
        assert urllib.request.getproxies_environment() == system | {"no": host}


@pytest.mark.parametrize(
    ("host", "exempt"),
    [("127.0.0.2", "127.0.0.2"), ("[::1]", "::1"), ("127.example.org", ""), ("127.0.0.1.example.org", "")],
)
def test_only_loopback_is_exempt_from_a_proxy(monkeypatch, host, exempt):
    monkeypatch.setattr(os, "environ", {"http_proxy": "http://127.0.0.1:9"})
    engine.bypass_proxy(f"http://{host}:4200/api")
    assert os.environ.get("no_proxy", "") == exempt
