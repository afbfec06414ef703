"""The collisions a year of each vessel with each obstacle, by mechanism and by leg, with their speeds."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from searoom.cores import usable_cores
from searoom.models.arrays import Floats, Ints, floats
from searoom.models.routes import power
from searoom.models.routes.inputs import Routes, Ships
from searoom.models.routes.outlines import ANCHORAGE, PASSED, Hulls, Rings, rings_of, roles_of, standard_hulls
from searoom.models.routes.powered import shares_on_course
from searoom.models.routes.unpowered import Hits, sweep_of

MECHANISMS = ("on_course", "missed_turn", "drift", "coasting")

BEAM_STEP_IN_SPREADS = 0.04
"""Under power, hulls are this many standard deviations of the offsets apart in beam, but at least half a metre."""
BEAM_STEP_WITHOUT_POWER = 15.0
"""Without power the frequency is nearly linear in the beam, so hulls may be this many metres apart."""


@dataclass(frozen=True, eq=False)
class Collisions:
    """The collisions with one obstacle that one mechanism causes on one leg.

    The tables have a row for each vessel and a column for each speed at which that vessel may strike.
    """

    mechanism: str
    leg: int
    obstacle: int
    speed: Floats
    """The speed of impact, in m/s."""
    _rate: Floats
    _weights: Floats
    _by_hull: Floats

    @property
    def frequency(self) -> Floats:
        """The collisions a year."""
        return floats(self._rate * (self._weights @ self._by_hull[:, :-1].sum(axis=1)))

    @property
    def uniform_frequency(self) -> Floats:
        """The part of `frequency` that comes from the uniform offsets."""
        return self._rate * (self._weights @ self._by_hull[:, -1])

    def by_stretch(self, factor: ArrayLike = 1.0) -> Floats:
        """Return the sum of `frequency` times a factor, such as PC, for each of the equal stretches of the leg.

        A stretch counts the collisions of the ships that lost power on it. Under power the whole leg is one stretch.
        """
        return floats(np.einsum("hs,hks->k", self._weights.T @ (self._rate * floats(factor)), self._by_hull[:, :-1]))


@dataclass(frozen=True, eq=False)
class _Mechanism:
    """The geometry of one mechanism for each hull, and what turns that geometry into collisions."""

    name: str
    weights: Floats
    hits: list[Hits]
    rate_and_speed: Callable[[int], tuple[Floats, Floats]]
    """For a leg, the collisions a year for each unit of `hits`, and the speeds of impact."""


def collisions(routes: Routes) -> Iterator[Collisions]:
    """Yield the collisions of every mechanism, leg and obstacle that has any, one obstacle after another.

    Each item has `mechanism`, the indices `leg` and `obstacle`, and the tables `frequency` and `speed`. Those have a
    row for each vessel and a column for each speed at which the vessel may strike.

    A pier of 40 m stands 170 m beside a leg on which 1,000 ships a year keep a deviation of 100 m:

    >>> from shapely import box
    >>> from searoom.models.routes import Leg, Normal, Obstacle
    >>> leg, pier = Leg((0, -2000), (0, 2000), [Normal(1, 0, 100)]), Obstacle(box(150, -20, 190, 20))
    >>> [found] = collisions(Routes(legs=[leg], obstacles=[pier], ships=Ships(transits=1000, speed=5)))
    >>> found.mechanism, round(found.frequency.item(), 6)
    ('on_course', 0.007237)
    """
    if routes.coasting and not routes.drift:
        raise ValueError("coasting needs drift too, for the time of repair and the speed at which coasting ends")
    ships, speed = _as_arrays(routes)
    rings = rings_of(routes.obstacles)
    mechanisms = _under_power(routes, rings, ships, speed)
    if routes.drift:
        mechanisms += _without_power(routes, rings, ships, speed)
    rates = [[each.rate_and_speed(leg) for leg in range(len(routes.legs))] for each in mechanisms]
    met = {
        (obstacle, index, leg) for index, each in enumerate(mechanisms) for hits in each.hits for leg, obstacle in hits
    }
    for obstacle, index, leg in sorted(met):
        mechanism, (rate, impact_speed) = mechanisms[index], rates[index][leg]
        hulls = [hull for hull, hits in enumerate(mechanism.hits) if (leg, obstacle) in hits]
        by_hull = np.stack([mechanism.hits[hull][leg, obstacle] for hull in hulls])
        yield Collisions(mechanism.name, leg, obstacle, impact_speed, rate, mechanism.weights[:, hulls], by_hull)


def _as_arrays(routes: Routes) -> tuple[dict[str, Floats], Floats]:
    """Return each field of the ships with one value for each vessel, and their speeds by vessel and leg."""
    values = {each.name: floats(getattr(routes.ships, each.name)) for each in fields(Ships)}
    speed = values.pop("speed")
    speed = speed if speed.ndim == 2 else speed.reshape(-1, 1)
    *columns, _ = np.broadcast_arrays(*(each.ravel() for each in values.values()), speed[:, 0])
    return dict(zip(values, columns, strict=True)), np.broadcast_to(speed, (len(columns[0]), len(routes.legs)))


def _under_power(routes: Routes, rings: Rings, ships: dict[str, Floats], speed: Floats) -> list[_Mechanism]:
    """Return the mechanisms `on_course` and `missed_turn`: N = Pc · Q · the share that is on course."""
    step = max(BEAM_STEP_IN_SPREADS * min(leg.narrowest_spread for leg in routes.legs), 0.5)
    hulls = standard_hulls(roles_of(routes.obstacles, ships["draught"], ships["force"]), ships["beam"], step)
    speeds = [np.unique(speed[:, leg]) for leg in range(len(routes.legs))]
    within: list[Hits] = [{} for _ in hulls.beams]
    beyond: list[Hits] = [{} for _ in hulls.beams]
    for hull, (roles, beam) in enumerate(zip(hulls.roles, hulls.beams, strict=True)):
        for index, leg in enumerate(routes.legs):
            shares = shares_on_course(rings, roles, beam, leg, routes.check_interval * speeds[index])
            for hits, own in zip((within, beyond), shares, strict=True):
                hits[hull] |= {(index, obstacle): table for obstacle, table in own.items()}

    def on_course(leg: int) -> tuple[Floats, Floats]:
        return (ships["causation"] * ships["transits"] * routes.legs[leg].share)[:, None], speed[:, [leg]]

    def missed_turn(leg: int) -> tuple[Floats, Floats]:
        rate, own_speed = on_course(leg)
        rate = rate * routes.legs[leg].turning_share
        return rate * (own_speed == speeds[leg]), np.broadcast_to(speeds[leg], (len(rate), len(speeds[leg])))

    return [
        _Mechanism("on_course", hulls.weights, within, on_course),
        _Mechanism("missed_turn", hulls.weights, beyond, missed_turn),
    ]


def _without_power(routes: Routes, rings: Rings, ships: dict[str, Floats], speed: Floats) -> list[_Mechanism]:
    """Return the mechanisms `drift` and `coasting`: N = blackouts a metre · the metres from which a ship strikes."""
    drift, coasting = routes.drift, routes.coasting
    assert drift
    ranges = power.coasting_range(speed, drift.speed, coasting.stopping_length if coasting else 0)
    sweep = sweep_of(routes, rings, float(ranges.max()))
    roles = roles_of(routes.obstacles, ships["draught"], ships["drifting_force"], drift.anchor_holds > 0)
    if coasting:
        roles = np.hstack([roles, roles_of(routes.obstacles, ships["draught"], ships["force"])])
    hulls: Hulls = standard_hulls(roles, ships["beam"], BEAM_STEP_WITHOUT_POWER)

    def hits_of(both: Ints, beam: float) -> tuple[Hits, Hits]:
        when_drifting, when_coasting = both[: len(routes.obstacles)], both[len(routes.obstacles) :]
        if not coasting or np.array_equal(np.where(when_drifting == ANCHORAGE, PASSED, when_drifting), when_coasting):
            return sweep.hits(when_drifting, beam, drifting=True, coasting=bool(coasting))
        # Some dolphin stops this hull when she drifts, but not when she coasts.
        drifted, _ = sweep.hits(when_drifting, beam, drifting=True, coasting=False)
        return drifted, sweep.hits(when_coasting, beam, drifting=False, coasting=True)[1]

    with ThreadPoolExecutor(min(usable_cores(), 4)) as pool:
        drifted, coasted = zip(*pool.map(hits_of, hulls.roles, hulls.beams), strict=True)

    def drifting(leg: int) -> tuple[Floats, Floats]:
        per_metre = power.blackouts_per_metre(ships["blackouts"], speed[:, leg])
        return (ships["transits"] * routes.legs[leg].share * per_metre)[:, None], np.full((len(speed), 1), drift.speed)

    def running_on(leg: int) -> tuple[Floats, Floats]:
        assert coasting
        first_speed, length = speed[:, [leg]], coasting.stopping_length
        unrepaired = power.unrepaired_share(power.coasting_time(sweep.runs, first_speed, length), drift.repair)
        rate = drifting(leg)[0] * unrepaired * _share_within(sweep.runs, ranges[:, [leg]])
        return rate, np.maximum(power.coasting_speed(sweep.runs, first_speed, length), drift.speed)

    mechanisms = [_Mechanism("drift", hulls.weights, list(drifted), drifting)]
    return mechanisms + ([_Mechanism("coasting", hulls.weights, list(coasted), running_on)] if coasting else [])


def _share_within(runs: Floats, own_range: Floats) -> Floats:
    """Return how much of what is recorded at each of the evenly spaced runs lies within a ship's own range."""
    step = runs[1]
    low, high = np.maximum(runs - step / 2, 0), np.minimum(runs + step / 2, runs[-1])
    return floats(np.clip((own_range - low) / (high - low), 0, 1))


def level_exceeded(frequencies: ArrayLike, levels: ArrayLike, frequency: float) -> float:
    """Return the highest level, such as a force, that collisions reach with the given frequency a year.

    The result is NaN if all collisions together are rarer than that.

    >>> level_exceeded([1e-3, 6e-5, 6e-5], [10, 30, 20], 1e-4)
    20.0
    """
    frequencies, levels = (each.ravel() for each in np.broadcast_arrays(floats(frequencies), floats(levels)))
    order = np.argsort(-levels)
    place = int(np.searchsorted(np.cumsum(frequencies[order]), frequency))
    return float(levels[order[place]]) if place < len(order) else float("nan")
