"""The stage that decides which crossings are transits, and that accounts for all other records."""

from collections import Counter

import pandas as pd

from searoom.expectations.ais import validate_files, validate_transits
from searoom.messages.findings import Caveat, StudyError, counted
from searoom.models.bridge.evidence import missing_record_factor
from searoom.models.tracks.legs import Outcome
from searoom.readers.ais import tally
from searoom.readers.traffic import HEIGHTS
from searoom.store.schemas.ais import DATA_QUALITY, REJECTED_CROSSINGS, TRANSITS
from searoom.store.schemas.bridge import TRAFFIC
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.ais.assumed import with_assumptions
from searoom.tasks.bridge.ais.coverage import check_gaps, years_of
from searoom.tasks.bridge.ais.ingest import AisExtracts
from searoom.tasks.bridge.ais.registered import register_of
from searoom.tasks.bridge.ais.rejected import check_rejected_crossings
from searoom.tasks.bridge.ais.sizes import with_known_sizes, with_tonnage_bounds
from searoom.tasks.bridge.readings import more_traffic
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

REASONS = {
    Outcome.JUMP: "a jump that no vessel could make",
    Outcome.UNSEEN: "too long between the fixes on either side",
    Outcome.JITTER: "jitter on the line",
    Outcome.BEYOND_THE_ENDS: "beyond the ends of the bridge",
    Outcome.REPEAT: "a passage that is counted already, seen again with another time",
    Outcome.NOT_A_SHIP: "a beacon, a coast station, an aircraft or an aid to navigation",
}
OUTSIDE = "outside the period"
_VALUES = {"speed_knots": "speeds", "loa_m": "lengths", "beam_m": "beams", "draught_m": "draughts"}


@stage("validate", reads=["traffic", "bridge.start", "bridge.end", "spans.name"])
def validate_ais(run: Run[BridgeStudy], ais: AisExtracts, found: pd.DataFrame, days: pd.DataFrame) -> pd.DataFrame:
    """Return the traffic: one row for each transit that counts, with its tonnage and its weight in a yearly number."""
    _check_files(run, ais.files)
    inside = found["time"].between(days["day"].min(), days["day"].max() + pd.Timedelta(days=1), inclusive="left")
    reason = found["outcome"].map(REASONS).where(inside, OUTSIDE)
    rejected = _as_published(found.assign(reason=reason)[reason.notna()])[REJECTED_CROSSINGS.names]
    rejected = run.add_table(REJECTED_CROSSINGS, rejected)
    transits = found[reason.isna()].reset_index(drop=True)
    if transits.empty:
        raise _no_transits(run, ais, rejected)
    register = register_of(run, found)
    transits = transits.assign(
        transit_id=transits.index + 1, position_m=transits["position_m"].where(transits["is_placed"])
    )
    transits = with_tonnage_bounds(with_assumptions(run, with_known_sizes(run, transits, register)))
    if not transits["counted"].any():
        cause = f"only smaller craft pass the bridge, in {counted(len(transits), 'transit')}. Lower this to count them."
        raise run.refusal(cause, "traffic.smallest_dwt_t")
    run.log.add_validation(*validate_transits(transits, run.study))
    check_gaps(run, days, int(transits["counted"].sum()))
    check_rejected_crossings(run, transits, found[inside & reason.notna()], register, years_of(days))
    if small := int((~transits["counted"]).sum()):
        least = run.study.traffic.smallest_dwt_t
        run.log.note(f"Craft below {least:,g} DWT, too small for the force formula, make {counted(small, 'transit')}.")
    if unplaced := int((transits["counted"] & ~transits["is_placed"]).sum()):
        run.log.note(f"The fixes of {counted(unplaced, 'transit')} are too far apart to show its position or course.")
    run.add_table(TRANSITS, _as_published(transits)[TRANSITS.names])
    run.add_table(DATA_QUALITY, _account(ais, transits, rejected, days))
    return run.add_table(TRAFFIC, _as_traffic(transits[transits["counted"]], years_of(days)))


def _as_published(crossings: pd.DataFrame) -> pd.DataFrame:
    """Return the crossings with no MMSI where the identifier is text, since that number is only a hash of the text."""
    return crossings.assign(mmsi=crossings["mmsi"].astype("Int64").mask(crossings["identifier"].notna()))


