"""Every layout and packing gives the same transits, and every record is accounted for."""

import gzip
import io
import re
import zipfile

import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from searoom.readers.ais import extract as extracting
from searoom.readers.ais import kept, sources, tally
from searoom.readers.ais.ship_types import ship_type
from searoom.studies.loader import load_study
from searoom.tasks.bridge.ais.extracting import extract_settings_of

from ais_support import FIXES, HOUR, NOAA, as_csv, assess, fix, has_the_two_transits, passage, write_ais
from support import errors_of

CLEAN = as_csv(FIXES)
HEADER, *ROWS = CLEAN.splitlines(keepends=True)


def with_(**makers):
    return [each | {key: make(each) for key, make in makers.items()} for each in FIXES]


def danish(extra=""):
    names = "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,ROT,SOG,COG,Heading,IMO,Callsign,"
    names += "Name,Ship type,Cargo type,Width,Length,Type of position fixing device,Draught,Destination,ETA,"
    names += f"Data source type{extra}"
    keys = {
        0: "dmy",
        1: "station",
        2: "mmsi",
        3: "lat",
        4: "lon",
        7: "sog",
        13: "type",
        15: "beam",
        16: "loa",
        18: "draught",
    }
    fixes = [*FIXES, *passage(2190001, HOUR, station="Base Station"), *passage(219000009, HOUR, station="AtoN")]
    rows = [
        f
        | {"dmy": f"{f['time']:%d/%m/%Y %H:%M:%S}", "type": {80: "Tanker", 70: "Cargo"}[f["type"]]}
        | ({"station": "Class A"} if f["station"] == "A" else {})
        for f in fixes
    ]
    return as_csv(rows, {name: keys.get(index) for index, name in enumerate(names.split(","))})


