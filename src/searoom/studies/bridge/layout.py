"""The lanes and piers of a bridge study.

A position is a distance along the bridge. A place in plan is [x, y], with y to the left of the bridge's line.
"""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from searoom.messages.findings import quoted
from searoom.studies.base import Coordinate, Name, Number, Section, setting

__all__: list[str] = []

SHARE_TOLERANCE = 1e-6
FARTHEST_M = 1e6
STEEPEST_SKEW_DEG = 85
MOST_PIERS = 2000
MOST_DOLPHINS = 50
MOST_CORNERS = 1000

Place = Annotated[list[Annotated[Number, Field(ge=-FARTHEST_M, le=FARTHEST_M)]], Field(min_length=2, max_length=2)]
Basis = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=400)]
Course = Literal["+y", "-y", "northbound", "eastbound", "southbound", "westbound"]


class Lane(Section):
    """A navigation lane under the bridge."""

    name: Name = setting(..., "The lane's name in the results")
    position_m: Number = setting(
        ...,
        "The position of the lane's centre along the bridge. It is not needed if location is given",
        unless="location",
        ge=-FARTHEST_M,
        le=FARTHEST_M,
    )
    location: Coordinate | None = setting(
        None, "The coordinates of a point on the lane's centre line. The bridge needs a start and an end for this"
    )
    width_m: Number = setting(..., "The width of the lane, measured square to the ships' course", gt=0, le=50_000)
    share: Number | None = setting(
        None, "The fraction of the traffic that uses this lane", otherwise="equal for every lane", ge=0, le=1
    )
    track_position_m: Number | None = setting(
        None,
        "The mean position of aberrant vessels' tracks along the bridge. It changes PG, but not the impact speed",
        otherwise="the lane's centre",
        ge=-FARTHEST_M,
        le=FARTHEST_M,
    )
    sigma_loa: Number | None = setting(
        None,
        "The standard deviation of aberrant vessels' tracks, in ship lengths",
        unless="sigma_m",
        otherwise="1",
        gt=0,
        le=100,
    )
    sigma_m: Number | None = setting(
        None, "The standard deviation of aberrant vessels' tracks, as one distance for vessels of every size", gt=0
    )
    transit_speed_knots: Number | None = setting(
        None, "The typical speed in this lane, in place of the waterway's transit speed", gt=0, le=60
    )
    skew_deg: Number | None = setting(
        None,
        "The angle of the ships' course in this lane from square to the bridge, in place of the waterway's skew",
        ge=-STEEPEST_SKEW_DEG,
        le=STEEPEST_SKEW_DEG,
    )
    direction: Literal[Course, "in", "out"] | None = setting(
        None, "The one direction of traffic in this lane. Without this key, the lane carries both directions"
    )

    @property
    def track_mean_m(self) -> float:
        """The mean position of aberrant tracks."""
        return self.position_m if self.track_position_m is None else self.track_position_m

    def conflicts(self) -> Iterator[str]:
        if self.sigma_loa is not None and self.sigma_m is not None:
            yield "sigma_loa and sigma_m are both given. Keep one of them."


_DOLPHIN_RESISTANCE = (
    "The dolphin's resistance. The dolphin stops only the vessels whose impact force is lower. "
    "Without this key, the dolphin stops every vessel"
)


class Dolphin(Section):
    """A dolphin in the line of approach, on each side of a pier."""

    diameter_m: Number = setting(..., "The diameter of the dolphin", gt=0, le=1000)
    distance_m: Number = setting(..., "The distance from the dolphin to the pier", gt=0, le=10_000)
    resistance_mn: Number | None = setting(None, _DOLPHIN_RESISTANCE, gt=0, le=100_000)


class PlacedDolphin(Section):
    """A dolphin at its own place in plan."""

    at_m: Place | None = setting(None, "The dolphin's centre in plan, as [x, y]", unless="location")
    location: Coordinate | None = setting(
        None, "The coordinates of the dolphin's centre. The bridge needs a start and an end for this"
    )
    diameter_m: Number = setting(..., "The diameter of the dolphin", gt=0, le=1000)
    resistance_mn: Number | None = setting(None, _DOLPHIN_RESISTANCE, gt=0, le=100_000)

    def conflicts(self) -> Iterator[str]:
        if (self.at_m is None) == (self.location is None):
            yield "give the dolphin either at_m or location."


