"""A pruned run keeps only its manifest, and a record that says when the rest was deleted."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from searoom.messages.findings import Finding, StudyError
from searoom.store.manifest import Hash, Record

__all__: list[str] = []

PRUNED = "pruned.json"


class Pruning(Record):
    """The content of pruned.json."""

    manifest_sha256: Hash
    """The hash of the run's manifest. It ties the record to this one run."""
    pruned_at: datetime


def is_pruned(run_dir: Path) -> bool:
    """Return whether a run has a record of pruning. `verify` checks what the record says."""
    return (run_dir / PRUNED).is_file()


def pruned_among(study_dir: Path, runs: Iterable[str]) -> set[str]:
    """Return the names of those runs of a study that have been pruned."""
    return {run for run in runs if is_pruned(study_dir / "runs" / run)}


def refuse_pruned(run_dir: Path, participle: str) -> None:
    """Raise an error if a run has been pruned. `participle` is what cannot be done to it, such as "replayed"."""
    if is_pruned(run_dir):
        cause = f"this run has been pruned, and only its manifest is left. It cannot be {participle}."
        raise StudyError(Finding(cause, str(run_dir)))
