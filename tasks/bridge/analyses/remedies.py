"""The remedies that would make a failing bridge pass.

Each remedy is solved for, rounded to the safe side, and computed again. A remedy works only if the bridge then
passes both vessel by vessel and in the classes of its own run.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from searoom.models import bridge as model
from searoom.models.arrays import Floats, floats
from searoom.models.bridge.design import meets, remedial_allowances, three_figures_down
from searoom.models.bridge.method import lane_use, transit_speed
from searoom.reports.formats import number, scientific
from searoom.store.schemas.bridge_analyses import REMEDIES, REMEDY_PIERS
from searoom.studies.bridge import BridgeStudy
from searoom.studies.variants import as_toml, varied
from searoom.studies.when import When
from searoom.tasks.bridge.analyses.sensitivity import fastest_transit_knots, with_speed_limit
from searoom.tasks.bridge.conversion import conversion
from searoom.tasks.bridge.encounters import encounters
from searoom.tasks.bridge.fleet import tonnes_of
from searoom.tasks.bridge.piers import pier_column, pier_index
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.run import Run
from searoom.tasks.stage import stage
from searoom.units import KNOT

Row = dict[str, Any]
Settings = dict[str, Any]


@dataclass(frozen=True)
class Remedy:
    """A remedy's rows of the table, and its settings if it has a solution."""

    name: str
    rows: list[Row]
    settings: Settings | None = None


def needs_remedies(study: BridgeStudy, piers: pd.DataFrame) -> bool:
    """Return whether the bridge fails, and the study wants remedies."""
    af = pier_column(study, piers, "af")
    return study.analysis.remedies and not model.passes(af, study.bridge.limit, study.binding_shares())


@stage("remedies")
def remedies(
    run: Run[BridgeStudy], traffic: pd.DataFrame, lanes: pd.DataFrame, vessels: pd.DataFrame, piers: pd.DataFrame
) -> pd.DataFrame:
    """Return the remedies: stronger piers, protected piers, slower ships, or smaller ones."""
    run.log.mark_default_used(When.REMEDIES)
    trials, rows = RemedyTrials(run, traffic, Scenario(run.study, lanes, vessels)), []
    by_pier = []
    for remedy in (*_for_piers(trials, piers), *_speed_limits(trials), _largest_vessel(trials)):
        outcome: Row = {"works": False}
        if remedy.settings is not None:
            works, af = trials.recompute(remedy.settings)
            outcome = {"works": works, "af": af.sum(), "settings": as_toml(remedy.settings)}
            above = remedy.rows[0].get("above_dwt_t")
            by_pier.append(af.reset_index().assign(remedy=remedy.name, above_dwt_t=above))
            if not works:
                outcome["remark"] = "The bridge still fails when the study is computed again with this remedy."
        rows += [{"remedy": remedy.name} | row | outcome for row in remedy.rows]
    run.add_table(REMEDY_PIERS, pd.concat(by_pier))
    return run.add_table(REMEDIES, pd.DataFrame(rows))


class RemedyTrials:
    """A study that can be computed again under the settings of a remedy."""

    def __init__(self, run: Run[BridgeStudy], traffic: pd.DataFrame, by_vessel: Scenario) -> None:
        self._run, self._traffic = run, traffic
        self.study, self.by_vessel = run.study, by_vessel
        self._tonnes, self._transits = tonnes_of(by_vessel.vessels), floats(by_vessel.vessels["n_per_year"])
        self.sizes: list[float] = np.unique(np.ceil(self._tonnes[self._transits > 0])).tolist()
        """The tonnages at which a rule could begin."""

    def vessel_by_vessel(self, settings: Settings) -> Scenario:
        """Return the study's own vessels under other settings."""
        study = varied(self.study, settings)
        may_pass = self._tonnes <= (study.restrictions.largest_dwt_t or np.inf)
        return replace(self.by_vessel, study=study, vessels=self.by_vessel.vessels[may_pass])

    def passes(self, settings: Settings) -> bool:
        """Return whether the bridge passes. Split classes follow their vessels, so only fixed ones are recomputed."""
        if self.study.traffic.split_classes:
            return self.vessel_by_vessel(settings).passes
        return self.recompute(settings)[0]

    def recompute(self, settings: Settings) -> "tuple[bool, pd.Series[float]]":
        """Return whether the bridge passes, and each pier's AF, as a whole run from the traffic gives them."""
        study = varied(self.study, settings)
        lanes, vessels, classes, pier_needs = conversion(self._run.trial(study), self._traffic)
        by_class = (
            encounters(study, lanes, vessels, classes).groupby("pier")["af"].sum(min_count=1).loc[pier_needs.index]
        )
        both = np.column_stack([by_class, pier_needs["af_by_vessel"]])
        return bool(model.passes(both, study.bridge.limit, study.binding_shares()).all()), by_class

    def share_above(self, size: float) -> float:
        """Return the fraction of the transits that are made by vessels heavier than this tonnage."""
        return float(self._transits[self._tonnes > size].sum() / self._transits.sum())

    def share_slowed(self, speed_knots: float, above: float) -> float:
        """Return the fraction of the transits that a speed limit for the vessels above a tonnage slows."""
        site, fleet = self.by_vessel.site, self.by_vessel.fleet.merged(self.by_vessel.groups)
        transits = sum(lane_use(site)) * fleet.transits[:, None]
        is_slowed = (fleet.tonnes[:, None] > above) & (transit_speed(site) > speed_knots * KNOT)
        return float(np.sum(transits * is_slowed) / np.sum(transits))


