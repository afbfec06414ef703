"""`searoom prune` frees space, and leaves a folder that verifies."""

import hashlib
import json
import os
import shutil
import threading
import time
from itertools import count
from pathlib import Path

import pytest

from searoom.messages.progress import watched_by
from searoom.store import draft
from searoom.store.results import Results

from support import EXAMPLES, NO_REMEDIES, invoke, published, reseal, snapshot, wait_for, write_study

pytestmark = pytest.mark.usefixtures("without_charts")


def root_of(runs):
    return runs[0].parents[2]


def prune(runs, *options):
    return invoke("prune", "--out", root_of(runs), *options)


def named_by(*runs):
    manifests = [json.loads((run / "manifest.json").read_bytes()) for run in runs]
    return {f["extract_sha256"] or f["sha256"] for each in manifests for f in [each["study_file"], *each["inputs"]]}


def stored(runs):
    return {path.name for path in root_of(runs).glob("inputs/*/*")}


def states(runs):
    lines = invoke("verify", root_of(runs), "--json").lines
    return ["failed" if line["faults"] else "pruned" if line["pruned_at"] else "intact" for line in lines]


def record(folder):
    return {path: content for path, content in snapshot(folder).items() if path.parts[0] not in (".work", "cache")}


def test_old_runs_keep_only_their_manifests(runs):
    before = snapshot(root_of(runs))
    [planned] = prune(runs, "--keep", 2, "--dry-run", "--json").lines
    assert snapshot(root_of(runs)) == before and planned["runs"] == [str(runs[0])]
    [done] = prune(runs, "--keep", 2, "--json").lines
    gone = before.keys() - snapshot(root_of(runs)).keys()
    assert done == planned | {"dry_run": False} and done["size"] == sum(len(before[path]) for path in gone)
    assert sorted(path.name for path in runs[0].iterdir()) == ["manifest.json", "manifest.sha256", "pruned.json"]
    # The first two runs share their study file, which must stay.
    assert stored(runs) == named_by(*runs[1:]) and named_by(runs[0]) & named_by(runs[1])
    assert states(runs) == ["pruned", "intact", "intact"] and invoke("replay", runs[1]).exit_code == 0
    assert "Pruned 0 runs and deleted 0 unused inputs" in prune(runs, "--keep", 2).stdout


def test_the_other_commands_know_a_pruned_run(runs, tmp_path):
    prune(runs, "--keep", 1)
    page = (runs[0].parents[1] / "history.html").read_text("utf-8")
    assert f"{runs[0].name}/report.html" not in page and f"{runs[2].name}/report.html" in page
    lines = invoke("history", runs[0].parents[1], "--json").lines
    assert [line["pruned"] for line in lines] == [True, True, False] and lines[1]["changed"] == "traffic.csv changed"
    done = invoke("diff", runs[0], runs[2])
    assert done.exit_code == 0 and "traffic.csv" in done.stdout and "Tables: not compared" in done.stdout
    for done in (invoke("replay", runs[0]), invoke("export", runs[0], tmp_path / "tables")):
        assert done.exit_code == 2 and "has been pruned" in done.stderr


def test_a_study_goes_on_after_pruning(tmp_path):
    def status(transits):
        return published(write_study(tmp_path, NO_REMEDIES, f"dwt_t,n_per_year\n50000,{transits}\n"), out).status

    out = tmp_path / "out"
    assert [status(1), status(2)] == ["computed"] * 2
    assert invoke("prune", "incheon", "--older-than", 0, "--out", out).exit_code == 0
    assert [status(2), status(1)] == ["unchanged", "computed"]
    assert states(sorted(out.glob("*/runs/*"))) == ["pruned", "intact", "intact"]


def test_the_rules(runs):
    def selected(*options):
        return [runs.index(Path(run)) for run in prune(runs, *options, "--dry-run", "--json").lines[0]["runs"]]

    assert selected() == selected("--keep", 3) == selected("--keep", 1, "--older-than", 1) == []
    assert selected("--older-than", 0) == [0, 1]
    assert selected("--keep", 1, "--spare", "다리 <b>@1") == [1]
    assert prune(runs, "--keep", 0).exit_code == prune(runs, "other", "--keep", 1).exit_code == 2


FORGERIES = {
    "the file is missing": lambda runs: (runs[0] / "pruned.json").unlink(),
    "record of pruning is damaged": lambda runs: (runs[0] / "pruned.json").write_text("{}"),
    "of another manifest": lambda runs: shutil.copy(runs[0] / "pruned.json", runs[1]),
    "report.html: the file has been altered": lambda runs: (runs[0] / "report.html").write_text("within"),
    "not the manifest that run 0002": lambda runs: reseal(runs[0], lambda manifest: manifest.update(notes=[])),
    "never prunes the latest run": lambda runs: [shutil.rmtree(run) for run in runs[1:]],
}


