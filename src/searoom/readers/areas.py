"""Reading land, shorelines and areas of known depth from GeoJSON, into the plan of a bridge."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from searoom.inputs.file import InputFile
from searoom.messages.findings import Finding, StudyError, quoted
from searoom.models.arrays import Floats
from searoom.models.outlines import polygon_fault
from searoom.models.tracks.line import BridgeLine
from searoom.readers.encoding import decode
from searoom.readers.geojson import coordinates_of, features_of
from searoom.readers.unpack import UnreadableError, read_unpacked
from searoom.units import FOOT

__all__: list[str] = []

MOST_AREA_BYTES = 100_000_000
FARTHEST_M = 500_000
"""A file whose features all lie farther than this from the bridge is taken to be a mistake."""

_DEPTH_PROPERTIES = {
    "waterdepthm": 1.0,
    "waterdepthft": FOOT,
    "depthm": 1.0,
    "depthft": FOOT,
    "maxdepthm": 1.0,
    "maxdepthft": FOOT,
    "drval2": 1.0,
}
"""The metres in one unit of each property. DRVAL2 is the greatest depth of an area on an electronic chart."""


@dataclass(frozen=True, eq=False)
class Area:
    """One polygon or line of a GeoJSON file, in plan."""

    feature: int
    """The number of its feature in the file, from 1."""
    shape: shapely.Polygon | shapely.LineString
    depth_m: float | None
    """The depth that the feature states. It is negative for ground that dries."""
    has_unread_depth: bool = False
    """Whether a feature that is only drawn seems to state a depth, which cannot be understood."""


def read_areas(
    file: InputFile, line: BridgeLine | None, *, with_lines: bool = False, only_drawn: bool = False
) -> list[Area]:
    """Return the polygons of a GeoJSON file and, `with_lines`, its lines. Any other geometry is refused.

    The coordinates are longitude and latitude, unless the file names another system. A bridge without coordinates
    has only its plan, so the file's numbers are then x and y in m.

    A file that is `only_drawn` changes no result, so less is asked of it. Its lines are read, its points and its
    features without a geometry are passed over, a doubtful depth is left unread, and a faulty outline is repaired.
    """
    try:
        content = read_unpacked(file.path)
        if len(content) > MOST_AREA_BYTES:
            raise UnreadableError(f"it is over {MOST_AREA_BYTES / 1e6:g} MB. Cut it down to the bridge's surroundings.")
        document, features = features_of(decode(content, None)[0])
        areas: list[Area] = []
        for number, feature in enumerate(features, 1):
            areas += _drawn_areas_of(feature, number) if only_drawn else _areas_of(feature, number, with_lines)
        if not areas:
            raise UnreadableError("it has no polygon and no line.")
        if not only_drawn:
            _refuse_elevations(areas)
        return _in_plan(areas, document.get("crs"), line)
    except UnreadableError as error:
        raise StudyError(Finding(str(error), file.name, key=f"feature {error.row}" if error.row else None)) from None


def _parts_of(feature: Any, number: int) -> list[shapely.Geometry]:
    """Return the single geometries of one feature, in the file's own coordinates."""
    if not isinstance(feature, dict) or not isinstance(feature.get("properties") or {}, dict):
        raise UnreadableError("this is not a GeoJSON feature with properties.", number)
    try:
        parts = shapely.get_parts(shapely.get_parts(shapely.force_2d(shapely.geometry.shape(feature["geometry"]))))
    except Exception:  # shapely raises errors of many kinds for coordinates that are not nested as they should be.
        raise UnreadableError("its geometry is missing, or its coordinates do not suit its type.", number) from None
    if not len(parts) or shapely.is_empty(parts).any() or not (np.abs(shapely.get_coordinates(parts)) < 1e9).all():
        raise UnreadableError("its geometry is empty, or has a coordinate that is not a plain number.", number)
    return list(parts)


