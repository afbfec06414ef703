"""What each pier needs, and the check of the results."""

import numpy as np
import pandas as pd

from searoom.expectations.bridge_results import validate_bridge_results
from searoom.models import bridge as model
from searoom.models.arrays import Floats, floats
from searoom.models.bridge.design import meets
from searoom.store.schemas.bridge import PIERS, RESISTANCE_CURVE, SUPERSTRUCTURE
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.run import Run
from searoom.tasks.stage import stage
from searoom.units import KNOT

CURVE_POINTS = 120

Impacts = list[tuple[Floats, Floats]]
"""For each pier, the yearly number and the force in N of its collisions."""


def _by_pier(study: BridgeStudy, risk: pd.DataFrame, column: str) -> Floats:
    """A row for each pier. Every pier has the same encounters, and they stand together."""
    return floats(risk[column].to_numpy().reshape(len(study.piers), -1))


def impacts_of(study: BridgeStudy, risk: pd.DataFrame) -> Impacts:
    """From the risk table."""
    return list(zip(_by_pier(study, risk, "collisions_per_year"), 1e6 * _by_pier(study, risk, "force_mn"), strict=True))


def preliminary_risks(study: BridgeStudy, impacts: Impacts) -> Floats:
    """Each pier's AF at one trial resistance."""
    trial = 1e6 * (study.bridge.preliminary_resistance_mn or 0)
    return floats([np.sum(rate * model.collapse_probability(trial, force)) for rate, force in impacts])


@stage("design")
def design(run: Run[BridgeStudy], risk: pd.DataFrame, impact: pd.DataFrame) -> pd.DataFrame:
    """Each pier's AF and share of the limit, and the resistance and vessel that meet it."""
    study = run.study
    impacts = impacts_of(study, risk)
    shares = _shares(run, impacts)
    allowed = shares * study.bridge.limit
    needed = floats([model.design_resistance(*each, limit) for each, limit in zip(impacts, allowed, strict=True)])
    resistance = np.array([pier.resistance_mn for pier in study.piers], dtype=float)
    totals = floats([af.sum() for af in _by_pier(study, risk, "af")])
    speed, formula = study.design_speed_knots * KNOT, study.method.ship_force
    piers = pd.DataFrame(
        {
            "pier": [pier.name for pier in study.piers],
            "resistance_mn": resistance,
            "collisions_per_year": [rate.sum() for rate, _ in impacts],
            "af": totals,
            "risk_share": shares,
            "share_given": [pier.risk_share is not None for pier in study.piers],
            "allowed_af": allowed,
            "meets_share": pd.Series(meets(totals, allowed), dtype="boolean").mask(np.isnan(totals)),
            "design_resistance_mn": needed / 1e6,
            "design_vessel_dwt_t": model.deadweight_for_force(needed, speed, formula) / 1000,
            "resisted_dwt_t": model.deadweight_for_force(1e6 * resistance, speed, formula) / 1000,
        }
    )
    if impact["ch"].notna().any():
        ch = impact.groupby("pier", sort=False)["ch"].max()[piers["pier"]]
        piers["design_tow_t"] = model.barge_mass_for_force(needed / study.method.barge.force_factor, speed, ch) / 1000
    run.keep(SUPERSTRUCTURE, _superstructure(study, piers))
    run.keep(RESISTANCE_CURVE, _curves(piers, impacts))
    return run.keep(PIERS, piers)


def _shares(run: Run[BridgeStudy], impacts: Impacts) -> Floats:
    bridge, piers = run.study.bridge, run.study.piers
    given = np.array([pier.risk_share for pier in piers], dtype=float)
    if not np.isnan(given).any():
        return given
    run.applies("allocated shares")
    weights = []
    if bridge.risk_allocation in ("cost", "mean"):
        weights.append(np.array([pier.replacement_cost for pier in piers], dtype=float))
    if bridge.risk_allocation in ("risk", "mean"):
        run.applies("preliminary risk")
        weights.append(preliminary_risks(run.study, impacts))
        if not weights[-1][np.isnan(given)].any():
            cause = "no pier has any preliminary risk to share by. Lower preliminary_resistance_mn, or share otherwise."
            raise run.refusal(cause, "bridge.risk_allocation")
    return model.risk_shares(given, *weights)


def _superstructure(study: BridgeStudy, piers: pd.DataFrame) -> pd.DataFrame:
    force, stated = piers["design_resistance_mn"], study.method.deckhouse_factor
    deckhouse = force * (model.deckhouse_factor(1000 * piers["design_vessel_dwt_t"]) if stated is None else stated)
    return piers.assign(
        ship_force_mn=force,
        bow_force_mn=force * [pier.exposed_bow_share for pier in study.piers],
        deckhouse_force_mn=deckhouse,
        mast_force_mn=study.method.mast_factor * deckhouse,
    )


def _curves(piers: pd.DataFrame, impacts: Impacts) -> pd.DataFrame:
    """AF from no resistance to the largest force, through the pier's own and its design resistance."""
    curves = []
    for pier, (rate, force) in zip(piers.itertuples(), impacts, strict=True):
        marked = floats([pier.resistance_mn, pier.design_resistance_mn])
        trials = np.union1d(np.linspace(0, force.max() / 1e6, CURVE_POINTS), marked[~np.isnan(marked)])
        af = model.collapse_probability(1e6 * trials[:, None], force) @ rate
        curves.append(pd.DataFrame({"pier": pier.pier, "resistance_mn": trials, "af": af}))
    return pd.concat(curves)


@stage("validate results")
def validate_results(
    run: Run[BridgeStudy], classes: pd.DataFrame, risk: pd.DataFrame, piers: pd.DataFrame
) -> pd.DataFrame:
    """Let no result out that breaks what must always hold."""
    run.record(*validate_bridge_results(classes, risk, piers))
    return piers