def _as_traffic(transits: pd.DataFrame, years: float) -> pd.DataFrame:
    """Return the transits that were observed in so many `years` as rows of the `traffic` table."""
    identity = ["transit_id", "file", "name", "vessel_type"]
    tonnage = ["gt", "dwt_t", "displacement_t", "tonnage_high_t", "tonnage_from", "estimated"]
    draughts = ["draught_m", "ballast_draught_m", "ballast_share"]
    return transits[[*identity, *tonnage, *draughts, *HEIGHTS, "direction", "position_m", "skew_deg"]].assign(
        time=transits["time"].dt.tz_localize(None),
        loa_m=transits["size_loa_m"],
        beam_m=transits["size_beam_m"],
        transits=1.0,
        stated_type=transits["ship_type"],
        observed_speed_knots=transits["speed_knots"],
        n_per_year=1 / years,
    )


def _no_transits(run: Run[BridgeStudy], ais: AisExtracts, rejected: pd.DataFrame) -> StudyError:
    """Return the refusal of a study in which no vessel passes, with what the files do hold.

    An AF of zero would look like a safe bridge.
    """
    spans = [each.summary.spans for each in ais.extracts if each.summary.spans]
    lat, lon = (f"{min(s[k][0] for s in spans):.3f} to {max(s[k][1] for s in spans):.3f}" for k in ("lat", "lon"))
    start = ais.settings.line.start
    counts = _records(ais)
    held = "; ".join(f"{outcome}: {counts[outcome]:,}" for outcome in tally.ORDER if counts[outcome])
    near_misses = "".join(
        f" Crossings set aside as {why}: {n:,}." for why, n in rejected["reason"].value_counts().items()
    )
    return run.refusal(
        f"no track crosses the bridge's line. Are lat and lon swapped, or is a sign missing? The line starts at "
        f"lat {start[0]:g}, lon {start[1]:g}, and the fixes lie at lat {lat}, lon {lon}. "
        f"In the files: {held}.{near_misses}",
        "bridge.start",
    )


def _records(ais: AisExtracts) -> Counter[str]:
    """Return the number of records of all files together, by what became of them."""
    return sum((each.summary.counts for each in ais.extracts), Counter[str]())


def _check_files(run: Run[BridgeStudy], files: pd.DataFrame) -> None:
    """Run the suite for the files. Lost records may have held transits, unless their file has only sizes."""
    files = files[files["first"].notna()]
    validation, findings = validate_files(files)
    lost, records = files["lost"].sum(), files["records"].sum()
    if findings and lost < records:
        factor = missing_record_factor(lost, records)
        adverse = (
            f"In the adverse reading transits are lost as records are, so the traffic is {factor:.3g} times as high."
        )
        reading = more_traffic(factor)
        findings = [each.with_reading(adverse, reading) if isinstance(each, Caveat) else each for each in findings]
    run.log.add_validation(validation, findings)


def _account(ais: AisExtracts, transits: pd.DataFrame, rejected: pd.DataFrame, days: pd.DataFrame) -> pd.DataFrame:
    """Return the `data_quality` table, which counts what became of every record, crossing and day."""
    records = _records(ais)
    sentinels = sum((each.summary.sentinels for each in ais.extracts), Counter[str]())
    counting = transits[transits["counted"]]
    subjects = {
        "records": {outcome: records[outcome] for outcome in tally.ORDER},
        "values": {f"{words} that stand for unknown": sentinels[name] for name, words in _VALUES.items()},
        "crossings": {
            "transits that count": len(counting),
            "transits of craft too small for the force formula": len(transits) - len(counting),
            **rejected["reason"].value_counts(),
        },
        "tonnage": dict(counting["tonnage_from"].value_counts()),
        "days": {"days with a fix": (days["fixes"] > 0).sum(), "days with no fix": (days["fixes"] == 0).sum()},
    }
    rows = [(subject, outcome, n) for subject, counts in subjects.items() for outcome, n in counts.items() if n]
    return pd.DataFrame(rows, columns=["subject", "outcome", "count"])
