"""Piers from a table or from GeoJSON are the same piers as those of a study file."""

import json

import openpyxl
import pytest
from pytest import approx

from searoom.audit.replay import replay
from searoom.readers.piers import PIERS
from searoom.store.bulk import gather
from searoom.store.manifest import read_manifest
from searoom.store.results import Results
from searoom.studies.bridge.layout import Pier
from searoom.studies.loader import load_study

from support import NO_REMEDIES, Computed, compute, errors_of, published, write_study

TABLE = "name,position_m,width_m,resistance_mn\nwest,-100,20,90\neast,400,25,94.08\n"
STATED = [
    {"name": "west", "position_m": -100, "width_m": 20, "resistance_mn": 90},
    {"name": "east", "position_m": 400, "width_m": 25, "resistance_mn": 94.08},
]
# On the equator a minute of longitude is 1,855.3 m, and a minute of latitude is 1,842.9 m.
ON_THE_EQUATOR = {"bridge.start": {"lat": 0, "lon": 0}, "bridge.end": {"lat": 0, "lon": 1 / 60}}


def with_table(folder, table=TABLE, changes=None, name="piers.csv"):
    folder.mkdir(exist_ok=True)
    if table is not None:
        (folder / name).write_text(table, "utf-8")
    return write_study(folder, NO_REMEDIES | {"piers": None, "pier_table.files": [name]} | (changes or {}))


def piers_of(*arguments, **keywords):
    return load_study(with_table(*arguments, **keywords)).study.piers


def test_a_table_gives_the_result_of_the_same_piers_in_the_study(tmp_path):
    from_table, stated = Computed(with_table(tmp_path / "a")), compute(tmp_path / "b", {"piers": STATED})
    assert from_table.piers.equals(stated.piers) and "piers.csv: " in from_table.notes


def test_every_key_that_holds_one_value_is_a_column():
    columns = {field.name for field in PIERS.fields}
    others = {key for key in Pier.model_fields if not any(name.startswith(key) for name in columns)}
    assert others == {"location", "at_m", "outline_m", "dolphins"} and {"lat", "lon", "x_m", "y_m"} <= columns


