"""A run is put together as a draft. One rename publishes the draft, so a run appears whole or not at all."""

import hashlib
import io
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import IO

from filelock import BaseFileLock, FileLock, Timeout

from searoom.inputs.file import InputFile
from searoom.messages.progress import announce
from searoom.store.durable import flush, move
from searoom.store.hashing import changed_while_read, sha256_of, stamp_of, unreadable
from searoom.store.latest import copy_latest_report
from searoom.store.manifest import MANIFEST, MANIFEST_HASH, Link, Manifest
from searoom.store.results import Results, folder_name, sequence_of

__all__: list[str] = []

_GATE = ".gate.lock"
"""A run holds this lock only while it makes its draft's folder. Pruning holds it throughout."""
_GATE_SECONDS = 1


class Draft:
    """The private folder in which one study's next run is put together."""

    def __init__(self, results: Results, study: str, scratch: Path) -> None:
        self.results = results
        self.started_at = datetime.now(UTC)
        self.folder = scratch / "run"
        self.folder.mkdir(parents=True)
        self._copies = scratch / "inputs"
        self._copies.mkdir()
        earlier = results.runs(study)
        self.previous = _link_to(earlier[-1]) if earlier else None
        sequence = sequence_of(earlier[-1].name) + 1 if earlier else 1
        self.run = f"{sequence:04d}-{self.started_at:%Y%m%dT%H%M%SZ}"
        self.destination = results.study_dir(study) / "runs" / self.run

    def copy_input(self, key: str, name: str, source: Path | bytes) -> InputFile:
        """Copy an input and return the copy. The run reads the copy, so later changes to the original do not matter."""
        try:
            stamp = None if isinstance(source, bytes) else stamp_of(source)
            stream: IO[bytes] = io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")
        except OSError as error:
            raise unreadable(name, error) from None
        digest, partial = hashlib.sha256(), self._copies / "partial"
        with stream, partial.open("wb") as copy:
            while chunk := stream.read(1 << 20):
                digest.update(chunk)
                copy.write(chunk)
        if isinstance(source, Path) and not (source.exists() and stamp_of(source) == stamp):
            raise changed_while_read(name)
        path = partial.replace(self._copies / digest.hexdigest())
        return InputFile(key, name, path, path.name, path.stat().st_size)

    def drop_inputs(self) -> None:
        """Delete the copies of inputs that have been made so far."""
        for copy in self._copies.iterdir():
            copy.unlink()

    def publish(self, manifest: Manifest) -> Path:
        """Store the inputs, write the manifest, move the run into place, and return its folder."""
        content = manifest.model_dump_json(indent=1).encode() + b"\n"
        (self.folder / MANIFEST).write_bytes(content)
        (self.folder / MANIFEST_HASH).write_bytes(f"{hashlib.sha256(content).hexdigest()}  {MANIFEST}\n".encode())
        for copy in self._copies.iterdir():
            stored = self.results.stored_input(copy.name)
            if not (stored.is_file() and sha256_of(stored) == copy.name):
                move(copy, stored)
        extracts = {self.results.stored_input(file.stored) for file in manifest.inputs if file.extract_sha256}
        for path in [*extracts, *{extract.parent for extract in extracts}, *self.folder.rglob("*")]:
            flush(path)
        move(self.folder, self.destination)
        copy_latest_report(self.destination.parent.parent)
        return self.destination


@contextmanager
def new_draft(results: Results, study: str) -> Iterator[Draft]:
    """Take the study's lock and give a new draft. Whatever is not published is deleted afterwards."""
    work = results.work
    work.mkdir(parents=True, exist_ok=True)
    scratch = work / f"{folder_name(study)}.draft"
    lock = FileLock(work / f"{folder_name(study)}.lock")
    gate = FileLock(work / _GATE)
    while True:
        _acquire(lock, f"{study}: waiting for another run of this study")
        try:
            with gate.acquire(timeout=_GATE_SECONDS):
                shutil.rmtree(scratch, ignore_errors=True)  # left by a process that was killed
                scratch.mkdir(exist_ok=True)
            break
        except Timeout:
            lock.release()  # Pruning may be waiting for this lock.
            with _held(gate, f"{study}: waiting for pruning to end"):
                continue
        except BaseException:
            lock.release()
            raise
    try:
        yield Draft(results, study, scratch)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        lock.release()


@contextmanager
def without_runs(results: Results) -> Iterator[None]:
    """Wait until no study of a results folder is running, and keep new runs waiting until the block ends."""
    results.work.mkdir(exist_ok=True)
    with _held(FileLock(results.work / _GATE), "waiting for another pruning to end"):
        for scratch in sorted(results.work.glob("*.draft")):
            with _held(FileLock(scratch.with_suffix(".lock")), f"{scratch.stem}: waiting for the run to end"):
                pass
        yield


def _acquire(lock: BaseFileLock, message: str) -> None:
    """Take a lock, and announce the message if that means waiting."""
    try:
        lock.acquire(blocking=False)
    except Timeout:
        announce(message)
        lock.acquire()


@contextmanager
def _held(lock: BaseFileLock, message: str) -> Iterator[None]:
    _acquire(lock, message)
    try:
        yield
    finally:
        lock.release()


def _link_to(run_dir: Path) -> Link:
    manifest = run_dir / MANIFEST
    return Link(run=run_dir.name, manifest_sha256=sha256_of(manifest) if manifest.is_file() else "")
