"""Which part of a vessel strikes a span, and with what force.

The forces of a bow, a deckhouse and a mast are those of AASHTO LRFD 3.14.10 †. Their use in AF is our own
reading ‡. Heights and clearances are in m above the water: a vessel's in ballast, and a span's at high water.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from searoom.models.arrays import Bools, Floats, floats

HEIGHT_MARGIN = 1 + 1e-9
"""This margin lets a vessel pass if its height equals the clearance and the two were given in different units."""

DECKHOUSE_OF_AIR_DRAUGHT, BOW_OF_AIR_DRAUGHT = 0.85, 0.4
HIGHEST_SHIP, HIGH_TOW = 75.0, 20.0


class Heights(NamedTuple):
    """The heights of a vessel's bow, deckhouse and mast. NaN stands for a height that is not known."""

    bow: Floats
    deckhouse: Floats
    mast: Floats


def is_above(height: ArrayLike, clearance: ArrayLike) -> Bools:
    """Return whether a part of a vessel is too high to pass under a span. A part of unknown height is not.

    >>> is_above([30, 40, 41, np.nan], 40).tolist()
    [False, False, True, False]
    """
    return floats(height) > floats(clearance) * HEIGHT_MARGIN


def strikes(heights: Heights, clearance: ArrayLike) -> Bools:
    """Return whether any part of a vessel is known to be higher than a span's clearance."""
    return is_above(np.fmax(np.fmax(heights.bow, heights.deckhouse), heights.mast), clearance)


def share_of_force(
    heights: Heights, clearance: ArrayLike, structure_depth: ArrayLike, deckhouse: ArrayLike, mast: ArrayLike
) -> Floats:
    """Return the force on a span over the vessel's head-on force. The strongest part that strikes sets it.

    The bow gives its overlap with the span over its own depth. The overlap is at most the `structure_depth`, unless
    that is NaN. The bow's height above the water stands for its depth, which errs on the safe side. The deckhouse
    gives the factor `deckhouse`, and the mast gives the factor `mast` of the deckhouse's force.

    >>> share_of_force(Heights(*floats([20, 35, 45])), [10, 19, 30, 40, 50], 8, 0.15, 0.1).round(3).tolist()
    [0.4, 0.15, 0.15, 0.015, 0.0]
    """
    bow_strikes = is_above(heights.bow, clearance)
    overlap = np.fmin(heights.bow - floats(clearance), floats(structure_depth))
    of_bow = np.where(bow_strikes, overlap / np.where(bow_strikes, heights.bow, 1), 0)
    # A deckhouse is at least as high as the bow, and a mast as the deckhouse, whether or not their heights are known.
    of_deckhouse = floats(deckhouse) * (bow_strikes | is_above(heights.deckhouse, clearance))
    of_mast = floats(mast) * floats(deckhouse) * strikes(heights, clearance)
    return floats(np.maximum(of_bow, np.maximum(of_deckhouse, of_mast)))


def high_estimate(known: Heights, length: ArrayLike, is_tow: ArrayLike) -> Heights:
    """Return the heights with a plausibly high value for each that is not known. The values are our own judgement.

    A ship's air draught is 12 m + 0.18 of her `length` and at most 75 m, and a tow's is 20 m. The deckhouse reaches
    0.85 of the air draught and the bow 0.4. No estimate contradicts a known height.

    >>> [round(float(each), 1) for each in high_estimate(Heights(*floats([np.nan] * 3)), 200, False)]
    [19.2, 40.8, 48.0]
    """
    by_size = np.where(is_tow, HIGH_TOW, np.minimum(12 + 0.18 * floats(length), HIGHEST_SHIP))
    mast = np.where(np.isnan(known.mast), np.fmax(by_size, np.fmax(known.bow, known.deckhouse)), known.mast)
    deckhouse = np.where(
        np.isnan(known.deckhouse), np.fmax(DECKHOUSE_OF_AIR_DRAUGHT * mast, known.bow), known.deckhouse
    )
    bow = np.where(np.isnan(known.bow), np.minimum(BOW_OF_AIR_DRAUGHT * mast, deckhouse), known.bow)
    return Heights(floats(bow), floats(deckhouse), floats(mast))
