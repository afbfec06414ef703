"""Ships without power: from how much of each leg a drifting or a coasting ship strikes each obstacle.

The integral runs over the bearing, across the paths, and along each path. Drifting and coasting share the paths.
"""

import math
from dataclasses import dataclass

import numpy as np

from searoom.models.arrays import Floats, Ints, floats
from searoom.models.routes.inputs import Drift, Leg, Normal, Routes
from searoom.models.routes.kernel import STRETCHES, TAIL_SIGMAS, Paths, Starts, follow_paths
from searoom.models.routes.outlines import Rings
from searoom.models.routes.power import unrepaired_share

RUNS = 97
"""Coasting is recorded at this many runs, from 0 to the longest."""
FEWEST_BEARINGS, MOST_BEARINGS = 180, 1440
LINES_IN_A_RING, LINES_ACROSS = 1500, 40_000
"""Over all bearings together, at least so many lines meet each obstacle, and so many cross the routes."""
_TABLE_ENTRIES = 2049

Hits = dict[tuple[int, int], Floats]
"""By leg and obstacle, a table with a row for each stretch and a last row for the uniform offsets."""


def sector_weights(edges: Floats, drift: Drift) -> Floats:
    """Return the share of drifting ships whose bearing lies between each two neighbouring `edges`, from 0 to 2π.

    >>> north = Drift(speed=1, repair=None, bearings=[0], weights=[1], sector=math.pi)
    >>> sector_weights(np.radians([0, 90, 270, 360]), north).round(6).tolist()
    [0.5, 0.0, 0.5]
    """
    begin = np.mod(floats(drift.bearings) - drift.sector / 2, 2 * math.pi)[:, None]
    covered = sum(np.clip(edges - begin + turn, 0, drift.sector) for turn in (0, 2 * math.pi))
    return floats(floats(drift.weights) @ np.diff(covered) / drift.sector)


def _starts_of(legs: list[Leg]) -> Starts:
    """Return each part of each leg's offsets as a rectangle in which ships may lose power."""
    rows = []
    for index, leg in enumerate(legs):
        for part in leg.offsets:
            if isinstance(part, Normal):
                low, high = part.mean - TAIL_SIGMAS * part.sigma, part.mean + TAIL_SIGMAS * part.sigma
                spread = part.sigma, part.share / (part.sigma * math.sqrt(2 * math.pi))
            else:
                low, high, spread = part.low, part.high, (0.0, part.share / (part.high - part.low))
            rows.append((index, *leg.start, leg.course, leg.length, low, high, *spread))
    index_of_leg, *columns = (np.ascontiguousarray(column) for column in floats(rows).T)
    return Starts(index_of_leg.astype(np.int64), *columns)


