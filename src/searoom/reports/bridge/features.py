"""The shapes of a bridge's plan, in m. The report draws them, and the GeoJSON file holds the same."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely

from searoom.models.bridge.plan import crossing_position
from searoom.models.routes.shapes import circle, pier_outline
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.layout import Pier
from searoom.studies.bridge.placing import place_of

Tables = dict[str, pd.DataFrame]

POWERED = ("on_course", "missed_turn")


@dataclass(frozen=True, eq=False)
class Feature:
    """One shape in plan, with the values that describe it."""

    layer: str
    name: str | None
    shape: shapely.Geometry
    values: dict[str, Any] = field(default_factory=dict)


def risk_measure(rows: pd.DataFrame) -> str:
    """Return the column that shows the risk: `af`, or the collisions if some AF is unknown or all of it is zero."""
    return "af" if rows["af"].notna().all() and rows["af"].sum() > 0 else "collisions_per_year"


def shares_of_risk(rows: pd.DataFrame) -> "pd.Series[float]":
    """Return each row's share of the risk of all the rows."""
    risk = rows[risk_measure(rows)]
    return risk / (risk.sum() or 1)


def map_features(tables: Tables) -> Iterator[Feature]:
    """Yield the user's shorelines and areas, and then the land and the shoals beside the routes."""
    if "map_areas" in tables:
        for area in tables["map_areas"].itertuples():
            values = {"water_depth_m": area.water_depth_m, "file": area.file}
            yield Feature(area.area_type, None, shapely.from_wkt(area.outline), values)
    if "route_obstacles" in tables:
        for row in tables["route_obstacles"].query("obstacle_type in ['land', 'shoal']").itertuples():
            values = {"water_depth_m": row.water_depth_m}
            yield Feature(row.obstacle_type, row.obstacle, shapely.from_wkt(row.outline), values)


def density_squares(density: pd.DataFrame) -> np.ndarray:
    """Return the square of each row of `track_density`."""
    x, y, half = density["x_m"].to_numpy(), density["y_m"].to_numpy(), density["side_m"].to_numpy() / 2
    return np.asarray(shapely.box(x - half, y - half, x + half, y + half))


def density_features(tables: Tables) -> Iterator[Feature]:
    """Yield one shape for each number of transits, which holds all the squares that so many pass through."""
    if "track_density" in tables:
        for _, rows in tables["track_density"].groupby("transits"):
            row, shape = next(rows.itertuples()), shapely.coverage_union_all(density_squares(rows)).simplify(0)
            values = {"transits": row.transits, "share_of_transits": row.transits / row.of_transits}
            yield Feature("track density" if row.basis == "tracks" else "crossing density", None, shape, values)


def lane_features(tables: Tables, half_length: float) -> Iterator[Feature]:
    """Yield each lane as a rectangle that reaches `half_length` m each way from where it crosses the bridge's line."""
    carried = tables["geometry"].groupby("lane")["n_per_year"].sum()
    for lane in tables["lanes"].itertuples():
        skew = math.radians(lane.skew_deg)
        centre = np.array([crossing_position(lane.position_m, lane.y_m, skew), 0])
        reach = (half_length + abs(lane.y_m / math.cos(skew))) * np.array([math.sin(skew), math.cos(skew)])
        shape = shapely.LineString([centre - reach, centre + reach]).buffer(lane.width_m / 2, cap_style="flat")
        values = {
            "width_m": lane.width_m,
            "skew_deg": lane.skew_deg,
            "toward": lane.toward,
            "share_of_transits": carried.get(lane.lane, 0) / carried.sum(),
        }
        yield Feature("lane", lane.lane, shape, values)


def structure_features(study: BridgeStudy, tables: Tables) -> Iterator[Feature]:
    """Yield the spans, the dolphins and the piers. A pier with no length is round, since it has one width."""
    line, piers = study.bridge.line, tables["piers"]
    share = "share_of_af" if risk_measure(piers) == "af" else "share_of_collisions"
    shown = ["af", "collisions_per_year", "resistance_mn", "design_resistance_mn"]
    results = piers[shown].assign(**{share: shares_of_risk(piers)}).set_axis(piers["pier"]).to_dict("index")
    for span in study.spans:
        values = results[span.name] | {"clearance_m": span.clearance_m}
        yield Feature("span", span.name, shapely.LineString(span.ends(line, study.piers)), values)
    for pier in study.piers:
        yield from _dolphins(study, pier, tables["lanes"])
    for pier in study.piers:
        outline = pier_outline(place_of(line, pier), pier.width_m, pier.length_m)
        yield Feature("pier", pier.name, shapely.Polygon(pier.outline_m or outline), dict(results[pier.name]))


