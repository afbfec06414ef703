"""The [routes] of a bridge study: the legs that ships sail, the shoals beside them, and the loss of power."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from searoom.messages.findings import quoted
from searoom.studies.base import Coordinate, File, Name, Number, Section, list_rule, repeated_names, setting
from searoom.studies.bridge.layout import SHARE_TOLERANCE, Pier, Place
from searoom.studies.bridge.placing import in_plan
from searoom.studies.bridge.traffic import Traffic
from searoom.studies.when import When
from searoom.units import KNOT

if TYPE_CHECKING:
    from searoom.models.tracks.line import BridgeLine

__all__: list[str] = []

MOST_LEGS = 100
MOST_SHOALS = 1000
MOST_VERTICES = 50_000
SHORTEST_LEG_M = 10
FARTHEST_LEG_M = 100_000
"""A leg and a shoal must lie this near the start of the bridge's line, since the plan takes the Earth as flat."""
USUAL_CORRIDOR_M = 2000.0
TRACK_REACH_STEP_M = 5000.0
"""Tracks are kept to a multiple of this distance, so that moving a leg a little needs no new reading of the files."""

Offset = Annotated[Number, Field(ge=-50_000, le=50_000)]


class Offsets(Section):
    """A share of a leg's ships, with the distribution of their distances to starboard of the leg's centre line."""

    share: Number = setting(
        1.0, "The fraction of the leg's ships that have this distribution", when=When.NEVER, gt=0, le=1
    )
    mean_m: Offset | None = setting(None, "The mean offset of a normal distribution. Without this key it is 0")
    sigma_m: Number | None = setting(None, "The standard deviation of a normal distribution", ge=1, le=50_000)
    from_m: Offset | None = setting(None, "The lowest offset of a uniform distribution")
    to_m: Offset | None = setting(None, "The highest offset of a uniform distribution")

    def conflicts(self) -> Iterator[str]:
        is_normal = self.sigma_m is not None and self.from_m is None and self.to_m is None
        is_uniform = self.sigma_m is None and self.mean_m is None and None not in (self.from_m, self.to_m)
        if not (is_normal or is_uniform):
            yield "give mean_m and sigma_m for a normal distribution, or from_m and to_m for a uniform one."
        elif self.from_m is not None and self.to_m is not None and self.to_m < self.from_m + 1:
            yield f"to_m ({self.to_m:g}) must be at least 1 m above from_m ({self.from_m:g})."


class Leg(Section):
    """A straight part of a route, which ships sail in one direction."""

    name: Name = setting(..., "The leg's name in the results")
    start_m: Place | None = setting(None, "The place in plan where ships enter the leg, as [x, y]")
    end_m: Place | None = setting(None, "The place in plan where ships leave the leg, as [x, y]")
    start: Coordinate | None = setting(None, "The coordinates of the leg's start, in place of start_m")
    end: Coordinate | None = setting(None, "The coordinates of the leg's end, in place of end_m")
    share: Number | None = setting(
        None,
        "The fraction of all transits that sail this leg, from its start to its end. Only a study of AIS may omit it",
        otherwise="as the tracks show",
        gt=0,
        le=1,
    )
    turns_at_end: bool | None = setting(
        None,
        "Whether ships must turn at the leg's end, so that some miss the turn",
        otherwise="true for the ships whose next leg turns by more than 1°",
        strict=True,
    )
    speed_knots: Number | None = setting(
        None,
        "The speed on this leg, for the vessels that have none of their own",
        otherwise="as the tracks show if the offsets are fitted, and otherwise the transit speed",
        gt=0,
        le=60,
    )
    offsets: list[Offsets] | None = setting(
        None,
        "The distribution of the ships across the leg, as a mixture of normal and uniform parts. Only a study of AIS "
        "may omit it",
        otherwise="fitted to the tracks",
        min_length=1,
        max_length=10,
    )
    shift_m: Offset = setting(
        0.0, "A distance to starboard that is added to all the leg's offsets, stated or fitted", when=When.NEVER
    )
    corridor_m: Number = setting(
        USUAL_CORRIDOR_M,
        "AIS: the whole width of the water about the leg in which its tracks are looked for",
        when=When.FITTED_LEGS,
        ge=20,
        le=20_000,
    )
    uniform_width_m: Number | None = setting(
        None, "For fitted offsets: this leg's own value of routes.uniform_width_m", ge=1, le=100_000
    )

    @property
    def needs_tracks(self) -> bool:
        """Whether the study leaves any of the leg's values to AIS."""
        return self.offsets is None or self.share is None

    def conflicts(self) -> Iterator[str]:
        for in_metres, in_degrees in (("start_m", "start"), ("end_m", "end")):
            if (getattr(self, in_metres) is None) == (getattr(self, in_degrees) is None):
                yield f"give either {in_metres} or {in_degrees}."
        if self.offsets and abs((total := sum(part.share for part in self.offsets)) - 1) > SHARE_TOLERANCE:
            yield f"the share values of its offsets sum to {total:.7g}. They must sum to 1."

    def ends(self, line: "BridgeLine | None") -> tuple[tuple[float, float], tuple[float, float]]:
        """Return the start and the end in plan."""
        return _place(line, self.start_m or self.start), _place(line, self.end_m or self.end)


