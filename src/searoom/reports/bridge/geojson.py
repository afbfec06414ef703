"""The plan of a bridge as GeoJSON, for a GIS such as QGIS."""

import json
from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom.reports.bridge import features
from searoom.reports.bridge.features import Feature
from searoom.reports.page import Page
from searoom.studies.bridge import BridgeStudy

PLAN_FILE = "plan.geojson"
MOST_SOURCES = 5000
"""The file has at most this many stretches of water, which are those with the most risk."""
_OWN_PLAN = {"type": "name", "properties": {"name": 'LOCAL_CS["Plan of the bridge",UNIT["metre",1]]'}}
"""Without this, a GIS would take the metres of a bridge that has no coordinates for degrees."""


def plan_files(page: Page[BridgeStudy]) -> dict[str, bytes]:
    """Return the plan by its file name. It has longitude and latitude or, if the bridge has none, x and y in m."""
    found, line = _features(page.study, page.tables), page.study.bridge.line
    shapes = np.array([feature.shape for feature in found])
    if line:
        shapes = shapely.transform(shapes, lambda xy: np.column_stack(line.coordinates(*xy.T)[::-1]).round(7))
    else:
        shapes = shapely.transform(shapes, lambda xy: xy.round(2))
    geometries = shapely.to_geojson(shapely.orient_polygons(shapes))
    entries = [
        f'{{"type":"Feature","properties":{_properties(feature)},"geometry":{geometry}}}'
        for feature, geometry in zip(found, geometries, strict=True)
    ]
    crs = "" if line else f'"crs":{json.dumps(_OWN_PLAN)},'
    return {
        PLAN_FILE: ('{"type":"FeatureCollection",' + crs + '"features":[\n' + ",\n".join(entries) + "\n]}\n").encode()
    }


def _features(study: BridgeStudy, tables: features.Tables) -> list[Feature]:
    """Return every feature of the plan, those that lie underneath first."""
    west, _, east, _ = features.bounds_of_bridge(study, tables)
    found = [
        *features.map_features(tables),
        *features.density_features(tables),
        *features.lane_features(tables, max(east - west, 200) / 2),
    ]
    if "route_sources" in tables:
        sources = tables["route_sources"]
        largest = sources.nlargest(MOST_SOURCES, [features.risk_measure(sources), "collisions_per_year"])
        found += features.source_features(tables, largest.sort_index())
    if line := study.bridge.line:
        found.append(Feature("bridge line", study.name, shapely.LineString([(0, 0), (line.length, 0)])))
    return [*found, *features.leg_features(tables), *features.structure_features(study, tables)]


def _properties(feature: Feature) -> str:
    """Return a feature's properties as JSON. An empty value becomes null."""
    values: dict[str, Any] = {"layer": feature.layer, "name": feature.name} | feature.values
    known = {name: None if pd.isna(value) else value for name, value in values.items()}
    return json.dumps(known, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
