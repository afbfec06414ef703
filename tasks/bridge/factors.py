"""The stages that show Method II class by class: PA, then PG with PF, then PC, and their product AF."""

import numpy as np
import pandas as pd

from searoom.messages.findings import counted, quoted
from searoom.models.bridge.method import is_inside_a_lane
from searoom.models.bridge.probability import collapse_frequency, collision_frequency
from searoom.store.schemas.bridge import ABERRANCY, GEOMETRY, IMPACT, RISK
from searoom.studies.bridge import BridgeStudy
from searoom.studies.when import When
from searoom.tasks.bridge import readings
from searoom.tasks.bridge.encounters import encounters
from searoom.tasks.bridge.fleet import fleet_of
from searoom.tasks.bridge.site import aberrancy_factors, own_values, site_of
from searoom.tasks.run import Run
from searoom.tasks.stage import stage


@stage("PA")
def aberrancy(run: Run[BridgeStudy], lanes: pd.DataFrame, classes: pd.DataFrame) -> pd.DataFrame:
    """Return PA, the probability that a transit is aberrant, for each type of vessel."""
    water, values = run.study.waterway, own_values(run.study, lanes)
    rows = []
    for kind in classes["vessel_type"].unique():
        arrays = aberrancy_factors(run.study, values, of_tows=kind == "barge")
        factors = {name: array.item() for name, array in arrays.items()}
        if "br" in factors:
            run.log.mark_default_used(When.COMPUTED_PA)
            run.log.mark_default_used(When.BARGE_PA if kind == "barge" else When.SHIP_PA)
        if factors["pa"] > 1:
            raise run.refusal(
                f"the factors give a PA of {factors['pa']:.3g}, but a probability cannot be above 1.", "method"
            )
        if kind == "barge" and water.aberrancy and not water.barge_aberrancy:
            run.log.raise_caveat(readings.barge_aberrancy())
        rows.append({"vessel_type": kind, **factors})
    if water.region == "straight" and water.bend_angle_deg:
        run.log.warn('waterway.bend_angle_deg has no effect with region = "straight".')
    return run.add_table(ABERRANCY, pd.DataFrame(rows))


@stage("PG")
def geometry(run: Run[BridgeStudy], lanes: pd.DataFrame, vessels: pd.DataFrame, classes: pd.DataFrame) -> pd.DataFrame:
    """Return PG and PF: the probabilities that an aberrant vessel is on course for a pier, and gets through to it."""
    study = run.study
    run.check_row_limit(len(study.members) * len(lanes) * len(classes), "piers times lanes times classes", "piers")
    site = site_of(study, lanes, fleet_of(study, lanes, vessels[:1]))
    for pier, lane in np.argwhere(is_inside_a_lane(site)):
        names = quoted(study.piers[pier].name), quoted(study.lanes[lane].name)
        run.log.warn(f"pier {names[0]} stands inside lane {names[1]}. Check their positions.")
    if any(pier.dolphin or pier.dolphins for pier in study.piers):
        run.log.mark_default_used(When.DOLPHINS)
    if any(study.depth_at(pier) is not None for pier in study.members):
        run.log.mark_default_used(When.DEPTH)
        unknown = int(vessels["draught_m"].isna().sum())
        if study.method.depth_limits_access and unknown:
            run.log.warn(
                f"the vessels of {counted(unknown, 'row')} have no draught, and are taken to reach every pier that "
                "stands in water."
            )
    return run.add_table(GEOMETRY, encounters(study, lanes, vessels, classes)[GEOMETRY.names])


@stage("PC")
def impact(run: Run[BridgeStudy], lanes: pd.DataFrame, vessels: pd.DataFrame, classes: pd.DataFrame) -> pd.DataFrame:
    """Return the speed and the force of each impact, and PC, the probability that the pier fails under it."""
    study, tows = run.study, classes[classes["vessel_type"] == "barge"]
    if classes["speed_knots"].notna().any():
        run.log.note("A class that has its own speed passes at that speed, in place of the study's transit speed.")
    if len(tows):
        run.log.mark_default_used(When.BARGES)
        if tows["draught_m"].isna().any() or any(study.depth_at(pier) is None for pier in study.piers):
            run.log.note(
                "Where the depth or a tow's draught is unknown, the hydrodynamic coefficient CH takes its larger "
                "value, that of shallow water."
            )
    return run.add_table(IMPACT, encounters(study, lanes, vessels, classes)[IMPACT.names])


@stage("AF")
def frequency(
    run: Run[BridgeStudy], classes: pd.DataFrame, pa: pd.DataFrame, pg: pd.DataFrame, pc: pd.DataFrame
) -> pd.DataFrame:
    """Return AF = N · PA · PG · PC · PF for each pier, lane and class, from the tables of the factors."""
    risk = (
        pg.merge(pc, on=["pier", "lane", "class_id"], validate="1:1")
        .merge(classes[["class_id", "vessel_type", "dwt_t"]], on="class_id", validate="m:1")
        .merge(pa[["vessel_type", "pa"]], on="vessel_type", validate="m:1")
    )
    collisions = collision_frequency(risk["n_per_year"], risk["pa"], risk["pg"], risk["pf"])
    risk = risk.assign(collisions_per_year=collisions, af=collapse_frequency(collisions, risk["pc"]))
    return run.add_table(RISK, risk[RISK.names])
