"""The legs that the tracks suggest, and the section of a drafted study that holds them."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from searoom.drafting.document import MARK, Key, Table, to_judge
from searoom.drafting.lanes import FoundLane
from searoom.drafting.survey import Survey
from searoom.messages.findings import counted, quoted
from searoom.models import routes as model
from searoom.models.arrays import Floats, floats
from searoom.models.routes.centre_lines import STATION_M, centre_lines, stations_of
from searoom.models.tracks.passages import LONGEST_STEP, Transits
from searoom.studies.bridge.routes import MOST_LEGS, USUAL_CORRIDOR_M
from searoom.tasks.bridge.routes.fitted import FittedLeg
from searoom.tasks.bridge.routes.tracks import steps_by_group, tracks_along, transits_of

__all__: list[str] = []

MOST_TRACKS = 2000
"""A lane's centre line is found from at most this many of its transits, which are evenly spread over the period."""
SHORTEST_SEEN_M = 1000
STRAIGHT_ON_M = 1000
"""If the tracks show less than `SHORTEST_SEEN_M` of a route, one leg runs this far to each side of the bridge."""
USUAL_UNIFORM_SHARE = 0.02
WIDEST_UNIFORM_M = 2000


@dataclass(frozen=True)
class FoundLeg:
    """A leg, with what its tracks show."""

    name: str
    leg: model.Leg
    is_guessed: bool
    """Whether the leg only continues the course under the bridge."""
    fit: FittedLeg


@dataclass(frozen=True)
class FoundRoutes:
    """The legs that can be fitted, and what the engineer should check."""

    legs: list[FoundLeg]
    doubts: list[str]


def find_routes(survey: Survey, lanes: list[FoundLane]) -> FoundRoutes:
    """Return the legs of each lane's route. A leg that has too few tracks for a fit is left out."""
    transits = transits_of(survey.ais, survey.changes_of_side, survey.run.table("transits"))
    names, legs, guessed, numbers = [], [], [], Counter[str]()
    for lane, places in zip(lanes, _stations(survey, lanes, transits), strict=True):
        lines = centre_lines(places)
        is_guessed = sum(np.hypot(*np.diff(line, axis=0).T).sum() for line in lines) < SHORTEST_SEEN_M
        for line in [_straight_on(survey, lane)] if is_guessed else lines:
            for (x0, y0), (x1, y1) in pairwise(np.round(line).tolist()):
                numbers[lane.name] += 1
                names.append(f"{lane.name}, leg {numbers[lane.name]}")
                legs.append(model.Leg((x0 + 0.0, y0 + 0.0), (x1 + 0.0, y1 + 0.0), ()))
                guessed.append(is_guessed)
    tracks = tracks_along(survey.ais, transits, legs, [USUAL_CORRIDOR_M] * len(legs))
    found = list(map(FoundLeg, names, legs, guessed, map(FittedLeg, names, tracks)))
    usable = [each for each in found if each.fit.is_possible]
    doubts = []
    if not usable:
        doubts.append(f"No routes are drafted, since no lane has enough tracks with fixes within {LONGEST_STEP:g} s.")
    elif left_out := [quoted(each.name) for each in found if not each.fit.is_possible]:
        doubts.append(f"These legs are left out, since too few tracks show them: {'; '.join(left_out)}.")
    if len(usable) > MOST_LEGS:
        doubts.append(f"No routes are drafted, since they need over {MOST_LEGS} legs. Lower traffic.keep_tracks_m.")
        usable = []
    if any(each.is_guessed for each in usable):
        doubts.append("The files show some routes only at the bridge. Draw their bends from a chart.")
    return FoundRoutes(usable, doubts)


def _stations(survey: Survey, lanes: list[FoundLane], transits: Transits) -> list[Floats]:
    """Return for each lane the places of its transits at equal distances sailed from the bridge."""
    settings = survey.ais.settings
    assert settings.track_reach
    # The legs' corridors must lie within the kept tracks, or a run would have to read the files again.
    count = max(math.ceil((min(settings.track_reach, settings.rules.reach) - USUAL_CORRIDOR_M / 2) / STATION_M) - 1, 0)
    of_lanes = [np.flatnonzero(np.isin(transits.number, lane.transits["transit_id"])) for lane in lanes]
    chosen = [each[:: math.ceil(len(each) / MOST_TRACKS)] for each in of_lanes]
    by_group = [
        [stations_of(steps, np.intersect1d(each, which), count) for each in chosen]
        for steps, which in steps_by_group(survey.ais, transits)
    ]
    return [np.concatenate(parts) for parts in zip(*by_group, strict=True)]


def _straight_on(survey: Survey, lane: FoundLane) -> Floats:
    """Return the ends of a leg that has a lane's position and course."""
    skew = math.radians(lane.skew_deg or 0)
    half = STRAIGHT_ON_M * survey.run.study.sign_of(lane.direction) * floats([math.sin(skew), math.cos(skew)])
    return floats([-half, half]) + floats([lane.position_m, 0])


def route_tables(survey: Survey, lanes: list[FoundLane], found: FoundRoutes, drift_knots: float) -> Iterator[Table]:
    """Yield the tables of the routes. Shoals and coasting stand in a comment, since AIS says nothing of them."""
    piers = survey.run.study.piers
    farthest = max(abs(pier.position_m - lane.position_m) + pier.width_m for pier in piers for lane in lanes)
    keys = [
        to_judge(
            "uniform_share",
            USUAL_UNIFORM_SHARE,
            "The fraction of ships that are far off the track. AIS cannot show it, and this value is customary. At a "
            "pier far from the legs, all collisions on course come from it.",
        ),
        to_judge(
            "uniform_width_m",
            min(100 * math.ceil(2 * farthest / 100), WIDEST_UNIFORM_M),
            f"Those ships spread over this width. It reaches the piers within {WIDEST_UNIFORM_M // 2:,} m of a lane.",
        ),
    ]
    comment = (
        "The routes give the risk from missed turns and from a loss of power, beside Method II. The legs follow the "
        "middle of the tracks. Each run fits their offsets, speeds and shares to AIS, unless you state them."
    )
    yield Table("routes", keys, comment)
    drift = [
        to_judge("blackouts_per_year", 1, "A vessel's losses of power in one year under way. This value is customary."),
        to_judge(
            "speed_knots", drift_knots, "The speed of a drifting vessel. Add from_deg and weights for a wind rose."
        ),
    ]
    yield Table("routes.drift", drift)
    yield from map(_entry, found.legs)
    yield Table(
        "",
        comment=f"{MARK}: There is no land here, and no shoal, so nothing shields a pier. To add them:\n"
        '[[routes.shoals]]\nname = "land"\nfile = "land.geojson"\nwater_depth_m = 0\n\n'
        f"{MARK}: A ship that loses power near the bridge arrives long before she has slowed to a drift. To compute "
        "that, give both keys below. The model is searoom's own and is not calibrated, so no values are suggested.\n"
        "[routes.coasting]\nstopping_length_m =\ncourse_sigma_deg =",
    )


def _entry(found: FoundLeg) -> Table:
    """Return the entry of one leg."""
    start = Key("start_m", list(found.leg.start))
    if found.is_guessed:
        start = to_judge("start_m", start.value, "This leg only continues the course under the bridge. Check a chart.")
    comment = f"AIS shows {counted(found.fit.tracks, 'track')} on this leg, for {found.fit.share:.0%} of the traffic."
    keys = [Key("name", found.name), start, Key("end_m", list(found.leg.end))]
    return Table("routes.legs", keys, comment, is_entry=True)
