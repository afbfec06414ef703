"""Piers, lanes and dolphins in the plan of the bridge, whether they are given by coordinates or by distances."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from searoom.messages.findings import quoted
from searoom.studies.base import Coordinate
from searoom.studies.bridge.layout import FARTHEST_M, Lane, Pier, PlacedDolphin

if TYPE_CHECKING:
    from searoom.models.tracks.line import BridgeLine

__all__: list[str] = []

LEAST_REACH_M = 1000
"""A location may lie this far from the bridge's line, or the line's length if that is more, as on a curved bridge."""
FARTHEST_DOLPHIN_M = 2000


def line_between(start: Coordinate, end: Coordinate) -> "BridgeLine":
    """Return the bridge's line. NumPy and pyproj are imported here, so only a study that has a line waits for them."""
    from searoom.models.tracks.line import BridgeLine

    return BridgeLine((start.lat, start.lon), (end.lat, end.lon))


def placed(raw: Any) -> Any:
    """Return a study that is not yet validated, with a position for each pier and lane that is placed otherwise."""
    if not isinstance(raw, dict):
        return raw
    completed = {}
    for key in ("lanes", "piers"):
        if isinstance(raw.get(key), list):
            completed[key] = [_completed(part, raw) if isinstance(part, dict) else part for part in raw[key]]
    return raw | completed


def _completed(part: dict[str, Any], raw: dict[str, Any]) -> dict[str, Any]:
    """Return a pier or a lane with the position and the width that its other keys imply."""
    implied: dict[str, float] = {}
    try:
        if part.get("outline_m"):
            xs = [float(corner[0]) for corner in part["outline_m"]]
            implied = {"position_m": (min(xs) + max(xs)) / 2, "width_m": (max(xs) - min(xs)) or 1.0}
        if part.get("at_m"):
            implied["position_m"] = float(part["at_m"][0])
        if part.get("location"):
            points = (raw["bridge"]["start"], raw["bridge"]["end"], part["location"])
            start, end, point = map(Coordinate.model_validate, points)
            implied["position_m"] = in_plan(line_between(start, end), point)[0]
    except (LookupError, TypeError, ValueError):
        # The study is refused for the cause of this, which needs no second message.
        implied = {"position_m": 0.0} | ({"width_m": 1.0} if "outline_m" in part else {})
    if not abs(implied.get("position_m", 0)) <= FARTHEST_M:
        implied["position_m"] = 0.0
    return implied | part


def in_plan(line: "BridgeLine", point: Coordinate) -> tuple[float, float]:
    """Return the x and y of a point in plan, in m."""
    along, to_the_right = line.locate(point.lat, point.lon)
    return float(along), -float(to_the_right)


def place_of(line: "BridgeLine | None", part: Lane | Pier | PlacedDolphin) -> tuple[float, float]:
    """Return the centre of a lane, a pier or a dolphin in plan, as x and y in m."""
    if isinstance(part, PlacedDolphin):
        if part.at_m:
            return part.at_m[0], part.at_m[1]
        assert line and part.location
        return in_plan(line, part.location)
    if part.location and line:
        return part.position_m, in_plan(line, part.location)[1]
    if isinstance(part, Pier) and part.at_m:
        return part.at_m[0], part.at_m[1]
    if isinstance(part, Pier) and part.outline_m:
        ys = [y for _, y in part.outline_m]
        return part.position_m, (min(ys) + max(ys)) / 2
    return part.position_m, 0.0


def placing_faults(line: "BridgeLine | None", lanes: Sequence[Lane], piers: Sequence[Pier]) -> Iterator[str]:
    """Yield the faults of the places. A location must be near the bridge, and a dolphin near its pier."""
    for lane in lanes:
        yield from _location_faults(line, lane, f"lane {quoted(lane.name)}")
    for pier in piers:
        own_faults = list(_location_faults(line, pier, f"pier {quoted(pier.name)}"))
        yield from own_faults
        for number, dolphin in enumerate(pier.dolphins, 1):
            name = f"dolphin {number} of pier {quoted(pier.name)}"
            faults = list(_location_faults(line, dolphin, name))
            yield from faults
            if faults or own_faults:
                continue
            distance = math.dist(place_of(line, pier), place_of(line, dolphin))
            if not dolphin.diameter_m / 2 < distance <= FARTHEST_DOLPHIN_M:
                yield (
                    f"{name} is {distance:,.0f} m from the pier's centre. It must stand clear of that centre, and "
                    f"within {FARTHEST_DOLPHIN_M:,} m. at_m is measured from the start of the bridge's line."
                )


def _location_faults(line: "BridgeLine | None", part: Lane | Pier | PlacedDolphin, name: str) -> Iterator[str]:
    """Yield the faults of the coordinates of one lane, pier or dolphin."""
    if not part.location:
        return
    if not line:
        yield f"{name} has a location, which needs bridge.start and bridge.end."
        return
    x, y = in_plan(line, part.location)
    off = max(abs(y), -x, x - line.length)
    if off > max(LEAST_REACH_M, line.length):
        yield f"the location of {name} is {off:,.0f} m off the bridge's line. Are lat and lon swapped?"
    elif not isinstance(part, PlacedDolphin) and abs(x - part.position_m) > 1:
        yield f"the location of {name} is at {x:.1f} m, not at its position_m. Keep one of them."