@dataclass(frozen=True, eq=False)
class Sweep:
    """The paths that are followed at one site, for any hull."""

    rings: Rings
    starts: Starts
    stages: list[Paths]
    """Bearings that are not spread are followed apart from the evenly spaced bearings, with more lines."""
    shape: tuple[int, int]
    """The numbers of legs and of obstacles."""
    runs: Floats
    """The runs in m at which coasting is recorded."""

    def hits(self, roles: Ints, beam: float, *, drifting: bool, coasting: bool) -> tuple[Hits, Hits]:
        """Return for one hull the lengths of leg in m from which she strikes, when drifting and when coasting."""
        drifted, coasted = (np.zeros((*self.shape, STRETCHES + 1, columns)) for columns in (1, len(self.runs)))
        for paths in self.stages:
            paths = paths._replace(
                drift_weight=paths.drift_weight * drifting, coasting_weight=paths.coasting_weight * coasting
            )
            used = (paths.drift_weight > 0) | paths.coasting_weight.any(axis=1)
            paths = paths._replace(
                bearing=paths.bearing[used],
                drift_weight=paths.drift_weight[used],
                coasting_weight=paths.coasting_weight[used],
                lines_across=max(paths.lines_across, LINES_ACROSS // max(int(used.sum()), 1)),
                lines_in_ring=max(paths.lines_in_ring, LINES_IN_A_RING // max(int(used.sum()), 1)),
            )
            follow_paths(self.rings, roles, beam / 2, self.starts, paths, drifted, coasted)
        return _not_empty(drifted), _not_empty(coasted)


def _not_empty(tables: Floats) -> Hits:
    return {(int(leg), int(each)): tables[leg, each].copy() for leg, each in np.argwhere(tables.any(axis=(2, 3)))}


def sweep_of(routes: Routes, rings: Rings, longest_run: float) -> Sweep:
    """Return the paths to follow. `longest_run` is the distance in m that the fastest ship can coast."""
    drift, legs, starts = routes.drift, list(routes.legs), _starts_of(list(routes.legs))
    assert drift
    ends = floats([place for leg in legs for place in (leg.start, leg.end)])
    places = np.concatenate([ends, np.column_stack([rings.x, rings.y])])
    farthest = math.hypot(*np.ptp(places, axis=0)) + 2 * np.abs([starts.low, starts.high]).max() + 1000
    typical_drift = drift.speed * (drift.repair.delay + drift.repair.median)
    spread = min(leg.narrowest_spread for leg in legs)

    # Seen from afar and end on, a leg is as narrow as its offsets. The bearings must not step over it.
    step = 1.5 * spread / min(max(3 * typical_drift, longest_run), farthest)
    step = min(step, routes.coasting.course_deviation if routes.coasting else step)
    count = min(max(FEWEST_BEARINGS * math.ceil(2 * math.pi / step / FEWEST_BEARINGS), FEWEST_BEARINGS), MOST_BEARINGS)
    edges = np.linspace(0, 2 * math.pi, count + 1)
    bearings = (edges[1:] + edges[:-1]) / 2
    even = Paths(
        bearing=bearings,
        drift_weight=sector_weights(edges, drift) if drift.sector else np.zeros(count),
        coasting_weight=_coasting_weights(bearings, routes),
        unrepaired=unrepaired_share(farthest * np.linspace(0, 1, _TABLE_ENTRIES) ** 2 / drift.speed, drift.repair),
        farthest=float(farthest),
        anchor_fails=1.0 - drift.anchor_holds,
        run_step=max(longest_run, 1.0) / (RUNS - 1),
        shortest_piece=float(drift.speed * drift.repair.median * min(drift.repair.log_deviation, 1) / 3),
        lines_across=int(min(math.hypot(*np.ptp(ends, axis=0)) / spread, 1000)) + 1,
        lines_in_ring=4,
    )
    stages = [even]
    if not drift.sector:
        no_coasting = np.zeros((len(drift.bearings), len(legs)))
        stated = even._replace(bearing=floats(drift.bearings), drift_weight=floats(drift.weights))
        stages.append(stated._replace(coasting_weight=no_coasting, lines_in_ring=100))
    runs = floats(even.run_step * np.arange(RUNS if routes.coasting else 2))
    return Sweep(rings, starts, stages, (len(legs), len(routes.obstacles)), runs)


def _coasting_weights(bearings: Floats, routes: Routes) -> Floats:
    """Return the share of each leg's coasting ships that holds each of the evenly spaced bearings."""
    if not routes.coasting:
        return np.zeros((len(bearings), len(routes.legs)))
    angle = np.mod(bearings[:, None] - floats([leg.course for leg in routes.legs]) + math.pi, 2 * math.pi) - math.pi
    deviations = (angle + 2 * math.pi * floats([-1, 0, 1])[:, None, None]) / routes.coasting.course_deviation
    density = np.where(np.abs(deviations) < TAIL_SIGMAS, np.exp(-(deviations**2) / 2), 0).sum(axis=0)
    return floats(density / density.sum(axis=0))
