"""Ships under power: the share that is on course for each obstacle, within a leg or past a missed turn.

Within a strip of offsets one edge is nearest and the distance to it is linear, so both integrals have closed forms.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, log_ndtr

from searoom.models.arrays import Floats, Ints, floats
from searoom.models.routes.inputs import Leg, Normal, Uniform
from searoom.models.routes.kernel import strips_ahead
from searoom.models.routes.outlines import Rings

STEEPEST_EXPONENT = 1e4
"""The closed form for a normal loses its digits if the exponent changes by more than this over one deviation."""


def discounted_share(
    part: Normal | Uniform, low: ArrayLike, high: ArrayLike, at_low: ArrayLike, at_high: ArrayLike
) -> Floats:
    """Return ∫ f(z) exp(−e(z)) dz from `low` to `high`, where the exponent e is linear from `at_low` to `at_high`.

    f is the density of one part of a leg's offsets, times the part's share.

    >>> round(float(discounted_share(Normal(1, 0, 100), -100, 100, 0, 0)), 4)
    0.6827
    >>> round(float(discounted_share(Uniform(1, 0, 100), -100, 100, -1, 1)), 4)
    0.6321
    """
    low, high, at_low, at_high = map(floats, (low, high, at_low, at_high))
    rate = (at_high - at_low) / (high - low)
    if isinstance(part, Uniform):
        first, last = np.clip(low, part.low, part.high), np.clip(high, part.low, part.high)
        least = np.where(first < last, at_low + rate * (np.where(rate > 0, first, last) - low), 0)
        density = part.share / (part.high - part.low)
        return floats(density * (last - first) * np.exp(-least) * exprel(-np.abs(rate) * (last - first)))
    # The product is again a normal density, whose mean has moved by -rate σ².
    tilt = rate * part.sigma
    first, last = (low - part.mean) / part.sigma + tilt, (high - part.mean) / part.sigma + tilt
    first, last = np.where(first > 0, -last, first), np.where(first > 0, -first, last)
    is_steep = np.abs(tilt) > STEEPEST_EXPONENT
    with np.errstate(divide="ignore"):
        log_mass = log_ndtr(last) + np.log(-np.expm1(log_ndtr(first) - log_ndtr(last)))
    exact = np.exp(np.where(is_steep, 0, log_mass + tilt**2 / 2 - at_low - rate * (part.mean - low)))
    # On an edge that runs almost along the course, all of the integral comes from the nearer end.
    nearer = (np.where(rate > 0, low, high) - part.mean) / part.sigma
    density = np.exp(-(nearer**2) / 2 - np.minimum(at_low, at_high)) / (part.sigma * np.sqrt(2 * np.pi))
    return floats(part.share * np.where(is_steep, density * (high - low) * exprel(-np.abs(at_high - at_low)), exact))


def shares_on_course(
    rings: Rings, roles: Ints, beam: float, leg: Leg, check_distances: Floats
) -> tuple[dict[int, Floats], dict[int, Floats]]:
    """Return by obstacle the share of a leg's ships that meet it first: within the leg, and past the leg's turn.

    A ship past the turn counts with the probability exp(−d/(τV)) that nobody has checked her position on the way.
    `check_distances` holds the values of τV. Each array has one row for all offsets and one for the uniform offsets,
    and past the turn a column for each value of τV.
    """
    low, high, near, far, obstacle = strips_ahead(rings, roles, beam / 2, leg.course, *map(float, leg.start)).T
    near, far = near - leg.length, far - leg.length
    # Each strip is divided at the offset where its edge passes the end of the leg.
    with np.errstate(divide="ignore", invalid="ignore"):
        middle = np.where(near * far < 0, low + (high - low) * near / (near - far), high)
    at_middle = np.where(near * far < 0, 0, far)
    low, high, obstacle = np.r_[low, middle], np.r_[middle, high], np.r_[obstacle, obstacle].astype(np.int64)
    near, far = np.r_[near, at_middle], np.r_[at_middle, far]

    def by_obstacle(which: ArrayLike, lengths: Floats) -> dict[int, Floats]:
        rows = np.flatnonzero(np.asarray(which) & (low < high))
        bounds = low[rows, None], high[rows, None], near[rows, None] / lengths, far[rows, None] / lengths
        met, index = np.unique(obstacle[rows], return_inverse=True)
        sums = np.zeros((len(met), 2, len(lengths)))
        for part in leg.offsets:
            shares = discounted_share(part, *bounds)
            np.add.at(sums[:, 0], index, shares)
            if isinstance(part, Uniform):
                np.add.at(sums[:, 1], index, shares)
        return {int(each): own for each, own in zip(met, sums, strict=True) if own.any()}

    is_within = near + far <= 0
    return by_obstacle(is_within, floats([np.inf])), by_obstacle(~is_within & leg.turns_at_end, check_distances)
