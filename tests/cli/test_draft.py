"""`searoom draft`, on made-up AIS about a bridge that runs 1,000 m east along the equator, and on real files."""

import math
import os
import tomllib
from datetime import date
from pathlib import Path

import pytest
from pytest import approx

import searoom
from searoom.drafting import sections

from ais_support import DAY, HOUR, KNOT, M_PER_LAT, M_PER_LON, as_csv, elsewhere, fix, passage
from support import CASES, EXAMPLES, Computed, errors_of, invoke, snapshot

START, END = (0, 10), (0, 10 + 1000 / M_PER_LON)
ENDS = ("--start", "0,10", "--end", f"0,{END[1]}")
COASTER = {"type": 70, "loa": 90, "beam": 14, "draught": 5}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_piers(*places, resistance=60):
    rows = [f"P{n},{y / M_PER_LAT},{10 + x / M_PER_LON},20,{resistance}" for n, (x, y) in enumerate(places, 1)]
    Path("piers.csv").write_text("\n".join(["name,lat,lon,width_m,resistance_mn", *rows]))


def stream(first_mmsi, count, east, way=1, hours_apart=5, **ship):
    """Ships that cross in turn at 10 m before `east`, at `east`, and at 10 m beyond it."""
    places = (east + 10 * (n % 3 - 1) for n in range(count))
    times = (HOUR * (1 + hours_apart * n) for n in range(count))
    ships = zip(range(first_mmsi, first_mmsi + count), times, places, strict=True)
    return [each for mmsi, time, place in ships for each in passage(mmsi, time, place, way=way, **ship)]


def both_ways(**keywords):
    return stream(1000, 30, 560, **keywords) + stream(2000, 30, 440, way=-1, **keywords)


def drafted(fixes, piers=((300, 0), (700, 0)), **arguments):
    Path("ais.csv").write_text(as_csv(fixes))
    if piers:
        write_piers(*piers)
    result = searoom.draft("mine", **{"ais": "ais*.csv", "start": START, "end": END, "piers": "piers.csv"} | arguments)
    return result, tomllib.loads(result.path.read_text("utf-8"))


def lanes_of(study, *keys):
    return [tuple(lane[key] for key in keys) for lane in study["lanes"]]


def test_the_lanes_their_directions_and_shares_the_speed_and_the_period():
    result, study = drafted(stream(1000, 36, 560, knots=12) + stream(2000, 24, 440, way=-1, knots=8))
    assert lanes_of(study, "direction", "position_m", "share", "skew_deg") == [
        ("southbound", 440, 0.4, 0),
        ("northbound", 560, 0.6, 0),
    ]
    # Each lane is 130 m from the face of its nearer pier.
    assert [lane["width_m"] for lane in study["lanes"]] == approx([260, 260], abs=1)
    assert study["waterway"]["transit_speed_knots"] == 12 and not result.warnings
    assert (study["traffic"]["period_start"], study["traffic"]["period_end"]) == (date(2023, 3, 1), date(2023, 3, 8))
    assert Computed(result.path).headline.verdict == "exceeded"


def test_what_needs_judgement_is_marked_and_is_as_in_the_template():
    result, study = drafted(both_ways())
    template = tomllib.loads((EXAMPLES / "bridge" / "study.toml").read_text())["waterway"]
    judged = ["region", "bend_angle_deg", "density", "current_knots", "cross_current_knots", "minimum_speed_knots"]
    assert result.to_judge == ["description", "bridge.importance", *(f"waterway.{k}" for k in judged), "lanes.width_m"]
    assert all(study["waterway"][key] == template[key] for key in judged)
    assert template["transit_speed_knots"] == sections.SAFE_SPEED_KNOTS
    assert result.path.read_text().count("# JUDGE: ") == len(result.to_judge) + 1


