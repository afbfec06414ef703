"""The plan and its GeoJSON, the title block, the risk reduction plan, and the section on routes."""

import json
import math
import re
import tomllib

import pytest
import shapely
from pytest import approx

from ais_support import HOUR, M_PER_LAT, M_PER_LON, passage, write_ais
from browser import opened
from support import CASES, EXAMPLES, REMEDIES, Computed, compute, errors_of, published, unrendered_charts, write_study

HOSTILE = '</style><u>"$다리'
ISLAND = [[900, 100], [1200, 100], [1200, 300], [900, 300], [900, 100]]


def layers(result):
    document = json.loads((result.report.parent / "plan.geojson").read_text())
    found = {}
    for feature in document["features"]:
        found.setdefault(feature["properties"]["layer"], []).append(
            feature["properties"] | {"shape": shapely.geometry.shape(feature["geometry"])}
        )
    return document, found


def write_map(folder, *features):
    entries = [
        {"type": "Feature", "properties": values, "geometry": kind and {"type": kind, "coordinates": coordinates}}
        for kind, coordinates, values in features
    ]
    (folder / "map.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": entries}))
    return {"report.map_files": "map.geojson"}


def table_after(page, heading):
    rows = page.locator(f"xpath=//*[self::h2 or self::h3][.='{heading}']/following::table[1]//tr").all()
    return {cells[0]: cells[1:] for cells in (row.locator("th, td").all_inner_texts() for row in rows)}


def test_the_density_counts_transits_and_not_fixes(tmp_path):
    often, seldom = passage(1, HOUR, 400, every=2, count=300), passage(2, 2 * HOUR, 600, every=100, count=6)
    density = Computed(write_ais(tmp_path, often + seldom + passage(3, 3 * HOUR, 600, count=10, way=-1))).track_density
    assert set(density["basis"]) == {"tracks"} and set(density["of_transits"]) == {3}
    assert density.groupby("x_m")["transits"].agg(set).to_dict() == {400: {1}, 600: {2}}
    assert density["y_m"].agg(["min", "max"]).tolist() == [-1000, 1000]


def test_the_density_ends_where_the_tracks_do(tmp_path):
    slow = [fix for number in range(1, 4) for fix in passage(number, number * HOUR, knots=2, count=60)]
    density = Computed(write_ais(tmp_path, slow + passage(9, 9 * HOUR, count=60))).track_density
    # A ship at 2 knots is followed for under ten minutes, or 617 m. Beyond that, only the fast ship would show.
    assert 500 < density["y_m"].max() < 617 and set(density["transits"]) == {4}


def test_a_file_of_crossings_has_no_tracks(tmp_path):
    crossings = [fix for number in range(1, 4) for fix in passage(number, number * HOUR, 450, count=2)]
    result = published(write_ais(tmp_path, crossings), out=tmp_path)
    assert result.tables["track_density"][["x_m", "y_m", "transits"]].to_numpy().tolist() == [[450, 0, 3]]
    assert "and no tracks" in result.report.read_text() and "track density" not in layers(result)[1]


def test_the_plan_is_to_scale_with_north_marked_and_its_geojson_is_on_the_earth(tmp_path):
    # The bridge runs north, so +y is west and north is to the right.
    ends = {"bridge.start": {"lat": 0, "lon": 10}, "bridge.end": {"lat": 1000 / M_PER_LAT, "lon": 10}}
    pier = {"name": "P", "at_m": [400, 50], "width_m": 20, "length_m": 60, "resistance_mn": 90}
    pier["dolphins"] = [{"at_m": [400, 150], "diameter_m": 20}]
    result = published(write_study(tmp_path, ends | {"piers": [pier], "analysis.remedies": False}), out=tmp_path)
    document, found = layers(result)
    corners = (10 - 80 / M_PER_LON, 390 / M_PER_LAT, 10 - 20 / M_PER_LON, 410 / M_PER_LAT)
    assert found["pier"][0]["shape"].bounds == approx(corners, abs=1e-7) and found["pier"][0]["shape"].exterior.is_ccw
    assert found["dolphin"][0]["shape"].centroid.x == approx(10 - 150 / M_PER_LON, abs=1e-7)
    assert found["pier"][0]["share_of_af"] == 1 and "crs" not in document
    with opened(result.report) as page:
        plan = page.locator("svg").first
        box = plan.locator("path[clip-path][style*='fill: #8e0f1e']").first.evaluate(
            "p => [p.getBBox().width, p.getBBox().height]"
        )
        letter = plan.get_by_text("N", exact=True).bounding_box()
        dart = plan.locator("path[style='fill: #1c2733']").first.bounding_box()
    assert box[1] / box[0] == approx(3, rel=1e-3)
    assert dart["width"] > 2 * dart["height"] and letter["x"] > dart["x"] + dart["width"] / 2


def test_a_map_is_only_drawn_so_its_doubtful_parts_are_no_error(tmp_path):
    bow_tie, water = [[0, 500], [90, 590], [90, 500], [0, 590], [0, 500]], shapely.box(0, -900, 500, 900)
    changes = write_map(
        tmp_path,
        ("Polygon", [ISLAND], {}),
        ("Polygon", [ISLAND], {"depth_ft": 10}),
        ("Polygon", [bow_tie], {"depth": 4}),
        ("Polygon", [list(water.exterior.coords)], {}),
        ("LineString", [[-500, -90_000], [-500, 90_000]], None),
        ("Point", [5, 5], {}),
        (None, None, {}),
    )
    areas = compute(tmp_path, changes).map_areas
    assert areas["area_type"].tolist() == ["land", "depth area", *["other area"] * 3, "shoreline"]
    assert areas["water_depth_m"][1] == approx(3.048) and shapely.from_wkt(areas["outline"].iloc[-1]).length == 4000


