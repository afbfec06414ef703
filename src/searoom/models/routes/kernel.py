"""The compiled loops that follow straight paths to the first obstacle.

The plan is turned so that the paths run toward +t, with w to starboard. A ship is a line across her path, as wide as
her beam. So each edge of an obstacle is moved outward along w by half the beam, and the gaps are closed by level edges.
A path that crosses an edge from left to right enters, and one that crosses the other way leaves. Entries less exits is
the number of separate places at which the ship touches an obstacle, so she is free exactly where that count is 0.
This holds for concave outlines, for holes, and for obstacles that overlap.
"""

import math
from typing import NamedTuple

import numpy as np

from searoom.models.arrays import Floats, Ints
from searoom.models.compiled import compiled, compiled_part, without_allocation
from searoom.models.routes.outlines import ANCHORAGE, PASSED, STOPS, Rings

NOTHING, INSIDE = -1, -2
"""These stand in place of an edge for a path that meets nothing, and for a path that starts inside an obstacle."""
STRETCHES = 10
"""A leg is divided into this many stretches. A further entry holds the part that comes from uniform offsets."""
TAIL_SIGMAS = 5.0
"""A loss of power is looked for up to this many standard deviations from a normal's mean."""

_PRECEDENCE_M = 1e-9
"""Each obstacle is set back by this much more than the one before it, which decides ties."""
_THINNEST_STRIP_M = 1e-7
_GOLDEN = (math.sqrt(5) - 1) / 2
_GAUSS = ((0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18))
"""The nodes and the weights of Gauss's rule with three points, from 0 to 1."""


class Edges(NamedTuple):
    """The edges of the widened obstacles, each from its lower w to its higher w."""

    low: Floats
    high: Floats
    t: Floats
    """The edge's t at `low`."""
    slope: Floats
    sign: Ints
    """1 where a path enters, and -1 where it leaves."""
    ring: Ints


class Starts(NamedTuple):
    """Where ships may lose power. Each entry is one normal or uniform part of the offsets of one leg."""

    leg: Ints
    x: Floats
    y: Floats
    course: Floats
    length: Floats
    low: Floats
    high: Floats
    sigma: Floats
    """The standard deviation of a normal whose mean is midway from `low` to `high`, or 0 for a uniform."""
    density: Floats
    """The density of offsets at the middle, times the part's share."""


class Paths(NamedTuple):
    """The bearings that are followed, and how a path's length counts."""

    bearing: Floats
    drift_weight: Floats
    coasting_weight: Floats
    """A row for each bearing and a column for each leg."""
    unrepaired: Floats
    """S after drifting for distances whose square roots are evenly spaced, from 0 to `farthest`."""
    farthest: float
    anchor_fails: float
    run_step: float
    """The distance between the runs at which coasting is recorded."""
    shortest_piece: float
    lines_across: int
    lines_in_ring: int


@compiled_part
def _widened(rings: Rings, roles: Ints, half_beam: float, bearing: float, x0: float, y0: float) -> Edges:
    """Return the edges of the obstacles that have a role, seen along a bearing from the origin (x0, y0)."""
    size = 2 * len(rings.x)
    low, high, t, slope = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    sign, of_ring = np.empty(size, np.int64), np.empty(size, np.int64)
    sine, cosine, count = math.sin(bearing), math.cos(bearing), 0
    ws, ts = (rings.x - x0) * cosine - (rings.y - y0) * sine, (rings.x - x0) * sine + (rings.y - y0) * cosine
    for ring in range(len(rings.obstacle)):
        role, first, end = roles[rings.obstacle[ring]], rings.first[ring], rings.first[ring + 1]
        if role == PASSED:
            continue
        margin, setback = half_beam if role == STOPS else 0.0, _PRECEDENCE_M * rings.obstacle[ring]
        shift_before = margin if ts[first] >= ts[end - 1] else -margin
        for corner in range(first, end):
            after = corner + 1 if corner + 1 < end else first
            shift = margin if ts[after] >= ts[corner] else -margin
            level = (ws[corner] + shift_before, ws[corner] + shift, ts[corner])
            for w_from, w_to, t_to in (level, (ws[corner] + shift, ws[after] + shift, ts[after])):
                if w_from != w_to:
                    low[count], high[count] = min(w_from, w_to), max(w_from, w_to)
                    t[count] = setback + (ts[corner] if w_from < w_to else t_to)
                    slope[count] = (t_to - ts[corner]) / (w_to - w_from)
                    sign[count], of_ring[count] = 1 if w_from < w_to else -1, ring
                    count += 1
            shift_before = shift
    return Edges(low[:count], high[:count], t[:count], slope[:count], sign[:count], of_ring[:count])


