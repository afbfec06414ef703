"""What the model of routes needs to know. Lengths are in m, times in s, speeds in m/s and angles in rad.

A bearing is measured from +y toward +x. An offset is a ship's distance from a leg's centre line, positive to starboard.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike
from shapely import MultiPolygon, Polygon


@dataclass(frozen=True)
class Normal:
    """A `share` of a leg's ships, whose offsets are normal."""

    share: float
    mean: float
    sigma: float


@dataclass(frozen=True)
class Uniform:
    """A `share` of a leg's ships, whose offsets are spread evenly from `low` to `high`."""

    share: float
    low: float
    high: float


@dataclass(frozen=True)
class Leg:
    """A straight part of a route, sailed from its start to its end by a `share` of all transits."""

    start: tuple[float, float]
    end: tuple[float, float]
    offsets: Sequence[Normal | Uniform]
    share: float = 1.0
    turns_at_end: bool = False
    turning_share: float = 1.0
    """The fraction of the leg's ships that must turn at its end. At a fork, the others go straight on."""

    @property
    def length(self) -> float:
        """The distance from the start to the end."""
        return math.dist(self.start, self.end)

    @property
    def course(self) -> float:
        """The bearing from the start to the end."""
        return math.atan2(self.end[0] - self.start[0], self.end[1] - self.start[1])

    @property
    def narrowest_spread(self) -> float:
        """The least standard deviation among the parts of the offsets."""
        return min(
            part.sigma if isinstance(part, Normal) else (part.high - part.low) / math.sqrt(12) for part in self.offsets
        )


@dataclass(frozen=True, eq=False)
class Obstacle:
    """A pier, a dolphin, land, or an area of water with a known depth. Its outline need not be convex."""

    outline: Polygon | MultiPolygon
    depth: float = 0.0
    """The depth of water, which is 0 for land and for a structure. Only a ship that draws more is stopped."""
    resistance: float = math.inf
    """A ship whose force in N reaches this is not stopped. Only a dolphin has a finite value here."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Ships:
    """Single vessels, or classes of vessels. A field holds one value for all, or one value for each."""

    transits: ArrayLike
    """The transits a year."""
    speed: ArrayLike
    """The speed under power. This may also be a table with a row for each vessel and a column for each leg."""
    beam: ArrayLike = 0.0
    """Each obstacle is widened by half of this on either side, square to the ship's path."""
    draught: ArrayLike = math.nan
    """A vessel of unknown draught is stopped by no shoal, and her anchor never holds."""
    causation: ArrayLike = 1.9e-4
    """Pc, the probability that a crew takes no action when the ship is on course for an obstacle."""
    blackouts: ArrayLike = 1.0
    """The losses of power in one year under way."""
    force: ArrayLike = 0.0
    """The force in N at the highest speed under power. It decides which dolphins stop a ship that has not slowed."""
    drifting_force: ArrayLike = 0.0
    """The force in N at the speed of drifting."""


@dataclass(frozen=True)
class Repair:
    """The time that a repair takes: a fixed `delay`, and then a lognormal time."""

    median: float
    log_deviation: float
    delay: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Drift:
    """How a ship without power drifts."""

    speed: float
    repair: Repair
    bearings: Sequence[float] = (0.0,)
    """The bearings toward which ships drift."""
    weights: Sequence[float] = (1.0,)
    """The share of each bearing."""
    sector: float = 2 * math.pi
    """Each share is spread evenly over a sector of this width about its bearing. With 0 it is not spread."""
    anchor_holds: float = 0.0
    """The probability that the anchor stops a ship whose path crosses water of one to seven draughts."""


@dataclass(frozen=True)
class Coasting:
    """How a ship runs on after a loss of power. This model is our own."""

    stopping_length: float
    """Ls, the run over which the speed falls by a factor of e."""
    course_deviation: float
    """The standard deviation of the angle between the leg and the straight course that the ship then holds."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Routes:
    """Everything that the collisions along routes are computed from."""

    legs: Sequence[Leg]
    obstacles: Sequence[Obstacle]
    """Of two obstacles that a ship meets at the same place, she strikes the one that is listed first."""
    ships: Ships
    check_interval: float = 180.0
    """τ, the mean time between two checks of the ship's position."""
    drift: Drift | None = None
    coasting: Coasting | None = None
    """Coasting needs `drift` too, for the time of repair and for the speed at which coasting ends."""
