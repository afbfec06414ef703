"""Finished runs are copied here to object storage, with their stored inputs.

The copy has the layout of a results folder. For each run, manifest.sha256 goes first and claims the run's place. The
inputs and the outputs follow, and manifest.json goes last. So a run on the store is whole as soon as it has a manifest,
and an upload that was cut short goes on where it stopped. Nothing on the store is ever replaced or deleted.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from filelock import FileLock

from searoom.messages.findings import Finding, RunError, StudyError
from searoom.messages.progress import announce
from searoom.store.hashing import digest_of, sha256_of
from searoom.store.manifest import MANIFEST, MANIFEST_HASH, Manifest, read_manifest, recorded_hash
from searoom.store.places import DISK, Bucket
from searoom.store.pruned import PRUNED, is_pruned
from searoom.store.results import Results, runs_in, sequence_of

__all__: list[str] = []


@dataclass
class Uploaded:
    """What was copied of one study."""

    study: str
    address: str
    runs: int = 0
    files: int = 0
    size: int = 0


class Uploader:
    """A copier of one results folder to one address. It remembers what it has seen there, so use it only briefly."""

    def __init__(self, results: Results, address: str) -> None:
        self._results, self._bucket = results, Bucket(address)

    @cached_property
    def _stored_inputs(self) -> dict[Path, int]:
        return self._bucket.sizes_below(self._bucket.root / "inputs")

    def require_bucket(self) -> None:
        """Raise an error unless the bucket exists and may be listed."""
        self._bucket.require_bucket()

    def upload(self, study_dir: Path, repair: bool = False) -> Uploaded:
        """Copy the runs of a study that the store lacks, oldest first.

        With `repair`, the runs that the store has are looked through too, and any file that they lack is copied.
        """
        bucket, there = self._bucket, self._remote(study_dir)
        uploaded = Uploaded(study_dir.name, bucket.shown(there))
        with self._alone(study_dir):
            bucket.require_bucket()
            runs = runs_in(study_dir)
            self._require_one_history(runs, there)
            finished = {folder.name for folder in bucket.runs_in(there)}
            due = [
                (before, run)
                for before, run in zip([None, *runs], runs, strict=False)
                if repair or run.name not in finished
            ]
            for done, (before, run_dir) in enumerate(due):
                announce(f"{study_dir.name}: copying runs to {bucket.address}", done, len(due))
                self._upload_run(run_dir, before, uploaded)
        return uploaded

    def _remote(self, path: Path) -> Path:
        return self._bucket.root / path.relative_to(self._results.root)

    @contextmanager
    def _alone(self, study_dir: Path) -> Iterator[None]:
        """Keep other processes from copying this study to this address meanwhile."""
        name = digest_of([study_dir.name, self._bucket.address])[:16]
        with ExitStack() as stack:
            with suppress(OSError):  # An archive may be read-only.
                stack.enter_context(FileLock(self._results.work / f"upload-{name}.lock"))
            yield

    def _require_one_history(self, runs: list[Path], there: Path) -> None:
        """Refuse to go on if the store has another run in the place of one of ours."""
        ours = {sequence_of(run.name): run for run in runs}
        shared = [folder for folder in self._bucket.run_folders(there) if sequence_of(folder.name) in ours]
        finished = self._bucket.runs_in(there)
        # The latest manifest that both places have holds the hashes of all earlier ones.
        latest = next((folder for folder in reversed(shared) if folder in finished), None)
        for folder in shared:
            run_dir = ours[sequence_of(folder.name)]
            is_same = folder.name == run_dir.name
            if is_same and folder == latest:
                _intact_manifest(run_dir)
                is_same = self._bucket.sha256(folder / MANIFEST) == recorded_hash(run_dir)
            elif is_same and folder not in finished and folder / MANIFEST_HASH in self._bucket.files_of(folder):
                is_same = recorded_hash(folder, self._bucket.read) == recorded_hash(run_dir)
            if not is_same:
                raise self._other_history(folder, run_dir)

    def _other_history(self, folder: Path, run_dir: Path) -> StudyError:
        cause = (
            f"this run is not the same as {run_dir}, which has the same number. searoom replaces nothing. Publish "
            "each results folder to an address of its own."
        )
        return StudyError(Finding(cause, self._bucket.shown(folder)))

    def _upload_run(self, run_dir: Path, before: Path | None, uploaded: Uploaded) -> None:
        """Copy the files of one run that the store lacks."""
        bucket, there = self._bucket, self._remote(run_dir)
        manifest = _intact_manifest(run_dir)
        link = (manifest.previous.run, manifest.previous.manifest_sha256) if manifest.previous else None
        if link != ((before.name, sha256_of(before / MANIFEST)) if before else None):
            raise _damaged(run_dir, "the chain of manifests is broken before this run")
        present = bucket.run_folders(there.parent.parent).get(there, {})
        is_finished = there / MANIFEST in present
        files = {run_dir / output.path: output.sha256 for output in manifest.outputs}
        files |= {self._results.stored_input(f.stored): f.stored for f in [manifest.study_file, *manifest.inputs]}
        if is_pruned(run_dir) or there / PRUNED in present:
            files = {}
        due = [path for path in files if self._lacks(path, present)]
        for path in due:
            if DISK.sha256(path) != files[path]:
                raise _damaged(path, "the file is missing or has been altered")
        if is_pruned(run_dir) and not is_finished and there / PRUNED not in present:
            due.append(run_dir / PRUNED)

        def copy(paths: list[Path]) -> None:
            bucket.for_each(lambda path: bucket.upload(path, self._remote(path)), paths)
            sizes = {self._remote(path): path.stat().st_size for path in paths}
            self._stored_inputs.update(sizes)
            uploaded.files += len(paths)
            uploaded.size += sum(sizes.values())

        if there / MANIFEST_HASH not in present:
            copy([run_dir / MANIFEST_HASH])
            self._require_sole_claim(run_dir)
        copy(due)
        if not is_finished:
            copy([run_dir / MANIFEST])
            uploaded.runs += 1

    def _lacks(self, path: Path, present: dict[Path, int]) -> bool:
        """Return whether the store lacks a file. A file of another size there is an error."""
        there = self._remote(path)
        size = present[there] if there in present else self._stored_inputs.get(there)
        if size is not None and path.is_file() and size != path.stat().st_size:
            raise RunError(
                f"{self._bucket.shown(there)}: this file differs from {path}. `searoom verify` shows which is altered. "
                "searoom replaces nothing on the store, so delete the file there if it is the altered one."
            )
        return size is None

    def _require_sole_claim(self, run_dir: Path) -> None:
        """Refuse to go on if another machine has just claimed the same number in the study's history."""
        there = self._remote(run_dir)
        for folder in self._bucket.folders_in(there.parent):
            if folder != there and folder.name.startswith(f"{sequence_of(there.name):04d}-"):
                raise self._other_history(folder, run_dir)


def upload_studies(results: Results, studies: Iterable[str], address: str) -> Iterator[tuple[str, Uploaded | str]]:
    """Copy each study's new runs. Yield each study that has runs, with what was copied, or with an error message."""
    uploader = None
    for study in dict.fromkeys(studies):
        try:
            if results.runs(study):
                uploader = uploader or Uploader(results, address)
                yield study, uploader.upload(results.study_dir(study))
        except (StudyError, RunError, OSError) as error:
            yield study, f"{study} is not published: {str(error).rstrip('.')}. Its runs are kept in {results.root}."


def _intact_manifest(run_dir: Path) -> Manifest:
    if DISK.sha256(run_dir / MANIFEST) != recorded_hash(run_dir):
        raise _damaged(run_dir / MANIFEST, f"the file does not match {MANIFEST_HASH}")
    return read_manifest(run_dir)


def _damaged(path: Path, cause: str) -> RunError:
    return RunError(f"{path}: {cause}, so this run and later runs are not published. See `searoom verify`.")
