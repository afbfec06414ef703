"""The plan with which a bridge's report opens."""

import math

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes

from searoom.models.tracks.density import FOLLOWED_SHARE
from searoom.reports.bridge import features
from searoom.reports.bridge.features import Feature, Tables, risk_measure, shares_of_risk
from searoom.reports.bridge.geojson import PLAN_FILE
from searoom.reports.bridge.mapping import Bounds, Map
from searoom.reports.charts import SERIES, brief, chart
from searoom.reports.formats import Units
from searoom.reports.topics import Drawn
from searoom.studies.bridge import BridgeStudy

MOST_NAMES = 10
DETAIL_SHARE = 0.95
"""A long bridge gets a second plan of the lanes and the piers that carry this fraction of the risk."""
DETAIL_WIDTH = 0.4
"""That plan is drawn if it is narrower than this fraction of the whole plan."""
_TRACKS = "#6a3d9a"
_DENSITY_FLOORS = (0.0, 0.01, 0.03, 0.1, 0.3)
_DENSITY_COLOURS = ("#e9e2f2", "#d3c5e6", "#b19bd2", "#8a68b8", "#5c3494")
_DENSITY_NAMES = ("under 1%", "1% to 3%", "3% to 10%", "10% to 30%", "30% or more")


def plans(study: BridgeStudy, tables: Tables, units: Units) -> list[Drawn]:
    """Return the plan of the whole bridge and, if its risk lies in a short part, a closer plan of that part."""
    whole, close = _with_main_traffic(features.bounds_of_bridge(study, tables), tables), _riskiest_part(study, tables)
    has_detail = len(study.piers) > MOST_NAMES and close[2] - close[0] < DETAIL_WIDTH * (whole[2] - whole[0])
    names = 2 if has_detail else MOST_NAMES
    drawn = [Drawn(draw_plan(study, tables, units, _with_banks(whole, study), names), _caption(study, tables, units))]
    if has_detail:
        caption = f"A closer plan of the lanes, and of the piers that carry {DETAIL_SHARE:.0%} of the risk."
        drawn.append(Drawn(draw_plan(study, tables, units, close, MOST_NAMES), caption))
    return drawn


def _with_main_traffic(bounds: Bounds, tables: Tables) -> Bounds:
    """Return the bounds, widened to hold every busy place at which AIS shows vessels crossing the line."""
    if "track_density" not in tables:
        return bounds
    busy = tables["track_density"].query("y_m == 0 and transits >= 0.01 * of_transits")["x_m"]
    return min([bounds[0], *busy]), bounds[1], max([bounds[2], *busy]), bounds[3]


def _with_banks(bounds: Bounds, study: BridgeStudy) -> Bounds:
    """Return the bounds, widened to the ends of the bridge's line if there is a map and that at most doubles them."""
    line = study.bridge.line
    if not (line and study.report.map_files) or line.length > 2 * (bounds[2] - bounds[0]):
        return bounds
    return min(bounds[0], 0), bounds[1], max(bounds[2], line.length), bounds[3]


def _riskiest_part(study: BridgeStudy, tables: Tables) -> Bounds:
    """Return the bounds of the lanes and of the fewest piers and spans that carry most of the risk."""
    shares = shares_of_risk(tables["piers"]).set_axis(tables["piers"]["pier"]).sort_values(ascending=False)
    names = set(shares.index[(shares.cumsum() - shares < DETAIL_SHARE)])
    members = [each for each in features.structure_features(study, tables) if each.name in names]
    west, south, east, north = shapely.total_bounds(
        [each.shape for each in (*members, *features.lane_features(tables, 1))]
    )
    return west, south, east, north


@chart("Plan of the bridge, to scale")
def draw_plan(axes: Axes, study: BridgeStudy, tables: Tables, units: Units, bounds: Bounds, names: int) -> None:
    """Draw the ground, the traffic, the lanes and the structure within the `bounds`, and name so many piers."""
    plan, piers = Map(axes, study, units, bounds, (3.3, 5)), tables["piers"]
    shares = dict(zip(piers["pier"], shares_of_risk(piers), strict=True))
    structure = list(features.structure_features(study, tables))
    plan.draw_structure(structure, shares, "Share of AF" if risk_measure(piers) == "af" else "Share of collisions")
    plan.name_riskiest(structure, shares, names)
    _draw_lanes(plan, list(features.lane_features(tables, 2 * math.dist(plan.bounds[:2], plan.bounds[2:]))))
    legs = [leg.shape for leg in features.leg_features(tables)]
    plan.draw(legs, "Route", edgecolor=SERIES[2], linewidth=1, zorder=3)
    density = tables.get("track_density")
    if density is not None and len(density):
        (_draw_tracks if density["basis"][0] == "tracks" else _draw_crossings)(plan, density)
    plan.draw_ground(list(features.map_features(tables)))
    plan.finish()


