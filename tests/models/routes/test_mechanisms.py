"""The four mechanisms against closed forms, and against a simulation of single ships that shares no code with them."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.integrate import quad
from scipy.stats import lognorm, norm

from searoom.models.routes import (
    Coasting,
    Drift,
    Leg,
    Normal,
    Obstacle,
    Repair,
    Routes,
    Ships,
    Uniform,
    collisions,
    level_exceeded,
)
from searoom.models.routes.powered import discounted_share

KNOT, HOUR = 1852 / 3600, 3600
REPAIR = Repair(0.85 * HOUR, 0.95, 0.2 * HOUR)
NORTH = Leg((0, -3000), (0, 0), [Normal(1, 0, 100)], turns_at_end=True)


def totals(routes):
    found = {}
    for each in collisions(routes):
        found[each.mechanism, each.obstacle] = found.get((each.mechanism, each.obstacle), 0) + each.frequency.sum()
    return found


def coasting_into(pier, degrees, beam=0):
    routes = Routes(
        legs=[NORTH],
        obstacles=[Obstacle(pier)],
        ships=Ships(transits=1000, speed=10 * KNOT, beam=beam),
        drift=Drift(speed=KNOT, repair=REPAIR),
        coasting=Coasting(3000, math.radians(degrees)),
    )
    [found] = [each for each in collisions(routes) if each.mechanism == "coasting"]
    return found


@pytest.mark.parametrize(
    ("degrees", "line", "knots", "square"),
    [(10, 1.41e-3, 6.6, 1.50e-3), (20, 1.02e-3, 7.0, 1.12e-3), (30, 7.9e-4, 7.2, 9.0e-4)],
)
def test_the_reference_values_of_coasting(degrees, line, knots, square):
    """The reference adds the beam of 30 m to the pier's width along the bridge. Its values have three digits or two."""
    thin = coasting_into(shapely.box(135, 0, 205, 0.001), degrees)
    assert thin.frequency.sum() == approx(line, abs=5e-6)
    assert np.average(thin.speed, weights=thin.frequency) / KNOT == approx(knots, abs=0.05)
    assert coasting_into(shapely.box(135, 0, 205, 40), degrees).frequency.sum() == approx(square, abs=5e-6)
    # searoom takes the beam square to the new course, which presents a little more.
    assert 1 < coasting_into(shapely.box(150, 0, 190, 0.001), degrees, beam=30).frequency.sum() / line < 1.03


def test_the_beam_widens_a_pier_as_in_method_ii_even_far_out_in_the_tail():
    beams = np.linspace(10, 60, 40)
    for x in (170, 900):
        pier = Obstacle(shapely.box(x - 20, -520, x + 20, -480))
        [found] = collisions(Routes(legs=[NORTH], obstacles=[pier], ships=Ships(transits=1, speed=5, beam=beams)))
        exact = norm.sf((x - 20 - beams / 2) / 100) - norm.sf((x + 20 + beams / 2) / 100)
        assert found.frequency.ravel() == approx(1.9e-4 * exact, rel=1e-4 if x < 200 else 5e-3, abs=0)


def test_each_speed_has_its_own_chance_of_a_check_before_the_pier():
    ships = Ships(transits=[1, 2], speed=[3, 8], causation=1)
    [found] = collisions(Routes(legs=[NORTH], obstacles=[Obstacle(shapely.box(-100, 900, 100, 950))], ships=ships))
    expected = [n * (norm.cdf(1) - norm.cdf(-1)) * math.exp(-900 / (180 * v)) for n, v in [(1, 3), (2, 8)]]
    assert found.mechanism == "missed_turn" and found.frequency.sum(axis=1) == approx(expected)


@pytest.mark.parametrize("at_high", [0, 0.3, 40, 1e6])
@pytest.mark.parametrize(("low", "high"), [(-50, 120), (700, 760), (-760, -700), (10, 10.001)])
def test_the_closed_forms_of_a_strip(low, high, at_high):
    for part, density in [
        (Normal(0.9, 20, 100), lambda z: 0.9 * norm.pdf(z, 20, 100)),
        (Uniform(0.1, -720, 720), None),
    ]:
        first, last = (low, high) if density else (max(low, -720), min(high, 720))
        rate, density = at_high / (high - low), density or (lambda _: 0.1 / 1440)
        last = min(last, first + 50 / max(rate, 1e-9))
        exact, _ = quad(lambda z, f=density, k=rate: f(z) * math.exp(-1 - k * (z - low)), first, last, epsabs=0)
        assert discounted_share(part, low, high, 1, 1 + at_high) == approx(exact, rel=1e-4, abs=1e-300)


