"""Method II as a whole: AF = N · PA · PG · PC · PF for every pier, lane, vessel and case.

Every array here has those four axes, with a length of 1 where it does not vary. Whatever is the
same in every case is therefore computed once.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from searoom.models.arrays import Bools, Floats, floats
from searoom.models.bridge import impact, plan, probability, spans
from searoom.models.bridge.inputs import Site, as_rows
from searoom.models.bridge.tonnage import CARGO_DISPLACEMENT

DEPTH_MARGIN = 1 + 1e-9
"""This margin keeps a vessel afloat if its draught equals the depth and the two were given in different units."""
MEMBER_DISTANCE_LOA = 3.0
"""A pier within this many ship lengths of a lane takes a share of the limit (Bae and Lee, 2.7 and 3.5)."""

_VALUES_AT_ONCE = 1 << 17
"""Arrays of this size stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Risk:
    """The factors of Method II, in SI. Each broadcasts to the axes pier, lane, vessel and case."""

    transits: Floats
    """N, the vessel's transits a year in the lane."""
    pa: Floats
    """PA, the probability that a transit is aberrant."""
    offset: Floats
    """The distance from the mean aberrant track to the pier's centre, square to the course."""
    pier_width: Floats
    """The width that the pier presents to the vessel."""
    sigma: Floats
    """The standard deviation of aberrant tracks."""
    pg: Floats
    """PG, the probability that an aberrant vessel is on course for the pier."""
    distance: Floats
    """The distance from the lane's centre line that sets the impact speed."""
    speed: Floats
    """The impact speed."""
    ch: Floats
    """A tow's hydrodynamic mass coefficient, and NaN for a ship."""
    energy: Floats
    """A tow's collision energy, and NaN for a ship."""
    force: Floats
    """The impact force."""
    pc: Floats
    """PC, the probability that the pier fails when it is struck."""
    protection_factor: Floats
    """The share of approaches that protection does not stop."""
    reach: Floats
    """The share of transits that float in the water at the pier and, for a span, are higher than its clearance."""

    @property
    def pf(self) -> Floats:
        """PF: the share of approaches that neither protection nor shallow water stops."""
        return self.protection_factor * self.reach

    @property
    def collisions(self) -> Floats:
        """The collisions a year, N · PA · PG · PF."""
        return probability.collision_frequency(self.transits, self.pa, self.pg, self.pf)

    @property
    def af(self) -> Floats:
        """The annual frequency of collapse. It is NaN for a pier with no resistance."""
        return probability.collapse_frequency(self.collisions, self.pc)


def _by_pier(values: ArrayLike) -> Floats:
    """Return a field of the piers with all four axes."""
    return as_rows(values)[:, None, None, :]


def _by_lane(values: ArrayLike) -> Floats:
    """Return a field of the lanes with all four axes."""
    return as_rows(values)[None, :, None, :]


def _by_vessel(values: ArrayLike) -> Floats:
    """Return a field of the vessels with all four axes."""
    return as_rows(values)[None, None, :, :]


def given_or(value: Floats, otherwise: ArrayLike) -> Floats:
    """Return `value`, with `otherwise` in place of each NaN. The result has no more axes than it needs."""
    missing = np.isnan(value)
    if missing.all():
        return floats(otherwise)
    return np.where(missing, otherwise, value) if missing.any() else value


def method_ii(site: Site) -> Risk:
    """Return every factor of AF, for each pier, lane, vessel and case (Bae and Lee, section 2).

    The heaviest class at the pylon of the Incheon Bridge, as in the paper's Tables 3 to 5:

    >>> from searoom.models.bridge import Coefficients, Lanes, Piers, Vessels
    >>> risk = method_ii(Site(
    ...     Piers(x=400, width=25, resistance=94.08e6),
    ...     Lanes(x=156.375, width=312.75, transit_speed=5.14444),
    ...     Vessels(transits=10, aberrancy=1.69e-4, mass=327_844e3, length=340.5, beam=56.7),
    ...     Coefficients(minimum_speed=0.7202, speed_to_face=False),
    ... ))
    >>> round(risk.pg.item(), 4), round(risk.force.item() / 1e6, 1), round(risk.pc.item(), 4)
    (0.074, 322.8, 0.0787)
    """
    return _risk(site, *lane_use(site))


