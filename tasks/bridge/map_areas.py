"""The stage that reads the shorelines and depth areas which the plan is drawn on."""

import numpy as np
import pandas as pd
import shapely

from searoom.messages.findings import Finding
from searoom.readers.areas import Area, read_areas
from searoom.store.schemas.bridge_report import MAP_AREAS
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.placing import place_of
from searoom.studies.bridge.report import MAP_KEY
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

LEAST_MARGIN_M = 2000.0
MOST_SHAPES, MOST_CORNERS = 20_000, 150_000
"""The limits on what is left near the bridge, after the outlines are simplified to the scale of the plan."""
STEPS_ACROSS = 10_000
"""An outline is simplified by at most the width of what is kept, divided by this number."""


@stage("map")
def map_areas(run: Run[BridgeStudy]) -> pd.DataFrame:
    """Return the polygons and lines of the study's map files, cut to the surroundings of the bridge and its routes."""
    line = run.study.bridge.line
    west, south, east, north = _surroundings(run.study)
    window, tolerance = shapely.box(west, south, east, north), max(east - west, north - south) / STEPS_ACROSS
    lanes = shapely.multipoints([place_of(line, lane) for lane in run.study.lanes])
    rows, corners = [], 0
    for file in run.files(MAP_KEY):
        areas = [area for area in read_areas(file, line, only_drawn=True) if area.shape.intersects(window)]
        if not areas:
            cause = "nothing in it lies near the bridge, so the plan does not show it."
            run.log.warnings.append(Finding(cause, file.name, severity="warning"))
        for area in areas:
            for part in shapely.get_parts(
                shapely.get_parts(shapely.make_valid(area.shape).intersection(window).simplify(tolerance))
            ):
                if part.geom_type == area.shape.geom_type and not part.is_empty:
                    corners += shapely.get_num_coordinates(part)
                    outline = shapely.to_wkt(part, rounding_precision=2)
                    rows.append((file.name, area.feature, _type_of(area, lanes), area.depth_m, outline))
    if len(rows) > MOST_SHAPES or corners > MOST_CORNERS:
        cause = (
            f"near the bridge they have {len(rows):,} shapes with {corners:,} corners, and the limits are "
            f"{MOST_SHAPES:,} and {MOST_CORNERS:,}. Clip or simplify them."
        )
        raise run.refusal(cause, MAP_KEY)
    return run.add_table(MAP_AREAS, pd.DataFrame(rows, columns=MAP_AREAS.names))


def _surroundings(study: BridgeStudy) -> tuple[float, float, float, float]:
    """Return the least x and y and the greatest x and y, in m, of everything that a plan may show."""
    line = study.bridge.line
    places = [place_of(line, part) for part in study.piers] + [place_of(line, lane) for lane in study.lanes]
    places += [end for span in study.spans for end in span.ends(line, study.piers)]
    places += [end for leg in (study.routes.legs if study.routes else ()) for end in leg.ends(line)]
    low, high = np.min(places, axis=0), np.max(places, axis=0)
    margin = max(LEAST_MARGIN_M, (high - low).max())
    return low[0] - margin, low[1] - margin, high[0] + margin, high[1] + margin


def _type_of(area: Area, lanes: shapely.MultiPoint) -> str:
    """Return what an area is drawn as. A polygon with no depth is land, unless a lane runs through it."""
    if isinstance(area.shape, shapely.LineString):
        return "depth contour" if area.depth_m or area.has_unread_depth else "shoreline"
    if area.depth_m is not None:
        return "depth area" if area.depth_m > 0 else "land"
    return "other area" if area.has_unread_depth or area.shape.intersects(lanes) else "land"
