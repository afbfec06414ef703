"""Inputs on the web and on object storage, against real servers on loopback."""

import base64
import hashlib
import json
import logging
import os
import shutil
from datetime import date
from unicodedata import normalize

import pytest

from searoom.store.remote import objects, web
from searoom.studies.loader import load_study

from ais_support import STUDY
from s3_server import ACCESS_KEY, SECRET_KEY, s3  # noqa: F401
from support import INCHEON_TRAFFIC, NO_REMEDIES, errors_of, invoke, published, snapshot, write_study
from web_server import Handler, Site, day_of_ais, site  # noqa: F401

# ruff: noqa: F811
pytestmark = pytest.mark.usefixtures("without_charts")

HEADER = "dwt_t,n_per_year\n"
TOKEN = "made-up/token+7"


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """List the pauses between attempts, in place of waiting."""
    asked = []
    monkeypatch.setattr(web, "sleep", asked.append)
    return asked


def run(folder, files, **options):
    study = write_study(folder / "in", NO_REMEDIES | {"traffic.files": files}, traffic=None)
    return published(study, folder / "out", **options)


def run_ais(folder, files):
    return published(write_study(folder / "in", {"traffic.files": files}, traffic=None, base=STUDY), folder / "out")


def inputs_of(result):
    return json.loads((result.run_dir / "manifest.json").read_text())["inputs"]


def test_a_table_on_the_web_is_hashed_stored_and_replayed(site, tmp_path):
    site.put("traffic.csv", INCHEON_TRAFFIC)
    result = run(tmp_path, f"{site.address}/traffic.csv")
    assert "215.28" in result.report.read_text()
    [file] = inputs_of(result)
    assert file["name"] == f"{site.address}/traffic.csv"
    assert file["sha256"] == hashlib.sha256(INCHEON_TRAFFIC.encode()).hexdigest()
    site.stop()
    assert invoke("replay", result.run_dir).exit_code == 0


def test_only_a_changed_file_is_downloaded_again(site, tmp_path):
    site.put("a 1.csv", HEADER + "5000,1\n")
    site.put("a 2.csv", HEADER + "5000,2\n")
    site.put("other.csv", HEADER + "5000,40\n")
    pattern = f"{site.address}/a *.csv"
    assert run(tmp_path, pattern).summary["transits_per_year"] == 3
    assert site.downloads() == ["a%201.csv", "a%202.csv"]
    assert run(tmp_path, pattern).status == "unchanged" and site.downloads() == []
    site.put("a 2.csv", HEADER + "5000,7\n")
    assert run(tmp_path, pattern).summary["transits_per_year"] == 8
    assert site.downloads() == ["a%202.csv"]


def test_a_file_that_may_change_within_its_second_is_not_trusted(site, tmp_path, monkeypatch):
    monkeypatch.setattr("web_server.Handler.date_time_string", lambda *_: "Mon, 01 Jan 2024 00:00:00 GMT")
    for transits in (1, 9):
        site.put("a.csv", HEADER + f"5000,{transits}\n")
        assert run(tmp_path, f"{site.address}/a.csv").summary["transits_per_year"] == transits


def test_a_damaged_copy_is_fetched_again(site, tmp_path):
    site.put("a.csv", HEADER + "5000,1\n")
    [file] = inputs_of(run(tmp_path, f"{site.address}/a.csv"))
    next((tmp_path / "out" / "inputs").glob(f"*/{file['sha256']}")).write_text(HEADER + "5000,99\n")
    assert run(tmp_path, f"{site.address}/a.csv").summary["transits_per_year"] == 1


def test_a_busy_server_is_given_the_pause_that_it_asks_for(site, tmp_path, pauses):
    site.put("a.csv", HEADER + "5000,1\n")
    answers = [(429, {"Retry-After": "30"}), (503, {})]
    site.answer = lambda _: answers.pop(0) if answers else None
    assert run(tmp_path, f"{site.address}/a.csv").status == "computed"
    assert pauses == [30, 2]