def _for_piers(trials: RemedyTrials, piers: pd.DataFrame) -> Iterator[Remedy]:
    """Yield the resistances, and then the protection factors, that bring each pier down to its allowance."""
    study, by_vessel = trials.study, trials.by_vessel
    bases = [by_vessel] if study.traffic.split_classes else [by_vessel, replace(by_vessel, by_class=True)]
    af = np.max([basis.af for basis in bases], axis=0)
    if by_vessel.passes and len(bases) == 1:
        af = np.maximum(
            af, pier_column(study, piers, "af")
        )  # The bridge is so near its limit that only its classes fail.
    allowances = remedial_allowances(
        af, study.bridge.limit, study.binding_shares(), pier_column(study, piers, "allowed_af")
    )
    over = np.flatnonzero(~meets(np.nan_to_num(af), allowances))
    names = pier_index(study)[over]

    # A pier that may have no AF at all must resist every force.
    least = np.maximum(allowances, np.finfo(float).tiny)
    needed = np.max([basis.design_resistances(least) for basis in bases], axis=0)[over]
    yield _by_pier(study, "resistance", "resistance_mn", names, np.ceil(needed / 1e4) / 100)

    lists = ("piers", "spans") if study.spans else ("piers",)
    bare = varied(study, {f"{members}.*.protection_factor": 1.0 for members in lists})
    unprotected = np.max([replace(basis, study=bare).af for basis in bases], axis=0)[over]
    factors = [three_figures_down(min(factor, 1)) for factor in allowances[over] / unprotected]
    yield _by_pier(study, "protection", "protection_factor", names, floats(factors))


def _by_pier(study: BridgeStudy, name: str, key: str, piers: Any, values: Floats) -> Remedy:
    """Return the remedy that gives each of these piers a new value of the setting `key`."""
    pairs = list(zip(piers, map(float, values), strict=True))
    rows = [{"pier": pier, key: value} for pier, value in pairs]
    return Remedy(name, rows, {f"{study.path_of(pier)}.{key}": value for pier, value in pairs})


def _speed_limit(trials: RemedyTrials, above: float) -> Remedy:
    """Return the highest limit, in tenths of a knot, for the vessels above a tonnage."""
    study, name = trials.study, "speed limit by size" if above else "speed limit"
    slowest, fastest = study.waterway.minimum_speed_knots, min(fastest_transit_knots(trials.by_vessel), 60)
    first_tenth = max(math.ceil(10 * slowest - 1e-9), 1)
    speeds = [tenths / 10 for tenths in range(first_tenth, max(math.ceil(10 * fastest), first_tenth + 1))]
    # The speeds that pass come first, so a bisection counts them.
    passing = bisect_left(speeds, True, key=lambda speed: not trials.passes(with_speed_limit(study, speed, above)))
    row: Row = {"above_dwt_t": above or None}
    if not passing:
        af = scientific(np.nansum(trials.vessel_by_vessel(with_speed_limit(study, speeds[0], above)).af), 3)
        remark = f"Even at the minimum speed, {number(slowest, 'g')} knots, the bridge fails, with an AF of {af}."
        return Remedy(name, [row | {"remark": remark}])
    speed, steerage = speeds[passing - 1], study.analysis.steerage_speed_knots
    row |= {
        "speed_knots": speed,
        "share_affected": trials.share_slowed(speed, above),
        "below_steerage": speed < steerage,
        "remark": f"This is below the {steerage:g} knots that are advised for steerage." if speed < steerage else None,
    }
    return Remedy(name, [row], with_speed_limit(study, speed, above))


def _speed_limits(trials: RemedyTrials) -> Iterator[Remedy]:
    """Yield a speed limit for all vessels, and then one for the larger vessels alone.

    Unless the study names the sizes, the second limit is for the largest size above which a limit is enough.
    That limit is at least the speed for steerage, or the limit for all vessels if that is lower.
    """
    study, for_all = trials.study, _speed_limit(trials, 0)
    yield for_all
    sizes = study.analysis.speed_limit_above_dwt_t
    if not sizes and for_all.settings:
        enough = min(for_all.rows[0]["speed_knots"], study.analysis.steerage_speed_knots)
        enough = max(enough, study.waterway.minimum_speed_knots)
        passing = bisect_left(trials.sizes, True, key=lambda t: not trials.passes(with_speed_limit(study, enough, t)))
        sizes = trials.sizes[:passing][-1:]
    yield from (_speed_limit(trials, size) for size in sizes)
    if not sizes:
        why = "A limit for all vessels does not work either."
        if for_all.settings:
            why = "Even the smallest vessels must slow down."
        yield Remedy("speed limit by size", [{"remark": why}])


def _largest_vessel(trials: RemedyTrials) -> Remedy:
    """Return the remedy that bars every vessel above the heaviest tonnage at which the bridge passes."""
    key = "restrictions.largest_dwt_t"
    passing = bisect_left(trials.sizes, True, key=lambda size: not trials.passes({key: size}))
    if not passing:
        remark = f"Even the smallest vessels, of {number(trials.sizes[0], '3s')} t, fail the bridge by themselves."
        return Remedy("largest vessel", [{"remark": remark}])
    size = trials.sizes[passing - 1]
    return Remedy("largest vessel", [{"largest_dwt_t": size, "share_affected": trials.share_above(size)}], {key: size})
