"""The caveats of a bridge study that its first stages raise, each with its adverse reading.

An adverse reading takes a scenario and returns a worse one. The sizes of the readings are our own
judgement of what is plausible, and docs/bridge.md gives the reason for each.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from searoom.expectations.traffic import DEEPEST_HULL, PLAUSIBLE_HEAVINESS
from searoom.messages.findings import Caveat
from searoom.models.arrays import Bools, Floats, floats
from searoom.models.bridge import deadweight_from_length
from searoom.models.bridge.fleet import INCHEON, vessel_at_quantile
from searoom.models.bridge.sizes import BALLAST_DRAUGHT
from searoom.models.bridge.spans import Heights, high_estimate
from searoom.readers.traffic import HEIGHTS
from searoom.tasks.bridge.fleet import tonnes_of
from searoom.tasks.bridge.scenario import Scenario
from searoom.units import FOOT

Reading = Callable[[Scenario], Scenario]
"""An adverse reading takes a scenario and returns a worse one."""

ESTIMATED_TONNAGE_FACTOR = 1.3
"""The estimate for one real bulk carrier in twenty is 0.77 of her deadweight, or less."""
CONVERTED_TONNAGE_FACTOR = 1.2
"""This is the plausible error of a deadweight that is converted from gross tonnage."""
DIMENSION_FACTOR = 1.2
"""This is the plausible error of a fitted length or beam."""
LARGE_VESSEL_QUANTILE = 0.95
USUAL_TOW = {"displacement_t": 10_380.0, "loa_m": 210.0, "beam_m": 21.4, "draught_m": 2.7}
"""This tow has six loaded hopper barges of 1,730 t, two abreast, and their towboat."""
TONNAGE_COLUMNS = ["dwt_t", "displacement_t"]


def unchanged(scenario: Scenario) -> Scenario:
    """Return the scenario itself, for a choice among readings of which none may be adverse."""
    return scenario


def worst_of(*readings: Reading) -> Reading:
    """Return the reading that applies whichever of these readings gives the highest utilisation."""
    return lambda scenario: max((reading(scenario) for reading in readings), key=lambda each: each.utilisation)


def is_noticeable(reading: Reading, scenario: Scenario) -> bool:
    """Return whether a reading fails a bridge that passes, or raises its utilisation by more than 2%."""
    adverse = reading(scenario)
    return adverse.utilisation > 1.02 * scenario.utilisation or (scenario.passes and not adverse.passes)


def with_columns(scenario: Scenario, **columns: Any) -> Scenario:
    """Return the scenario with some columns of its vessels replaced or added."""
    return replace(scenario, vessels=scenario.vessels.assign(**columns))


def has_unknown_loading(vessels: pd.DataFrame) -> "pd.Series[bool]":
    """Return which rows state neither a loading nor a share of transits in ballast."""
    return vessels["loading"].isna() & vessels["ballast_share"].isna()


def ballast_draughts(vessels: pd.DataFrame) -> "pd.Series[float]":
    """Return the stated or estimated draught in ballast of each vessel whose loading is unknown, and otherwise NaN."""
    estimate = vessels["draught_m"] * vessels["vessel_type"].map(BALLAST_DRAUGHT)
    return vessels["ballast_draught_m"].fillna(estimate).where(has_unknown_loading(vessels))


def in_ballast(scenario: Scenario) -> Scenario:
    """Return the scenario in which every vessel of unknown loading floats as in ballast."""
    return with_columns(scenario, least_draught_m=ballast_draughts(scenario.vessels))


def with_settings(scenario: Scenario, table: str, **settings: Any) -> Scenario:
    """Return the scenario with some settings of one table of its study replaced."""
    section = getattr(scenario.study, table).model_copy(update=settings)
    return replace(scenario, study=scenario.study.model_copy(update={table: section}))


def with_resized(scenario: Scenario, which: Bools, **values: Any) -> Scenario:
    """Return the scenario with other values for some vessels, each of which then forms a class of its own."""
    vessels = scenario.vessels
    for dimension in ("loa_m", "beam_m"):
        if dimension in values:
            values |= dict.fromkeys((f"size_{dimension}", f"class_{dimension}"), values[dimension])
    values["class_id"] = vessels["class_id"].max() + 1 + np.arange(len(vessels))
    columns = {
        name: vessels[name].mask(which, value) if name in vessels else np.where(which, value, np.nan)
        for name, value in values.items()
    }
    return with_columns(scenario, **columns)


def high_heights(vessels: pd.DataFrame) -> dict[str, Floats]:
    """Return the columns of the vessels' heights, with a plausibly high value for each height that is not known."""
    known = Heights(*floats(vessels.reindex(columns=HEIGHTS)).T)
    heights = high_estimate(known, vessels["size_loa_m"], vessels["vessel_type"] == "barge")
    return dict(zip(HEIGHTS, heights, strict=True))


