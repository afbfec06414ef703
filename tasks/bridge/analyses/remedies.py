"""What would make a failing bridge pass. Each remedy is solved for, rounded to the safe side, and recomputed."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from searoom.models.arrays import Bools, Floats
from searoom.models.bridge.design import meets, utilisation
from searoom.reports.formats import number, scientific
from searoom.store.schemas.bridge_analyses import REMEDIES
from searoom.studies.bridge import BridgeStudy
from searoom.studies.variants import as_toml, varied
from searoom.tasks.bridge.analyses.many import COUNT_FACTOR, SPEED_LIMIT, Many, by_class
from searoom.tasks.bridge.analyses.sensitivity import with_speed_limit
from searoom.tasks.bridge.classes import tonnes_of
from searoom.tasks.bridge.conversion import conversion
from searoom.tasks.bridge.factors import af_of
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

Row = dict[str, Any]


@dataclass(frozen=True)
class Remedy:
    """Its rows of the table, and its settings if it has a solution."""

    name: str
    rows: list[Row]
    settings: dict[str, Any] | None = None


def _passes(study: BridgeStudy, af: Floats) -> Bools:
    return meets(utilisation(af, study.bridge.limit, study.binding_shares()), 1)


def needs_remedies(study: BridgeStudy, piers: pd.DataFrame) -> bool:
    """Whether the bridge fails, and the study wants them."""
    return study.analysis.remedies and not _passes(study, piers["af"].to_numpy())


@stage("remedies")
def remedies(
    run: Run[BridgeStudy], traffic: pd.DataFrame, vessels: pd.DataFrame, classes: pd.DataFrame, piers: pd.DataFrame
) -> pd.DataFrame:
    """Stronger piers, protected piers, slower ships, or smaller ones."""
    run.applies("remedies")
    fleet, rows = Fleet(run, traffic, vessels, classes), []
    fleet.many.require_agreement(piers)
    for remedy in (*_for_piers(run, piers), *_speed_limits(run.study, fleet), _largest_vessel(run.study, fleet)):
        outcome: Row = {"works": False}
        if remedy.settings is not None:
            af = fleet.recomputed(remedy.settings)
            outcome = {"works": _passes(run.study, af), "af": np.nansum(af), "settings": as_toml(remedy.settings)}
            if not outcome["works"]:
                outcome["remark"] = "The recomputation does not confirm it."
        rows += [{"remedy": remedy.name} | row | outcome for row in remedy.rows]
    return run.keep(REMEDIES, pd.DataFrame(rows))


class Fleet:
    """The traffic, under rules that the study does not have."""

    def __init__(
        self, run: Run[BridgeStudy], traffic: pd.DataFrame, vessels: pd.DataFrame, classes: pd.DataFrame
    ) -> None:
        self._run, self._traffic, self._converted = run, traffic, (vessels, classes)
        self.many = Many(run.study, vessels, classes)
        self._tonnes, self._yearly = tonnes_of(vessels), vessels["n_per_year"].to_numpy()
        self.sizes: list[float] = np.unique(np.ceil(self._tonnes[self._yearly > 0])).tolist()
        """The tonnages at which a rule could begin."""

    def _under(self, study: BridgeStudy) -> tuple[pd.DataFrame, pd.DataFrame]:
        return conversion(self._run.trial(study), self._traffic)

    def recomputed(self, settings: dict[str, Any]) -> Floats:
        """Each pier's AF by the stages themselves, from the validated traffic on."""
        study = varied(self._run.study, settings)
        same = study.restrictions == self._run.study.restrictions
        return af_of(self._run, study, *(self._converted if same else self._under(study)))

    def divided_at(self, size: float) -> Many:
        """With no class on both sides of a tonnage."""
        study = self._run.study
        if study.traffic.format == "classes" or not size:
            return self.many
        return Many(study, *self._under(varied(study, with_speed_limit(study, 60.0, size))))

    def share_above(self, size: float) -> float:
        """Of the transits."""
        return float(self._yearly[self._tonnes > size].sum() / self._yearly.sum())


def _for_piers(run: Run[BridgeStudy], piers: pd.DataFrame) -> Iterator[Remedy]:
    """Each pier that is above its share is brought down to it. Where the given shares alone fail, only theirs."""
    over = piers[~piers["meets_share"].fillna(True)]
    bound = over[over["share_given"]]
    if _passes(run.study, piers["af"].mask(piers.index.isin(bound.index), piers["allowed_af"]).to_numpy()):
        over = bound
    resistances = np.ceil(100 * over["design_resistance_mn"]) / 100
    yield _by_pier("resistance", "resistance_mn", over["pier"], resistances)
    geometry, risk = run.table("geometry"), run.table("risk")
    bare = (risk["n_per_year"] * risk["pa"] * risk["pg"] * risk["pc"] * geometry["reach"]).groupby(risk["pier"]).sum()
    factors = over["allowed_af"] / bare[over["pier"]].to_numpy()
    yield _by_pier("protection", "protection_factor", over["pier"], factors.map(_three_figures_down))


