"""Routes in a bridge study: from the study's keys to collisions, force, collapse and caveats."""

import json
import math
import tomllib

import pytest
from pytest import approx
from scipy.stats import norm

from searoom.studies.loader import load_study

from ais_support import M_PER_LAT, M_PER_LON
from support import CASES, EXAMPLES, Computed, errors_of, invoke, published, write_study

KNOT = 1852 / 3600
BEND, STRAIGHT, DRIFT = (
    tomllib.loads((CASES / f"route-{name}" / "study.toml").read_text())
    for name in ("bend-pier", "straight-pier-mixture", "drift-north")
)
HEADER = "dwt_t,n_per_year,loa_m,beam_m,draught_m\n"
TRAFFIC = HEADER + "40000,1000,190,30,8\n"
ON_THE_PIER = 1.9e-4 * 1000 * (norm.cdf(0.2) - norm.cdf(-0.2))
MISSED = ON_THE_PIER * math.exp(-1000 / (180 * 10 * KNOT))
WALL = [[-500, 400], [500, 400], [500, 600], [-500, 600]]
EQUATOR = {"bridge.start": {"lat": 0, "lon": 10}, "bridge.end": {"lat": 0, "lon": 10.01}}


def study(folder, changes=None, traffic=TRAFFIC, base=BEND):
    return write_study(folder, changes, traffic, base)


def compute(folder, changes=None, traffic=TRAFFIC, base=BEND):
    return Computed(study(folder, changes, traffic, base))


def of_pier(result, mechanism="all", pier="P"):
    return result.route_piers.set_index(["pier", "mechanism"]).loc[pier, mechanism]


def pc(dwt, knots, resistance=50):
    return max(1 - resistance / (0.12 * knots * KNOT * math.sqrt(dwt)), 0) / 9


