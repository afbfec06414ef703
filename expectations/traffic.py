"""The suite for a bridge's traffic: a table of classes, or a list of port calls."""

from collections.abc import Iterator, Sequence
from typing import Any

import great_expectations.expectations as gxe
import pandas as pd

from searoom.expectations.suite import Check, as_caveat, between, filled, has_rows, one_of, validate_input
from searoom.messages.findings import Finding, quoted
from searoom.models.bridge import deadweight_from_length
from searoom.readers.table import Dataset
from searoom.readers.traffic import HEIGHTS, SIZES
from searoom.store.manifest import Validation
from searoom.units import split_unit

__all__: list[str] = []

_IN_FEET = "Is the column in feet? Name it {stem}_ft."
_IN_KILOGRAMS = "Is the column in kilograms? Name it {stem}_kg."

DEEPEST_HULL = 0.13
"""The greatest plausible draught over length, for a vessel longer than 50 m."""
PLAUSIBLE_HEAVINESS = (0.015, 6)
"""The plausible range of a deadweight over its fit on length. A cruise ship has about 0.03, and a stubby workboat
about 3.
"""
CHECK_DRAUGHTS = "Correct the draughts, or name their unit in the header."
CHECK_TONNAGES = "Correct the tonnages and lengths, or name their units in the header."

_LARGEST = {
    "dwt_t": (700_000, "heavier than any ship", _IN_KILOGRAMS),
    "gt": (500_000, "larger than any ship", ""),
    "displacement_t": (800_000, "heavier than any vessel", _IN_KILOGRAMS),
    "ballast_displacement_t": (800_000, "heavier than any vessel", _IN_KILOGRAMS),
    "ship_loa_m": (500, "longer than any ship", _IN_FEET),
    "tow_loa_m": (700, "longer than any tow", _IN_FEET),
    "beam_m": (130, "wider than any vessel", _IN_FEET),
    "draught_m": (30, "deeper than any vessel draws", _IN_FEET),
    "ballast_draught_m": (30, "deeper than any vessel draws", _IN_FEET),
    "bow_height_m": (50, "higher than any bow", _IN_FEET),
    "deckhouse_height_m": (100, "higher than any deckhouse", _IN_FEET),
    "air_draught_m": (250, "higher than any vessel", _IN_FEET),
    "speed_knots": (60, "faster than any vessel", "Is the column in km/h? Name it {stem}_km_h."),
}


def size_check(column: str) -> Check:
    """Return the check that a size is above zero, and no larger than that of any vessel afloat."""
    limit, too_large, hint = _LARGEST[column]
    field = column.removeprefix("ship_").removeprefix("tow_")
    stem, unit = split_unit(field)
    suffix = f" {unit}" if unit else ""

    def cause(row: Any) -> str:
        found = f"{row[column]:.10g}{suffix}"
        if row[column] <= 0:
            return f"{found} is not above zero. Leave the cell empty if the value is unknown."
        return f"{found} is {too_large} (limit {limit:,}{suffix}). {hint.format(stem=stem)}".strip()

    return between(column, 0, limit, cause, above=True, fields=(field,))


def height_checks(frame: pd.DataFrame) -> Iterator[Check]:
    """Yield the check that no bow is above its deckhouse and neither above its mast. This adds a column to `frame`."""
    if frame[HEIGHTS].notna().any(axis=None):
        frame["height_over_higher_part"] = (frame[HEIGHTS].cummax(axis=1) - frame[HEIGHTS]).max(axis=1)
        cause = "the heights must rise from the bow to the deckhouse to the air draught. Are they swapped?"
        yield between("height_over_higher_part", None, 1e-6, cause, fields=tuple(HEIGHTS))


def _derive(dataset: Dataset) -> pd.DataFrame:
    """Return the traffic with the further columns that the checks need."""
    frame = dataset.frame
    ship = frame["vessel_type"] == "ship"
    counts = [name for name in ("n_per_year", "transits") if name in frame]
    # A placeholder of 1 stands wherever a check does not apply to a row.
    return frame.assign(
        ship_loa_m=frame["loa_m"].where(ship),
        tow_loa_m=frame["loa_m"].where(~ship),
        ship_size=frame[["dwt_t", "gt", "loa_m"]]
        .max(axis=1)
        .where(ship & (frame["stated_type"].notna() | frame["displacement_t"].isna()), 1),
        tow_size=frame[["displacement_t", "dwt_t", "gt"]].max(axis=1).where(~ship, 1),
        typed=frame["stated_type"].where(
            frame["displacement_t"].notna() & frame[["dwt_t", "gt"]].isna().all(axis=1), "yes"
        ),
        ship_dwt_t=frame["dwt_t"].where(ship & (frame["dwt_t"] > 0)),
        depth_of_hull=(frame["draught_m"] / frame["loa_m"]).where(frame["loa_m"] > 50),
        count=frame[counts].bfill(axis=1).iloc[:, 0],
        slenderness=(frame["loa_m"] / frame["beam_m"]).where((frame["loa_m"] > 0) & (frame["beam_m"] > 0)),
        heaviness=(frame["dwt_t"] * 1000 / deadweight_from_length(frame["loa_m"].abs())).where(
            ship & (frame["dwt_t"] > 0) & frame["loa_m"].between(50, 500)
        ),
    )


