"""The formulas for a ship that has lost power: the repair, and the run while she slows down."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from searoom.models.arrays import Floats, floats
from searoom.models.routes.inputs import Repair

YEAR = 8760 * 3600.0
"""A year under way, in s."""
DEEPEST_ANCHORAGE_DRAUGHTS = 7
"""An anchor can hold in water that is from one to this many draughts deep."""


def unrepaired_share(time: ArrayLike, repair: Repair) -> Floats:
    """Return S, the probability that power is not yet restored at a `time` in s after its loss.

    S = 1 − Φ(ln((t − delay)/median)/log_deviation), and S = 1 up to the delay.

    >>> unrepaired_share([600, 720 + 3060], Repair(median=3060, log_deviation=0.95, delay=720)).tolist()
    [1.0, 0.5]
    """
    elapsed = np.maximum(floats(time) - repair.delay, 0)
    with np.errstate(divide="ignore"):
        return floats(ndtr(-np.log(elapsed / repair.median) / repair.log_deviation))


def lognormal_repair(mean: float, deviation: float, delay: float = 0.0) -> Repair:
    """Return the repair whose lognormal part has this mean and standard deviation, in s.

    >>> repair = lognormal_repair(3600, 3600)
    >>> round(repair.median), round(repair.log_deviation, 4)
    (2546, 0.8326)
    """
    variance = float(np.log1p((deviation / mean) ** 2))
    return Repair(mean * float(np.exp(-variance / 2)), variance**0.5, delay)


def blackouts_per_metre(blackouts: ArrayLike, speed: ArrayLike) -> Floats:
    """Return the losses of power in each metre sailed at a `speed` in m/s, from those in one year under way.

    >>> round(float(blackouts_per_metre(1, 1852 / 3600) * 1852 * 8760), 9)
    1.0
    """
    return floats(floats(blackouts) / (YEAR * floats(speed)))


def coasting_speed(run: ArrayLike, first_speed: ArrayLike, stopping_length: float) -> Floats:
    """Return the speed in m/s after a `run` in m without power: V = V0 exp(−r/Ls). This model is our own.

    >>> round(float(coasting_speed(3000, 5, 3000)), 3)
    1.839
    """
    return floats(floats(first_speed) * np.exp(-floats(run) / stopping_length))


def coasting_time(run: ArrayLike, first_speed: ArrayLike, stopping_length: float) -> Floats:
    """Return the time in s that a `run` in m takes without power: t = (Ls/V0)(exp(r/Ls) − 1).

    >>> round(float(coasting_time(3000, 5, 3000)))
    1031
    """
    return floats(stopping_length / floats(first_speed) * np.expm1(floats(run) / stopping_length))


def coasting_range(first_speed: ArrayLike, last_speed: float, stopping_length: float) -> Floats:
    """Return the run in m after which the speed has fallen to `last_speed`. It is 0 for a ship that is no faster.

    >>> round(float(coasting_range(10, 1, 3000)))
    6908
    """
    return floats(stopping_length * np.log(np.maximum(floats(first_speed) / last_speed, 1)))
