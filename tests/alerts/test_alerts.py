"""Which runs raise an alert, and that each alert reaches each receiver once."""

import errno
import json
import logging
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest

import searoom
from searoom.alerts import addresses, delivery, ledger, raising
from searoom.flows.runtime.alerting import Alerter
from searoom.store import freshness
from searoom.store.results import Results

from port_support import PORT
from receiver import Receiver
from ship_support import NAVAL, write_ship
from support import EXAMPLES, NO_REMEDIES, free_port, invoke, published, snapshot, write_study

pytestmark = pytest.mark.usefixtures("without_charts")

PASSES, FAILS, BROKEN = "100000,1", "200000,5000", "5000,-1"
NOW_EXCEEDED = "span: the verdict is now exceeded (it was within)"
NOW_WITHIN = "span: the verdict is now within (it was exceeded)"
FIRST = "span: the limit is exceeded in the first run"
FAILED = "span: the assessment failed"


class Span:
    """A bridge study whose traffic is one class."""

    def __init__(self, folder):
        self.study, self.out = folder / "study.toml", folder / "out"
        self.ledger = self.out / "span" / "alerts.json"

    def write(self, traffic, name="span"):
        write_study(self.study.parent, NO_REMEDIES | {"name": name}, f"dwt_t,n_per_year\n{traffic}\n")

    def run(self, traffic=None, *receivers, **options):
        if traffic:
            self.write(traffic)
        return published(self.study, self.out, notify=[getattr(each, "url", each) for each in receivers], **options)


@pytest.fixture
def span(tmp_path):
    return Span(tmp_path)


@pytest.fixture
def receiver():
    with Receiver() as listening:
        yield listening


@pytest.fixture
def other():
    with Receiver() as listening:
        yield listening


def test_each_change_of_verdict_is_announced_once(span, receiver):
    for traffic in (PASSES, "100000,2", FAILS, FAILS, "200000,6000"):
        result = span.run(traffic, receiver)
    assert receiver.titles == [NOW_EXCEEDED]
    assert str(sorted(result.run_dir.parent.iterdir())[2] / "report.html") in receiver.received[0]["message"]
    span.run(PASSES, receiver)
    assert [(alert["title"], alert["type"]) for alert in receiver.received][1:] == [(NOW_WITHIN, "success")]


def test_a_receiver_that_was_down_gets_the_alert_from_an_unchanged_run(span, receiver, other, monkeypatch):
    receiver.down()
    *ordinary, warning = span.run(FAILS, receiver, other).warnings
    assert warning.startswith(
        "1 alert could not be sent to address 1 of notify (json://…): it answered with status 503"
    )
    assert (receiver.titles, other.titles) == ([], [FIRST])
    receiver.up()
    monkeypatch.setenv("SEAROOM_NOTIFY", f"{other.url}, {receiver.url}\n{receiver.url}")
    for _ in range(2):
        [line] = invoke("run", span.study, "--out", span.out, "--json").lines
        assert (line["status"], line["warnings"]) == ("unchanged", ordinary)
    assert (receiver.titles, other.titles) == ([FIRST], [FIRST])


def test_a_run_with_no_address_or_with_another_swallows_nothing(span, receiver, other):
    span.run(PASSES, receiver)
    span.run(FAILS)
    span.run(PASSES, other)
    span.run(None, receiver)
    assert (receiver.titles, other.titles) == ([NOW_EXCEEDED, NOW_WITHIN], [NOW_WITHIN])
    assert ["no longer holds" in alert["message"] for alert in receiver.received] == [True, False]


def test_a_new_address_gets_only_what_still_holds_and_is_undelivered(span, receiver, other):
    for traffic in (FAILS, PASSES, FAILS):
        span.run(traffic)
    span.run(None, receiver)
    span.run(None, other)
    assert (receiver.titles, other.titles) == ([NOW_EXCEEDED], [])


def test_an_address_that_is_corrected_gets_the_alert_that_it_missed(span, receiver, other):
    assert "it is down" in span.run(FAILS, other, f"json://127.0.0.1:{free_port()}/").warnings[-1]
    span.run(None, other, receiver)
    assert receiver.titles == other.titles == [FIRST]