def test_a_pier_flush_with_its_island_is_struck_and_a_weak_dolphin_stops_only_drifters():
    pier, island = Obstacle(shapely.box(-20, 500, 20, 540)), Obstacle(shapely.box(-300, 500, 300, 900))
    ships = Ships(transits=1, speed=5, force=9e6, drifting_force=1e6)
    assert ("missed_turn", 0) in totals(Routes(legs=[NORTH], obstacles=[pier, island], ships=ships))
    ring = shapely.Point(0, 520).buffer(100) - shapely.Point(0, 520).buffer(80)
    drift, coasting = Drift(speed=KNOT, repair=REPAIR), Coasting(3000, 0.3)
    obstacles = [pier, Obstacle(ring, resistance=5e6)]
    found = totals(Routes(legs=[NORTH], obstacles=obstacles, ships=ships, drift=drift, coasting=coasting))
    assert found.keys() == {("missed_turn", 0), ("coasting", 0), ("drift", 1)}


def test_drifting_onto_a_wall_by_stretch_and_from_uniform_offsets():
    leg = Leg((0, 0), (0, 1000), [Normal(0.9, 0, 50), Uniform(0.1, -200, 200)])
    drift = Drift(speed=0.5, repair=REPAIR, bearings=[math.pi / 2], sector=0)
    wall = Obstacle(shapely.box(1500, 0, 1510, 300))
    *_, found = collisions(Routes(legs=[leg], obstacles=[wall], ships=Ships(transits=1, speed=5), drift=drift))
    unrepaired = lognorm(0.95, loc=0.2 * HOUR, scale=0.85 * HOUR).sf
    normal = quad(lambda z: 0.9 * norm.pdf(z, 0, 50) * unrepaired((1500 - z) / 0.5), -400, 400)[0]
    uniform = quad(lambda z: 0.1 / 400 * unrepaired((1500 - z) / 0.5), -200, 200)[0]
    per_stretch = 100 / 5 / (8760 * HOUR)
    assert found.by_stretch() == approx([per_stretch * (normal + uniform)] * 3 + [0] * 7, rel=1e-3, abs=1e-15)
    assert found.uniform_frequency.item() == approx(3 * per_stretch * uniform, rel=1e-3)


def test_the_level_that_is_exceeded():
    assert level_exceeded([1e-3, 6e-5, 6e-5], [10, 30, 20], 1e-4) == 20
    assert math.isnan(level_exceeded([9e-5], [10], 1e-4))


def star(rng, centre, radius):
    """A random concave polygon."""
    angles = (np.arange(9) + rng.uniform(0, 0.8, 9)) * 2 * math.pi / 9
    radii = radius * np.where(np.arange(9) % 2, 0.35, 1) * rng.uniform(0.7, 1.3, 9)
    return shapely.Polygon(centre + radii[:, None] * np.column_stack([np.sin(angles), np.cos(angles)]))


def random_site(rng):
    course = rng.uniform(0, 2 * math.pi)
    ahead, starboard = np.array([math.sin(course), math.cos(course)]), np.array([math.cos(course), -math.sin(course)])
    start = rng.uniform(-500, 500, 2)
    offsets = [Normal(0.6, 40, 120), Normal(0.25, -150, 60), Uniform(0.15, -500, 700)]
    leg = Leg(tuple(start), tuple(start + 2000 * ahead), offsets, turns_at_end=True)

    def somewhere(first, last, radius):
        return star(rng, start + rng.uniform(first, last) * ahead + rng.uniform(-350, 350) * starboard, radius)

    lake = somewhere(2300, 3000, 500)
    obstacles = [
        Obstacle(somewhere(500, 1900, 60)),
        Obstacle(somewhere(2100, 2600, 80)),
        Obstacle(somewhere(-100, 100, 200)),
        Obstacle(somewhere(1800, 2200, 250), depth=5),
        Obstacle(lake - lake.centroid.buffer(60), depth=7),
        Obstacle(somewhere(0, 2000, 700), depth=20),
    ]
    bearings = rng.uniform(0, 2 * math.pi, 3)
    drift = Drift(speed=0.6, repair=REPAIR, bearings=bearings, weights=[0.5, 0.3, 0.2], sector=1.5, anchor_holds=0.7)
    ships = Ships(transits=1, speed=5, beam=rng.uniform(15, 50), draught=8, causation=1, blackouts=8760 * HOUR * 5)
    return Routes(legs=[leg], obstacles=obstacles, ships=ships, drift=drift, coasting=Coasting(900, 0.35))


