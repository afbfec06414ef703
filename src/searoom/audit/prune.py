"""Old runs are pruned here, and the stored inputs that no kept run names are deleted.

A run is first marked as pruned, then its outputs are deleted, and the inputs go last. So the folder can be verified at
every moment, and a later call finishes what a killed one began.
"""

import os
import re
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from searoom.audit.verify import FILE_MANAGER_FILES, Verifier
from searoom.messages.progress import announce
from searoom.store.durable import write_whole
from searoom.store.hashing import sha256_of
from searoom.store.manifest import MANIFEST, MANIFEST_HASH, Manifest, ManifestError, read_manifest, recorded_hash
from searoom.store.pruned import PRUNED, Pruning, is_pruned
from searoom.store.results import Results, runs_in

__all__: list[str] = []

UNCLAIMED_DAYS = 30
"""An input that no manifest names is kept for this long. An ingest that was cut short resumes from such extracts."""


@dataclass(frozen=True)
class Rule:
    """Which runs to prune. A run is pruned only if every condition that is given allows it."""

    keep: int | None = None
    """The number of latest runs of each study that stay."""
    older_than: timedelta | None = None
    spared: Collection[Path] = ()

    def selects(self, runs: Sequence[Path]) -> list[Path]:
        """Return the runs of one study that the rule prunes.

        The latest run is never among them. Nor is the latest run without `--as-of`, which holds today's result.
        """
        if self.keep is None and self.older_than is None:
            return []
        older = runs[: -max(self.keep or 1, 1)]
        if self.older_than is not None:
            latest = f"{datetime.now(UTC) - self.older_than:%Y%m%dT%H%M%SZ}"
            older = [run for run in older if run.name.partition("-")[2] <= latest]
        todays = next((run for run in reversed(runs) if not _is_backfill(run)), None)
        return [run for run in older if run != todays and run.resolve() not in self.spared]


def _is_backfill(run_dir: Path) -> bool:
    with suppress(ManifestError):
        return read_manifest(run_dir).as_of is not None
    return False


@dataclass
class Plan:
    """What pruning deletes, and the faults for which it leaves something alone."""

    runs: dict[Path, list[Path]] = field(default_factory=dict)
    """The outputs to delete, by their run."""
    inputs: list[Path] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def size(self) -> int:
        """The bytes that pruning frees. Read this before the files are deleted."""
        return sum(path.lstat().st_size for paths in (self.inputs, *self.runs.values()) for path in paths)


def plan_pruning(results: Results, studies: Sequence[Path], rule: Rule) -> Plan:
    """Return what is to be deleted. A run that does not verify is left alone, since pruning would hide its faults."""
    plan, verifier = Plan(), Verifier()
    for study_dir in studies:
        runs = runs_in(study_dir)
        selected = set(rule.selects(runs))
        due = [run for run in runs if (_has_leftovers(run) if is_pruned(run) else run in selected)]
        for done, run_dir in enumerate(due):
            announce(f"{study_dir.name}: verifying the runs to prune", done, len(due))
            if faults := verifier.verify(run_dir).faults:
                plan.faults += [*faults, f"{run_dir}: this run is not pruned, since it does not verify."]
            else:
                outputs = (run_dir / output.path for output in read_manifest(run_dir).outputs)
                plan.runs[run_dir] = [path for path in outputs if path.exists()]
    try:
        plan.inputs = _unused_inputs(results, plan.runs.keys(), verifier)
    except (ManifestError, OSError) as error:
        cause = f"{error.filename}: {error.strerror}." if isinstance(error, OSError) else str(error)
        plan.faults += [cause, "No input is deleted, since it is not known which inputs are in use."]
    plan.faults = list(dict.fromkeys(plan.faults))
    return plan


def _has_leftovers(run_dir: Path) -> bool:
    """Return whether a pruned run holds more than its manifest, the manifest's hash and its record of pruning."""
    return any(path.name not in (MANIFEST, MANIFEST_HASH, PRUNED, *FILE_MANAGER_FILES) for path in run_dir.iterdir())


def _manifests(results: Results) -> Iterator[tuple[Path, Manifest]]:
    """Yield every run folder with its manifest, even a folder that has been renamed.

    Raise an error wherever a run might lie unseen, such as behind a link whose target is missing.
    """
    for study_dir in sorted(results.root.iterdir()):
        study_dir.stat()
        if not os.path.lexists(study_dir / "runs"):
            if study_dir.is_dir() and study_dir.name != "lost+found":
                os.scandir(study_dir).close()
            continue
        runs = set(runs_in(study_dir))
        for folder in sorted((study_dir / "runs").iterdir()):
            if folder in runs or (folder / MANIFEST).exists():
                yield folder, read_manifest(folder)


def _unused_inputs(results: Results, pruned_now: Collection[Path], verifier: Verifier) -> list[Path]:
    """Return the stored inputs that only pruned runs name, and those that no run has named for a long time."""
    folder = results.root / "inputs"
    if folder.is_symlink():
        raise OSError(0, "this is a link, so other results folders may use the same inputs", str(folder))
    kept, released = set[str](), set[str]()
    for run_dir, manifest in _manifests(results):
        if sha256_of(run_dir / MANIFEST) != recorded_hash(run_dir):
            raise ManifestError(f"{run_dir / MANIFEST}: the file does not match its recorded hash.")
        is_released = run_dir in pruned_now or (is_pruned(run_dir) and verifier.pruning(run_dir)[0])
        (released if is_released else kept).update(file.stored for file in [manifest.study_file, *manifest.inputs])
    unused, long_ago = [], time.time() - UNCLAIMED_DAYS * 86_400
    for path in sorted(folder.glob("??/*")):
        is_ours = re.fullmatch("[0-9a-f]{64}", path.name) and path == results.stored_input(path.name) and path.is_file()
        if is_ours and path.name not in kept and (path.name in released or path.stat().st_mtime < long_ago):
            unused.append(path)
    return unused


def carry_out(plan: Plan, results: Results) -> None:
    """Delete what a plan lists. The caller must have held `without_runs` since before the plan was made."""
    for run_dir, outputs in plan.runs.items():
        if not is_pruned(run_dir):
            record = Pruning(manifest_sha256=sha256_of(run_dir / MANIFEST), pruned_at=datetime.now(UTC))
            write_whole(run_dir / PRUNED, record.model_dump_json(indent=1).encode() + b"\n", results.work)
        for path in outputs:
            path.unlink()
        with suppress(OSError):  # A file manager may have left a file there.
            (run_dir / "tables").rmdir()
    for path in plan.inputs:
        path.unlink()
