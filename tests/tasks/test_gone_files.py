"""A file that the last run read, and that a pattern no longer matches, is a caveat."""

import pytest
from pytest import approx

from searoom.store.manifest import read_manifest

from ais_support import DAY, HOUR, elsewhere, passage, write_ais
from support import NO_REMEDIES, invoke, published, write_study

pytestmark = pytest.mark.usefixtures("without_charts")

HEADER = "dwt_t,n_per_year\n"
GLOB = NO_REMEDIES | {"traffic.files": "traffic*.csv"}
ACCEPTED = {"accepted_caveats": [{"topic": "files_gone", "reason": "That file was a draft."}]}


def gone_caveat(result):
    rows = result.tables["caveats"].query("topic == 'files_gone'")
    return None if rows.empty else rows.iloc[0]


@pytest.fixture
def lost(tmp_path):
    """Run a study that fails by the ships of one file, delete that file, and give a function that runs it again."""

    def run(changes=None, **options):
        return published(
            write_study(tmp_path, GLOB | (changes or {}), HEADER + "5000,1\n"), tmp_path / "out", **options
        )

    (tmp_path / "traffic-heavy.csv").write_text(HEADER + "200000,5000\n")
    run.before = run()
    (tmp_path / "traffic-heavy.csv").unlink()
    return run


def test_the_pass_is_provisional_and_the_adverse_reading_is_the_earlier_result(lost, tmp_path):
    result = lost()
    assert (lost.before.verdict, result.verdict, result.provisional) == ("exceeded", "within", True)
    assert gone_caveat(result).utilisation == approx(read_manifest(lost.before.run_dir).headline.utilisation)
    assert "traffic-heavy.csv" in gone_caveat(result).text
    assert lost().status == "unchanged"
    assert invoke("replay", result.run_dir).exit_code == 0
    history = invoke("history", result.study, "--out", tmp_path / "out", "--json").lines
    assert history[-1]["changed"] == "traffic-heavy.csv removed"


def test_the_caveat_outlasts_later_runs_until_the_file_is_back_under_any_name(lost, tmp_path):
    lost()
    (tmp_path / "traffic-new.csv").write_text(HEADER + "6000,1\n")
    assert lost().provisional
    (tmp_path / "traffic-renamed.csv").write_text(HEADER + "200000,5000\n")
    assert gone_caveat(lost()) is None


def test_accepting_it_for_one_run_settles_it(lost):
    assert not lost(ACCEPTED).provisional
    assert gone_caveat(lost()) is None


def test_a_changed_pattern_is_the_users_own_choice(lost):
    assert gone_caveat(lost({"traffic.files": "traffic.csv"})) is None


def test_a_further_pattern_does_not_explain_the_loss(lost, tmp_path):
    (tmp_path / "more.csv").write_text(HEADER + "6000,1\n")
    assert gone_caveat(lost({"traffic.files": ["traffic*.csv", "more.csv"]})) is not None


def test_a_variant_is_provisional_too(lost):
    result = lost({"variants": [{"name": "slow", "set": {"waterway.transit_speed_knots": 9.9}}]})
    assert result.tables["variants"].provisional.tolist() == [True]


def test_without_the_stored_copy_the_run_is_refused(lost, tmp_path):
    for path in (tmp_path / "out" / "inputs").glob("*/*"):
        if "200000,5000" in path.read_text():
            path.unlink()
    assert "both it and its stored copy have gone" in lost().error
    assert lost(force=True).status == "computed"


def days_of_ais(*ships):
    return [
        [each for n in range(count) for each in passage(n + 1, day * DAY + (n + 1) * HOUR)]
        + elsewhere(day * DAY, (day + 1) * DAY - 1)
        for day, count in enumerate(ships)
    ]


def test_ais_files_that_the_window_has_left_behind_may_go(tmp_path):
    study = write_ais(tmp_path, *days_of_ais(1, 9, 1), changes={"traffic.window_days": 2})
    before = published(study, tmp_path / "out")
    (tmp_path / "ais" / "00").unlink()
    assert gone_caveat(published(study, tmp_path / "out")) is None
    assert published(study, tmp_path / "out").status == "unchanged"
    (tmp_path / "ais" / "01").unlink()
    assert gone_caveat(published(study, tmp_path / "out")).utilisation == approx(before.summary["af"] / 1e-4)