def first_met(routes, places, bearings):
    """Return for each ship the obstacle that she meets first, or -1, and the distance to it.

    Each ship sweeps a rectangle as wide as her beam, and shapely finds where each obstacle enters that rectangle.
    """
    ahead = np.column_stack([np.sin(bearings), np.cos(bearings)])
    side = routes.ships.beam / 2 * np.column_stack([ahead[:, 1], -ahead[:, 0]])
    corners = [places - side, places + side, places + side + 9000 * ahead, places - side + 9000 * ahead]
    swept = shapely.polygons(np.stack(corners, axis=1))
    distances = np.full((len(routes.obstacles), len(places)), np.inf)
    for index, obstacle in enumerate(routes.obstacles):
        if obstacle.depth < routes.ships.draught:
            shapely.prepare(obstacle.outline)
            rows = np.flatnonzero(shapely.intersects(obstacle.outline, swept))
            points, of = shapely.get_coordinates(shapely.intersection(swept[rows], obstacle.outline), return_index=True)
            np.minimum.at(distances[index], rows[of], ((points - places[rows[of]]) * ahead[rows[of]]).sum(axis=1))
    nearest = distances.min(axis=0)
    is_hit = np.isfinite(nearest) & (nearest > 1e-6)  # A ship that starts inside an obstacle is left out.
    return np.where(is_hit, distances.argmin(axis=0), -1), np.where(is_hit, nearest, 0), ahead


def simulated(routes, rng, count):
    """Return for each mechanism the obstacle that each of `count` ships strikes, or -1, and her speed then."""
    [leg], drift = routes.legs, routes.drift
    part = rng.choice(3, count, p=[each.share for each in leg.offsets])
    offset = np.choose(part, [rng.normal(40, 120, count), rng.normal(-150, 60, count), rng.uniform(-500, 700, count)])
    abeam = leg.start + offset[:, None] * [math.cos(leg.course), -math.sin(leg.course)]
    on_leg = abeam + rng.uniform(0, 1, (count, 1)) * np.subtract(leg.end, leg.start)
    repaired_at = 0.2 * HOUR + 0.85 * HOUR * np.exp(0.95 * rng.normal(size=count))

    met, distance, _ = first_met(routes, abeam, np.full(count, leg.course))
    unchecked = (distance > 2000) & (distance - 2000 < 5 * rng.exponential(180, count))
    ships = {"on_course": (np.where(distance <= 2000, met, -1), 5), "missed_turn": (np.where(unchecked, met, -1), 5)}

    bearings = rng.choice(drift.bearings, count, p=drift.weights) + rng.uniform(-0.75, 0.75, count)
    met, distance, ahead = first_met(routes, on_leg, bearings)
    paths = shapely.linestrings(np.stack([on_leg, on_leg + (distance[:, None] + 1e-9) * ahead], axis=1))
    anchored = shapely.intersects(paths, routes.obstacles[-1].outline) & (rng.uniform(size=count) < 0.7)
    ships["drift"] = np.where((distance / 0.6 < repaired_at) & ~anchored, met, -1), 0.6

    met, distance, _ = first_met(routes, on_leg, leg.course + rng.normal(0, 0.35, count))
    speed = 5 * np.exp(-distance / 900)
    ships["coasting"] = np.where((speed > 0.6) & (900 * (1 / speed - 1 / 5) < repaired_at), met, -1), speed
    return ships


def disagreement(seed, count):
    """Return by how many standard errors the model differs from the simulation, for each figure of a random site."""
    rng = np.random.default_rng(seed)
    routes = random_site(rng)
    found = {(each.mechanism, each.obstacle): each for each in collisions(routes)}
    scores = {}
    for mechanism, (met, speed) in simulated(routes, rng, count).items():
        exposure = 2000 if mechanism in ("drift", "coasting") else 1
        assert (met >= 0).sum() > count / 50
        for obstacle in range(len(routes.obstacles)):
            each = found.get((mechanism, obstacle))
            for power in (0, 2):  # The collisions, and the sum of their energies.
                sample = (met == obstacle) * (speed / 5) ** power
                model = (each.frequency * (each.speed / 5) ** power).sum() / exposure if each else 0
                error = math.sqrt((sample.var() + 1 / count) / count)
                scores[mechanism, obstacle, power] = (model - sample.mean()) / error
    return scores


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_simulation_of_single_ships_agrees_on_a_random_site(seed):
    assert {key: score for key, score in disagreement(seed, 20_000).items() if abs(score) > 4} == {}