def more_traffic(factor: float) -> Reading:
    """Return the reading that multiplies every vessel's transits."""
    return lambda scenario: with_columns(scenario, n_per_year=factor * scenario.vessels["n_per_year"])


def more_vessels(added: pd.DataFrame) -> Reading:
    """Return the reading that adds vessels. Each has a `vessel_type` and an `n_per_year`, and perhaps sizes.

    A vessel with no tonnage is as large as a large vessel of the known traffic. Every added vessel is plausibly high.
    """

    def reading(scenario: Scenario) -> Scenario:
        vessels, rows = scenario.vessels, added.reset_index(drop=True)
        rows = rows.reindex(
            columns=["vessel_type", "n_per_year", *TONNAGE_COLUMNS, "tonnage_high_t", "loa_m", "beam_m", "draught_m"]
        )
        for kind, unknown in rows[np.isnan(tonnes_of(rows))].groupby("vessel_type"):
            model_vessel = _large_vessel(vessels, kind)
            rows.loc[unknown.index, list(model_vessel)] = list(model_vessel.values())
        tonnes = tonnes_of(rows)
        for dimension, fit in INCHEON.items():
            size = rows[dimension] = rows[dimension].where(rows[dimension].notna(), fit(1000 * tonnes))
            rows[f"size_{dimension}"] = rows[f"class_{dimension}"] = size
        rows = rows.assign(class_id=vessels["class_id"].max() + 1 + rows.index, estimated=True, tonnage_from="added")
        rows = rows.assign(**high_heights(rows))
        may_pass = tonnes <= (scenario.study.restrictions.largest_dwt_t or np.inf)
        return replace(scenario, vessels=pd.concat([vessels, rows[may_pass]], ignore_index=True))

    return reading


def _large_vessel(vessels: pd.DataFrame, vessel_type: object) -> dict[str, Any]:
    """Return the type and size of the vessel at the 95th percentile of the transits of one type, or of all."""
    is_peer = (vessels["vessel_type"] == vessel_type).to_numpy()
    peers = vessels[is_peer] if is_peer.any() else vessels
    large = peers.iloc[vessel_at_quantile(tonnes_of(peers), peers["n_per_year"], LARGE_VESSEL_QUANTILE)]
    sizes = {"loa_m": large["size_loa_m"], "beam_m": large["size_beam_m"]}
    return {name: large[name] for name in ("vessel_type", *TONNAGE_COLUMNS)} | sizes


AS_LARGE = "as large as the vessel at the 95th percentile of the transits of its type"


def as_large_vessels(sources: tuple[str, ...]) -> Reading:
    """Return the reading that enlarges the vessels whose `tonnage_from` is one of these sources."""

    def reading(scenario: Scenario) -> Scenario:
        vessels = scenario.vessels
        is_unknown, tonnes = vessels["tonnage_from"].isin(sources).to_numpy(), tonnes_of(vessels)
        for kind in vessels["vessel_type"][is_unknown].unique():
            large = _large_vessel(vessels, kind)
            is_lighter = tonnes < large["displacement_t" if kind == "barge" else "dwt_t"]
            scenario = with_resized(scenario, is_unknown & is_lighter & (vessels["vessel_type"] == kind), **large)
        # The vessel that stands in for an unknown one may be the largest already.
        factor = np.fmax(ESTIMATED_TONNAGE_FACTOR, _to_high_bound(scenario.vessels))
        return _heavier(scenario, np.where(is_unknown, factor, 1), estimated=~is_unknown)

    return reading


