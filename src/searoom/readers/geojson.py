"""Reading the points of a GeoJSON file as the rows of a table."""

import json
from itertools import accumulate, pairwise
from statistics import fmean
from typing import Any

from searoom.inputs.limits import MOST_CELLS, MOST_COLUMNS
from searoom.messages.findings import quoted
from searoom.models.explosion.plan import MapGrid
from searoom.readers.encoding import decode
from searoom.readers.table.grid import Grid, read_grid, refuse_over
from searoom.readers.table.header import Recogniser
from searoom.readers.unpack import UnreadableError
from searoom.studies.base import TableSettings

__all__: list[str] = []

_PLACE = ("x_m", "y_m", "lat", "lon")
CORNERS = "polygon_corners"
"""A kind of table that has this column takes polygons too. The cell has the corners, and the place is their mean."""


def read_grid_or_points(content: bytes, recogniser: Recogniser, settings: TableSettings) -> Grid:
    """Return the rows of any table, or of GeoJSON. A feature is a row, and its properties and place are the cells."""
    # The bytes that are skipped are a byte-order mark and the zeros of UTF-16.
    if not content[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        return read_grid(content, recogniser, settings)
    document, features = features_of(decode(content, settings.encoding)[0])
    refuse_over(recogniser.spec.most_rows, len(features), "features")
    takes_polygons = any(item.name == CORNERS for item in recogniser.spec.fields)
    shapes = [_corners(feature, number, takes_polygons) for number, feature in enumerate(features, start=1)]
    place_headers, places = _place_columns(shapes, document.get("crs"))
    properties = [feature.get("properties") or {} for feature in features]
    keys = list(dict.fromkeys(key for each in properties for key in each))
    refuse_over(MOST_COLUMNS, len(keys), "different properties")
    refuse_over(MOST_CELLS, len(keys) * len(features), "cells")
    fields = {key: column.field.name for key in keys if (column := recogniser.column(0, key))}
    overruled = [key for key in keys if fields.get(key) in _PLACE]
    columns = {key: [_cell(each.get(key)) for each in properties] for key in keys if key not in overruled}
    if "name" not in fields.values() and any("id" in feature for feature in features):
        columns["name"] = [_cell(feature.get("id")) for feature in features]
    rows: list[list[Any]] = [[*columns, *place_headers], *map(list, zip(*columns.values(), *places, strict=True))]
    remarks = tuple(f"the property {quoted(key)} is not read, since the geometry gives the place." for key in overruled)
    form = "GeoJSON, with a row for each feature"
    return Grid(rows, list(range(len(rows))), recogniser.header(0, rows[0]), form, warnings=remarks)


def features_of(text: str) -> tuple[dict[str, Any], list[Any]]:
    """Return the object that a GeoJSON text holds, and its features."""
    document = _document(text)
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise UnreadableError("the file is JSON, but not a GeoJSON FeatureCollection.")
    if not features:
        raise UnreadableError("the table is empty: the GeoJSON has no features.")
    return document, features


def _document(text: str) -> dict[str, Any]:
    """Return the object that a JSON text holds."""
    try:
        return dict(json.loads(text))
    except json.JSONDecodeError as error:
        raise UnreadableError(f"the JSON is broken or cut short at line {error.lineno} ({error.msg}).") from None
    except TypeError:
        raise UnreadableError("the file is JSON, but not a GeoJSON FeatureCollection.") from None
    except (RecursionError, ValueError):
        raise UnreadableError("the JSON is nested too deeply, or has a number that is too long.") from None


def _cell(value: Any) -> Any:
    """Return a property as a cell. Numbers and texts stay as they are."""
    if value is None:
        return ""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, bool | list | dict) else value


def _corners(feature: Any, number: int, takes_polygons: bool) -> list[tuple[float, float]]:
    """Return the one point of a feature or, if it may be a polygon, the corners of its outer ring."""
    if not isinstance(feature, dict) or not isinstance(feature.get("properties") or {}, dict):
        raise UnreadableError("this is not a GeoJSON feature with properties.", number)
    geometry = feature.get("geometry")
    if not isinstance(geometry, dict):
        raise UnreadableError("this feature has no geometry, so it has no place.", number)
    shape, coordinates = geometry.get("type"), geometry.get("coordinates")
    if shape in ("MultiPoint", "MultiPolygon") and isinstance(coordinates, list) and len(coordinates) == 1:
        shape, coordinates = shape.removeprefix("Multi"), coordinates[0]
    if takes_polygons and shape == "Polygon":
        ring = coordinates[0] if isinstance(coordinates, list) and coordinates else None
        corners = list(dict.fromkeys(_pair(corner, number) for corner in ring)) if isinstance(ring, list) else []
        if len(corners) < 3:
            raise UnreadableError("this polygon has fewer than three corners.", number)
        return corners
    if takes_polygons and shape != "Point":
        raise UnreadableError(f"this feature is a {quoted(str(shape))}. It must be one point or one polygon.", number)
    if shape != "Point":
        raise UnreadableError(
            f"this feature is a {quoted(str(shape))}, and a place must be one point. For the outline of a building, "
            "export its point that is nearest to the plant, since its centre has a lower load.",
            number,
        )
    return [_pair(coordinates, number)]


def _pair(coordinates: Any, number: int) -> tuple[float, float]:
    """Return the first two coordinates of a point of the feature with this number."""
    pair = coordinates[:2] if isinstance(coordinates, list) else []
    if len(pair) < 2 or not all(type(value) in (int, float) and abs(value) < 1e9 for value in pair):
        raise UnreadableError("this point does not have two numbers as its coordinates.", number)
    return float(pair[0]), float(pair[1])


def _place_columns(shapes: list[list[tuple[float, float]]], crs: Any) -> tuple[list[str], list[list[Any]]]:
    """Return the headers and the columns of the features' places, and of their corners if any feature is a polygon."""
    headers, (x, y) = coordinates_of([corner for shape in shapes for corner in shape], crs)
    if len(x) == len(shapes):
        return headers, [x, y]
    spans = [slice(start, end) for start, end in pairwise(accumulate(map(len, shapes), initial=0))]
    corners = [list(zip(x[span], y[span], strict=True)) for span in spans]
    means = [[fmean(values[span]) for span in spans] for values in (x, y)]
    return [*headers, CORNERS], [*means, [json.dumps(own) if len(own) > 1 else "" for own in corners]]


def coordinates_of(points: list[tuple[float, float]], crs: Any) -> tuple[list[str], list[list[float]]]:
    """Return the headers and the columns of the places. `crs` is the member by which a GIS names another system."""
    x, y = (list(values) for values in zip(*points, strict=True))
    if crs is None:
        is_in_degrees = max(map(abs, x + y)) <= 360
        return (["lon", "lat"] if is_in_degrees else ["easting", "northing"]), [x, y]
    try:
        lat, lon = MapGrid(str(crs["properties"]["name"])).to_map(x, y)
    except (KeyError, TypeError):
        raise UnreadableError('the member "crs" does not name a coordinate system.') from None
    except ValueError as error:
        raise UnreadableError(f'in the member "crs", {error}') from None
    return ["lon", "lat"], [lon.tolist(), lat.tolist()]
