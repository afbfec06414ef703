"""The speed and force with which a ship or a barge tow strikes."""

import numpy as np
from numpy.typing import ArrayLike

from searoom.models.arrays import Floats, floats, non_negative, positive
from searoom.units import FOOT, KIP

_SHIP_COEFFICIENTS = {"si": 0.12e6, "us": 8.15 * KIP / FOOT}
"""A ship's force in N, for each m/s of speed and each square root of a tonne of deadweight."""

# The barge formulas †, which are stated in kips and feet.
_CRUSH_SCALE = 10.2 * FOOT
_CRUSH_ENERGY = 5672 * KIP * FOOT
_ELASTIC_LIMIT = 0.34 * FOOT
_ELASTIC_STIFFNESS = 4112 * KIP / FOOT
_PLASTIC_FORCE = 1349 * KIP
_PLASTIC_STIFFNESS = 110 * KIP / FOOT
STANDARD_BARGE_WIDTH = 35 * FOOT


def impact_speed(
    distance: ArrayLike, lane_edge: ArrayLike, far: ArrayLike, transit: ArrayLike, minimum: ArrayLike
) -> Floats:
    """Return the speed † in m/s with which a vessel strikes a pier at a `distance` from the lane's centre.

    The vessel keeps its `transit` speed out to the `lane_edge`. From there the speed falls linearly, and reaches the
    `minimum` speed at the distance `far`, which is three ship lengths. If `far` lies inside the lane, the speed
    steps down at the edge. Distances are in m from the lane's centre, and speeds in m/s.

    >>> round(float(impact_speed(243.625, 156.375, 3 * 340.5, 5.1444, 0.7202)), 3)
    4.698
    """
    beyond = non_negative(distance, "distance") - floats(lane_edge)
    ramp = floats(far) - floats(lane_edge)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        fallen = np.where(beyond <= 0, 0.0, np.where(beyond >= ramp, 1.0, beyond / ramp))
    return floats((1 - fallen) * non_negative(transit, "transit") + fallen * non_negative(minimum, "minimum"))


def _ship_coefficient(formula: str) -> float:
    if formula not in _SHIP_COEFFICIENTS:
        raise ValueError(f'formula must be "si" or "us", not {formula!r}')
    return _SHIP_COEFFICIENTS[formula]


def ship_force(deadweight: ArrayLike, speed: ArrayLike, formula: str = "si") -> Floats:
    """Return the force in N of a ship that strikes head-on (Bae and Lee, 2.6).

    `deadweight` is in kg and `speed` in m/s. With the deadweight DWT in tonnes, the formula `si` is 0.12 V √DWT MN.
    The formula `us` † is 8.15 V √DWT kip with V in ft/s, which is 0.9% lower.

    >>> round(float(ship_force(100_000e3, 5.14444)) / 1e6, 2)
    195.22
    """
    tonnes = non_negative(deadweight, "deadweight") / 1000
    return floats(non_negative(speed, "speed") * (_ship_coefficient(formula) * np.sqrt(tonnes)))


def deadweight_for_force(force: ArrayLike, speed: ArrayLike, formula: str = "si") -> Floats:
    """Return the deadweight in kg of the ship that strikes with a `force` in N at a `speed` in m/s.

    This is the inverse of `ship_force`.

    >>> round(float(deadweight_for_force(94.08e6, 5.14444)) / 1000)
    23225
    """
    return floats(1000 * (non_negative(force, "force") / (_ship_coefficient(formula) * positive(speed, "speed"))) ** 2)


def hydrodynamic_coefficient(depth: ArrayLike, draught: ArrayLike, deep: float = 1.05, shallow: float = 1.25) -> Floats:
    """Return CH †, the factor on a tow's mass for the water that moves with the tow.

    The keel clearance is the `depth` less the `draught`, both in m. CH has the value `deep` if the clearance is half
    the draught or more, and the value `shallow` if the clearance is a tenth of the draught or less. CH is linear
    between the two. If the depth or the draught is NaN, CH is `shallow`, which is the safe side.

    >>> round(float(hydrodynamic_coefficient(3.9, 3.0)), 3)
    1.15
    """
    clearance = non_negative(depth, "depth") / positive(draught, "draught") - 1
    return floats(np.where(np.isnan(clearance), shallow, np.interp(clearance, [0.1, 0.5], [shallow, deep])))


def barge_energy(mass: ArrayLike, speed: ArrayLike, coefficient: ArrayLike) -> Floats:
    """Return the collision energy † of a tow in J: CH · m · V²/2.

    `mass` is the tow's displacement m in kg, `speed` is V in m/s, and `coefficient` is CH.

    >>> round(float(barge_energy(2000e3, 2, 1.05)))
    4200000
    """
    return floats(positive(coefficient, "coefficient") * non_negative(mass, "mass") * floats(speed) ** 2 / 2)


