"""A run's inputs and tables reach a real Prefect server as assets."""

import pytest
from prefect import flow
from prefect.assets import Asset, materialize

import searoom
from searoom.store.manifest import read_manifest
from searoom.tasks import assets

from support import INCHEON_TRAFFIC, NO_REMEDIES, published, wait_for, write_study

pytestmark = pytest.mark.usefixtures("without_charts")


def events_of(server, key):
    wanted = {"event": {"prefix": ["prefect.asset."]}, "resource": {"id": [key]}}
    return wait_for(lambda: server.post("/events/filter", json={"filter": wanted}).json()["events"], 60)


def related(event, role):
    return {each["prefect.resource.id"] for each in event["related"] if each["prefect.resource.role"] == role}


def test_the_server_gets_the_events_that_materialize_sends(prefect_server, tmp_path):
    result = searoom.run(write_study(tmp_path / "study", NO_REMEDIES | {"name": "lineage"}), tmp_path / "out")
    source = f"file://{(tmp_path / 'study' / 'traffic.csv').as_posix()}"

    @materialize("test://by-hand", asset_deps=["test://source"], by="searoom")
    def by_hand():
        pass

    flow(name="by hand")(lambda: by_hand())()
    [theirs], [ours] = (events_of(prefect_server, key) for key in ("test://by-hand", "searoom://lineage/traffic"))
    assert ours["event"] == theirs["event"]
    assert (related(ours, "asset"), related(theirs, "asset")) == ({source}, {"test://source"})
    assert related(ours, "asset-materialized-by") == related(theirs, "asset-materialized-by")
    assert events_of(prefect_server, source)[0]["event"] == events_of(prefect_server, "test://source")[0]["event"]
    assert ours["payload"]["rows"] == len(result.tables["traffic"]) and ours["payload"]["run"] == result.run_dir.name
    [piers] = events_of(prefect_server, "searoom://lineage/piers")
    assert "searoom://lineage/risk" in related(piers, "asset") and source not in related(piers, "asset")
    drawn = prefect_server.get("/artifacts/searoom-lineage-lineage/latest").json()["data"]
    assert drawn.startswith("```mermaid") and '[("traffic.csv")]' in drawn


def test_a_failure_does_not_fail_the_run(prefect_server, tmp_path, monkeypatch):
    monkeypatch.setattr(assets, "emit_event", lambda *_, **__: 1 / 0)
    assert searoom.run(write_study(tmp_path, NO_REMEDIES), tmp_path / "out").status == "computed"
    assert "The lineage did not reach" in next(tmp_path.glob("out/logs/*")).read_text()


@pytest.mark.parametrize(("files", "inputs"), [(2, 2), (11, 1)])
def test_odd_names_and_many_files(tmp_path, files, inputs):
    for number in range(files):
        (tmp_path / f"a [b] #&'{'%' * number}.csv").write_text(INCHEON_TRAFFIC + "\n" * number)
    study = write_study(tmp_path, NO_REMEDIES | {"name": "다리 & co", "traffic.files": "a*.csv"}, None)
    result = published(study, tmp_path / "out")
    result.raise_if_failed()
    nodes = assets.lineage_of(read_manifest(result.run_dir), tmp_path)
    keys = {Asset(key=node.key).key for node in nodes}
    assert len(keys) == len(nodes) == inputs + len(result.tables) + 1
    assert all(set(node.upstream) <= keys for node in nodes)
    assert "[b]" not in assets.diagram(nodes)