def test_the_runs_of_a_folder_with_no_ledger_raise_nothing(span, receiver):
    for traffic in (FAILS, PASSES, FAILS):
        span.run(traffic)
    span.ledger.unlink()
    span.run("200000,6000", receiver)
    assert receiver.titles == []
    span.ledger.unlink()
    span.run(PASSES, receiver)
    assert receiver.titles == [NOW_WITHIN]


def test_a_run_that_was_killed_just_after_publishing_loses_no_alert(span, receiver):
    span.run(PASSES, receiver)
    before = span.ledger.read_bytes()
    span.run(FAILS)
    span.ledger.write_bytes(before)
    span.run("200000,6000", receiver)
    assert receiver.titles == [NOW_EXCEEDED]


def test_commands_at_once_send_an_alert_once(span):
    span.run(FAILS)
    with Receiver(delay_seconds=1.5) as slow, ThreadPoolExecutor() as pool:
        command = [sys.executable, "-m", "searoom", "run", span.study, "--out", span.out, "--notify", slow.url]
        list(pool.map(lambda _: subprocess.run(command, check=True, capture_output=True), range(3)))
    assert slow.titles == [FIRST]


def test_a_failure_is_announced_once_until_it_ends_or_its_cause_changes(span, receiver):
    span.run(BROKEN)  # Without an address it is an attempt by hand.
    assert not span.ledger.exists()
    for traffic, count in [(BROKEN, 1), (BROKEN, 1), ("5000,1\n5000,-2", 1), ("5000,x", 2), (PASSES, 2), ("5000,x", 3)]:
        span.run(traffic, receiver)
        assert receiver.titles == [FAILED] * count, traffic
    assert "traffic.csv, row 2" in receiver.received[0]["message"]


def test_a_study_file_that_comes_and_goes_is_announced_each_time_that_it_goes(span, receiver):
    for count in (1, 2):
        for _ in range(2):
            assert span.run(None, receiver).status == "failed"
        assert len(receiver.received) == count
        span.run(PASSES, receiver)
        span.study.unlink()


def test_a_second_study_of_one_name_is_announced_once(span, receiver, tmp_path):
    span.run(PASSES)
    Span(tmp_path / "copy").write(PASSES)
    for _ in range(2):
        done = invoke("run", span.study, tmp_path / "copy", "--out", span.out, "--notify", receiver.url)
    assert "would share one history" in done.stderr and receiver.titles == [FAILED]


def test_a_long_backlog_is_one_message(span, receiver):
    receiver.down()
    for traffic in [FAILS, *[BROKEN, "5000,x"] * 6]:
        span.run(traffic, receiver)
    receiver.up()
    for _ in range(2):
        span.run(None, receiver)
    [alert] = receiver.received
    assert alert["title"] == "span: 13 delayed alerts" and f"UTC, still holds: {FIRST}" in alert["message"]


def test_a_ledger_is_bounded_and_keeps_what_holds(monkeypatch):
    monkeypatch.setattr(ledger, "MOST_ALERTS", 3)
    book = ledger.Ledger()
    book.add(ledger.Alert(subject="verdict", title="first", body="", event="", labels={}, payload={}))
    for cause in "abcdef":
        raising.note_failure(book, "span", "bridge", cause)
    assert [alert.body or alert.title for alert in book.alerts] == ["first", "d", "e", "f"]


def test_a_receiver_that_hangs_does_not_delay_every_study(span, tmp_path, monkeypatch):
    monkeypatch.setattr(delivery, "SLOW_SECONDS", 0.2)
    for name in "abc":
        Span(tmp_path / name).write(BROKEN, name)
    monkeypatch.setattr("searoom.running.batch.compute", lambda source, *_: published(source.path, span.out))
    monkeypatch.setattr(delivery, "REST_FACTOR", 1000)
    with Receiver(up=False, delay_seconds=0.3) as slow:
        done = invoke("run", *(tmp_path / name for name in "abc"), "--out", span.out, "--notify", slow.url)
    assert len(slow.refused) == 1 and done.stderr.count("could not be sent") == 3


