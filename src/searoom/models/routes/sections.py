"""Where tracks cross the cross-sections of a leg, and which transits sail the leg.

A leg has evenly spaced sections. If it passes under the bridge, the bridge's line is a further section. One section is
the leg's gate: the bridge's line, or else the middle section. A transit sails the leg if its track crosses the gate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from searoom.models.arrays import Bools, Floats, Ints, floats
from searoom.models.bridge.plan import across_course, along_course
from searoom.models.routes.inputs import Leg
from searoom.models.routes.network import JOINED_WITHIN_M, turn_between
from searoom.models.tracks.passages import Columns, Steps, Transits, distance_from_bridge

SECTIONS = 5
"""A leg has this many evenly spaced sections. The number is odd, so that one of them is in the middle."""
AT_THE_BRIDGE = SECTIONS
"""The number of the section that is the bridge's line."""
WIDEST_ANGLE = math.radians(45)
"""A vessel whose course departs from the leg's by more than this is crossing the leg, and not sailing it."""


@dataclass(frozen=True)
class Sightings(Columns):
    """The crossings of a leg's sections by the transits that sail the leg, one for each transit and section."""

    transit: Ints
    section: Ints
    offset: Floats
    speed: Floats
    is_timely: Bools
    is_past: Bools
    """Whether the vessel has passed the bridge already."""


@dataclass(frozen=True)
class Absences(Columns):
    """The transits that are seen as far from the bridge as a leg's gate, but that do not sail the leg."""

    transit: Ints
    is_past: Bools


