"""Made-up copies of NOAA's and Denmark's archives, on loopback."""

import io
import zipfile
from datetime import date, timedelta

import pytest
from pytest import approx

from searoom.readers.ais.extract import extract
from searoom.running.single import with_companions
from searoom.store.remote import archives
from searoom.studies.loader import load_study

from ais_support import STUDY
from s3_server import s3  # noqa: F401
from support import errors_of, invoke, published, write_study
from web_server import day_of_ais, noaa_file, site  # noqa: F401

# ruff: noqa: F811
pytestmark = pytest.mark.usefixtures("without_charts")


def march(day):
    return date(2025, 3, day)


@pytest.fixture(autouse=True)
def today(monkeypatch):
    monkeypatch.setattr(archives, "today", lambda: march(31))


def study_of(folder, address, changes=None, **traffic):
    keys = {"files": None, "archive": "noaa", "archive_address": address} | traffic
    changes = {f"traffic.{key}": value for key, value in keys.items()} | (changes or {})
    return write_study(folder, changes, traffic=None, base=STUDY)


def publish(site, *days):
    """Publish these days of March. The number of ships on each is the number of the day."""
    for day in days:
        site.put(*noaa_file(march(day), ships=day))


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("day.csv", content)
    return packed.getvalue()


def test_a_rolling_window_fetches_only_its_missing_days(site, tmp_path):
    study, out = study_of(tmp_path / "in", site.address, window_days=3), tmp_path / "out"
    publish(site, 1, 2, 3, 4)
    assert published(study, out).summary["transits_per_year"] == approx((2 + 3 + 4) / 3 * 365, rel=1e-4)
    assert site.downloads() == [f"ais-2025-03-0{day}.csv.zst" for day in (2, 3, 4)]
    assert published(study, out).status == "unchanged"
    # The three days of the window may be replaced, and the seven after it may appear. The other 20 are left alone.
    assert len(site.requests) == 3 + 7 and site.downloads() == []
    publish(site, 5)
    result = published(study, out)
    assert result.summary["transits_per_year"] == approx((3 + 4 + 5) / 3 * 365, rel=1e-4)
    assert site.downloads() == ["ais-2025-03-05.csv.zst"]
    assert "files_gone" not in set(result.tables["caveats"].topic)
    site.stop()
    assert invoke("replay", result.run_dir).exit_code == 0


def test_days_that_are_not_published_are_not_observed_and_are_fetched_later(site, tmp_path):
    study = study_of(tmp_path / "in", site.address, period_start=march(1), period_end=date(2025, 12, 31))
    publish(site, 1, 3)
    first = published(study, tmp_path / "out")
    assert first.tables["period"].days_observed.item() == approx(2, abs=1e-4)
    assert any("has not published them" in warning for warning in first.warnings)
    assert not any("2025-04" in path for _, path in site.requests)
    publish(site, 2)
    assert len(published(study, tmp_path / "out").tables["transits"]) == 6


def test_a_day_far_from_all_others_is_found_within_the_hour(site, tmp_path, monkeypatch):
    study = study_of(tmp_path / "in", site.address, window_days=1)
    publish(site, 1)
    published(study, tmp_path / "out")
    publish(site, 20)
    monkeypatch.setattr(archives, "ASK_AGAIN_SECONDS", 0)
    assert len(published(study, tmp_path / "out").tables["transits"]) == 20


def test_an_old_day_that_was_damaged_is_fetched_again_when_it_is_replaced(site, tmp_path):
    study = study_of(tmp_path / "in", site.address, window_days=12)
    publish(site, 12)
    name, content = noaa_file(march(1))
    site.put(name, content[:-20])
    assert "ais-2025-03-01.csv.zst: the file is truncated" in published(study, tmp_path / "out").error
    site.put(name, content)
    assert len(published(study, tmp_path / "out").tables["transits"]) == 13


def test_at_most_two_days_are_on_the_disk(prefect_server, site, tmp_path, monkeypatch):
    held = []

    def counting(path, settings):
        held.append(len(list(path.parent.glob("*.download"))))
        return extract(path, settings)

    monkeypatch.setattr("searoom.tasks.bridge.ais.extracting.extract", counting)
    publish(site, *range(1, 7))
    [line] = invoke("run", study_of(tmp_path, site.address, window_days=6), "--out", tmp_path / "out", "--json").lines
    assert line["status"] == "computed" and len(held) == 6 and max(held) <= 2