def _drawn_areas_of(feature: Any, number: int) -> Iterator[Area]:
    """Yield the polygons and lines of a feature that is only drawn."""
    if isinstance(feature, dict) and feature.get("geometry", {}) is None:
        return
    parts = _parts_of(feature, number)
    try:
        depth, is_unread = _depth_of(feature.get("properties") or {}, number), False
    except UnreadableError:
        depth, is_unread = None, True
    for part in parts:
        if isinstance(part, shapely.Polygon | shapely.LineString):
            repaired = shapely.get_parts(shapely.get_parts(shapely.make_valid(part)))
            yield from (Area(number, each, depth, is_unread) for each in repaired if type(each) is type(part))


def _areas_of(feature: Any, number: int, with_lines: bool) -> Iterator[Area]:
    """Yield the polygons and lines of one feature, in the file's own coordinates."""
    parts = _parts_of(feature, number)
    depth = _depth_of(feature.get("properties") or {}, number)
    for part in parts:
        if not (isinstance(part, shapely.Polygon) or (with_lines and isinstance(part, shapely.LineString))):
            wanted = "polygons or lines" if with_lines else "polygons, since a line does not say which side is land"
            raise UnreadableError(f"it is a {part.geom_type}. The file must hold {wanted}.", number)
        yield Area(number, part, depth)


def _depth_of(properties: dict[str, Any], number: int) -> float | None:
    """Return the depth in m that a feature's properties state, or None. A depth with no unit is refused."""
    stated = {re.sub(r"[\W_]", "", key.casefold()): key for key, value in properties.items() if value not in (None, "")}
    for plain, metres in _DEPTH_PROPERTIES.items():
        if key := stated.get(plain):
            try:
                depth = metres * float(str(properties[key]))
            except ValueError:
                depth = math.nan
            if not -30 <= depth <= 12_000:
                cause = (
                    f"{quoted(key)} is {quoted(properties[key])}, which is not a depth. Depths are positive numbers."
                )
                raise UnreadableError(cause, number)
            return depth
    if doubtful := [key for plain, key in stated.items() if re.search("depth|drval1|수심", plain)]:
        cause = f"{quoted(doubtful[0])} may be a depth. Name the area's greatest depth depth_m or depth_ft."
        raise UnreadableError(cause, number)
    return None


def _refuse_elevations(areas: list[Area]) -> None:
    """Refuse a file whose depths are negative, and none positive. Read as depths, they would turn water into land."""
    depths = [(area.depth_m, area.feature) for area in areas if area.depth_m]
    if depths and max(depths)[0] < 0:
        cause = "its depth is negative, and no depth in the file is positive. Are these heights? Depths count downward."
        raise UnreadableError(cause, depths[0][1])


def _in_plan(areas: list[Area], crs: Any, line: BridgeLine | None) -> list[Area]:
    """Return areas in the plan of the bridge, and refuse a polygon that is not valid."""
    points = shapely.get_coordinates([area.shape for area in areas])
    if line:
        headers, (lon, lat) = coordinates_of(points.tolist(), crs)
        if headers != ["lon", "lat"] or np.abs(lat).max() > 90:
            raise UnreadableError(
                "its coordinates are not longitude and latitude, in that order. Export it in EPSG:4326."
            )
        along, to_the_right = line.locate(lat, lon)
        points = np.column_stack([along, -to_the_right])
    elif crs or (np.abs(points).max() <= 360 and np.ptp(points, axis=0).max() < 5):
        raise UnreadableError("it has coordinates on the Earth, which need bridge.start and bridge.end.")
    _refuse_far_away(points)
    shapes = shapely.set_coordinates(np.array([area.shape for area in areas]), points)
    for area, shape in zip(areas, shapes, strict=True):
        # A long straight edge may pass a corner on another side once it is projected. That is no fault of the file.
        if isinstance(shape, shapely.Polygon) and not area.shape.is_valid:
            raise UnreadableError(f"its outline {polygon_fault(shape) or polygon_fault(area.shape)}", area.feature)
    return [replace(area, shape=shape) for area, shape in zip(areas, shapes, strict=True)]


def _refuse_far_away(points: Floats) -> None:
    if (nearest := np.hypot(*points.T).min()) > FARTHEST_M:
        cause = f"its nearest point is {nearest / 1000:,.0f} km from the bridge. Are lat and lon swapped?"
        raise UnreadableError(cause)
