"""The lanes and the speeds that a survey of the traffic suggests."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from searoom.drafting.survey import Survey
from searoom.messages.findings import Finding, StudyError
from searoom.models.arrays import Floats, floats
from searoom.models.bridge import plan
from searoom.models.bridge.streams import NO_STREAM, find_streams, spans_of, weighted_quantile
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.layout import STEEPEST_SKEW_DEG
from searoom.studies.bridge.placing import place_of
from searoom.tasks.bridge.lanes import FEWEST_COURSES

__all__: list[str] = []

SPEED_QUANTILE = 0.85
"""The transit speed is the one that this fraction of the tonnage keeps to. The heavy ships decide AF."""
BAND = (0.025, 0.975)
"""A lane holds at least the crossings between these quantiles."""
SHARE_DIGITS = 4


@dataclass(frozen=True)
class FoundLane:
    """One stream of traffic, as a lane."""

    name: str
    direction: str
    position_m: float
    width_m: float
    used_width_m: float
    """The width that holds the hulls of 95% of the transits."""
    share: float
    skew_deg: float | None
    transits: pd.DataFrame
    through_piers: Counter[str]
    """For each pier, the number of the lane's tracks that run through it."""


def high_speed(transits: pd.DataFrame) -> float | None:
    """Return the speed in knots that most of the tonnage keeps to, rounded up to half a knot, if any is known."""
    known = transits[transits["observed_speed_knots"] > 0]
    if known.empty:
        return None
    speed = weighted_quantile(known["observed_speed_knots"], known["tonnes"], SPEED_QUANTILE)
    return math.ceil(2 * round(speed, 2)) / 2


def find_lanes(survey: Survey) -> list[FoundLane]:
    """Return a lane for each stream of traffic, in their order along the bridge."""
    study, transits = survey.run.study, survey.transits
    placed = transits.dropna(subset="position_m")
    if placed.empty:
        cause = "no transit has two fixes within 200 s, so the files do not show where the vessels pass. "
        raise StudyError(Finding(f"{cause}Use denser AIS, or start from `searoom init ais-strait`.", key="--ais"))
    usual_skew = _median_skew(placed, None, fewest=1)
    lanes = []
    for direction, own in transits.groupby("direction"):
        # A direction that is never placed shares the tracks of the other.
        seen = own.dropna(subset="position_m") if own["position_m"].notna().any() else placed
        skews = np.radians(floats(seen["skew_deg"].fillna(usual_skew or 0).clip(-STEEPEST_SKEW_DEG, STEEPEST_SKEW_DEG)))
        piers, half_widths = _piers_on_the_line(study, skews[:, None])
        positions = floats(seen["position_m"])
        is_through = np.abs(positions[:, None] - piers) < half_widths
        streams = find_streams(positions, spans_of(positions, piers))
        for stream in np.unique(streams[streams != NO_STREAM]):
            members = streams == stream
            share = len(own) / len(transits) * members.sum() / (streams != NO_STREAM).sum()
            counts = zip(study.piers, is_through[members].sum(axis=0), strict=True)
            through = Counter({pier.name: int(count) for pier, count in counts if count})
            lanes.append(_lane(study, str(direction), seen[members], share, usual_skew, through))
    return _named(_with_round_shares(sorted(lanes, key=lambda lane: lane.position_m)))


def _median_skew(transits: pd.DataFrame, otherwise: float | None, fewest: int = FEWEST_COURSES) -> float | None:
    """Return the median course of some transits in degrees from square, or `otherwise` if too few are known."""
    courses = transits["skew_deg"].dropna()
    if len(courses) < fewest:
        return otherwise
    if abs(skew := round(float(courses.median()), 1) + 0.0) > STEEPEST_SKEW_DEG:
        cause = f"the vessels run along the line, {abs(skew):.0f}° from square. Give the two ends of the bridge."
        raise StudyError(Finding(cause, key="--start and --end"))
    return skew


def _piers_on_the_line(study: BridgeStudy, skew: Floats) -> tuple[Floats, Floats]:
    """Return where a course through each pier crosses the bridge's line, and half of the pier's shadow there, in m."""
    line = study.bridge.line
    x, y = floats([place_of(line, pier) for pier in study.piers]).T
    widths, lengths = floats([[pier.width_m, pier.length_m or np.nan] for pier in study.piers]).T
    shadows = plan.width_along_bridge(plan.presented_width(widths, lengths, skew), skew)
    return plan.crossing_position(x, y, skew), shadows / 2


def _lane(
    study: BridgeStudy,
    direction: str,
    transits: pd.DataFrame,
    share: float,
    usual_skew: float | None,
    through_piers: Counter[str],
) -> FoundLane:
    """Return the lane of one stream. It reaches to the nearest pier, since vessels keep their speed inside a lane."""
    skew_deg = _median_skew(transits, usual_skew)
    skew, centre = np.radians(floats(skew_deg or 0)), float(transits["position_m"].median())
    band = np.abs(plan.across_course(floats(transits["position_m"].quantile(BAND)) - centre, 0, skew)).max()
    used_width = 2 * band + np.nan_to_num(transits["beam_m"].quantile(BAND[1]))
    piers, half_widths = _piers_on_the_line(study, skew)
    to_nearest_pier = plan.across_course(np.abs(piers - centre) - half_widths, 0, skew).min()
    width = math.ceil(max(used_width, 2 * to_nearest_pier, 1))
    return FoundLane("", direction, round(centre, 1), width, used_width, share, skew_deg, transits, through_piers)


def _with_round_shares(lanes: list[FoundLane]) -> list[FoundLane]:
    """Return the lanes with shares of a few digits that sum to 1. No share becomes 0."""
    shares = [max(round(float(lane.share), SHARE_DIGITS), 10**-SHARE_DIGITS) for lane in lanes]
    busiest = shares.index(max(shares))
    shares[busiest] = round(shares[busiest] + 1 - sum(shares), SHARE_DIGITS)
    return [replace(lane, share=share) for lane, share in zip(lanes, shares, strict=True)]


def _named(lanes: list[FoundLane]) -> list[FoundLane]:
    """Return the lanes, each named for its direction, and numbered if that direction has several."""
    totals, so_far, named = Counter(lane.direction for lane in lanes), Counter[str](), []
    for lane in lanes:
        so_far[lane.direction] += 1
        number = f" {so_far[lane.direction]}" if totals[lane.direction] > 1 else ""
        named.append(replace(lane, name=lane.direction + number))
    return named