def _place(line: "BridgeLine | None", point: list[float] | Coordinate | None) -> tuple[float, float]:
    """Return the x and y of a point that is given in plan or by its coordinates."""
    assert point
    if isinstance(point, Coordinate):
        assert line
        return in_plan(line, point)
    return point[0], point[1]


class Shoal(Section):
    """Land, or water of a known depth. It stops the ships that draw more, and others may anchor there."""

    name: Name = setting(..., "The name in the results")
    water_depth_m: Number | None = setting(
        None,
        "The depth at high water, or 0 for land. With a file, this is the depth of the features that state none",
        ge=0,
        le=12_000,
    )
    outline_m: list[Place] | None = setting(
        None,
        "The corners in plan, each as [x, y]. The outline need not be convex",
        min_length=3,
        max_length=MOST_VERTICES,
    )
    outline: list[Coordinate] | None = setting(
        None, "The coordinates of the corners, in place of outline_m", min_length=3, max_length=MOST_VERTICES
    )
    file: File | None = setting(None, "A GeoJSON file of polygons, in place of an outline")
    high_water_m: Number | None = setting(
        None, "The height of high water above the level from which the file's own depths are measured", ge=0, le=100
    )

    def conflicts(self) -> Iterator[str]:
        if [self.outline_m, self.outline, self.file].count(None) != 2:
            yield "give one of outline_m, outline and file."
        elif not self.file and self.water_depth_m is None:
            yield "water_depth_m is missing. Give 0 for land."
        elif not self.file and self.high_water_m is not None:
            yield "high_water_m is for the depths in a file. Give water_depth_m at high water."

    def corners(self, line: "BridgeLine | None") -> list[tuple[float, float]]:
        """Return the corners in plan. A shoal from a file has none here."""
        return [_place(line, corner) for corner in self.outline_m or self.outline or ()]


class Repair(Section):
    """The time that it takes to restore power."""

    distribution: Literal["lognormal"] = setting(
        "lognormal", "The distribution of the time after the delay", when=When.NEVER
    )
    median_hours: Number | None = setting(None, "The median of the lognormal time", ge=0.01, le=1000)
    log_sd: Number | None = setting(None, "The standard deviation of its natural logarithm", ge=0.05, le=5)
    mean_hours: Number | None = setting(
        None, "The mean of the lognormal time, in place of the median", ge=0.01, le=1000
    )
    sd_hours: Number | None = setting(None, "Its standard deviation, in place of log_sd", ge=0.01, le=1000)
    delay_hours: Number = setting(0.0, "The time before which no repair is finished", when=When.NEVER, ge=0, le=1000)

    def conflicts(self) -> Iterator[str]:
        given = {key for key in ("median_hours", "log_sd", "mean_hours", "sd_hours") if getattr(self, key)}
        if given not in ({"median_hours", "log_sd"}, {"mean_hours", "sd_hours"}):
            yield "give median_hours and log_sd, or mean_hours and sd_hours."
        elif self.mean_hours and self.sd_hours and self.sd_hours < 0.05 * self.mean_hours:
            yield "sd_hours must be at least a twentieth of mean_hours."


Bearings = Annotated[list[Annotated[Number, Field(ge=0, le=360)]], Field(min_length=1, max_length=360)]


