"""Giving each crossing the type, the size and the tonnage that the register or AIS shows."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from searoom.data.tonnage import BLOCK_COEFFICIENTS
from searoom.models.bridge import sizes, tonnage
from searoom.models.tracks.identity import FACTORY_SETTINGS
from searoom.readers.traffic import HEIGHTS
from searoom.studies.bridge import BridgeStudy
from searoom.studies.when import When
from searoom.tasks.bridge.ais.registered import with_register
from searoom.tasks.bridge.readings import CONVERTED_TONNAGE_FACTOR, ESTIMATED_TONNAGE_FACTOR
from searoom.tasks.run import Run

STUDY_TOW, BY_SHAPE = "the study's tow", "the size of a hull shaped as a tow"
DEADWEIGHTS = ["dwt_low_t", "dwt_t", "dwt_high_t"]
DISPLACEMENTS = ["displacement_low_t", "displacement_t", "displacement_high_t"]
WIDEST_MISTYPED_TOW = 25.0
"""A wider merchant vessel that has an IMO number is a ship, whatever its draught."""


def with_known_sizes(run: Run[BridgeStudy], crossings: pd.DataFrame, register: pd.DataFrame | None) -> pd.DataFrame:
    """Return the crossings with a type, and with the size and the tonnage that the register or AIS gives.

    `size_loa_m` and `size_beam_m` are the size that is used, whether or not it was reported.
    """
    unknown = dict.fromkeys([*DEADWEIGHTS, *DISPLACEMENTS, *HEIGHTS, "gt", "tug_displacement_t"], np.nan)
    frame = crossings.assign(**unknown, tonnage_from=None, from_gross_tonnage=False, is_typed=False)
    # A set with a factory's MMSI may have the factory's size too. That size serves only for the high bound.
    is_factory = frame["mmsi"].isin(FACTORY_SETTINGS)
    frame.loc[is_factory, "rival_loa_m"] = frame["loa_m"]
    frame.loc[is_factory, ["loa_m", "beam_m", "draught_m", "deepest_m"]] = np.nan
    if register is not None:
        frame = with_register(run, frame, register)
    frame["beam_m"] = frame["beam_m"].mask(frame["beam_m"] > frame["loa_m"])
    by_shape = _has_shape_of_tow(frame)
    tow = by_shape | (frame["ship_type"] == "tug")
    frame["vessel_type"] = np.where(tow, "barge", "ship")
    for name in ("loa_m", "rival_loa_m"):
        frame[name] = frame[name].mask(~tow & (frame[name] > sizes.LONGEST_SHIP))
    frame["size_loa_m"], frame["size_beam_m"] = frame["loa_m"], frame["beam_m"]
    _bound_registered(frame)
    _size_ships(run, frame, ~tow & frame["dwt_t"].isna())
    _size_tows(run, frame, tow)
    frame.loc[by_shape, "tonnage_from"] = BY_SHAPE
    return frame


def with_tonnage_bounds(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the vessels with the bounds of their tonnage: of a ship's deadweight, or of a tow's displacement."""
    return frame.assign(
        **{f"tonnage_{end}_t": frame[f"dwt_{end}_t"].fillna(frame[f"displacement_{end}_t"]) for end in ("low", "high")}
    )


def enter(frame: pd.DataFrame, rows: pd.Index, columns: list[str], estimate: tonnage.Estimate) -> None:
    """Enter an estimate and its bounds, in tonnes, in some rows."""
    for column, kilograms in zip(columns, estimate, strict=True):
        frame.loc[rows, column] = kilograms / 1000


def estimate_deadweight(
    run: Run[BridgeStudy], ship_type: str, length: ArrayLike, beam: ArrayLike = np.nan, draught: ArrayLike = np.nan
) -> tonnage.Estimate:
    """Return the deadweight of ships of one type, by the study's settings."""
    settings = run.study.traffic
    by_volume = "deadweight_ratio" in settings.model_fields_set
    return tonnage.ship_deadweight(ship_type, length, beam, draught, settings.deadweight_ratio, by_volume)


