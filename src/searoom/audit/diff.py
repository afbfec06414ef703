"""This module finds why two runs differ."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from searoom.audit.compare import Comparison, compare_tables
from searoom.audit.stored import StoredRun
from searoom.messages.findings import Finding, StudyError
from searoom.store.changes import Change, Changes, changes_between, nested_differences
from searoom.store.manifest import Manifest
from searoom.store.pruned import is_pruned
from searoom.studies.kinds import KINDS, load

__all__: list[str] = []


@dataclass(frozen=True)
class Split:
    """The change in one figure between two runs, split into parts that sum to the change."""

    measure: str
    label: str
    keys: list[str]
    """The columns of `parts` that identify a part, such as its pier."""
    causes: list[str]
    """The columns of `parts` that sum to its `change`."""
    parts: pd.DataFrame
    """One row for each part. Besides the keys and the causes, it has the columns `before`, `after` and `change`."""
    notes: list[str]


@dataclass(frozen=True)
class Diff:
    """The differences between the inputs of two runs, and between their results."""

    before: Manifest
    after: Manifest
    changes: Changes
    summary: list[Change]
    tables: list[Comparison]
    split: Split | None
    pruned: list[Path]
    """The runs that have been pruned. If there is one, only the manifests are compared."""


def diff(first: Path, second: Path) -> Diff:
    """Compare two run folders. They may be of one study, or of two studies of the same kind."""
    before, after = StoredRun(first), StoredRun(second)
    old, new = before.manifest, after.manifest
    if old.kind != new.kind:
        cause = f"this run is of kind {new.kind}, and the other run is of kind {old.kind}. They cannot be compared."
        raise StudyError(Finding(cause, str(second)))
    changes = changes_between(old, new)
    pruned = [run_dir for run_dir in (first, second) if is_pruned(run_dir)]
    tables = [] if pruned else compare_tables(before.tables(), after.tables())
    splitter = KINDS[new.kind].split if new.kind in KINDS else None
    has_changed = not all(table.agrees for table in tables)
    return Diff(
        old,
        new,
        changes,
        nested_differences(old.headline.summary, new.headline.summary),
        tables,
        load(splitter)(before, after, changes) if splitter and has_changed else None,
        pruned,
    )