def _heavier(scenario: Scenario, factor: Any, estimated: Any = True) -> Scenario:
    """Return the scenario with heavier vessels. A vessel that is no longer `estimated` is not made heavier twice."""
    vessels = scenario.vessels
    tonnages = {name: factor * vessels[name] for name in TONNAGE_COLUMNS}
    return with_columns(scenario, **tonnages, estimated=vessels["estimated"] & estimated)


def _to_high_bound(vessels: pd.DataFrame) -> Floats:
    """Return the factor from each vessel's tonnage to its high bound, or NaN if it has none."""
    return floats(vessels["tonnage_high_t"] / tonnes_of(vessels))


def estimated_tonnage(cause: str, setting: str, has_bounds: bool = False) -> Caveat:
    """Return the caveat for tonnages that are estimated from a size, or from a tow's deadweight."""
    how = "at its high bound" if has_bounds else f"{ESTIMATED_TONNAGE_FACTOR - 1:.0%} higher"
    return Caveat(
        cause,
        topic="estimated_tonnage",
        setting=setting,
        adverse=f"In the adverse reading each estimate is {how}.",
        reading=at_high_bounds,
    )


def at_high_bounds(scenario: Scenario) -> Scenario:
    """Return the scenario in which every estimated tonnage is at its high bound or, if it has none, is higher."""
    factor = np.nan_to_num(_to_high_bound(scenario.vessels), nan=ESTIMATED_TONNAGE_FACTOR)
    return _heavier(scenario, np.where(scenario.vessels["estimated"], np.maximum(factor, 1), 1))


def converted_tonnage(cause: str, which: Callable[[pd.DataFrame], "pd.Series[bool]"]) -> Caveat:
    """Return the caveat for deadweights that are converted from gross tonnage. `which` finds those vessels."""

    def reading(scenario: Scenario) -> Scenario:
        vessels = scenario.vessels
        return _heavier(scenario, np.where(which(vessels) & ~vessels["estimated"], CONVERTED_TONNAGE_FACTOR, 1))

    return Caveat(
        cause,
        topic="estimated_tonnage",
        setting="Give dwt_t for the largest ships.",
        adverse=f"In the adverse reading each converted deadweight is {CONVERTED_TONNAGE_FACTOR - 1:.0%} higher.",
        reading=reading,
    )


def estimated_dimensions(cause: str) -> Caveat:
    """Return the caveat for lengths and beams that come from a fit."""

    def with_factors(length: float) -> Reading:
        def reading(scenario: Scenario) -> Scenario:
            vessels = scenario.vessels
            columns: dict[str, Any] = {}
            for dimension, factor in (("loa_m", length), ("beam_m", DIMENSION_FACTOR)):
                factors = np.where(vessels[dimension] == vessels[f"size_{dimension}"], 1, factor)
                columns |= {name: factors * vessels[name] for name in (f"size_{dimension}", f"class_{dimension}")}
            return with_columns(scenario, **columns)

        return reading

    # A shorter ship has a narrower spread of tracks, which is worse for a pier close to the lane.
    return Caveat(
        cause,
        topic="estimated_dimensions",
        setting="Give loa_m and beam_m.",
        adverse=f"In the adverse reading each fitted beam is {DIMENSION_FACTOR - 1:.0%} greater, and each fitted "
        "length is greater or less by that factor, whichever is worse.",
        reading=worst_of(with_factors(DIMENSION_FACTOR), with_factors(1 / DIMENSION_FACTOR)),
    )


