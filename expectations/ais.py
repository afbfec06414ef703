"""The suites for the transits found in AIS, and for a vessel register."""

import pandas as pd

from searoom.expectations.suite import as_caveat, between, filled, has_rows, unique, validate_input, validate_results
from searoom.expectations.traffic import height_checks, size_check
from searoom.messages.findings import Finding
from searoom.readers.table import Dataset
from searoom.readers.traffic import HEIGHTS
from searoom.store.manifest import Validation
from searoom.studies.bridge import BridgeStudy

__all__: list[str] = []

MOST_LOST = 0.01
"""A file that loses more than this fraction of its records gets a caveat."""


def validate_files(files: pd.DataFrame) -> tuple[Validation, list[Finding]]:
    """Check that no file has lost many of its records, since such a file may have lost transits."""
    frame = files[["file", "lost", "records"]].assign(lost_share=files["lost"] / files["records"].clip(lower=1))
    is_whole = between(
        "lost_share",
        0,
        MOST_LOST,
        lambda row: f"{row['file']}: {row['lost']:,} of its {row['records']:,} records cannot be read.",
    )
    checks = [
        has_rows("there are no files."),
        as_caveat(is_whole, "missing_records", "Fetch the file again, or repair it."),
    ]
    return validate_results("traffic.ais.files", frame, checks)


def validate_transits(transits: pd.DataFrame, study: BridgeStudy) -> tuple[Validation, list[Finding]]:
    """Check that the transits are on the bridge, and that each transit that counts has a tonnage between its bounds."""
    assert study.bridge.line
    tonnes = transits["dwt_t"].fillna(transits["displacement_t"])
    frame = pd.DataFrame(
        {
            "position_m": transits["position_m"],
            "skew_deg": transits["skew_deg"],
            "tonnage": tonnes.where(transits["counted"], 1),
            "above_low": (tonnes / transits["tonnage_low_t"]).fillna(0).where(transits["counted"], 1),
            "below_high": (tonnes / transits["tonnage_high_t"]).fillna(2).where(transits["counted"], 1),
        }
    )
    checks = [
        has_rows("there are no transits."),
        between("position_m", 0, study.bridge.line.length, "a transit lies beyond the bridge's ends."),
        between("skew_deg", -90, 90, "a transit's course does not cross the bridge."),
        filled("tonnage", "a transit that counts has no tonnage."),
        between("above_low", 1, 1000, "a tonnage is below its low bound, or has none."),
        between("below_high", 0, 1, "a tonnage is above its high bound, or has none."),
    ]
    return validate_results("traffic.ais.transits", frame, checks)


def validate_register(dataset: Dataset) -> tuple[Validation, list[Finding]]:
    """Check that each entry of a register names a vessel, has possible sizes, and contradicts no other entry."""
    frame = dataset.frame
    tow = frame["ship_type"] == "tug"
    mmsi = frame["mmsi"].where(frame["key"].notna()).str.removesuffix(".0")
    key = ("IMO " + frame["imo"].astype("Int64").astype("str")).fillna("MMSI " + mmsi)
    values = ["dwt_t", "gt", "displacement_t", "loa_m", "beam_m", "draught_m", "ship_type", *HEIGHTS]
    first_of_its_values = ~frame[values].assign(key=key).duplicated()
    frame = frame.assign(
        ship_loa_m=frame["loa_m"].where(~tow),
        tow_loa_m=frame["loa_m"].where(tow),
        number=key,
        key=key.where(first_of_its_values),
    )
    sizes = ("dwt_t", "gt", "displacement_t", "ship_loa_m", "tow_loa_m", "beam_m", "draught_m", *HEIGHTS)
    checks = [
        *([] if len(dataset.set_aside) else [has_rows("the register is empty.")]),
        filled("number", "the entry has neither an IMO number nor an MMSI.", fields=("imo", "mmsi")),
        unique("key", lambda row: f"{row['key']} has another entry, with other values.", ("imo", "mmsi")),
        *(size_check(column) for column in sizes if frame[column].notna().any()),
        *height_checks(frame),
    ]
    return validate_input("traffic.vessel_register", dataset, frame, checks)
