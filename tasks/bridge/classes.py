"""Grouping vessels into classes, and the table that describes each class by its mean vessel."""

import numpy as np
import pandas as pd

from searoom.models import bridge as model
from searoom.models.arrays import Floats, Ints, floats
from searoom.models.bridge.classes import Requirement, heaviest_first, split_classes, weighted_means
from searoom.models.bridge.spans import HEIGHT_MARGIN
from searoom.readers.traffic import HEIGHTS
from searoom.studies.bridge import BridgeStudy
from searoom.studies.when import When
from searoom.tasks.bridge import readings
from searoom.tasks.bridge.fleet import own_speeds, speed_limits, tonnes_of
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.bridge.site import site_of
from searoom.tasks.run import Run


def first_classes(run: Run[BridgeStudy], vessels: pd.DataFrame) -> Ints:
    """Return each vessel's class of fixed width. A table of classes is used as given, never binned again."""
    settings = run.study.traffic
    if settings.format == "classes":
        return np.arange(1, len(vessels) + 1)
    run.log.mark_default_used(When.BINNED)
    if not settings.split_classes:
        cause = "The classes keep their fixed widths, and a class's mean vessel can hide the risk of its heaviest."
        run.log.raise_caveat(readings.class_means(cause, "Remove traffic.split_classes = false."))
    tow = vessels["vessel_type"] == "barge"
    if tow.any():
        run.log.mark_default_used(When.BINNED_BARGES)
    band = np.where(
        tow,
        vessels["displacement_t"] // settings.barge_class_width_t,
        model.class_lower_bound(1000 * vessels["dwt_t"], *settings.bands_kg),
    )
    # The band is negated, so that the heaviest class comes first.
    keys = [tow, pd.Series(-band, vessels.index), vessels["loading"].fillna(""), vessels["lane"].fillna("")]
    # One vessel's own speed, or one tow's draught, must not stand for those that state none.
    keys += [vessels["speed_knots"].isna(), tow & vessels["draught_m"].isna()]
    # Nor may a class lie on both sides of a speed limit.
    sizes = sorted(limit.above_dwt_t for limit in run.study.restrictions.speed_limits)
    keys.append(pd.Series(-np.searchsorted(sizes, tonnes_of(vessels)), vessels.index))
    # Nor may its vessels differ in which of their parts strike a span.
    if clearances := sorted(HEIGHT_MARGIN * span.clearance_m for span in run.study.spans):
        keys += [pd.Series(-np.searchsorted(clearances, vessels[name].fillna(0)), vessels.index) for name in HEIGHTS]
    return np.asarray(vessels.groupby(keys).ngroup() + 1, dtype=np.int64)


def split_to_match_vessels(run: Run[BridgeStudy], by_vessel: Scenario, shares: Floats, resistances: Floats) -> Ints:
    """Return each vessel's class after the first classes are split until they give the vessel-by-vessel result."""
    study, first = run.study, by_vessel.class_numbers
    groups = by_vessel.fleet.groups([floats(first)])
    first_of_groups = np.empty(groups.max() + 1, dtype=np.int64)
    first_of_groups[groups] = first
    limit = study.bridge.limit
    requirement = Requirement(limit, floats(study.binding_shares()), shares * limit, resistances)
    site = site_of(study, by_vessel.lanes, by_vessel.fleet.merged(groups))
    split, agrees = split_classes(site, first_of_groups, requirement)
    classes = split[groups]
    if classes.max() > first.max():
        run.log.note(
            f"The {first.max() + 1:,} classes of fixed width are split into {classes.max() + 1:,}, so that they give "
            "the vessel-by-vessel result."
        )
    if not agrees:
        cause = f"Even {classes.max() + 1:,} classes do not give the vessel-by-vessel result at every pier."
        run.log.raise_caveat(readings.class_means(cause, "Use af_by_vessel in the piers table, or assess fewer piers."))
    return heaviest_first(classes, first, by_vessel.fleet.tonnes, by_vessel.fleet.transits) + 1


def class_mean(vessels: pd.DataFrame, values: "pd.Series[float] | Floats") -> "pd.Series[float]":
    """Return the mean over each class's transits of the values that are known, by `class_id`."""
    ids, rows = np.unique(vessels["class_id"].to_numpy(), return_inverse=True)
    return pd.Series(
        weighted_means(floats(values), floats(vessels["n_per_year"]), rows), pd.Index(ids, name="class_id")
    )


def summarise(study: BridgeStudy, vessels: pd.DataFrame) -> pd.DataFrame:
    """Return the `traffic_classes` table, which describes each class by its mean vessel."""
    tonnes = tonnes_of(vessels)
    is_fitted = (vessels["loa_m"] != vessels["size_loa_m"]) | (vessels["beam_m"] != vessels["size_beam_m"])
    groups = vessels.assign(tonnes=tonnes, fitted=is_fitted).groupby("class_id")
    classes = groups[["name", "vessel_type", "loading", "lane"]].first()
    if study.traffic.format != "classes":
        classes["name"] = None
    averaged = {
        **{column: vessels[column] for column in ("dwt_t", "displacement_t", "draught_m", *HEIGHTS)},
        "loa_m": vessels["class_loa_m"],
        "beam_m": vessels["class_beam_m"],
        "speed_knots": own_speeds(vessels, speed_limits(study, tonnes)),
        "estimated_share": vessels["estimated"].astype(float),
    }
    return classes.assign(
        **{column: class_mean(vessels, values) for column, values in averaged.items()},
        n_per_year=groups["n_per_year"].sum(),
        fitted=groups["fitted"].any(),
        lightest_t=groups["tonnes"].min(),
        heaviest_t=groups["tonnes"].max(),
    ).reset_index()
