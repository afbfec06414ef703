"""The lanes and piers of a bridge study. Positions are distances along the bridge."""

from collections.abc import Iterator, Sequence

from searoom.findings import quoted
from searoom.studies.base import Coordinate, Name, Number, Section, setting

__all__: list[str] = []

SHARE_TOLERANCE = 1e-6
FARTHEST_M = 1e6


class Lane(Section):
    """A navigation lane under the bridge."""

    name: Name = setting(..., "Names the lane in the results")
    position_m: Number = setting(
        ..., "Position of the lane's centre, unless location gives it", unless="location", ge=-FARTHEST_M, le=FARTHEST_M
    )
    location: Coordinate | None = setting(None, "The lane's centre, where the bridge has a start and an end")
    width_m: Number = setting(..., "Width of the lane", gt=0, le=50_000)
    share: Number | None = setting(
        None, "The lane's share of the traffic", otherwise="equal for every lane", ge=0, le=1
    )
    track_position_m: Number | None = setting(
        None,
        "Mean position of aberrant tracks. It moves PG, not the speed",
        otherwise="the lane's centre",
        ge=-FARTHEST_M,
        le=FARTHEST_M,
    )
    sigma_loa: Number | None = setting(
        None,
        "Standard deviation of aberrant tracks in ship lengths",
        unless="sigma_m",
        otherwise="1",
        gt=0,
        le=100,
    )
    sigma_m: Number | None = setting(None, "Standard deviation of aberrant tracks, for every class", gt=0)
    transit_speed_knots: Number | None = setting(
        None, "Transit speed in this lane, in place of the waterway's", gt=0, le=60
    )

    @property
    def track_mean_m(self) -> float:
        """The mean position of aberrant tracks."""
        return self.position_m if self.track_position_m is None else self.track_position_m

    def conflicts(self) -> Iterator[str]:
        if self.sigma_loa is not None and self.sigma_m is not None:
            yield "sigma_loa and sigma_m are both given. Keep one of them."


class Dolphin(Section):
    """A dolphin in front of a pier."""

    diameter_m: Number = setting(..., "Diameter of the dolphin", gt=0, le=1000)
    distance_m: Number = setting(..., "Distance from the dolphin to the pier", gt=0, le=10_000)


class Pier(Section):
    """A pier or pylon that a vessel could strike."""

    name: Name = setting(..., "Names the pier in the results")
    position_m: Number = setting(
        ..., "Position of the pier's centre, unless location gives it", unless="location", ge=-FARTHEST_M, le=FARTHEST_M
    )
    location: Coordinate | None = setting(None, "The pier's centre, where the bridge has a start and an end")
    width_m: Number = setting(..., "Width across the waterway, as a vessel meets it", gt=0, le=2000)
    resistance_mn: Number | None = setting(
        None, "Ultimate lateral resistance. Without it the pier has no AF", gt=0, le=100_000
    )
    risk_share: Number | None = setting(
        None, "The pier's share of the bridge's limit. A pier that passes it fails the bridge", gt=0, le=1
    )
    replacement_cost: Number | None = setting(None, "Cost of the pier and what it carries, in any one currency", gt=0)
    water_depth_m: Number | None = setting(None, "Depth of water at the pier", ge=0, le=1000)
    protection_factor: Number | None = setting(
        None,
        "PF: 1 for no protection, 0 for full protection",
        unless="dolphin",
        otherwise="1",
        ge=0,
        le=1,
    )
    dolphin: Dolphin | None = setting(None, "A dolphin from whose geometry PF follows")
    exposed_bow_share: Number = setting(
        1.0, "The share of the bow's depth that can strike the superstructure", ge=0, le=1
    )

    def conflicts(self) -> Iterator[str]:
        if self.protection_factor is not None and self.dolphin:
            yield "protection_factor and dolphin are both given. Keep one of them."


def lane_share_faults(lanes: Sequence[Lane]) -> Iterator[str]:
    """All the traffic must be in some lane, and none of it in two."""
    shares = [lane.share for lane in lanes if lane.share is not None]
    if shares and len(shares) < len(lanes):
        names = ", ".join(quoted(lane.name) for lane in lanes if lane.share is None)
        yield f"share is missing for {names}. Give it for every lane or for none."
    elif shares and abs(sum(shares) - 1) > SHARE_TOLERANCE:
        yield f"the lanes' share values sum to {sum(shares):.7g}. They must sum to 1."


def risk_share_faults(piers: Sequence[Pier]) -> Iterator[str]:
    """The piers may not be allowed more risk than the bridge."""
    total = sum(pier.risk_share or 0 for pier in piers)
    without = [quoted(pier.name) for pier in piers if pier.risk_share is None]
    if total > 1 + SHARE_TOLERANCE:
        yield f"the piers' risk_share values sum to {total:.7g}. They may sum to at most 1."
    elif without and total > 1 - SHARE_TOLERANCE:
        yield f"the risk_share values sum to 1, which leaves nothing for {', '.join(without)}."
