"""Runs are published to a real S3 server, and verified there."""

import hashlib
import shutil

import pytest

from searoom.messages.findings import RunError
from searoom.running import publishing
from searoom.store.places import Bucket
from searoom.store.results import Results

import s3_server
from s3_server import ACCESS_KEY, SECRET_KEY, s3  # noqa: F401
from support import NO_REMEDIES, invoke, published, reseal, snapshot, wait_for, write_study

pytestmark = pytest.mark.usefixtures("without_charts")


@pytest.fixture
def bucket(s3):  # noqa: F811
    s3.url = f"{s3.address}/team/results"
    return s3


@pytest.fixture
def uploads(monkeypatch):
    """Record each upload. The store fails once the list is as long as its `limit`."""

    class Uploads(list):
        limit = None

    def upload(self, source, destination, upload=Bucket.upload):
        if sent.limit is not None and len(sent) >= sent.limit:
            raise RunError("the store failed: made-up break.")
        sent.append(destination)
        upload(self, source, destination)

    sent = Uploads()
    monkeypatch.setattr(Bucket, "upload", upload)
    return sent


def root_of(runs):
    return runs[0].parents[2]


def key_of(runs, path):
    return f"team/results/{path.relative_to(root_of(runs)).as_posix()}"


def states(address):
    lines = invoke("verify", address, "--json").lines
    return ["failed" if line["faults"] else "pruned" if line["pruned_at"] else "intact" for line in lines]


def test_the_copy_is_whole_and_nothing_is_sent_twice(runs, bucket, uploads):
    root = root_of(runs)
    files = [path for pattern in ("*/runs/**/*", "inputs/*/*") for path in root.glob(pattern) if path.is_file()]
    [line] = invoke("publish", root, bucket.url, "--json").lines
    assert (line["runs"], line["files"], len(uploads)) == (3, len(files), len(files))
    assert {key: bucket.get(key) for key in bucket.keys()} == {key_of(runs, f): f.read_bytes() for f in files}  # noqa: SIM118
    for run in runs:
        own = [path.name for path in uploads if run.name in path.parts]
        assert (own[0], own[-1]) == ("manifest.sha256", "manifest.json")
    assert "is up to date" in invoke("publish", runs[0].parents[1], f"{bucket.url}/").stdout
    assert len(uploads) == len(files)
    study, digest = f"{bucket.url}/{runs[0].parents[1].name}", hashlib.sha256((runs[2] / "manifest.json").read_bytes())
    shutil.rmtree(root)
    assert states(bucket.url) == states(study) == ["intact"] * 3
    assert states(f"{study}@2") == states(f"{study}/runs/{runs[0].name}") == ["intact"]
    assert ", as expected" in invoke("verify", f"{study}@3", "--expect", digest.hexdigest()).stdout


def test_a_broken_upload_is_resumed_and_never_looks_like_a_run(runs, bucket, uploads):
    for limit, finished in ((8, 0), (30, 1)):
        uploads.limit = limit
        done = invoke("publish", root_of(runs), bucket.url)
        assert done.exit_code == 1 and "made-up break" in done.stderr
        assert states(bucket.url) == ["intact"] * finished
    assert "has no manifest, so it is not a run" in invoke("verify", bucket.url).stderr
    uploads.limit = None
    assert invoke("publish", root_of(runs), bucket.url).exit_code == 0
    assert len(uploads) == len(set(uploads)) and states(bucket.url) == ["intact"] * 3


def test_damage_on_the_store_is_found_and_a_lost_file_is_sent_again(runs, bucket):
    invoke("publish", root_of(runs), bucket.url)
    table, stored = key_of(runs, runs[1] / "tables" / "piers.parquet"), bucket.keys()[0]
    bucket.put(table, bucket.get(table)[::-1])
    bucket.delete(stored)
    bucket.put(added := key_of(runs, runs[2] / "extra.txt"), "x")
    done = invoke("verify", bucket.url)
    assert done.exit_code == 1 and f"{bucket.address}/{table}: the file has been altered" in done.stderr
    assert f"{stored}: the stored copy of" in done.stderr and f"{added}: the file is not in the" in done.stderr
    bucket.delete(table)
    bucket.delete(added)
    assert invoke("publish", root_of(runs), bucket.url, "--json").lines[0]["files"] == 2
    assert states(bucket.url) == ["intact"] * 3


