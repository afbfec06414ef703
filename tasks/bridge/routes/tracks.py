"""The stage that follows the transits that count along their tracks, and finds where they cross each leg."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from searoom.models import routes as model
from searoom.models.arrays import Ints, floats
from searoom.models.routes.sections import Absences, Sections, Sightings
from searoom.models.tracks.legs import Outcome
from searoom.models.tracks.passages import LONGEST_STEP, Steps, Transits, steps_of
from searoom.readers.ais.extract import read_records
from searoom.readers.ais.records import as_fixes, order_of
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.ais.crossings import ROWS_AT_ONCE
from searoom.tasks.bridge.ais.ingest import AisExtracts
from searoom.tasks.run import Run
from searoom.tasks.stage import stage
from searoom.units import KNOT

STAGE = "route tracks"
_OF_A_FIX = ["mmsi", "time", "lat", "lon", "along_m", "across_m", "speed_knots"]
_OF_A_LEG = ("name", "start_m", "end_m", "start", "end", "corridor_m")


class LegTracks:
    """What the tracks show of one leg."""

    def __init__(self, sections: Sections, sightings: Sightings, absences: Absences, transits: Transits) -> None:
        self.sections, self.sightings, self.absences, self.transits = sections, sightings, absences, transits


class RouteTracks:
    """What the tracks show of each leg, by the leg's name. It is no dataclass, so Prefect does not search it."""

    def __init__(self, of_leg: dict[str, LegTracks]) -> None:
        self.of_leg = of_leg


@stage(STAGE, reads=[f"routes.legs.{key}" for key in _OF_A_LEG])
def route_tracks(run: Run[BridgeStudy], ais: AisExtracts, found: pd.DataFrame) -> RouteTracks:
    """Return the crossings of each leg's cross-sections. `found` has the crossings of the bridge's line."""
    assert run.study.routes
    stated, line = run.study.routes.legs, ais.settings.line
    legs = [model.Leg(*leg.ends(line), ()) for leg in stated]
    tracks = tracks_along(ais, transits_of(ais, found, run.table("transits")), legs, [leg.corridor_m for leg in stated])
    return RouteTracks({leg.name: each for leg, each in zip(stated, tracks, strict=True)})


def tracks_along(
    ais: AisExtracts, transits: Transits, legs: list[model.Leg], corridors: list[float]
) -> list[LegTracks]:
    """Return what the tracks show of each leg, within a corridor whose width is in m."""
    length = ais.settings.line.length
    sections = [Sections(leg, width / 2, length, legs) for leg, width in zip(legs, corridors, strict=True)]
    by_group = [
        [each.sight(steps, transits, which) for each in sections] for steps, which in steps_by_group(ais, transits)
    ]
    tracks = []
    for each, parts in zip(sections, zip(*by_group, strict=True), strict=True):
        sightings, absences = map(list, zip(*parts, strict=True))
        tracks.append(LegTracks(each, Sightings.joined(sightings), Absences.joined(absences), transits))
    return tracks


def transits_of(ais: AisExtracts, found: pd.DataFrame, table: pd.DataFrame) -> Transits:
    """Return all passages under the bridge. Those that count in the `transits` table have a tonnage."""
    counted = table[table["counted"]].drop_duplicates(["hull", "time"])
    tonnes = counted[["hull", "time", "transit_id"]].assign(tonnes=counted["dwt_t"].fillna(counted["displacement_t"]))
    passages = found.loc[found["outcome"] == Outcome.TRANSIT].merge(tonnes, "left", ["hull", "time"])
    return Transits(
        number=floats(passages["transit_id"]),
        vessel=passages["mmsi"].to_numpy(dtype=np.int64),
        time=floats(passages["seconds"]),
        position=floats(passages["position_m"]),
        toward=np.where(passages["direction"] == ais.settings.line.directions[0], 1, -1),
        speed=KNOT * floats(passages["speed_knots"]),
        is_timely=(passages["is_placed"] & (passages["gap_s"] <= LONGEST_STEP)).to_numpy(dtype=bool),
        tonnes=floats(passages["tonnes"]),
    )


def steps_by_group(ais: AisExtracts, transits: Transits) -> Iterator[tuple[Steps, Ints]]:
    """Yield the steps of some vessels at a time, which bounds the memory, with the indices of their transits."""
    counting = np.flatnonzero(~np.isnan(transits.tonnes))
    vessels = np.unique(transits.vessel[counting])
    groups = min(math.ceil(sum(each.rows for each in ais.extracts) / ROWS_AT_ONCE), len(vessels))
    for own in np.array_split(vessels, groups):
        tables = (read_records(each.path).select(_OF_A_FIX) for each in ais.extracts if each.rows)
        records = pa.concat_tables(table.filter(np.isin(table["mmsi"].to_numpy(), own)) for table in tables).to_pandas()
        records = records[records["time"] < ais.until]
        order, is_fix, _ = order_of(records)
        steps = steps_of(as_fixes(records, order[is_fix]), transits, ais.settings.line.length, ais.settings.rules)
        yield steps, counting[np.isin(transits.vessel[counting], own)]