@compiled_part
def _edges_by_line(edges: Edges, lines: Floats) -> tuple[Ints, Ints]:
    """Return the edges that each of the sorted lines crosses: the start of each line's list, and all the lists."""
    first, end = np.searchsorted(lines, edges.low), np.searchsorted(lines, edges.high)
    starts = np.zeros(len(lines) + 1, np.int64)
    for edge in range(len(first)):
        for line in range(first[edge], end[edge]):
            starts[line + 1] += 1
    starts = np.cumsum(starts)
    listed, filled = np.empty(starts[-1], np.int64), starts.copy()
    for edge in range(len(first)):
        for line in range(first[edge], end[edge]):
            listed[filled[line]] = edge
            filled[line] += 1
    return starts, listed


@without_allocation
def _t_at(edges: Edges, edge: int, w: float) -> float:
    return float(edges.t[edge] + edges.slope[edge] * (w - edges.low[edge]))


@without_allocation
def _first_edge(edges: Edges, candidates: Ints, w: float) -> int:
    """Return the first edge that a path from t = 0 meets at w, or `NOTHING` or `INSIDE`."""
    touching, nearest, found = 0, math.inf, NOTHING
    for edge in candidates:
        t = _t_at(edges, edge, w)
        if t < 0:
            touching += edges.sign[edge]
        elif edges.sign[edge] > 0 and t < nearest:
            nearest, found = t, edge
    return INSIDE if touching > 0 else found


@compiled
def strips_ahead(rings: Rings, roles: Ints, half_beam: float, course: float, x0: float, y0: float) -> Floats:
    """Return the strips of offsets in which a ship that leaves (x0, y0) abeam meets one edge first.

    Each row has the lowest and the highest offset, the distance to the edge at each of them, and the obstacle's index.
    """
    edges = _widened(rings, roles, half_beam, course, x0, y0)
    # The count of touches at the start changes only at a corner, or where an edge crosses the line of starts.
    at_start = edges.low - edges.t / edges.slope
    cuts = np.unique(
        np.concatenate((edges.low, edges.high, at_start[(at_start > edges.low) & (at_start < edges.high)]))
    )
    starts, listed = _edges_by_line(edges, (cuts[1:] + cuts[:-1]) / 2)
    found = [(0.0, 0.0, 0.0, 0.0, 0.0)][:0]
    for strip in range(len(cuts) - 1):
        candidates = listed[starts[strip] : starts[strip + 1]]
        low, end = cuts[strip], cuts[strip + 1]
        while end - low > 4 * _THINNEST_STRIP_M:
            edge, high = _first_edge(edges, candidates, low + _THINNEST_STRIP_M), end
            if _first_edge(edges, candidates, end - _THINNEST_STRIP_M) != edge:
                # Two obstacles overlap, and another edge comes in front. Bisection finds the place.
                same = low + _THINNEST_STRIP_M
                while high - same > _THINNEST_STRIP_M:
                    middle = (same + high) / 2
                    same, high = (middle, high) if _first_edge(edges, candidates, middle) == edge else (same, middle)
            if edge >= 0:
                obstacle = float(rings.obstacle[edges.ring[edge]])
                found.append((low, high, _t_at(edges, edge, low), _t_at(edges, edge, high), obstacle))
            low = high
    strips = np.empty((len(found), 5))
    for row in range(len(found)):
        for column in range(5):
            strips[row, column] = found[row][column]
    return strips


