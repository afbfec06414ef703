"""The stage that cuts each AIS file down to the fixes near the bridge. Each file is read only once."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.task_runners import ThreadPoolTaskRunner

from searoom.inputs.file import InputFile
from searoom.messages.findings import Finding, StudyError, counted, quoted
from searoom.messages.progress import announce
from searoom.readers.ais import tally
from searoom.readers.ais.extract import ExtractSettings, Summary, read_summary
from searoom.store.bulk import WORKERS
from searoom.store.schemas.ais import AIS_FILES
from searoom.studies.bridge import BridgeStudy
from searoom.studies.when import When
from searoom.tasks.bridge.ais.extracting import Extracting, extract_settings_of
from searoom.tasks.bridge.period import missing_records
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

FEWEST_ON_A_CLUSTER = 12
"""On a cluster the files are divided among at least this many tasks, so that all workers stay busy."""
TASK_BYTES = 1 << 29
"""Small files share one task up to about this size, since a task costs as much time as reading 30 MB."""


@dataclass(frozen=True)
class Extract:
    """The stored extract of one file."""

    name: str
    path: Path
    rows: int
    summary: Summary


class AisExtracts:
    """The extracts of a study's AIS files. This is no dataclass, so that Prefect passes it on without a search."""

    def __init__(self, settings: ExtractSettings, extracts: list[Extract], files: pd.DataFrame) -> None:
        self.settings, self.extracts, self.files = settings, extracts, files


class Batch:
    """The work of one task. It is no dataclass, so that Prefect does not search it for futures."""

    def __init__(self, files: list[InputFile], extracting: Extracting) -> None:
        self.files, self.extracting = files, extracting
        self.label = files[0].name
        if len(files) > 1:
            self.label += f" and {len(files) - 1} more"


@task(name="extract", task_run_name="extract {batch.label}", cache_policy=NO_CACHE, persist_result=False)
def extract_files(batch: Batch) -> "Outcomes":
    """Read some files, and store each extract at once."""
    return Outcomes([batch.extracting.ingested(file) for file in batch.files])


class Outcomes:
    """For each file of a batch, the file with its extract, or the reason why there is none."""

    def __init__(self, each: list[InputFile | Finding]) -> None:
        self.each = each


@stage("ingest", reads=["traffic", "bridge.start", "bridge.end"])
def ingest_ais(run: Run[BridgeStudy]) -> AisExtracts:
    """Return the extract of every AIS file. Only the files that have no stored extract are read."""
    run.log.mark_default_used(When.AIS)
    settings = extract_settings_of(run.study)
    files = _with_extracts(run, Extracting(settings, run.results))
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
    return AisExtracts(settings, extracts, run.add_table(AIS_FILES, _files_table(extracts)))


def _with_extracts(run: Run[BridgeStudy], extracting: Extracting) -> list[InputFile]:
    """Return the study's AIS files, each with its hash and its extract."""
    files = {file.name: extracting.looked_up(file) for file in run.files("traffic.files")}
    missing, faults = [file for file in files.values() if not file.extract], []
    for done, outcome in enumerate(_extract_all(run, missing, extracting), 1):
        announce(f"{run.study.name}: reading AIS files", done, len(missing))
        if isinstance(outcome, Finding):
            faults.append(outcome)
        else:
            files[outcome.name] = outcome
    if faults:
        raise StudyError(*faults)
    return list(files.values())


def _batches(files: list[InputFile], workers: int) -> list[list[InputFile]]:
    """Return the files of each task, in their order. Each worker gets about the same number of bytes."""
    total = sum(file.size + 1 for file in files)
    tasks = workers * math.ceil(total / (workers * TASK_BYTES))
    batches: dict[int, list[InputFile]] = {}
    before = 0
    for file in files:
        batches.setdefault(tasks * (before + file.size // 2) // total, []).append(file)
        before += file.size + 1
    return list(batches.values())


def _extract_all(
    run: Run[BridgeStudy], files: list[InputFile], extracting: Extracting
) -> Iterator[InputFile | Finding]:
    """Return the outcome for each file. Inside a flow the files are read by Prefect tasks, side by side."""
    if files:
        announce(f"{run.study.name}: reading AIS files", 0, len(files))
    flow_run = FlowRunContext.get()
    if not (files and flow_run):
        return map(extracting.ingested, files)
    workers = WORKERS if isinstance(flow_run.task_runner, ThreadPoolTaskRunner) else FEWEST_ON_A_CLUSTER
    futures = extract_files.map([Batch(some, extracting) for some in _batches(files, workers)])
    return (outcome for future in futures for outcome in future.result().each)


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