def test_a_server_that_stays_down_is_a_failure_that_names_the_address(site, tmp_path, pauses):
    site.answer = lambda _: (503, {})
    study = write_study(tmp_path, {"traffic.files": f"{site.address}/a.csv"}, traffic=None)
    done = invoke("check", study)
    assert done.exit_code == 1 and "a.csv: it cannot be fetched: the server answered 503" in " ".join(
        done.stderr.split()
    )
    assert pauses == [1, 2, 4, 8]


@pytest.mark.parametrize("has_ranges", [True, False])
def test_a_broken_download_is_resumed_by_the_next_run(site, tmp_path, has_ranges):
    content = day_of_ais(date(2023, 3, 1), ships=3)
    site.put("a.csv", content)
    site.has_ranges, site.cut_after = has_ranges, [500] + [0] * 4
    assert "cannot be fetched" in run_ais(tmp_path, f"{site.address}/a.csv").error
    result = run_ais(tmp_path, f"{site.address}/a.csv")
    assert inputs_of(result)[0]["sha256"] == hashlib.sha256(content.encode()).hexdigest()
    assert site.bytes_sent == (len(content) if has_ranges else 500)
    assert not list((tmp_path / "out").rglob("*.download"))


def test_parts_of_two_versions_are_never_joined(site, tmp_path):
    site.put("a.csv", HEADER + "5000,1\n6000,1\n")
    site.has_ranges, site.cut_after = True, [len(HEADER) + 7]

    def replace_the_file(request):
        if "Range" in request.headers:
            site.put("a.csv", HEADER + "5000,4\n6000,5\n")

    site.answer = replace_the_file
    assert run(tmp_path, f"{site.address}/a.csv").summary["transits_per_year"] == 9


def test_a_server_that_allows_only_get(site, tmp_path):
    site.put("a.csv", HEADER + "5000,1\n")
    site.answer = lambda request: (403, {}) if request.command == "HEAD" else None
    assert run(tmp_path, f"{site.address}/a.csv").status == "computed"


def test_a_proxy_is_not_asked_for_loopback(site, tmp_path, monkeypatch):
    site.put("a.csv", HEADER + "5000,1\n")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", site.address)
    assert run(tmp_path, f"{site.address}/a.csv").status == "computed"
    assert {path for _, path in site.requests} == {"/a.csv"}  # A proxy would be sent the whole address.


def test_secrets_reach_the_server_and_nothing_else(site, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("SEAROOM_SECRET_FEED", TOKEN)
    caplog.set_level(logging.INFO)
    site.put("a.csv", HEADER + "5000,1\n")
    expected = "Basic " + base64.b64encode(f"port:{TOKEN}".encode()).decode()
    site.answer = lambda request: None if request.headers["Authorization"] == expected else (401, {})
    address = site.address.replace("://", "://port:${SEAROOM_SECRET_FEED}@") + "/a.csv?token=${SEAROOM_SECRET_FEED}"
    assert run(tmp_path, address).status == "computed"
    assert site.requests[0] == ("HEAD", "/a.csv?token=made-up%2Ftoken%2B7")
    assert not any(b"made-up/tok" in each or b"made-up%2Ftok" in each for each in snapshot(tmp_path / "out").values())
    assert "made-up" not in caplog.text
    monkeypatch.setenv("SEAROOM_SECRET_FEED", "made-up-and-wrong")
    error = run(tmp_path, address).error
    assert "401 Unauthorized" in error and "made-up" not in error
    monkeypatch.delenv("SEAROOM_SECRET_FEED")
    assert "SEAROOM_SECRET_FEED is not set" in run(tmp_path, address).error


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("https://port:hunter2@127.0.0.1/a.csv", "holds a password or token"),
        ("https://hunter2@127.0.0.1/a.csv", "holds a password or token"),
        ("https://127.0.0.1/a.csv?sv=1&sig=hunter2", "holds a password or token"),
        ("https://127.0.0.1/a.csv?X-Amz-Signature=hunter2", "holds a password or token"),
        ("https://127.0.0.1/a.csv?apiKey=hunter2", "holds a password or token"),
        ("s3://id:hunter2@bucket/a.csv", "credentials in the environment"),
        ("s3://id:hunter2/more@bucket/a.csv", "credentials in the environment"),
        ("https://port:hunter2?x@127.0.0.1/a.csv", "holds a password or token"),
        (" https://port:hunter2@127.0.0.1/a.csv", "no file matches"),
        ("https://127.0.0.1/a#2.csv", "write it as %23"),
        ("https://127.0.0.1/a.csv?x=${HOME}", "must begin with SEAROOM_SECRET_"),
        ("ftp://127.0.0.1/a.csv", "cannot read this ftp://"),
        ("s3://bucket/a.zip::file://etc", "cannot read this s3://"),
        ("s3://*/a.csv", "one host or bucket"),
    ],
)
def test_an_address_that_a_study_may_not_hold(tmp_path, address, cause):
    [error] = errors_of(load_study, write_study(tmp_path, {"traffic.files": address}))
    assert "traffic.files" in error and cause in error and "hunter2" not in error


