"""How legs join into routes: which leg follows which, and how much traffic enters."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from searoom.models.routes.inputs import Leg

JOINED_WITHIN_M = 10.0
LEAST_TURN, REVERSAL = math.radians(1), math.radians(170)
"""A change of course below the first is no turn. A turn by more than the second is the opposite direction."""
NEAR_MISS_M, NEAR_MISS_TURN = 300.0, math.radians(120)
"""One route's end and another's start are meant to join if they are this near, and turn by less than this."""


def _change_of_course(leg: Leg, following: Leg) -> float:
    return abs(math.remainder(following.course - leg.course, 2 * math.pi))


def turn_between(leg: Leg, following: Leg) -> float | None:
    """Return the change of course in rad from one leg to another, or None if ships do not sail from one to the other.

    >>> round(math.degrees(turn_between(Leg((0, 0), (0, 100), []), Leg((0, 100), (100, 200), []))))
    45
    """
    turn = _change_of_course(leg, following)
    return turn if math.dist(leg.end, following.start) < JOINED_WITHIN_M and turn < REVERSAL else None


def turning_share(leg: Leg, legs: Sequence[Leg]) -> float:
    """Return the fraction of a leg's ships that turn at its end. Those that a leg straight ahead can take do not.

    >>> trunk = Leg((0, 0), (0, 100), [], 0.5)
    >>> round(turning_share(trunk, [Leg((0, 100), (0, 200), [], 0.4), Leg((0, 100), (100, 200), [], 0.1)]), 6)
    0.2
    """
    following = [each for each in legs if turn_between(leg, each) is not None]
    turning = [each for each in following if _change_of_course(leg, each) > LEAST_TURN]
    if not turning:
        return 0.0
    straight_on = sum(each.share for each in following if _change_of_course(leg, each) <= LEAST_TURN)
    # Shares need not add up. So the traffic of a branch that no other leg can supply counts as turning in any case.
    others = [each for each in legs if each is not leg]
    unsupplied = sum(
        max(branch.share - sum(each.share for each in others if turn_between(each, branch) is not None), 0)
        for branch in turning
    )
    return min(max(leg.share - straight_on, unsupplied) / leg.share, 1.0)


def open_ends(legs: Sequence[Leg]) -> tuple[list[int], list[int]]:
    """Return the indices of the legs that follow no other, and of those that no other follows."""
    follows = [[turn_between(leg, following) is not None for following in legs] for leg in legs]
    firsts = [index for index in range(len(legs)) if not any(row[index] for row in follows)]
    return firsts, [index for index, row in enumerate(follows) if not any(row)]


def near_misses(legs: Sequence[Leg]) -> Iterator[tuple[int, int, float]]:
    """Yield the pairs of legs that seem meant to join and do not, by their indices, with the gap in m.

    >>> list(near_misses([Leg((0, 0), (0, 900), []), Leg((30, 900), (900, 1800), [])]))
    [(0, 1, 30.0)]
    """
    firsts, lasts = open_ends(legs)
    for last, first in product(lasts, firsts):
        gap, turn = math.dist(legs[last].end, legs[first].start), _change_of_course(legs[last], legs[first])
        if first != last and gap < NEAR_MISS_M and turn < NEAR_MISS_TURN:
            yield last, first, gap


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
