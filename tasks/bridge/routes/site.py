"""Building the inputs of the model of routes, in SI, and taking its collisions through Method II's force and PC."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from searoom.models import routes as model
from searoom.models.arrays import Floats, floats
from searoom.models.bridge import collapse_probability
from searoom.models.bridge.method import given_or, impact_force, kinetic_energy, reach
from searoom.models.routes.frequencies import Collisions
from searoom.models.routes.power import lognormal_repair
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.routes import Drift, Repair
from searoom.tasks.bridge.routes.legs import legs_of, north_in_plan
from searoom.tasks.bridge.routes.obstacles import Obstacles
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.bridge.site import site_of
from searoom.tasks.bridge.vessels import PASSENGER_TYPES
from searoom.units import HOUR, KNOT

USUAL_REPAIR = Repair(median_hours=0.85, log_sd=0.95, delay_hours=0.2)
_PASSENGER_OR_RO_RO = rf"{PASSENGER_TYPES}|\bro.?ro\b"


@dataclass(frozen=True, eq=False)
class Impacts:
    """The collisions with a pier, with what each does. The tables have the shape of `collisions.frequency`."""

    share: Floats
    """The share of the collisions that neither the pier's stated protection nor its shallow water stops."""
    energy: Floats
    force: Floats
    pc: Floats


class RouteSite:
    """A bridge's routes with the vessels of one scenario, equal vessels being merged."""

    def __init__(self, scenario: Scenario, legs: pd.DataFrame, offsets: pd.DataFrame, obstacles: Obstacles) -> None:
        study, vessels, fleet = scenario.study, scenario.vessels, scenario.vessel_by_vessel().fleet
        assert study.routes
        self.study, self.obstacles = study, obstacles.each
        is_passenger = vessels["stated_type"].str.contains(_PASSENGER_OR_RO_RO, case=False).to_numpy(dtype=bool)
        # The same mix of vessels sails every leg, so a vessel's lane and direction do not set it apart.
        fleet = replace(
            fleet, **dict.fromkeys(("loa_m", "lane", "forward_share", "backward_share"), 0 * fleet.transits)
        )
        groups = fleet.groups([floats(vessels["class_id"]), floats(is_passenger)])
        one_of_each = np.unique(groups, return_index=True)[1]
        fleet, is_passenger = fleet.merged(groups), is_passenger[one_of_each]
        self.class_ids = vessels["class_id"].to_numpy()[one_of_each]
        self._site = site_of(study, scenario.lanes, fleet)

        knots = given_or(fleet.speed_knots[:, None], floats(legs["speed_knots"]))
        speed = KNOT * np.fmin(knots, fleet.speed_limit_knots[:, None]) * np.ones(len(legs))
        routes, drift = study.routes, study.routes.drift or Drift()
        blackouts = (
            drift.blackouts_per_year
            if drift.passenger_blackouts_per_year is None
            else drift.passenger_blackouts_per_year
        )
        ships = model.Ships(
            transits=fleet.transits,
            speed=speed,
            beam=fleet.beam_m if routes.hull_widens_obstacles else 0.0,
            draught=np.where(fleet.least_draught_m > 0, fleet.least_draught_m, np.nan),
            causation=np.where(is_passenger, routes.passenger_causation or routes.causation, routes.causation),
            blackouts=np.where(is_passenger, blackouts, drift.blackouts_per_year),
            force=self._highest_force(speed.max(axis=1)),
            drifting_force=self._highest_force(np.full(len(fleet), KNOT * drift.speed_knots)),
        )
        coasting = routes.coasting
        self.routes = model.Routes(
            legs=legs_of(legs, offsets),
            obstacles=[each.obstacle for each in obstacles.each],
            ships=ships,
            check_interval=routes.check_interval_s,
            drift=_drift(study, drift) if routes.drift else None,
            coasting=model.Coasting(coasting.stopping_length_m, math.radians(coasting.course_sigma_deg))
            if coasting
            else None,
        )

    def _highest_force(self, speed: Floats) -> Floats:
        """Return each vessel's force in N at its speed. A tow's force is that in the shallowest water at any pier."""
        return floats(impact_force(self._site, speed[None, None, :, None]).max(axis=(0, 1, 3)))

    def collisions(self) -> Iterator[tuple[Collisions, Impacts | None]]:
        """Yield all collisions, one obstacle after another. Those with a pier come with their impacts."""
        for found in model.collisions(self.routes):
            if found.obstacle >= len(self.study.piers):
                yield found, None
                continue
            pier, site = self.study.piers[found.obstacle], self._site.select(slice(found.obstacle, found.obstacle + 1))
            speed = found.speed[None, None]
            force = impact_force(site, speed)[0, 0]
            share = reach(site)[0, 0] * (1.0 if pier.protection_factor is None else pier.protection_factor)
            pc = collapse_probability(1e6 * (pier.resistance_mn or math.nan), force)
            yield found, Impacts(share, kinetic_energy(site, speed)[0, 0], force, pc)

    def af(self) -> float:
        """Return the annual frequency of collapse by all mechanisms, of the piers that have a resistance."""
        return float(sum(np.nansum(found.frequency * at.share * at.pc) for found, at in self.collisions() if at))


def _drift(study: BridgeStudy, drift: Drift) -> model.Drift:
    repair, bearings = drift.repair or USUAL_REPAIR, drift.bearings_deg or [0.0]
    if repair.mean_hours and repair.sd_hours:
        time = lognormal_repair(HOUR * repair.mean_hours, HOUR * repair.sd_hours, HOUR * repair.delay_hours)
    else:
        assert repair.median_hours and repair.log_sd
        time = model.Repair(HOUR * repair.median_hours, repair.log_sd, HOUR * repair.delay_hours)
    return model.Drift(
        speed=KNOT * drift.speed_knots,
        repair=time,
        bearings=[math.radians(each + north_in_plan(study)) for each in bearings],
        weights=drift.weights or [1 / len(bearings)] * len(bearings),
        sector=math.radians(_sector_deg(drift)),
        anchor_holds=drift.anchor_holds,
    )


def _sector_deg(drift: Drift) -> float:
    """Return the width over which each bearing's share is spread."""
    bearings = sorted(drift.bearings_deg)
    if not bearings or not drift.spread_bearings:
        return 0.0 if bearings else 360.0
    least = min(after - before for before, after in pairwise([*bearings, bearings[0] + 360]))
    return drift.sector_deg or (least if len(bearings) >= 4 else min(least, 45))
