"""The stage that finds the density of the counted transits' tracks, for the plan."""

import numpy as np
import pandas as pd
import pyarrow as pa

from searoom.models.arrays import Floats, Ints, floats
from searoom.models.tracks import density
from searoom.readers.ais.extract import read_records
from searoom.readers.ais.records import as_fixes, order_of
from searoom.store.schemas.bridge_report import TRACK_DENSITY
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.ais.ingest import AisExtracts
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

MOST_TRACKS, MOST_FILES = 2000, 40
"""With more transits or files than these, an evenly spaced sample is drawn, which bounds the time."""
SIDES_M = (10, 20, 50)
SQUARES_ALONG = 150
"""The side of a square is the least of `SIDES_M` at which so many squares cover the bridge's line."""
LEAST_REACH_M = 1000.0
"""The squares reach at most this far from the line, or as far as the line is long."""
_OF_A_FIX = ["mmsi", "time", "lat", "lon", "along_m", "across_m", "speed_knots"]


@stage("track density", reads=[])
def track_density(run: Run[BridgeStudy], ais: AisExtracts, found: pd.DataFrame) -> pd.DataFrame:
    """Return the number of transits in each square of the plan. `found` holds the crossings."""
    transits = run.table("transits").query("counted").dropna(subset="position_m")
    if transits.empty:
        return run.add_table(TRACK_DENSITY, pd.DataFrame())
    length = ais.settings.line.length
    side = next((side for side in SIDES_M if side * SQUARES_ALONG >= length), SIDES_M[-1])
    tracks = _sampled_tracks(ais, found.merge(transits[["hull", "time"]].drop_duplicates()))
    if density.has_tracks(tracks):
        basis, tracks = "tracks", [track for track in tracks if len(track)]
        low, high = density.followed_range(tracks)
        low, high = max(low, -max(length, LEAST_REACH_M)), min(high, max(length, LEAST_REACH_M))
        centres, counts = density.count_in_squares(tracks, side)
        is_shown = (low <= centres[:, 1]) & (centres[:, 1] <= high)
        centres, counts, drawn = centres[is_shown], counts[is_shown], len(tracks)
    else:
        columns, counts = np.unique(np.round(floats(transits["position_m"]) / side), return_counts=True)
        basis, centres, drawn = "crossings", np.column_stack([side * columns, np.zeros(len(columns))]), len(transits)
    squares = pd.DataFrame(centres, columns=["x_m", "y_m"])
    return run.add_table(TRACK_DENSITY, squares.assign(side_m=side, transits=counts, of_transits=drawn, basis=basis))


def _evenly(count: int, most: int) -> Ints:
    """Return at most `most` evenly spaced indices below `count`."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def _sampled_tracks(ais: AisExtracts, crossings: pd.DataFrame) -> list[Floats]:
    """Return the tracks of a sample of the crossings. A track is empty if the files that are read do not show it."""
    names = crossings["file"].unique()
    names = set(names[_evenly(len(names), MOST_FILES)])
    crossings = crossings[crossings["file"].isin(names)]
    crossings = crossings.iloc[_evenly(len(crossings), MOST_TRACKS)]
    vessels = crossings["mmsi"].to_numpy()
    tables = []
    for extract in (each for each in ais.extracts if each.name in names):
        table = read_records(extract.path).select(_OF_A_FIX)
        tables.append(table.filter(np.isin(table["mmsi"].to_numpy(), vessels)))
    records = pa.concat_tables(tables).to_pandas()
    records = records[records["time"] < ais.until]
    order, is_fix, _ = order_of(records)
    return density.tracks_of(as_fixes(records, order[is_fix]), vessels, floats(crossings["seconds"]))