def geojson(*features):
    shapes = [
        {"type": "Feature", "properties": each, "geometry": {"type": kind, "coordinates": at}}
        for kind, at, each in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": shapes})


def test_a_missed_turn_goes_through_the_force_and_pc_of_method_ii(tmp_path):
    result = compute(tmp_path)
    [row] = result.route_risk.itertuples()
    speed = 10 * KNOT
    assert (row.collisions_per_year, row.speed_knots) == approx((MISSED, 10))
    assert (row.force_mn, row.energy_mj) == approx((0.12 * speed * 200, 0.5 * 1.25 * 50_000e3 * speed**2 / 1e6))
    assert row.af == approx(MISSED * pc(40_000, 10)) == of_pier(result, "missed_turn").af
    assert of_pier(result, "on_course").af == 0


def test_the_verdict_stays_with_method_ii_and_the_routes_are_a_caveat(tmp_path):
    far_lane = {"lanes.0.position_m": 560, "waterway.aberrancy": 1e-5}
    result, without = compute(tmp_path, far_lane), compute(tmp_path, far_lane | {"routes": None})
    assert result.headline.summary["af"] == without.headline.summary["af"]
    assert (result.headline.verdict, result.headline.provisional, without.headline.provisional) == (
        "within",
        True,
        False,
    )
    assert result.caveat("route_risk").utilisation == approx(MISSED * pc(40_000, 10) / 1e-4)
    assert not compute(tmp_path, far_lane | {"routes.causation": 1e-6}).headline.provisional


def test_the_force_and_energy_of_once_in_ten_thousand_years(tmp_path):
    per_transit = MISSED / 1000  # 1.02e-5, so the tenth transit a year from the top decides.
    traffic = HEADER + "160000,4,280,45,8\n90000,7,240,40,8\n40000,900,190,30,8\n"
    result = of_pier(compute(tmp_path, traffic=traffic))
    assert 4 * per_transit < 1e-4 < 11 * per_transit
    assert result.force_10000_years_mn == approx(0.12 * 10 * KNOT * 300)
    assert result.energy_10000_years_mj == approx(0.5 * 1.25 * 1.25 * 90e6 * (10 * KNOT) ** 2 / 1e6)
    assert math.isnan(of_pier(compute(tmp_path, traffic=HEADER + "40000,9,190,30,8\n")).force_10000_years_mn)


def test_the_sum_is_over_single_vessels_and_not_over_class_means(tmp_path):
    changes = {"traffic.format": "calls", "traffic.split_classes": False, "traffic.transits_per_row": 1}
    changes |= {"traffic.period_start": "2023-01-01", "traffic.period_end": "2023-12-31"}
    result = compute(tmp_path, changes, "dwt\n" + "1000\n" * 9 + "19000\n")
    assert len(result.traffic_classes) == 1 and of_pier(result).af == approx(MISSED / 1000 * pc(19_000, 10))


def test_what_rests_on_the_uniform_share_and_where_it_comes_from(tmp_path):
    result = compute(tmp_path, base=STRAIGHT)
    for pier in ("near", "far"):
        assert of_pier(result, pier=pier).uniform_collisions_per_year == approx(0.19 * 0.02 * 40 / 2000)
    far = result.route_sources.query("pier == 'far'").iloc[0]
    assert (far.offset_from_m, far.offset_to_m, far.af) == approx((-540, -500, of_pier(result, pier="far").af))


def test_speeds_come_from_the_vessel_then_the_leg_and_obey_the_limits(tmp_path):
    traffic = "dwt_t,n_per_year,speed_knots\n40000,1,\n30000,1,12\n90000,1,12\n"
    limit = {"restrictions.speed_limits": [{"speed_knots": 6, "above_dwt_t": 50_000}]}
    result = compute(tmp_path, limit | {"routes.legs.0.speed_knots": 8}, traffic)
    assert result.route_risk.speed_knots.tolist() == approx([8, 12, 6])


def test_passenger_ships_may_have_their_own_causation(tmp_path):
    traffic = "type,dwt_t,n_per_year\ntanker,40000,1000\nferry,5000,1000\n"
    result = compute(tmp_path, {"routes.passenger_causation": 0.95e-5}, traffic)
    assert result.route_risk.collisions_per_year.tolist() == approx([MISSED, MISSED / 20])


@pytest.mark.parametrize(
    ("changes", "share"),
    [
        ({"piers.0.protection_factor": 0.25}, 0.25),
        ({"piers.0.water_depth_m": 5}, 0),
        ({"piers.0.dolphin": {"diameter_m": 60, "distance_m": 100}}, 0),
        ({"piers.0.dolphins": [{"at_m": [0, 900], "diameter_m": 60, "resistance_mn": 124}]}, 0),
        ({"piers.0.dolphins": [{"at_m": [0, 900], "diameter_m": 60, "resistance_mn": 123}]}, 1),
        ({"piers.0.dolphins": [{"at_m": [30, 900], "diameter_m": 60}]}, 0.5),
        ({"routes.shoals": [{"name": "S", "water_depth_m": 8, "outline_m": WALL}]}, 1),
    ],
)
def test_protection(tmp_path, changes, share):
    """The ship strikes with 123.5 MN and draws 8 m."""
    assert of_pier(compute(tmp_path, changes)).collisions_per_year == approx(share * MISSED)


def test_a_shoal_that_stops_only_a_loaded_ship_is_a_caveat(tmp_path):
    changes = {"lanes.0.position_m": 560, "waterway.aberrancy": 1e-5}
    changes["routes.shoals"] = [{"name": "S", "water_depth_m": 7, "outline_m": WALL}]
    result = compute(tmp_path, changes)
    assert of_pier(result).af == 0 and result.headline.provisional
    assert result.caveat("route_draught").utilisation == approx(MISSED * pc(40_000, 10) / 1e-4)
    loaded = compute(tmp_path, changes, "dwt_t,n_per_year,draught_m,loading\n40000,1000,8,loaded\n")
    assert "route_draught" not in set(loaded.caveats.topic)


def test_a_turn_is_found_from_the_next_leg_and_missing_traffic_is_warned_of(tmp_path):
    first = {key: value for key, value in BEND["routes"]["legs"][0].items() if key != "turns_at_end"}
    second = first | {"name": "away", "start_m": [0, 0], "end_m": [3000, 0]}
    result = compute(tmp_path, {"routes.legs": [first, second]})
    assert result.route_legs.turns_at_end.tolist() == [True, False] and "routes.legs" not in result.warnings
    assert of_pier(result, "missed_turn").collisions_per_year == approx(MISSED)
    assert "enters sum to 0.5, and not to 1" in compute(tmp_path, {"routes.legs.0.share": 0.5}).warnings


FIRST = {key: value for key, value in BEND["routes"]["legs"][0].items() if key != "turns_at_end"}


def leg(name, start, end, share):
    return FIRST | {"name": name, "start_m": start, "end_m": end, "share": share}


def test_at_a_junction_only_the_ships_that_turn_can_miss_the_turn(tmp_path):
    """Of each way's traffic, 30% uses the side channel. Nothing sails from the main channel into it."""
    arms = {"sea": ([0, -4000], 0.5), "main": ([0, 500], 0.35), "side": ([2000, 2000], 0.15)}
    legs = [leg(f"from {name}", end, [0, 0], share) for name, (end, share) in arms.items()]
    legs += [leg(f"to {name}", [0, 0], end, share) for name, (end, share) in arms.items()]
    result = compute(tmp_path, {"routes.legs": legs})
    assert result.route_legs.turning_share.tolist() == approx([0.3, 0, 1, 0, 0, 0])
    assert of_pier(result, "missed_turn").collisions_per_year == approx(0.15 * MISSED)
    assert "routes.legs" not in result.warnings


def test_legs_that_nearly_join_or_that_stop_short_are_warned_of(tmp_path):
    apart = compute(tmp_path, {"routes.legs": [FIRST, leg("away", [30, 0], [3000, 0], 1)]})
    assert 'leg "away" starts 30 m from the end of leg "approach"' in apart.warnings
    assert "stop 200 m short" in compute(tmp_path, {"routes.legs": [FIRST | {"end_m": [0, -200]}]}).warnings


def test_routes_that_end_where_blackouts_still_matter_are_warned_of(tmp_path):
    def with_length(metres):
        coasting = {"stopping_length_m": 3000, "course_sigma_deg": 15}
        legs = [leg("L", [200, 1000 - metres], [200, 1000 + metres], 1)]
        return compute(tmp_path, {"routes.legs": legs, "routes.drift": {}, "routes.coasting": coasting})

    short, long = with_length(1000), with_length(10_000)
    few, many = (
        each.route_piers.query("mechanism in ['drift', 'coasting']").collisions_per_year for each in (short, long)
    )
    assert many.sum() > 1.25 * few.sum()
    assert "end so near the bridge" in short.warnings and "end so near the bridge" not in long.warnings


def test_a_speed_that_the_routes_do_not_use_is_warned_of(tmp_path):
    traffic = "dwt_t,n_per_year,speed_knots\n40000,1,\n30000,3,12\n"
    assert "does not apply to the 75%" in compute(tmp_path, {"routes.legs.0.speed_knots": 8}, traffic).warnings
    assert "although a lane is faster" in compute(tmp_path, {"lanes.0.transit_speed_knots": 14}).warnings


def test_heavy_ships_that_keep_to_one_lane_are_a_caveat(tmp_path):
    lanes = [{"name": name, "position_m": at, "width_m": 100} for name, at in (("main", 560), ("side", 760))]
    legs = [BEND["routes"]["legs"][0] | {"share": 0.1}, leg("side", [3000, -4000], [3000, 0], 0.9)]
    changes = {"lanes": lanes, "waterway.aberrancy": 1e-9, "routes.legs": legs}
    result = compute(tmp_path, changes, "dwt_t,n_per_year,lane\n40000,100,main\n1000,900,side\n")
    # All the heavy ships sail the first leg, and the light ones cannot bring the pier down.
    assert result.caveat("route_mix").utilisation == approx(MISSED / 10 * pc(40_000, 10) / 1e-4)
    assert "route_mix" not in set(compute(tmp_path, changes).caveats.topic)


def test_a_leg_may_pass_on_both_sides_of_a_pier(tmp_path):
    offsets = [{"share": 0.5, "mean_m": mean, "sigma_m": 30} for mean in (-150, 150)]
    assert (
        "runs into"
        not in compute(tmp_path, {"routes.legs.0.end_m": [0, 2000], "routes.legs.0.offsets": offsets}).warnings
    )


def test_too_many_depths_or_speeds_are_refused_before_they_are_computed(tmp_path):
    shoals = [{"name": str(n), "water_depth_m": n / 10, "outline_m": WALL} for n in range(101)]
    assert "101 different depths" in errors_of(compute, tmp_path, {"routes.shoals": shoals})[0]
    traffic = "dwt_t,n_per_year,speed_knots\n" + "".join(f"40000,1,{5 + n / 100}\n" for n in range(600))
    legs = [FIRST | {"name": str(n), "share": 0.01} for n in range(100)]
    assert "is 36,000,000, and the limit" in errors_of(compute, tmp_path, {"routes.legs": legs}, traffic)[0]


def test_a_leg_over_land_is_warned_of(tmp_path):
    land = {"name": "cape", "water_depth_m": 0, "outline_m": [[-900, -900], [900, -900], [0, -2000]]}
    assert 'leg "approach" runs into land "cape"' in compute(tmp_path, {"routes.shoals": [land]}).warnings


def test_bearings_are_those_of_the_compass_and_a_wind_rose_is_turned_round(tmp_path):
    """The bridge runs north, so that +y is west and -x is south. The case's value is for a drift toward -x."""
    north = {"bridge.start": {"lat": 0, "lon": 10}, "bridge.end": {"lat": 0.01, "lon": 10}}
    result = compute(tmp_path, north | {"routes.drift.toward_deg": None, "routes.drift.from_deg": [0]}, base=DRIFT)
    assert of_pier(result, "drift").collisions_per_year == approx(1.571934e-3, rel=1e-3)
    assert result.route_legs.course_deg.item() == approx(270)
    assert result.route_sources.query("mechanism == 'drift'").from_m.tolist() == [1600, 2000]


def test_sectors_all_round_are_the_same_as_no_rose(tmp_path):
    spread = {"routes.drift.spread_bearings": None}
    rose = compute(tmp_path, spread | {"routes.drift.toward_deg": list(range(0, 360, 45))}, base=DRIFT)
    even = compute(tmp_path, spread | {"routes.drift.toward_deg": None}, base=DRIFT)
    assert of_pier(rose, "drift").collisions_per_year == approx(of_pier(even, "drift").collisions_per_year)


def test_variants_move_a_route_add_an_island_and_change_the_speed(tmp_path, without_charts):
    variants = [
        {
            "name": "moved",
            "set": {"routes.legs.approach.start_m": [200, -4000], "routes.legs.approach.end_m": [200, 0]},
        },
        {"name": "island", "set": {"routes.shoals": [{"name": "I", "water_depth_m": 0, "outline_m": WALL}]}},
        {"name": "slow", "set": {"waterway.transit_speed_knots": 5}},
    ]
    result = published(study(tmp_path, {"variants": variants, "analysis.sensitivity": True}), tmp_path / "out")
    found = result.tables["sensitivity_route_piers"].query("mechanism == 'all'").set_index("variant")
    moved = MISSED * (norm.cdf(2.2) - norm.cdf(1.8)) / (norm.cdf(0.2) - norm.cdf(-0.2))
    assert found.collisions_per_year.to_dict() == approx({"moved": moved, "island": 0, "slow": MISSED**2 / ON_THE_PIER})
    assert invoke("replay", result.run_dir).exit_code == 0


def test_the_example_shows_every_mechanism_and_two_remedies_for_its_missed_turn(tmp_path):
    result = Computed(EXAMPLES / "bend-and-island" / "study.toml", tmp_path)
    assert (result.route_piers.groupby("mechanism").collisions_per_year.sum() > 0).sum() == 5
    assert result.headline.provisional and "routes.legs" not in result.warnings
    af = result.sensitivity_route_piers.query("mechanism == 'all'").groupby("variant").af.sum()
    assert set(af[af < 1e-4].index) == {"longer island", "earlier turn"}


def test_legs_and_shoals_by_coordinates_and_from_a_chart(tmp_path):
    def ring(corners):
        return [[[10 + x / M_PER_LON, y / M_PER_LAT] for x, y in [*corners, corners[0]]]]

    west, east = [[-500, 400], [0, 400], [0, 600], [-500, 600]], [[0, 400], [500, 400], [500, 600], [0, 600]]
    far = [[3000, 0], [4000, 0], [4000, 900]]
    chart = geojson(
        ("Polygon", ring(west), {"DRVAL1": 0, "DRVAL2": 2}),
        ("MultiPolygon", [ring(east)], {"depth_ft": 21}),
        ("Polygon", ring(far), None),
    )
    (tmp_path / "chart.geojson").write_text(chart)
    changes = EQUATOR | {
        "routes.legs.0.start_m": None,
        "routes.legs.0.start": {"lat": -4000 / M_PER_LAT, "lon": 10},
        "routes.shoals": [{"name": "chart", "file": "chart.geojson", "high_water_m": 2, "water_depth_m": 0}],
    }
    result = compute(tmp_path, changes)
    assert result.route_obstacles.obstacle.tolist() == ["P", "chart, land", "chart, 4 m", "chart, 8.41 m"]
    assert of_pier(result).collisions_per_year == approx(MISSED / 2, rel=1e-4)


SQUARE = [[[0, 400], [500, 400], [500, 600], [0, 600], [0, 400]]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (geojson(("Polygon", SQUARE, {})), "feature 1: it has no depth_m"),
        (geojson(("Polygon", SQUARE, {"depth_m": 3})), "high_water_m"),
        (geojson(("Polygon", SQUARE, {"DEPTH": 3})), '"DEPTH" may be a depth'),
        (geojson(("Polygon", SQUARE, {"depth_m": "3,5"})), "not a depth"),
        (geojson(("Polygon", SQUARE, {"depth_m": -12})), "Are these heights?"),
        (geojson(("LineString", SQUARE[0], {})), "which side is land"),
        (
            geojson(("Polygon", [[[0, 0], [90, 90], [90, 0], [0, 90], [0, 0]]], {})),
            "crosses or touches itself near [45, 45]",
        ),
        (geojson(("Polygon", [[10, 0], [10.1, 0]], {})), "do not suit its type"),
        (geojson(("Polygon", [[[10, 0], [10.1, 0], [10, 0.1], [10, 0]]], {})), "need bridge.start"),
        (geojson(("Polygon", SQUARE, {}))[:-9], "broken or cut short"),
        ("[1]", "not a GeoJSON"),
    ],
)
def test_a_faulty_file_of_shoals(tmp_path, content, cause):
    (tmp_path / "chart.geojson").write_text(content)
    [error] = errors_of(compute, tmp_path, {"routes.shoals": [{"name": "S", "file": "chart.geojson"}]})
    assert error.startswith("chart.geojson") and cause in error


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"routes.legs.0.end_m": [0, -4000]}, 'leg "approach" is 0 m long'),
        ({"routes.legs.0.end_m": [500_000, 4_000]}, 'leg "approach" reaches 500 km'),
        ({"routes.legs.0.end_m": None, "routes.legs.0.end": {"lat": 0, "lon": 10}}, "need bridge.start"),
        (
            {"routes.legs.0.offsets": [{"share": 0.9, "sigma_m": 50}]},
            '("approach"): the share values of its offsets sum to 0.9',
        ),
        ({"routes.legs.0.offsets": [{"from_m": 5, "to_m": -5}]}, "must be at least 1 m above"),
        ({"routes.legs.0.offsets": [{"mean_m": 5}]}, "give mean_m and sigma_m"),
        (
            {"routes.shoals": [{"name": "S", "water_depth_m": 0, "outline_m": [[0, 0], [9, 9], [9, 0], [0, 9]]}]},
            'shoal "S" crosses',
        ),
        (
            {"routes.shoals": [{"name": "S", "water_depth_m": 0, "outline_m": [[0, 0], [9, 9], [18, 18]]}]},
            "has no area",
        ),
        ({"routes.shoals": [{"name": "S", "outline_m": WALL}]}, "water_depth_m is missing"),
        ({"routes.shoals": [{"name": "P", "water_depth_m": 0, "outline_m": WALL}]}, "name of a pier"),
        ({"piers.0.outline_m": [[20, 1000], [-20, 1040], [20, 1040], [-20, 1000]]}, 'pier "P" crosses'),
        ({"routes.drift": {"toward_deg": [0, 90], "weights": [0.5, 0.6]}}, "weights sum to 1.1"),
        ({"routes.drift": {"toward_deg": [0, 360]}}, "given twice"),
        ({"routes.drift": {"repair": {"median_hours": 1}}}, "give median_hours and log_sd"),
        ({"routes.coasting": {"stopping_length_m": 3000, "course_sigma_deg": 20}}, "needs [routes.drift]"),
        ({"routes.drift": {}, "routes.coasting": {"stopping_length_m": 3000}}, "course_sigma_deg: it is missing"),
        ({"routes.legs": [BEND["routes"]["legs"][0] | {"name": str(n)} for n in range(101)]}, "the limit is 100"),
    ],
)
def test_faulty_routes(tmp_path, changes, cause):
    [error] = errors_of(load_study, study(tmp_path, changes))
    assert cause in error
