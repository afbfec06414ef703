"""The check of an outline in plan."""

import re
from collections.abc import Sequence

import shapely

__all__: list[str] = []


def outline_fault(corners: Sequence[Sequence[float]]) -> str | None:
    """Return the words for what is wrong with the outline through these corners, or None if it bounds an area.

    >>> outline_fault([(0, 0), (10, 10), (10, 0), (0, 10)])
    'crosses or touches itself near [5, 5]. List the corners in their order round the outline.'
    """
    if len({tuple(corner) for corner in corners}) < 3:
        return "has fewer than three different corners."
    return polygon_fault(shapely.Polygon(corners))


def polygon_fault(polygon: shapely.Polygon) -> str | None:
    """Return the words for what is wrong with a polygon in plan, which may have holes, or None."""
    if not polygon.convex_hull.area:
        return "has no area."
    if polygon.is_valid:
        return None
    reason = shapely.is_valid_reason(polygon)
    place = re.search(r"\[(\S+) (\S+)\]", reason)
    where = f" near [{float(place[1]):.6g}, {float(place[2]):.6g}]" if place else ""
    if "intersection" in reason:
        return f"crosses or touches itself{where}. List the corners in their order round the outline."
    return f"is not a valid polygon{where}: {reason.partition('[')[0].lower()}."