class Pier(Section):
    """A pier or pylon that a vessel could strike."""

    name: Name = setting(..., "The pier's name in the results")
    position_m: Number = setting(
        ...,
        "The position of the pier's centre along the bridge. It is not needed if location, at_m or outline_m is given",
        unless=("location", "at_m"),
        ge=-FARTHEST_M,
        le=FARTHEST_M,
    )
    location: Coordinate | None = setting(
        None, "The coordinates of the pier's centre. The bridge needs a start and an end for this"
    )
    at_m: Place | None = setting(
        None, "The pier's centre in plan, as [x, y], for a pier off the bridge's line", unless="location"
    )
    width_m: Number = setting(
        ...,
        "The pier's width along the bridge. Without length_m or outline_m, this is the width that a vessel "
        "meets on any course",
        gt=0,
        le=2000,
    )
    length_m: Number | None = setting(
        None,
        "The pier's length across the bridge. It adds to the width that a vessel meets on a skew course",
        unless="outline_m",
        gt=0,
        le=5000,
    )
    outline_m: list[Place] | None = setting(
        None,
        "The pier's corners in plan, each as [x, y]. The outline takes the place of the position and the width",
        min_length=3,
        max_length=MOST_CORNERS,
    )
    resistance_mn: Number | None = setting(
        None,
        "The pier's ultimate lateral resistance. Without it, the pier gets a design resistance but no annual "
        "frequency of collapse (AF)",
        gt=0,
        le=100_000,
    )
    resistance_basis: Basis | None = setting(
        None,
        "What the resistance rests on, such as the analysis, the scour and the water level. The report prints it",
    )
    risk_share: Number | None = setting(
        None,
        "The fraction of the bridge's limit that this pier may use. The bridge fails if the pier's AF is "
        "above that fraction of the limit",
        gt=0,
        le=1,
    )
    replacement_cost: Number | None = setting(
        None, "The cost of replacing the pier and the spans that it carries, in any one currency", gt=0
    )
    water_depth_m: Number | None = setting(None, "The depth of water at the pier", ge=0, le=1000)
    protection_factor: Number | None = setting(
        None,
        "The protection factor PF: 1 for a pier with no protection, and 0 for a pier that no vessel can reach",
        unless=("dolphin", "dolphins"),
        otherwise="1",
        ge=0,
        le=1,
    )
    dolphin: Dolphin | None = setting(
        None,
        "One dolphin on each side of the pier, in the line of approach. The protection factor is computed "
        "from its size and distance",
    )
    dolphins: list[PlacedDolphin] = setting(
        [],
        "Dolphins at their own places in plan. Each protects the pier against the traffic that comes from its side",
        max_length=MOST_DOLPHINS,
    )
    exposed_bow_share: Number = setting(
        1.0, "The fraction of the depth of a ship's bow that can strike the superstructure", ge=0, le=1
    )

    def conflicts(self) -> Iterator[str]:
        for one, other in (
            ("protection_factor", "dolphin"),
            ("protection_factor", "dolphins"),
            ("dolphin", "dolphins"),
            ("at_m", "location"),
            ("length_m", "outline_m"),
        ):
            if getattr(self, one) not in (None, []) and getattr(self, other) not in (None, []):
                yield f"{one} and {other} are both given. Keep one of them."
        if self.at_m and abs(self.at_m[0] - self.position_m) > 1:
            yield f"at_m is at x = {self.at_m[0]:g} m, not at position_m. Keep one of them."
        if self.outline_m:
            xs, ys = zip(*self.outline_m, strict=True)
            if min(xs) == max(xs) or min(ys) == max(ys):
                yield "outline_m has no area. Give the pier's corners in plan."
            elif not min(xs) - 1 <= self.position_m <= max(xs) + 1:
                yield (
                    f"outline_m runs from x = {min(xs):g} to {max(xs):g} m, and the pier stands at "
                    f"{self.position_m:g} m. Measure the corners from the start of the bridge's line, "
                    "not from the pier."
                )


def lane_share_faults(lanes: Sequence[Lane]) -> Iterator[str]:
    """Yield a fault unless the lanes' shares put all the traffic in exactly one lane."""
    shares = [lane.share for lane in lanes if lane.share is not None]
    if shares and len(shares) < len(lanes):
        names = ", ".join(quoted(lane.name) for lane in lanes if lane.share is None)
        yield f"share is missing for {names}. Give it for every lane or for none."
    elif shares and abs(sum(shares) - 1) > SHARE_TOLERANCE:
        yield f"the lanes' share values sum to {sum(shares):.7g}. They must sum to 1."


def risk_share_faults(piers: Sequence[Pier]) -> Iterator[str]:
    """Yield a fault if the piers together are allowed more risk than the bridge."""
    total = sum(pier.risk_share or 0 for pier in piers)
    if total > 1 + SHARE_TOLERANCE:
        yield f"the piers' risk_share values sum to {total:.7g}. They may sum to at most 1."
