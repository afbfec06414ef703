"""The charts of a bridge's report."""

import math

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from searoom.models.bridge.plan import across_course, crossing_position, outline_shadow, presented_width
from searoom.reports.charts import (
    GREEN,
    INK,
    MUTED,
    RED,
    SERIES,
    WATER,
    brief,
    chart,
    decade_ticks,
    legend,
    plain_ticks,
    stack,
)
from searoom.reports.formats import Units
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.placing import place_of

MOST_SERIES = len(SERIES) - 1
MOST_BARS = 24
MOST_NAMES = 12


def layout_on_the_line(study: BridgeStudy, tables: dict[str, pd.DataFrame]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the lanes and the piers as a ship sees them, projected along her course onto the bridge's line.

    Each has a `position_m` and a `width_m` on the line. The piers follow the course of the busiest lane.
    """
    lanes = tables["lanes"]
    skews = np.radians(lanes["skew_deg"].to_numpy())
    centres = crossing_position(lanes["position_m"], lanes["y_m"], skews)
    lanes = lanes.assign(position_m=centres, width_m=lanes["width_m"] / np.cos(skews), stretch=1 / np.cos(skews))
    skew, line, shadows = skews[lanes["share"].argmax()], study.bridge.line, []
    for pier in study.piers:
        if pier.outline_m:
            shadows.append(outline_shadow(pier.outline_m, skew))
        else:
            centre = across_course(*place_of(line, pier), skew)
            shadows.append((centre, presented_width(pier.width_m, pier.length_m or math.nan, skew)))
    positions, widths = np.array(shadows).T / np.cos(skew)
    return lanes, tables["piers"][: len(study.piers)].assign(position_m=positions, width_m=widths)


def draw_layout(axes: Axes, lanes: pd.DataFrame, piers: pd.DataFrame, units: Units) -> list[tuple[Artist, str]]:
    """Draw the lanes, the bridge and its piers along the foot of the axes, and return the legend's entries.

    The height of the axes runs from -0.45 to 1.1.
    """
    scale = units.scale("m")
    for index, lane in enumerate(lanes.itertuples()):
        left = (lane.position_m - lane.width_m / 2) * scale
        axes.add_patch(Rectangle((left, -0.45), lane.width_m * scale, 1.55, fc=WATER, ec="white", zorder=0))
        if len(lanes) <= MOST_NAMES:
            height = 1.08 - 0.08 * (index % 2)
            axes.text(lane.position_m * scale, height, brief(lane.lane, 16), ha="center", va="top", color=SERIES[0])
    axes.axhline(-0.12, color=MUTED, linewidth=4, zorder=1)
    states = {
        "Pier within its share": GREEN,
        "Pier above its share": RED,
        "Pier with no resistance": INK,
        "Pier with no share": SERIES[-1],
    }
    seen = set()
    for index, pier in enumerate(piers.itertuples()):
        if pd.isna(pier.meets_share):
            state = "Pier with no resistance" if pd.isna(pier.af) else "Pier with no share"
        else:
            state = "Pier within its share" if pier.meets_share else "Pier above its share"
        seen.add(state)
        left = (pier.position_m - pier.width_m / 2) * scale
        axes.add_patch(Rectangle((left, -0.2), pier.width_m * scale, 0.16, color=states[state], zorder=3))
        if len(piers) <= MOST_NAMES:
            height = -0.23 - (0.07 * (index % 2) if len(piers) > 4 else 0)
            axes.text(pier.position_m * scale, height, brief(pier.pier, 14), ha="center", va="top", fontsize=8.5)
    axes.set_ylim(-0.45, 1.1)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.set_xlabel(f"Position along the bridge ({units.symbol('m')})")
    plain_ticks(axes.xaxis)
    return [
        (Patch(color=WATER), "Lane"),
        *((Patch(color=c), state) for state, c in states.items() if state in seen),
    ]


def extent(lanes: pd.DataFrame, piers: pd.DataFrame) -> tuple[float, float]:
    """Return the two ends, in m, of the stretch of the bridge that holds every lane and pier with a margin."""
    parts = [*lanes.itertuples(), *piers.itertuples()]
    edges = [part.position_m + side * part.width_m / 2 for part in parts for side in (-1, 1)]
    margin = (max(edges) - min(edges)) * 0.1
    return min(edges) - margin, max(edges) + margin


@chart("The piers and lanes, with the distributions of aberrant tracks")
def aberrant_tracks(
    axes: Axes, study: BridgeStudy, tables: dict[str, pd.DataFrame], leading: int, label: str, units: Units
) -> None:
    """Draw the layout under the distributions of aberrant tracks: of all the traffic, and of the class `leading`."""
    lanes, piers = layout_on_the_line(study, tables)
    entries = draw_layout(axes, lanes, piers, units)
    tracks = tables["geometry"]
    tracks = tracks[tracks["pier"] == study.piers[0].name]
    own_lanes = lanes.set_index("lane").loc[tracks["lane"]]
    means = own_lanes["track_position_m"].fillna(own_lanes["position_m"]).to_numpy()
    sigma, counts = tracks["sigma_m"].to_numpy() * own_lanes["stretch"].to_numpy(), tracks["n_per_year"].to_numpy()
    own = (tracks["class_id"] == leading).to_numpy()
    low, high = extent(lanes, piers)
    x = np.linspace(min(low, (means - 2 * sigma)[own].min()), max(high, (means + 2 * sigma)[own].max()), 400)
    densities = np.exp(-0.5 * ((x[:, None] - means) / sigma) ** 2) / sigma
    curves = [densities @ weights / (weights.sum() or 1) for weights in (counts, counts * own)]
    peak = max(curve.max() for curve in curves) / 0.88 or 1  # leaves room for the lanes' names
    names = ("Tracks, all traffic", f"Tracks, {brief(label, 18)}")
    for curve, name, colour in zip(curves, names, SERIES, strict=False):
        entries.append((axes.plot(x * units.scale("m"), curve / peak, color=colour)[0], name))
    axes.set_xlim(x[0] * units.scale("m"), x[-1] * units.scale("m"))
    axes.set_ylabel("Density of aberrant tracks", y=0.62)
    legend(axes, entries)


@chart("Risk by class of vessel and by pier", height=3.8)
def by_class(axes: Axes, risk: pd.DataFrame, labels: "pd.Series[str]", column: str, title: str) -> None:
    """Draw a stacked bar for each class, in the order of `labels`, with a part for each pier."""
    grid = risk.pivot_table(column, "class_id", "pier", aggfunc="sum", sort=False).reindex(labels.index).fillna(0)
    if len(grid) > MOST_NAMES and grid.any(axis=None):
        grid = grid[grid.any(axis=1)]
    if len(grid) > MOST_BARS:
        kept = grid.index.isin(grid.sum(axis=1).nlargest(MOST_BARS - 1).index)
        grid = pd.concat([grid[kept], grid[~kept].sum().to_frame(0).T])
    largest = grid.sum().nlargest(MOST_SERIES).index
    parts = [(brief(pier), grid[pier]) for pier in grid if pier in largest]
    if len(parts) < grid.shape[1]:
        parts.append(("Other piers", grid.drop(columns=largest).sum(axis=1)))
    places = np.arange(len(grid))
    entries = stack(axes, places, [(*part, colour) for part, colour in zip(parts, SERIES, strict=False)], 0.7)
    names = [brief(labels.get(each, "others"), 20) for each in grid.index]
    axes.set_xticks(places, names)
    if len(grid) * max(map(len, names)) > 75:
        axes.set_xticklabels(names, rotation=35, ha="right", fontsize=8)
        box = axes.get_position()
        axes.set_position((box.x0, box.y0 + 0.12, box.width, box.height - 0.12))
    axes.set_xlim(-1, len(grid))
    axes.set_xlabel("Class")
    axes.set_ylabel(title)
    axes.grid(axis="y")
    plain_ticks(axes.yaxis, 5)
    legend(axes, entries)


@chart("Annual frequency of collapse against resistance, with the limit", height=3.8)
def against_resistance(axes: Axes, tables: dict[str, pd.DataFrame], limit: float, units: Units) -> None:
    """Draw AF against resistance for the piers that need the most resistance, each with its share of the limit."""
    piers = tables["piers"].nlargest(MOST_SERIES, "design_resistance_mn").sort_index()
    curves, scale = tables["resistance_curve"], units.scale("mn")
    floor = min(limit, *piers.loc[piers["allowed_af"] > 0, "allowed_af"])
    low = math.floor(math.log10(max(floor, limit * 1e-6))) - 1
    high = math.ceil(math.log10(max(curves["af"].max(), 2 * limit)))
    axes.set_yscale("log")
    axes.set_ylim(10.0**low, 10.0**high)
    entries: list[tuple[Artist, str]] = []
    for pier, colour in zip(piers.itertuples(), SERIES, strict=False):
        curve = curves[curves["pier"] == pier.pier]
        entries.append((axes.plot(curve["resistance_mn"] * scale, curve["af"], color=colour)[0], brief(pier.pier)))
        needed = pier.design_resistance_mn * scale
        axes.plot(
            [0, needed, needed],
            [pier.allowed_af, pier.allowed_af, 10.0**low],
            ":",
            color=colour,
            linewidth=1.2,
        )
        axes.plot(needed, pier.allowed_af, "o", color=colour, markerfacecolor="white")
        axes.plot(pier.resistance_mn * scale, pier.af, "o", color=colour)
    entries.append((axes.axhline(limit, color=RED, linestyle="--", linewidth=1.2), "The bridge's limit"))
    entries.append((Line2D([], [], color=MUTED, linestyle=":"), "A pier's share"))
    entries.append(
        (Line2D([], [], color=MUTED, marker="o", linestyle="", markerfacecolor="white"), "Design resistance")
    )
    if piers["af"].notna().any():
        entries.append((Line2D([], [], color=MUTED, marker="o", linestyle=""), "Present resistance"))
    axes.set_xlim(left=0)
    axes.set_xlabel(f"Lateral resistance ({units.symbol('mn')})")
    axes.set_ylabel("AF a year")
    axes.grid()
    plain_ticks(axes.xaxis)
    decade_ticks(axes.yaxis, low, high)
    legend(axes, entries)


def class_labels(classes: pd.DataFrame, units: Units) -> "pd.Series[str]":
    """Return a short name for each class, by its number. Ships come first and then tows, each from light to heavy."""
    tow = classes["vessel_type"] == "barge"
    ordered = classes.assign(tow=tow, tonnes=classes["displacement_t"].where(tow, classes["dwt_t"]))
    ordered = ordered.sort_values(["tow", "tonnes"])
    names = []
    for row in ordered.itertuples():
        name = f"{units.value(row.tonnes, '.0f')} t"
        if row.tow:
            name = f"tow {name}"
        if row.loading == "ballast":
            name += " ballast"
        names.append(name)
    return pd.Series(names, ordered["class_id"])
