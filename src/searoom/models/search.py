"""Searches over whole numbers of steps, for functions that are slow and not smooth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

__all__: list[str] = []

Point = tuple[int, ...]


def highest(holds: Callable[[int], bool], least: int, most: int, stride: int) -> int | None:
    """The edge nearest to 0 at which something ceases to hold: the last value that holds, or None.

    It walks out from 0 in doubling strides, so it needs the function to be monotone only near the edge.

    >>> highest(lambda x: x <= 137, -500, 900, 25), highest(lambda x: -400 < x <= -61, -500, 900, 25)
    (137, -61)
    """
    rising = holds(0)
    near, end = 0, most if rising else least
    while near != end:
        far = min(near + stride, end) if rising else max(near - stride, end)
        if holds(far) != rising:
            low, high = sorted((near, far))
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if holds(middle) else (low, middle)
            return low
        near, stride = far, 2 * stride
    return most if rising else None


@dataclass(frozen=True)
class Descent:
    """Where a search ended."""

    point: Point
    trials: int
    converged: bool
    """Whether no single step from there is better."""


def descend(
    cost: Callable[[Point], float],
    allowed: Callable[[Point], bool],
    order: Callable[[Point], Sequence[int]],
    size: int,
    stride: int,
    most_trials: int,
) -> Descent:
    """A compass search from the origin: along each axis in `order` while that helps, then with half the stride.

    >>> descend(lambda p: (p[0] - 5) ** 2 + (p[1] + 9) ** 2, lambda p: p[1] >= -7, lambda _: [0, 1], 2, 4, 99).point
    (5, -7)
    """
    best = (0,) * size
    costs = {best: cost(best)}
    while stride:
        start = best
        for axis in order(best):
            for move in (stride, -stride):
                while allowed(point := (*best[:axis], best[axis] + move, *best[axis + 1 :])):
                    if point not in costs:
                        if len(costs) > most_trials:
                            return Descent(best, most_trials, False)
                        costs[point] = cost(point)
                    if not costs[point] < costs[best]:
                        break
                    best = point
        if stride > 1 or best == start:
            stride //= 2
    return Descent(best, len(costs) - 1, True)
