"""The records of an extract as a table: put in order, and thinned."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from searoom.models.arrays import Bools, Floats, Ints, padded
from searoom.models.tracks.clocks import spread_over_minutes
from searoom.models.tracks.fixes import Fixes, Rules
from searoom.models.tracks.thinning import worth_keeping
from searoom.units import KNOT

STATIC = ["ship_type", "loa_m", "beam_m", "draught_m", "imo", "name"]
"""These columns describe the vessel itself, and only some of its records hold them."""

SCHEMA = pa.schema(
    {"mmsi": pa.int64()}
    | dict.fromkeys(["time", "lat", "lon", "along_m", "across_m", "speed_knots"], pa.float64())
    | dict.fromkeys(STATIC[:-1], pa.float64())
    | {"name": pa.string(), "class_b": pa.bool_(), "identifier": pa.string(), "inland": pa.bool_()}
)
"""The columns of an extract. Stored extracts are replayed, so a change here needs a migration in `read_records`.

- `mmsi` is the vessel's identifier if that is a whole number below 2⁵³ in size. Any other identifier stands as text in
  `identifier`, and `mmsi` is then a hash of it from `FIRST_HASHED` upward.
- `time` is in seconds since 1970. It is NaN for a record that only describes a vessel and has no time.
- `lat` and `lon` are NaN for a record that is not a fix.
- `inland` marks an inland vessel's static message, whose sizes are those of the whole convoy.
"""
FIRST_HASHED = 1 << 62


Columns = Mapping[str, Any]
"""Records as an array or a series for each column of `SCHEMA`."""
_OF_A_FIX = ("mmsi", "time", "along_m", "across_m", "speed_knots")


def order_of(records: Columns) -> tuple[Ints, Bools, Bools]:
    """Return the records' order by vessel and time. In that order, return which are fixes and which repeat a fix."""
    keys = mmsi, time, lat, lon = [np.asarray(records[name]) for name in ("mmsi", "time", "lat", "lon")]
    order = np.lexsort([time, mmsi])
    ordered = [key[order] for key in keys]
    tied = (np.diff(ordered[0]) == 0) & (np.diff(ordered[1]) == 0)
    if tied.any():  # The result must not depend on the order of rows in the file.
        order = np.lexsort([lon, lat, time, mmsi])
        ordered = [key[order] for key in keys]
    repeats = padded(tied & (np.diff(ordered[2]) == 0) & (np.diff(ordered[3]) == 0), False, 1, 0)[: len(order)]
    return order, ~np.isnan(ordered[2]) & ~repeats, repeats


def as_fixes(records: Columns, which: Bools | Ints) -> Fixes:
    """Return some of the records, in order of vessel and time, as the fixes that the models take."""
    vessel, time, along, across, knots = (np.asarray(records[name])[which] for name in _OF_A_FIX)
    return Fixes(vessel, time, along, across, knots * KNOT)


def thin(
    records: Columns, rules: Rules, also: Callable[[Fixes], Bools | bool] | None = None
) -> tuple[dict[str, Any], int]:
    """Return the records that can bear on a crossing or on a vessel's size, and the number of duplicates.

    Fixes whose times were saved to the minute are given times of their own. `also` picks further fixes to keep.
    """
    order, is_fix, repeats = order_of(records)
    fixes = as_fixes(records, order[is_fix])
    spread = spread_over_minutes(fixes, order[is_fix])
    if spread is not fixes.time:
        time = records["time"].copy()
        time[order[is_fix]] = spread
        records = {**records, "time": time}
        again = np.lexsort([time[order], records["mmsi"][order]])
        order, is_fix = order[again], is_fix[again]
        fixes = as_fixes(records, order[is_fix])
    keep, mmsi = np.zeros(len(order), dtype=bool), records["mmsi"][order]
    keep[is_fix] = worth_keeping(fixes, rules) | (also(fixes) if also else False)
    for name in STATIC:
        values = (pd.factorize(records[name])[0] if name == "name" else records[name])[order]
        known = np.flatnonzero(values >= 0)
        keep[known[_ends_of_runs(mmsi[known], values[known])]] = True
    kept = order[keep]
    return {name: values[kept] for name, values in records.items()}, int(repeats.sum())


def _ends_of_runs(vessel: Floats, values: Floats) -> Bools:
    """Return which records are the first or the last of a run of equal values of one vessel."""
    changes = padded((vessel[1:] != vessel[:-1]) | (values[1:] != values[:-1]), True, 1, 1)
    return np.asarray((changes[:-1] | changes[1:])[: len(values)], dtype=bool)
