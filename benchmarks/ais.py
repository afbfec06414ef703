"""The ingest of AIS beside Polars and MovingPandas, with its cost for one more file and its memory.

    uv run --group bench benchmarks/ais.py [speed] [peer] [memory]

All stages are timed inside the real flow. Beside Polars, "ingest" is hashing the files and cutting them down to their
extracts. Polars scans the same files for the same box and columns, and leaves the times as text. Elsewhere "ingest" is
every stage from hashing the files to the validated transits.
`memory` needs 11 GB of disk in the temporary folder.
"""

import itertools
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import pandas as pd

import searoom
from searoom.models.tracks.line import BridgeLine
from searoom.store.bulk import SETTLED_SECONDS
from searoom.units import KNOT

from made_up_ais import END, START, pack_archive, write_archive, write_day
from measure import SEAROOM, isolate, report, seconds

READING = ("hash inputs", "ingest")
INGEST = (*READING, "crossings", "coverage", "validate")
NEAR_SHARE = 0.05
"""The share of fixes within the bridge's surroundings, 47 km each way: a large port in a national file."""
ROUNDS = 7
REACH_M = 30 * 60 * 50 * KNOT
COLUMNS = "MMSI,BaseDateTime,LAT,LON,SOG,VesselName,IMO,VesselType,Length,Width,Draft,TransceiverClass"

_fresh = itertools.count()


def stage_seconds(folder: Path, transits: int, out: Path | None = None) -> Counter[str]:
    """Run the study, into a new results folder unless one is given, and check what it finds."""
    result = searoom.run(folder, out or folder.parent / f"out-{next(_fresh)}")
    assert len(result.tables["transits"]) == transits, (len(result.tables["transits"]), transits)
    stages = json.loads((result.run_dir / "manifest.json").read_text())["stages"]
    return sum((Counter({stage["name"]: stage["seconds"]}) for stage in stages), Counter())


def ingest_seconds(folder: Path, transits: int, out: Path | None = None) -> float:
    stages = stage_seconds(folder, transits, out)
    return sum(stages[name] for name in INGEST)


def with_polars(files: list[Path]) -> int:
    """Cut the files down to the fixes near the bridge."""
    import polars

    half_lat, half_lon = BridgeLine(START, END).box(REACH_M)
    is_near = ((polars.col("LAT") - START[0]).abs() <= half_lat) & ((polars.col("LON") - START[1]).abs() <= half_lon)
    scan = polars.scan_csv(files, schema_overrides={"Draft": polars.Float64})
    return len(scan.filter(is_near).select(COLUMNS.split(",")).collect())


def beside_polars(folder: Path, transits: int, what: str, at_most: float | None) -> float:
    """Print the ratio to Polars, and return the seconds of the whole ingest."""
    files = sorted(folder.glob("*.csv*"))
    time.sleep(SETTLED_SECONDS)
    turns = [(stage_seconds(folder, transits), seconds(lambda: with_polars(files))) for _ in range(ROUNDS + 1)][1:]

    def ours(*names: str) -> float:
        return statistics.median(sum(stages[name] for name in names) for stages, _ in turns)

    theirs = statistics.median(polars for _, polars in turns)
    print(f"{what}: hashing and ingest {ours(*READING):.2f} s; Polars {theirs:.2f} s")
    report("  ingest / Polars", ours(*READING) / theirs, at_most=at_most)
    return ours(*INGEST)


def speed(scratch: Path) -> None:
    for name, days, fixes, near, target in [
        ("daily", 100, 100_000, NEAR_SHARE, 1.25),
        ("national", 1, 10_000_000, NEAR_SHARE, 1.25),
        ("local", 100, 100_000, 1.0, None),
    ]:
        folder, packed = scratch / name, scratch / "packed"
        transits = write_archive(folder, days, fixes, near)
        what = f"{days} × {fixes:,} fixes, {near:.0%} near the bridge"
        first = beside_polars(folder, transits, what, target)
        if target:
            pack_archive(folder, packed)
            beside_polars(packed, transits, f"{what}, zst", target)
            shutil.rmtree(packed)
        if name == "daily":
            ingest_seconds(folder, transits, scratch / "kept")
            more = []
            for day in range(days, days + ROUNDS):
                transits += write_day(folder / f"{day:04d}.csv", day, fixes, near)
                more.append(ingest_seconds(folder, transits, scratch / "kept"))
            print(f"  one more file: {statistics.median(more):.2f} s")
            report("  one more file / first ingest", statistics.median(more) / first, at_most=0.1)
        shutil.rmtree(folder)


def with_movingpandas(path: Path) -> int:
    """The usual way: trajectories, split at gaps, intersected with the bridge's line."""
    import movingpandas
    from shapely import LineString

    frame = pd.read_csv(path, parse_dates=["BaseDateTime"])
    tracks = movingpandas.TrajectoryCollection(frame, "MMSI", t="BaseDateTime", x="LON", y="LAT", crs="EPSG:4326")
    tracks = movingpandas.ObservationGapSplitter(tracks).split(gap=pd.Timedelta(minutes=30))
    bridge = LineString([START[::-1], END[::-1]])
    crossings = (track.to_linestring().intersection(bridge) for track in tracks)
    return sum(len(getattr(each, "geoms", [each])) for each in crossings if not each.is_empty)


def peer(scratch: Path) -> None:
    folder = scratch / "sample"
    transits = write_archive(folder, 1, 2_000_000, NEAR_SHARE)
    ours = statistics.median([ingest_seconds(folder, transits) for _ in range(ROUNDS + 1)][1:])
    with warnings.catch_warnings(action="ignore"):
        import movingpandas  # noqa: F401 (its import is not timed)

        found = []
        theirs = seconds(lambda: found.append(with_movingpandas(folder / "0000.csv")))
    print(f"2,000,000 fixes: ingest {ours:.2f} s for {transits} transits, MovingPandas {theirs:.1f} s for {found[0]}")
    report("  MovingPandas / ingest", theirs / ours, at_least=50)


def memory(scratch: Path) -> None:
    for days, near in [(1, NEAR_SHARE), (1, 1.0), (10, NEAR_SHARE)]:
        folder = scratch / "large"
        write_archive(folder, days, 10_000_000, near)
        command = [*SEAROOM, "run", str(folder), "--out", str(folder / "out")]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        report(f"peak GB, {10 * days} million fixes, {near:.0%} near", peak / 1e9, at_most=2)
        shutil.rmtree(folder)


with tempfile.TemporaryDirectory() as temporary:
    isolate(Path(temporary))
    # Memory comes first, since a child's peak starts from that of this process.
    for part in (memory, speed, peer):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part(Path(temporary))