def test_a_full_disk_stops_no_alert_and_starts_no_flood(span, receiver, monkeypatch):
    def refuse(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    alerter = Alerter(Results.at(span.out), addresses.addresses_of(receiver.url, "notify"))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", refuse)
        failed = span.run(PASSES)
        for _ in range(3):
            assert "the ledger cannot be written: No space left" in alerter.assessed(failed)[0]
    assert alerter.assessed(failed) == [] and receiver.titles == [FAILED]
    assert len(json.loads(span.ledger.read_text())["alerts"]) == 1


@pytest.mark.parametrize("content", ["", "[]", '{"format_version": 1, "alerts": 5}'])
def test_a_damaged_ledger_is_kept_and_begun_again(span, receiver, content):
    span.run(PASSES)
    span.ledger.write_text(content)
    assert "is damaged" in span.run(FAILS, receiver).warnings[-1]
    assert receiver.titles == [NOW_EXCEEDED] and span.ledger.with_suffix(".damaged").read_text() == content


def test_a_ledger_of_a_later_release_is_left_alone(span, receiver):
    span.run(PASSES)
    span.ledger.write_text('{"format_version": 2}')
    assert "needs a newer searoom" in span.run(FAILS, receiver).warnings[-1]
    assert span.ledger.read_text() == '{"format_version": 2}'


def test_an_address_is_never_stored_logged_or_shown(span, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("apprise"), "propagate", True)
    caplog.set_level(logging.DEBUG)
    span.run(FAILS)
    with Receiver(up=False, path="s3cr3t-path?token=s3cr3t-token") as receiver:
        urls = [receiver.url.replace("://", "://me:s3cr3t-word@"), f"json://127.0.0.1:{free_port()}/s3cr3t"]
        arguments = ["run", span.study, "--out", span.out, "--notify", urls[0]]
        shown = invoke(*arguments, "--notify", urls[1]).output
        receiver.up()
        shown += invoke(*arguments).output + invoke(*arguments, urls[1]).output
    assert receiver.titles == [FIRST] and "Write --notify before each address" in shown
    assert "s3cr3t" not in shown + caplog.text
    assert not [path for path, content in snapshot(span.out).items() if b"s3cr3t" in content]


@pytest.mark.parametrize("command", [["run"], ["serve", "--every", "1h"]])
@pytest.mark.parametrize(
    "url",
    ["", "s3cr3t", "nosuch://s3cr3t", "json://", "json://[s3cr3t", "json://127.0.0.1/s3cr3t json://127.0.0.1/b"],
)
def test_a_bad_address_is_refused_at_the_start(span, command, url):
    span.write(PASSES)
    done = invoke(*command, span.study, "--out", span.out, "--notify", url)
    assert done.exit_code == 2 and "address 1 of --notify is not one address" in done.stderr
    assert "s3cr3t" not in done.output and not span.out.exists()


def test_python_refuses_a_bad_address_and_too_many(span):
    span.write(PASSES)
    assert "address 1 of notify" in searoom.run(span.study, span.out, notify="json://127.0.0.1/" + "a" * 4000).error
    assert "the limit is 20" in searoom.run(span.study, span.out, notify=["json://127.0.0.1"] * 21).error


@pytest.mark.parametrize(
    ("query", "expected"),
    [("", "<b>*a*"), ("?format=html", "&lt;b&gt;*a*"), ("?format=markdown", r"\*a\*")],
)
def test_the_users_text_stays_text(span, receiver, query, expected):
    span.write("5000,<b>*a*", "two\r\nlines\x1b")
    span.run(None, receiver.url + query)
    [alert] = receiver.received
    assert alert["title"] == "two lines : the assessment failed" and expected in alert["message"]


def test_an_error_that_names_a_file_of_undecodable_bytes_is_sent(span, receiver):
    alerter = Alerter(Results.at(span.out), addresses.addresses_of(receiver.url, "notify"))
    failed = searoom.Result("span", "bridge", "failed", error="caf\udce9.csv: the file is empty.")
    assert alerter.assessed(failed) == alerter.assessed(failed) == []
    assert [alert["message"].splitlines()[0] for alert in receiver.received] == ["caf?.csv: the file is empty."]


def test_a_chat_service_finds_no_mention():
    from apprise.plugins.discord import USER_ROLE_DETECTION_RE
    from apprise.plugins.slack import NotifySlack

    text = "@everyone <@123> <!channel> <https://example.org|report>"
    finders = [USER_ROLE_DETECTION_RE, NotifySlack._re_channel_support, NotifySlack._re_url_support]
    assert all(finder.search(text) for finder in finders)
    assert not any(finder.search(addresses._without_mentions(text)) for finder in finders)


def write_calls(span, *days_ago):
    """A port whose feed may be three days old, with a small ship's call on each of these days."""
    today = datetime.now(UTC).date()
    rows = "".join(f"{today - timedelta(days=days)},1000\n" for days in days_ago)
    changes = {"name": "span", "traffic.period_start": None, "traffic.period_end": None, "traffic.window_days": 30}
    write_study(span.study.parent, changes | {"traffic.stale_after_days": 3}, f"date,dwt_t\n{rows}", PORT)


def stale(result):
    return [warning for warning in result.warnings if "the feed is stale" in warning]


def test_a_feed_that_dies_is_announced_once_although_the_study_is_unchanged(span, receiver, monkeypatch):
    write_calls(span, 5, 3)
    assert not stale(span.run(None, receiver))
    real_today = freshness.today()
    with monkeypatch.context() as patch:
        for days in (1, 2):
            for module in (freshness, raising):
                patch.setattr(module, "today", lambda days=days: real_today + timedelta(days=days))
            result = span.run(None, receiver)
            [warning] = stale(result)
            assert result.status == "unchanged" and f"{3 + days} days before" in warning
    assert receiver.titles == ["span: the feed of traffic is stale"]

    for days_ago, alerts in [((5, 4), 1), ((5, 4, 0), 1), ((6,), 2)]:
        write_calls(span, *days_ago)
        span.run(None, receiver)
        assert sum("stale" in title for title in receiver.titles) == alerts, days_ago


def test_a_backfill_sends_nothing_and_is_not_the_verdict_before(span, receiver):
    write_calls(span, 20, 19)
    with (span.study.parent / "traffic.csv").open("a") as calls:
        calls.write(f"{freshness.today()},200000\n" * 500)
    assert span.run(None, receiver).verdict == "exceeded"
    for days_ago, is_stale in [(18, False), (10, True)]:
        backfill = span.run(None, receiver, as_of=freshness.today() - timedelta(days=days_ago))
        assert backfill.verdict == "within" and bool(stale(backfill)) == is_stale
    assert span.run(None, receiver, as_of="1990-01-01").status == "failed"
    assert span.run(None, receiver).status == "computed"
    assert receiver.titles == [FIRST]


def test_a_stale_run_says_so_in_its_report_and_replays(span):
    write_calls(span, 12, 10, -400)  # A mistyped year must not make the feed look alive.
    span.study.write_text(span.study.read_text().replace('"window_days" = 30, ', ""))
    result = span.run()
    latest = freshness.today() - timedelta(days=10)
    [warning] = stale(result)
    assert f"Its latest record is of {latest}, which is 10 days before" in warning
    assert warning in result.report.read_text("utf-8") and warning in invoke("check", span.study).stderr
    assert invoke("replay", result.run_dir).exit_code == 0


def test_ais_and_wave_records_have_a_latest_record(tmp_path):
    study = shutil.copytree(EXAMPLES / "ais-strait", tmp_path / "ais") / "study.toml"
    study.write_text(study.read_text().replace("[traffic]\n", "[traffic]\nstale_after_days = 7\n"))
    last_fix = pd.read_csv(tmp_path / "ais" / "ais-week-2.csv.gz", comment="#")["BaseDateTime"].max()[:10]
    assert f"traffic: the feed is stale. Its latest record is of {last_fix}" in invoke("check", study).stderr

    days = (date(2020, 1, 1) + timedelta(days=number) for number in range(366))
    records = "time,hs_m\n" + "".join(f"{day},{1 + day.day / 10}\n" for day in days)
    area = {"areas": [{"name": "here", "files": ["sea.csv"], "stale_after_days": 30}]}
    ship = write_ship(tmp_path / "ship", NAVAL | area, sea_csv=records)
    assert "areas.here: the feed is stale. Its latest record is of 2020-12-31" in invoke("check", ship).stderr


def test_data_with_no_dates_cannot_be_stale(span):
    write_study(span.study.parent, {"traffic.stale_after_days": 3})
    assert 'stale_after_days has no effect with format = "classes"' in span.run().error
    write_study(span.study.parent, {"traffic.stale_after_days": 3}, "dwt_t,calls\n1000,5\n", PORT)
    assert "traffic.stale_after_days: no record has a date" in span.run().error
