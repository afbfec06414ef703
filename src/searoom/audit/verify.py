"""Runs are checked here against their manifests, and the manifests against each other."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from searoom.store.manifest import MANIFEST, MANIFEST_HASH, Link, Manifest, ManifestError, parse_manifest, recorded_hash
from searoom.store.places import DISK, Place
from searoom.store.pruned import PRUNED, Pruning
from searoom.store.results import Results, sequence_of

__all__: list[str] = []

FILE_MANAGER_FILES = (".DS_Store", "Thumbs.db", "desktop.ini")
"""File managers leave these files in any folder that they show, so they are not faults."""


@dataclass(frozen=True)
class Verification:
    """What was checked of one run, and the faults that were found."""

    run_dir: Path
    faults: list[str]
    manifest_sha256: str | None
    inputs: int = 0
    extracts: int = 0
    """The number of inputs of which only an extract is stored."""
    outputs: int = 0
    manifests: int = 0
    """The number of manifests in the study's chain."""
    pruned_at: str | None = None
    """The time at which the run was pruned, if it was."""


class Verifier:
    """A checker of the runs in one place. It hashes a file only once, even if many runs share the file."""

    def __init__(self, place: Place = DISK) -> None:
        self._place, self._shown = place, place.shown
        self._hash = cache(place.sha256)
        self._chain = cache(self._breaks)
        self._runs = lru_cache(1)(place.runs_in)

    def verify(self, run_dir: Path) -> Verification:
        """Check a run's manifest, outputs and stored inputs, and the whole chain of its study.

        A pruned run needs no outputs and no inputs. Any output that it still has must be as it was written.
        """
        digest = self._hash(run_dir / MANIFEST)
        length, breaks = self._chain(run_dir.parent.parent)
        try:
            manifest = self._manifest(run_dir)
        except ManifestError as error:
            return Verification(run_dir, list(dict.fromkeys([str(error), *breaks])), digest)
        files = self._place.files_of(run_dir)
        if run_dir / PRUNED in files:
            pruned_at, faults = self.pruning(run_dir)
            faults += [*self._output_faults(run_dir, manifest, files), *breaks]
            return Verification(run_dir, faults, digest, manifests=length, pruned_at=pruned_at)
        faults = [*self._output_faults(run_dir, manifest, files), *self.inputs(run_dir, manifest), *breaks]
        extracts = sum(bool(file.extract_sha256) for file in manifest.inputs)
        return Verification(run_dir, faults, digest, len(manifest.inputs) + 1, extracts, len(manifest.outputs), length)

    def run_with(self, manifest_sha256: str, study_dir: Path) -> Path | None:
        """Return the run of a study whose manifest has this hash, or None."""
        return next((run for run in self._runs(study_dir) if self._hash(run / MANIFEST) == manifest_sha256), None)

    def inputs(self, run_dir: Path, manifest: Manifest) -> Iterator[str]:
        """Yield a message for each stored input of a run that is missing or altered."""
        results, files = Results.holding(run_dir), [manifest.study_file, *manifest.inputs]
        self._place.for_each(self._hash, {results.stored_input(file.stored) for file in files})
        for file in files:
            path = results.stored_input(file.stored)
            if fault := self._hash_fault(path, file.stored):
                sort = "extract" if file.extract_sha256 else "copy"
                yield f"{self._shown(path)}: the stored {sort} of {file.name} {fault}."

    def _manifest(self, run_dir: Path) -> Manifest:
        shown = self._shown(run_dir / MANIFEST)
        try:
            return parse_manifest(self._place.read(run_dir / MANIFEST), shown)
        except OSError as error:
            raise ManifestError(f"{shown}: the file cannot be read: {error.strerror}.") from None

    def pruning(self, run_dir: Path) -> tuple[str | None, list[str]]:
        """Return the time at which a run was pruned, or else the faults of its record of pruning."""
        path = run_dir / PRUNED
        try:
            record = Pruning.model_validate_json(self._place.read(path))
        except (OSError, ValueError):
            return None, [f"{self._shown(path)}: the record of pruning is damaged."]
        if record.manifest_sha256 != self._hash(run_dir / MANIFEST):
            return None, [f"{self._shown(path)}: this is the record of pruning of another manifest."]
        if run_dir == self._runs(run_dir.parent.parent)[-1]:
            cause = "searoom never prunes the latest run. A later run is missing, or searoom did not write this record"
            return None, [f"{self._shown(path)}: {cause}."]
        return record.pruned_at.isoformat(timespec="seconds"), []

    def _hash_fault(self, path: Path, recorded: str) -> str | None:
        """Return the words for what is wrong with a file, or None if it has the recorded hash."""
        found = self._hash(path)
        if found is None:
            return "cannot be read" if self._place.exists(path) else "is missing"
        return None if found == recorded else "has been altered"

    def _output_faults(self, run_dir: Path, manifest: Manifest, files: list[Path]) -> Iterator[str]:
        outputs = {run_dir / output.path: output.sha256 for output in manifest.outputs}
        if run_dir / PRUNED in files:
            outputs = {path: digest for path, digest in outputs.items() if path in files}
        self._place.for_each(self._hash, outputs)
        for path, digest in outputs.items():
            if fault := self._hash_fault(path, digest):
                yield f"{self._shown(path)}: the file {fault}."
        listed = {*outputs, *(run_dir / name for name in (MANIFEST, MANIFEST_HASH, PRUNED))}
        for path in files:
            if path not in listed and path.name not in FILE_MANAGER_FILES:
                yield f"{self._shown(path)}: the file is not in the manifest, so it was added after the run."

    def _breaks(self, study_dir: Path) -> tuple[int, list[str]]:
        """Return the number of a study's runs, and a message for each break in their chain of manifests."""
        runs, breaks, before = self._runs(study_dir), list[str](), None
        for run_dir in runs:
            try:
                manifest = self._manifest(run_dir)
            except ManifestError as error:
                breaks.append(str(error))
            else:
                breaks += self._own_hash_faults(run_dir, manifest)
                breaks += self._link_faults(run_dir, manifest.previous, before)
            before = run_dir
        return len(runs), breaks

    def _own_hash_faults(self, run_dir: Path, manifest: Manifest) -> Iterator[str]:
        path = run_dir / MANIFEST
        try:
            if recorded_hash(run_dir, self._place.read) != self._hash(path):
                yield f"{self._shown(path)}: the file does not match {MANIFEST_HASH}. One of them is altered."
        except OSError as error:
            yield f"{self._shown(run_dir / MANIFEST_HASH)}: the file cannot be read: {error.strerror}."
        if manifest.run != run_dir.name:
            yield f"{self._shown(run_dir)}: this folder holds the manifest of run {manifest.run}."

    def _link_faults(self, run_dir: Path, link: Link | None, before: Path | None) -> Iterator[str]:
        if link is None:
            if before or sequence_of(run_dir.name) != 1:
                yield f"{self._shown(run_dir)}: this run names no earlier run, but it is not the first."
        elif before is None or before.name != link.run:
            is_there = any(run.name == link.run for run in self._runs(run_dir.parent.parent))
            fault = "not the previous run in the folder" if is_there else "missing"
            yield f"{self._shown(run_dir)}: this run follows run {link.run}, which is {fault}."
        elif self._hash(before / MANIFEST) != link.manifest_sha256:
            yield f"{self._shown(before / MANIFEST)}: this is not the manifest that run {run_dir.name} recorded."
