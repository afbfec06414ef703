"""Fitting a mixture of normal distributions to the offsets that tracks show."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri, ndtr

from searoom.models.arrays import Floats, floats
from searoom.models.routes.inputs import Normal

FEWEST_TRACKS = 10
"""No distribution, and no part of a mixture, is fitted to fewer tracks than this."""
MOST_PARTS = 4
LEAST_SIGMA_M = 5.0
"""A position in AIS is no better than this, so no part is narrower."""
_MOST_ROUNDS, _SETTLED = 500, 1e-7
"""The iteration ends after so many rounds, or when a track's mean log-likelihood gains less than this."""


def fit_normals(offsets: ArrayLike, weights: ArrayLike = 1.0) -> list[Normal]:
    """Return the mixture of normals that the offsets in m support, with its largest part first.

    The weights of one track's offsets sum to 1, since those offsets are not independent. Each number of parts is fitted
    by maximum likelihood. A further part is taken only if it lowers the Bayesian information criterion.

    >>> [part] = fit_normals([-10, 30] * 5)
    >>> part.share, round(part.mean), round(part.sigma)
    (1.0, 10, 20)
    """
    offsets, weights = np.broadcast_arrays(floats(offsets), floats(weights))
    # Offsets within half a metre are taken together, so the time does not grow with the number of tracks.
    values, index = np.unique(np.round(2 * offsets) / 2, return_inverse=True)
    counts = floats(np.bincount(index, weights))
    tracks = counts.sum()
    likelihood, best = _most_likely(values, counts, floats([[1.0], [values.mean()], [np.ptp(values) + 1]]))
    while best.shape[1] < MOST_PARTS:
        tried = [_most_likely(values, counts, first) for first in _with_one_part_split(best)]
        supported = [each for each in tried if each[1][0].min() * tracks >= FEWEST_TRACKS]
        better = max(supported, key=lambda each: each[0], default=None)
        # A part has three parameters, and the criterion charges half the logarithm of the number of tracks for each.
        if better is None or better[0] - likelihood <= 1.5 * math.log(tracks):
            break
        likelihood, best = better
    parts = [Normal(float(share), float(mean), float(sigma)) for share, mean, sigma in best.T]
    return sorted(parts, key=lambda part: -part.share)


def _with_one_part_split(mixture: Floats) -> Iterator[Floats]:
    """Yield first guesses that have one more part: a part becomes two side by side, or a core and a wide skirt."""
    for index, (share, mean, sigma) in enumerate(mixture.T):
        others = np.delete(mixture, index, axis=1)
        yield np.c_[others, [share / 2, mean - 0.8 * sigma, 0.6 * sigma], [share / 2, mean + 0.8 * sigma, 0.6 * sigma]]
        yield np.c_[others, [0.9 * share, mean, 0.7 * sigma], [0.1 * share, mean, 2.5 * sigma]]


def _most_likely(values: Floats, counts: Floats, mixture: Floats) -> tuple[float, Floats]:
    """Return the log-likelihood and the mixture that expectation-maximisation reaches from a first guess.

    A mixture has a column for each part, and rows for the share, the mean and the standard deviation.
    """
    likelihood, tracks = -math.inf, counts.sum()
    for _ in range(_MOST_ROUNDS):
        share, mean, sigma = mixture[:, :, None]
        logs = np.log(share / sigma) - ((values - mean) / sigma) ** 2 / 2
        highest = logs.max(axis=0)
        densities = np.exp(logs - highest)
        total = densities.sum(axis=0)
        before, likelihood = likelihood, float((counts * (highest + np.log(total))).sum())
        if likelihood - before < _SETTLED * tracks:
            break
        members = counts * densities / total
        sizes = members.sum(axis=1) + 1e-300  # A part may lose all its members.
        means = (members * values).sum(axis=1) / sizes
        variances = (members * (values - means[:, None]) ** 2).sum(axis=1) / sizes
        mixture = floats([sizes / tracks, means, np.maximum(np.sqrt(variances), LEAST_SIGMA_M)])
    return likelihood, mixture


def share_beyond(parts: list[Normal], distance: float) -> float:
    """Return the share of a mixture that lies more than a distance in m to either side of the centre line.

    >>> round(share_beyond([Normal(1, 0, 100)], 196), 3)
    0.05
    """
    tails = (ndtr((each.mean - distance) / each.sigma) + ndtr((-each.mean - distance) / each.sigma) for each in parts)
    return float(sum(each.share * tail for each, tail in zip(parts, tails, strict=True)))


def sigma_bound_factor(tracks: ArrayLike) -> Floats:
    """Return the factor that takes a normal's fitted deviation to its upper 95% confidence bound: √(n/χ²(0.05, n−1)).

    >>> round(float(sigma_bound_factor(10)), 3)
    1.734
    """
    return floats(np.sqrt(floats(tracks) / chdtri(floats(tracks) - 1, 0.95)))
