"""The factors of AF, a stage each: PA, PG with PF, PC, and their product."""

import math

import numpy as np
import pandas as pd

from searoom.findings import quoted
from searoom.models import bridge as model
from searoom.models.arrays import Floats, floats
from searoom.models.bridge.probability import DENSITY_FACTORS
from searoom.store.schemas.bridge import ABERRANCY, GEOMETRY, IMPACT, RISK
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.classes import class_mean, speed_limits, tonnes_of
from searoom.tasks.bridge.encounters import encounters, of_lanes, of_piers
from searoom.tasks.run import Run
from searoom.tasks.stage import stage
from searoom.units import KNOT

DEPTH_MARGIN = 1 + 1e-9
"""Keeps a draught that equals the depth afloat when the two came in different units."""


@stage("PA")
def aberrancy(run: Run[BridgeStudy], classes: pd.DataFrame) -> pd.DataFrame:
    """The probability that a transit is aberrant, for each type of vessel."""
    water, method = run.study.waterway, run.study.method
    rows = []
    for kind in classes["vessel_type"].unique():
        given = (water.barge_aberrancy if kind == "barge" else None) or water.aberrancy
        if given:
            rows.append({"vessel_type": kind, "pa": given})
            if kind == "barge" and not water.barge_aberrancy:
                run.warn("waterway.aberrancy is used for tows too, which stray more. Give barge_aberrancy.")
            continue
        run.applies("computed PA")
        run.applies(f"{kind} PA")
        angle = math.radians(water.bend_angle_deg or 0)
        factors = {
            "br": method.barge_base_rate if kind == "barge" else method.ship_base_rate,
            "rb": method.location_factor or float(model.location_factor(str(water.region), angle)),
            "rc": method.current_factor or float(model.current_factor(water.current_knots * KNOT)),
            "rxc": method.cross_current_factor or float(model.cross_current_factor(water.cross_current_knots * KNOT)),
            "rd": method.density_factor or DENSITY_FACTORS[str(water.density)],
        }
        if (pa := math.prod(factors.values())) > 1:
            raise run.refusal(f"the factors give a PA of {pa:.3g}, which is no probability.", "method")
        rows.append({"vessel_type": kind, **factors, "pa": pa})
    if water.region == "straight" and water.bend_angle_deg:
        run.warn('waterway.bend_angle_deg has no effect with region = "straight".')
    return run.keep(ABERRANCY, pd.DataFrame(rows))


@stage("PG")
def geometry(run: Run[BridgeStudy], vessels: pd.DataFrame, classes: pd.DataFrame) -> pd.DataFrame:
    """The probability of being on course for each pier, and of getting through to it."""
    study = run.study
    lanes, piers = study.lanes, study.piers
    run.require_room(len(piers) * len(lanes) * len(classes), "piers times lanes times classes", "piers")
    for pier in piers:
        for lane in lanes:
            if abs(pier.position_m - lane.position_m) < lane.width_m / 2:
                run.warn(f"pier {quoted(pier.name)} stands inside lane {quoted(lane.name)}. Check their positions.")
    table = encounters(study, classes)
    means = [lane.track_mean_m for lane in lanes]
    offset = np.abs(of_piers(table, [pier.position_m for pier in piers]) - of_lanes(table, means))
    fixed = of_lanes(table, [lane.sigma_m for lane in lanes])
    sigma = np.where(np.isnan(fixed), of_lanes(table, [lane.sigma_loa or 1 for lane in lanes]) * table["loa_m"], fixed)
    width = of_piers(table, [pier.width_m for pier in piers])
    half = (width + table["beam_m"]) / 2
    protection, reach = _protection(run, table), _reach(run, vessels, table)
    return run.keep(
        GEOMETRY,
        table.assign(
            sigma_m=sigma,
            x1_m=offset - half,
            x2_m=offset + half,
            pg=model.geometric_probability(offset, width, table["beam_m"], sigma),
            protection_factor=protection,
            reach=reach,
            pf=protection * reach,
        ),
    )


def _protection(run: Run[BridgeStudy], table: pd.DataFrame) -> Floats:
    piers, method = run.study.piers, run.study.method
    stated = of_piers(table, [1 if pier.protection_factor is None else pier.protection_factor for pier in piers])
    if not any(pier.dolphin for pier in piers):
        return stated
    run.applies("dolphins")
    shielded = model.dolphin_protection_factor(
        of_piers(table, [pier.dolphin.diameter_m if pier.dolphin else None for pier in piers]),
        of_piers(table, [pier.dolphin.distance_m if pier.dolphin else None for pier in piers]),
        table["beam_m"],
        method.dolphin_beam_factor,
        math.radians(method.dolphin_spread_deg),
    )
    return np.where(np.isnan(shielded), stated, shielded)