@compiled_part
def _lines(edges: Edges, stops: Ints, low: float, high: float, paths: Paths, turn: int) -> tuple[Floats, Floats]:
    """Return the w of the lines that are followed from `low` to `high`, and the width that each stands for.

    Each ring that `stops` ships gets its own lines, however small it is. A line's place within its width moves from
    one bearing to the next, so that the errors at the edges of shadows cancel.
    """
    left, right = np.full(len(stops), math.inf), np.full(len(stops), -math.inf)
    for edge in range(len(edges.ring)):
        ring = edges.ring[edge]
        if stops[ring]:
            left[ring], right[ring] = min(left[ring], edges.low[edge]), max(right[ring], edges.high[edge])
    left, right = np.maximum(left, low), np.minimum(right, high)
    left, right = left[left < right], right[left < right]
    cuts = np.unique(np.concatenate((left, right)))
    counts = np.zeros(max(len(cuts) - 1, 0), np.int64)
    for ring in range(len(left)):
        spacing = min((right[ring] - left[ring]) / paths.lines_in_ring, (high - low) / paths.lines_across)
        for strip in range(np.searchsorted(cuts, left[ring]), np.searchsorted(cuts, right[ring])):
            counts[strip] = max(counts[strip], math.ceil((cuts[strip + 1] - cuts[strip]) / spacing - 1e-9), 1)
    lines, widths, line = np.empty(counts.sum()), np.empty(counts.sum()), 0
    shift = (0.5 + turn * _GOLDEN) % 1
    for strip in range(len(counts)):
        for step in range(counts[strip]):
            widths[line] = (cuts[strip + 1] - cuts[strip]) / counts[strip]
            lines[line] = cuts[strip] + (step + shift) * widths[line]
            line += 1
    return lines, widths


@compiled_part
def _within(value: float, rate: float, low: float, high: float, near: float, far: float) -> tuple[float, float]:
    """Return the part of the distances from `near` to `far` over which value + rate × distance is within its bounds."""
    if abs(rate) < 1e-12:
        return (near, far) if low <= value <= high else (0.0, 0.0)
    one, other = (low - value) / rate, (high - value) / rate
    return max(near, min(one, other)), min(far, max(one, other))


@compiled
def follow_paths(
    rings: Rings, roles: Ints, half_beam: float, starts: Starts, paths: Paths, drifted: Floats, coasted: Floats
) -> None:
    """Add up, by leg, obstacle and stretch, the length of leg in m from which a ship without power strikes.

    `drifted` gets that length times the probabilities of no repair and of no anchoring. `coasted` has a further axis
    for the run, and each length is divided between the two nearest runs.
    """
    stops = (roles[rings.obstacle] == STOPS).astype(np.int64)
    for turn in range(len(paths.bearing)):
        bearing = paths.bearing[turn]
        edges = _widened(rings, roles, half_beam, bearing, 0.0, 0.0)
        # A step along a path moves a ship by `cosine` along a leg and by `sine` to its starboard.
        sine, cosine = np.sin(bearing - starts.course), np.cos(bearing - starts.course)
        w0 = starts.x * math.cos(bearing) - starts.y * math.sin(bearing)
        t0 = starts.x * math.sin(bearing) + starts.y * math.cos(bearing)
        left = w0 + np.minimum(0.0, -sine * starts.length) + np.minimum(cosine * starts.low, cosine * starts.high)
        right = w0 + np.maximum(0.0, -sine * starts.length) + np.maximum(cosine * starts.low, cosine * starts.high)
        lines, widths = _lines(edges, stops, left.min(), right.max(), paths, turn)
        first, listed = _edges_by_line(edges, lines)
        ts = np.empty(len(listed))
        for line in range(len(lines)):
            w, begin, end = lines[line], first[line], first[line + 1]
            _sort_crossings(edges, w, listed, ts, begin, end)
            touching, anchoring, free_from, anchored_to = 0, 0, -math.inf, -math.inf
            for place in range(begin, end):
                edge, t = listed[place], ts[place]
                obstacle = rings.obstacle[edges.ring[edge]]
                if roles[obstacle] == ANCHORAGE:
                    anchoring, anchored_to = anchoring + edges.sign[edge], t
                    continue
                if touching == 0 and edges.sign[edge] > 0:
                    without_anchorage = 0.0 if anchoring > 0 else t - anchored_to
                    for part in range(len(starts.leg)):
                        if left[part] <= w <= right[part]:
                            along = (t - t0[part]) * cosine[part] - (w - w0[part]) * sine[part]
                            offset = (t - t0[part]) * sine[part] + (w - w0[part]) * cosine[part]
                            hit = (along, offset, -cosine[part], -sine[part], t - free_from, without_anchorage)
                            _add_path(starts, part, paths, turn, widths[line], hit, obstacle, drifted, coasted)
                touching += edges.sign[edge]
                free_from = t