@pytest.mark.parametrize("words", FORGERIES)
def test_tampering_does_not_pass_as_pruning(runs, words):
    prune(runs, "--keep", 2)
    FORGERIES[words](runs)
    done = invoke("verify", root_of(runs))
    assert done.exit_code == 1 and words in done.stderr


def test_a_damaged_run_is_left_as_evidence(runs):
    (runs[0] / "report.html").write_text("within")
    done = prune(runs, "--keep", 1)
    assert done.exit_code == 1 and "is not pruned, since it does not verify" in done.stderr
    assert states(runs) == ["failed", "pruned", "intact"] and stored(runs) == named_by(runs[0], runs[2])


def unreadable_study(root):
    (root / "other" / "runs" / "0001-20240101T000000Z").mkdir(parents=True)


def shared_inputs(root):
    (root / "inputs").symlink_to((root / "inputs").rename(root.with_name("shared")))


@pytest.mark.parametrize("doubt", [unreadable_study, shared_inputs, lambda root: (root / "x").symlink_to("unmounted")])
def test_no_input_is_deleted_while_a_run_may_lie_unseen(runs, doubt):
    doubt(root_of(runs))
    done = prune(runs, "다리 <b>", "--keep", 1)
    assert done.exit_code == 1 and "No input is deleted" in done.stderr and stored(runs) == named_by(*runs)


def test_what_no_manifest_names(runs):
    results, year_ago = Results(root_of(runs)), time.time() - 365 * 86_400
    recent, old = (results.stored_input(hashlib.sha256(text).hexdigest()) for text in (b"recent", b"old"))
    unknown = [results.root / name for name in ("inputs/ab/notes.txt", "cache/remote/x", "notes/ledger.json")]
    for path in (recent, old, *unknown):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("x")
    for path in results.root.rglob("*"):
        if path != recent:
            os.utime(path, (year_ago, year_ago))
    assert prune(runs, "--json").lines[0]["inputs"] == [str(old)]
    assert all(path.exists() for path in (recent, *unknown)) and states(runs) == ["intact"] * 3


def test_the_extracts_of_a_kept_run_stay(tmp_path):
    study = shutil.copytree(EXAMPLES / "ais-strait", tmp_path / "study")
    runs = [published(study, tmp_path / "out", force=True).run_dir for _ in range(2)]
    assert prune(runs, "--keep", 1).exit_code == 0
    assert states(runs) == ["pruned", "intact"] and invoke("verify", runs[1], "--json").lines[0]["extracts"]


def test_a_break_at_any_moment_leaves_a_folder_that_verifies(runs, tmp_path, monkeypatch):
    class Killed(BaseException):
        pass

    whole = shutil.copytree(root_of(runs), tmp_path / "whole")
    invoke("prune", "--out", whole, "--keep", 1)
    unlink = Path.unlink

    def unlink_a_few(path, missing_ok=False):
        if ".work" not in path.parts and next(deleted) == 3:
            raise Killed
        unlink(path, missing_ok)

    monkeypatch.setattr(Path, "unlink", unlink_a_few)
    breaks = 0
    while True:
        deleted = count()
        try:
            assert prune(runs, "--keep", 1).exit_code == 0
            break
        except Killed:
            breaks += 1
            assert "failed" not in states(runs)
    assert breaks > 8 and record(root_of(runs)).keys() == record(whole).keys()


def test_pruning_and_runs_wait_for_each_other(tmp_path, monkeypatch):
    monkeypatch.setattr(draft, "_GATE_SECONDS", 0.01)
    results, seen, may_end = Results(tmp_path), [], threading.Event()

    def pruning():
        with watched_by(lambda step: seen.append(step.label)), draft.without_runs(results):
            seen.append("pruning")
            may_end.wait(30)

    def running():
        with watched_by(lambda step: seen.append(step.label)), draft.new_draft(results, "new"):
            seen.append("running")

    threads = [threading.Thread(target=each) for each in (pruning, running)]
    with draft.new_draft(results, "old.v2"):
        for number, thread in enumerate(threads, 1):
            thread.start()
            wait_for(lambda number=number: len(seen) == number, 30)
        assert seen == ["old.v2: waiting for the run to end", "new: waiting for pruning to end"]
    wait_for(lambda: "pruning" in seen, 30)
    assert "running" not in seen
    may_end.set()
    for thread in threads:
        thread.join(30)
    assert seen[-1] == "running"


def test_todays_run_outlasts_later_backfills(tmp_path):
    study = write_study(tmp_path, NO_REMEDIES)
    runs = [published(study, tmp_path / "out", as_of=day).run_dir for day in (None, "2024-01-31", "2024-02-29")]
    prune(runs, "--keep", 1)
    assert states(runs) == ["intact", "pruned", "intact"]
