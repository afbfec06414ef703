"""From traffic as read to vessels with a tonnage, and to classes with a size."""

import numpy as np
import pandas as pd

from searoom.findings import counted
from searoom.models import bridge as model
from searoom.store.schemas.bridge import TRAFFIC_CLASSES, VESSELS
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.classes import number_classes, summarise, tonnes_of
from searoom.tasks.run import Run
from searoom.tasks.stage import stage


@stage("conversion")
def conversion(run: Run[BridgeStudy], traffic: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The vessels, and their classes."""
    vessels = _allowed(run, _split_ballast(run, _with_tonnage(run, traffic)))
    vessels["class_id"] = number_classes(run, vessels)
    classes = summarise(run, vessels)
    return run.keep(VESSELS, vessels), run.keep(TRAFFIC_CLASSES, classes)


def _with_tonnage(run: Run[BridgeStudy], traffic: pd.DataFrame) -> pd.DataFrame:
    """Give every ship a deadweight and every tow a displacement."""
    vessels = traffic.assign(
        tonnage_from=traffic["tonnage_from"].fillna("given"), estimated=traffic["estimated"].fillna(False).astype(bool)
    )
    tow = vessels["vessel_type"] == "barge"
    weighed = tow & vessels["displacement_t"].notna()

    by_volume = vessels["dwt_t"].isna() & vessels["gt"].notna() & ~weighed
    if by_volume.any():
        run.applies("gross tonnage")
        vessels.loc[by_volume, "dwt_t"] = model.deadweight_from_gross_tonnage(vessels.loc[by_volume, "gt"]) / 1000
        vessels.loc[by_volume, "tonnage_from"] = "gross tonnage"

    by_length = vessels["dwt_t"].isna() & ~tow
    if by_length.any():
        vessels.loc[by_length, "dwt_t"] = model.deadweight_from_length(vessels.loc[by_length, "loa_m"]) / 1000
        vessels.loc[by_length, ["tonnage_from", "estimated"]] = "length", True
        run.warn(
            f"the deadweight of {counted(by_length.sum(), 'row')} of traffic is estimated from length, by a fit "
            "that errs heavy. Forces, AF and design resistances rest on it; the collision frequency does not."
        )

    if (unweighed := tow & ~weighed).any():
        run.applies("estimated displacement")
        ratio = run.study.traffic.barge_displacement_ratio
        vessels.loc[unweighed, "displacement_t"] = ratio * vessels.loc[unweighed, "dwt_t"]
        vessels.loc[unweighed, ["tonnage_from", "estimated"]] = "deadweight", True
        run.warn(
            f"the displacement of {counted(unweighed.sum(), 'row')} of tows is taken as {ratio:g} times "
            "the deadweight. Give displacement_t, for the whole tow."
        )
    vessels.loc[~tow, "displacement_t"] = np.nan
    return vessels


def _split_ballast(run: Run[BridgeStudy], vessels: pd.DataFrame) -> pd.DataFrame:
    """Count loaded and ballast transits apart, each with its own draught."""
    share = vessels["ballast_share"].fillna(0)
    if (split := share > 0).any():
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
        run.warn("the traffic has ballast values but no ballast_share, so every transit counts as loaded.")
    return vessels


def _allowed(run: Run[BridgeStudy], vessels: pd.DataFrame) -> pd.DataFrame:
    """Those that may pass."""
    if (largest := run.study.restrictions.largest_dwt_t) is None:
        return vessels
    barred, yearly = tonnes_of(vessels) > largest, vessels["n_per_year"]
    if not yearly[~barred].any():
        raise run.refusal(f"no vessel is as light as {largest:,g} t, so none would pass.", "restrictions.largest_dwt_t")
    run.note(
        f"Vessels above {largest:,g} t do not pass: {yearly[barred].sum():,.6g} of {yearly.sum():,.6g} transits a "
        "year. No smaller ones take their place."
    )
    return vessels[~barred].reset_index(drop=True)