def _three_figures_down(value: float) -> float:
    scale = 10.0 ** (2 - math.floor(math.log10(value))) if value > 1e-100 else 1
    return math.floor(value * scale) / scale


def _by_pier(name: str, key: str, piers: "pd.Series[str]", values: "pd.Series[float]") -> Remedy:
    pairs = list(zip(piers, map(float, values), strict=True))
    return Remedy(name, [{"pier": p, key: value} for p, value in pairs], {f"piers.{p}.{key}": v for p, v in pairs})


def _highest_speed(study: BridgeStudy, many: Many, above: float) -> tuple[float | None, float]:
    """The highest limit in tenths of a knot at and below which the bridge passes, and AF at the lowest."""
    slowest, fastest = study.waterway.minimum_speed_knots, many.transit_speed(many.own).max()
    speeds = np.arange(max(math.ceil(10 * slowest - 1e-9), 1), max(math.ceil(10 * fastest), 10 * slowest + 2)) / 10
    speeds = speeds[speeds >= slowest]
    limits = np.where(by_class(many.tonnes) > above, speeds, np.inf)
    af = many.af({SPEED_LIMIT: np.minimum(limits, many.own[SPEED_LIMIT])})
    passing = int(np.logical_and.accumulate(_passes(study, af)).sum())
    return float(speeds[passing - 1]) if passing else None, float(np.nansum(af[:, 0]))


def _speed_limit(study: BridgeStudy, fleet: Fleet, above: float) -> Remedy:
    many, name = fleet.divided_at(above), "speed limit by size" if above else "speed limit"
    speed, least_af = _highest_speed(study, many, above)
    row: Row = {"above_dwt_t": above or None}
    if speed is None:
        slowest = number(study.waterway.minimum_speed_knots, "g")
        remark = f"Even at the minimum speed, {slowest} knots, the bridge fails, with an AF of {scientific(least_af)}."
        return Remedy(name, [row | {"remark": remark}])
    slowed = (by_class(many.tonnes) > above) & (many.transit_speed(many.own) > speed)
    steerage = study.analysis.steerage_speed_knots
    row |= {
        "speed_knots": speed,
        "share_affected": (many.transits * slowed).sum() / many.transits.sum(),
        "below_steerage": speed < steerage,
        "remark": f"It is below the {steerage:g} knots advised for steerage." if speed < steerage else None,
    }
    return Remedy(name, [row], with_speed_limit(study, speed, above))


def _speed_limits(study: BridgeStudy, fleet: Fleet) -> Iterator[Remedy]:
    """For all, and for as few as can be without going below the speed for steerage, or below that for all."""
    yield (for_all := _speed_limit(study, fleet, 0))
    sizes = study.analysis.speed_limit_above_dwt_t
    if not sizes and for_all.settings:
        enough = min(for_all.rows[0]["speed_knots"], study.analysis.steerage_speed_knots)

        def is_too_high(size: float) -> bool:
            return (_highest_speed(study, fleet.divided_at(size), size)[0] or 0) < enough

        sizes = fleet.sizes[: bisect_left(fleet.sizes, True, key=is_too_high)][-1:]
    yield from (_speed_limit(study, fleet, size) for size in sizes)
    if not sizes:
        why = (
            "Even the smallest vessels must slow down." if for_all.settings else "A limit for all does not work either."
        )
        yield Remedy("speed limit by size", [{"remark": why}])


def _largest_vessel(study: BridgeStudy, fleet: Fleet) -> Remedy:
    def fails(size: float) -> bool:
        many = fleet.divided_at(size)
        return not _passes(study, many.af({COUNT_FACTOR: by_class(many.tonnes <= size)})).item()

    if not (passing := bisect_left(fleet.sizes, True, key=fails)):
        remark = f"Even the smallest vessels, of {number(fleet.sizes[0], '.0f')} t, fail the bridge by themselves."
        return Remedy("largest vessel", [{"remark": remark}])
    size = fleet.sizes[passing - 1]
    row = {"largest_dwt_t": size, "share_affected": fleet.share_above(size)}
    return Remedy("largest vessel", [row], {"restrictions.largest_dwt_t": size})