def test_the_bridges_and_variants_of_a_command_share_each_download(prefect_server, site, tmp_path):
    publish(site, 1, 2, 3)
    variant = {"name": "short gaps", "set": {"traffic.longest_gap_minutes": 5}}
    study_of(tmp_path / "in" / "a", site.address, {"name": "a", "variants": [variant]}, window_days=2)
    study_of(tmp_path / "in" / "b", site.address, {"name": "b", "bridge.start.lon": 10.001}, window_days=3)
    done = invoke("run", tmp_path / "in", "--out", tmp_path / "out", "--json")
    assert [line["summary"]["transits_per_year"] for line in done.lines] == approx([2.5 * 365, 2 * 365], rel=1e-4)
    assert site.downloads() == [f"ais-2025-03-0{day}.csv.zst" for day in (1, 2, 3)]


def test_studies_of_local_files_have_no_companions(site, tmp_path):
    paths = [study_of(tmp_path / "a", site.address, window_days=1), write_study(tmp_path / "b")]
    assert [each.companions for each in with_companions(list(map(load_study, paths)))] == [(paths[0],), ()]


def test_a_variant_with_a_longer_window_gets_its_own_days(site, tmp_path):
    publish(site, 1, 2, 3)
    variant = {"name": "longer", "set": {"traffic.window_days": 3}}
    result = published(study_of(tmp_path, site.address, {"variants": [variant]}, window_days=1), tmp_path / "out")
    figures = result.tables["variant_figures"].set_index("figure").value
    assert figures["af"] / result.summary["af"] == approx(2 / 3, rel=1e-4)


def test_as_of_moves_the_window_back(site, tmp_path):
    publish(site, 1, 2, 3, 4)
    result = published(study_of(tmp_path, site.address, window_days=2), tmp_path / "out", as_of=march(2))
    assert len(result.tables["transits"]) == 3 and len(site.downloads()) == 2


def test_the_older_layout_and_an_address_with_the_date(site, tmp_path):
    day = date(2023, 6, 1)
    site.put("2023/AIS_2023_06_01.zip", zipped(day_of_ais(day, ships=2)))
    site.put("own/2023-06-01.csv", day_of_ais(day, ships=5))
    for address, transits in [(site.address, 2), (site.address + "/own/{Y-M-D}.csv", 5)]:
        study = study_of(tmp_path, address, period_start=day, period_end=day + timedelta(days=1))
        assert len(published(study, tmp_path / "out").tables["transits"]) == transits


def test_an_archive_with_nothing_in_the_period_is_refused(site, tmp_path):
    study = study_of(tmp_path, site.address, period_start=march(1), period_end=march(2))
    assert "no file for any day from 2025-03-01 to 2025-03-02" in published(study, tmp_path / "out").error


def test_denmark_is_listed_with_its_months_and_its_moving_folders(s3, tmp_path, monkeypatch):
    read = []
    monkeypatch.setattr("searoom.tasks.bridge.ais.extracting.extract", lambda *a: read.append(a) or extract(*a))
    february = day_of_ais(date(2025, 2, 27), ships=7) + day_of_ais(date(2025, 2, 28), ships=8).partition("\n")[2]
    s3.put("2025/aisdk-2025-01.zip", b"too old to be read")
    s3.put("2025/aisdk-2025-02.zip", zipped(february))
    s3.put("aisdk-2025-03-01.zip", zipped(day_of_ais(march(1), ships=1)))
    s3.put("README.txt", "made up")
    study = study_of(tmp_path, s3.address, archive="denmark", window_days=2)
    assert len(published(study, tmp_path / "out").tables["transits"]) == 8 + 1 and len(read) == 2
    s3.put("2025/aisdk-2025-03-01.zip", s3.get("aisdk-2025-03-01.zip"))
    s3.delete("aisdk-2025-03-01.zip")
    s3.put("aisdk-2025-03-02.zip", zipped(day_of_ais(march(2), ships=2)))
    assert len(published(study, tmp_path / "out").tables["transits"]) == 1 + 2 and len(read) == 3


def test_check_does_not_download_a_large_archive(site, tmp_path, monkeypatch):
    publish(site, 1)
    monkeypatch.setattr("searoom.flows.runtime.pipeline.MOST_CHECKED_DOWNLOAD_BYTES", 10)
    done = invoke("check", study_of(tmp_path, site.address, window_days=1))
    assert done.exit_code == 0 and "Only a run fetches" in " ".join(done.stderr.split()) and site.downloads() == []


