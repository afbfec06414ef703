"""Each pier's AF for many cases at once, without the tables that the stages keep.

Every array has the axes pier, lane, class and case, and a length of 1 where it does not vary. So
whatever is the same in every case is computed once.
"""

import math
from collections.abc import Mapping
from functools import cached_property, reduce

import numpy as np
import pandas as pd

from searoom.findings import RunError
from searoom.models import bridge as model
from searoom.models.arrays import Bools, Floats, floats
from searoom.models.bridge.probability import DENSITY_FACTORS
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.uncertainty import SAMPLED
from searoom.tasks.bridge.classes import speed_limits, tonnes_of
from searoom.tasks.bridge.factors import DEPTH_MARGIN
from searoom.units import KNOT

Values = Mapping[str, Floats]

PA_FACTOR, COUNT_FACTOR, TONNAGE_FACTOR, SPEED_LIMIT = "pa factor", "count factor", "tonnage factor", "speed limit"
_ENCOUNTERS_AT_ONCE = 1 << 16


def by_class(values: object) -> Floats:
    """A value, or a row of cases, for each class."""
    array = np.asarray(values, dtype=float)
    return array.reshape(1, 1, len(array), -1)


def _or(value: Floats, otherwise: Floats | float) -> Floats:
    missing = np.isnan(value)
    return floats(otherwise) if missing.all() else np.where(missing, otherwise, value) if missing.any() else value