@without_allocation
def _sort_crossings(edges: Edges, w: float, listed: Ints, ts: Floats, begin: int, end: int) -> None:
    """Put one line's edges in the order in which it crosses them, with the t of each. An entry goes before an exit."""
    for place in range(begin, end):
        edge = listed[place]
        t = _t_at(edges, edge, w) - 1e-10 * edges.sign[edge]
        while place > begin and ts[place - 1] > t:
            listed[place], ts[place] = listed[place - 1], ts[place - 1]
            place -= 1
        listed[place], ts[place] = edge, t


@without_allocation
def _add_path(
    starts: Starts,
    part: int,
    paths: Paths,
    turn: int,
    width: float,
    hit: tuple[float, float, float, float, float, float],
    obstacle: int,
    drifted: Floats,
    coasted: Floats,
) -> None:
    """Add the starts on one free path, by Gauss's rule, going back from the place where the path ends.

    `hit` has that place along the leg and as an offset, the change of both for each metre back, the length of the free
    path, and the length of its last part that crosses no anchorage.
    """
    along, offset, along_rate, offset_rate, free, without_anchorage = hit
    leg, length, sigma = starts.leg[part], starts.length[part], starts.sigma[part]
    drift_weight, coasting_weight = paths.drift_weight[turn], paths.coasting_weight[turn, leg]
    coasting_range = paths.run_step * (coasted.shape[3] - 1) if coasting_weight > 0 else 0.0
    near, far = _within(along, along_rate, 0.0, length, 0.0, free if drift_weight > 0 else min(free, coasting_range))
    near, far = _within(offset, offset_rate, starts.low[part], starts.high[part], near, far)
    if near >= far:
        return
    mean, last_entry = (starts.low[part] + starts.high[part]) / 2, len(paths.unrepaired) - 1
    longest = length / STRETCHES / max(abs(along_rate), 1e-12)
    if sigma > 0:
        longest = min(longest, 2 * sigma / max(abs(offset_rate), 1e-12))
    while near < far:
        piece = min(longest, paths.shortest_piece + near / 2, far - near)
        if near < coasting_range:
            piece = min(piece, 6 * paths.run_step)
        if near < without_anchorage < near + piece:
            piece = without_anchorage - near
        anchor = paths.anchor_fails if near + piece / 2 > without_anchorage else 1.0
        for node, weight in _GAUSS:
            distance = near + node * piece
            amount = width * piece * weight * starts.density[part]
            if sigma > 0:
                amount *= math.exp(-0.5 * ((offset + offset_rate * distance - mean) / sigma) ** 2)
            stretch = min(int(STRETCHES * (along + along_rate * distance) / length), STRETCHES - 1)
            if drift_weight > 0:
                place = math.sqrt(distance / paths.farthest) * last_entry
                entry = min(int(place), last_entry - 1)
                unrepaired = paths.unrepaired[entry] + (place - entry) * (
                    paths.unrepaired[entry + 1] - paths.unrepaired[entry]
                )
                drifted[leg, obstacle, stretch, 0] += drift_weight * amount * anchor * unrepaired
                if sigma == 0:
                    drifted[leg, obstacle, STRETCHES, 0] += drift_weight * amount * anchor * unrepaired
            if distance < coasting_range:
                run = min(int(distance / paths.run_step), coasted.shape[3] - 2)
                to_next = coasting_weight * amount * (distance / paths.run_step - run)
                coasted[leg, obstacle, stretch, run] += coasting_weight * amount - to_next
                coasted[leg, obstacle, stretch, run + 1] += to_next
                if sigma == 0:
                    coasted[leg, obstacle, STRETCHES, run] += coasting_weight * amount - to_next
                    coasted[leg, obstacle, STRETCHES, run + 1] += to_next
        near += max(piece, 1e-9)