def _has_shape_of_tow(frame: pd.DataFrame) -> "pd.Series[bool]":
    """Return which vessels are tows by their shape, although their type in AIS is another."""
    is_merchant = frame["ship_type"].isna() | frame["ship_type"].isin(BLOCK_COEFFICIENTS)
    is_shaped = sizes.has_shape_of_tow(frame["loa_m"], frame["beam_m"], frame["deepest_m"], is_merchant)
    is_seagoing = is_merchant & frame["imo"].notna() & (frame["beam_m"] > WIDEST_MISTYPED_TOW)
    return ~is_seagoing & ~frame["is_typed"] & frame["dwt_t"].isna() & (frame["ship_type"] != "tug") & is_shaped


def _bound_registered(frame: pd.DataFrame) -> None:
    """Enter the bounds of the register's tonnages. Only one that is converted from gross tonnage has any width."""
    factor = np.where(frame["from_gross_tonnage"], CONVERTED_TONNAGE_FACTOR, 1)
    for low, best, high in (DEADWEIGHTS, DISPLACEMENTS):
        frame[low], frame[high] = frame[best] / factor, frame[best] * factor


def _size_ships(run: Run[BridgeStudy], frame: pd.DataFrame, which: "pd.Series[bool]") -> None:
    """Enter an estimated deadweight for each of these ships that reports a length or a beam."""
    by_beam = which & frame["loa_m"].isna() & frame["beam_m"].notna()
    frame.loc[by_beam, "size_loa_m"] = sizes.ship_length(frame.loc[by_beam, "beam_m"])
    known = frame[which & frame["size_loa_m"].notna()]
    for kind, ships in known.groupby(known["ship_type"].fillna("")):
        length, beam, draught = ships["size_loa_m"], ships["beam_m"], ships["deepest_m"]
        enter(frame, ships.index, DEADWEIGHTS, estimate_deadweight(run, kind, length, beam, draught))
        source = np.full(len(ships), "length, by the general fit", dtype=object)
        if kind in BLOCK_COEFFICIENTS:
            run.log.mark_default_used(When.ESTIMATED_BY_TYPE)
            source = np.where(beam.notna() & draught.notna(), "length, beam and draught", "length and type")
        frame.loc[ships.index, "tonnage_from"] = np.where(ships["loa_m"].isna(), "beam", source)


def _size_tows(run: Run[BridgeStudy], frame: pd.DataFrame, tow: "pd.Series[bool]") -> None:
    """Enter a displacement for each tug or tow: from its deadweight, from the study's tow, or from its size."""
    settings = run.study.traffic
    by_deadweight = frame.index[tow & frame["displacement_t"].isna() & frame["dwt_t"].notna()]
    if len(by_deadweight):
        run.log.mark_default_used(When.ESTIMATED_DISPLACEMENT)
        deadweight = frame.loc[by_deadweight, "dwt_t"].to_numpy()
        factors = settings.barge_displacement_ratio * np.array(
            [1 / ESTIMATED_TONNAGE_FACTOR, 1, ESTIMATED_TONNAGE_FACTOR]
        )
        frame.loc[by_deadweight, DISPLACEMENTS] = np.outer(deadweight, factors)
        frame.loc[by_deadweight, "tonnage_from"] = "deadweight"
    frame.loc[tow, DEADWEIGHTS] = np.nan

    long = tow & (frame["loa_m"] > sizes.LONGEST_TUG)
    usual_beam = pd.Series(sizes.tow_beam(frame["loa_m"]), frame.index)
    frame.loc[long, "size_beam_m"] = frame["beam_m"].fillna(usual_beam)
    if given := settings.tow:
        is_alone = tow & ~long & frame["displacement_t"].isna()
        frame.loc[is_alone, ["size_loa_m", "size_beam_m", "tonnage_from"]] = given.loa_m, given.beam_m, STUDY_TOW
        frame.loc[is_alone, DISPLACEMENTS] = given.displacement_t

    tows = frame[tow & frame["displacement_t"].isna() & frame["loa_m"].notna()]
    enter(
        frame,
        tows.index,
        DISPLACEMENTS,
        tonnage.tow_displacement(tows["loa_m"], tows["size_beam_m"], tows["draught_m"]),
    )
    frame.loc[tows.index, "tonnage_from"] = np.where(long[tows.index], "the tow's size", "the tug's length")
    listed = tows.index[~long[tows.index] & tows["tug_displacement_t"].notna()]
    for column in DISPLACEMENTS:
        frame.loc[listed, column] = frame["tug_displacement_t"]
    frame.loc[listed, "tonnage_from"] = "the register's tug"