def test_a_missing_file_and_an_oversize_file(site, tmp_path):
    assert "traffic.files: no file matches" in run(tmp_path, f"{site.address}/a.csv").error
    site.put("a.csv", "")
    os.truncate(site.folder / "a.csv", 1_000_000_001)
    assert "the file is over 1 GB" in run(tmp_path, f"{site.address}/a.csv").error


def test_a_table_of_piers_on_the_web(site, tmp_path):
    site.put("piers.csv", "name,position_m,width_m,resistance_mn\nremote pier,400,25,100\n")
    changes = NO_REMEDIES | {"piers": None, "pier_table.files": f"{site.address}/piers.csv"}
    result = published(write_study(tmp_path / "in", changes), tmp_path / "out")
    assert result.tables["piers"].pier.tolist() == ["remote pier"]
    site.stop()
    assert invoke("replay", result.run_dir).exit_code == 0


def test_ais_from_a_glob_on_s3(s3, tmp_path, monkeypatch):
    fetched, download = [], objects.download_object
    monkeypatch.setattr(objects, "PIECE_BYTES", 700)
    monkeypatch.setattr(
        "searoom.store.remote.downloads.download_object", lambda file, to: fetched.append(file) or download(file, to)
    )
    days = {f"ais/2023/03-0{n}.csv": day_of_ais(date(2023, 3, n), ships=n) for n in (1, 2, 3)}
    for key, content in [*list(days.items())[:2], ("ais/2023/", ""), ("ais/notes.txt", "no AIS")]:
        s3.put(key, content)
    pattern = f"{s3.address}/ais/**/*.csv"
    assert len(run_ais(tmp_path, pattern).tables["transits"]) == 3 and len(fetched) == 2
    assert run_ais(tmp_path, pattern).status == "unchanged" and len(fetched) == 2
    s3.put("ais/2023/03-03.csv", days["ais/2023/03-03.csv"])
    result = run_ais(tmp_path, pattern)
    assert len(result.tables["transits"]) == 6 and len(fetched) == 3
    assert [f["sha256"] for f in inputs_of(result)] == [hashlib.sha256(d.encode()).hexdigest() for d in days.values()]
    kept = snapshot(tmp_path / "out").values()
    assert not any(secret.encode() in content for content in kept for secret in (ACCESS_KEY, SECRET_KEY))
    assert not any(content.startswith(b"MMSI,") for content in kept)
    shutil.rmtree(tmp_path / "out" / "cache")
    assert invoke("replay", result.run_dir).exit_code == 0


def test_an_open_bucket_needs_no_credentials(s3, tmp_path, monkeypatch):
    s3.put("traffic [2023].csv", HEADER + "5000,4\n", ACL="public-read")
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"):
        monkeypatch.delenv(name)
    assert run(tmp_path, f"{s3.address}/traffic [2023].csv").summary["transits_per_year"] == 4