def _dolphins(study: BridgeStudy, pier: Pier, lanes: pd.DataFrame) -> Iterator[Feature]:
    """Yield a pier's dolphins. The code's dolphin stands on both sides, along the course of the nearest lane."""
    placed: list[tuple[tuple[float, float], Any]] = [
        (place_of(study.bridge.line, each), each) for each in pier.dolphins
    ]
    if pier.dolphin:
        x, y = place_of(study.bridge.line, pier)
        skew = math.radians(lanes["skew_deg"].iloc[(lanes["position_m"] - x).abs().argmin()])
        for distance in (pier.dolphin.distance_m, -pier.dolphin.distance_m):
            placed.append(((x + distance * math.sin(skew), y + distance * math.cos(skew)), pier.dolphin))
    for number, (centre, dolphin) in enumerate(placed, 1):
        values = {"resistance_mn": dolphin.resistance_mn}
        yield Feature("dolphin", f"{pier.name}, dolphin {number}", circle(centre, dolphin.diameter_m), values)


def place_on_leg(leg: Any, along: float, offset: float) -> tuple[float, float]:
    """Return the place that lies so far along a row of `route_legs`, and so far to its starboard, in m."""
    dx, dy = (leg.end_x_m - leg.start_x_m) / leg.length_m, (leg.end_y_m - leg.start_y_m) / leg.length_m
    return leg.start_x_m + along * dx + offset * dy, leg.start_y_m + along * dy - offset * dx


def _main_streams(offsets: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """Return for each leg the offsets in m between which most ships sail: mean ± σ of its largest part."""
    streams = {}
    for part in offsets.sort_values("share", kind="stable").itertuples():
        is_normal = part.distribution == "normal"
        streams[part.leg] = (
            (part.mean_m - part.sigma_m, part.mean_m + part.sigma_m) if is_normal else (part.from_m, part.to_m)
        )
    return streams


def leg_features(tables: Tables) -> Iterator[Feature]:
    """Yield each leg of the routes."""
    if "route_legs" in tables:
        for leg in tables["route_legs"].itertuples():
            values = {"share_of_transits": leg.share, "course_deg": leg.course_deg, "speed_knots": leg.speed_knots}
            ends = [(leg.start_x_m, leg.start_y_m), (leg.end_x_m, leg.end_y_m)]
            yield Feature("route leg", leg.leg, shapely.LineString(ends), values)


def source_features(tables: Tables, sources: pd.DataFrame) -> Iterator[Feature]:
    """Yield the stretch of water of each of some rows of `route_sources`.

    Under power it is the band of offsets that leads to the pier. Otherwise it is as wide as the leg's main stream.
    """
    legs, streams = {leg.leg: leg for leg in tables["route_legs"].itertuples()}, _main_streams(tables["route_offsets"])
    for row in sources.itertuples():
        port, starboard = (row.offset_from_m, row.offset_to_m) if row.mechanism in POWERED else streams[row.leg]
        corners = ((row.from_m, port), (row.from_m, starboard), (row.to_m, starboard), (row.to_m, port))
        shape = shapely.Polygon([place_on_leg(legs[row.leg], *corner) for corner in corners])
        values = {name: getattr(row, name) for name in ("pier", "mechanism", "leg", "collisions_per_year", "af")}
        yield Feature("risk source", None, shape, values)


def bounds_of_bridge(study: BridgeStudy, tables: Tables) -> tuple[float, float, float, float]:
    """Return the least x and y and the greatest x and y, in m, of the structure and the lanes under it."""
    shapes = [each.shape for each in (*structure_features(study, tables), *lane_features(tables, 1.0))]
    west, south, east, north = shapely.total_bounds(shapes)
    return west, south, east, north
