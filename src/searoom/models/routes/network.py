"""How legs join into routes: which leg follows which, and how much traffic enters."""

import math
from collections.abc import Sequence

from searoom.models.routes.inputs import Leg

JOINED_WITHIN_M = 10.0
LEAST_TURN, REVERSAL = math.radians(1), math.radians(170)
"""A change of course below the first is no turn. A turn by more than the second is the opposite direction."""


def turn_between(leg: Leg, following: Leg) -> float | None:
    """Return the change of course in rad from one leg to another, or None if ships do not sail from one to the other.

    >>> round(math.degrees(turn_between(Leg((0, 0), (0, 100), []), Leg((0, 100), (100, 200), []))))
    45
    """
    turn = abs(math.remainder(following.course - leg.course, 2 * math.pi))
    return turn if math.dist(leg.end, following.start) < JOINED_WITHIN_M and turn < REVERSAL else None


def has_turn_at_end(leg: Leg, legs: Sequence[Leg]) -> bool:
    """Return whether any leg that follows this one has another course."""
    return any((turn_between(leg, following) or 0) > LEAST_TURN for following in legs)


def entering_share(legs: Sequence[Leg]) -> float:
    """Return the share of all transits that enters the routes. It is 1 if every transit sails exactly one route.

    At each place where legs start, that is the traffic that leaves less the traffic that has come along other legs.

    >>> places = [(0, 0), (0, 100), (100, 200)]
    >>> entering_share([Leg(places[a], places[b], [], 0.5) for a, b in [(0, 1), (1, 2), (2, 1), (1, 0)]])
    1.0
    """
    total, rest = 0.0, list(legs)
    while rest:
        is_here = [math.dist(leg.start, rest[0].start) < JOINED_WITHIN_M for leg in rest]
        leaving = [leg for leg, here in zip(rest, is_here, strict=True) if here]
        rest = [leg for leg, here in zip(rest, is_here, strict=True) if not here]
        arriving = [leg for leg in legs if any(turn_between(leg, following) is not None for following in leaving)]
        total += max(sum(leg.share for leg in leaving) - sum(leg.share for leg in arriving), 0)
    return total