def _common(frame: pd.DataFrame, lanes: Sequence[str]) -> Iterator[Check]:
    """Yield the checks that hold for both classes and calls."""
    yield has_rows("no row is left to count.")
    yield from (size_check(column) for column in _LARGEST if column in frame and frame[column].notna().any())
    yield from height_checks(frame)
    yield filled("ship_size", "the ship has no deadweight, gross tonnage or length.", fields=tuple(SIZES))
    if (frame["vessel_type"] == "barge").any():
        yield filled("tow_size", "the tow has no displacement or tonnage.", fields=("displacement_t", "dwt_t", "gt"))
    if frame["displacement_t"].notna().any():
        yield filled(
            "typed", "a displacement alone may be a ship's or a tow's. Give vessel_type.", fields=("displacement_t",)
        )
    if frame["depth_of_hull"].notna().any():
        too_deep = between(
            "depth_of_hull",
            None,
            DEEPEST_HULL,
            lambda row: (
                f"{row['draught_m']:g} m is too deep for a vessel of {row['loa_m']:g} m. Is the column in feet?"
            ),
            fields=("draught_m",),
        )
        yield as_caveat(too_deep, "doubtful_values", CHECK_DRAUGHTS)
    if frame["lane"].notna().any():
        names = ", ".join(map(quoted, lanes))
        yield one_of("lane", lanes, lambda row: f"{quoted(row['lane'])} is none of the study's lanes: {names}.")
    if frame["slenderness"].notna().any():
        yield between(
            "slenderness",
            1,
            None,
            lambda row: f"the beam ({row['beam_m']:g} m) exceeds the length ({row['loa_m']:g} m). Are they swapped?",
            fields=("beam_m", "loa_m"),
        )
    if frame["heaviness"].notna().any():
        implausible = between(
            "heaviness",
            *PLAUSIBLE_HEAVINESS,
            lambda row: f"{row['dwt_t']:,.10g} t is implausible for a ship of {row['loa_m']:g} m. Check both units.",
            fields=("dwt_t", "loa_m"),
        )
        yield as_caveat(implausible, "doubtful_values", CHECK_TONNAGES)


def _count_fault(row: Any) -> str:
    """Return what is wrong with a row's number of transits."""
    return f"{row['count']:.10g} is " + ("negative." if row["count"] < 0 else "more than any waterway carries.")


def _of_classes(frame: pd.DataFrame) -> Iterator[Check]:
    """Yield the checks that hold only for a table of classes."""
    if (frame["ship_dwt_t"] > 0).any():
        cause = "the ship is below 1,000 t, where the force formula does not hold. Is the tonnage in thousands?"
        yield between("ship_dwt_t", 1000, None, cause, "warning", fields=("dwt_t",))
    if frame["ballast_share"].notna().any():
        yield between(
            "ballast_share", 0, 1, lambda row: f"{row['ballast_share']:g} is no share. Write 30% or 0.3, not 30."
        )
        frame["split_twice"] = frame["ballast_share"].where(frame["loading"].notna(), 0)
        yield between("split_twice", None, 0, "the row has a loading too. Keep one of them.", fields=("ballast_share",))


def _of_counts(frame: pd.DataFrame) -> Iterator[Check]:
    """Yield the checks of the numbers of transits."""
    counts = ("n_per_year", "transits", "calls")
    yield filled("count", "the number of transits is missing.", fields=counts)
    yield between("count", 0, 1e8, _count_fault, fields=counts)
    if len(frame) and (frame["count"] >= 0).all():
        expectation = gxe.ExpectColumnMaxToBeBetween(column="count", min_value=0, strict_min=True)
        yield Check(expectation, "every count is zero, so there is no traffic to assess.", fields=counts)


def validate_traffic(dataset: Dataset, form: str, lanes: Sequence[str]) -> tuple[Validation, list[Finding]]:
    """Check a bridge's traffic in one `form`, which is `classes` or `calls`. `lanes` are the study's lanes."""
    frame = _derive(dataset)
    checks = list(_common(frame, lanes))
    if form == "classes" or dataset.has("calls").any():
        checks += _of_counts(frame)
    if form == "classes":
        checks += _of_classes(frame)
    else:
        for column, cause in {
            "direction": "the direction is missing, so the row may be one transit or two.",
            "report": "it is missing, so the row may or may not be the final report.",
        }.items():
            present = dataset.has(column)
            if present.any():
                frame[column] = frame[column].where(present, "absent")
                checks.append(filled(column, cause))
        if frame["time"].notna().any():
            dates = ("date", "arrival", "departure")
            checks.append(
                filled("time", "the call has no date. It counts as inside the period.", "warning", fields=dates)
            )
    return validate_input(f"traffic.{form}", dataset, frame, checks)
