import math

from pytest import approx

from searoom.units import KIP

from support import compute

SPEED = 10 * 1852 / 3600
FAR_PIER = {"name": "far", "position_m": 5000, "width_m": 5, "resistance_mn": 0.2, "water_depth_m": 10}
NEAR_PIER = {"name": "near", "position_m": 300, "width_m": 25, "resistance_mn": 90}


def test_the_loads_of_the_papers_design_ship(tmp_path):
    loads = compute(tmp_path).design_loads.squeeze()
    energy = 500 * 1.25 * (1.25 * 121_610) * SPEED**2 / 1e6  # With no depth, CH is 1.25.
    assert (loads["along_channel_mn"], loads["across_channel_mn"]) == approx((215.28, 107.64), abs=0.01)
    assert (loads["energy_mj"], loads["bow_damage_m"]) == approx((energy, 1.54 * energy / 215.28), rel=1e-4)


def test_the_minimum_impact_is_a_floor_wherever_a_barge_floats(tmp_path):
    piers = [NEAR_PIER, FAR_PIER, FAR_PIER | {"name": "dry", "water_depth_m": 0}]
    run = compute(tmp_path, {"piers": piers, "method.mean_current_knots": 1})
    far, dry = run.design_loads.iloc[1], run.design_loads.iloc[2]
    assert far["governed_by"] == "minimum impact" and far["along_channel_mn"] * 1e6 / KIP == approx(68.65, rel=1e-3)
    assert math.isnan(far["energy_mj"]) and dry["along_channel_mn"] == 0
    assert 'resistance of pier "far" is below the minimum impact' in run.warnings


def test_the_width_of_a_barge_is_an_option(tmp_path):
    traffic = "type,displacement_t,loa_m,beam_m,draught_m,speed_ft_s,n_per_year\nbarge,1700,60,15,2,6,900\n"
    changes = {"piers": [NEAR_PIER | {"water_depth_m": 10}], "bridge.design_speed_knots": 6 * 0.3048 * 3600 / 1852}
    plain = compute(tmp_path / "plain", changes, traffic)
    wide = compute(tmp_path / "wide", changes | {"method.barge.width_ft": 50}, traffic)
    assert [run.impact["force_mn"].item() * 1e6 / KIP for run in (plain, wide)] == approx([1548.86, 2127.0], rel=1e-4)
    assert 0 < wide.piers["design_tow_t"].item() < 1700


def test_the_fleet_by_type(tmp_path):
    traffic = "type,dwt_t,loa_m,n_per_year\nTanker,90000,240,10\ntanker,20000,160,30\n,,100,100\nbulk,70000,225,0\n"
    run = compute(tmp_path, traffic=traffic)
    fleet = run.fleet.set_index("ship_type")
    assert fleet.index.tolist() == ["not stated", "tanker"] and fleet["estimated_share"].tolist() == [1, 0]
    assert fleet.loc["tanker", ["n_per_year", "median_t", "heaviest_t", "longest_m"]].tolist() == [40, 2e4, 9e4, 240]
    assert fleet["af"].sum() == approx(run.piers["af"].sum())