def barge_width_ratio(width: ArrayLike) -> Floats:
    """Return RB †: the `width` of one barge in m over the 35 ft of the standard hopper barge, and at least 1.

    This correction is in AASHTO's Guide Specification, and not in LRFD. RB is 1 where the width is NaN.

    >>> barge_width_ratio([70 * FOOT, 26 * FOOT, np.nan]).round(6).tolist()
    [2.0, 1.0, 1.0]
    """
    return floats(np.fmax(positive(width, "width") / STANDARD_BARGE_WIDTH, 1))


def barge_crush(energy: ArrayLike, width_ratio: ArrayLike = 1.0) -> Floats:
    """Return the depth † in m to which a barge's bow is crushed, from the collision `energy` in J (article 3.14.12).

    With the energy KE in kip·ft and the `width_ratio` RB, the depth is 10.2 (√(1 + KE/5672) − 1)/RB ft.

    >>> round(float(barge_crush(3 * 5672 * KIP * FOOT)) / FOOT, 6)
    10.2
    """
    standard = _CRUSH_SCALE * (np.sqrt(1 + non_negative(energy, "energy") / _CRUSH_ENERGY) - 1)
    return floats(standard / floats(width_ratio))


def barge_force(energy: ArrayLike, width_ratio: ArrayLike = 1.0) -> Floats:
    """Return the impact force † of a barge in N, from the collision `energy` in J.

    With the bow crushed by a ft, as `barge_crush` gives it, the force is 4112 a kip if a is below 0.34 ft, and
    otherwise 1349 + 110 a kip (article 3.14.11). That force is multiplied by the `width_ratio`. At a = 10.2 ft:

    >>> round(float(barge_force(3 * 5672 * KIP * FOOT)) / KIP)
    2471
    """
    crush = barge_crush(energy, width_ratio)
    standard = np.where(crush < _ELASTIC_LIMIT, _ELASTIC_STIFFNESS * crush, _PLASTIC_FORCE + _PLASTIC_STIFFNESS * crush)
    return floats(floats(width_ratio) * standard)


def barge_mass_for_force(
    force: ArrayLike, speed: ArrayLike, coefficient: ArrayLike, width_ratio: ArrayLike = 1.0
) -> Floats:
    """Return the displacement in kg of the lightest tow that strikes with a `force` in N at a `speed` in m/s.

    `coefficient` is CH. The force of `barge_force` drops by 0.8% at 0.34 ft of crush, so two tows give each force
    near that point, and the lighter is returned.

    >>> mass = barge_mass_for_force(2471 * KIP, 2, 1.05)
    >>> round(float(barge_energy(mass, 2, 1.05)) / (5672 * KIP * FOOT), 6)
    3.0
    """
    load = non_negative(force, "force") / floats(width_ratio)
    elastic = load / _ELASTIC_STIFFNESS
    crush = np.where(elastic < _ELASTIC_LIMIT, elastic, (load - _PLASTIC_FORCE) / _PLASTIC_STIFFNESS)
    energy = _CRUSH_ENERGY * ((1 + floats(width_ratio) * crush / _CRUSH_SCALE) ** 2 - 1)
    return floats(energy / barge_energy(1, positive(speed, "speed"), coefficient))


def deckhouse_factor(deadweight: ArrayLike) -> Floats:
    """Return the force of a ship's deckhouse over the force of the whole ship †.

    `deadweight` is in kg. With the deadweight DWT in tonnes, the factor is 0.2 − 0.1 DWT/100,000, and at least 0.1.

    >>> round(float(deckhouse_factor(50_000e3)), 3)
    0.15
    """
    return floats(np.maximum(0.2 - 0.1 * non_negative(deadweight, "deadweight") / 100_000e3, 0.1))


def superstructure_forces(
    force: ArrayLike, exposed_bow_share: ArrayLike, deckhouse: ArrayLike, mast: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """Return the forces † of a ship's bow, deckhouse and mast on a bridge's superstructure, in the unit of `force`.

    The bow's force is the ship's `force` times the share of the bow that meets the superstructure. The
    deckhouse's force is the ship's force times the factor `deckhouse`, and the mast's force is the
    deckhouse's force times the factor `mast`.

    >>> [float(each) for each in superstructure_forces(200, 0.5, 0.15, 0.1)]
    [100.0, 30.0, 3.0]
    """
    of_deckhouse = floats(force) * floats(deckhouse)
    return floats(force) * floats(exposed_bow_share), of_deckhouse, floats(mast) * of_deckhouse