def zipped(*members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for index, member in enumerate(members):
            archive.writestr(f"{index}.csv", member)
    return buffer.getvalue()


NOAA_2025 = {
    "mmsi": "mmsi",
    "base_date_time": "iso",
    "longitude": "lon",
    "latitude": "lat",
    "sog": "sog",
    "vessel_type": "type",
    "length": "loa",
}
REVERSED = dict(reversed(NOAA.items()))
FORMS = {
    "NOAA to 2024": CLEAN,
    "NOAA from 2025": pa.compress(as_csv(FIXES, NOAA_2025).replace("T", " ").encode(), "zstd", asbytes=True),
    "headers again, in another order": as_csv(FIXES[:3]) + as_csv(FIXES[3:8]) + as_csv(FIXES[8:], REVERSED),
    "Danish, 22 columns": danish(),
    "Danish, 26 columns": danish(",A,B,C,D"),
    "Danish, old": danish().replace(",", ";").replace(".", ","),
    "Danish, no header": danish().partition("\n")[2],
    "gz": gzip.compress(CLEAN.encode()),
    "zip of two": zipped(as_csv(FIXES[:3]), as_csv(FIXES[3:])),
    "utf-16 with a title": ("Export\n\n" + CLEAN.replace(",", "\t")).encode("utf-16"),
    "parquet": pd.DataFrame(FIXES).drop(columns="iso").to_parquet(),
    "rows out of order, and twice": HEADER + "".join(ROWS[::-1] + ROWS[::2]),
    "types written as decimals": as_csv(with_(type=lambda each: float(each["type"]))),
    "four-digit types": as_csv(with_(type=lambda each: {80: 1024, 70: 1004}[each["type"]])),
    "size in one row only": as_csv([f if i in (0, 11) else f | {"loa": "", "type": ""} for i, f in enumerate(FIXES)]),
    "feet": as_csv(with_(loa=lambda each: each["loa"] / 0.3048), NOAA_2025).replace("length", "Length (ft)"),
    "seconds since 1970": as_csv(with_(iso=lambda each: int(each["time"].timestamp()))),
    "an offset": as_csv(with_(iso=lambda each: pd.Timestamp(each["time"]).tz_convert("+09:00").isoformat())),
    "date and time apart": as_csv(with_(iso=lambda each: each["iso"].replace("T", ","))).replace(
        "BaseDateTime", "Date,Time"
    ),
    "an unclosed quote in a name": as_csv(with_(name=lambda each: '"BIG' if each["lat"] < 0 else "BIG")),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_transits(tmp_path, form):
    result = assess(tmp_path, FORMS[form])
    assert has_the_two_transits(result)
    assert result.ais_files.lost.item() == 0


def test_any_other_csv_through_a_mapping(tmp_path):
    text = CLEAN.replace("MMSI,BaseDateTime,LAT,LON", "id,when,north,east")
    [error] = errors_of(assess, tmp_path, text, CLEAN, changes={"traffic.skip_bad_files": True})
    assert "traffic.columns" in error
    columns = {"mmsi": "id", "time": "when", "lat": "north", "lon": "east"}
    assert has_the_two_transits(assess(tmp_path / "mapped", text, changes={"traffic.columns": columns}))


def test_small_pieces_and_frequent_thinning_change_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "PIECE_BYTES", 3000)
    monkeypatch.setattr(kept, "THIN_EVERY_ROWS", 5)
    far = [fix(5, 0, 0, 10**6)] * 900
    result = assess(tmp_path, far + [each for near in FIXES for each in (near, *far[:20])])
    assert has_the_two_transits(result)
    assert result.counts[tally.FAR] == 900 + 12 * 20


def test_the_order_of_day_and_month_is_settled_from_the_whole_file_or_asked_for(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "PIECE_BYTES", 3000)
    fixes = with_(iso=lambda each: f"{each['time']:%m/%d/%Y %H:%M:%S}")
    [error] = errors_of(assess, tmp_path, fixes)
    assert "traffic.date_order" in error
    assert has_the_two_transits(assess(tmp_path, fixes, changes={"traffic.date_order": "month_first"}))
    assert has_the_two_transits(assess(tmp_path, fixes * 90 + [fix(5, 0, 0, 10**6, iso="03/13/2023 00:00:00")]))


def test_sentinels_are_missing_and_every_record_is_counted(tmp_path):
    mmsi = FIXES[0]["mmsi"]
    unplaced = [
        fix(mmsi, HOUR + 20, 0, 0, loa="", beam=0, draught="") | at
        for at in ({"lat": 91}, {"lon": 181}, {"lat": 0, "lon": 0}, {"lat": ""})
    ]
    fixes = [
        FIXES[0],
        *(
            each | {"sog": s, "loa": loa, "draught": -12.5}
            for each, s, loa in zip(FIXES[1:6], [-5, 102.3] * 3, [0, 1022] * 3, strict=False)
        ),
        *FIXES[6:],
    ]
    odd = [
        FIXES[7],
        FIXES[0] | {"iso": "soon"},
        FIXES[0] | {"mmsi": "n/a"},
        fix(992110001, 0, 0, 50, station="AtoN"),
        fix(5, 0, 0, 10**6),
    ]
    result = assess(tmp_path, as_csv([*fixes, *unplaced, *odd]) + "a,broken,line\n" + HEADER)
    assert result.transits.speed_knots[0] == approx(10, abs=0.01)  # implied
    assert (result.transits.loa_m[0], result.transits.draught_m[0]) == (200, 12.5)
    records = result.data_quality.query("subject == 'records'")
    assert dict(zip(records.outcome, records["count"], strict=True)) == {
        tally.NEAR: 12,
        tally.NO_POSITION: 4,
        tally.HEADER: 2,
    } | dict.fromkeys(
        [tally.DUPLICATE, tally.NO_TIME, tally.NO_MMSI, tally.NOT_A_VESSEL, tally.FAR, tally.MALFORMED], 1
    )
    assert result.counts["lengths that stand for unknown"] == 5
    assert "3 of its 22 records cannot be read" in result.warnings


DAMAGED = {
    "gz": gzip.compress(CLEAN.encode())[:-20],
    "zst": FORMS["NOAA from 2025"][:-20],
    "zip": FORMS["zip of two"][:-30],
    "parquet": FORMS["parquet"][:-30],
    "csv": CLEAN[:-25],
    "zeros": CLEAN + "\0" * 500 + "\n",
    "empty": "",
    "positions in words": as_csv(with_(lon=lambda each: f"{each['lon']} E")),
    "noise": bytes(range(256)) * 9,
}


@pytest.mark.parametrize("form", DAMAGED)
def test_a_damaged_file_fails_the_study_by_name_unless_skipped(tmp_path, form):
    [error] = errors_of(assess, tmp_path, CLEAN, DAMAGED[form])
    assert error.startswith("ais/01") and ("skip_bad_files" in error) == (form != "positions in words")
    result = assess(tmp_path, changes={"traffic.skip_bad_files": True})
    assert has_the_two_transits(result)
    assert result.ais_files.skipped.notna().tolist() == [False, True] and "ais/01" in result.warnings


@pytest.mark.parametrize(
    ("cell", "kind"),
    [
        ("0", None),
        ("Undefined", None),
        ("52", "tug"),
        ("Towing long/wide", "tug"),
        ("1025", "tug"),
        ("90", "other"),
        ("ｔｕｇ", "tug"),
    ],
)
def test_ship_types(cell, kind):
    assert ship_type(cell) == kind


def summary_of(folder, path, changes=None):
    recipe = extract_settings_of(load_study(write_ais(folder, "", changes=changes)).study)
    (folder / "extract").write_bytes(extracting.extract(path, recipe))
    return extracting.read_summary(folder / "extract")[0]


@given(
    st.sampled_from([CLEAN, danish()]),
    st.lists(st.tuples(st.integers(0, 900), st.binary(max_size=4)), max_size=6),
)
def test_no_damage_crashes_the_reader(tmp_path, text, edits):
    content = bytearray(text.encode())
    for place, junk in edits:
        content[place : place + 3] = junk
    (tmp_path / "file").write_bytes(content)
    summary = summary_of(tmp_path, tmp_path / "file")
    assert summary.fault or summary.counts[tally.NEAR] > 0


def test_real_danish_csv(real_data, tmp_path):
    path = real_data / "ais" / "dma_aisdk_20180601_head.csv"
    summary, lines = summary_of(tmp_path, path), path.read_text().splitlines()
    assert summary.counts.total() == len(lines)
    assert summary.counts[tally.NOT_A_VESSEL] == sum(bool(re.search(",(Base Station|AtoN),", line)) for line in lines)
    assert summary.spans["time"][0] == pd.Timestamp("2018-06-01", tz="UTC").timestamp()


def test_the_bayonne_file(real_data, tmp_path):
    path = real_data / "ais" / "noaa_bayonne_bridge_2018_2024.csv.gz"
    line = {"bridge.start": {"lat": 40.64404, "lon": -74.141316}, "bridge.end": {"lat": 40.639695, "lon": -74.143132}}
    result = assess(tmp_path, changes=line | {"traffic.files": [str(path)]})
    lines = gzip.decompress(path.read_bytes()).splitlines()
    assert result.data_quality.query("subject == 'records'")["count"].sum() == len(lines)
    # The file holds the two fixes around each crossing.
    assert 0.98 < len(result.transits) / (sum(line[:1].isdigit() for line in lines) / 2) <= 1
    assert result.transits.loa_m.max() < 400 and not (result.transits.draught_m <= 0).any()
