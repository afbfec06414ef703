"""What Method II needs to know about the piers, the lanes and the vessels. All values are in SI.

A field holds one value for all entries, one value for each entry, or a table with a row for each
entry (or one row for all) and a column for each case. Cases are alternatives that are computed
side by side, such as the samples of an uncertainty analysis. NaN stands for a value that is not given.

A place in plan is (x, y): x runs along the bridge's line, and y to the left of that line.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from searoom.models.arrays import Floats, Ints, floats


def as_rows(values: ArrayLike) -> Floats:
    """Return a field as a table with a row for each entry and a column for each case.

    >>> as_rows([1, 2]).shape, as_rows(3).shape
    ((2, 1), (1, 1))
    """
    array = floats(values)
    if array.ndim > 2:
        raise ValueError("a field has at most two axes: entries and cases")
    return array if array.ndim == 2 else array.reshape(-1, 1)


_SHAPES = ("outlines", "dolphins")
"""The fields that hold an object for each pier, and no numbers."""


@dataclass(frozen=True, eq=False, kw_only=True)
class _Entries:
    """Piers, lanes or vessels: a set of entries whose fields broadcast against each other."""

    def _tables(self) -> dict[str, Floats]:
        return {each.name: as_rows(getattr(self, each.name)) for each in fields(self) if each.name not in _SHAPES}

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of entries and the number of cases."""
        return np.broadcast_shapes(*(table.shape for table in self._tables().values()))

    def select(self, entries: Ints | slice = slice(None), cases: slice = slice(None)) -> Self:
        """Return some of the entries, in some of the cases."""
        chosen: dict[str, Any] = {}
        for name, table in self._tables().items():
            rows = table[entries] if len(table) > 1 else table
            chosen[name] = rows[:, cases] if rows.shape[1] > 1 else rows
        for name in _SHAPES:
            if each_pier := getattr(self, name, ()):
                chosen[name] = [each_pier[index] for index in np.arange(len(each_pier))[entries]]
        return replace(self, **chosen)


@dataclass(frozen=True)
class Dolphin:
    """A dolphin at (`x`, `y`) from its pier's centre, in m. It stops a force below its `resistance`, in N."""

    x: float
    y: float
    diameter: float
    resistance: float = math.inf


@dataclass(frozen=True, eq=False, kw_only=True)
class Piers(_Entries):
    """The piers of a bridge, and its spans, which have a `clearance`. Lengths are in m and resistances in N."""

    x: ArrayLike
    y: ArrayLike = 0.0
    width: ArrayLike
    """The extent along the bridge. Without a `length`, the width that a vessel meets on any course."""
    length: ArrayLike = math.nan
    """The extent across the bridge."""
    resistance: ArrayLike = math.nan
    """The ultimate lateral resistance. A pier without one has an AF of NaN."""
    depth: ArrayLike = math.nan
    """The depth of water. Without one, every vessel reaches the pier."""
    protection_factor: ArrayLike = 1.0
    dolphin_diameter: ArrayLike = math.nan
    """The diameter of the code's dolphin, which stands in the line of approach on both sides of the pier."""
    dolphin_distance: ArrayLike = math.nan
    dolphin_resistance: ArrayLike = math.nan
    outlines: Sequence[ArrayLike | None] = ()
    """For each pier, None or its corners (x, y) from its centre. An outline replaces the width and the length."""
    dolphins: Sequence[Sequence[Dolphin]] = ()
    """For each pier, its dolphins in plan."""
    clearance: ArrayLike = math.nan
    """The height of a span's underside above high water. Only the vessels that are higher strike the span."""
    structure_depth: ArrayLike = math.nan
    """The height of a span from its underside to its top."""

    def followed_by(self, others: "Piers") -> "Piers":
        """Return these entries and then the `others`, as one set."""
        parts, counts = (self, others), (self.shape[0], others.shape[0])
        joined: dict[str, Any] = {}
        for name in self._tables():
            tables = [as_rows(getattr(part, name)) for part in parts]
            cases = max(table.shape[1] for table in tables)
            joined[name] = np.vstack([np.broadcast_to(t, (n, cases)) for t, n in zip(tables, counts, strict=True)])
        for name, nothing in (("outlines", None), ("dolphins", ())):
            if any(getattr(part, name) for part in parts):
                lists = (getattr(part, name) or [nothing] * n for part, n in zip(parts, counts, strict=True))
                joined[name] = [entry for own in lists for entry in own]
        return Piers(**joined)


