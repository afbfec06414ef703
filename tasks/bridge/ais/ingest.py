"""The stage that cuts each AIS file down to the fixes near the bridge. Each file is read only once."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from pathlib import Path

import pandas as pd

from searoom.inputs.file import InputFile
from searoom.messages.findings import Finding, StudyError, counted, quoted
from searoom.readers.ais import tally
from searoom.readers.ais.extract import ExtractSettings, Summary, read_summary
from searoom.store.schemas.ais import AIS_FILES
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.ais import zone_of
from searoom.studies.when import When
from searoom.tasks.bridge.ais.extracting import Extracting, extract_settings_of
from searoom.tasks.bridge.ais.reading import with_extracts
from searoom.tasks.bridge.period import missing_records
from searoom.tasks.run import Run
from searoom.tasks.stage import stage


@dataclass(frozen=True)
class Extract:
    """The stored extract of one file."""

    name: str
    path: Path
    rows: int
    summary: Summary


class AisExtracts:
    """The extracts of a study's AIS files. This is no dataclass, so that Prefect passes it on without a search."""

    def __init__(
        self, settings: ExtractSettings, extracts: list[Extract], files: pd.DataFrame, as_of: date | None = None
    ) -> None:
        self.settings, self.extracts, self.files = settings, extracts, files
        self.zone = _zone_of_days(settings, extracts)
        """The zone whose midnights divide the days."""
        self.until = datetime.combine(as_of + timedelta(days=1), time(), self.zone).timestamp() if as_of else math.inf
        """The time from which records do not count, in seconds since 1970."""


def _zone_of_days(settings: ExtractSettings, extracts: list[Extract]) -> tzinfo:
    """Return the study's time zone, or else the one that most files state, or else UTC."""
    if settings.time_zone:
        return zone_of(settings.time_zone)
    [(offset, _)] = Counter(each.summary.utc_offset_s or 0 for each in extracts if each.summary.spans).most_common(1)
    return timezone(timedelta(seconds=offset)) if offset else UTC


@stage("ingest", reads=["traffic", "bridge.start", "bridge.end"])
def ingest_ais(run: Run[BridgeStudy]) -> AisExtracts:
    """Return the extract of every AIS file. Only the files that have no stored extract are read."""
    run.log.mark_default_used(When.AIS)
    settings = extract_settings_of(run.study)
    files = with_extracts(run, Extracting(settings, run.results))
    run.record_extracts("traffic.files", files)
    first_by_hash: dict[str, InputFile] = {}
    for file in files:
        first_by_hash.setdefault(file.sha256, file)
    distinct = list(first_by_hash.values())
    if len(distinct) < len(files):
        run.log.note(
            f"Files that are copies of others are read once: {len(files) - len(distinct):,} of {len(files):,}."
        )

    extracts = []
    for file in distinct:
        path = run.results.stored_input(str(file.extract))
        summary, rows = read_summary(path)
        extracts.append(Extract(file.name, path, rows, summary))
    _refuse_or_skip(run, extracts)
    _require_positions_and_columns(run, [each for each in extracts if not each.summary.fault])
    _show_notes(run, extracts)
    run.log.is_cut_at_a_day = bool(run.as_of)
    return AisExtracts(settings, extracts, run.add_table(AIS_FILES, _files_table(extracts)), run.as_of)


def _refuse_or_skip(run: Run[BridgeStudy], extracts: list[Extract]) -> None:
    """Refuse the files that could not be read or, if the study allows it, skip the damaged ones with a caveat."""
    bad = [each for each in extracts if each.summary.fault]
    skippable = run.study.traffic.skip_bad_files and len(bad) < len(extracts)
    faults = []
    for each in bad:
        if skippable and each.summary.is_damaged:
            continue
        cause = str(each.summary.fault)
        if each.summary.is_damaged and not each.summary.is_layout_fault and len(bad) < len(extracts):
            cause += " To go on without such files, set traffic.skip_bad_files = true."
        faults.append(Finding(cause, each.name))
    if faults:
        raise StudyError(*faults)
    run.log.warnings += [Finding(f"skipped: {each.summary.fault}", each.name, severity="warning") for each in bad]
    if bad:
        skipped = counted(len(bad), "skipped file")
        if run.study.traffic.coverage == "continuous":
            cause = f"The days of {skipped} count as observed, so N and AF are too low."
        else:
            cause = f"The days of {skipped} count as observed if other files have fixes on them."
        what = "each skipped file held as much traffic as one that was read"
        run.log.raise_caveat(missing_records(cause, "Fetch those files again.", len(bad), len(extracts), what))


def _require_positions_and_columns(run: Run[BridgeStudy], readable: list[Extract]) -> None:
    """Refuse a study whose files hold no fix at all, or whose `traffic.columns` names a header that no file has."""
    for header in readable[0].summary.unmatched_headers:
        if all(header in each.summary.unmatched_headers for each in readable):
            raise run.refusal(f"it names a column {quoted(header)}, but no file has that header.", "traffic.columns")
    if not any(each.summary.spans for each in readable):
        raise run.refusal(
            "no file holds a position. A table of sizes needs a file of fixes beside it. If the files do have "
            'positions, set traffic.columns = { lat = "its header", lon = "its header" }.',
            "traffic.files",
        )


def _show_notes(run: Run[BridgeStudy], extracts: list[Extract]) -> None:
    """Warn of how the files were read. A note that several files share is shown once."""
    files_by_note: dict[str, list[str]] = {}
    for each in extracts:
        for note in each.summary.notes:
            files_by_note.setdefault(note, []).append(each.name)
    for note, (first, *others) in files_by_note.items():
        also = f" The same holds for {len(others):,} more of the {len(extracts):,} files." if others else ""
        run.log.warnings.append(Finding(note + also, first, severity="warning"))


def _files_table(extracts: list[Extract]) -> pd.DataFrame:
    """Return the `ais_files` table, which has a row for each file."""
    rows = [
        {
            "file": each.name,
            "records": each.summary.counts.total() - each.summary.counts[tally.HEADER],
            "fixes_near": each.summary.counts[tally.NEAR],
            "lost": sum(each.summary.counts[reason] for reason in tally.FAULTS),
            "skipped": each.summary.fault,
        }
        for each in extracts
    ]
    spans = pd.DataFrame([each.summary.spans.get("time", [None, None]) for each in extracts], dtype=float)
    return pd.DataFrame(rows).assign(first=utc(spans[0]), last=utc(spans[1]))


def utc(seconds: "pd.Series[float]") -> "pd.Series[pd.Timestamp]":
    """Return seconds since 1970 as times in UTC, to the millisecond."""
    return pd.to_datetime((seconds * 1000).round(), unit="ms", utc=True)
