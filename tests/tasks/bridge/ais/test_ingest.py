"""Each file is read once, and its hash is of the bytes that were read."""

import hashlib
import json
import os

import pytest

import searoom
from searoom.store import bulk
from searoom.store.hashing import HeldFile
from searoom.tasks.bridge.ais import extracting

from ais_support import DAY, HOUR, as_csv, assess, passage, write_ais
from support import Computed, errors_of, snapshot, wait_for

pytestmark = pytest.mark.usefixtures("without_charts")

DAYS = [passage(day + 1, day * DAY + HOUR) for day in range(4)]


@pytest.fixture
def read(monkeypatch):
    """The names of the files that get read."""
    names, extract = [], extracting.extract
    monkeypatch.setattr(extracting, "extract", lambda path, *more: names.append(path.name) or extract(path, *more))
    return names


def test_a_new_file_or_a_new_line_is_all_that_costs_reading(tmp_path, read):
    assess(tmp_path, *DAYS[:3])
    assert len(assess(tmp_path, *DAYS, changes={"piers.0.width_m": 30}).transits) == 4
    assert read == ["00", "01", "02", "03"]
    assess(tmp_path, changes={"bridge.end": {"lat": 0, "lon": 10.01}})
    assert len(read) == 8


def test_an_interrupted_ingest_resumes(tmp_path, read, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(extracting, "require_unchanged", lambda file: file.name == "ais/02" and signal_interrupt())
        with pytest.raises(KeyboardInterrupt):
            assess(tmp_path, *DAYS)
    read.clear()
    assert len(assess(tmp_path).transits) == 4
    assert read == ["02", "03"]


def signal_interrupt():
    raise KeyboardInterrupt


def test_a_damaged_extract_is_made_again(tmp_path, read):
    assess(tmp_path, DAYS[0])
    [extract] = snapshot(tmp_path / "out" / "inputs")
    (tmp_path / "out" / "inputs" / extract).write_bytes(b"x")
    assert len(assess(tmp_path).transits) == 1 and read == ["00", "00"]


@pytest.mark.parametrize("settled_seconds", [-1, 1000])
def test_a_file_that_changes_while_it_is_read_is_refused(tmp_path, monkeypatch, settled_seconds):
    def extract_while_written(path, *more, extract=extracting.extract):
        path.write_text(as_csv(DAYS[1] + DAYS[2]))
        return extract(path, *more)

    monkeypatch.setattr(bulk, "SETTLED_SECONDS", settled_seconds)
    with monkeypatch.context() as patch:
        patch.setattr(extracting, "extract", extract_while_written)
        assert "changed while it was being read" in errors_of(assess, tmp_path, DAYS[0])[0]
    assert assess(tmp_path, DAYS[0]).transits.mmsi.tolist() == [1]


def test_remembered_hashes_in_a_real_flow(prefect_server, tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "SETTLED_SECONDS", -1)
    monkeypatch.setattr(bulk, "REMEMBERED_FROM_BYTES", 0)
    hashed, sha256_of = [], bulk.sha256_of
    monkeypatch.setattr(HeldFile, "sha256_of", lambda _, path: bulk.sha256_of(path))
    monkeypatch.setattr(bulk, "sha256_of", lambda path: hashed.append(path.parent.name) or sha256_of(path))
    study, out, file = write_ais(tmp_path, *DAYS), tmp_path / "out", tmp_path / "ais" / "00"

    manifest = json.loads((searoom.run(study, out).run_dir / "manifest.json").read_text())
    digest = hashlib.sha256(file.read_bytes()).hexdigest()
    stored = {path.name for path in snapshot(out / "inputs")}
    assert manifest["inputs"][0]["sha256"] == digest not in stored and manifest["inputs"][0]["extract_sha256"] in stored
    flow_run = {"flow_runs": {"id": {"any_": [manifest["flow_run_id"]]}}}
    wait_for(
        lambda: (
            "extract ais/00"
            in [task["name"][:14] for task in prefect_server.post("/task_runs/filter", json=flow_run).json()]
        )
    )

    assert searoom.run(study, out).status == "unchanged" and hashed.count("ais") == 4
    assert searoom.run(study, out, force=True).status == "computed" and hashed.count("ais") == 8

    before = file.stat()
    file.write_text(file.read_text().replace(",200,", ",250,"))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert searoom.run(study, out).tables["transits"].loa_m[0] == 250


@pytest.mark.parametrize("most_bytes", [100, HeldFile.MOST_BYTES])
def test_the_recorded_hash_is_that_of_the_file_whether_or_not_it_is_held(tmp_path, monkeypatch, most_bytes):
    monkeypatch.setattr(HeldFile, "MOST_BYTES", most_bytes)
    result = Computed(write_ais(tmp_path, passage(1, HOUR), passage(2, 2 * HOUR, count=2)))
    files = sorted((tmp_path / "ais").iterdir())
    assert [file.sha256 for file in result.run.inputs] == [hashlib.sha256(f.read_bytes()).hexdigest() for f in files]
    assert result.transits.mmsi.tolist() == [1, 2]