def test_a_workbook_in_us_units_with_a_dolphin(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Pier schedule"])
    book.active.append(
        ["Pier No.", "Position (ft)", "Width (ft)", "Capacity (kips)", "dolphin_diameter_ft", "dolphin_distance_ft"]
    )
    book.active.append([17, 1000, 100, 10_000, 50, 200])
    book.active.append([18, 2000, 100, None])
    book.save(tmp_path / "piers.xlsx")
    first, second = piers_of(tmp_path, None, name="piers.xlsx")
    assert (first.name, second.resistance_mn, second.dolphin) == ("17", None, None)
    figures = [first.position_m, first.width_m, first.resistance_mn, first.dolphin.diameter_m]
    assert figures == approx([304.8, 30.48, 44.482, 15.24], rel=1e-4)


def test_geojson_points_and_polygons(tmp_path):
    ring = [[x / 60, y / 60] for x, y in [(0.5, -0.01), (0.51, -0.01), (0.51, 0.01), (0.5, 0.01), (0.5, -0.01)]]
    features = [
        {"geometry": {"type": "Point", "coordinates": [0.1 / 60, 0]}, "properties": {"name": "a", "width_m": 9}},
        {"geometry": {"type": "MultiPolygon", "coordinates": [[ring]]}, "properties": {"name": "b"}},
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    point, polygon = piers_of(tmp_path, text, ON_THE_EQUATOR, "piers.geojson")
    assert [point.position_m, polygon.position_m, polygon.width_m] == approx([185.53, 936.93, 18.553], rel=1e-4)
    assert polygon.outline_m[2] == approx([946.2, 18.429], rel=1e-4)
    errors = errors_of(piers_of, tmp_path, text, name="piers.geojson")
    assert "piers.geojson, row 2: a pier that is given as a polygon needs bridge.start and bridge.end." in errors


def test_an_entry_of_the_study_adds_keys_to_its_row_or_is_a_further_pier(tmp_path):
    entries = [
        {"name": "new", "position_m": 900, "width_m": 5},
        {"name": "east", "dolphins": [{"at_m": [400, 60], "diameter_m": 20}]},
    ]
    west, east, new = piers_of(tmp_path, changes={"piers": entries})
    assert (west.dolphins, east.width_m, east.dolphins[0].diameter_m, new.name) == ([], 25, 20, "new")
    entries[0]["width_m"], entries[1]["width_m"] = -5, 30
    first, second = errors_of(piers_of, tmp_path, changes={"piers": entries})
    assert first.endswith('piers[1] ("new").width_m: -5 must be above 0 m.')
    assert second.endswith('piers[2] ("east").width_m: row 3 of "piers.csv" gives it too. Keep one of them.')


@pytest.mark.parametrize(
    ("table", "error"),
    [
        (TABLE.replace(",20,", ",0,"), 'piers.csv, row 2, "width_m": 0.0 must be above 0 m.'),
        (TABLE.replace(",20,", ",,"), 'piers.csv, row 2, "width_m": it is missing.'),
        (TABLE.replace(",20,", ",wide,"), 'piers.csv, row 2, "width_m": "wide" is not a number.'),
        (TABLE.replace("resistance_mn", "resistance"), "does not settle the unit"),
        (TABLE.replace("width_m", "b"), "there is no column width_m"),
        (TABLE.replace("west", "east"), 'the name "east" is used 2 times'),
        ("name,x_m,y_m,width_m\na,1,,5\n", "piers.csv, row 2: give both x and y, or neither."),
        ("name,lat,lon,width_m\na,1,2,5\n", "needs bridge.start and bridge.end"),
        ("name,position_m,width_m\n" + "a,1,5\n" * 2001, "2,000"),
        ("name,lat,lon,width_m\na,-121.7,38,5\n", "row 2: there is no latitude -121.7. Are lat and lon swapped?"),
        (None, 'no file matches "piers.csv"'),
    ],
    ids=range(11),
)
def test_one_fault_gives_one_error(tmp_path, table, error):
    [found] = errors_of(piers_of, tmp_path, table)
    assert error in found


def test_columns_that_a_gis_calls_x_and_y_are_not_taken_for_metres(tmp_path):
    assert "does not settle the unit" in errors_of(piers_of, tmp_path, "X,Y,name,width_m\n-121.7,38.0,a,5\n")[0]


def test_a_variant_reaches_a_pier_of_the_table_and_cannot_change_the_table(tmp_path):
    variant = {"name": "stronger", "set": {"piers.east.resistance_mn": 150}, "unset": "piers.west"}
    result = Computed(with_table(tmp_path / "a", changes={"variants": [variant]}))
    alone = compute(tmp_path / "b", {"piers": [STATED[1] | {"resistance_mn": 150}]})
    assert result.variant_figures.set_index("figure").value["af"] == approx(alone.piers.af.sum())
    other = {"name": "other", "set": {"pier_table.files": ["piers.csv"]}}
    assert "a variant cannot change it" in errors_of(piers_of, tmp_path, changes={"variants": [other]})[0]


def test_the_table_is_stored_and_replayed(tmp_path, without_charts):
    study = with_table(tmp_path)
    first = published(study, tmp_path / "out")
    assert published(study, tmp_path / "out").status == "unchanged"
    (tmp_path / "piers.csv").write_text(TABLE.replace(",90", ",900"))
    assert published(study, tmp_path / "out").summary["af"] < first.summary["af"]
    (tmp_path / "piers.csv").unlink()
    assert replay(first.run_dir).reproduced
    [piers] = [output for output in read_manifest(first.run_dir).outputs if output.path == "tables/piers.parquet"]
    assert "piers.csv" in piers.inputs


def test_a_table_that_changes_after_the_study_was_read_is_refused(tmp_path):
    source = load_study(with_table(tmp_path))
    (tmp_path / "piers.csv").write_text(TABLE.replace(",90", ",900"))
    assert "changed while it was being read" in errors_of(gather, source, Results.at(tmp_path))[0]