def test_a_skew_course_past_piers_that_are_off_the_line():
    def skew_passage(n):
        along = [10 * KNOT * seconds for seconds in (-45, 15)]
        places = ((500 + each * math.sin(math.radians(30)), each * math.cos(math.radians(30))) for each in along)
        return [fix(1000 + n, HOUR * (n + 1) + 60 * step, *place) for step, place in enumerate(places)]

    # The pier has the same x as the lane, but the ships pass 200 sin 30° = 100 m from its centre.
    result, study = drafted([each for n in range(40) for each in skew_passage(n)], piers=[(500, 200)])
    [(position, skew, width)] = lanes_of(study, "position_m", "skew_deg", "width_m")
    assert (position, skew, width) == approx((500, 30, 180), abs=1)
    off_the_line, one_way = result.warnings
    assert 'misses pier "P1" by up to 200 m' in off_the_line and one_way.startswith("Every transit is northbound")
    assert f"# CHECK: {off_the_line[:40]}" in result.path.read_text()


def test_small_ships_in_a_side_span_do_not_draw_the_large_ones_there():
    result, study = drafted(stream(1000, 10, 500) + stream(2000, 40, 150, knots=14, **COASTER))
    assert lanes_of(study, "name", "position_m", "share") == [("northbound 1", 150, 0.8), ("northbound 2", 500, 0.2)]
    vessels = Computed(result.path).vessels
    assert vessels.groupby("lane").loa_m.unique().map(list).to_dict() == {"northbound 1": [90], "northbound 2": [200]}


def test_two_streams_in_one_span_are_two_lanes_and_a_stray_is_none():
    _, study = drafted(stream(1000, 30, 400) + stream(2000, 30, 600) + stream(3000, 1, 900))
    assert lanes_of(study, "position_m", "share") == [(400, 0.5), (600, 0.5)]


def test_one_transit_is_enough_for_a_draft_that_runs():
    result, _ = drafted(passage(1000, HOUR))
    assert "only 1 transit" in result.warnings[0] and Computed(result.path).piers.af.gt(0).all()


@pytest.mark.parametrize(
    ("fixes", "coverage", "is_marked"),
    [
        (stream(1000, 30, 500, hours_apart=40), "continuous", False),
        (stream(1000, 30, 500, hours_apart=40) + elsewhere(*range(0, 9 * DAY, 600)), "observed", True),
        (stream(1000, 90, 500, hours_apart=1) + passage(5000, 60 * DAY), "observed", True),
        (stream(1000, 30, 500) + elsewhere(*range(0, 6 * DAY, 600)), "observed", False),
    ],
    ids=["only crossings", "an archive with missing days", "only crossings with missing weeks", "a whole archive"],
)
def test_a_day_without_a_fix_counts_only_in_a_file_of_crossings(fixes, coverage, is_marked):
    result, study = drafted(fixes)
    assert (study["traffic"]["coverage"], "traffic.coverage" in result.to_judge) == (coverage, is_marked)


def test_a_tug_that_reports_no_tow_gets_one():
    result, study = drafted(both_ways(type=52, loa=25, beam=9, draught=3))
    assert study["traffic"]["tow"]["displacement_t"] == 10_380 and "traffic.tow.displacement_t" in result.to_judge


def test_without_resistances_the_draft_gives_design_resistances():
    write_piers((300, 0), (700, 0), resistance="")
    result, _ = drafted(both_ways(), piers=None)
    run = Computed(result.path)
    assert result.summary[-1].startswith("No resistance is given for 2 piers")
    assert run.headline.verdict is None and run.piers.design_resistance_mn.gt(0).all()