@pytest.mark.parametrize(
    ("traffic", "cause"),
    [
        ({"window_days": None}, "needs window_days"),
        ({"files": "study.toml"}, "both given"),
        ({"archive": None, "archive_address": None}, "files is missing"),
        ({"time_zone": "America/Chicago"}, "in UTC"),
        ({"coverage": "continuous"}, "not published as observed"),
        ({"archive": "denmark"}, "listing a bucket"),
        ({"archive_address": "/data/ais"}, "must be an address"),
        ({"archive_address": "http://127.0.0.1/{Y}/{day}.csv"}, "{Y-M-D}"),
        ({"archive_address": "http://127.0.0.1/{Y}.csv"}, "{Y-M-D}"),
    ],
)
def test_settings_that_do_not_suit_an_archive(tmp_path, traffic, cause):
    [error] = errors_of(load_study, study_of(tmp_path, "http://127.0.0.1", **{"window_days": 3} | traffic))
    assert cause in error


def test_every_file_of_a_day_counts_and_a_repeated_fix_counts_once(s3, tmp_path):
    def others(ships, first_digits):
        return day_of_ais(march(1), ships).replace("2110000", first_digits)

    s3.put("north/ais-2025-03-01.csv", day_of_ais(march(1), ships=1))
    s3.put("copy/ais-2025-03-01.csv", day_of_ais(march(1), ships=1))
    s3.put("north/ais-2025-03-01.zip", zipped(day_of_ais(march(1), ships=1)))
    s3.put("south/ais-2025-03-01.csv", others(2, "2120000"))
    s3.put("south/ais-2025-03-01_part2.csv", others(4, "2130000"))
    study = study_of(tmp_path, s3.address, archive="denmark", window_days=1)
    assert len(published(study, tmp_path / "out").tables["transits"]) == 1 + 2 + 4
    assert published(study, tmp_path / "out").status == "unchanged"


def test_an_incomplete_month_does_not_displace_its_days(s3, tmp_path):
    s3.put("aisdk-2025-03.zip", zipped(day_of_ais(march(1), 1) + day_of_ais(march(2), 2).partition("\n")[2]))
    for day in (2, 3):
        s3.put(f"aisdk-2025-03-0{day}.zip", zipped(day_of_ais(march(day), day)))
    study = study_of(tmp_path, s3.address, archive="denmark", period_start=march(1), period_end=march(3))
    assert len(published(study, tmp_path / "out").tables["transits"]) == 1 + 2 + 3


def test_an_error_page_that_is_withdrawn_no_longer_fails_the_study(site, tmp_path):
    study, (name, _) = study_of(tmp_path, site.address, window_days=2), noaa_file(march(3))
    publish(site, 1, 2)
    site.put(name, "<!DOCTYPE html><html><body>Try later</body></html>")
    assert "it is a web page" in published(study, tmp_path / "out").error
    (site.folder / name).unlink()
    assert len(published(study, tmp_path / "out").tables["transits"]) == 1 + 2


def test_a_withdrawn_day_stays_in_use_until_it_must_be_fetched_again(site, tmp_path):
    def run(changes=None):
        return published(study_of(tmp_path, site.address, changes, window_days=2), tmp_path / "out")

    publish(site, 1, 2)
    run()
    (site.folder / noaa_file(march(1))[0]).unlink()
    assert run().status == "unchanged"
    assert "the next run leaves it out" in run({"bridge.start.lon": 10.001}).error
    assert len(run({"bridge.start.lon": 10.001}).tables["transits"]) == 2


def test_a_day_that_leaves_a_bucket_is_a_caveat_until_the_window_has_passed_it(s3, tmp_path):
    def run(**options):
        result = published(
            study_of(tmp_path, s3.address, archive="denmark", window_days=2), tmp_path / "out", **options
        )
        return result, result.tables["caveats"].query("topic == 'files_gone'").utilisation.tolist()

    for day in (1, 2, 3):
        s3.put(f"ais-2025-03-0{day}.csv", day_of_ais(march(day), ships=day))
    run()
    assert run(as_of=march(2))[1] == []
    before, _ = run()
    s3.delete("ais-2025-03-03.csv")
    assert run()[1] == [approx(before.summary["af"] / 1e-4)]
    for day in (4, 5):
        s3.put(f"ais-2025-03-0{day}.csv", day_of_ais(march(day)))
    assert run()[1] == []
