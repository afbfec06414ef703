"""The loads for the design of a pier †. The articles are those of AASHTO LRFD, as a transcription gives them."""

from numpy.typing import ArrayLike

from searoom.models.arrays import Floats, floats, non_negative, positive
from searoom.models.bridge.impact import barge_energy, barge_force
from searoom.units import FOOT

EMPTY_BARGE_MASS = 200 * 907.18474
"""The mass in kg of the empty hopper barge of the minimum impact, which is 200 short tons."""
EMPTY_BARGE_DRAUGHT = 1.7 * FOOT
ACROSS_THE_CHANNEL = 0.5
"""This fraction of the design force acts across the channel, as a separate case (article 3.14.14.1)."""


def minimum_impact(current: ArrayLike, coefficient: ArrayLike) -> Floats:
    """Return the force in N of an empty hopper barge that drifts with the yearly mean `current`, in m/s.

    `coefficient` is CH. No pier that stands in water is designed for less. At 1 knot:

    >>> round(float(minimum_impact(0.514444, 1.05)) / 1e3)
    306
    """
    return barge_force(barge_energy(EMPTY_BARGE_MASS, non_negative(current, "current"), coefficient))


def bow_damage(energy: ArrayLike, force: ArrayLike) -> Floats:
    """Return the length in m over which a ship's bow is crushed: a = 1.54 KE/P (article 3.14.9).

    `energy` is the collision energy KE in J, and `force` is the impact force P in N.

    >>> round(float(bow_damage(656.25e6, 120e6)), 2)
    8.42
    """
    return floats(1.54 * non_negative(energy, "energy") / positive(force, "force"))