class Many:
    """A study and its classes, ready for other values of the settings that may be sampled."""

    def __init__(self, study: BridgeStudy, vessels: pd.DataFrame, classes: pd.DataFrame) -> None:
        self._study, self._vessels, self._classes = study, vessels, classes
        self.tonnes = tonnes_of(classes)
        self._tow = by_class(classes["vessel_type"] == "barge") > 0
        self._loa, self._beam, self._draught, self._own_speed = (
            by_class(classes[name]) for name in ("loa_m", "beam_m", "draught_m", "speed_knots")
        )
        own_lane = classes["lane"].to_numpy(dtype=object)
        shares = [
            np.where(pd.isna(own_lane), share, own_lane == lane.name)
            for lane, share in zip(study.lanes, study.lane_shares(), strict=True)
        ]
        self.transits = floats(shares)[None, :, :, None] * by_class(classes["n_per_year"])
        self.own = self._own_values()
        """The study's own value of each setting, with NaN where it gives none."""

    def _own_values(self) -> dict[str, Floats]:
        study, one = self._study, np.ones((1, 1, 1, 1))
        tables: dict[str, tuple[list[object], int]] = {
            "waterway": ([study.waterway], 0),
            "method": ([study.method], 0),
            "method.barge": ([study.method.barge], 0),
            "lanes": ([*study.lanes], 1),
            "piers": ([*study.piers], 0),
            "piers.dolphin": ([pier.dolphin for pier in study.piers], 0),
        }
        own = {
            f"{table}.{name}": np.array([getattr(each, name, None) for each in entries], dtype=float)
            .reshape(-1, 1, 1, 1)
            .swapaxes(0, axis)
            for table, (entries, axis) in tables.items()
            for name in SAMPLED[table].split()
        }
        own |= {key: np.nan_to_num(own[key], nan=1) for key in ("lanes.sigma_loa", "piers.protection_factor")}
        limits = by_class(speed_limits(study, self.tonnes))
        return own | {PA_FACTOR: one, COUNT_FACTOR: one, TONNAGE_FACTOR: one, SPEED_LIMIT: limits}

    def af(self, changes: Values) -> Floats:
        """A row for each pier and a column for each case. A pier with no resistance has NaN."""
        cases = max((values.shape[-1] for values in changes.values()), default=1)
        step = max(_ENCOUNTERS_AT_ONCE // (len(self._study.piers) * self.transits.size), 16)
        af = np.empty((len(self._study.piers), cases))
        for start in range(0, cases, step):
            some = {key: v[..., start : start + step] if v.shape[-1] > 1 else v for key, v in changes.items()}
            af[:, start : start + step] = self._af(self.own | some)
        return af

    def require_agreement(self, piers: pd.DataFrame) -> None:
        """Stop unless the study's own values give what its stages gave."""
        if not np.allclose(self.af({})[:, 0], piers["af"], rtol=1e-9, atol=1e-300, equal_nan=True):
            raise RunError("the results failed their own checks: the sampled model does not give the piers' AF.")

    def _af(self, v: Values) -> Floats:
        position, width, centre = v["piers.position_m"], v["piers.width_m"], v["lanes.position_m"]
        depth = _or(v["piers.water_depth_m"], v["waterway.water_depth_m"])
        sigma = _or(v["lanes.sigma_m"], v["lanes.sigma_loa"] * self._loa)
        pg = model.geometric_probability(position - _or(v["lanes.track_position_m"], centre), width, self._beam, sigma)
        distance = np.abs(position - centre)
        if self._study.waterway.speed_distance == "face":
            distance = np.maximum(distance - width / 2, 0)
        speed = model.impact_speed(
            distance,
            v["lanes.width_m"] / 2,
            v["method.minimum_speed_loa"] * self._loa,
            self.transit_speed(v) * KNOT,
            v["waterway.minimum_speed_knots"] * KNOT,
        )
        pc = model.collapse_probability(1e6 * v["piers.resistance_mn"], self._force(v, speed, depth))
        aberrant = self.transits * v[COUNT_FACTOR] * self.aberrancy(v)
        return floats(np.einsum("plcs,plcs,plcs->ps", pg, pc, aberrant * self._protection(v) * self._reach(depth)))

    def transit_speed(self, v: Values) -> Floats:
        """In knots, under the speed limits."""
        usual = _or(v["lanes.transit_speed_knots"], v["waterway.transit_speed_knots"])
        return np.minimum(_or(self._own_speed, usual), v[SPEED_LIMIT])

    def is_below_minimum(self, changes: Values) -> Bools:
        """For each case: whether a transit speed or a limit is below the minimum speed, as no study's may be."""
        v = {**self.own, **changes}
        speeds = (v[key] for key in ("waterway.transit_speed_knots", "lanes.transit_speed_knots", SPEED_LIMIT))
        slowest = reduce(np.fmin, (np.fmin.reduce(each, axis=(0, 1, 2)) for each in speeds))
        return floats(slowest) < floats(v["waterway.minimum_speed_knots"].ravel())

    def aberrancy(self, v: Values) -> Floats:
        """PA."""
        water = self._study.waterway
        given = v["waterway.aberrancy"]
        if self._tow.any():
            given = np.where(self._tow, _or(v["waterway.barge_aberrancy"], given), given)
        if np.isnan(given).any():
            angle = np.radians(_or(v["waterway.bend_angle_deg"], 0))
            factors = (
                _or(v["method.location_factor"], model.location_factor(str(water.region), angle)),
                _or(v["method.current_factor"], model.current_factor(v["waterway.current_knots"] * KNOT)),
                _or(
                    v["method.cross_current_factor"],
                    model.cross_current_factor(v["waterway.cross_current_knots"] * KNOT),
                ),
                _or(v["method.density_factor"], DENSITY_FACTORS[str(water.density)]),
            )
            base = np.where(self._tow, v["method.barge_base_rate"], v["method.ship_base_rate"])
            given = _or(given, base * math.prod(factors))
        return given * v[PA_FACTOR]

    def _force(self, v: Values, speed: Floats, depth: Floats) -> Floats:
        method, mass = self._study.method, 1000 * by_class(self.tonnes) * v[TONNAGE_FACTOR]
        force = model.ship_force(mass, speed, method.ship_force)
        if not self._tow.any():
            return force
        barge = method.barge
        ch = model.hydrodynamic_coefficient(
            depth, self._draught, barge.deep_water_coefficient, barge.shallow_water_coefficient
        )
        of_tow = v["method.barge.force_factor"] * model.barge_force(model.barge_energy(mass, speed, ch))
        return np.where(self._tow, of_tow, force)

    def _protection(self, v: Values) -> Floats:
        stated, method = v["piers.protection_factor"], self._study.method
        if np.isnan(v["piers.dolphin.diameter_m"]).all():
            return stated
        shielded = model.dolphin_protection_factor(
            v["piers.dolphin.diameter_m"],
            v["piers.dolphin.distance_m"],
            self._beam,
            method.dolphin_beam_factor,
            math.radians(method.dolphin_spread_deg),
        )
        return _or(shielded, stated)

    @cached_property
    def _draughts(self) -> list[tuple[Floats, Floats]]:
        """For each class: its vessels' draughts, rising, and the share of its transits up to each."""
        found = []
        for _, own in self._vessels.groupby("class_id"):
            draught, weight = own["draught_m"].fillna(0).to_numpy(), own["n_per_year"].to_numpy()
            order = np.argsort(draught)
            sums = np.cumsum([0, *np.where(weight > 0, weight, 1)[order]])
            found.append((draught[order], sums / sums[-1]))
        return found

    def _reach(self, depth: Floats) -> Floats:
        if np.isnan(depth).all() or not self._study.method.depth_limits_access:
            return floats(1)
        deep = np.nan_to_num(depth, nan=np.inf) * DEPTH_MARGIN
        shares = [share[np.searchsorted(draught, deep, "right")] for draught, share in self._draughts]
        return floats(np.concatenate(shares, axis=2) * (deep > 0))
