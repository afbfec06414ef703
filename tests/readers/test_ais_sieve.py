"""The quick first pass over CSV gives exactly the extract that the general reader gives."""

import gzip
import random
import subprocess
import sys
from collections import Counter
from datetime import datetime, timedelta

import pyarrow as pa
import pytest

from searoom.models.tracks.fixes import Rules
from searoom.models.tracks.line import BridgeLine
from searoom.readers.ais import delimited, extractor, kept, sieve, sources, tally
from searoom.readers.ais.extract import ExtractSettings, extract, read_summary
from searoom.studies.base import TableSettings

from ais_support import KNOT, as_csv, passage

RULES = Rules(1800, 50 * KNOT, KNOT, 100)
COLUMNS = ["MMSI", "BaseDateTime", "LAT", "LON", "SOG", "VesselName", "Length", "Draft", "TransceiverClass"]
ODD_NUMBERS = ["", "91", "181", "0", "-0.0", "1e1", "+3", " 30.1", "30.", ".5", "-", "1.2.3", "N/A", "None", "inf", "x"]
ODD_CELLS = {
    "MMSI": ["", "#1", "abc", "-5", "1.0"],
    "BaseDateTime": [
        *("", "soon", "2023-02-29T00:00:00", "2024-02-29T00:00:00", "2023-10-29T24:00:00", "2023-10-29T01:00:60"),
        *("1970-01-01T00:00:00", "2100-01-01T00:00:00", "2023-13-01T00:00:00", "2023-10-00T00:00:00"),
        *("2023-10-29T01:00:00Z", "2023-10-29T01:00+09", "2023-1x-29T01:00:00", "2023/10/29 01:00:00", "1698541200"),
    ],
    "LAT": [*ODD_NUMBERS, "30.123456789012345678", "90", "-90.00001"],
    "LON": [*ODD_NUMBERS, "-180", "180.5"],
    "VesselName": ['"A,B"', '"OPEN', 'IN"SIDE', '"A"B', "MMSI", "A\rB", "É" * 90, "#1", "A,B", "," * 200],
    "TransceiverClass": ["", "B", "AtoN", "Base Station", "Class B", "Classic", '"A', "aid"],
}


def made_up_file(rng, bridge, day_first):
    """Fixes near the bridge, at the edge of its surroundings and far away, with every kind of dirt."""
    delimiter, ending = rng.choice(",,;\t"), rng.choice(["\n", "\r\n"])
    columns, dirt = rng.sample(COLUMNS, len(COLUMNS)) if rng.random() < 0.5 else COLUMNS, rng.choice([0, 0.002, 0.03])
    lines = [delimiter.join(columns)]
    for step in range(1500):
        spread, digits = rng.choice([0.002, 0.6, 20, 20]), rng.choice([0, 3, 5, 5, 12])
        time = datetime(2023, 10, 29) + timedelta(seconds=10 * step)
        cells = {
            "MMSI": str(rng.randrange(9)),
            "BaseDateTime": f"{time:%d/%m/%Y %T}" if day_first else time.isoformat(rng.choice("T ")),
            "LAT": f"{bridge[0] + rng.uniform(-spread, spread):.{digits}f}",
            "LON": f"{(bridge[1] + rng.uniform(-spread, spread) + 180) % 360 - 180:.{digits}f}",
            "SOG": "9.5",
            "VesselName": "X" * rng.randrange(70),
            "Length": rng.choice(["", "200"]),
            "Draft": "9.5",
            "TransceiverClass": "A",
        }
        cells |= {name: rng.choice(odd) for name, odd in ODD_CELLS.items() if rng.random() < dirt}
        line = delimiter.join(cells[name] for name in columns)
        lines.append(line)
        if rng.random() < dirt:
            lines.append(rng.choice(["", " ", "# note", delimiter * 8, line[:20], line, delimiter.join(columns)]))
        if rng.random() < dirt / 20:
            columns = rng.sample(COLUMNS, len(COLUMNS))
            lines.append(delimiter.join(columns))
    return (ending.join(lines) + rng.choice(["", ending])).encode()


@pytest.mark.parametrize("seed", range(40))
def test_the_first_pass_changes_nothing(tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    bridge, day_first = rng.choice([(30, -80), (0.1, 0.1), (-60, 179.9)]), rng.random() < 0.3
    table = TableSettings(date_order="day_first" if day_first else None)
    line = BridgeLine(bridge, (bridge[0], bridge[1] + 0.01))
    settings = ExtractSettings(line, RULES, table, rng.choice([None, "Europe/Oslo", "+09:00"]))
    pack = rng.choice([bytes, gzip.compress, lambda content: pa.compress(content, "zstd", asbytes=True)])
    (tmp_path / "file").write_bytes(pack(made_up_file(rng, bridge, day_first)))
    monkeypatch.setattr(kept, "THIN_EVERY_ROWS", rng.choice([200, 10**6]))
    monkeypatch.setattr(sieve, "WORTHWHILE_FROM_BYTES", float("inf"))
    general = extract(tmp_path / "file", settings)

    sifted, add_far = Counter(), extractor.Extractor._add_far

    def count_far(self, far, header):
        sifted["far"] += len(far.clock)
        add_far(self, far, header)

    monkeypatch.setattr(extractor.Extractor, "_add_far", count_far)
    monkeypatch.setattr(sieve, "WORTHWHILE_FROM_BYTES", 0)
    monkeypatch.setattr(sources, "HEAD_BYTES", 1000)
    monkeypatch.setattr(sources, "PIECE_BYTES", rng.choice([2000, 9000]))
    monkeypatch.setattr(delimited, "_GATHERED_BYTES", rng.choice([3000, 10**6]))
    quick = extract(tmp_path / "file", settings, memoryview((tmp_path / "file").read_bytes()) if seed % 2 else None)

    summaries = []
    for content in (general, quick):
        (tmp_path / "extract").write_bytes(content)
        summaries.append(read_summary(tmp_path / "extract")[0])
    assert summaries[0] == summaries[1] and general == quick
    assert summaries[0].fault is None and 100 < sifted["far"] <= summaries[0].counts[tally.FAR]


def test_damage_that_another_thread_meets_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(sieve, "WORTHWHILE_FROM_BYTES", 0)
    monkeypatch.setattr(sources, "PIECE_BYTES", 2000)
    (tmp_path / "file").write_bytes(gzip.compress(as_csv(passage(1, 0, count=4000)).encode())[:-20])
    settings = ExtractSettings(BridgeLine((0, 10), (0, 10.01)), RULES, TableSettings())
    (tmp_path / "extract").write_bytes(extract(tmp_path / "file", settings))
    assert "truncated" in read_summary(tmp_path / "extract")[0].fault


def test_a_small_file_needs_no_compiler(tmp_path):
    (tmp_path / "file").write_text(as_csv(passage(1, 0)))
    program = (
        "import sys, pathlib; from searoom.readers.ais import extract, summary as s;"
        "settings = s.ExtractSettings(s.BridgeLine((0, 10), (0, 10.01)), s.Rules(1800, 25, 1, 100), s.TableSettings());"
        "extract.extract(pathlib.Path(sys.argv[1]), settings); assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path / "file"], check=True)
