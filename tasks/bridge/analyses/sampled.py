"""A bridge that is ready to be computed for many samples of its settings at once."""

from dataclasses import replace
from functools import reduce

import numpy as np

from searoom.models import bridge as model
from searoom.models.arrays import Bools, Floats, floats
from searoom.models.bridge.classes import weighted_means
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.bridge.site import Values, aberrancy_factors, own_values, site_of

AFFORDABLE_ENCOUNTERS = 300_000_000
"""Up to this many samples times piers, lanes and vessels, every different vessel is sampled as itself."""
STEPS = (0, 0.02, 0.05, 0.1, 0.2)
"""The relative widths of the bands within which vessels are merged, tried in turn until the work is affordable."""


class SampledBridge:
    """A scenario in which equal vessels are merged.

    The classes alone would not do, since they hide the risk at a sampled resistance that is lower than the pier's
    own.
    """

    def __init__(self, scenario: Scenario, samples: int) -> None:
        self.study, self._lanes, vessels = scenario.study, scenario.lanes, scenario.vessels
        self.own = own_values(self.study, self._lanes)
        """The study's own value of each setting, with NaN where it gives none."""
        fleet, classes = scenario.fleet, floats(scenario.class_numbers)
        is_doubtful = floats(vessels["estimated"] | (vessels["tonnage_from"] == "gross tonnage"))
        has_depth = any(self.study.depth_at(pier) is not None for pier in self.study.members)
        samples_depth = any("water_depth" in each.path for each in getattr(self.study.uncertainty, "inputs", ()))
        if not (has_depth or samples_depth):
            fleet = replace(fleet, least_draught_m=np.zeros(len(fleet)), draught_m=np.full(len(fleet), np.nan))
        for step in STEPS:
            groups = fleet.groups([classes, is_doubtful], step)
            if samples * len(self.study.members) * len(self._lanes) * (groups.max() + 1) <= AFFORDABLE_ENCOUNTERS:
                break
        self.step = step if self.study.traffic.format != "classes" else 0
        self.fleet = fleet.means(groups)
        self.class_numbers = weighted_means(classes, fleet.transits, groups).astype(np.int64)
        """The class of each entry of the fleet, numbered from 0."""
        self.has_doubtful_tonnage = weighted_means(is_doubtful, fleet.transits, groups) > 0

    @property
    def highest_aberrancy(self) -> float:
        """The highest PA among the types of vessel that pass."""
        types = np.unique(self.fleet.has_pa_of_tow)
        return max(aberrancy_factors(self.study, self.own, bool(is_tow))["pa"].item() for is_tow in types)

    def af(self, changes: Values) -> Floats:
        """Return AF with a row for each pier and a column for each sample."""
        return model.annual_frequency(site_of(self.study, self._lanes, self.fleet, {**self.own, **changes}))

    def is_below_minimum(self, changes: Values) -> Bools:
        """Return for each sample whether a transit speed or a speed limit is below the minimum speed."""
        values = {**self.own, **changes}
        speeds = (
            values["waterway.transit_speed_knots"],
            values["lanes.transit_speed_knots"],
            self.fleet.speed_limit_knots,
        )
        slowest = reduce(np.fmin, (np.fmin.reduce(each, axis=0) for each in speeds))
        return floats(slowest) < floats(values["waterway.minimum_speed_knots"].ravel())
