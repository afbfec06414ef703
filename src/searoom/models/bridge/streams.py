"""Finding the streams of traffic under a bridge from the places at which vessels cross its line.

A stream is the traffic of one direction that keeps to one part of one span. These rules are our own.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from searoom.models.arrays import Floats, Ints, floats

LEAST_BANDWIDTH_M = 20.0
"""The density of crossings is smoothed over at least this distance, which is about half the beam of a large ship."""
VALLEY_DEPTH = 0.5
"""Two peaks of the density are two streams if the density between them falls by this fraction of the lower peak."""
FEWEST_CROSSINGS = 3
LEAST_SHARE = 0.01
"""A stream has at least `FEWEST_CROSSINGS`, and this fraction of the crossings in its direction."""
NO_STREAM = -1


def spans_of(positions: ArrayLike, piers: ArrayLike) -> Ints:
    """Return for each crossing the number of piers that it leaves on the side of the bridge's start.

    `positions` are the places of the crossings along the line in m. `piers` has a row for each crossing, or one row
    for all. It holds the places at which a course like the crossing's own through each pier meets the line.

    >>> spans_of([50, 150, 400], [100, 200]).tolist()
    [0, 1, 2]
    """
    return np.asarray((floats(piers) < floats(positions)[:, None]).sum(axis=1), dtype=np.int64)


def valleys(positions: ArrayLike) -> Floats:
    """Return the places in m at which the density of crossings has a deep valley between two peaks.

    The density is a Gaussian kernel estimate, with Silverman's bandwidth 0.9 min(σ, IQR/1.34) n^(−1/5).

    >>> valleys([0] * 50 + [200] * 50).tolist()
    [100.0]
    """
    places = floats(positions)
    low, high = np.quantile(places, [0.25, 0.75])
    bandwidth = max(0.9 * min(places.std(), (high - low) / 1.34) * len(places) ** -0.2, LEAST_BANDWIDTH_M)
    start = np.floor(places.min() - 4 * bandwidth)
    counts = np.bincount(np.round(places - start).astype(int), minlength=int(places.max() - start + 4 * bandwidth))
    density = gaussian_filter1d(floats(counts), bandwidth, mode="constant")
    peaks, shapes = find_peaks(density, prominence=0)
    peaks = peaks[shapes["prominences"] >= VALLEY_DEPTH * density[peaks]]
    found = []
    for left, right in pairwise(peaks):
        between = density[left:right]
        found.append(start + left + np.flatnonzero(between == between.min()).mean())
    return floats(found)


def find_streams(positions: ArrayLike, spans: ArrayLike) -> Ints:
    """Return the stream of each crossing of one direction, from 0. A stray crossing has `NO_STREAM`.

    `positions` are in m along the line, and `spans` are as `spans_of` gives them. The busiest stream always counts,
    however few its crossings are.

    >>> find_streams([90, 91, 92, 110, 111, 112, 900], [0, 0, 0, 1, 1, 1, 1]).tolist()
    [0, 0, 0, 1, 1, 1, -1]
    """
    places, spans = floats(positions), np.asarray(spans)
    groups: list[Ints] = []
    for span in np.unique(spans):
        members = np.flatnonzero(spans == span)
        parts = np.searchsorted(valleys(places[members]), places[members])
        groups += [members[parts == part] for part in np.unique(parts)]
    fewest = min(max(FEWEST_CROSSINGS, LEAST_SHARE * len(places)), max(map(len, groups)))
    streams = np.full(len(places), NO_STREAM, dtype=np.int64)
    for number, members in enumerate(group for group in groups if len(group) >= fewest):
        streams[members] = number
    return streams


def weighted_quantile(values: ArrayLike, weights: ArrayLike, quantile: float) -> float:
    """Return the least of the values at or below which this fraction of the total weight lies.

    >>> weighted_quantile([8, 10, 14], [1, 8, 1], 0.85)
    10.0
    """
    order = np.argsort(floats(values))
    below = np.cumsum(floats(weights)[order])
    return float(floats(values)[order][np.searchsorted(below, quantile * below[-1])])
