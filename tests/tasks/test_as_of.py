"""`--as-of` gives the result that the records up to a day would have given."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

from ais_support import DAY, HOUR, elsewhere, fix, passage, write_ais
from ship_support import write_ship
from support import NO_REMEDIES, invoke, published, write_study

pytestmark = pytest.mark.usefixtures("without_charts")

CALLS = NO_REMEDIES | {"traffic.format": "calls", "traffic.transits_per_row": 2}
EARLY = "date,dwt\n2023-01-01 08:00,5000\n2023-01-10 23:59,60000\n"
LATE = "2023-01-11 00:00,200000\n2023-02-01 10:00,200000\n"
YEAR = {"traffic.period_start": date(2023, 1, 1), "traffic.period_end": date(2023, 12, 31)}


@pytest.mark.parametrize(("period", "calls", "days"), [({}, 2, 10), (YEAR, 2, 10), ({"traffic.window_days": 5}, 1, 5)])
def test_calls(tmp_path, period, calls, days):
    result = published(write_study(tmp_path, CALLS | period, EARLY + LATE), tmp_path / "out", as_of="2023-01-10")
    assert result.summary["transits_per_year"] == approx(2 * calls / days * 365)
    assert result.tables["set_aside"].reason.str.startswith("after 2023-01-10").sum() == 2
    assert invoke("replay", result.run_dir).exit_code == 0


def test_each_day_is_a_run_of_the_history(tmp_path):
    study, out = write_study(tmp_path, CALLS, EARLY + LATE), tmp_path / "out"
    days = ["2023-01-10", "2023-01-10", "2023-01-31", None]
    results = [published(study, out, as_of=day) for day in days]
    assert [each.status for each in results] == ["computed", "unchanged", "computed", "computed"]
    assert "As of 2023-01-31" in results[2].report.read_text()
    assert [line["as_of"] for line in invoke("history", results[0].study, "--out", out, "--json").lines] == days[1:]


def test_ais_gives_the_tables_of_the_files_as_they_then_were(tmp_path):
    early = passage(1, HOUR) + passage(2, 20 * HOUR, draught=8) + elsewhere(0, DAY - 1)
    late = [*passage(3, DAY + HOUR), fix(2, DAY + 2 * HOUR, 500, 900, draught=14), *elsewhere(2 * DAY - 1)]
    cut = published(write_ais(tmp_path / "a", early + late), tmp_path / "a" / "out", as_of=date(2023, 3, 1))
    then = published(write_ais(tmp_path / "b", early), tmp_path / "b" / "out")
    assert cut.summary["af"] == approx(then.summary["af"], rel=1e-4)
    pd.testing.assert_frame_equal(*(each.tables["transits"].drop(columns="run") for each in (cut, then)))


def test_the_day_ends_at_midnight_in_the_studys_zone(tmp_path):
    fixes = passage(1, HOUR) + passage(2, 23 * HOUR) + passage(3, 25 * HOUR) + elsewhere(0, DAY - 1, 2 * DAY - 1)
    study = write_ais(tmp_path, fixes, changes={"traffic.time_zone": "+09:00"})
    result = published(study, tmp_path / "out", as_of="2023-03-01")
    assert result.tables["transits"].mmsi.tolist() == [1, 2]
    assert result.tables["period"].days_observed.item() == approx(1)


def test_wave_records(tmp_path):
    days = pd.date_range("2020-01-01", "2022-12-31")
    heights = [(1 + number % 17 / 10) * (3 if day.year == 2022 else 1) for number, day in enumerate(days)]
    records = pd.DataFrame({"time": days, "hs_m": heights})
    results = []
    for name, rows, day in [("cut", records, "2021-12-31"), ("then", records[days.year < 2022], None)]:
        study = write_ship(tmp_path / name, {"areas": [{"name": "sea", "files": "waves.csv"}]})
        rows.to_csv(study.parent / "waves.csv", index=False)
        results.append(published(study, study.parent / "out", as_of=day))
    assert results[0].summary == results[1].summary
    assert results[0].tables["set_aside"].reason.str.startswith("after").sum() == 365


def test_traffic_without_dates_is_warned_of_or_refused(tmp_path):
    result = published(write_study(tmp_path, NO_REMEDIES), tmp_path / "out", as_of="2023-06-30")
    assert any("no records with dates" in warning for warning in result.warnings)
    study = write_study(tmp_path, CALLS | YEAR, "dwt\n5000\n")
    assert "cannot be cut at 2023-06-30" in published(study, tmp_path / "out", as_of="2023-06-30").error


@pytest.mark.parametrize(
    ("day", "cause"),
    [
        ("2022-12-31", "no record up to 2022-12-31"),
        ("31/01/2023", "is not a day"),
        ("2923-01-01", "from 1900 to today"),
    ],
)
def test_a_day_that_cannot_be_used(tmp_path, day, cause):
    assert cause in published(write_study(tmp_path, CALLS, EARLY), tmp_path / "out", as_of=day).error