def _reach(run: Run[BridgeStudy], vessels: pd.DataFrame, table: pd.DataFrame) -> Floats:
    """The share of each class that floats at each pier, judged vessel by vessel and not by its mean."""
    depths = of_piers(table, [run.study.depth_at(pier) for pier in run.study.piers])
    reach = np.ones(len(table))
    if np.isnan(depths).all():
        return reach
    run.applies("depth")
    if not run.study.method.depth_limits_access:
        return reach
    if vessels["draught_m"].isna().any():
        run.warn("some vessels have no draught, and are taken to reach every pier that stands in water.")
    for depth in np.unique(depths[~np.isnan(depths)]):
        afloat = ~(vessels["draught_m"] > depth * DEPTH_MARGIN) & (depth > 0)
        here = depths == depth
        reach[here] = class_mean(vessels, afloat.astype(float))[table["class_id"][here]]
    return reach


@stage("PC")
def impact(run: Run[BridgeStudy], classes: pd.DataFrame) -> pd.DataFrame:
    """The speed and force of each impact, and the probability that the pier fails under it."""
    study = run.study
    lanes, piers, water, method = study.lanes, study.piers, study.waterway, study.method
    table = encounters(study, classes)
    distance = np.abs(
        of_piers(table, [pier.position_m for pier in piers]) - of_lanes(table, [lane.position_m for lane in lanes])
    )
    if water.speed_distance == "face":
        distance = np.maximum(distance - of_piers(table, [pier.width_m / 2 for pier in piers]), 0)
    usual = of_lanes(table, [lane.transit_speed_knots or water.transit_speed_knots for lane in lanes])
    if table["speed_knots"].notna().any():
        run.note("A class that has its own speed transits at it, in place of the study's transit speed.")
    transit = np.where(table["speed_knots"].isna(), usual, table["speed_knots"])
    speed = model.impact_speed(
        distance,
        of_lanes(table, [lane.width_m / 2 for lane in lanes]),
        method.minimum_speed_loa * table["loa_m"],
        np.minimum(transit, speed_limits(study, tonnes_of(table))) * KNOT,
        water.minimum_speed_knots * KNOT,
    )
    force = model.ship_force(1000 * table["dwt_t"], speed, method.ship_force)
    if (tow := table["vessel_type"] == "barge").any():
        run.applies("barges")
        depth = of_piers(table, [study.depth_at(pier) for pier in piers])
        if (tow & (np.isnan(depth) | table["draught_m"].isna())).any():
            run.note("Where the depth or a tow's draught is unknown, CH takes its larger, shallow-water value.")
        barge = method.barge
        ch = model.hydrodynamic_coefficient(
            depth, table["draught_m"], barge.deep_water_coefficient, barge.shallow_water_coefficient
        )
        energy = model.barge_energy(1000 * table["displacement_t"], speed, ch)
        force = np.where(tow, barge.force_factor * model.barge_force(energy), force)
        table = table.assign(ch=np.where(tow, ch, np.nan), energy_mj=np.where(tow, energy / 1e6, np.nan))
    resistance = 1e6 * of_piers(table, [pier.resistance_mn for pier in piers])
    return run.keep(
        IMPACT,
        table.assign(
            distance_m=distance,
            speed_m_s=speed,
            force_mn=force / 1e6,
            resistance_ratio=resistance / np.where(force > 0, force, np.nan),
            pc=model.collapse_probability(resistance, force),
        ),
    )


@stage("AF")
def frequency(
    run: Run[BridgeStudy], classes: pd.DataFrame, pa: pd.DataFrame, pg: pd.DataFrame, pc: pd.DataFrame
) -> pd.DataFrame:
    """AF = N · PA · PG · PC · PF, for each pier, lane and class."""
    # Both tables come from `encounters`, so their rows correspond.
    risk = pg.join(pc[["speed_m_s", "force_mn", "pc"]]).join(
        classes.set_index("class_id")[["vessel_type", "dwt_t"]], on="class_id"
    )
    risk["pa"] = risk["vessel_type"].map(dict(zip(pa["vessel_type"], pa["pa"], strict=True)))
    risk["collisions_per_year"] = risk["n_per_year"] * risk["pa"] * risk["pg"] * risk["pf"]
    return run.keep(RISK, risk.assign(af=risk["collisions_per_year"] * risk["pc"]))


def risk_of(run: Run[BridgeStudy], study: BridgeStudy, vessels: pd.DataFrame, classes: pd.DataFrame) -> pd.DataFrame:
    """The risk table under other settings or traffic. The run keeps nothing of it."""
    trial = run.trial(study)
    return frequency(
        trial, classes, aberrancy(trial, classes), geometry(trial, vessels, classes), impact(trial, classes)
    )


def af_of(run: Run[BridgeStudy], study: BridgeStudy, vessels: pd.DataFrame, classes: pd.DataFrame) -> Floats:
    """Each pier's AF in that table."""
    return floats(risk_of(run, study, vessels, classes)["af"].to_numpy().reshape(len(study.piers), -1).sum(axis=1))
