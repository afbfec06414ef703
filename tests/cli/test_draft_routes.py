"""`searoom draft --routes`, on made-up tracks along known routes, and on real files."""

import math
import tomllib
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from pytest import approx

import searoom

from ais_support import M_PER_LON, as_csv
from route_support import NORTH, SOUTH, fleet
from support import CASES, Computed, invoke

END = (0, 10 + 1000 / M_PER_LON)
OFFSETS = np.random.default_rng(5).normal(0, 20, 40)
OFFSETS -= np.median(OFFSETS)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("piers.csv").write_text(f"name,lat,lon,width_m,resistance_mn\nP,0,{10 + 750 / M_PER_LON},20,60\n")


def drafted(fixes):
    Path("ais.csv").write_text(as_csv(fixes))
    return searoom.draft("mine", ais="ais.csv", start=(0, 10), end=END, piers="piers.csv", routes=True)


def run(result):
    with patch("searoom.tasks.bridge.ais.extracting.extract", side_effect=AssertionError("a file is read again")):
        return Computed(result.path, Path("results"))


def about_legs(computed):
    """The warnings about the legs, but for the one that these tracks of 3 km are short."""
    return [line for line in computed.warnings.splitlines() if "routes.legs" in line and "end so near" not in line]


def test_the_legs_follow_a_bend_both_ways_and_the_study_runs_from_the_same_extracts():
    result = drafted(fleet(NORTH, OFFSETS + 60) + fleet(SOUTH, OFFSETS + 60, 101))
    study, computed = tomllib.loads(result.path.read_text()), run(result)
    legs = computed.route_legs.set_index("leg").sort_index()
    assert legs.course_deg.map(lambda course: round(course) % 360).tolist() == approx([0, 45, 225, 180], abs=1)
    assert legs.turns_at_end.tolist() == [True, False, True, False] and legs.share.tolist() == approx([0.5] * 4)
    assert math.dist(legs.loc["northbound, leg 1", ["end_x_m", "end_y_m"]], (560, 1475)) < 60
    assert computed.route_offsets.sigma_m.dropna().tolist() == approx([OFFSETS.std()] * 4, rel=0.25)
    assert not about_legs(computed) and not result.warnings
    assert {"routes.uniform_share", "routes.drift.speed_knots"} < set(result.to_judge)
    assert "coasting" not in study["routes"] and "# stopping_length_m =\n" in result.path.read_text()


@pytest.mark.parametrize("far_end", [(-1500, 3500), (500, 4500), (-2500, 1500)])
def test_a_fork_gets_a_leg_for_each_branch_and_none_between_them(far_end):
    computed = run(drafted(fleet(NORTH, OFFSETS) + fleet([*NORTH[:2], far_end], OFFSETS[:20], 101)))
    legs = computed.route_legs
    branches = legs[legs.length_m > 1000].iloc[1:].sort_values("share")
    course = math.degrees(math.atan2(far_end[0] - 500, far_end[1] - 1500))
    assert branches.share.tolist() == approx([1 / 3, 2 / 3], abs=0.01)
    assert ((branches.course_deg + 180) % 360 - 180).tolist() == approx([course, 45], abs=2)
    assert not about_legs(computed)


def test_the_legs_end_where_the_vessels_turn_about():
    there_and_back = [(500, -3000), (500, 1500), (560, 1500), (560, 300)]
    legs = run(drafted(fleet(there_and_back, OFFSETS / 4))).route_legs
    assert 1000 < legs.end_y_m.item() < 1500 and legs.share.item() == 1


def test_tracks_that_are_too_sparse_give_a_study_without_routes():
    Path("ais.csv").write_text(as_csv(fleet(NORTH, OFFSETS, every=150)))
    ends = ("--start", "0,10", "--end", f"0,{END[1]}")
    done = invoke("draft", "mine", "--ais", "ais.csv", *ends, "--piers", "piers.csv", "--routes")
    assert done.exit_code == 0 and "No routes are drafted" in done.output
    assert "routes" not in tomllib.loads(Path("mine/study.toml").read_text())


def test_real_files_of_crossings_give_a_straight_leg_each_way_to_be_judged(real_data):
    bridge = tomllib.loads((CASES / "dames-point" / "study.toml").read_text())["bridge"]
    start, end = (tuple(bridge[key].values()) for key in ("start", "end"))
    Path("piers.csv").write_text("name,lat,lon,width_m\nnorth,30.386175,-81.557624,12\nsouth,30.382833,-81.556194,17\n")
    ais = real_data / "ais" / "noaa_dames_point_bridge_2018_2024.csv"
    result = searoom.draft("mine", ais=ais, start=start, end=end, piers="piers.csv", routes=True)
    assert "routes.legs.start_m" in result.to_judge and "only at the bridge" in " ".join(result.warnings)
    assert run(result).route_legs.share.tolist() == approx([0.5, 0.5], abs=0.03)
