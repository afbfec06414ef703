"""Setting what a vessel register says in the place of what AIS says."""

import pandas as pd

from searoom.expectations.ais import validate_register
from searoom.messages.findings import Finding
from searoom.models import bridge as model
from searoom.models.bridge.sizes import HEAVIEST_TUG, LONGEST_TUG
from searoom.readers.ais.register import REGISTERED, read_register, row_of_any
from searoom.readers.table.reader import NO_BEARING
from searoom.readers.traffic import HEIGHTS
from searoom.studies.bridge import BridgeStudy
from searoom.studies.when import When
from searoom.tasks.run import Run

REGISTER = "register"


def register_of(run: Run[BridgeStudy], crossings: pd.DataFrame) -> pd.DataFrame | None:
    """Return the study's vessel register, validated, if it has one.

    A register may list thousands of vessels that never cross. If it has faults, only the rows of the vessels that do
    cross are read.
    """
    settings = run.study.traffic.vessel_register
    if not settings:
        return None
    files = run.files("traffic.vessel_register.files")
    dataset = read_register(files, settings, with_heights=bool(run.study.spans))
    validation, findings = validate_register(dataset)
    if faults := [each for each in (*dataset.findings, *findings) if each.severity == "error" and each.row]:
        crosses = row_of_any(set(crossings["mmsi"]), set(crossings["imo"].dropna()))
        dataset = read_register(files, settings, crosses, with_heights=bool(run.study.spans))
        validation, findings = validate_register(dataset)
        if unread := int((dataset.set_aside["reason"] == NO_BEARING).sum()):
            cause = (
                f"The register has faults, so only the whole rows of vessels that cross the bridge are read, and "
                f"{unread:,} others are set aside. The first fault is this: {faults[0]}"
            )
            findings.append(Finding(cause, severity="warning"))
    run.accept_dataset(dataset, validation, findings)
    return dataset.frame


def with_register(run: Run[BridgeStudy], frame: pd.DataFrame, register: pd.DataFrame) -> pd.DataFrame:
    """Return the crossings with the register's values in place of those from AIS.

    An entry for a tug describes the tug, and not its tow. Its displacement goes to `tug_displacement_t`.
    """
    entries = _entries_of(frame, register)
    frame["ship_type"] = entries["ship_type"].fillna(frame["ship_type"])
    is_tug, is_own = frame["ship_type"] == "tug", _describes_only_the_tug(entries)
    frame["tug_displacement_t"] = entries["displacement_t"].where(is_tug & is_own)
    entries.loc[is_tug & is_own, ["dwt_t", "gt", "displacement_t"]] = None
    entries.loc[is_tug & is_own & (frame["loa_m"] > LONGEST_TUG), REGISTERED] = None

    for name in REGISTERED:
        frame[name] = entries[name].fillna(frame[name])
    frame[HEIGHTS] = entries[HEIGHTS]
    has_length = entries["loa_m"].notna()
    frame["size_age_s"], frame["rival_loa_m"] = (
        frame["size_age_s"].mask(has_length, 0),
        frame["rival_loa_m"].mask(has_length),
    )
    frame["deepest_m"] = entries[["draught_m"]].assign(seen=frame["deepest_m"]).max(axis=1)
    by_volume = ~is_tug & frame["dwt_t"].isna() & frame["gt"].notna()
    if by_volume.any():
        run.log.mark_default_used(When.GROSS_TONNAGE)
        frame["from_gross_tonnage"] = by_volume
        frame.loc[by_volume, "dwt_t"] = model.deadweight_from_gross_tonnage(frame.loc[by_volume, "gt"]) / 1000
    frame.loc[frame["dwt_t"].where(~is_tug, frame["displacement_t"]).notna(), "tonnage_from"] = REGISTER
    frame["displacement_t"] = frame["displacement_t"].where(is_tug)
    frame["is_typed"] = entries["ship_type"].notna() | entries["dwt_t"].notna()
    matched = int(entries["file"].notna().sum())
    run.log.note(f"The register has the vessels of {matched:,} of the {len(frame):,} transits.")
    if not matched:
        run.log.warn("no entry of the vessel register matches a vessel that passes.")
    return frame


def _entries_of(frame: pd.DataFrame, register: pd.DataFrame) -> pd.DataFrame:
    """Return the register's entry for each crossing, which is empty if there is none.

    An IMO number stays with a hull and an MMSI does not, so the one outranks the other.
    """

    def first_rows(identifiers: "pd.Series[float]", column: str) -> "pd.Series[float]":
        listed = register[column].dropna().drop_duplicates()
        return identifiers.map(dict(zip(listed, listed.index, strict=True)))

    by_imo, by_mmsi = first_rows(frame["imo"], "imo"), first_rows(frame["mmsi"], "key")
    is_other_hull = frame["imo"].notna() & by_mmsi.map(register["imo"]).notna()
    return register.reindex(by_imo.fillna(by_mmsi.mask(is_other_hull))).set_axis(frame.index)


def _describes_only_the_tug(entries: pd.DataFrame) -> "pd.Series[bool]":
    """Return which entries name no barges, and have no length or tonnage beyond those of a tug."""
    tonnes = entries[["dwt_t", "gt", "displacement_t"]].max(axis=1)
    is_large = (entries["loa_m"] > LONGEST_TUG) | (1000 * tonnes > HEAVIEST_TUG)
    return ~is_large & ~entries["names_barges"].fillna(False).astype(bool)
