"""The array types of the models, and the checks of their arguments."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__: list[str] = []

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def floats(values: ArrayLike) -> Floats:
    """Return a number or a sequence as an array of floats."""
    return np.asarray(values, dtype=np.float64)


def non_negative(values: ArrayLike, name: str) -> Floats:
    """Return the values as floats, and refuse a negative value. NaN stands for an unknown value and passes."""
    array = floats(values)
    if np.any(array < 0):
        raise ValueError(f"{name} must not be negative")
    return array


def positive(values: ArrayLike, name: str) -> Floats:
    """Return the values as floats, and refuse zero or less. NaN stands for an unknown value and passes."""
    array = floats(values)
    if np.any(array <= 0):
        raise ValueError(f"{name} must be above zero")
    return array


def padded(values: NDArray[Any], fill: float, before: int, after: int) -> NDArray[Any]:
    """Return an array with `fill` so many times before and after it. This is many times faster than `np.pad`.

    >>> padded(np.array([1, 2]), 0, 1, 2).tolist()
    [0, 1, 2, 0, 0]
    """
    result = np.full(before + len(values) + after, fill, values.dtype)
    result[before : before + len(values)] = values
    return result
