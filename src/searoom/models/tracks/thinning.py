"""Dropping the fixes that cannot bear on any crossing, which are nearly all of them."""

import numpy as np

from searoom.models.arrays import Bools, padded
from searoom.models.tracks.clocks import CLOCK_TOLERANCE
from searoom.models.tracks.fixes import Fixes, Rules
from searoom.models.tracks.legs import ROUNDING_OF_TIME
from searoom.models.tracks.passages import distance_from_bridge

TRACK_SLOT = 60.0
"""A track that is kept has its first and its last fix in each slot of this many s."""


def worth_keeping(fixes: Fixes, rules: Rules) -> Bools:
    """Return which fixes to keep, so that `find_crossings` finds in them what it would find in all the fixes.

    The two fixes on each side of an event are kept. An event is the end of a track, a gap, a jump, or a move across
    the line or across the clear distance. Ends and gaps count because another file may continue the track.
    A vessel that is minutes from the line also keeps one fix a minute.
    """
    if not len(fixes):
        return np.zeros(0, dtype=bool)
    same, duration, distance = fixes.legs()
    near = np.abs(fixes.across) < rules.clear
    changes_zone = np.diff(fixes.across > 0) | np.diff(near)
    jump = fixes.jumps(rules)
    # The padding makes events of both ends. A fix is kept if one of the four legs around it is an event.
    event = padded(~same | (duration > rules.longest_gap) | changes_zone | jump, True, 2, 2)
    keep = event[:-3] | event[1:-2] | event[2:-1] | event[3:]

    # Close to the line, thinning must open no gap and no long leg under way, since those end a spell of jitter.
    tick = padded(np.diff(np.floor(fixes.time / rules.longest_gap)) != 0, True, 1, 1)
    moving = padded(fixes.speed > rules.least_speed, False, 1, 1)
    keep |= near & (tick[:-1] | tick[1:] | moving[:-2] | moving[1:-1] | moving[2:])

    # Another feed's clock may differ, and its fixes then fall among these. A long leg would hide that confusion.
    minute = padded(np.diff(np.floor(fixes.time / ROUNDING_OF_TIME)) != 0, True, 1, 0)
    implied = padded(np.where(same, distance / np.maximum(duration, 1), 0), 0, 0, 1)
    pace = np.where(np.isnan(fixes.speed), np.minimum(implied, rules.top_speed), fixes.speed)
    keep |= minute & (pace > rules.least_speed) & (np.abs(fixes.across) < pace * CLOCK_TOLERANCE)

    # After a jump, every fix is needed to tell which of two tracks it continues.
    latest = np.maximum.accumulate(np.where(padded(jump, False, 1, 0), np.arange(len(fixes)), 0))
    after_jump = (latest > 0) & (fixes.vessel[latest] == fixes.vessel)
    return np.asarray(keep | (after_jump & (fixes.time - fixes.time[latest] <= rules.longest_gap)), dtype=bool)


def on_tracks(fixes: Fixes, rules: Rules, length: float, reach: float) -> Bools:
    """Return which further fixes show the tracks under way within `reach` m of a bridge's line of this length.

    Two kept fixes in a row are either less than `TRACK_SLOT` apart, or were neighbours before.
    """
    same, duration, distance = fixes.legs()
    crosses_slot = same & (np.diff(fixes.time // TRACK_SLOT) != 0)
    is_under_way = np.fmax(fixes.speed[:-1], fixes.speed[1:]) > rules.least_speed
    is_under_way |= np.isnan(fixes.speed[1:]) & (distance > rules.least_speed * duration)
    is_near = distance_from_bridge(np.column_stack([fixes.along, fixes.across]), length) <= reach
    wanted = crosses_slot & is_under_way & (is_near[:-1] | is_near[1:])
    return np.asarray((np.r_[wanted, False] | np.r_[False, wanted])[: len(fixes)])
