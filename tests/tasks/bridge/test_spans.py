"""Spans in AF and in every analysis, against a calculation by hand."""

import math

import pytest
from pytest import approx
from scipy.stats import norm

from ais_support import HOUR, passage, write_ais
from support import Computed, compute, errors_of

SPAN = {"name": "side", "from_m": 60, "to_m": 160, "clearance_m": 30, "resistance_mn": 5}
STUDY = {
    "kind": "bridge",
    "bridge": {"importance": "critical"},
    "traffic": {"format": "classes", "files": ["traffic.csv"]},
    "waterway": {"aberrancy": 1e-4, "transit_speed_knots": 10, "minimum_speed_knots": 1},
    "analysis": {"remedies": False},
    "lanes": [{"name": "main", "position_m": 0, "width_m": 120}],
    "piers": [
        {"name": name, "position_m": x, "width_m": 5, "resistance_mn": 500} for name, x in (("A", 60), ("B", 160))
    ],
    "spans": [SPAN],
}
HEADER = "dwt_t,n_per_year,loa_m,beam_m,bow_height_m,deckhouse_height_m,air_draught_m\n"
TRAFFIC = HEADER + "40000,500,200,30,15,35,45\n"
FORCE = 0.12 * (10 * 1852 / 3600) * math.sqrt(40_000)  # The span begins at the lane's edge, so the ship has full speed.
COLLISIONS = 500 * 1e-4 * (norm.cdf(175 / 200) - norm.cdf(45 / 200))
AF = COLLISIONS * (1 - 5 / (0.16 * FORCE)) / 9


def assessed(folder, changes=None, traffic=TRAFFIC):
    return compute(folder, changes, traffic, STUDY)


def side(run):
    return run.piers.set_index("pier").loc["side"]


@pytest.mark.parametrize(
    ("keys", "share"),
    [
        ({"clearance_m": 6}, 9 / 15),
        ({"clearance_m": 6, "structure_depth_m": 3}, 3 / 15),
        ({"clearance_m": 14.5}, 0.16),
        ({"clearance_m": 30}, 0.16),
        ({"clearance_m": 40}, 0.016),
        ({"clearance_m": 45}, 0),
    ],
)
def test_the_strongest_part_that_strikes_gives_the_force(tmp_path, keys, share):
    row = assessed(tmp_path, {"spans": [SPAN | keys]}).risk.set_index("pier").loc["side"]
    assert row["force_mn"] == approx(share * FORCE)
    assert row["collisions_per_year"] == approx(COLLISIONS if share else 0)


@pytest.mark.parametrize("ends", [{}, {"between": ["B", "A"], "from_m": None, "to_m": None}])
def test_a_span_fails_a_bridge_whose_piers_pass(tmp_path, ends):
    run = assessed(tmp_path, {f"spans.0.{key}": value for key, value in ends.items()})
    assert run.piers["af"].tolist() == approx([0, 0, AF])
    assert run.piers["member"].tolist() == ["pier", "pier", "span"]
    assert run.headline.verdict == "exceeded" and run.headline.summary["af"] == approx(AF)
    assert side(run)["design_resistance_mn"] == approx(0.16 * FORCE * (1 - 9 * 1e-4 / 3 / COLLISIONS))
    assert run.caveats.empty and run.fleet["af"].sum() == approx(AF)


def test_a_span_that_nothing_strikes_takes_no_share(tmp_path):
    run = assessed(tmp_path, {"spans.0.clearance_m": 50})
    assert run.piers["risk_share"].tolist() == [0.5, 0.5, 0]


def test_an_unknown_height_is_a_caveat(tmp_path):
    run = assessed(tmp_path, traffic=HEADER + "40000,500,200,30,,,\n")
    assert run.headline.verdict == "within" and run.headline.provisional
    assert run.caveat("unknown_heights")["utilisation"] == approx(AF / 1e-4)  # The deckhouse is taken as 40.8 m high.


def test_an_air_draught_alone_settles_only_a_vessel_that_clears(tmp_path):
    assert assessed(tmp_path / "low", traffic=HEADER + "40000,500,200,30,,,29\n").caveats.empty
    run = assessed(tmp_path / "high", traffic=HEADER + "40000,500,200,30,,,45\n")
    assert side(run)["collisions_per_year"] == approx(COLLISIONS) and side(run)["af"] == 0
    assert run.caveat("unknown_heights")["utilisation"] == approx(AF / 1e-4)


def test_a_vessel_that_cannot_pass_under_its_own_span_is_a_caveat(tmp_path):
    run = assessed(tmp_path, {"spans.0.from_m": -60, "spans.0.resistance_mn": 100})
    assert run.headline.provisional and "500 transits" in run.caveat("too_high_to_pass")["text"]


