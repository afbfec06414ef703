"""Turning the traffic as read into the vessels that pass, each with a tonnage and a loading."""

import numpy as np
import pandas as pd

from searoom.messages.findings import counted
from searoom.models import bridge as model
from searoom.studies.bridge import BridgeStudy
from searoom.studies.when import When
from searoom.tasks.bridge import readings
from searoom.tasks.bridge.fleet import tonnes_of
from searoom.tasks.run import Run

PASSENGER_TYPES = r"passenger|cruise(?!r)|ferry|ro.?pax|여객|크루즈"
"""This pattern matches the stated types of passenger ships."""
_TUG = r"\btugs?\b|tug.?boat|tow.?boat|towing|pusher|push.?boat|예선|예인"


def vessels_of(run: Run[BridgeStudy], traffic: pd.DataFrame) -> pd.DataFrame:
    """Return one row for each row of traffic and loading that may pass the bridge."""
    form = run.study.traffic.format
    is_idle = traffic["n_per_year"] == 0
    if form == "calls" and is_idle.any():
        run.log.note(f"The calls have {counted(is_idle.sum(), 'row')} with a count of 0. Such a row is in no class.")
        traffic = traffic[~is_idle].reset_index(drop=True)
    vessels = _allowed(run, _split_ballast(run, _with_tonnage(run, traffic)))
    tugs = 0 if form == "ais" else int(_is_lone_tug(vessels).sum())
    if tugs:
        cause = f"The traffic has a tug in {counted(tugs, 'row')}, and each is taken to pass without a tow."
        setting = "List a tug that has a tow as a barge, with the size and displacement of the whole tow."
        run.log.raise_caveat(readings.tug_without_tow(cause, setting, _is_lone_tug))
    ships = vessels["dwt_t"][vessels["vessel_type"] == "ship"]
    if form == "classes" and ships.max() < 1000 and not vessels["estimated"].any():
        run.log.raise_caveat(readings.tonnages_in_thousands())
    return vessels


def _is_lone_tug(vessels: pd.DataFrame) -> "pd.Series[bool]":
    """Return which rows name a tug as their type, but are listed as a ship and not as a tow."""
    return (vessels["vessel_type"] == "ship") & vessels["stated_type"].str.contains(_TUG, case=False)


def _with_tonnage(run: Run[BridgeStudy], traffic: pd.DataFrame) -> pd.DataFrame:
    """Give every ship a deadweight and every tow a displacement."""
    vessels = traffic.assign(
        tonnage_from=traffic["tonnage_from"].fillna("given"), estimated=traffic["estimated"].fillna(False).astype(bool)
    )
    tow = vessels["vessel_type"] == "barge"
    weighed = tow & vessels["displacement_t"].notna()

    by_volume = vessels["dwt_t"].isna() & vessels["gt"].notna() & ~weighed
    if by_volume.any():
        run.log.mark_default_used(When.GROSS_TONNAGE)
        vessels.loc[by_volume, "dwt_t"] = model.deadweight_from_gross_tonnage(vessels.loc[by_volume, "gt"]) / 1000
        vessels.loc[by_volume, "tonnage_from"] = "gross tonnage"
        cause = f"The deadweight of {counted(by_volume.sum(), 'row')} of traffic is converted from gross tonnage."
        run.log.raise_caveat(readings.converted_tonnage(cause, lambda rows: rows["tonnage_from"] == "gross tonnage"))

    by_length = vessels["dwt_t"].isna() & ~tow
    if by_length.any():
        vessels.loc[by_length, "dwt_t"] = model.deadweight_from_length(vessels.loc[by_length, "loa_m"]) / 1000
        vessels.loc[by_length, ["tonnage_from", "estimated"]] = "length", True
        cause = (
            f"The deadweight of {counted(by_length.sum(), 'row')} of traffic is estimated from length, by a fit "
            "that errs on the heavy side. Forces, AF and design resistances depend on the estimate, but the "
            "frequency of collisions does not."
        )
        run.log.raise_caveat(readings.estimated_tonnage(cause, "Give dwt_t or gt."))

    unweighed = tow & ~weighed
    if unweighed.any():
        run.log.mark_default_used(When.ESTIMATED_DISPLACEMENT)
        ratio = run.study.traffic.barge_displacement_ratio
        vessels.loc[unweighed, "displacement_t"] = ratio * vessels.loc[unweighed, "dwt_t"]
        vessels.loc[unweighed, ["tonnage_from", "estimated"]] = "deadweight", True
        cause = (
            f"The displacement of {counted(unweighed.sum(), 'row')} of tows is taken as {ratio:g} times the deadweight."
        )
        run.log.raise_caveat(readings.estimated_tonnage(cause, "Give displacement_t, for the whole tow."))
    vessels.loc[~tow, "displacement_t"] = np.nan
    return vessels


def _split_ballast(run: Run[BridgeStudy], vessels: pd.DataFrame) -> pd.DataFrame:
    """Count loaded and ballast transits apart, each with its own draught."""
    share = vessels["ballast_share"].fillna(0)
    if run.study.traffic.format == "ais":
        # The share is assumed, and changes only which piers a ship reaches. Elsewhere it would just double the classes.
        share = share.where(vessels["draught_m"] > run.study.least_depth_m, 0)
        vessels = vessels.assign(
            **{name: vessels[name].where(share > 0) for name in ("ballast_share", "ballast_draught_m")}
        )
        if share.any():
            run.log.mark_default_used(When.STATIC_DRAUGHT)
    split = share > 0
    if split.any():
        light = vessels[split].assign(loading="ballast", n_per_year=(vessels["n_per_year"] * share)[split])
        # The loaded draught would keep a ship in ballast from piers that it can reach.
        light["draught_m"] = np.nan
        vessels = vessels.assign(
            loading=vessels["loading"].mask(split, "loaded"), n_per_year=vessels["n_per_year"] * (1 - share)
        )
        vessels = pd.concat([vessels, light]).sort_index(kind="stable").reset_index(drop=True)
    ballast = vessels["loading"] == "ballast"
    for column in ("draught_m", "displacement_t"):
        vessels[column] = vessels[column].mask(
            ballast & vessels[f"ballast_{column}"].notna(), vessels[f"ballast_{column}"]
        )
    if not ballast.any() and vessels[["ballast_draught_m", "ballast_displacement_t"]].notna().any(axis=None):
        run.log.warn("the traffic has ballast values but no ballast_share, so every transit counts as loaded.")
    return vessels


def _allowed(run: Run[BridgeStudy], vessels: pd.DataFrame) -> pd.DataFrame:
    """Return the vessels that the study's largest tonnage allows to pass."""
    largest = run.study.restrictions.largest_dwt_t
    if largest is None:
        return vessels
    barred, yearly = tonnes_of(vessels) > largest, vessels["n_per_year"]
    if not yearly[~barred].any():
        raise run.refusal(f"no vessel is as light as {largest:,g} t, so none would pass.", "restrictions.largest_dwt_t")
    run.log.note(
        f"Vessels above {largest:,g} t do not pass: {yearly[barred].sum():,.6g} of {yearly.sum():,.6g} transits a "
        "year. No smaller vessels take their place."
    )
    return vessels[~barred].reset_index(drop=True)
