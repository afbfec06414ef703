"""The lanes in plan: where each runs, at what skew, and in which direction."""

import numpy as np
import pandas as pd

from searoom.messages.findings import quoted
from searoom.models.arrays import Floats, Ints, floats
from searoom.models.bridge import plan
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.placing import place_of
from searoom.studies.when import When
from searoom.tasks.run import Run

FEWEST_COURSES = 3
"""A lane with fewer observed courses takes the median course of all the traffic."""
SIDES = {1: "+y", -1: "-y", 0: None}
SIGNS = {"+y": 1, "-y": -1}


def lay_out_lanes(run: Run[BridgeStudy], vessels: pd.DataFrame) -> pd.DataFrame:
    """Return the `lanes` table. A skew that the study does not state is the median of the observed courses."""
    study, line = run.study, run.study.bridge.line
    rows = [
        {
            "lane": lane.name,
            "position_m": lane.position_m,
            "y_m": place_of(line, lane)[1],
            "width_m": lane.width_m,
            "share": share,
            "toward": SIDES[study.sign_of(lane.direction)] if lane.direction else None,
            "skew_deg": study.waterway.skew_deg if lane.skew_deg is None else lane.skew_deg,
            "track_position_m": lane.track_position_m,
            "sigma_m": lane.sigma_m,
            "sigma_loa": lane.sigma_loa,
            "transit_speed_knots": lane.transit_speed_knots,
        }
        for lane, share in zip(study.lanes, study.lane_shares(), strict=True)
    ]
    lanes = pd.DataFrame(rows).astype({"skew_deg": float})
    is_stated, courses = lanes["skew_deg"].notna(), vessels["skew_deg"].dropna()
    lanes["skew_from"] = np.where(is_stated, "stated", "observed" if len(courses) else "assumed")
    if not is_stated.all():
        run.log.mark_default_used(When.SKEW)
        lanes["skew_deg"] = lanes["skew_deg"].fillna(courses.median() if len(courses) else 0)
        if len(courses):
            lanes["skew_deg"] = lanes["skew_deg"].where(is_stated, observed_skews(lanes, vessels, 0.5))
            run.log.note(f"The skew of the lanes is the median of {len(courses):,} courses observed in AIS.")
    _refuse_stranded_vessels(run, lanes, vessels)
    return lanes


def centres_on_the_line(lanes: pd.DataFrame) -> Floats:
    """Return where each lane's centre crosses the bridge's line, in m."""
    return plan.crossing_position(lanes["position_m"], lanes["y_m"], np.radians(floats(lanes["skew_deg"])))


def distances_outside(lanes: pd.DataFrame, positions: Floats) -> Floats:
    """Return how far each crossing of the line is outside each lane, with a row for each lane. Inside is negative."""
    centre, width, skew = centres_on_the_line(lanes), floats(lanes["width_m"]), np.radians(floats(lanes["skew_deg"]))
    return plan.distance_outside_lane(positions, centre[:, None], width[:, None], skew[:, None])


def nearest_lanes(lanes: pd.DataFrame, positions: Floats) -> Ints:
    """Return the index of the lane that is nearest to each crossing of the line."""
    return np.asarray(distances_outside(lanes, positions).argmin(axis=0), dtype=np.int64)


def lanes_used(run: Run[BridgeStudy], vessels: pd.DataFrame) -> "pd.Series[str]":
    """Return the lane in which AIS shows each vessel. It is empty if the vessel's position is not known.

    That lane is the nearest one that carries the vessel's direction and has a share of the traffic. Among lanes that
    overlap, it is the one with the nearest centre.
    """
    lanes = lay_out_lanes(run.trial(run.study), vessels)
    positions = floats(vessels["position_m"])
    carries = np.array([(pd.isna(side) | (vessels["toward"] == side)).to_numpy() for side in lanes["toward"]])
    carries &= floats(lanes["share"])[:, None] > 0
    outside = np.where(carries, np.maximum(distances_outside(lanes, positions), 0), np.inf)
    from_centre = np.abs(positions - centres_on_the_line(lanes)[:, None])
    nearest = np.lexsort((from_centre, outside), axis=0)[0]
    is_known = ~np.isnan(positions) & carries.any(axis=0)
    run.log.note(f"{is_known.mean():.0%} of the traffic keeps to its observed lane. The shares place the rest.")
    used = pd.Series(lanes["lane"].to_numpy()[nearest], vessels.index, dtype="str")
    return used.where(is_known, vessels["lane"])


def observed_skews(lanes: pd.DataFrame, vessels: pd.DataFrame, quantile: float) -> Floats:
    """Return a quantile of the observed courses in each lane, in degrees. At least one course must be known."""
    courses, positions = floats(vessels["skew_deg"]), floats(vessels["position_m"])
    is_known = ~np.isnan(courses + positions)
    courses, nearest = courses[is_known], nearest_lanes(lanes, positions[is_known])
    by_lane = (courses[nearest == index] for index in range(len(lanes)))
    return floats([np.quantile(own if len(own) >= FEWEST_COURSES else courses, quantile) for own in by_lane])


def directions_of(run: Run[BridgeStudy], traffic: pd.DataFrame) -> "pd.Series[str]":
    """Return `+y` or `-y` for each row of traffic whose direction is known."""
    study, toward = run.study, pd.Series(None, traffic.index, dtype="str")
    # A compass direction that runs along the bridge names no side, and then counts only as in or out.
    for column in ("compass", "direction"):
        stated = traffic[column].where(toward.isna())
        sides = {course: SIDES[study.sign_of(course)] for course in stated.dropna().unique()}
        toward = toward.fillna(stated.map(sides).astype("str"))
    return toward


def _refuse_stranded_vessels(run: Run[BridgeStudy], lanes: pd.DataFrame, vessels: pd.DataFrame) -> None:
    """Refuse traffic that travels in a direction which none of its lanes carries."""
    if lanes["toward"].isna().all():
        return
    fractions = plan.forward_fractions(lanes["share"], [SIGNS.get(side, 0) for side in lanes["toward"]])
    for side, other, fraction in (("+y", "-y", fractions), ("-y", "+y", 1 - fractions)):
        travelling = vessels[vessels["toward"] == side]
        hint = "Check each lane's direction and share, and waterway.inbound."
        opposed = travelling["lane"][travelling["lane"].isin(lanes["lane"][lanes["toward"] == other])]
        if len(opposed):
            cause = f"traffic toward {side} names lane {quoted(opposed.iloc[0])}, which carries traffic toward {other}."
            raise run.refusal(f"{cause} {hint}", "lanes")
        if travelling["lane"].isna().any() and not (lanes["share"] * fraction).any():
            raise run.refusal(f"some traffic travels toward {side}, and no lane carries it. {hint}", "lanes")
