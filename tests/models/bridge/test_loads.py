"""The check values of two transcriptions of AASHTO LRFD 3.14."""

import pytest
from pytest import approx

from searoom.models.bridge import barge_energy, barge_force, barge_mass_for_force, ship_force
from searoom.models.bridge.impact import barge_crush, barge_width_ratio
from searoom.models.bridge.loads import bow_damage, minimum_impact
from searoom.units import FOOT, KIP, KNOT

# The transcriptions have KE = CH W V²/29.2 in kip·ft. That constant is 29.19 before it is rounded.
ROUNDED_CONSTANT = (KIP * FOOT / (500 * FOOT**2)) / 29.2


def test_a_ships_energy_force_and_bow_damage():
    energy, force = barge_energy(50_000e3, 5, 1.05), ship_force(40_000e3, 5)
    assert (energy, force) == approx((656.25e6, 120e6))
    assert bow_damage(energy, force) == approx(8.42, abs=0.005)


def test_the_minimum_impact():
    # They also take a short ton as 0.907 t. At so small an energy, the force is in proportion to it.
    assert minimum_impact(KNOT, 1.05) * ROUNDED_CONSTANT * 0.907 / 0.90718474 / KIP == approx(68.65, abs=0.005)


@pytest.mark.parametrize(("width_ft", "crush_ft", "force_kip"), [(35, 1.8169, 1548.86), (50, 1.2719, 2127.0)])
def test_a_barge_of_each_width(width_ft, crush_ft, force_kip):
    energy, ratio = barge_energy(1700e3, 6 * FOOT, 1.05) * ROUNDED_CONSTANT, barge_width_ratio(width_ft * FOOT)
    assert energy / (KIP * FOOT) == approx(2200.68, abs=0.005)
    assert barge_crush(energy, ratio) / FOOT == approx(crush_ft, abs=5e-5)
    assert barge_force(energy, ratio) / KIP == approx(force_kip, abs=0.02)
    assert barge_mass_for_force(force_kip * KIP, 6 * FOOT, 1.05, ratio) == approx(1700e3 * ROUNDED_CONSTANT, rel=2e-4)


def test_the_branch_of_a_wide_barge_follows_its_own_crush():
    energy = 5672 * ((1 + 0.5 / 10.2) ** 2 - 1) * KIP * FOOT  # This crushes a standard barge by 0.5 ft.
    assert barge_force(energy, 2) / KIP == approx(2 * 4112 * 0.25)