def _risk(site: Site, forward: Floats, backward: Floats) -> Risk:
    """Return Method II, given the shares of each vessel's transits in each lane toward +y and toward -y."""
    piers, lanes, vessels, coefficients = site.piers, site.lanes, site.vessels, site.coefficients
    length = _by_vessel(vessels.length)
    from_lane, from_track, pier_width = _offsets(site)
    sigma = given_or(_by_lane(lanes.sigma), _by_lane(lanes.sigma_loa) * length)
    distance = np.maximum(from_lane - pier_width / 2, 0)
    if not coefficients.speed_to_face:
        # A span is long, so the distance to its centre would understate the speed at its nearer end.
        distance = np.where(_is_span(site), distance, from_lane)
    speed = impact.impact_speed(
        distance,
        _by_lane(lanes.width) / 2,
        floats(coefficients.minimum_speed_loa) * length,
        transit_speed(site),
        coefficients.minimum_speed,
    )
    ch, energy, force = _impact(site, speed)
    if _is_span(site).any():
        force = force * np.where(_is_span(site), _share_of_force_on_spans(site), 1)
    return Risk(
        transits=(forward + backward) * _by_vessel(vessels.transits),
        pa=_by_vessel(vessels.aberrancy),
        offset=from_track,
        pier_width=pier_width,
        sigma=sigma,
        pg=probability.geometric_probability(from_track, pier_width, _by_vessel(vessels.beam), sigma),
        distance=distance,
        speed=speed,
        ch=ch,
        energy=energy,
        force=force,
        pc=probability.collapse_probability(_by_pier(piers.resistance), force),
        protection_factor=_protection(site, force, forward, backward),
        reach=reach(site),
    )