@pytest.mark.parametrize("split", [True, False])
def test_no_class_hides_a_high_ship_among_low_ones(tmp_path, split):
    calls = HEADER.replace("n_per_year", "calls") + "40000,500,200,30,15,35,45\n40000,5000,200,30,8,15,20\n"
    settings = {"format": "calls", "files": ["traffic.csv"], "transits_per_row": 1, "split_classes": split}
    period = {"period_start": "2023-01-01", "period_end": "2023-12-31"}
    assert side(assessed(tmp_path, {"traffic": settings | period}, calls))["af"] == approx(AF)


def test_every_analysis_has_the_span(tmp_path):
    clearance = {"path": "spans.side.clearance_m", "distribution": "uniform", "low": 25, "high": 45}
    changes = {
        "analysis": {"sensitivity": True},
        "forecast": {"base_year": 2025, "growth_per_year": 0.1, "years": 2},
        "uncertainty": {"inputs": [clearance], "counting_error": False, "samples": 1024, "index_samples": 128},
        "incidents": {"count": 0, "transits": 100_000},
        "uncertainty.local_aberrancy": False,
        "variants": [{"name": "raised", "set": {"spans.side.clearance_m": 46}}],
    }
    run = assessed(tmp_path, changes)
    assert run.forecast["af"].tolist() == approx([AF, 1.1 * AF, 1.21 * AF])
    assert run.uncertainty["af_mean"][0] == approx(AF / 2, rel=0.01)  # The deckhouse strikes in half of the samples.
    assert run.local_aberrancy["af"][1] == approx(AF * (0.5 / 100_001) / 1e-4)
    by_variant = run.sensitivity.groupby("variant")["af"].sum()
    assert (by_variant["raised"], by_variant["PA × 1.5"]) == approx((0, 1.5 * AF))
    stronger = run.remedies.query("remedy == 'resistance'").squeeze()
    assert stronger["pier"] == "side" and stronger["works"] and "spans.side.resistance_mn" in stronger["settings"]
    assert run.remedies.query("remedy == 'protection'")["works"].all()
    with_remedy = run.remedy_piers.query("remedy == 'resistance' and pier == 'side'")["af"].item()
    assert with_remedy == approx(COLLISIONS * (1 - stronger["resistance_mn"] / (0.16 * FORCE)) / 9)


def test_the_routes_say_that_they_leave_the_spans_out(tmp_path):
    offsets = [{"share": 1, "sigma_m": 10}]
    leg = {"name": "up", "start_m": [0, -900], "end_m": [0, 900], "share": 1, "offsets": offsets}
    run = assessed(tmp_path, {"routes": {"legs": [leg]}, "spans.0.resistance_mn": 100})
    assert run.caveat("route_spans")["changes_verdict"]


def test_a_register_gives_heights_to_ais(tmp_path):
    (tmp_path / "register.csv").write_text("mmsi,air draft (ft)\n1,150\n")
    span = SPAN | {"from_m": 0, "to_m": 300}
    changes = {"traffic.vessel_register": {"files": ["register.csv"]}, "spans": [span]}
    run = Computed(write_ais(tmp_path, passage(1, HOUR), passage(2, 3 * HOUR), changes=changes))
    assert run.vessels["air_draught_m"].fillna(0).tolist() == approx([45.72, 0])
    assert side(run)["collisions_per_year"] > 0 and "vessel register" in run.caveat("unknown_heights")["setting"]


def test_heights_are_not_read_without_spans_unless_a_variant_adds_one(tmp_path):
    assert assessed(tmp_path / "none", {"spans": None}, HEADER + "40000,500,200,30,tall,45,35\n").caveats.empty
    run = assessed(tmp_path / "variant", {"spans": None, "variants": [{"name": "low", "set": {"spans": [SPAN]}}]})
    assert run.headline.verdict == "within" and run.sensitivity["af"].sum() == approx(AF)


@pytest.mark.parametrize(
    ("changes", "traffic", "words"),
    [
        ({"spans.0.name": "A"}, TRAFFIC, "a span and a pier are both named"),
        ({"spans.0.to_m": None}, TRAFFIC, "both from_m and to_m"),
        ({"spans.0.to_m": 60}, TRAFFIC, "no length"),
        ({"spans": [{"name": "s", "between": ["A", "C"], "clearance_m": 9}]}, TRAFFIC, '"C", which is no pier'),
        ({"spans.0.risk_share": 0.6, "piers.0.risk_share": 0.6}, TRAFFIC, "sum to 1.2"),
        ({}, HEADER + "40000,500,200,30,15,45,35\n", "Are they swapped?"),
        ({}, HEADER + "40000,500,200,30,60,,\n", "higher than any bow"),
    ],
)
def test_bad_input_is_named(tmp_path, changes, traffic, words):
    assert words in "\n".join(errors_of(assessed, tmp_path, changes, traffic))