class Drift(Section):
    """The loss of power, and the drift that follows."""

    blackouts_per_year: Number = setting(1.0, "A vessel's losses of power in one year under way", ge=0, le=1000)
    passenger_blackouts_per_year: Number | None = setting(
        None, "The same for passenger and ro-ro ships", otherwise="as for other vessels", ge=0, le=1000
    )
    speed_knots: Number = setting(1.0, "The speed of a drifting vessel", ge=0.05, le=20)
    toward_deg: Bearings | None = setting(
        None,
        "The compass bearings toward which vessels drift. Without coordinates, +y is north",
        unless="from_deg",
        otherwise="every bearing alike",
    )
    from_deg: Bearings | None = setting(None, "The bearings from which the wind blows, as a wind rose gives them")
    weights: list[Annotated[Number, Field(ge=0, le=1e9)]] | None = setting(
        None,
        "The share of each bearing. The shares sum to 1. Without them, the bearings are equally likely",
        max_length=360,
    )
    spread_bearings: bool = setting(
        True, "Whether each bearing's share is spread over its sector, and not kept to the one bearing", strict=True
    )
    sector_deg: Number | None = setting(
        None,
        "The width of each bearing's sector. Without this key it is the least angle between two bearings, "
        "and at most 45° if there are fewer than four",
        ge=1,
        le=360,
    )
    anchor_holds: Number = setting(
        0.7, "The probability that the anchor stops a vessel whose path crosses water of 1 to 7 draughts", ge=0, le=1
    )
    repair: Repair | None = setting(
        None,
        "The time that it takes to restore power",
        otherwise="0.2 h, and then a lognormal time with a median of 0.85 h and a log_sd of 0.95",
    )

    @property
    def bearings_deg(self) -> list[float]:
        """The stated compass bearings toward which vessels drift, from 0 to below 360."""
        return [each % 360 for each in self.toward_deg or [each + 180 for each in self.from_deg or ()]]

    def conflicts(self) -> Iterator[str]:
        bearings = self.bearings_deg
        if self.toward_deg and self.from_deg:
            yield "toward_deg and from_deg are both given. Keep one of them."
        elif len(set(bearings)) < len(bearings):
            yield "a bearing is given twice. Note that 0 and 360 are the same."
        elif self.weights is not None and len(self.weights) != len(bearings):
            yield f"there are {len(self.weights)} weights for {len(bearings)} bearings. Give one for each."
        elif self.weights is not None and abs(sum(self.weights) - 1) > SHARE_TOLERANCE:
            yield f"the weights sum to {sum(self.weights):.7g}. They must sum to 1, so divide each by that sum."
        if not bearings and (self.sector_deg or not self.spread_bearings):
            yield "sector_deg and spread_bearings need toward_deg or from_deg."
        elif self.sector_deg and not self.spread_bearings:
            yield "sector_deg has no effect with spread_bearings = false. Remove one of them."


class Coasting(Section):
    """The run of a vessel that has lost power, until it has slowed to a drift. This model is searoom's own."""

    stopping_length_m: Number = setting(..., "Ls, the run over which the speed falls to 37%", ge=10, le=50_000)
    course_sigma_deg: Number = setting(
        ..., "The standard deviation of the angle by which the course then departs from the leg", ge=1, le=90
    )


class Routes(Section):
    """The routes to and from the bridge. Their results stand beside Method II's, and do not decide the verdict."""

    causation: Number = setting(
        1.9e-4,
        "Pc, the probability that a crew takes no action when its vessel is on course for an obstacle",
        gt=0,
        le=1,
    )
    passenger_causation: Number | None = setting(
        None, "Pc for passenger and ro-ro ships", otherwise="as for other vessels", gt=0, le=1
    )
    check_interval_s: Number = setting(
        180.0, "The mean time between two checks of a vessel's position", ge=1, le=86_400
    )
    hull_widens_obstacles: bool = setting(
        True,
        "Whether each obstacle is widened by half the beam on either side. If false, a vessel is a point",
        strict=True,
    )
    uniform_share: Number | None = setting(
        None,
        "For the legs whose offsets are fitted: the fraction of ships that is assumed to be spread evenly across the "
        "leg. Tracks cannot show it, so it must be given. 0.02 is customary",
        ge=0,
        lt=1,
    )
    uniform_width_m: Number | None = setting(
        None, "The whole width over which those ships are spread, about the leg's centre line", ge=1, le=100_000
    )
    legs: Annotated[list[Leg], list_rule(repeated_names)] = setting(
        ...,
        "The legs. A route that is sailed both ways has a leg for each direction",
        min_length=1,
        max_length=MOST_LEGS,
    )
    shoals: Annotated[list[Shoal], list_rule(repeated_names)] = setting(
        [], "Land, islands, shoals and anchoring grounds", max_length=MOST_SHOALS
    )
    drift: Drift | None = setting(None, "The loss of power. Without this table, no drifting is computed")
    coasting: Coasting | None = setting(None, "The run after a loss of power. It needs [routes.drift] too")

    def conflicts(self) -> Iterator[str]:
        if self.coasting and not self.drift:
            yield "[routes.coasting] needs [routes.drift], for the rate of blackouts and the repair. It may be empty."
        if (count := sum(len(each.outline_m or each.outline or ()) for each in self.shoals)) > MOST_VERTICES:
            yield f"the shoals have {count:,} corners, and the limit is {MOST_VERTICES:,}."