def tug_without_tow(cause: str, setting: str, which: Callable[[pd.DataFrame], "pd.Series[bool]"]) -> Caveat:
    """Return the caveat for tugs that are taken to pass alone. `which` finds them among the vessels."""

    def reading(scenario: Scenario) -> Scenario:
        is_lighter = tonnes_of(scenario.vessels) < USUAL_TOW["displacement_t"]
        is_alone = which(scenario.vessels).to_numpy(dtype=bool) & is_lighter
        return with_resized(scenario, is_alone, vessel_type="barge", dwt_t=np.nan, estimated=False, **USUAL_TOW)

    return Caveat(
        cause,
        topic="tug_without_tow",
        setting=setting,
        adverse="In the adverse reading each such tug pushes six loaded hopper barges: "
        f"{USUAL_TOW['displacement_t']:,.0f} t and {USUAL_TOW['loa_m']:g} m by {USUAL_TOW['beam_m']:g} m.",
        reading=worst_of(unchanged, reading),
    )


DRAUGHTS_IN_FEET = "In the adverse reading each such draught is in feet."
TONNAGES_FROM_LENGTH = "In the adverse reading each such ship has the greater of its deadweight and that of its length."


def draughts_in_feet(scenario: Scenario) -> Scenario:
    """Return the scenario in which the draughts of a file with an implausibly deep draught are in feet."""
    vessels = scenario.vessels
    is_too_deep = (vessels["draught_m"] > DEEPEST_HULL * vessels["loa_m"]) & (vessels["loa_m"] > 50)
    in_feet = vessels["file"].isin(vessels["file"][is_too_deep])
    return with_columns(scenario, draught_m=vessels["draught_m"].mask(in_feet, FOOT * vessels["draught_m"]))


def tonnages_from_length(scenario: Scenario) -> Scenario:
    """Return the scenario in which a ship that is implausibly light has the deadweight that her length gives."""
    vessels = scenario.vessels
    by_length = deadweight_from_length(floats(vessels["loa_m"])) / 1000
    is_too_light = (vessels["vessel_type"] == "ship") & (vessels["dwt_t"] < PLAUSIBLE_HEAVINESS[0] * by_length)
    return with_columns(scenario, dwt_t=vessels["dwt_t"].mask(is_too_light, by_length))


def tonnages_in_thousands() -> Caveat:
    """Return the caveat for a table of classes whose every ship is too light for the force formula."""

    def reading(scenario: Scenario) -> Scenario:
        vessels = scenario.vessels
        factor = np.where((vessels["vessel_type"] == "ship") & (vessels["dwt_t"] < 1000), 1000, 1)
        columns = {"dwt_t": factor * vessels["dwt_t"]}
        for dimension, fit in INCHEON.items():
            growth = np.where(vessels[dimension].isna(), factor**fit.exponent, 1)
            columns |= {name: growth * vessels[name] for name in (f"size_{dimension}", f"class_{dimension}")}
        return with_columns(scenario, **columns)

    return Caveat(
        "Every ship is below 1,000 t.",
        topic="doubtful_values",
        setting="If the tonnages are in thousands, write them in tonnes.",
        adverse="In the adverse reading the tonnages are in thousands of tonnes.",
        reading=reading,
    )


def barge_aberrancy() -> Caveat:
    """Return the caveat for a stated PA that is used for tows as well as for ships."""

    def reading(scenario: Scenario) -> Scenario:
        return with_settings(scenario, "waterway", barge_aberrancy=min(2 * (scenario.study.waterway.aberrancy or 0), 1))

    return Caveat(
        "waterway.aberrancy is used for tows too, which stray more.",
        topic="barge_aberrancy",
        setting="Give waterway.barge_aberrancy.",
        adverse="In the adverse reading tows have twice that PA, as the code's base rates do.",
        reading=reading,
    )


def class_means(cause: str, setting: str) -> Caveat:
    """Return the caveat for classes that may not give the result of their vessels."""
    return Caveat(
        cause,
        topic="class_means",
        setting=setting,
        adverse="The adverse reading is the result vessel by vessel.",
        reading=Scenario.vessel_by_vessel,
    )
