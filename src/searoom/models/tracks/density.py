"""The density of tracks near a bridge, as the number of transits that pass through each square of a grid.

A count of fixes would show how often a vessel reports and which fixes an extract keeps. So the fixes are joined into
tracks, and each transit counts once in each square. Places are in plan: x along the bridge, and y to its left, in m.
"""

from collections.abc import Sequence

import numpy as np

from searoom.models.arrays import Floats, Ints, floats
from searoom.models.tracks.clocks import CLOCK_TOLERANCE
from searoom.models.tracks.fixes import Fixes
from searoom.models.tracks.legs import are_close_in_time

FOLLOWED_SHARE = 0.8
"""The density is given only as far from the bridge as this fraction of the tracks can be followed."""
FEWEST_FIXES = 4
"""With fewer fixes than this, a transit shows a crossing and no track."""


def tracks_of(fixes: Fixes, vessels: Ints, times: Floats) -> list[Floats]:
    """Return the places (x, y) of the track of each transit, which is given by its vessel and its time in s.

    A track runs both ways from the crossing. It ends at a leg that may hide a bend, where the vessel turns back, or
    ten minutes from the line. An extract keeps a fix a minute only that far.
    """
    legs = np.arange(max(len(fixes) - 1, 0))
    is_joined = are_close_in_time(fixes, legs, legs + 1)
    tracks = []
    for vessel, time in zip(vessels, times, strict=True):
        first, last = np.searchsorted(fixes.vessel, [vessel, vessel + 1])
        start, after, end = first + np.searchsorted(
            fixes.time[first:last], [time - CLOCK_TOLERANCE, time, time + CLOCK_TOLERANCE]
        )
        if not start < after < end or not is_joined[after - 1]:
            tracks.append(np.empty((0, 2)))
            continue
        behind = _followed(fixes.across[start:after][::-1], is_joined[start : after - 1][::-1])
        ahead = _followed(fixes.across[after:end], is_joined[after : end - 1])
        own = slice(after - behind, after + ahead)
        tracks.append(np.column_stack([fixes.along[own], -fixes.across[own]]))
    return tracks


def _followed(across: Floats, is_joined: np.ndarray) -> int:
    """Return how many fixes of one side belong to the track. They are in order from the line outward."""
    is_end = ~is_joined | (across[1:] * across[0] < 0)
    count = 1 + int(np.argmax(np.r_[is_end, True]))
    return 1 + int(np.abs(across[:count]).argmax())


def has_tracks(tracks: Sequence[Floats]) -> bool:
    """Return whether most transits have a track, and not only the two fixes of their crossing."""
    return bool(np.median([len(track) for track in tracks]) >= FEWEST_FIXES)


def followed_range(tracks: Sequence[Floats]) -> tuple[float, float]:
    """Return the least and the greatest y that `FOLLOWED_SHARE` of the tracks reach.

    >>> followed_range([floats([[0, -300], [0, 900]])] * 9 + [floats([[0, -20], [0, 5000]])])
    (-300.0, 900.0)
    """
    low, high = floats([(track[:, 1].min(), track[:, 1].max()) for track in tracks]).T
    return float(np.quantile(low, FOLLOWED_SHARE)), float(np.quantile(high, 1 - FOLLOWED_SHARE))


def count_in_squares(tracks: Sequence[Floats], side: float) -> tuple[Floats, Ints]:
    """Return the centres of the squares that tracks pass through, and the number of tracks in each.

    >>> centres, counts = count_in_squares([floats([[1, 0], [1, 2], [1, 10]]), floats([[2, 10]])], 10)
    >>> centres.tolist(), counts.tolist()
    ([[0.0, 0.0], [0.0, 10.0]], [1, 2])
    """
    visited = []
    for track in tracks:
        run = np.r_[0, np.cumsum(np.hypot(*np.diff(track, axis=0).T))]
        steps = np.linspace(0, run[-1], 2 + int(3 * run[-1] / side))
        column, row = (np.round(np.interp(steps, run, each) / side) for each in track.T)
        visited.append(np.unique(column + 1j * row))
    squares, counts = np.unique(np.concatenate(visited), return_counts=True)
    return side * np.column_stack([squares.real, squares.imag]) + 0.0, np.asarray(counts, dtype=np.int64)