def test_a_map_of_elsewhere_is_named(tmp_path):
    far = write_map(tmp_path, ("LineString", [[50_000, 0], [60_000, 0]], {}))
    assert "nothing in it lies near the bridge" in compute(tmp_path, far).warnings
    assert "no polygon and no line" in errors_of(compute, tmp_path, write_map(tmp_path, ("Point", [5, 5], {})))[0]


def test_the_title_block_the_bases_and_the_risk_reduction_plan(tmp_path):
    (tmp_path / "piers.csv").write_text(
        'name,position_m,width_m,resistance_mn,basis\npylon,400,25,94.08,"2 m of scour, high water"\n'
    )
    changes = (
        REMEDIES
        | write_map(tmp_path, ("Polygon", [ISLAND], {}))
        | {
            "piers": None,
            "pier_table.files": "piers.csv",
            "report.project": HOSTILE,
            "report.revision": 2,
            "variants": [{"name": HOSTILE, "set": {"piers.pylon.protection_factor": 0.5}}],
        }
    )
    result = published(write_study(tmp_path, changes), out=tmp_path)
    fingerprint = json.loads((result.report.parent / "manifest.json").read_text())["fingerprint"]
    with opened(result.report) as page:
        assert page.locator(".title-block dd").all_inner_texts() == [HOSTILE, "", "", "", "2", fingerprint]
        assert table_after(page, "The basis of each resistance")["pylon"] == ["94.08", "2 m of scour, high water"]
        options, by_pier = table_after(page, "Risk reduction plan"), table_after(page, "AF a year, pier by pier")
    assert options["V1"][0].startswith(HOSTILE) and options["V1"][2:] == ["-50%", "exceeded"]
    present, stronger, *_, halved = map(float, by_pier["pylon"])
    assert (present, halved) == approx((result.summary["af"], result.summary["af"] / 2), rel=1e-3)
    assert stronger <= 1e-4 and options["R1"][0].startswith("A resistance of") and options["R1"][-1] == "within"
    document, found = layers(result)
    assert "LOCAL_CS" in document["crs"]["properties"]["name"] and found["land"][0]["shape"].area == 60_000


def test_a_result_that_rests_on_estimates_has_few_digits(tmp_path):
    result = published(
        write_study(tmp_path, traffic="loa_m,beam_m,n_per_year\n251,41,700\n187,31,3000\n"), out=tmp_path
    )
    with opened(result.report) as page:
        results = page.inner_text("body").partition("AF = Σ N")[0]
        shown = page.locator(".figures dd").all_inner_texts()
    assert re.findall(r"\d\.\d{3}e-|\d\d\.\d\d MN|\d,\d\d[1-9] (?:DWT|t)\b", results) == []
    assert float(shown[0]) == approx(result.summary["af"], rel=0.05)
    assert shown[3] == f"{math.ceil(result.summary['design_resistance_mn'])} MN"


def test_no_design_tow_is_heavier_than_the_tows_that_pass(tmp_path):
    with unrendered_charts():
        result = published(EXAMPLES / "river-tows" / "study.toml", out=tmp_path)
    with opened(result.report) as page:
        shown = page.locator("table").first.locator("td:last-child").all_inner_texts()
    assert result.tables["piers"]["design_tow_t"].max() > 80_000  # The heaviest tow has 10,886 t.
    assert [text == "–" for text in shown] == [False, True, True, False]


@pytest.mark.parametrize("is_rated", [True, False])
def test_the_routes_stand_beside_method_ii(tmp_path, is_rated):
    case = CASES / "route-straight-pier-mixture"
    study = tomllib.loads((case / "study.toml").read_text())
    changes = {
        "routes.drift": {},
        "routes.coasting": {"stopping_length_m": 3000, "course_sigma_deg": 20},
        "routes.shoals": [{"name": HOSTILE, "water_depth_m": 0, "outline_m": ISLAND[:4]}],
        "routes.legs.0.name": HOSTILE,
        "variants": [{"name": "careful", "set": {"routes.causation": 1e-6}}],
    }
    if not is_rated:
        changes |= {f"piers.{index}.resistance_mn": None for index in range(len(study["piers"]))}
    result = published(write_study(tmp_path, changes, (case / "traffic.csv").read_text(), study), out=tmp_path)
    measure, key = ("af", "route_af") if is_rated else ("collisions_per_year", "route_collisions_per_year")
    totals = result.tables["route_piers"].query("mechanism == 'all'")
    with opened(result.report) as page:
        text, options = page.inner_text("body"), table_after(page, "Risk reduction plan")
        assert page.locator("u").count() == 0 and HOSTILE in page.locator("svg text").all_text_contents()
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 688, "height": 1000})
        assert page.evaluate("[...document.querySelectorAll('table')].filter(t => t.offsetWidth > 688).length") == 0
    assert "never added" in text and "has not been calibrated" in text and not re.findall(r"\bnan\b|<NA>", text)
    assert f"{totals[f'uniform_{measure}'].sum() / totals[measure].sum():.0%} of the routes'" in text
    assert options["V1"][2] == "0%" and float(options["V1"][3]) < float(options["As it is"][3])
    assert result.tables["variant_figures"].set_index("figure").at[key, "value"] < result.summary[key]
    assert re.search(r"The figure for (AF|collisions) along the routes goes from", text)
    found = layers(result)[1]
    assert found["route leg"][0]["name"] == HOSTILE == found["land"][0]["name"]
    assert sum(source[measure] for source in found["risk source"]) == approx(totals[measure].sum())
