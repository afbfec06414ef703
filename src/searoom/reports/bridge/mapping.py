"""Drawing shapes to scale, with a north arrow and a scale bar. The plans of the bridge and of its routes use this."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from searoom.reports.bridge.features import Feature
from searoom.reports.charts import INK, MUTED, WIDTH, brief, legend, plain_ticks
from searoom.reports.formats import Units, number
from searoom.studies.bridge import BridgeStudy

Bounds = tuple[float, float, float, float]
"""The least x and y and the greatest x and y, in m."""

SEA, LAND, SHORE = "#f5f9fc", "#e9e1cc", "#9c8f6a"
_DEPTH_COLOURS = ("#a9cfe3", "#c3deec", "#d9eaf3", "#e8f2f8")
_SHARE_FLOORS = (0.0, 0.01, 0.05, 0.2, 0.5)
_SHARE_COLOURS = ("#ffffff", "#ffe08a", "#fca63f", "#e0461f", "#8e0f1e")
_SHARE_NAMES = ("under 1%", "1% to 5%", "5% to 20%", "20% to 50%", "50% or more")
_MAP_INCHES = 5.95
_MARGIN_INCHES = 1.3
"""This much of a map's height is left for the names, the scale bar and the north arrow."""
_LABEL_POINTS = 8
_PAPER = {"boxstyle": "square,pad=0.12", "facecolor": "white", "edgecolor": "none", "alpha": 0.75}


def share_band(share: float) -> int:
    """Return the band of colour, from 0, that a share of the risk is drawn in. It agrees with the share as printed."""
    return int(np.searchsorted(_SHARE_FLOORS, round(share, 2), side="right")) - 1


def share_colour(share: float) -> str:
    """Return the colour of a share of the risk."""
    return _SHARE_COLOURS[share_band(share)]