@dataclass(frozen=True, eq=False, kw_only=True)
class Lanes(_Entries):
    """The navigation lanes. Lengths are in m, angles in rad and speeds in m/s."""

    x: ArrayLike
    y: ArrayLike = 0.0
    """With `x`, any point on the lane's centre line."""
    width: ArrayLike
    """The width square to the course."""
    transit_speed: ArrayLike
    share: ArrayLike = math.nan
    """The lane's share of the traffic. Without one, the lanes have equal shares."""
    direction: ArrayLike = 0
    """1 if the lane carries traffic toward +y only, -1 if toward -y only, and 0 for both."""
    skew: ArrayLike = 0.0
    """The angle of the course from square to the bridge, positive from +y toward +x."""
    track_x: ArrayLike = math.nan
    """Where the mean aberrant track crosses the bridge's line. Without one, the track is the centre line."""
    sigma: ArrayLike = math.nan
    """The standard deviation of aberrant tracks. Without one, it is `sigma_loa` ship lengths."""
    sigma_loa: ArrayLike = 1.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Vessels(_Entries):
    """Single vessels, or classes of vessels. Lengths are in m, masses in kg and speeds in m/s."""

    transits: ArrayLike
    """N, the transits a year in all lanes together."""
    aberrancy: ArrayLike
    """PA, the probability that a transit is aberrant."""
    mass: ArrayLike
    """A ship's deadweight, or the displacement of a whole barge tow."""
    length: ArrayLike
    beam: ArrayLike
    is_barge: ArrayLike = False
    draught: ArrayLike = math.nan
    least_draught: ArrayLike = math.nan
    """The draught that decides which piers the vessel reaches, where that differs from `draught`."""
    speed: ArrayLike = math.nan
    """The vessel's own transit speed, in place of the lane's."""
    speed_limit: ArrayLike = math.nan
    lane: ArrayLike = math.nan
    """The index of the one lane that the vessel uses. Without one, the lanes share its transits."""
    forward_share: ArrayLike = 0.0
    """The share of its transits that is known to go toward +y."""
    backward_share: ArrayLike = 0.0
    """The share of its transits that is known to go toward -y."""
    bow_height: ArrayLike = math.nan
    """The height of the bow above the water, in ballast. A part whose height is not given strikes no span."""
    deckhouse_height: ArrayLike = math.nan
    air_draught: ArrayLike = math.nan
    """The height of the mast, or of whatever is highest."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Coefficients:
    """The coefficients of Method II. The first three may hold one value for each case."""

    minimum_speed: ArrayLike
    """The speed of a drifting vessel far from the lane, in m/s."""
    minimum_speed_loa: ArrayLike = 3.0
    """The distance from a lane's centre, in ship lengths, at which the speed has fallen to the minimum."""
    barge_force_factor: ArrayLike = 1.0
    speed_to_face: bool = True
    """Whether the impact speed follows the distance to the pier's face, and not to its centre."""
    ship_formula: str = "si"
    deep_water_coefficient: float = 1.05
    shallow_water_coefficient: float = 1.25
    depth_limits_access: bool = True
    dolphin_beam_factor: float = 0.75
    dolphin_spread: float = math.radians(30)
    barge_width: float = math.nan
    """The width of one barge in m. Without one, the barge formula is not corrected for width."""
    deckhouse_factor: float = math.nan
    """The force of a deckhouse over that of its vessel. Without one, it follows from the vessel's mass."""
    mast_factor: float = 0.1


_BY_CASE = ("minimum_speed", "minimum_speed_loa", "barge_force_factor")


@dataclass(frozen=True, eq=False)
class Site:
    """A bridge with its traffic: everything that Method II is computed from."""

    piers: Piers
    lanes: Lanes
    vessels: Vessels
    coefficients: Coefficients

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """The numbers of piers, lanes, vessels and cases."""
        piers, lanes, vessels = self.piers.shape, self.lanes.shape, self.vessels.shape
        by_case = (np.size(getattr(self.coefficients, name)) for name in _BY_CASE)
        [cases] = np.broadcast_shapes(piers[1], lanes[1], vessels[1], *by_case)
        return piers[0], lanes[0], vessels[0], cases

    def select(self, piers: Ints | slice = slice(None), cases: slice = slice(None)) -> "Site":
        """Return the site with some of its piers, in some of the cases."""
        by_case = {name: floats(getattr(self.coefficients, name)).ravel() for name in _BY_CASE}
        chosen: dict[str, Any] = {name: row[cases] for name, row in by_case.items() if row.size > 1}
        return Site(
            self.piers.select(piers, cases),
            self.lanes.select(cases=cases),
            self.vessels.select(cases=cases),
            replace(self.coefficients, **chosen),
        )
