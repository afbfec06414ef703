"""Made-up tracks along known routes, past the bridge of `ais_support`."""

from itertools import pairwise

import numpy as np

from ais_support import HOUR, KNOT, fix

NORTH = [(500, -3000), (500, 1500), (2500, 3500)]
"""A route that passes under the bridge and then turns 45° to starboard."""
SOUTH = NORTH[::-1]


def track(mmsi, seconds, route, offset, knots=10, every=30, **more):
    """Fixes of a ship that starts at this time, and keeps an offset to starboard of every leg of a route."""
    corners = np.array(route, dtype=float)
    ahead = np.diff(corners, axis=0) / np.hypot(*np.diff(corners, axis=0).T)[:, None]
    starboard = ahead[:, ::-1] * [1, -1]
    before, after = np.r_[starboard[:1], starboard], np.r_[starboard, starboard[-1:]]
    corners += offset * (before + after) / (1 + (before * after).sum(axis=1))[:, None]
    sailed = np.r_[0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T))]
    times = np.arange(mmsi * 7 % every, sailed[-1] / (knots * KNOT), every)
    east, north = (np.interp(times * knots * KNOT, sailed, each) for each in corners.T)
    return [fix(mmsi, seconds + int(t), x, y, sog=knots, **more) for t, x, y in zip(times, east, north, strict=True)]


def fleet(route, offsets, first=1, **more):
    """Fixes of one ship for each offset. The ships are numbered from `first`, and sail an hour apart."""
    ships = enumerate(offsets, first)
    return [each for n, offset in ships for each in track(211_000_000 + n, n * HOUR, route, offset, **more)]


def legs_along(route, name, **keys):
    """The legs of a study along a route, named with a number from 1."""
    ends = enumerate(pairwise(route), 1)
    return [{"name": f"{name} {n}", "start_m": list(start), "end_m": list(end)} | keys for n, (start, end) in ends]
