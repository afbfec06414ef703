"""The track of each transit on its way to the bridge and on from it, as straight steps in the plan of the bridge."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from searoom.models.arrays import Bools, Floats, Ints
from searoom.models.tracks.fixes import Fixes, Rules
from searoom.models.tracks.legs import are_close_in_time
from searoom.models.tracks.untangling import strays, wild_fixes

LONGEST_STEP = 90.0
"""Two fixes show where a vessel was between them only if they are at most so many s apart. A longer step cuts bends."""
LONGEST_WAIT, SLOWEST_PROGRESS = 3600.0, 1.0
"""A step belongs to a transit if it lies within so many s of it, plus the time to the bridge at this speed in m/s."""


@dataclass(frozen=True)
class Columns:
    """Arrays of one length."""

    def take(self, which: Ints | Bools) -> Self:
        """Return some of the rows."""
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """Return the rows of all the parts, in their order."""
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


@dataclass(frozen=True)
class Transits(Columns):
    """Passages under the bridge, in SI."""

    number: Floats
    """The `transit_id` of a transit that counts, and otherwise NaN."""
    vessel: Ints
    time: Floats
    position: Floats
    toward: Ints
    """1 for a transit toward +y, and -1 for one toward -y."""
    speed: Floats
    is_timely: Bools
    """Whether the fixes on either side of the bridge's line are within `LONGEST_STEP`."""
    tonnes: Floats
    """The vessel's tonnage. It is NaN for a transit that does not count."""


@dataclass(frozen=True)
class Steps(Columns):
    """The straight steps from one fix to the next, in the order of each track. A place is a row of x and y."""

    transit: Ints
    """The index of the transit that the step belongs to."""
    start: Floats
    end: Floats
    lag: Floats
    """The time from the transit to the middle of the step. It is negative on the way to the bridge."""
    speed: Floats
    is_timely: Bools
    """Whether the fixes are so close in time that the vessel kept to the step."""


def distance_from_bridge(places: Floats, length: float) -> Floats:
    """Return how far places in plan are from a bridge's line of this length, in m.

    >>> distance_from_bridge(np.array([[500, -40], [1030, 40]]), 1000).tolist()
    [40.0, 50.0]
    """
    x, y = places[..., 0], places[..., 1]
    return np.asarray(np.hypot(x - np.clip(x, 0, length), y))


def steps_of(fixes: Fixes, transits: Transits, length: float, rules: Rules) -> Steps:
    """Return the steps under way that belong to the transits that count. `length` is that of the bridge's line.

    A step belongs to its vessel's nearest transit in time. Jumps and wild fixes are left out.
    """
    fixes = fixes.take(~wild_fixes(fixes, rules)) if len(fixes) > 2 else fixes
    fixes = fixes.take(~strays(fixes, rules))
    same, duration, distance = fixes.legs()
    is_step = same & (duration > 0) & (duration <= rules.longest_gap) & ~fixes.jumps(rules)
    before = np.flatnonzero(is_step & (distance > rules.least_speed * duration))
    after, duration, distance = before + 1, duration[before], distance[before]
    reported = (fixes.speed[before] + fixes.speed[after]) / 2
    time = fixes.time[before] + duration / 2
    transit = _nearest_transit(fixes.vessel[before], time, transits)
    places = np.column_stack([fixes.along, -fixes.across])
    steps = Steps(
        transit=transit,
        start=places[before],
        end=places[after],
        lag=time - transits.time[transit],
        speed=np.where(reported > 0, reported, distance / duration),
        is_timely=(duration <= LONGEST_STEP) & are_close_in_time(fixes, before, after),
    )
    longest_lag = LONGEST_WAIT + distance_from_bridge(steps.start, length) / SLOWEST_PROGRESS
    counts = (transits.vessel[transit] == fixes.vessel[before]) & ~np.isnan(transits.tonnes[transit])
    return steps.take(counts & (np.abs(steps.lag) <= longest_lag))


def _nearest_transit(vessel: Ints, time: Floats, transits: Transits) -> Ints:
    """Return the index of the nearest transit in time of each vessel. A vessel that has none gets another's."""
    key = np.dtype([("vessel", np.int64), ("time", float)])
    order = np.lexsort([transits.time, transits.vessel])
    keys = np.rec.fromarrays([transits.vessel[order], transits.time[order]], dtype=key)
    place = np.searchsorted(keys, np.rec.fromarrays([vessel, time], dtype=key))
    earlier, later = order[np.maximum(place - 1, 0)], order[np.minimum(place, len(order) - 1)]
    wait_back, wait_ahead = (
        np.where(transits.vessel[each] == vessel, np.abs(time - transits.time[each]), np.inf)
        for each in (earlier, later)
    )
    return np.where(wait_back <= wait_ahead, earlier, later)
