"""A study's history lists its runs in brief, and the scheduled assessments that failed."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from searoom.store.changes import changes_between
from searoom.store.durable import write_whole
from searoom.store.hashing import code_digest, stamp_of
from searoom.store.manifest import MANIFEST, Manifest, ManifestError, Verdict, read_manifest
from searoom.store.results import Results, runs_in

__all__: list[str] = []

FAILURES = "failures.jsonl"


@dataclass(frozen=True)
class Entry:
    """One run in a history. If the run's manifest cannot be read, only `run` and `error` are set."""

    run: str
    study: str | None = None
    started_at: str | None = None
    verdict: Verdict | None = None
    utilisation: float | None = None
    summary: dict[str, Any] | None = None
    figures: list[dict[str, str]] | None = None
    changed: str | None = None
    """A line that says what differs from the run before."""
    error: str | None = None
    provisional: bool = False
    as_of: str | None = None
    """The last day whose records the run used, if its command named one."""


def read_history(study_dir: Path) -> list[Entry]:
    """Return an entry for every run of a study, oldest first.

    A manifest with thousands of inputs is slow to read. So each entry is cached for as long as the code, the run's
    manifest and the manifest before it are unchanged.
    """
    results = Results(study_dir.parent)
    memo = results.root / "cache" / "history" / study_dir.name
    known: dict[str, Entry] = {}
    with suppress(OSError, ValueError, TypeError):
        known = {key: Entry(**entry) for key, entry in dict(json.loads(memo.read_bytes())).items()}
    manifest_of = lru_cache(2)(_manifest_or_error)
    entries, code, stamp_before = {}, code_digest("searoom/store/"), ""
    before: Path | None = None
    for run_dir in runs_in(study_dir):
        try:
            stamp = f"{run_dir.name} {stamp_of(run_dir / MANIFEST)}"
        except OSError:
            stamp = run_dir.name
        key = f"{code} {stamp_before} {stamp}"
        if key in known:
            entries[key] = known[key]
        else:
            entries[key] = _entry(run_dir, manifest_of(before) if before else None, manifest_of(run_dir))
        before, stamp_before = run_dir, stamp
    if entries.keys() != known.keys() and len(entries) > 1:
        with suppress(OSError):  # An archive may be read-only.
            content = json.dumps({key: vars(entry) for key, entry in entries.items()})
            write_whole(memo, content.encode(), results.work)
    return list(entries.values())


def _manifest_or_error(run_dir: Path) -> Manifest | ManifestError:
    try:
        return read_manifest(run_dir)
    except ManifestError as error:
        return error


def _entry(run_dir: Path, before: Manifest | ManifestError | None, manifest: Manifest | ManifestError) -> Entry:
    if isinstance(manifest, ManifestError):
        return Entry(run_dir.name, error=str(manifest))
    if manifest.previous is None:
        changed = "first run"
    elif isinstance(before, Manifest) and before.run == manifest.previous.run:
        changed = changes_between(before, manifest).in_brief()
    else:
        changed = "unknown: the run before is missing or damaged"
    headline = manifest.headline
    return Entry(
        run_dir.name,
        manifest.study,
        manifest.started_at.isoformat(timespec="seconds"),
        headline.verdict,
        headline.utilisation,
        headline.summary,
        [figure.model_dump() for figure in headline.figures],
        changed,
        provisional=headline.provisional,
        as_of=manifest.as_of.isoformat() if manifest.as_of else None,
    )


def record_failure(study_dir: Path, error: str) -> None:
    """Record that a scheduled assessment failed. A failed assessment has no run folder."""
    study_dir.mkdir(parents=True, exist_ok=True)
    line = json.dumps({"at": datetime.now(UTC).isoformat(timespec="seconds"), "error": error})
    with (study_dir / FAILURES).open("a", encoding="utf-8") as file:
        file.write(f"{line}\n")


def read_failures(study_dir: Path) -> list[tuple[str, str]]:
    """Return the time and the cause of each failed assessment, oldest first."""
    try:
        lines = (study_dir / FAILURES).read_bytes().splitlines()
    except FileNotFoundError:
        return []
    failures = []
    for line in lines:
        try:
            record = json.loads(line)
            failures.append((str(record["at"]), str(record["error"])))
        except (ValueError, KeyError, TypeError):
            failures.append(("", "The record of this failure is incomplete."))
    return failures