def fitting_faults(routes: Routes, line: "BridgeLine | None", traffic: Traffic) -> Iterator[str]:
    """Yield the faults of the legs that leave values to AIS."""
    to_fit = [leg for leg in routes.legs if leg.needs_tracks]
    if traffic.format != "ais":
        for leg in to_fit:
            missing = " and no ".join(key for key in ("share", "offsets") if getattr(leg, key) is None)
            yield f"leg {quoted(leg.name)} has no {missing}. Only a study of AIS can fit them to tracks."
        return
    without_offsets = [leg for leg in to_fit if leg.offsets is None]
    if without_offsets and routes.uniform_share is None:
        yield (
            f"routes.uniform_share is missing, and leg {quoted(without_offsets[0].name)} needs it, since its offsets "
            "are fitted. It is the fraction of ships that you assume to be far off the track. 0.02 is customary."
        )
    elif routes.uniform_share and not routes.uniform_width_m:
        for leg in [leg for leg in without_offsets if not leg.uniform_width_m][:1]:
            yield f"routes.uniform_width_m is missing, and leg {quoted(leg.name)} needs it for the uniform share."
    reach = 60 * traffic.longest_gap_minutes * KNOT * traffic.top_speed_knots
    for leg in to_fit if line else ():
        if reach < (distance := _reach_of(leg, line)) and not _too_far(leg.ends(line)):
            yield (
                f"the corridor of leg {quoted(leg.name)} reaches {distance / 1000:.3g} km from the bridge, and AIS "
                f"is read only within {reach / 1000:.3g} km. Give the leg its share and offsets, or raise "
                "traffic.longest_gap_minutes."
            )


def _reach_of(leg: Leg, line: "BridgeLine | None") -> float:
    """Return the greatest distance in m of a leg's corridor from the bridge's line."""
    assert line
    return max(math.hypot(max(-x, x - line.length, 0), y) for x, y in leg.ends(line)) + leg.corridor_m / 2


def track_reach(routes: Routes, line: "BridgeLine | None") -> float:
    """Return the distance in m from the bridge within which the legs need whole tracks. It is 0 if none does."""
    farthest = max((_reach_of(leg, line) for leg in routes.legs if leg.needs_tracks), default=0)
    return TRACK_REACH_STEP_M * math.ceil(farthest / TRACK_REACH_STEP_M)


def shoal_key(shoal: Shoal) -> str:
    """Return the key of the study that names a shoal's file."""
    return f"routes.shoals.{shoal.name}.file"


def route_faults(routes: Routes, line: "BridgeLine | None", piers: Sequence[Pier]) -> Iterator[str]:
    """Yield the faults of the places of legs and shoals, and of the outlines that the routes use."""
    from searoom.models.outlines import outline_fault  # This imports shapely, which takes a while.

    for leg in routes.legs:
        name = f"leg {quoted(leg.name)}"
        if (leg.start or leg.end) and not line:
            yield f"{name} has coordinates, which need bridge.start and bridge.end."
        elif far := _too_far(leg.ends(line)):
            yield f"{name} {far}"
        elif (length := math.dist(*leg.ends(line))) < SHORTEST_LEG_M:
            yield f"{name} is {length:.3g} m long. Its start and its end must be at least {SHORTEST_LEG_M} m apart."
    for shoal in routes.shoals:
        name = f"shoal {quoted(shoal.name)}"
        if any(pier.name == shoal.name for pier in piers):
            yield f"{name} has the name of a pier. Give each its own name."
        if shoal.outline and not line:
            yield f"{name} has coordinates, which need bridge.start and bridge.end."
        elif not shoal.file and (fault := _too_far(shoal.corners(line)) or outline_fault(shoal.corners(line))):
            yield f"the outline of {name} {fault}"
    for pier in piers:
        if pier.outline_m and (fault := outline_fault(pier.outline_m)):
            yield f"the outline of pier {quoted(pier.name)} {fault}"


def _too_far(places: Sequence[tuple[float, float]]) -> str | None:
    """Return the words for places that are too far from the bridge, or None."""
    distance = max(math.hypot(*place) for place in places)
    if distance > FARTHEST_LEG_M:
        return (
            f"reaches {distance / 1000:,.0f} km from the bridge, and the limit is {FARTHEST_LEG_M / 1000:g} km. "
            "Are lat and lon swapped, or is a place in another grid than the bridge's plan?"
        )
    return None