@pytest.mark.parametrize("limit", [None, 3])
def test_another_history_is_never_replaced(runs, bucket, uploads, tmp_path, limit):
    for run in runs[1:]:
        shutil.rmtree(run)
    uploads.limit = limit
    invoke("publish", root_of(runs), bucket.url)
    sent, uploads.limit = len(uploads), None
    reseal(runs[0], lambda manifest: manifest.update(notes=[]))
    other = published(write_study(tmp_path, NO_REMEDIES | {"name": "다리 <b>"}), tmp_path / "other").run_dir
    for root in (root_of(runs), other.parents[2]):
        done = invoke("publish", root, bucket.url)
        assert done.exit_code == 2 and "searoom replaces nothing" in done.stderr and len(uploads) == sent


def test_a_damaged_run_is_not_published(runs, bucket):
    (runs[1] / "report.html").write_text("within")
    done = invoke("publish", root_of(runs), bucket.url)
    assert done.exit_code == 1 and "report.html: the file is missing or has been altered" in done.stderr
    assert states(bucket.url) == ["intact"] and not any(runs[1].name in key for key in bucket.keys())  # noqa: SIM118


def test_pruning_leaves_the_copy_whole_and_a_pruned_run_is_published_as_such(runs, bucket):
    invoke("publish", root_of(runs), bucket.url)
    invoke("prune", "--out", root_of(runs), "--keep", 1)
    for address, older in ((bucket.url, "intact"), (bucket.address, "pruned")):
        assert invoke("publish", root_of(runs), address).exit_code == 0
        assert states(address) == [older, older, "intact"]


def test_bad_addresses(runs, bucket):
    for address, words in {
        "s3://no-such-bucket/x": "no such bucket",
        "folder": "not an address on object storage",
        f"s3://{ACCESS_KEY}:hidden@{bucket.name}/x": "in the environment",
        f"{bucket.address}/*": "one folder of a bucket",
    }.items():
        for done in (invoke("publish", root_of(runs), address), invoke("verify", address)):
            assert done.exit_code == 2 and "hidden" not in done.output
            assert words in done.stderr or "no run of" in done.stderr
    assert "no finished run" in invoke("verify", bucket.url).stderr and bucket.keys() == []
    done = invoke("run", "study.toml", "--out", "s3://key:hidden@bucket/results")
    assert done.exit_code == 2 and "s3://***@bucket/results" in done.stderr and "--publish" in done.stderr


def test_run_publishes_and_catches_up(prefect_server, bucket, uploads, tmp_path):
    command = ["run", write_study(tmp_path, NO_REMEDIES), "--out", tmp_path / "out", "--publish"]
    assert invoke(*command, "folder").exit_code == 2 and not (tmp_path / "out").exists()
    uploads.limit = 5
    failed = invoke(*command, bucket.url, "--json")
    assert (failed.exit_code, failed.lines[0]["status"]) == (1, "computed") and "is not published" in failed.stderr
    uploads.limit = None
    done = invoke(*command, bucket.url, "--json")
    assert (done.exit_code, done.lines[0]["status"]) == (0, "unchanged") and states(bucket.url) == ["intact"]
    written = [*snapshot(tmp_path / "out").values(), failed.output.encode(), done.output.encode()]
    assert not any(secret.encode() in content for content in written for secret in (ACCESS_KEY, SECRET_KEY))


def test_the_publisher_of_serve_tries_again_and_warns_once(runs, bucket, monkeypatch):
    monkeypatch.setattr(publishing, "RETRY_SECONDS", 0.05)
    told, warned, name = [], [], f"{bucket.name}-late"
    publisher = publishing.Publisher(Results(root_of(runs)), ["다리 <b>"], f"s3://{name}", told.append, warned.append)
    publisher.start()
    try:
        wait_for(lambda: publisher.has_failed_for(0.5), 60)
        s3_server.Bucket(name)
        wait_for(lambda: told and not publisher.has_failed_for(0), 60)
    finally:
        publisher.stop()
    assert len(warned) == 1 and told[0].runs == 3 and states(f"s3://{name}") == ["intact"] * 3