def _draw_lanes(plan: Map, lanes: list[Feature]) -> None:
    """Draw each lane with its name, and an arrow for its directions."""
    style = {"facecolor": f"{SERIES[0]}14", "edgecolor": SERIES[0], "linewidth": 0.7, "linestyle": "--", "zorder": 2.5}
    plan.draw([lane.shape for lane in lanes], "Lane", **style)
    _, south, _, north = plan.bounds
    for lane in lanes[:MOST_NAMES]:
        skew = math.radians(lane.values["skew_deg"])
        course = np.array([math.sin(skew), math.cos(skew)])
        crossing = np.array([lane.shape.centroid.x, 0])
        sign = -1 if lane.values["toward"] == "-y" else 1
        # The arrow stands on the side that the traffic goes to, so that opposite lanes do not crowd each other.
        middle = crossing + course * (north - 42 * plan.point if sign > 0 else south + 42 * plan.point) / course[1]
        half = 13 * plan.point * sign * course
        plan.arrow(middle - half, middle + half, SERIES[0], both_ways=pd.isna(lane.values["toward"]))
        if plan.shows(shapely.Point(middle)):
            rises = [sign * rise for rise in (21, 32, -21, -32)]
            plan.label(brief(lane.name, 20), middle[0], middle[1], rises, SERIES[0])


def _draw_tracks(plan: Map, density: pd.DataFrame) -> None:
    """Shade each square by the share of the transits that pass through it."""
    bands = np.searchsorted(_DENSITY_FLOORS, density["transits"] / density["of_transits"], side="right") - 1
    squares = features.density_squares(density)
    plan.add_heading("Transits in a square")
    for band in np.unique(bands)[::-1]:
        joined = shapely.coverage_union_all(squares[bands == band])
        plan.draw([joined], _DENSITY_NAMES[band], facecolor=_DENSITY_COLOURS[band], linewidth=0, alpha=0.85, zorder=2)


def _draw_crossings(plan: Map, density: pd.DataFrame) -> None:
    """Draw a bar on the bridge's line for the number of crossings at each place."""
    x, half = density["x_m"], density["side_m"] / 2
    heights = 42 * plan.point * density["transits"] / density["transits"].max()
    bars = shapely.box(x - half, 0, x + half, heights)
    plan.draw(bars, "Crossings in AIS", facecolor=_TRACKS, linewidth=0, alpha=0.6, zorder=2.6)


def _caption(study: BridgeStudy, tables: Tables, units: Units) -> str:
    """Return the caption of the plan, which says what the plan can and cannot show."""
    sentences = [
        "The plan, to scale."
        if study.bridge.line
        else "The plan, to scale. The study has no coordinates, so +y is taken as north."
    ]
    if any(not (pier.length_m or pier.outline_m) for pier in study.piers):
        sentences.append("A pier with no stated length is drawn round.")
    sentences.append("A pier that would be too small to see is enlarged.")
    density = tables.get("track_density")
    if density is not None and density.empty:
        sentences.append("The fixes in AIS are too far apart to show where vessels pass.")
    elif density is not None:
        first, counted = density.iloc[0], int(tables["transits"]["counted"].sum())
        which = f"{first['of_transits']:,}" + (f" of the {counted:,}" if first["of_transits"] < counted else "")
        side = units.quantity(first["side_m"], ".0f", "m")
        if first["basis"] == "tracks":
            sentences.append(
                f"The shading is the share of {which} counted transits that pass through each square of {side}. It "
                f"ends where fewer than {FOLLOWED_SHARE:.0%} of the tracks can be followed, and the traffic goes on."
            )
        else:
            sentences.append(
                f"AIS shows only where vessels cross the line, and no tracks. The bars count {which} crossings in "
                f"steps of {side}, and the highest stands for {density['transits'].max():,}."
            )
    return " ".join([*sentences, f"{PLAN_FILE}, beside this report, holds the plan for a GIS."])
