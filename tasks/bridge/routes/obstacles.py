"""The stage that gathers what a ship can meet: the piers, their dolphins, land and shoals."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from searoom.messages.findings import Finding, StudyError, quoted
from searoom.models import routes as model
from searoom.models.routes.shapes import circle, pier_outline
from searoom.readers.areas import Area, read_areas
from searoom.store.schemas.routes import ROUTE_OBSTACLES
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.layout import Pier
from searoom.studies.bridge.placing import place_of
from searoom.studies.bridge.routes import MOST_VERTICES, Shoal, shoal_key
from searoom.tasks.bridge.lanes import nearest_lanes
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

MOST_PAIRS = 20_000
"""The limit on the number of legs times obstacles."""
MOST_DEPTHS = 100
"""The limit on the number of different depths of shoals. The geometry is computed again for each."""


@dataclass(frozen=True, eq=False)
class Named:
    """An obstacle with its name and its type."""

    name: str
    type: str
    obstacle: model.Obstacle


class Obstacles:
    """All obstacles, the piers first and in the study's order. It is no dataclass, so Prefect does not search it."""

    def __init__(self, each: list[Named]) -> None:
        self.each = each


@stage("route obstacles")
def route_obstacles(run: Run[BridgeStudy], lanes: pd.DataFrame) -> Obstacles:
    """Return the obstacles, and add the `route_obstacles` table."""
    study = run.study
    assert study.routes
    found = [*_piers(study), *(each for pier in study.piers for each in _dolphins(study, pier, lanes))]
    shoals = [each for shoal in study.routes.shoals for each in _shoals(run, shoal)]
    if (corners := sum(shapely.get_num_coordinates(each.obstacle.outline) - 1 for each in shoals)) > MOST_VERTICES:
        cause = f"they have {corners:,} corners, and the limit is {MOST_VERTICES:,}. Clip or simplify the outlines."
        raise run.refusal(cause, "routes.shoals")
    if (depths := len({each.obstacle.depth for each in shoals})) > MOST_DEPTHS:
        cause = f"they have {depths:,} different depths, and the limit is {MOST_DEPTHS}. Round the depths up."
        raise run.refusal(cause, "routes.shoals")
    found += shoals
    if (pairs := len(found) * len(study.routes.legs)) > MOST_PAIRS:
        raise run.refusal(f"legs times obstacles is {pairs:,}, and the limit is {MOST_PAIRS:,}.", "routes")
    [(name, count)] = Counter(each.name for each in found).most_common(1)
    if count > 1:
        raise run.refusal(f"{count} obstacles would be named {quoted(name)}. Rename one of them.", "routes.shoals")
    rows = [
        {
            "obstacle": each.name,
            "obstacle_type": each.type,
            "water_depth_m": each.obstacle.depth if each.type == "shoal" else None,
            "outline": shapely.to_wkt(each.obstacle.outline, rounding_precision=2),
        }
        for each in found
    ]
    run.add_table(ROUTE_OBSTACLES, pd.DataFrame(rows))
    return Obstacles(found)


def _piers(study: BridgeStudy) -> Iterator[Named]:
    for pier in study.piers:
        centre = place_of(study.bridge.line, pier)
        outline = (
            shapely.Polygon(pier.outline_m) if pier.outline_m else pier_outline(centre, pier.width_m, pier.length_m)
        )
        yield Named(pier.name, "pier", model.Obstacle(outline))


def _dolphins(study: BridgeStudy, pier: Pier, lanes: pd.DataFrame) -> Iterator[Named]:
    """Yield a pier's dolphins. The code's dolphin stands on both sides, along the course of the nearest lane."""
    line = study.bridge.line
    placed = [(place_of(line, each), each.diameter_m, each.resistance_mn) for each in pier.dolphins]
    if pair := pier.dolphin:
        x, y = place_of(line, pier)
        skew = math.radians(lanes["skew_deg"].iloc[nearest_lanes(lanes, np.array([x]))[0]])
        for distance in (pair.distance_m, -pair.distance_m):
            centre = x + distance * math.sin(skew), y + distance * math.cos(skew)
            placed.append((centre, pair.diameter_m, pair.resistance_mn))
    for number, (centre, diameter, resistance) in enumerate(placed, 1):
        dolphin = model.Obstacle(circle(centre, diameter), resistance=1e6 * (resistance or math.inf))
        yield Named(f"{pier.name}, dolphin {number}", "dolphin", dolphin)


def _shoals(run: Run[BridgeStudy], shoal: Shoal) -> Iterator[Named]:
    """Yield one obstacle for a shoal, or one for each depth that its file has."""
    line = run.study.bridge.line
    by_depth: dict[float, list[shapely.Polygon]] = {}
    if shoal.file:
        [file] = run.files(shoal_key(shoal))
        for area in read_areas(file, line):
            by_depth.setdefault(_depth_at_high_water(area, shoal, file.name), []).append(area.shape)
    else:
        by_depth[shoal.water_depth_m or 0.0] = [shapely.Polygon(shoal.corners(line))]
    for depth, polygons in sorted(by_depth.items()):
        name = shoal.name if len(by_depth) == 1 else f"{shoal.name}, {f'{depth:g} m' if depth else 'land'}"
        outline = polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
        yield Named(name, "shoal" if depth else "land", model.Obstacle(outline, depth))


def _depth_at_high_water(area: Area, shoal: Shoal, file: str) -> float:
    """Return the depth of one area of a file, rounded up to a centimetre. It is 0 for ground that stays dry."""
    if area.depth_m is None and shoal.water_depth_m is not None:
        return shoal.water_depth_m
    if area.depth_m is not None and shoal.high_water_m is not None:
        return max(math.ceil(round(100 * (area.depth_m + shoal.high_water_m), 6)) / 100, 0.0)
    if area.depth_m is None:
        cause = f"it has no depth_m. Give shoal {quoted(shoal.name)} a water_depth_m for such features, or 0 for land."
    else:
        cause = (
            "it states a depth, and a shoal shields a pier only by its depth at high water. "
            f"Give shoal {quoted(shoal.name)} a high_water_m, which is 0 if the depths are those at high water."
        )
    raise StudyError(Finding(cause, file, key=f"feature {area.feature}"))
