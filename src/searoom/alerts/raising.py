"""These rules say when an alert is raised, and what it says. Each may be applied again without a second alert."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from uuid import UUID

from searoom.alerts.ledger import Alert, KnownVerdict, Ledger
from searoom.inputs.remote import without_secrets
from searoom.store.freshness import stale_warnings, today
from searoom.store.manifest import Manifest, ManifestError, read_manifest, verdict_label
from searoom.store.results import REPORT, folder_name, runs_in

__all__: list[str] = []

VERDICT_CHANGED = "searoom.verdict.changed"
FIRST_EXCEEDED = "searoom.verdict.first-exceeded"
ASSESSMENT_FAILED = "searoom.assessment.failed"
FEED_STALE = "searoom.feed.stale"

VERDICT, FAILURE, FEED = "verdict", "failure", "feed "
"""The subjects of alerts. The subject of a stale feed ends with the feed's key."""
MOST_CHARACTERS = 1000
"""An alert quotes this much of an error or of a result."""


def examine_runs(ledger: Ledger, study_dir: Path, new_run: Path | None) -> None:
    """Raise an alert for each change of verdict in the runs that the ledger has not examined.

    The runs themselves are the evidence, so a process that is killed just after publishing loses no alert. A ledger
    that has examined no run begins at `new_run`, and the runs before that raise nothing.
    """
    runs = runs_in(study_dir)
    if ledger.known:
        unseen = _after(runs, ledger.known.run)
    elif new_run in runs:
        index = runs.index(new_run)
        unseen = runs[index:]
        ledger.known = next((_verdict_of(each) for _, each in _ordinary(reversed(runs[:index]))), None)
    else:
        return
    for run_dir, manifest in _ordinary(unseen):
        before, now = ledger.known, _verdict_of(manifest)
        if before is None:
            is_news = now.verdict == "exceeded"
        else:
            is_news = (before.verdict, before.provisional) != (now.verdict, now.provisional)
        if is_news:
            ledger.add(_verdict_alert(before, manifest, run_dir))
        ledger.known = now


def _after(runs: list[Path], known: str) -> list[Path]:
    """Return the runs that follow a known run. If that run has been deleted, the times in the names decide."""
    names = [run.name for run in runs]
    if known in names:
        return runs[names.index(known) + 1 :]
    return [run for run in runs if run.name.partition("-")[2] >= known.partition("-")[2]]


def _ordinary(runs: Iterable[Path]) -> Iterator[tuple[Path, Manifest]]:
    """Yield the runs that are neither backfilled nor damaged, with their manifests."""
    for run_dir in runs:
        try:
            manifest = read_manifest(run_dir)
        except ManifestError:
            continue
        if not manifest.as_of:
            yield run_dir, manifest.model_copy(update={"run": run_dir.name})


def _verdict_of(manifest: Manifest) -> KnownVerdict:
    return KnownVerdict(run=manifest.run, verdict=manifest.headline.verdict, provisional=manifest.headline.provisional)


def _verdict_alert(before: KnownVerdict | None, manifest: Manifest, run_dir: Path) -> Alert:
    headline = manifest.headline
    if before:
        was = verdict_label(before.verdict, before.provisional)
        news = f"the verdict is now {verdict_label(headline.verdict, headline.provisional)} (it was {was})"
    else:
        news = "the limit is exceeded in the first run"
    lines = [headline.sentence, *(f"Caveat {caveat.topic}: {caveat.text}" for caveat in headline.caveats)]
    return Alert(
        subject=VERDICT,
        is_good_news=headline.verdict == "within" and not headline.provisional,
        title=f"{manifest.study}: {news}",
        body=_in_brief("\n".join(lines)) + f"\nReport: {run_dir / REPORT}",
        event=VERDICT_CHANGED if before else FIRST_EXCEEDED,
        labels=_labels_of_run(manifest),
        payload={
            "study": manifest.study,
            "verdict": headline.verdict,
            "previous_verdict": before.verdict if before else None,
            "provisional": headline.provisional,
            "previous_provisional": before.provisional if before else None,
            "run": manifest.run,
            "previous_run": before.run if before else None,
            "sentence": headline.sentence,
            "summary": headline.summary,
            "report": str(run_dir / REPORT),
        },
        flow_run_id=UUID(manifest.flow_run_id) if manifest.flow_run_id else None,
    )


def examine_feeds(ledger: Ledger, manifest: Manifest, run_dir: Path) -> None:
    """Raise an alert for each feed that has become stale. The next comes only after the feed has been fresh again."""
    warnings = stale_warnings(manifest.feeds, today())
    for alert in ledger.alerts:
        if alert.subject.startswith(FEED) and alert.subject.removeprefix(FEED) not in warnings:
            alert.holds = False
    for feed in manifest.feeds:
        if feed.key in warnings and not ledger.holding(FEED + feed.key):
            ledger.add(
                Alert(
                    subject=FEED + feed.key,
                    title=f"{manifest.study}: the feed of {feed.key} is stale",
                    body=f"{warnings[feed.key]}\nReport: {run_dir / REPORT}",
                    event=FEED_STALE,
                    labels=_labels_of_run(manifest),
                    payload={
                        "study": manifest.study,
                        "dataset": feed.key,
                        "latest_record": feed.latest.isoformat(),
                        "stale_after_days": feed.stale_after_days,
                        "run": manifest.run,
                        "report": str(run_dir / REPORT),
                    },
                )
            )


def note_failure(
    ledger: Ledger,
    study: str,
    kind: str | None,
    error: str,
    flow_run_id: UUID | None = None,
    news: str = "the assessment failed",
) -> None:
    """Raise an alert for a failed assessment, unless the study is already failing for the same cause."""
    # The name of a file may hold bytes that are not text, which no receiver would take.
    study, error = (text.encode(errors="replace").decode() for text in (study, _in_brief(without_secrets(error))))
    failing = ledger.holding(FAILURE)
    if failing and _cause(str(failing.payload.get("error"))) == _cause(error):
        return
    ledger.add(
        Alert(
            subject=FAILURE,
            title=f"{study}: {news}",
            body=error,
            event=ASSESSMENT_FAILED,
            labels=_labels(study, kind),
            payload={"study": study, "error": error},
            flow_run_id=flow_run_id,
        )
    )


def _cause(error: str) -> set[str]:
    """Return the whole lines of an error without their numbers.

    Dates, counts, rows and the names of temporary files may differ at every assessment while the cause stays.
    """
    lines = error.splitlines()
    if len(lines) > 1 and error.endswith("…"):
        lines.pop()
    return {re.sub(r"\w*\d[\w.,]*", "#", line) for line in lines}


def _in_brief(text: str) -> str:
    return text if len(text) <= MOST_CHARACTERS else f"{text[:MOST_CHARACTERS]}…"


def _labels(study: str, kind: str | None) -> dict[str, str]:
    """Return the labels of the resource that Prefect's event is about."""
    return {
        "prefect.resource.id": f"searoom.study.{folder_name(study)}",
        "prefect.resource.name": study,
        "searoom.kind": kind or "unknown",
    }


def _labels_of_run(manifest: Manifest) -> dict[str, str]:
    return _labels(manifest.study, manifest.kind) | {
        "searoom.verdict": manifest.headline.verdict or "none",
        "searoom.provisional": str(manifest.headline.provisional).lower(),
    }
