"""The stage that finds the crossings in the extracts of all files, each with its vessel's size."""

import math

import numpy as np
import pandas as pd
import pyarrow as pa

from searoom.models.arrays import floats
from searoom.models.tracks.crossings import find_crossings
from searoom.models.tracks.identity import is_station
from searoom.models.tracks.legs import Outcome
from searoom.readers.ais.extract import read_records
from searoom.readers.ais.records import SCHEMA, STATIC, as_fixes, order_of
from searoom.readers.ais.ship_types import SHIP_TYPES
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.ais.hulls import describe_hulls, hull_numbers, lengths_at
from searoom.tasks.bridge.ais.ingest import AisExtracts, utc
from searoom.tasks.run import Run
from searoom.tasks.stage import stage
from searoom.units import KNOT

ROWS_AT_ONCE = 1_500_000
"""With more rows than this, the vessels are taken in several groups, which bounds the memory."""


@stage("crossings", reads=[])
def crossings(run: Run[BridgeStudy], ais: AisExtracts) -> pd.DataFrame:
    """Return every change of side near the bridge, with its `outcome`. A track continues from one file to the next."""
    groups = math.ceil(sum(each.rows for each in ais.extracts) / ROWS_AT_ONCE) or 1
    found = pd.concat([_of_group(ais, group, groups) for group in range(groups)])
    found = found.sort_values(["time", "mmsi", "outcome"], kind="stable").reset_index(drop=True)
    found["hull"] = hull_numbers(found)
    # A tow's draught is that of the day's barges, but a ship's deepest draught holds under each of its MMSIs.
    return found.assign(deepest_m=found.groupby("hull")["deepest_m"].transform("max"))


def _of_group(ais: AisExtracts, group: int, groups: int) -> pd.DataFrame:
    """Return the crossings of one of several `groups` of vessels."""
    tables = []
    for each in ais.extracts:
        table = read_records(each.path) if each.rows else SCHEMA.empty_table()
        # MMSIs end in 000 far too often for their remainder alone to spread them.
        tables.append(table if groups == 1 else table.filter(table["mmsi"].to_numpy() % 9973 % groups == group))
    source = np.repeat(np.arange(len(tables)), [table.num_rows for table in tables])
    records = pa.concat_tables(tables).to_pandas().assign(source=source)
    if math.isfinite(ais.until):
        records = records[~(records["time"] >= ais.until)]  # A row of a table of sizes has no time.
    order, is_fix, _ = order_of(records)
    records = records.take(order).reset_index(drop=True)
    records["hull_m"] = lengths_at(records)
    line = ais.settings.line
    found = find_crossings(
        as_fixes(records, is_fix), line.length, ais.settings.rules, floats(records["hull_m"])[is_fix]
    )
    rows = np.flatnonzero(is_fix)
    before, after = (records.take(rows[index]).reset_index(drop=True) for index in (found.before, found.after))
    frame = pd.DataFrame(
        {
            "mmsi": before["mmsi"],
            "identifier": before["identifier"],
            "seconds": found.time,
            "position_m": found.position,
            "is_placed": found.is_placed,
            "speed_knots": found.speed / KNOT,
            "skew_deg": np.degrees(found.skew),
            "direction": np.array(line.directions)[found.rightward.astype(int)],
            "gap_s": after["time"] - before["time"],
            "outcome": found.outcome,
            "class_b": before["class_b"],
            "file": np.array([each.name for each in ais.extracts], dtype=object)[before["source"]],
            **{name: before[name].fillna(after[name]) for name in (*STATIC, "hull_m")},
        }
    ).sort_values("seconds", kind="stable", ignore_index=True)
    frame = describe_hulls(frame, records[records["mmsi"].isin(frame["mmsi"].unique())])
    # A provider may replace each MMSI by a random number. A sender that states a ship's type and size is a ship.
    is_ship = frame["ship_type"].notna() & frame["loa_m"].notna()
    return frame.assign(
        time=utc(frame["seconds"]),
        ship_type=frame["ship_type"].map(dict(enumerate(SHIP_TYPES))).astype("str"),
        outcome=frame["outcome"].mask(is_station(frame["mmsi"]) & ~is_ship, Outcome.NOT_A_SHIP),
    )