@dataclass(frozen=True)
class Sections:
    """The cross-sections of one leg."""

    leg: Leg
    half_width: float
    """A section reaches this far to each side of the leg's centre line."""
    bridge_length: float
    legs: Sequence[Leg]
    """All legs. A track that is nearer to another leg of a like course sails that leg."""

    @property
    def bridge_at(self) -> float | None:
        """The distance along the leg at which it passes under the bridge, or None if it does not."""
        (x0, y0), (x1, y1) = self.leg.start, self.leg.end
        if y0 * y1 >= 0:
            return None
        part = y0 / (y0 - y1)
        is_clear_of_the_ends = min(part, 1 - part) * self.leg.length > JOINED_WITHIN_M
        is_under = 0 <= x0 + part * (x1 - x0) <= self.bridge_length
        return part * self.leg.length if is_clear_of_the_ends and is_under else None

    @property
    def gate(self) -> int:
        """The number of the section that decides which transits sail the leg."""
        return SECTIONS // 2 if self.bridge_at is None else AT_THE_BRIDGE

    @property
    def distances(self) -> Floats:
        """The distance of each section along the leg."""
        even = (np.arange(SECTIONS) + 0.5) * self.leg.length / SECTIONS
        return floats(even if self.bridge_at is None else [*even, self.bridge_at])

    def sight(self, steps: Steps, transits: Transits, which: Ints) -> tuple[Sightings, Absences]:
        """Return what the `steps` show of the transits with the indices `which`."""
        found, places = self._crossings(steps)
        if self.bridge_at is not None:
            under, places_under = self._under_the_bridge(transits, which)
            found, places = Sightings.joined([found, under]), np.concatenate([places, places_under])
        at_gate = np.flatnonzero(found.section == self.gate)
        sailing = found.transit[at_gate[~self._is_nearer_another(places[at_gate], found.offset[at_gate])]]
        if self.bridge_at is None:
            seen = self._as_far_as_the_gate(steps)
        else:
            timely = which[transits.is_timely[which]]
            seen = Absences(timely, np.zeros(len(timely), dtype=bool))
        return found.take(np.isin(found.transit, sailing)), seen.take(~np.isin(seen.transit, sailing))

    def _crossings(self, steps: Steps) -> tuple[Sightings, Floats]:
        """Return the crossings of the evenly spaced sections in the leg's direction, and their places in plan."""
        (along, offset), (along_end, offset_end) = (_on_leg(each, self.leg) for each in (steps.start, steps.end))
        is_on_course = np.abs(offset_end - offset) <= math.tan(WIDEST_ANGLE) * (along_end - along)
        parts, places = [], []
        for section, distance in enumerate(self.distances[:SECTIONS]):
            rows = np.flatnonzero(is_on_course & (along < distance) & (distance <= along_end))
            part = (distance - along[rows]) / (along_end[rows] - along[rows])
            crossing = steps.start[rows] + part[:, None] * (steps.end[rows] - steps.start[rows])
            offsets = _on_leg(crossing, self.leg)[1]
            # A vessel may cross twice, as a tug does. The crossing that is nearest in time to its transit counts.
            inside = np.flatnonzero(np.abs(offsets) <= self.half_width)
            inside = inside[np.argsort(np.abs(steps.lag[rows[inside]]), kind="stable")]
            first = inside[np.unique(steps.transit[rows[inside]], return_index=True)[1]]
            own = steps.take(rows[first])
            numbers = np.full(len(first), section)
            parts.append(Sightings(own.transit, numbers, offsets[first], own.speed, own.is_timely, own.lag > 0))
            places.append(crossing[first])
        return Sightings.joined(parts), np.concatenate(places)

    def _under_the_bridge(self, transits: Transits, which: Ints) -> tuple[Sightings, Floats]:
        """Return the crossings of the bridge's line in the leg's direction, and their places in plan."""
        own, count = transits.take(which), len(which)
        places = np.column_stack([own.position, np.zeros(count)])
        offsets = _on_leg(places, self.leg)[1]
        found = Sightings(
            which, np.full(count, AT_THE_BRIDGE), offsets, own.speed, own.is_timely, np.zeros(count, bool)
        )
        is_sailing = (own.toward * math.cos(self.leg.course) > 0) & (np.abs(offsets) <= self.half_width)
        return found.take(is_sailing), places[is_sailing]

    def _is_nearer_another(self, places: Floats, offsets: Floats) -> Bools:
        """Return which places lie abeam of another leg of a like course, and nearer to that leg than to this one."""
        result = np.zeros(len(places), dtype=bool)
        for other in self.legs:
            is_joined = turn_between(self.leg, other) is not None or turn_between(other, self.leg) is not None
            if not is_joined and math.cos(other.course - self.leg.course) > math.cos(2 * WIDEST_ANGLE) + 1e-9:
                along, offset = _on_leg(places, other)
                result |= (along >= 0) & (along <= other.length) & (np.abs(offset) < np.abs(offsets) - 1e-6)
        return result

    def _as_far_as_the_gate(self, steps: Steps) -> Absences:
        """Return the transits that have a timely step at the same distance from the bridge as the leg's middle."""
        radius = distance_from_bridge(floats([self.leg.start, self.leg.end]).mean(axis=0), self.bridge_length)
        is_inside, ends_inside = (
            distance_from_bridge(each, self.bridge_length) < radius for each in (steps.start, steps.end)
        )
        crossing = steps.take(steps.is_timely & (is_inside != ends_inside))
        distinct = np.unique(2 * crossing.transit + (crossing.lag > 0))
        return Absences(distinct // 2, distinct % 2 == 1)


def _on_leg(places: Floats, leg: Leg) -> tuple[Floats, Floats]:
    """Return how far places lie along a leg from its start, and how far to its starboard."""
    x, y = (places - leg.start).T
    return along_course(x, y, leg.course), across_course(x, y, leg.course)


def share_sailing(at_gate: Sightings, absent: Absences, transits: Transits, weights: Floats) -> float:
    """Return the fraction of all transits that sail a leg, from the timely crossings of its gate.

    Each transit has a weight, such as 1 or its tonnage. The weight is NaN for a transit that does not count.

    The number of transits in each direction is known. Within a direction, the tracks that are seen at the gate's
    distance from the bridge stand for all. So poor reception does not lower the share, and neither does a berth that
    lies nearer to the bridge.
    """
    share = 0.0
    for toward in (1, -1):
        own, fraction = np.where(transits.toward == toward, np.nan_to_num(weights), 0), 0.0
        for is_past in (False, True):
            sailing, others = (own[each.transit[each.is_past == is_past]].sum() for each in (at_gate, absent))
            fraction += sailing / (sailing + others) if sailing else 0.0
        share += min(fraction, 1) * own.sum() / np.nansum(weights)
    return min(float(share), 1.0)
