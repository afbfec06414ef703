"""`searoom verify` finds each kind of damage, and names it."""

import hashlib
import json
import shutil

import pytest

from support import invoke, reseal, snapshot


def stored_traffic(run_dir):
    digest = json.loads((run_dir / "manifest.json").read_text())["inputs"][0]["sha256"]
    return run_dir.parents[2] / "inputs" / digest[:2] / digest


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def test_a_moved_folder_is_intact_and_stays_untouched(runs):
    root = runs[0].parents[2]
    before = snapshot(root)
    done = invoke("verify", root, "--json")
    assert done.exit_code == 0 and [line["intact"] for line in done.lines] == [True] * 3
    assert done.lines[2]["manifest_sha256"] == hashlib.sha256((runs[2] / "manifest.json").read_bytes()).hexdigest()
    assert "chain of 3 manifests" in invoke("verify", "다리 <b>@2", "--out", root).stdout
    assert snapshot(root) == before


def pass_the_bridge(manifest):
    manifest["headline"]["verdict"] = "within"


DAMAGE = {
    "piers.parquet: the file has been altered": lambda runs: flip(runs[1] / "tables" / "piers.parquet"),
    "report.html: the file is missing": lambda runs: (runs[1] / "report.html").unlink(),
    "extra.parquet: the file is not in the manifest": lambda runs: (runs[1] / "tables" / "extra.parquet").touch(),
    "copy of traffic.csv has been altered": lambda runs: flip(stored_traffic(runs[1])),
    "copy of traffic.csv is missing": lambda runs: stored_traffic(runs[1]).unlink(),
    "does not match manifest.sha256": lambda runs: (runs[2] / "manifest.sha256").write_text("0" * 64),
    "not the manifest that run 0002": lambda runs: reseal(runs[0], pass_the_bridge),
    "not the manifest that run 0003": lambda runs: reseal(runs[1], pass_the_bridge),
    "which is missing": lambda runs: shutil.rmtree(runs[0]),
    "is not the first": lambda runs: reseal(runs[1], lambda manifest: manifest.update(previous=None)),
    "holds the manifest of run 0003": lambda runs: runs[2].rename(runs[2].with_name("0003-20000101T000000Z")),
    "the file is damaged": lambda runs: (runs[1] / "manifest.json").write_text("{"),
    "is not a searoom manifest": lambda runs: reseal(runs[1], lambda m: m["outputs"][0].update(path="../../x")),
    "needs a newer searoom": lambda runs: reseal(runs[1], lambda manifest: manifest.update(format_version=99)),
}


@pytest.mark.parametrize("words", DAMAGE)
def test_damage(runs, words):
    DAMAGE[words](runs)
    done = invoke("verify", runs[1])
    assert done.exit_code == 1 and words in done.stderr and "failed" in done.stdout


@pytest.mark.parametrize("command", [["verify"], ["replay"], ["history"], ["diff", "nope"]])
def test_a_run_that_does_not_exist_is_bad_usage(runs, command):
    done = invoke(*command, "nope", "--out", runs[0].parents[2])
    assert done.exit_code == 2 and 'no run of "nope"' in done.stderr


def test_an_expected_manifest(runs):
    root = runs[0].parents[2]
    second, last = (hashlib.sha256((run / "manifest.json").read_bytes()).hexdigest() for run in runs[1:])
    lines = invoke("verify", runs[0], "--expect", second.upper(), "--expect", last, "--json").lines
    assert [(line["intact"], line["expected"]) for line in lines] == [(True, False), (True, True), (True, True)]
    assert invoke("verify", root, "--expect", last[:12]).exit_code == 2
    for forge in (lambda: reseal(runs[2], pass_the_bridge), lambda: shutil.rmtree(runs[2])):
        forge()
        assert invoke("verify", root).exit_code == invoke("verify", root, "--expect", second).exit_code == 0
        done = invoke("verify", root, "--expect", last)
        assert done.exit_code == 1 and f"no run has the expected manifest {last}" in done.stderr
        assert "intact" not in done.stdout
