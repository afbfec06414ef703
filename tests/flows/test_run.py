"""`searoom.run` on a real Prefect server: the run folder, reuse, and failure."""

import hashlib
import json

import pyarrow.parquet as pq
import pytest

import searoom
from searoom.flows.bridge import bridge_flow
from searoom.store import hashing

from support import INCHEON_TRAFFIC, NO_REMEDIES, published, snapshot, wait_for, write_study

pytestmark = pytest.mark.usefixtures("without_charts", "prefect_server")

STAGES = [
    "ingest",
    "validate",
    "conversion",
    "PA",
    "PG",
    "PC",
    "AF",
    "design",
    "validate results",
    "loads",
    "fleet",
    "caveats",
    "remedies",
]


@pytest.fixture(scope="module")
def incheon(prefect_server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("incheon")
    result = searoom.run(write_study(folder), out=folder / "out")
    return result, json.loads((result.run_dir / "manifest.json").read_text())


def test_the_result(incheon):
    result, _ = incheon
    assert (result.study, result.kind, result.status, result.verdict) == ("incheon", "bridge", "computed", "exceeded")
    assert result.summary["af"] == pytest.approx(6.8854e-4, abs=3e-7)
    assert result.tables["piers"].design_resistance_mn.item() == pytest.approx(215.28, abs=0.05)
    assert result.report.is_file() and result.error is None


def test_the_manifest_hashes_every_input_and_output(incheon):
    result, manifest = incheon
    written = {str(path): hashlib.sha256(content).hexdigest() for path, content in snapshot(result.run_dir).items()}
    del written["manifest.json"], written["manifest.sha256"]
    assert {output["path"]: output["sha256"] for output in manifest["outputs"]} == written
    digest = hashlib.sha256(INCHEON_TRAFFIC.encode()).hexdigest()
    assert [(file["name"], file["sha256"]) for file in manifest["inputs"]] == [("traffic.csv", digest)]
    assert (result.run_dir.parents[2] / "inputs" / digest[:2] / digest).read_text() == INCHEON_TRAFFIC
    assert [stage["name"] for stage in manifest["stages"]] == ["hash inputs", *STAGES]
    assert [suite["suite"] for suite in manifest["validation"]] == ["traffic.classes", "bridge.results"]


def test_each_table_is_traced_to_its_stage_and_inputs(incheon):
    outputs = {output["path"]: output for output in incheon[1]["outputs"]}
    risk = outputs["tables/risk.parquet"]
    assert (risk["stage"], risk["tables"]) == ("AF", ["traffic_classes", "aberrancy", "geometry", "impact"])
    assert all(output["inputs"] == ["traffic.csv"] for output in outputs.values())


def test_columns_carry_their_units(incheon):
    field = pq.read_schema(incheon[0].run_dir / "tables" / "risk.parquet").field("force_mn")
    assert field.metadata == {b"unit": b"MN", b"description": b"Impact force"}


def test_the_server_shows_the_tasks_and_a_summary(incheon, prefect_server):
    flow_run = {"flow_runs": {"id": {"any_": [incheon[1]["flow_run_id"]]}}}

    def completed():
        tasks = prefect_server.post("/task_runs/filter", json=flow_run).json()
        return sorted(task["name"] for task in tasks if task["state_type"] == "COMPLETED")

    wait_for(lambda: completed() == sorted([*STAGES, "publish"]))
    artifacts = prefect_server.post("/artifacts/filter", json=flow_run).json()
    [artifact] = (each for each in artifacts if "lineage" not in each["key"])
    assert "215.28" in artifact["data"]


def test_only_a_change_makes_a_new_run(tmp_path, monkeypatch):
    def status(**keywords):
        return searoom.run(tmp_path / "study.toml", out=tmp_path / "out", **keywords).status

    path = write_study(tmp_path, NO_REMEDIES)
    assert status() == "computed"
    path.write_text("# A comment changes nothing.\n" + path.read_text())
    assert status() == "unchanged"
    assert bridge_flow(path, tmp_path / "out").status == "unchanged"
    assert status(force=True) == "computed"
    write_study(tmp_path, NO_REMEDIES, INCHEON_TRAFFIC.replace(",5,", ",6,"))
    assert status() == "computed"
    write_study(tmp_path, NO_REMEDIES | {"piers.0.width_m": 26}, traffic=None)
    assert status() == "computed"
    edited = hashing.current_code().model_copy(update={"digest": "another"})
    monkeypatch.setattr(hashing, "current_code", lambda: edited)
    assert status() == "computed"
    assert len(list((tmp_path / "out" / "incheon" / "runs").iterdir())) == 5
    assert len(snapshot(tmp_path / "out" / "inputs")) == 5  # three study files and two tables


def test_a_damaged_run_does_not_stand_for_a_new_one(tmp_path):
    first = published(write_study(tmp_path, NO_REMEDIES), tmp_path / "out")
    first.report.write_text("edited")
    assert searoom.run(tmp_path / "study.toml", out=tmp_path / "out").status == "computed"


def test_a_failure_leaves_earlier_runs_as_they_were(tmp_path, monkeypatch):
    out = tmp_path / "out"
    published(write_study(tmp_path, NO_REMEDIES), out)
    before = snapshot(out / "incheon"), snapshot(out / "inputs")

    bad = searoom.run(write_study(tmp_path, traffic="dwt_t,n_per_year\n5,x\n"), out=out)
    assert (bad.status, bad.run_dir, bad.verdict) == ("failed", None, None)
    with pytest.raises(searoom.StudyError, match="row 2"):
        _ = bad.tables

    monkeypatch.setattr("searoom.reports.page.render", lambda *_, **__: 1 / 0)
    broken = searoom.run(write_study(tmp_path, NO_REMEDIES), out=out, force=True)
    assert "internal failure: ZeroDivisionError" in broken.error
    assert "Traceback" in next((out / "logs").iterdir()).read_text()
    assert (snapshot(out / "incheon"), snapshot(out / "inputs")) == before
    assert not list((out / ".work").glob("*.draft"))


def test_a_name_cannot_lead_outside_the_results(tmp_path):
    result = searoom.run(
        write_study(tmp_path / "in", NO_REMEDIES | {"name": "../../escape"}), out=tmp_path / "a" / "out"
    )
    assert result.run_dir.parents[2] == tmp_path / "a" / "out"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "in"]
