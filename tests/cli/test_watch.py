"""`searoom run --watch`, and the copy of the latest report that a browser reloads."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from searoom.running import watching
from searoom.running.watching import Watcher
from searoom.store.results import Results

from support import INCHEON_TRAFFIC, NO_REMEDIES, invoke, published, wait_for, write_study


def saved_by_rename(path, text):
    """Save a file as Vim does: the old file is moved away before the new one takes its name."""
    path.rename(path.with_name(f"{path.name}~"))
    time.sleep(0.2)
    path.with_name("new.tmp").write_text(text)
    path.with_name("new.tmp").rename(path)


def noticed(watcher, edit):
    """Return the studies that the watcher finds due, and whether it waited until the edit was complete."""
    with ThreadPoolExecutor(1) as pool:
        editing = pool.submit(edit)
        due = watcher.saved()
        return due, editing.done()


@pytest.fixture
def patient(monkeypatch):
    """A busy machine must not make a save seem to have stalled."""
    monkeypatch.setattr(watching, "SAVING_SECONDS", 60)


def test_only_the_study_whose_data_were_saved_is_due_and_only_when_they_are_whole(tmp_path, patient):
    studies = [write_study(tmp_path / name, {"name": name}) for name in "ab"]
    watcher, traffic = Watcher(studies, Results.at(tmp_path / "out")), tmp_path / "b" / "traffic.csv"
    assert noticed(watcher, lambda: saved_by_rename(traffic, INCHEON_TRAFFIC + "\n")) == ([studies[1]], True)

    def written_slowly():
        with traffic.open("w") as file:
            for part in (INCHEON_TRAFFIC[:50], INCHEON_TRAFFIC[50:]):
                print(part, end="", file=file, flush=True)
                time.sleep(0.3)

    if sys.platform == "linux":  # Only Linux shows which files are open for writing.
        assert noticed(watcher, written_slowly) == ([studies[1]], True)


def test_a_file_that_a_faulty_study_names_may_appear_later_or_go(tmp_path):
    study = write_study(tmp_path, {"traffic.files": ["calls-*.csv"], "waterway": None})
    watcher, calls = Watcher([study], Results.at(tmp_path / "out")), tmp_path / "calls-1.csv"
    calls.write_text(INCHEON_TRAFFIC)
    assert watcher.saved() == [study]
    calls.unlink()
    assert watcher.saved() == [study]


def test_what_a_run_writes_starts_no_run(tmp_path):
    study = write_study(tmp_path, {"traffic.files": ["**/*.csv"]})
    watcher = Watcher([study], Results.at(tmp_path / "out"))
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "register_to_complete.csv").write_text("imo\n")
    assert noticed(watcher, lambda: time.sleep(0.5) or os.utime(study, (0, 0))) == ([study], True)


def test_a_study_that_takes_the_name_of_another_is_assessed_beside_it(tmp_path):
    studies = [write_study(tmp_path / name, {"name": name}) for name in "abc"]
    watcher = Watcher(studies, Results.at(tmp_path / "out"))
    write_study(tmp_path / "c", {"name": "A"})
    assert watcher.saved() == [studies[0], studies[2]]


def test_there_must_be_a_study_to_watch(tmp_path):
    done = invoke("run", tmp_path / "none.toml", "--watch")
    assert done.exit_code == 2 and "there is no study file to watch" in done.stderr


@pytest.mark.skipif(os.name == "nt", reason="the test presses Ctrl-C by a signal")
def test_each_save_gives_a_verdict_and_a_mistake_does_not_end_the_watch(tmp_path, prefect_server):
    study = write_study(tmp_path, NO_REMEDIES)
    text, out = study.read_text(), tmp_path / "out"
    command = [sys.executable, "-m", "searoom", "run", study, "--out", out, "--watch", "--json", "--fail-on-exceed"]
    with (tmp_path / "stderr").open("w") as errors:
        process, lines = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True), []
    threading.Thread(target=lambda: lines.extend(map(json.loads, process.stdout)), daemon=True).start()

    def outcome(number):
        wait_for(lambda: len(lines) >= number or process.poll() is not None, longest_pause=0.1)
        return lines[number - 1]

    try:
        assert outcome(1)["verdict"] == "exceeded"
        study.write_text(text.replace("94.08", "94,08"))
        assert "not valid TOML" in outcome(2)["error"]
        saved_by_rename(study, text.replace("94.08", "400"))
        assert outcome(3)["verdict"] == "within"
        (tmp_path / "traffic.csv").write_text("dwt_t,n_per_year\n500000,9000\n")
        assert outcome(4)["verdict"] == "exceeded"
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 3 and len(lines) == 4
        early = re.findall(r"Verdict of [^:]+: (\w+)", (tmp_path / "stderr").read_text())
        assert early == ["exceeded", "within", "exceeded"]
    finally:
        process.kill()


def test_the_study_s_report_is_that_of_its_latest_run(tmp_path, without_charts):
    out = tmp_path / "out"
    for resistance in (90, 400):
        result = published(write_study(tmp_path, NO_REMEDIES | {"piers.0.resistance_mn": resistance}), out)
        copy = out / result.study / "report.html"
        assert copy.read_bytes() == result.report.read_bytes()
    copy.unlink()
    assert published(tmp_path / "study.toml", out).status == "unchanged"
    assert copy.read_bytes() == result.report.read_bytes() and invoke("verify", result.run_dir).exit_code == 0