@pytest.mark.parametrize(
    ("piers", "fixes", "words"),
    [
        ([(560, 0)], [], 'Pier "P1" stands on the track of'),
        ([(300, 0), (1300, 0)], [], 'The line stops short of pier "P2"'),
        ([(300, 0)], stream(3000, 9, 1100), "Vessels pass beyond the ends of the line 9 times"),
    ],
    ids=range(3),
)
def test_signs_of_a_wrong_line_or_wrong_piers(piers, fixes, words):
    [warning] = drafted(both_ways() + fixes, piers)[0].warnings
    assert words in warning


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"start": "-121.7,38.0"}, "--start: there is no place at latitude -121.7 and longitude 38. Are lat and lon"),
        ({"end": "38°01'N 121°45'W"}, "--end: "),
        ({"start": START[::-1], "end": END[::-1]}, "Are lat and lon swapped?"),
        ({"end": START}, "--start and --end: start and end are 0 m apart"),
        ({"end": (0, 10 + 350 / M_PER_LON)}, "--start and --end: no track crosses the bridge's line"),
        ({"piers": [(300, 5000)]}, 'pier "P1" is 5,000 m off the bridge\'s line'),
        ({"ais": "none/*.csv"}, '--ais: no file matches "none/*.csv"'),
        ({"settings": {"waterway.density": "low"}}, "--set: "),
        ({"settings": {"traffic.timezone": "UTC"}}, "Did you mean time_zone?"),
    ],
    ids=range(9),
)
def test_a_mistake_is_named_and_no_study_is_written(arguments, words):
    assert words in errors_of(drafted, both_ways(), **arguments)[0] and not Path("mine").exists()


def test_a_misspelt_column_of_the_piers_is_a_warning():
    write_piers((300, 0), (700, 0))
    Path("piers.csv").write_text(Path("piers.csv").read_text().replace("resistance", "resistence"))
    [warning] = drafted(both_ways(), piers=None)[0].warnings
    assert warning.startswith('piers.csv, "resistence_mn": this column is not read')


def test_fixes_too_far_apart_to_show_a_lane_are_refused():
    assert "do not show where the vessels pass" in errors_of(drafted, both_ways(every=600))[0]


def test_a_study_is_never_overwritten():
    result, _ = drafted(both_ways())
    result.path.write_text("my own work")
    assert "never overwritten" in errors_of(drafted, both_ways())[0] and result.path.read_text() == "my own work"


def test_the_command_takes_settings_and_a_pattern_that_the_shell_expanded():
    Path("a.csv").write_text(as_csv(stream(1000, 30, 560)).replace("LAT,", "Breite,"))
    Path("b.csv").write_text(as_csv(stream(2000, 30, 440, way=-1)).replace("LAT,", "Breite,"))
    write_piers((300, 0), (700, 0))
    command = ["draft", "deep/my bridge", "--ais", "a.csv", "b.csv", *ENDS, "--piers", "piers.csv"]
    refused = invoke(*command)
    assert refused.exit_code == 2 and "--set" in refused.stderr
    done = invoke(*command, "--set", "traffic.columns.lat=Breite", "--set", 'traffic.time_zone = "+09:00"')
    assert done.exit_code == 0 and "60 transits" in done.stdout and "searoom run 'deep/my bridge'" in done.stdout
    extracts = snapshot(Path("results"))
    run = Computed(Path("deep/my bridge/study.toml"), "results")
    assert run.run.study.traffic.files == ["../../a.csv", "../../b.csv"] and len(run.transits) == 60
    assert snapshot(Path("results")) == extracts  # The run has found the draft's extracts.


@pytest.mark.parametrize("bridge", ["antioch", "coronado"])
def test_a_real_bridge_agrees_with_its_reference_study(bridge):
    if not (data := os.environ.get("SEAROOM_REAL_DATA")):
        pytest.skip("SEAROOM_REAL_DATA is not set")
    case = tomllib.loads((CASES / bridge / "study.toml").read_text())
    rows = [f"{p['name']},{p['location']['lat']},{p['location']['lon']},{p['width_m']}" for p in case["piers"]]
    Path("piers.csv").write_text("\n".join(["name,lat,lon,width_m", *rows]))
    start, end = (tuple(case["bridge"][key].values()) for key in ("start", "end"))
    files = Path(data, "ais", "jhu", f"{bridge}.csv.gz")
    result = searoom.draft(bridge, ais=files, start=start, end=end, piers="piers.csv")
    risk = Computed(result.path, "results").risk
    # The reference gives the collisions a year, which are N·PG times one PA of 0.6e-4.
    collisions = float((CASES / bridge / "expected.csv").read_text().splitlines()[1].split(",")[4])
    assert (risk.n_per_year * risk.pg).sum() == approx(collisions / 0.6e-4, rel=0.1)