def test_a_missing_bucket_and_a_missing_extra(s3, tmp_path, monkeypatch):
    assert "no file matches" in run(tmp_path, "s3://no-such-bucket/*.csv").error
    monkeypatch.setattr("searoom.inputs.remote.find_spec", lambda _: None)
    assert "pip install 'searoom[s3]'" in run(tmp_path, f"{s3.address}/a.csv").error


def test_a_file_that_is_uploaded_again_unchanged_makes_no_new_run(site, tmp_path):
    for status in ("computed", "unchanged"):
        site.put("a.csv", day_of_ais(date(2023, 3, 1)))
        assert run_ais(tmp_path, f"{site.address}/a.csv").status == status


def test_a_download_that_ends_early_and_states_no_length_is_tried_again(site, tmp_path, monkeypatch):
    site.put("a.csv", HEADER + "5000,1\n6000,8\n")
    site.cut_after, send_header = [len(HEADER) + 7], Handler.send_header

    def without_length(request, name, value):
        if (request.command, name) != ("GET", "Content-Length"):
            send_header(request, name, value)

    monkeypatch.setattr(Handler, "send_header", without_length)
    assert run(tmp_path, f"{site.address}/a.csv").summary["transits_per_year"] == 9


def test_a_redirection_is_followed_and_another_server_gets_no_password(site, tmp_path, monkeypatch):
    monkeypatch.setenv("SEAROOM_SECRET_FEED", TOKEN)
    other, passwords = Site(tmp_path / "other"), []
    other.put("b.csv", HEADER + "5000,3\n")
    other.answer = lambda request: passwords.append(request.headers["Authorization"])
    site.answer = lambda _: (302, {"Location": f"{other.address}/b.csv?sig=made-up-signature"})
    result = run(tmp_path, site.address.replace("://", "://port:${SEAROOM_SECRET_FEED}@") + "/a.csv")
    other.stop()
    assert result.summary["transits_per_year"] == 3 and set(passwords) == {None}
    assert not any(b"made-up-signature" in each for each in snapshot(tmp_path / "out").values())


def test_a_pattern_matches_odd_names_and_both_spellings_of_hangul(site, s3, tmp_path):
    names = ["입항 1.csv", normalize("NFD", "입항 2.csv"), "입항%20#.csv", "입항+&=[1].csv"]
    for number, name in enumerate(names):
        site.put(name, HEADER + f"5000,{2**number}\n")
        s3.put(name, HEADER + f"5000,{2**number}\n")
    for folder in (site.folder, site.address, s3.address):
        assert run(tmp_path, f"{folder}/입항*.csv").summary["transits_per_year"] == 1 + 2 + 4 + 8
    assert run(tmp_path, f"{site.address}/*[1].csv").summary["transits_per_year"] == 8


def test_a_password_is_not_shown_when_its_address_is_in_the_wrong_place(tmp_path):
    address = "https://port:hunter2@127.0.0.1/study.toml"
    [error] = errors_of(load_study, write_study(tmp_path, {"traffic.archive": address}))
    assert "https://***@127.0.0.1" in error and "hunter2" not in error
    done = invoke("run", address, "--out", tmp_path / "out")
    assert done.exit_code == 2 and "hunter2" not in done.output


def test_a_remote_file_that_has_gone_is_a_caveat_unless_it_was_renamed(site, tmp_path):
    def topics():
        return set(run_ais(tmp_path, f"{site.address}/*.csv").tables["caveats"].topic)

    for day in (1, 2):
        site.put(f"{day}.csv", day_of_ais(date(2023, 3, day)))
    topics()
    (site.folder / "2.csv").rename(site.folder / "two.csv")
    assert "files_gone" not in topics()
    (site.folder / "two.csv").unlink()
    assert "files_gone" in topics()
