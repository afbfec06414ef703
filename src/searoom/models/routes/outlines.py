"""The obstacles' outlines as flat arrays, and the groups of vessels that meet the same obstacles."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from searoom.models.arrays import Bools, Floats, Ints, floats
from searoom.models.bridge.method import DEPTH_MARGIN
from searoom.models.routes.inputs import Obstacle
from searoom.models.routes.power import DEEPEST_ANCHORAGE_DRAUGHTS

PASSED, STOPS, ANCHORAGE = 0, 1, 2
"""What an obstacle is to a vessel."""


class Rings(NamedTuple):
    """Closed rings of corners. An outer ring runs anticlockwise and a hole clockwise, so the inside is on the left."""

    x: Floats
    y: Floats
    first: Ints
    """The index of each ring's first corner, and at the end the number of all corners."""
    obstacle: Ints
    """The index of each ring's obstacle."""


def rings_of(obstacles: Sequence[Obstacle]) -> Rings:
    """Return the rings of all obstacles."""
    polygons, of_polygon = shapely.get_parts([each.outline for each in obstacles], return_index=True)
    rings, of_ring = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    corners = [shapely.get_coordinates(ring)[:-1] for ring in rings]
    x, y = np.concatenate(corners).T
    first = np.cumsum([0, *map(len, corners)], dtype=np.int64)
    return Rings(np.ascontiguousarray(x), np.ascontiguousarray(y), first, of_polygon[of_ring].astype(np.int64))


def roles_of(obstacles: Sequence[Obstacle], draught: Floats, force: Floats, can_anchor: bool = False) -> Ints:
    """Return what each obstacle is to each vessel, with a row for each vessel."""
    depth, resistance = floats([(each.depth, each.resistance) for each in obstacles]).T
    draught = draught[:, None]
    stops: Bools = ((depth <= 0) | (draught > depth * DEPTH_MARGIN)) & (force[:, None] < resistance)
    is_anchorage = can_anchor & (depth > 0) & (depth <= DEEPEST_ANCHORAGE_DRAUGHTS * draught)
    return np.where(stops, STOPS, np.where(is_anchorage, ANCHORAGE, PASSED)).astype(np.int8)


class Hulls(NamedTuple):
    """A few hulls for which the geometry is computed, and the weights that give every vessel from them."""

    roles: list[Ints]
    """For each hull, the row of `roles` that its vessels have."""
    beams: list[float]
    weights: Floats
    """A row for each vessel and a column for each hull. Each row sums to 1."""


def standard_hulls(roles: Ints, beam: Floats, widest_step: float) -> Hulls:
    """Return the hulls that stand for all vessels.

    Vessels with the same `roles` form a group. If a group has only a few beams, each is a hull. Otherwise its hulls are
    at most `widest_step` apart in beam, and a vessel's result is interpolated between two of them.

    >>> standard_hulls(np.zeros((3, 1), dtype=int), floats([10, 12, 20]), 10).weights.round(6).tolist()
    [[1.0, 0.0], [0.8, 0.2], [0.0, 1.0]]
    """
    distinct, group_of = np.unique(roles, axis=0, return_inverse=True)
    of_hulls, beams, columns = [], [], []
    for group, row in enumerate(distinct):
        is_member = group_of.ravel() == group
        own = np.unique(beam[is_member])
        count = math.ceil((own[-1] - own[0]) / widest_step) + 1
        nodes = own if len(own) <= count else np.linspace(own[0], own[-1], count)
        for node, unit in zip(nodes, np.eye(len(nodes)), strict=True):
            of_hulls.append(row)
            beams.append(float(node))
            columns.append(is_member * np.interp(beam, nodes, unit))
    return Hulls(of_hulls, beams, np.column_stack(columns))
