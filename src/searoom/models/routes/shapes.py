"""The outlines of piers and dolphins that a study gives by their sizes, and the band of water that leads to one."""

import math

import numpy as np
import shapely

from searoom.models.arrays import floats
from searoom.models.bridge.plan import across_course
from searoom.models.routes.inputs import Leg, Normal, Routes
from searoom.models.routes.outlines import STOPS, roles_of

CIRCLE_CORNERS = 32
"""A polygon with so many corners presents at least 99.5% of its circle's diameter."""


def circle(centre: tuple[float, float], diameter: float) -> shapely.Polygon:
    """Return the outline of a round obstacle."""
    return shapely.Point(centre).buffer(diameter / 2, quad_segs=CIRCLE_CORNERS // 4)


def pier_outline(centre: tuple[float, float], width: float, length: float | None) -> shapely.Polygon:
    """Return a pier's outline. A pier without a length presents its width on every course, and so is round.

    >>> pier_outline((100, 0), 20, 50).bounds
    (90.0, -25.0, 110.0, 25.0)
    """
    if length is None:
        return circle(centre, width)
    x, y = centre
    return shapely.box(x - width / 2, y - length / 2, x + width / 2, y + length / 2)


def offsets_toward(outline: shapely.Polygon, leg: Leg, beam: float) -> tuple[float, float]:
    """Return the lowest and the highest offset at which a ship on a leg heads for an outline, in m.

    >>> offsets_toward(shapely.box(150, 0, 190, 40), Leg((0, -900), (0, 0), []), 30)
    (135.0, 205.0)
    """
    x, y = (shapely.get_coordinates(outline) - leg.start).T
    offsets = across_course(x, y, leg.course)
    return float(offsets.min() - beam / 2), float(offsets.max() + beam / 2)


def first_on_the_track(routes: Routes) -> list[int | None]:
    """Return for each leg an obstacle that lies on a mean track and stops the deepest vessel, or None.

    Each main part of the offsets has its own mean track, so a leg may pass on both sides of a pier.
    """
    deepest = np.nan_to_num(floats(routes.ships.draught)).max()
    [roles] = roles_of(routes.obstacles, floats([deepest]), np.zeros(1))
    outlines = np.array([each.outline for each in routes.obstacles])
    found = []
    for leg in routes.legs:
        main = [each for each in leg.offsets if each.share >= max(part.share for part in leg.offsets) / 2]
        means = [each.mean if isinstance(each, Normal) else (each.low + each.high) / 2 for each in main]
        starboard = floats([math.cos(leg.course), -math.sin(leg.course)])
        track = shapely.MultiLineString([floats([leg.start, leg.end]) + mean * starboard for mean in means])
        met = np.flatnonzero((roles == STOPS) & shapely.intersects(track, outlines))
        found.append(int(met[0]) if len(met) else None)
    return found