def test_an_extract_of_another_line_cannot_be_tried(tmp_path):
    published(write_ais(tmp_path, *days_of_ais(1, 1)), tmp_path / "out")
    (tmp_path / "ais" / "01").unlink()
    study = write_ais(tmp_path, *days_of_ais(1), changes={"bridge.start.lon": 10.001})
    caveat = gone_caveat(published(study, tmp_path / "out"))
    assert caveat.changes_verdict and "No adverse reading can be computed" in caveat.text


def test_calls_that_the_window_has_left_behind_may_go(tmp_path):
    changes = GLOB | {"traffic.format": "calls", "traffic.window_days": 30, "traffic.transits_per_row": 2}
    study = write_study(tmp_path, changes, "date,dwt\n2024-03-01,5000\n2024-04-10,5000\n")
    (tmp_path / "traffic-old.csv").write_text("date,dwt\n2024-01-01,200000\n")
    published(study, tmp_path / "out")
    (tmp_path / "traffic-old.csv").unlink()
    assert gone_caveat(published(study, tmp_path / "out")) is None


def test_a_damaged_copy_of_the_earlier_study_does_not_hide_the_loss(lost, tmp_path):
    digest = read_manifest(lost.before.run_dir).study_file.sha256
    (tmp_path / "out" / "inputs" / digest[:2] / digest).unlink()
    assert lost().provisional


def test_a_variant_that_has_lost_a_file_of_its_own_is_provisional(tmp_path):
    variant = {"name": "future", "set": {"traffic.files": "future*.csv"}}
    study = write_study(tmp_path, GLOB | {"variants": [variant]}, HEADER + "5000,1\n")
    (tmp_path / "future-light.csv").write_text(HEADER + "5000,2\n")
    (tmp_path / "future-heavy.csv").write_text(HEADER + "200000,5000\n")
    assert published(study, tmp_path / "out").tables["variants"].verdict.item() == "exceeded"
    (tmp_path / "future-heavy.csv").unlink()
    result = published(study, tmp_path / "out")
    assert result.tables["variants"].provisional.item() and gone_caveat(result) is None
    assert published(study, tmp_path / "out").status == "unchanged"
    assert invoke("replay", result.run_dir).exit_code == 0


CALLS = GLOB | {"traffic.format": "calls", "traffic.window_days": 30, "traffic.transits_per_row": 2}


def test_a_file_outside_the_window_is_remembered_for_a_variant_with_a_longer_one(tmp_path):
    changes = CALLS | {"variants": [{"name": "longer", "set": {"traffic.window_days": 365}}]}
    study = write_study(tmp_path, changes, "date,dwt\n2024-03-01,500\n2024-04-10,500\n")
    (tmp_path / "traffic-old.csv").write_text("date,dwt\n" + "".join(f"2024-01-01,{200000 + n}\n" for n in range(200)))
    assert published(study, tmp_path / "out").tables["variants"].verdict.item() == "exceeded"
    (tmp_path / "traffic-old.csv").unlink()
    result = published(study, tmp_path / "out")
    assert result.tables["variants"].provisional.item() and gone_caveat(result) is None
    assert any('"longer"' in each and "traffic-old.csv" in each for each in result.warnings)


def test_a_backfill_forgets_no_file_that_counts_today(tmp_path):
    study = write_study(tmp_path, CALLS, "date,dwt\n2024-03-01,5000\n2024-04-10,5000\n2024-06-01,5000\n")
    (tmp_path / "traffic-more.csv").write_text("date,dwt\n2024-01-01,200000\n2024-06-01,200000\n")
    published(study, tmp_path / "out")
    (tmp_path / "traffic-more.csv").unlink()
    published(study, tmp_path / "out", as_of="2024-04-30")
    assert gone_caveat(published(study, tmp_path / "out")) is not None
