"""The centre lines of a stream of tracks, from the bridge outward, with the branches into which the stream divides.

These rules are our own. Each track is sampled at equal distances sailed from the bridge, and a centre line runs through
the medians of those places.
"""

import numpy as np
import shapely

from searoom.models.arrays import Floats, Ints, floats
from searoom.models.tracks.passages import Steps

STATION_M = 100.0
"""The distance sailed from one sample of a track to the next."""
FEWEST_ON_A_LINE, LEAST_SHARE = 15, 0.05
"""A centre line ends where it has fewer tracks than this, or less than this fraction of the stream."""
GAP_M = 200.0
"""A stream divides where a band of water this wide holds almost none of its tracks."""
TOGETHER_M = 50.0
"""Branches part at the last place where their centre lines are this near to each other."""
TOLERANCE_M = 25.0
"""The straight legs stay this near to the centre line."""
SHORT_LEG_M = 250.0
_LOOK_BACK = 4
"""The course of a centre line is taken over so many stations."""


def stations_of(steps: Steps, transits: Ints, count: int) -> Floats:
    """Return the places of some transits at `count` stations on each side of the bridge, and at the bridge.

    The result has a row for each transit, a column for each station in the order of sailing, and x and y. A place is
    NaN if no timely step shows it.
    """
    steps = steps.take(np.lexsort([steps.lag, steps.transit]))
    places = np.full((len(transits), 2 * count + 1, 2), np.nan)
    for row, transit in enumerate(transits):
        own = steps.take(np.arange(*np.searchsorted(steps.transit, [transit, transit + 1])))
        crossing = np.flatnonzero((own.start[:, 1] >= 0) != (own.end[:, 1] >= 0))
        if not len(crossing):
            continue
        points = np.stack([own.start, own.end], axis=1).reshape(-1, 2)
        sailed = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
        first = 2 * crossing[np.abs(own.lag[crossing]).argmin()]
        part = points[first, 1] / (points[first, 1] - points[first + 1, 1])
        wanted = sailed[first] + part * (sailed[first + 1] - sailed[first]) + STATION_M * np.arange(-count, count + 1)
        # An odd number of points lies before a place that is within a step.
        passed = np.searchsorted(sailed, wanted, side="right")
        is_seen = (passed % 2 == 1) & np.r_[own.is_timely, False][passed // 2]
        places[row, is_seen] = np.column_stack([np.interp(wanted[is_seen], sailed, each) for each in points.T])
    return places


def centre_lines(places: Floats) -> list[Floats]:
    """Return the corners of a stream's centre lines, each in the order of sailing. `places` is from `stations_of`.

    The line that passes under the bridge has the branches of the way in before it, and those of the way on after it.
    There is no line if too few tracks show the stream at the bridge.
    """
    middle, fewest = places.shape[1] // 2, max(FEWEST_ON_A_LINE, LEAST_SHARE * len(places))
    way_in, *from_branches = _follow(places[:, middle::-1], fewest)
    way_on, *to_branches = _follow(places[:, middle:], fewest)
    lines = [*(line[::-1] for line in from_branches[::-1]), np.concatenate([way_in[::-1], way_on[1:]]), *to_branches]
    simple = (shapely.LineString(line).simplify(TOLERANCE_M) for line in lines if len(line) > 1)
    return [_with_sharp_corners(shapely.get_coordinates(line)) for line in simple]


def _with_sharp_corners(corners: Floats) -> Floats:
    """Return a line in which a short leg that cuts a corner is replaced by that corner."""
    index = 1
    while index < len(corners) - 2:
        before, start, end, after = corners[index - 1 : index + 3]
        courses = np.column_stack([start - before, after - end])
        if np.hypot(*(end - start)) < SHORT_LEG_M and abs(np.linalg.det(courses)) > 1:
            # These are the fractions by which the two neighbouring legs must be lengthened to meet.
            further = np.linalg.solve(courses, end - start)
            if (further > 0).all() and (further * np.hypot(*courses) < SHORT_LEG_M).all():
                corners = np.vstack([corners[:index], start + further[0] * courses[:, 0], corners[index + 2 :]])
        index += 1
    return corners


def _follow(places: Floats, fewest: float) -> list[Floats]:
    """Return the centre line from the first station outward until the tracks end or divide, and then its branches."""
    line: list[Floats] = []
    for station in range(places.shape[1]):
        seen = np.flatnonzero(~np.isnan(places[:, station, 0]))
        groups = [seen]
        if len(line) > 1:
            groups = [seen[each] for each in _side_by_side(places[seen, station], line[-1] - line[-_LOOK_BACK:][0])]
        large = [each for each in groups if len(each) >= fewest]
        if len(large) > 1:
            return _with_branches(floats(line), [places[each] for each in large], fewest)
        if not large:
            break
        line.append(np.median(places[large[0], station], axis=0))
        places = np.delete(places, np.setdiff1d(seen, large[0]), axis=0)
        if station >= _LOOK_BACK and np.hypot(*(line[-1] - line[-1 - _LOOK_BACK])) < _LOOK_BACK * STATION_M / 2:
            del line[-_LOOK_BACK:]  # The vessels turn about or scatter here.
            break
    return [floats(line).reshape(-1, 2)]


def _side_by_side(places: Floats, course: Floats) -> list[Ints]:
    """Return the indices of the places in each group across a course. A few stray places do not join two groups."""
    across = places @ floats([course[1], -course[0]]) / max(np.hypot(*course), 1e-9)
    order, strays = np.argsort(across), 1 + len(places) // 200
    is_gap = across[order][strays:] - across[order][:-strays] > GAP_M
    return np.split(order, np.flatnonzero(is_gap) + (strays + 1) // 2)


def _with_branches(line: Floats, groups: list[Floats], fewest: float) -> list[Floats]:
    """Return a centre line as far as the place where its groups of tracks part, and the lines of those groups."""
    fork = len(line) - 1
    while fork > 1 and not _are_together([each[:, fork] for each in groups]):
        fork -= 1
    lines = [line[: fork + 1]]
    for group in groups:
        branch, *further = _follow(group[:, len(lines[0]) :], fewest)
        lines += [np.concatenate([lines[0][-1:], branch]), *further]
    return lines


def _are_together(groups: list[Floats]) -> bool:
    """Return whether some groups of places, of which some are NaN, all have nearly the same median."""
    if any(np.isnan(each).all() for each in groups):
        return False
    return bool(np.hypot(*np.ptp([np.nanmedian(each, axis=0) for each in groups], axis=0)) < TOGETHER_M)
