from ais_support import DAY, HOUR, passage, write_ais
from browser import opened
from support import published, write_study

HOSTILE = "<img src=x>$_$인천</svg>"


def test_the_report_shows_the_papers_working(tmp_path):
    with opened(published(write_study(tmp_path), out=tmp_path).report) as page:
        text = page.inner_text("body")
        assert page.locator("svg").count() == 4
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    # From Tables 3, 4 and 9.
    for words in ("Limit exceeded", "215.28 MN", "121,610 DWT", "23,225", "202.8", "4.698", "0.291"):
        assert words in text
    assert "method.minimum_speed_loa" in text and "method.barge" not in text


def test_us_units(tmp_path):
    report = published(write_study(tmp_path, {"report.units": "us"}), out=tmp_path).report.read_text()
    assert "48,397 kip" in report  # 215.28 MN
    assert "1,117.1" in report  # 340.5 m
    assert "Lateral resistance (kip)" in report


def test_users_text_stays_text(tmp_path):
    changes = dict.fromkeys(["name", "description", "piers.0.name", "lanes.0.name"], HOSTILE)
    traffic = f"{HOSTILE}\nname,dwt_t,n_per_year,{HOSTILE}\n{HOSTILE},90000,500,\n"
    with opened(published(write_study(tmp_path, changes, traffic), out=tmp_path).report) as page:
        assert page.inner_text("h1") == HOSTILE
        assert HOSTILE in page.locator("svg text").all_text_contents()
        assert page.locator("td").all_inner_texts().count(HOSTILE) > 5


def test_a_large_bridge_that_nothing_reaches_still_gets_a_small_report(tmp_path):
    piers = [{"name": f"P{i}", "position_m": 500 + 60 * i, "width_m": 5, "protection_factor": 0} for i in range(60)]
    traffic = "dwt_t,n_per_year\n" + "".join(f"{1000 * i},5\n" for i in range(1, 101))
    result = published(write_study(tmp_path, {"piers": piers}, traffic), out=tmp_path)
    assert result.verdict is None and result.report.stat().st_size < 1_500_000
    assert "5,000 more rows are not shown" in result.report.read_text()


def test_the_ais_sections(tmp_path):
    files = passage(1, HOUR, name=HOSTILE), passage(2, 4 * DAY, loa=12, beam=4), "cut,off"
    study = write_ais(tmp_path, *files, changes={"traffic.skip_bad_files": True, "traffic.observed_speeds": True})
    with opened(published(study, out=tmp_path).report) as page:
        text = page.inner_text("body")
        assert page.locator("svg").count() == 8
    for words in (
        HOSTILE,
        "2023-03-02 to 2023-03-03",
        "Files skipped",
        "observed speeds",
        "Too small to count",
        "Not observed",
    ):
        assert words in text
