"""Sampling a model with a scrambled Sobol sequence: its outputs, and each source's part in their variance."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.stats import qmc, sobol_indices

from searoom.models.arrays import Floats, floats

__all__: list[str] = []

Model = Callable[[Floats], Floats]
"""From points of the unit cube to outputs, with a column for each sample in both."""

MOST_DIMENSIONS = qmc.Sobol.MAXDIM // 2
_VALUES_AT_ONCE = 1 << 20
_BITS = 30
_BLOCKS = 8


def _points(dimensions: int, count: int, seed: int) -> Iterator[Floats]:
    engine = qmc.Sobol(dimensions, bits=_BITS, rng=np.random.default_rng(seed))
    step = max(_VALUES_AT_ONCE // dimensions, 1)
    for start in range(0, count, step):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")  # They hold for the whole, not for a piece.
            points = engine.random(min(step, count - start))
        # The middle of each cell is never 0, where a normal quantile is infinite.
        yield np.ascontiguousarray(points.T) + 0.5 ** (_BITS + 1)


def sample(model: Model, dimensions: int, count: int, seed: int) -> Floats:
    """The outputs at `count` points.

    >>> round(float(sample(lambda u: u[:1] * u[1:], 2, 4096, 0).mean()), 4)
    0.25
    """
    return np.concatenate([model(points) for points in _points(dimensions, count, seed)], axis=-1)


@dataclass(frozen=True)
class Indices:
    """Sobol indices, with an entry for each source."""

    first: Floats
    total: Floats
    error: Floats
    """The larger standard error of the two, from eight blocks of the samples."""


def indices(model: Model, widths: Sequence[int], count: int, seed: int) -> Indices:
    """For a model with one output, whose sources take so many dimensions each (Saltelli and others, 2010).

    `count` is a power of two. For u₁ + 2 u₂ the shares are 1/5 and 4/5:

    >>> indices(lambda u: u[0] + 2 * u[1], [1, 1], 1024, 0).first.round(2).tolist()
    [0.2, 0.8]
    """
    edges, pieces = np.cumsum([0, *widths]), []
    for points in _points(2 * sum(widths), count, seed):
        a, b = np.split(points, 2)
        mixed = (np.concatenate([a[:low], b[low:high], a[high:]]) for low, high in pairwise(edges))
        pieces.append([model(a), model(b), *map(model, mixed)])
    outputs = np.concatenate(pieces, axis=1)
    blocks = floats([_estimate(block) for block in np.split(outputs, _BLOCKS, axis=1)])
    first, total = _estimate(outputs)
    return Indices(first, total, blocks.std(axis=0, ddof=1).max(axis=0) / np.sqrt(_BLOCKS))


def _estimate(outputs: Floats) -> Floats:
    # SciPy centres its arguments in place, and cannot take one source alone, so it gets one more with no effect.
    a, b, *mixed = outputs[:, None] / (np.abs(outputs).max() or 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        found = sobol_indices(func={"f_A": a.copy(), "f_B": b, "f_AB": floats([*mixed, a])}, n=outputs.shape[1])
    return floats([found.first_order[:-1], found.total_order[:-1]])
