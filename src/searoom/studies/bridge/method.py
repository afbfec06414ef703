"""The [method] table of a bridge study: the coefficients that a study may override.

The defaults are those of `searoom.models.bridge`, stated again here so that reading a study
imports no numerical library. A test holds the two together.
"""

from collections.abc import Iterator
from typing import Literal

from searoom.studies.base import Number, Section, setting
from searoom.studies.when import When

__all__: list[str] = []

FACTORS_OF_PA = {
    "ship_base_rate",
    "barge_base_rate",
    "location_factor",
    "current_factor",
    "cross_current_factor",
    "density_factor",
}


class Barge(Section):
    """The barge impact formulas."""

    deep_water_coefficient: Number = setting(
        1.05, "The hydrodynamic mass coefficient CH of a tow with a large keel clearance", ge=1, le=5
    )
    shallow_water_coefficient: Number = setting(
        1.25, "The hydrodynamic mass coefficient CH of a tow with a small or unknown keel clearance", ge=1, le=5
    )
    force_factor: Number = setting(
        1.0,
        "A factor on the barge's force, for a bow that differs from that of the standard hopper barge",
        gt=0,
        le=10,
    )
    width_m: Number | None = setting(
        None,
        "The width of one barge. If it is over 35 ft, the force is corrected as in AASHTO's Guide Specification",
        otherwise="no correction, as in AASHTO LRFD",
        gt=0,
        le=60,
    )


class Method(Section):
    """Coefficients of Method II."""

    ship_base_rate: Number = setting(0.6e-4, "The base rate BR of aberrancy for ships", when=When.SHIP_PA, gt=0, le=1)
    barge_base_rate: Number = setting(
        1.2e-4, "The base rate BR of aberrancy for barge tows", when=When.BARGE_PA, gt=0, le=1
    )
    location_factor: Number | None = setting(
        None, "The factor RB on PA for a bend, in place of its formula", gt=0, le=100
    )
    current_factor: Number | None = setting(
        None, "The factor RC on PA for the current along the lanes, in place of its formula", gt=0, le=100
    )
    cross_current_factor: Number | None = setting(
        None, "The factor RXC on PA for the current across the lanes, in place of its formula", gt=0, le=100
    )
    density_factor: Number | None = setting(
        None, "The factor RD on PA for the density of traffic, in place of its table", gt=0, le=100
    )
    minimum_speed_loa: Number = setting(
        3.0,
        "The distance from the lane's centre, in ship lengths, at which a vessel has slowed to the minimum speed",
        gt=0,
    )
    ship_force: Literal["si", "us"] = setting(
        "si", "The formula for a ship's force. `si` is 0.12 V √DWT MN, and `us` is 8.15 V √DWT kip, which is 0.9% lower"
    )
    depth_limits_access: bool = setting(
        True,
        "Whether shallow water protects a pier from the vessels whose draught is greater than the depth",
        when=When.DEPTH,
        strict=True,
    )
    dolphin_beam_factor: Number = setting(
        0.75, "The fraction of a vessel's beam that is added to a dolphin's diameter", when=When.DOLPHINS, ge=0, le=2
    )
    dolphin_spread_deg: Number = setting(
        30.0,
        "The standard deviation of the angle at which vessels approach a pier that has a dolphin",
        when=When.DOLPHINS,
        gt=0,
        le=180,
    )
    deckhouse_factor: Number | None = setting(
        None,
        "The force of a ship's deckhouse as a fraction of the ship's force",
        otherwise="0.2 − 0.1 DWT/100,000, at least 0.1",
        ge=0,
        le=1,
    )
    mast_factor: Number = setting(0.1, "The force of a ship's mast as a fraction of the deckhouse's force", ge=0, le=1)
    mean_current_knots: Number | None = setting(
        None,
        "The yearly mean current, with which the empty barge of the minimum impact drifts",
        otherwise="the greater of the waterway's current and its minimum speed",
        ge=0,
        le=20,
    )
    barge: Barge = setting(Barge(), "The coefficients of the formulas for a barge's impact", when=When.BARGES)

    def conflicts(self) -> Iterator[str]:
        if self.barge.deep_water_coefficient > self.barge.shallow_water_coefficient:
            yield "barge.deep_water_coefficient is above barge.shallow_water_coefficient."
