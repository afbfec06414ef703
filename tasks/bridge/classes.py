"""Grouping vessels into classes, and giving each class its mean tonnage and size."""

import numpy as np
import pandas as pd

from searoom.models import bridge as model
from searoom.models.arrays import Floats, floats
from searoom.models.bridge.fleet import INCHEON
from searoom.readers.table.dataset import listed
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.run import Run

_WORDS = {"loa_m": "length", "beam_m": "beam"}


def tonnes_of(vessels: pd.DataFrame) -> Floats:
    """What a vessel or a class goes by: a ship's deadweight, and a tow's displacement."""
    return floats(np.where(vessels["vessel_type"] == "barge", vessels["displacement_t"], vessels["dwt_t"]))


def speed_limits(study: BridgeStudy, tonnes: Floats) -> Floats:
    """The speed limit in knots at each tonnage, which is infinite where there is none."""
    limits = np.full(tonnes.shape, np.inf)
    for limit in study.restrictions.speed_limits:
        limits = np.where(tonnes > limit.above_dwt_t, np.minimum(limits, limit.speed_knots), limits)
    return limits


def number_classes(run: Run[BridgeStudy], vessels: pd.DataFrame) -> "pd.Series[int]":
    """Each vessel's class. A table of classes is used as given, never binned again."""
    settings = run.study.traffic
    if settings.format == "classes":
        return pd.Series(np.arange(1, len(vessels) + 1), vessels.index)
    run.applies("binned")
    tow = vessels["vessel_type"] == "barge"
    if tow.any():
        run.applies("binned barges")
    band = np.where(
        tow,
        vessels["displacement_t"] // settings.barge_class_width_t,
        model.class_lower_bound(1000 * vessels["dwt_t"], *settings.bands_kg),
    )
    keys = [tow, pd.Series(-band, vessels.index), vessels["loading"].fillna(""), vessels["lane"].fillna("")]
    # One vessel's own speed, or one tow's draught, must not stand for those that state none.
    keys += [vessels["speed_knots"].isna(), tow & vessels["draught_m"].isna()]
    # Nor may a class lie on both sides of a speed limit.
    sizes = sorted(limit.above_dwt_t for limit in run.study.restrictions.speed_limits)
    keys.append(pd.Series(-np.searchsorted(sizes, tonnes_of(vessels)), vessels.index))
    return vessels.groupby(keys).ngroup() + 1


def class_mean(vessels: pd.DataFrame, values: "pd.Series[float]") -> "pd.Series[float]":
    """The mean over each class's transits of the values that are known."""
    ids, rows = np.unique(vessels["class_id"].to_numpy(), return_inverse=True)
    yearly, own = vessels["n_per_year"].to_numpy(dtype=float), values.to_numpy(dtype=float)
    # A class of one row may have no transits, and keeps its values all the same.
    weights = np.where(np.isnan(own), 0, np.where(yearly > 0, yearly, 1))
    low, high = np.full((2, len(ids)), np.nan)
    np.fmin.at(low, rows, own)
    np.fmax.at(high, rows, own)
    with np.errstate(invalid="ignore"):
        mean = np.bincount(rows, weights * np.nan_to_num(own)) / np.bincount(rows, weights)
    # Where all agree the value passes through exactly, without the rounding of a mean.
    return pd.Series(np.where(low == high, low, mean), pd.Index(ids, name="class_id"))


def summarise(run: Run[BridgeStudy], vessels: pd.DataFrame) -> pd.DataFrame:
    """One row for each class."""
    groups = vessels.groupby("class_id")
    classes = groups[["name", "vessel_type", "loading", "lane"]].first()
    if run.study.traffic.format != "classes":
        classes["name"] = None
    classes["n_per_year"] = groups["n_per_year"].sum()
    for column in ("dwt_t", "displacement_t", "draught_m"):
        classes[column] = class_mean(vessels, vessels[column])
    classes["speed_knots"] = class_mean(vessels, vessels["speed_knots"])
    classes["estimated_share"] = class_mean(vessels, vessels["estimated"].astype(float))
    classes["fitted"] = False
    for column in _WORDS:
        classes[column], fitted = _dimension(run, vessels, column)
        classes["fitted"] |= fitted
    return classes.reset_index()


def _dimension(
    run: Run[BridgeStudy], vessels: pd.DataFrame, column: str
) -> tuple["pd.Series[float]", "pd.Series[bool]"]:
    """Each class's length or beam: the mean of those measured, with the fit standing in for the rest."""
    settings = run.study.traffic
    tow = vessels["vessel_type"] == "barge"
    measured = vessels[column]
    if measured[~tow].notna().any():
        run.applies("measured dimensions")
        if not settings.measured_dimensions:
            measured = measured.where(tow)
    missing = measured.isna()
    if missing.any():
        run.applies("fitted dimensions")
        tonnage = vessels["dwt_t"].fillna(vessels["displacement_t"])
        # The fit is taken at the mean tonnage, as the paper does, not averaged over the ships.
        mean_tonnage = class_mean(vessels, tonnage.where(missing))
        fit = pd.Series(_fit(run, vessels, column)(1000 * mean_tonnage), mean_tonnage.index)
        measured = measured.fillna(vessels["class_id"].map(fit))
        if (missing & tow).any() and settings.format != "ais":
            run.warn(f"some tows have no {column}, and are given the {_WORDS[column]} of a ship of their tonnage.")
        elif settings.format == "classes" and not missing.all():
            rows = listed(vessels.loc[missing, "row"].unique().tolist())
            run.warn(f"{column} is empty in some rows ({rows}), and comes from the fit there.")
    return class_mean(vessels, measured), missing.groupby(vessels["class_id"]).any()


def _fit(run: Run[BridgeStudy], vessels: pd.DataFrame, column: str) -> model.PowerLaw:
    law, source = INCHEON[column], "the fit to Incheon's fleet"
    if run.study.traffic.dimensions == "regression":
        # A deadweight that was estimated from the length would only give that estimate back.
        known = vessels[(vessels["vessel_type"] == "ship") & ~vessels["estimated"] & vessels[column].notna()]
        try:
            law = model.PowerLaw.fit(1000 * known["dwt_t"], known[column])
        except ValueError as error:
            raise run.refusal(f"{error}, each with its {column}.", "traffic.dimensions") from None
        if not 0.1 <= law.exponent <= 0.6:
            cause = f"the fleet gives {column} an exponent of {law.exponent:.3g}, where ships have about 0.3."
            raise run.refusal(f'{cause} Check the columns, or use "incheon".', "traffic.dimensions")
        source = f"regressed from {len(known):,} rows of this fleet"
    run.note(f"Fitted {_WORDS[column]} in m = {law.factor:.5g} · DWT^{law.exponent:.5g}, {source}.")
    return law
