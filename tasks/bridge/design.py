"""The stages that state what each pier needs, and that check the results."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from searoom.expectations.bridge_results import validate_bridge_results
from searoom.models import bridge as model
from searoom.models.arrays import floats
from searoom.models.bridge.design import af_at_resistance, meets
from searoom.models.bridge.impact import barge_width_ratio, superstructure_forces
from searoom.store.schemas.bridge import PIERS, RESISTANCE_CURVE, SUPERSTRUCTURE
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.piers import pier_setting
from searoom.tasks.run import Run
from searoom.tasks.stage import stage
from searoom.units import KNOT

CURVE_POINTS = 120
"""The number of evenly spaced resistances on each pier's curve of AF."""


@stage("design")
def design(run: Run[BridgeStudy], risk: pd.DataFrame, impact: pd.DataFrame, pier_needs: pd.DataFrame) -> pd.DataFrame:
    """Return each pier's AF and share of the limit, and the resistance and the vessel that meet that share."""
    study = run.study
    piers = pier_needs.join(risk.groupby("pier")[["collisions_per_year", "af"]].sum(min_count=1))
    piers["member"] = ["pier"] * len(study.piers) + ["span"] * len(study.spans)
    piers["resistance_mn"] = pier_setting(study, "resistance_mn")
    piers["share_given"] = pier_setting(study, "risk_share").notna()
    piers["allowed_af"] = piers["risk_share"] * study.bridge.limit
    is_judged = piers["af"].notna() & (piers["risk_share"] > 0)
    piers["meets_share"] = pd.Series(meets(piers["af"], piers["allowed_af"]), piers.index, "boolean").where(is_judged)
    piers = _with_design_vessels(study, piers, risk, impact)
    _report_far_piers(run, piers[piers["risk_share"] == 0])
    run.add_table(SUPERSTRUCTURE, _superstructure(study, piers))
    run.add_table(RESISTANCE_CURVE, _resistance_curves(piers, risk))
    return run.add_table(PIERS, piers.reset_index())


def _with_design_vessels(
    study: BridgeStudy, piers: pd.DataFrame, risk: pd.DataFrame, impact: pd.DataFrame
) -> pd.DataFrame:
    """Return the piers with their resistances stated as the ship, or the tow, that strikes with that force."""
    speed, formula = study.design_speed_knots * KNOT, study.method.ship_force
    is_pier = piers["member"] == "pier"  # Only a part of a vessel strikes a span, so a span has no design vessel.
    design_force = 1e6 * piers["design_resistance_mn"].where(is_pier)
    has_ship = _has_design_ship(risk).loc[piers.index] & is_pier
    tonnages = {}
    for column, force in (("design_vessel_dwt_t", design_force), ("resisted_dwt_t", 1e6 * piers["resistance_mn"])):
        tonnages[column] = np.where(has_ship, model.deadweight_for_force(force, speed, formula) / 1000, np.nan)
    if impact["ch"].notna().any():
        ch = impact.groupby("pier")["ch"].max().loc[piers.index]
        barge_force = design_force / study.method.barge.force_factor
        width_ratio = barge_width_ratio(study.method.barge.width_m or np.nan)
        tonnages["design_tow_t"] = model.barge_mass_for_force(barge_force, speed, ch, width_ratio) / 1000
    return piers.assign(**tonnages)


def _has_design_ship(risk: pd.DataFrame) -> "pd.Series[bool]":
    """Return for each pier whether it has a design ship. It has none where only tows pass, or only tows strike."""
    is_ship = (risk["vessel_type"] == "ship") & (risk["n_per_year"] > 0)
    strikes = risk["collisions_per_year"] > 0
    by_pier = pd.DataFrame({"passes": is_ship, "ship": is_ship & strikes, "any": strikes}).groupby(risk["pier"]).any()
    return by_pier["ship"] | (by_pier["passes"] & ~by_pier["any"])


def _report_far_piers(run: Run[BridgeStudy], far: pd.DataFrame) -> None:
    """Say which piers take no share of the limit, and warn if their AF uses a noticeable part of it."""
    if far.empty:
        return
    reasons = {
        "pier": "They are over three ship lengths from every lane",
        "span": "No vessel within three ship lengths is known to be high enough to strike them",
    }
    for member, count in far["member"].value_counts().items():
        run.log.note(
            f"{member.title()}s that take no share of the limit: {count:,}. {reasons[member]}, or they have no "
            "preliminary risk. Method II gives them no design resistance. Their AF counts in the total."
        )
    part = far["af"].sum() / run.study.bridge.limit
    if part > 0.01:
        run.log.warn(
            f"the piers that take no share of the limit use {part:.0%} of it, and the design resistances of the "
            "other piers leave no room for that. To design such a pier, give it a risk_share."
        )


def _superstructure(study: BridgeStudy, piers: pd.DataFrame) -> pd.DataFrame:
    """Return the forces of the design ship's bow, deckhouse and mast, for each pier that has a design ship."""
    piers = piers.dropna(subset="design_vessel_dwt_t")
    force, exposed_share = piers["design_resistance_mn"], pier_setting(study, "exposed_bow_share").loc[piers.index]
    factor: ArrayLike | None = study.method.deckhouse_factor
    if factor is None:
        factor = model.deckhouse_factor(1000 * piers["design_vessel_dwt_t"])
    bow, deckhouse, mast = superstructure_forces(force, exposed_share, factor, study.method.mast_factor)
    forces = piers.assign(ship_force_mn=force, bow_force_mn=bow, deckhouse_force_mn=deckhouse, mast_force_mn=mast)
    return forces.reset_index()[SUPERSTRUCTURE.names]


def _resistance_curves(piers: pd.DataFrame, risk: pd.DataFrame) -> pd.DataFrame:
    """Return each pier's AF at resistances from zero to the largest force, and at its own and design resistances."""
    curves = []
    for name, impacts in risk.groupby("pier", sort=False):
        marked = floats([piers.at[name, "resistance_mn"], piers.at[name, "design_resistance_mn"]])
        evenly_spaced = np.linspace(0, impacts["force_mn"].max(), CURVE_POINTS)
        resistances = np.union1d(evenly_spaced, marked[~np.isnan(marked)])
        af = af_at_resistance(impacts["collisions_per_year"], 1e6 * impacts["force_mn"], 1e6 * resistances)
        curves.append(pd.DataFrame({"pier": name, "resistance_mn": resistances, "af": af}))
    return pd.concat(curves)


@stage("validate results")
def validate_results(
    run: Run[BridgeStudy], classes: pd.DataFrame, risk: pd.DataFrame, piers: pd.DataFrame
) -> pd.DataFrame:
    """Check the results against what must always hold, and stop the study if they break it."""
    run.log.add_validation(*validate_bridge_results(classes, risk, piers))
    return piers