def annual_frequency(site: Site) -> Floats:
    """Return AF with a row for each pier and a column for each case, summed over lanes and vessels.

    The work is done in pieces, so the memory does not grow with the number of piers or cases.
    """
    piers, lanes, vessels, cases = site.shape
    piers_at_once = min(max(_VALUES_AT_ONCE // max(lanes * vessels * min(cases, 16), 1), 1), piers)
    cases_at_once = max(_VALUES_AT_ONCE // max(piers_at_once * lanes * vessels, 1), 16)
    af, use = np.empty((piers, cases)), lane_use(site)
    for first_pier in range(0, piers, piers_at_once):
        for first_case in range(0, cases, cases_at_once):
            piece = slice(first_pier, first_pier + piers_at_once), slice(first_case, first_case + cases_at_once)
            own_use = (shares[..., piece[1]] if shares.shape[-1] > 1 else shares for shares in use)
            risk = _risk(site.select(*piece), *own_use)
            # PG and PC are the large arrays, so they are multiplied in as the sum is taken.
            unstopped = probability.collision_frequency(risk.transits, risk.pa, 1, risk.pf)
            unstopped = np.broadcast_to(unstopped, (len(unstopped), lanes, vessels, unstopped.shape[-1]))
            af[piece] = np.einsum("plvc,plvc,plvc->pc", risk.pg, risk.pc, unstopped)
    return af


def impacts_by_pier(site: Site) -> Iterator[tuple[Floats, Floats]]:
    """Yield for each pier the collisions a year and their forces in N, by lane and vessel. The site has one case."""
    piers, lanes, vessels, _ = site.shape
    piers_at_once = max(_VALUES_AT_ONCE // max(lanes * vessels, 1), 1)
    for first in range(0, piers, piers_at_once):
        risk = method_ii(site.select(slice(first, first + piers_at_once)))
        shape = (min(piers_at_once, piers - first), lanes, vessels, 1)
        collisions, force = (np.broadcast_to(values, shape)[..., 0] for values in (risk.collisions, risk.force))
        yield from zip(collisions, force, strict=True)


def is_near_a_lane(site: Site) -> Bools:
    """Return for each pier whether its face is within 3 LOA of a lane's centre, for a vessel that uses the lane.

    For a span, that vessel must also be high enough to strike it.
    """
    from_lane, _, pier_width = _offsets(site)
    in_use = ((sum(lane_use(site)) * _by_vessel(site.vessels.transits)) > 0) & _is_high_enough(site)
    longest = np.where(in_use, _by_vessel(site.vessels.length), -np.inf).max(axis=2, keepdims=True)
    is_near = (from_lane - pier_width / 2 <= MEMBER_DISTANCE_LOA * longest).any(axis=(1, 2, 3))
    return np.broadcast_to(is_near, site.shape[0])


def is_inside_a_lane(site: Site) -> Bools:
    """Return whether each pier's centre stands inside each lane, with a row for each pier. The site has one case."""
    is_inside = (_offsets(site)[0] < _by_lane(site.lanes.width) / 2) & ~_is_span(site)
    return np.broadcast_to(is_inside[:, :, 0, 0], site.shape[:2])


def spans_over_lanes(site: Site) -> Bools:
    """Return whether each entry is a span over each lane's centre, with a row for each entry. The site has one case."""
    from_lane, _, width = _offsets(site)
    return np.broadcast_to(((from_lane <= width / 2) & _is_span(site))[:, :, 0, 0], site.shape[:2])


def _is_span(site: Site) -> Bools:
    """Return which entries of the piers are spans, with all four axes."""
    return ~np.isnan(_by_pier(site.piers.clearance)[..., :1])


def _heights(site: Site) -> spans.Heights:
    """Return the vessels' heights with all four axes."""
    vessels = site.vessels
    return spans.Heights(*map(_by_vessel, (vessels.bow_height, vessels.deckhouse_height, vessels.air_draught)))


def _is_high_enough(site: Site) -> Bools:
    """Return whether each vessel is high enough to strike each span. Every vessel is high enough for a pier."""
    if not _is_span(site).any():
        return np.ones((1, 1, 1, 1), dtype=bool)
    return ~_is_span(site) | spans.strikes(_heights(site), _by_pier(site.piers.clearance))


def _share_of_force_on_spans(site: Site) -> Floats:
    """Return the force of each vessel on each span, over the vessel's head-on force."""
    piers, coefficients = site.piers, site.coefficients
    deckhouse = given_or(floats(coefficients.deckhouse_factor), impact.deckhouse_factor(_by_vessel(site.vessels.mass)))
    clearance, depth = _by_pier(piers.clearance), _by_pier(piers.structure_depth)
    return spans.share_of_force(_heights(site), clearance, depth, deckhouse, coefficients.mast_factor)


def transit_speed(site: Site) -> Floats:
    """Return each vessel's speed in each lane, in m/s: its own or else the lane's, and at most its speed limit."""
    usual = given_or(_by_vessel(site.vessels.speed), _by_lane(site.lanes.transit_speed))
    limit = _by_vessel(site.vessels.speed_limit)
    return usual if np.isnan(limit).all() else np.fmin(usual, limit)


def lane_use(site: Site) -> tuple[Floats, Floats]:
    """Return the shares of each vessel's transits that use each lane toward +y, and toward -y."""
    lanes, vessels, count = site.lanes, site.vessels, site.lanes.shape[0]
    share = given_or(as_rows(lanes.share), [[1 / count]]) * np.ones((count, 1))
    of_vessels = (as_rows(each)[None] for each in (vessels.lane, vessels.forward_share, vessels.backward_share))
    forward, backward = plan.lane_use(share[:, None], as_rows(lanes.direction)[:, None], *of_vessels)
    return forward[None], backward[None]


def reach(site: Site) -> Floats:
    """Return 1 where a vessel floats at a pier and 0 where it does not ‡.

    A vessel of unknown draught reaches every pier that stands in water. To reach a span, a vessel must also be higher
    than its clearance.
    """
    depth = _by_pier(site.piers.depth)
    if np.isnan(depth).all() or not site.coefficients.depth_limits_access:
        return floats(_is_high_enough(site))
    draught = given_or(_by_vessel(site.vessels.least_draught), _by_vessel(site.vessels.draught))
    is_aground = (draught > depth * DEPTH_MARGIN) | (depth <= 0)
    return floats(~is_aground & _is_high_enough(site))


def _offsets(site: Site) -> tuple[Floats, Floats, Floats]:
    """Return each pier's distance from each lane's centre and from its mean track, and the width that it presents."""
    piers, lanes = site.piers, site.lanes
    skew = _by_lane(lanes.skew)
    centre = plan.across_course(_by_pier(piers.x), _by_pier(piers.y), skew)
    width = plan.presented_width(_by_pier(piers.width), _by_pier(piers.length), skew)
    if any(outline is not None for outline in piers.outlines):
        shape = np.broadcast_shapes((len(piers.outlines), 1, 1, 1), centre.shape, width.shape)
        centre, width = np.broadcast_to(centre, shape).copy(), np.broadcast_to(width, shape).copy()
        for index, outline in enumerate(piers.outlines):
            if outline is not None:
                shift, width[index] = plan.outline_shadow(outline, skew[0])
                centre[index] += shift
    lane = plan.across_course(_by_lane(lanes.x), _by_lane(lanes.y), skew)
    track = given_or(plan.across_course(_by_lane(lanes.track_x), 0, skew), lane)
    return np.abs(centre - lane), np.abs(centre - track), width


def _impact(site: Site, speed: Floats) -> tuple[Floats, Floats, Floats]:
    """Return CH and the energy of each tow, and the force of each ship or tow."""
    coefficients, mass, is_barge = site.coefficients, _by_vessel(site.vessels.mass), _by_vessel(site.vessels.is_barge)
    force = impact.ship_force(mass, speed, coefficients.ship_formula)
    if not is_barge.any():
        return floats(math.nan), floats(math.nan), force
    ch = np.where(is_barge, _hydrodynamic_coefficient(site), np.nan)
    energy = impact.barge_energy(mass, speed, ch)
    of_tows = impact.barge_force(energy, impact.barge_width_ratio(coefficients.barge_width))
    return ch, energy, np.where(is_barge, floats(coefficients.barge_force_factor) * of_tows, force)


def impact_force(site: Site, speed: Floats) -> Floats:
    """Return the force in N of each ship or tow on each pier, at a `speed` in m/s that has all four axes."""
    return _impact(site, speed)[2]


def kinetic_energy(site: Site, speed: Floats) -> Floats:
    """Return the energy in J of each ship or tow at each pier, with the water that moves along: CH · m · V²/2 †.

    A ship's displacement m is taken as 1.25 times her deadweight. `speed` is in m/s and has all four axes.
    """
    mass = _by_vessel(site.vessels.mass) * np.where(_by_vessel(site.vessels.is_barge), 1, CARGO_DISPLACEMENT)
    return impact.barge_energy(mass, speed, _hydrodynamic_coefficient(site))


def _hydrodynamic_coefficient(site: Site) -> Floats:
    """Return CH for each vessel in the water at each pier."""
    return impact.hydrodynamic_coefficient(
        _by_pier(site.piers.depth),
        _by_vessel(site.vessels.draught),
        site.coefficients.deep_water_coefficient,
        site.coefficients.shallow_water_coefficient,
    )


def _protection(site: Site, force: Floats, forward: Floats, backward: Floats) -> Floats:
    """Return the share of approaches that a pier's stated protection and its dolphins do not stop."""
    piers, coefficients, beam = site.piers, site.coefficients, _by_vessel(site.vessels.beam)
    factor = _by_pier(piers.protection_factor)
    diameter, resistance = _by_pier(piers.dolphin_diameter), _by_pier(piers.dolphin_resistance)
    if not np.isnan(diameter).all():
        behind = probability.dolphin_protection_factor(
            diameter,
            _by_pier(piers.dolphin_distance),
            beam,
            coefficients.dolphin_beam_factor,
            coefficients.dolphin_spread,
        )
        if not np.isnan(resistance).all():
            behind = np.where(force >= resistance, 1, behind)
        factor = factor * given_or(behind, 1)
    if any(piers.dolphins):
        factor = factor * _past_dolphins_in_plan(site, force, forward, backward)
    return factor


def _past_dolphins_in_plan(site: Site, force: Floats, forward: Floats, backward: Floats) -> Floats:
    """Return the share of approaches that get past each pier's dolphins in plan, from both sides together."""
    piers, coefficients, beam = site.piers, site.coefficients, _by_vessel(site.vessels.beam)
    shape = (len(piers.dolphins), *site.shape[1:])
    factor, force = np.ones(shape), np.broadcast_to(force, shape)
    in_lane = forward + backward
    forward_fraction = np.divide(forward, in_lane, out=np.full(in_lane.shape, 0.5), where=in_lane > 0)[0]
    skew = _by_lane(site.lanes.skew)
    for index, dolphins in enumerate(piers.dolphins):
        if not dolphins:
            continue
        columns = floats([(each.x, each.y, each.diameter, each.resistance) for each in dolphins]).T
        x, y, diameter, resistance = columns[:, :, None, None, None]
        sheltered = np.zeros(shape[1:])
        for course, fraction in ((skew, forward_fraction), (skew + math.pi, 1 - forward_fraction)):
            bearing, half_angle = plan.dolphin_cover(x, y, diameter, beam, course, coefficients.dolphin_beam_factor)
            half_angle = np.where(force[index] < resistance, half_angle, 0)
            sheltered += fraction * plan.sheltered_share(bearing, half_angle, coefficients.dolphin_spread)
        factor[index] = 1 - sheltered
    return factor