class Map:
    """A plan on some axes, with the same scale in both directions. Its methods take places in m."""

    def __init__(
        self, axes: Axes, study: BridgeStudy, units: Units, bounds: Bounds, inches: tuple[float, float]
    ) -> None:
        """Set the axes to show the `bounds` with a margin. Their height lies between the two `inches`."""
        self.axes, self.study, self.units, self.scale = axes, study, units, units.scale("m")
        west, south, east, north = bounds
        width, height = 1.2 * max(east - west, 50), north - south
        self.inches = float(np.clip(_MAP_INCHES * height / width + _MARGIN_INCHES, *inches))
        self.point = max(width / _MAP_INCHES, height / (self.inches - _MARGIN_INCHES)) / 72
        """The length in m of one point of the drawing."""
        x, y, half_x, half_y = (west + east) / 2, (south + north) / 2, 36 * _MAP_INCHES, 36 * self.inches
        self.bounds = x - half_x * self.point, y - half_y * self.point, x + half_x * self.point, y + half_y * self.point
        self._window = shapely.box(*self.bounds)
        shapely.prepare(self._window)
        self.entries: list[tuple[Artist, str]] = []
        self._taken: list[shapely.Geometry] = []
        figure = axes.get_figure(root=True)
        assert figure
        total = self.inches + 0.65
        figure.set_figheight(total)
        axes.set_position((0.8 / WIDTH, 0.55 / total, _MAP_INCHES / WIDTH, self.inches / total))
        axes.spines[:].set_visible(True)
        axes.set_xlim(self.bounds[0] * self.scale, self.bounds[2] * self.scale)
        axes.set_ylim(self.bounds[1] * self.scale, self.bounds[3] * self.scale)
        axes.set_xlabel(f"x, along the bridge ({units.symbol('m')})")
        axes.set_ylabel(f"y ({units.symbol('m')})")
        plain_ticks(axes.xaxis)
        plain_ticks(axes.yaxis, 5)
        self.draw([self._window], facecolor=SEA, linewidth=0)
        self._mark_north()
        self._mark_scale()

    def shows(self, shape: shapely.Geometry) -> bool:
        """Return whether any of a shape lies on the map."""
        return bool(self._window.intersects(shape))

    def draw(self, shapes: Iterable[shapely.Geometry], label: str | None = None, **style: Any) -> None:
        """Draw polygons or lines as one path, and give them an entry in the legend if they have a `label`."""
        parts = shapely.get_parts(np.array([shape for shape in shapes if self.shows(shape)], dtype=object))
        if not len(parts):
            return
        is_filled = isinstance(parts[0], shapely.Polygon)
        if len(parts) > 1 or shapely.get_num_coordinates(parts[0]) > 100:
            parts = shapely.simplify(parts, self.point / 10)
        rings = shapely.get_rings(shapely.orient_polygons(parts)) if is_filled else parts
        paths = [Path(self.scale * shapely.get_coordinates(ring), closed=is_filled) for ring in rings]
        # add_patch would measure the path to widen the axes, which takes long and is not wanted.
        self.axes.add_artist(PathPatch(Path.make_compound_path(*paths), fill=is_filled, **style))
        if label and is_filled:
            self.entries.append((Patch(**style), label))
        elif label:
            line = {key: style[key] for key in ("linewidth", "linestyle") if key in style}
            self.entries.append((Line2D([], [], color=style["edgecolor"], **line), label))

    def arrow(self, start: Sequence[float], end: Sequence[float], colour: str, both_ways: bool = False) -> None:
        """Draw an arrow between two places, if both lie on the map."""
        if self.shows(shapely.Point(start)) and self.shows(shapely.Point(end)):
            style = {"arrowstyle": "<|-|>" if both_ways else "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
            tail, tip = ((self.scale * x, self.scale * y) for x, y in (start, end))
            self.axes.annotate("", tip, tail, arrowprops=style, zorder=4)

    def label(self, text: str, x: float, y: float, rises: Sequence[float], colour: str = INK) -> None:
        """Write a text so many points above a place, at the first of the `rises` at which it covers no other text.

        A black text that stands clear of its place gets a line to it.
        """
        half_x, half_y = 0.3 * _LABEL_POINTS * len(text) * self.point, 0.65 * _LABEL_POINTS * self.point
        middle = float(np.clip(x, self.bounds[0] + half_x, self.bounds[2] - half_x))
        for rise in rises:
            level = y + rise * self.point
            box = shapely.box(middle - half_x, level - half_y, middle + half_x, level + half_y)
            if self.bounds[1] < level - half_y < self.bounds[3] - 2 * half_y and not box.intersects(self._taken).any():
                self._taken.append(box)
                if abs(rise) > 12 and colour == INK:
                    self.draw([shapely.LineString([(x, y), (x, level)])], edgecolor=MUTED, linewidth=0.5, zorder=4)
                style: dict[str, Any] = {"ha": "center", "va": "center", "bbox": _PAPER, "zorder": 8}
                self.axes.text(self.scale * middle, self.scale * level, text, size=_LABEL_POINTS, c=colour, **style)
                return

    def draw_ground(self, found: Sequence[Feature]) -> None:
        """Draw depth areas, shoals, land and shorelines. Shallower water is darker, as on a chart."""
        found = [feature for feature in found if self.shows(feature.shape)]

        def shapes_of(*layers: str) -> list[shapely.Geometry]:
            return [feature.shape for feature in found if feature.layer in layers]

        waters = [feature for feature in found if feature.layer in ("depth area", "shoal")]
        depths = np.unique([feature.values["water_depth_m"] for feature in waters])
        bands = np.array_split(depths, min(len(depths), len(_DEPTH_COLOURS))) if len(depths) else []
        for rank, (band, colour) in enumerate(zip(bands, _DEPTH_COLOURS, strict=False)):
            ends = " to ".join(dict.fromkeys(self.units.value(depth, "3s", "m") for depth in band[[0, -1]]))
            shapes = [each.shape for each in waters if band[0] <= each.values["water_depth_m"] <= band[-1]]
            style = {"facecolor": colour, "edgecolor": "#8fb6cc", "linewidth": 0.4, "zorder": 1.4 - rank / 10}
            self.draw(shapes, f"Depth {ends} {self.units.symbol('m')}", **style)
        # A name must not hide a small island.
        self._taken += [shape for shape in shapes_of("land") if shape.length < 300 * self.point][:200]
        self.draw(shapes_of("land"), "Land", facecolor=LAND, edgecolor=SHORE, linewidth=0.6, zorder=1.5)
        self.draw(shapes_of("other area"), "Other area", facecolor="none", edgecolor=SHORE, linewidth=0.6, zorder=1.5)
        self.draw(shapes_of("shoreline"), "Shoreline", edgecolor=SHORE, linewidth=1, zorder=1.6)
        self.draw(shapes_of("depth contour"), "Depth contour", edgecolor="#8fb6cc", linewidth=0.6, zorder=1.6)

    def draw_structure(self, found: Sequence[Feature], shares: dict[str, float], heading: str | None) -> None:
        """Draw the deck, the spans, the dolphins and the piers. Each pier and span has the colour of its share."""
        piers = [feature for feature in found if feature.layer == "pier"]
        centres = sorted((pier.shape.centroid.x, pier.shape.centroid.y) for pier in piers)
        line = self.study.bridge.line
        on_the_line = (0, line.length) if line else (self.bounds[0], self.bounds[2])
        axis = shapely.LineString([(x, 0) for x in on_the_line])
        self.draw([axis], "The bridge's line", edgecolor=MUTED, linewidth=0.8, linestyle="-.", zorder=3)
        gaps = np.hypot(*np.diff(centres, axis=0).T) if len(centres) > 1 else [math.inf]
        least = float(np.clip(np.median(gaps) / self.point, 2.5, 7))
        for span in (each for each in found if each.layer == "span" and str(each.name) in shares):
            self.draw([span.shape], edgecolor=INK, linewidth=4.2, zorder=4.5)
            self.draw([span.shape], edgecolor=share_colour(shares[str(span.name)]), linewidth=3, zorder=4.6)
        dolphins = [self._visible(each.shape, 3) for each in found if each.layer == "dolphin"]
        self._taken += dolphins
        self.draw(dolphins, "Dolphin", facecolor="#8a949e", edgecolor=INK, linewidth=0.5, zorder=5)
        for band, colour in enumerate(_SHARE_COLOURS):
            own = [self._visible(each.shape, least) for each in piers if share_band(shares[str(each.name)]) == band]
            self._taken += own
            self.draw(own, facecolor=colour, edgecolor=INK, linewidth=0.6 if least > 4 else 0.3, zorder=6)
        if heading:
            self.add_share_key(heading)

    def add_heading(self, heading: str) -> None:
        """Add a line of text to the legend."""
        self.entries.append((Patch(visible=False), heading))

    def add_share_key(self, heading: str) -> None:
        """Put the colours of the shares at the top of the legend."""
        bands = zip(_SHARE_COLOURS[::-1], _SHARE_NAMES[::-1], strict=True)
        key = [(Patch(facecolor=colour, edgecolor=INK, linewidth=0.6), name) for colour, name in bands]
        self.entries[:0] = [(Patch(visible=False), heading), *key]

    def name_riskiest(self, found: Sequence[Feature], shares: dict[str, float], most: int) -> None:
        """Write the name and the share of the piers and spans that have the largest shares."""
        members = [each for each in found if each.layer in ("pier", "span") and self.shows(each.shape.centroid)]
        ranked = sorted((each for each in members if each.name in shares), key=lambda each: -shares[str(each.name)])
        for member in ranked[:most]:
            share, centre = shares[str(member.name)], member.shape.centroid
            if len(ranked) > most and share < 0.005:
                return
            clear = min(np.ptp(member.shape.bounds[1::2]) / 2 / self.point, 30) + 15
            rises = [side * (clear + 12 * step) for step in range(5) for side in (-1, 1)]
            text = brief(member.name, 18) + (f", {share:.0%}" if share >= 0.005 else "")
            self.label(text, centre.x, centre.y, rises)

    def finish(self) -> None:
        """Add the legend."""
        legend(self.axes, self.entries)

    def _visible(self, shape: shapely.Geometry, points: float) -> shapely.Geometry:
        """Return a shape or, if it is smaller than so many points, a disc of that size."""
        west, south, east, north = shape.bounds
        if max(east - west, north - south) >= points * self.point:
            return shape
        return shape.centroid.buffer(points * self.point / 2, quad_segs=4)

    def _mark_north(self) -> None:
        """Draw the north arrow in the top right corner. Without coordinates, +y is north."""
        line = self.study.bridge.line
        bearing = math.radians(line.left_bearing if line else 0)
        north = self.point * np.array([-math.sin(bearing), math.cos(bearing)])
        centre = np.array(self.bounds[2:]) - 26 * self.point
        side = np.array([north[1], -north[0]])
        self.draw(
            [shapely.Point(centre).buffer(21 * self.point)], facecolor="white", edgecolor="none", alpha=0.8, zorder=7
        )
        dart = [centre + 7 * north, centre - 16 * north + 5 * side, centre - 11 * north, centre - 16 * north - 5 * side]
        self.draw([shapely.Polygon(dart)], facecolor=INK, linewidth=0, zorder=8)
        x, y = self.scale * (centre + 14 * north)
        self.axes.text(x, y, "N", ha="center", va="center", weight="bold", zorder=8)
        self._taken.append(shapely.Point(centre).buffer(21 * self.point))

    def _mark_scale(self) -> None:
        """Draw a bar of a round length in the bottom left corner."""
        longest = 90 * self.point * self.scale
        power = 10 ** math.floor(math.log10(longest))
        length = max(step * power for step in (1, 2, 5) if step * power <= longest)
        x, y = np.array(self.bounds[:2]) + 10 * self.point
        bar = shapely.box(x, y, x + length / self.scale, y + 3 * self.point)
        self.draw([bar], facecolor=INK, linewidth=0, zorder=8)
        self.label(f"{number(length, 'g')} {self.units.symbol('m')}", bar.centroid.x, y, [11])
        self._taken.append(bar)
