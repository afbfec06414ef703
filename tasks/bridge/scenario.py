"""A bridge under some traffic, ready for Method II. The analyses and the caveats vary it and compute it again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from searoom.models import bridge as model
from searoom.models.arrays import Floats, Ints, floats
from searoom.models.bridge.method import impacts_by_pier
from searoom.models.bridge.probability import collapse_frequency
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.fleet import Fleet, fleet_of
from searoom.tasks.bridge.site import site_of

FEW_CROSSINGS = 4
"""With this many pairs of a pier and a lane or fewer, merging equal vessels costs more time than it saves."""


@dataclass(frozen=True, eq=False)
class Scenario:
    """A study with its `lanes` and `vessels` tables."""

    study: BridgeStudy
    lanes: pd.DataFrame
    vessels: pd.DataFrame
    by_class: bool = False
    """Whether each vessel counts as the mean vessel of its class, and not as itself."""

    @classmethod
    def as_judged(cls, study: BridgeStudy, lanes: pd.DataFrame, vessels: pd.DataFrame) -> "Scenario":
        """Return the scenario that the verdict rests on: by class only if the study keeps the classes fixed."""
        return cls(study, lanes, vessels, by_class=not study.traffic.split_classes)

    def vessel_by_vessel(self) -> "Scenario":
        """Return this scenario with each vessel as itself."""
        return replace(self, by_class=False) if self.by_class else self

    @cached_property
    def class_numbers(self) -> Ints:
        """Each vessel's class, numbered from 0."""
        return np.unique(self.vessels["class_id"].to_numpy(), return_inverse=True)[1]

    @cached_property
    def fleet(self) -> Fleet:
        """One entry for each row of `vessels`."""
        if not self.by_class:
            return fleet_of(self.study, self.lanes, self.vessels)
        return fleet_of(self.study, self.lanes, self.vessels, "class").at_class_means(self.class_numbers)

    @cached_property
    def groups(self) -> Ints:
        """The index in `site` of the vessel of each row of `vessels`."""
        if len(self.study.members) * len(self.lanes) <= FEW_CROSSINGS:
            return np.arange(len(self.vessels))
        return self.fleet.groups()

    @cached_property
    def site(self) -> model.Site:
        """The inputs of Method II."""
        return site_of(self.study, self.lanes, self.fleet.merged(self.groups))

    @cached_property
    def af(self) -> Floats:
        """Each pier's AF, which is NaN for a pier with no resistance."""
        return model.annual_frequency(self.site)[:, 0]

    @property
    def utilisation(self) -> float:
        """The total AF over the limit or, if that is more, a pier's AF over its given share."""
        return float(model.utilisation(self.af, self.study.bridge.limit, self.study.binding_shares()))

    @property
    def passes(self) -> bool:
        """Whether the piers that have a resistance meet the limit and their given shares."""
        return bool(model.passes(self.af, self.study.bridge.limit, self.study.binding_shares()))

    def design_resistances(self, allowed: Floats) -> Floats:
        """Return the least resistance in N at which each pier meets its allowed AF. It is 0 where none is allowed."""
        impacts = zip(impacts_by_pier(self.site), allowed, strict=True)
        return floats([model.design_resistance(*impact, af) if af > 0 else 0 for impact, af in impacts])

    def af_by_label(self, labels: Ints) -> Floats:
        """Return AF with a row for each pier and a column for each label. Each vessel has a label, from 0."""
        return floats([np.bincount(labels, af) for _, af in self.parts_by_pier()])

    def parts_by_pier(self) -> Iterator[tuple[Floats, Floats]]:
        """Yield for each pier the collisions a year and the AF of each row of `vessels`."""
        totals = np.bincount(self.groups, self.fleet.transits)[self.groups]
        share = np.divide(self.fleet.transits, totals, out=np.zeros(len(totals)), where=totals > 0)
        for (collisions, force), pier in zip(impacts_by_pier(self.site), self.study.members, strict=True):
            af = collapse_frequency(collisions, model.collapse_probability(1e6 * (pier.resistance_mn or np.nan), force))
            yield share * collisions.sum(axis=0)[self.groups], share * af.sum(axis=0)[self.groups]
