"""Legs that leave their offsets, speed and share to AIS. The tracks are made up, with known offsets."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from searoom.studies.loader import load_study

from ais_support import HOUR, assess, write_ais
from route_support import NORTH, SOUTH, fleet, legs_along, track
from support import CASES, Computed, errors_of, invoke, published, write_study

RNG = np.random.default_rng(7)
UP, DOWN = RNG.normal(40, 30, 120), RNG.normal(70, 20, 40)
TWO_WAYS = fleet(NORTH, UP, knots=12) + fleet(SOUTH, DOWN, 201, knots=8)
FEW = fleet(NORTH, UP[:20])
LEGS = legs_along(NORTH, "up") + legs_along(SOUTH, "down")


def routes(legs, **keys):
    return {"routes": {"uniform_share": 0.02, "uniform_width_m": 800, "legs": legs} | keys}


def normal_of(result, leg):
    [part] = result.route_offsets.query("leg == @leg and distribution == 'normal'").itertuples()
    return part.mean_m, part.sigma_m


def moments(sample):
    return approx((np.mean(sample), np.std(sample)), abs=0.2)


@pytest.fixture(scope="module")
def two_ways(tmp_path_factory):
    return assess(tmp_path_factory.mktemp("two"), TWO_WAYS, changes=routes(LEGS))


def test_each_direction_gets_its_own_offsets_speed_and_share(two_ways):
    assert [normal_of(two_ways, leg["name"]) for leg in LEGS] == [moments(UP)] * 2 + [moments(DOWN)] * 2
    legs = two_ways.route_legs
    assert (legs.speed_knots.tolist(), legs.tracks.tolist()) == ([12, 12, 8, 8], [120, 120, 40, 40])
    assert legs.share.tolist() == approx([0.75, 0.75, 0.25, 0.25])
    assert set(legs.share_from) == set(legs.speed_from) == set(legs.offsets_from) == {"AIS"}
    assert "routes.legs" not in two_ways.warnings


def test_the_uniform_part_is_the_stated_one(two_ways):
    fitted, uniform = two_ways.route_offsets.query("leg == 'up 1'").itertuples()
    assert (fitted.share, fitted.source) == (approx(0.98), "AIS")
    assert (uniform.share, uniform.from_m, uniform.to_m, uniform.source) == (0.02, -400, 400, "study")


def test_keeping_tracks_leaves_method_ii_alone_and_costs_other_studies_nothing(two_ways, tmp_path):
    plain = assess(tmp_path, TWO_WAYS)
    pd.testing.assert_frame_equal(plain.transits, two_ways.transits)
    stated = legs_along(NORTH, "up", share=1, offsets=[{"sigma_m": 50}])
    assert load_study(write_ais(tmp_path, changes={"routes.legs": stated})).study.traffic.keep_tracks_m is None
    assert (plain.run.study.traffic.keep_tracks_m, two_ways.run.study.traffic.keep_tracks_m) == (None, 5000)


def test_only_timely_tracks_of_vessels_that_count_are_fitted(tmp_path):
    sparse = fleet(NORTH, [-300] * 15, 31, every=170)
    boats = fleet(NORTH, [300] * 15, 51, loa=12, beam=4, draught=1, type=37)
    never_under_the_bridge = fleet(NORTH[1:], [-200] * 15, 71)
    result = assess(tmp_path, FEW + sparse + boats + never_under_the_bridge, changes=routes(LEGS[:2]))
    assert normal_of(result, "up 1") == moments(UP[:20]) == normal_of(result, "up 2")
    assert (
        set(result.route_sections.tracks) == {20}
        and result.route_sections.query("at_bridge").sparse_tracks.item() == 15
    )


def test_stated_values_stay_and_the_fitted_speed_is_weighted_by_tonnage(tmp_path):
    light = fleet(NORTH, UP[20:40], 31, knots=6, loa=100, beam=16, draught=6)
    legs = [LEGS[0] | {"share": 0.9}, LEGS[1] | {"offsets": [{"sigma_m": 77}]}]
    result = assess(tmp_path, FEW + light, changes=routes(legs, uniform_share=0))
    first, second = result.route_legs.itertuples()
    by_tonnage = np.average(result.transits.speed_knots, weights=result.transits.dwt_t)
    assert (first.share, first.share_from, first.speed_knots) == (0.9, "study", approx(by_tonnage, abs=0.01))
    assert (second.share, second.speed_from, second.offsets_from) == (1, "waterway", "study")
    assert set(result.route_offsets.distribution) == {"normal"} and normal_of(result, "up 2") == (0, 77)


def test_a_fork_divides_the_traffic_and_lost_tracks_do_not_lower_the_shares(tmp_path):
    branch = [*NORTH[:2], (1200, 4200)]
    lost = fleet([NORTH[0], (500, 900)], UP[:40], 101)
    fixes = fleet(NORTH, UP[:45]) + fleet(branch, DOWN[:15], 51) + lost
    result = assess(tmp_path, fixes, changes=routes([*LEGS[:2], legs_along(branch, "branch")[1]]))
    assert result.route_legs.share.tolist() == approx([1, 0.75, 0.25])
    assert (normal_of(result, "up 2"), normal_of(result, "branch 2")) == (moments(UP[:45]), moments(DOWN[:15]))


def test_two_spans_in_one_direction_are_kept_apart(tmp_path):
    side = [(850, -1000), (850, 1000)]
    result = assess(tmp_path, FEW + fleet(side, [0, 20] * 6, 31), changes=routes([LEGS[0], *legs_along(side, "side")]))
    assert result.route_legs.share.tolist() == approx([20 / 32, 12 / 32])
    assert (normal_of(result, "up 1"), normal_of(result, "side 1")) == (moments(UP[:20]), approx((10, 10)))


def test_heavy_ships_that_keep_to_one_span_are_a_caveat(tmp_path):
    side = [(850, -1000), (850, 1000)]
    fixes = FEW + fleet(side, [0, 20] * 10, 31, loa=90, beam=14, draught=5)
    result = assess(tmp_path, fixes, changes=routes([LEGS[0], *legs_along(side, "side")]))
    tonnes = result.transits.dwt_t
    assert result.route_legs.tonnage_share[0] == approx(tonnes[:20].sum() / tonnes.sum())
    assert "route_mix" in set(result.caveats.topic)


def test_one_vessel_to_and_fro_with_a_wild_fix_in_two_files(tmp_path):
    trips = [track(211_000_001, n * HOUR, SOUTH if n % 2 else NORTH, UP[n]) for n in range(24)]
    trips[2][45]["lon"] += 0.008
    fixes = [each for trip in trips for each in trip]
    result = assess(tmp_path, fixes[:430], fixes[430:], changes=routes(LEGS))
    assert (normal_of(result, "up 2"), normal_of(result, "down 1")) == (moments(UP[:24:2]), moments(UP[1:24:2]))


def only_crossings(fixes):
    crossing = [n for n in range(len(fixes) - 1) if fixes[n]["lat"] < 0 <= fixes[n + 1]["lat"]]
    return [fixes[n + step] for n in crossing for step in (0, 1)]


def test_files_of_crossings_fit_only_the_leg_under_the_bridge(tmp_path):
    result = assess(tmp_path, only_crossings(FEW), changes=routes(LEGS[:1]))
    assert normal_of(result, "up 1") == moments(UP[:20])
    assert "less than half of its length" in result.caveat("route_tracks").text
    [error] = errors_of(assess, tmp_path, only_crossings(FEW), changes=routes(LEGS[:2]))
    assert 'leg "up 2" cannot be fitted' in error and "hold only crossings" in error


@pytest.mark.parametrize(
    ("fixes", "legs", "cause"),
    [
        (
            fleet(NORTH, UP[:9]),
            LEGS[:1],
            "AIS shows 9 tracks in its direction with fixes within 90 s, and a fit needs 10",
        ),
        (fleet(NORTH, UP[:20], every=120), LEGS[:1], "The fixes of 20 more are too far apart in time"),
        (FEW, LEGS[2:3], "Check its place, its direction"),
    ],
)
def test_too_few_tracks_are_refused_with_the_cause(tmp_path, fixes, legs, cause):
    [error] = errors_of(assess, tmp_path, fixes, changes=routes(legs))
    assert cause in error


def test_few_tracks_are_a_caveat_that_is_tried_with_wider_offsets(tmp_path):
    changes = {"waterway.aberrancy": 1e-9}
    result = assess(tmp_path, FEW, changes=changes | routes(LEGS[:1], uniform_share=0))
    mean, sigma = normal_of(result, "up 1")
    wider = [{"mean_m": mean, "sigma_m": sigma * (20 / 10.117) ** 0.5}]  # 10.117 is the tables' χ²(0.05, 19).
    stated = assess(tmp_path, FEW, changes=changes | {"routes.legs": [LEGS[0] | {"share": 1, "offsets": wider}]})
    af = stated.route_piers.query("mechanism == 'all'").af.item()
    assert result.caveat("route_tracks").utilisation == approx(af / 1e-4, rel=1e-3)


def test_the_faster_ships_are_a_caveat_where_they_would_decide(tmp_path):
    fixes = fleet(NORTH, UP[:20], knots=6) + fleet(NORTH, UP[20:30], 31, knots=15)
    changes = {"waterway.aberrancy": 1e-9} | routes(LEGS[:1])
    at_mean = assess(tmp_path, fixes, changes=changes)
    af = at_mean.route_piers.query("mechanism == 'all'").af.item()
    assert at_mean.route_legs[["speed_knots", "fast_speed_knots"]].iloc[0].tolist() == approx([9, 15])
    near_the_limit = assess(tmp_path, fixes, changes=changes | {"bridge.limit_per_year": 1.01 * af})
    assert near_the_limit.caveat("route_speeds").changes_verdict
    assert "route_speeds" not in set(
        assess(tmp_path, fixes, changes=changes | {"bridge.limit_per_year": 9 * af}).caveats.topic
    )


def test_a_leg_that_misses_its_tracks_is_warned_of(tmp_path):
    askew = LEGS[0] | {"start_m": [0, -3000]}  # The outer sections are 400 m apart in x, at 6.3°.
    assert "mean offset changes by 402 m" in assess(tmp_path, FEW, changes=routes([askew])).warnings
    assert "edge of its corridor" in assess(tmp_path, FEW, changes=routes([LEGS[0] | {"corridor_m": 120}])).warnings


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"routes.uniform_share": None}, 'routes.uniform_share is missing, and leg "up 1" needs it'),
        ({"routes.uniform_width_m": None}, "routes.uniform_width_m is missing"),
        ({"traffic.format": "calls"}, 'leg "up 1" has no share and no offsets. Only a study of AIS'),
        ({"routes.legs.0.start_m": [500, -50_000]}, "AIS is read only within 46.3 km"),
        ({"bridge.start": None, "bridge.end": None}, "bridge.start and bridge.end are missing"),
    ],
)
def test_what_a_fit_needs_from_the_study(tmp_path, changes, cause):
    [error] = errors_of(load_study, write_ais(tmp_path, FEW, changes=routes([dict(LEGS[0])]) | changes))
    assert cause in error


def test_variants_shift_the_ships_or_read_farther_and_the_run_replays_without_its_files(tmp_path, without_charts):
    variants = [
        {"name": "shifted", "set": {"routes.legs.up 1.shift_m": 100}},
        {"name": "moved", "set": {"routes.legs.up 1.start_m": [600, -6000], "routes.legs.up 1.end_m": [600, 1500]}},
    ]
    changes = routes(LEGS[:1], uniform_share=0) | {"variants": variants, "analysis.sensitivity": True}
    fixes = fleet([(500, -7000), (500, 2000)], UP[:20])
    result = published(write_ais(tmp_path, fixes, changes=changes), tmp_path / "out")
    own = result.tables["route_piers"].query("mechanism == 'all'").af.item()
    varied = result.tables["sensitivity_route_piers"].query("mechanism == 'all'").set_index("variant").af
    assert varied["moved"] == approx(own, rel=0.01) and varied["shifted"] > 10 * own
    assert sum("its ships stay where AIS shows them" in str(each) for each in result.warnings) == 1
    (tmp_path / "ais" / "00").unlink()
    assert invoke("replay", result.run_dir).exit_code == 0


def test_dames_point_has_no_ships_behind_its_pier(tmp_path, real_data):
    """Long gaps on the bend make some ships seem to pass behind the north pier, which is at 141 m."""
    base = tomllib.loads((CASES / "dames-point" / "study.toml").read_text())
    ends = [(315, -800), (315, 800)]
    changes = routes(legs_along(ends, "east") + legs_along(ends[::-1], "west"), uniform_share=0)
    changes |= {"traffic.files": [str(real_data / "ais" / "noaa_dames_point_bridge_2018_2024.csv")]}
    result = Computed(write_study(tmp_path, changes | {"analysis.remedies": False}, None, base))
    east, west = result.route_sections.query("at_bridge").itertuples()
    assert min(315 + east.lowest_m, 315 - west.highest_m) > 150 and min(east.sparse_tracks, west.sparse_tracks) > 100
    assert result.route_legs.share.tolist() == approx([0.5, 0.5], abs=0.03)
    assert result.route_offsets.sigma_m.max() < 60
