"""A results folder is read through these classes, so that the same code checks it on a disk and on object storage."""

import errno
import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Protocol, TypeVar

from searoom.inputs.remote import filesystem_of, remote_errors, scheme_of
from searoom.messages.findings import Finding, StudyError
from searoom.store.hashing import sha256_of
from searoom.store.manifest import MANIFEST
from searoom.store.results import is_run, runs_in, sequence_of

__all__: list[str] = []

T = TypeVar("T")

REQUESTS_AT_ONCE = 8
_PIECE_BYTES = 1 << 23


class Place(Protocol):
    """A disk or a store that holds results."""

    def shown(self, path: Path) -> str:
        """Return a path as a message gives it."""

    def read(self, path: Path) -> bytes:
        """Return a file's content, or raise `OSError`."""

    def sha256(self, path: Path) -> str | None:
        """Return a file's hash, or None if the file is missing or cannot be read."""

    def exists(self, path: Path) -> bool:
        """Return whether there is a file or a folder at a path."""

    def files_of(self, run_dir: Path) -> list[Path]:
        """Return every file in or below a run's folder."""

    def runs_in(self, study_dir: Path) -> list[Path]:
        """Return a study's run folders, oldest first."""

    def for_each(self, action: Callable[[T], object], items: Iterable[T]) -> None:
        """Call `action` with each item, several at once if that is faster here."""


class Disk:
    """The file system of this machine."""

    def shown(self, path: Path) -> str:
        return str(path)

    def read(self, path: Path) -> bytes:
        return path.read_bytes()

    def sha256(self, path: Path) -> str | None:
        try:
            return sha256_of(path) if path.is_file() else None
        except OSError:
            return None

    def exists(self, path: Path) -> bool:
        return path.exists()

    def files_of(self, run_dir: Path) -> list[Path]:
        return sorted(path for path in run_dir.rglob("*") if not path.is_dir())

    def runs_in(self, study_dir: Path) -> list[Path]:
        return runs_in(study_dir)

    def for_each(self, action: Callable[[T], object], items: Iterable[T]) -> None:
        for item in items:
            action(item)


DISK = Disk()


class Bucket:
    """Object storage. Its paths begin with the bucket's name, and `root` is the path of the address that was given.

    A failure of the store raises an error of its own. It is never taken for a missing or altered file.
    """

    def __init__(self, address: str) -> None:
        self._filesystem, root = filesystem_of(address)
        self.address = address.rstrip("/")
        if any(character in root for character in "*?#") or ".." in root.split("/"):
            raise StudyError(Finding("the address must name one folder of a bucket, without * ? # or ..", address))
        self.root = Path(root)
        self._scheme = scheme_of(address)
        self._folders: dict[Path, dict[Path, dict[Path, int]]] = {}

    def shown(self, path: Path) -> str:
        return f"{self._scheme}://{path.as_posix()}"

    def read(self, path: Path) -> bytes:
        with remote_errors(self.shown(path)), suppress(FileNotFoundError):
            return bytes(self._filesystem.cat_file(path.as_posix()))
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), self.shown(path))

    def sha256(self, path: Path) -> str | None:
        digest = hashlib.sha256()
        with remote_errors(self.shown(path)), suppress(FileNotFoundError):
            with self._filesystem.open(path.as_posix(), "rb", cache_type="none") as file:
                while piece := file.read(_PIECE_BYTES):
                    digest.update(piece)
            return digest.hexdigest()
        return None

    def exists(self, path: Path) -> bool:
        with remote_errors(self.shown(path)):
            return bool(self._filesystem.exists(path.as_posix()))

    def files_of(self, run_dir: Path) -> list[Path]:
        return sorted(self.run_folders(run_dir.parent.parent).get(run_dir, {}))

    def runs_in(self, study_dir: Path) -> list[Path]:
        """Return a study's finished runs. A folder without a manifest is an upload that is not finished."""
        return [folder for folder, files in self.run_folders(study_dir).items() if folder / MANIFEST in files]

    def for_each(self, action: Callable[[T], object], items: Iterable[T]) -> None:
        pool = ThreadPoolExecutor(REQUESTS_AT_ONCE)
        try:
            list(pool.map(action, items))
        finally:
            pool.shutdown(cancel_futures=True)

    def run_folders(self, study_dir: Path) -> dict[Path, dict[Path, int]]:
        """Return a study's run folders, oldest first, each with the sizes of its files. The store is asked once."""
        if study_dir not in self._folders:
            found: dict[Path, dict[Path, int]] = defaultdict(dict)
            for path, size in self.sizes_below(study_dir / "runs").items():
                folder = study_dir / "runs" / path.relative_to(study_dir / "runs").parts[0]
                if is_run(folder):
                    found[folder][path] = size
            self._folders[study_dir] = {run: found[run] for run in sorted(found, key=lambda run: sequence_of(run.name))}
        return self._folders[study_dir]

    def sizes_below(self, folder: Path) -> dict[Path, int]:
        """Return the size of every file in or below a folder."""
        with remote_errors(self.shown(folder)), suppress(FileNotFoundError):
            found = self._filesystem.find(folder.as_posix(), detail=True)
            files = ((name, about) for name, about in found.items() if about["type"] == "file" and name[-1] != "/")
            return {Path(name): about["size"] for name, about in files if Path(name) != folder}
        return {}

    def folders_in(self, folder: Path) -> list[Path]:
        """Return the folders that are directly inside a folder."""
        with remote_errors(self.shown(folder)), suppress(FileNotFoundError):
            entries = self._filesystem.ls(folder.as_posix(), detail=True)
            return sorted(Path(entry["name"]) for entry in entries if entry["type"] == "directory")
        return []

    def require_bucket(self) -> None:
        """Raise an error unless the bucket exists and may be listed."""
        with remote_errors(self.address):
            if not (self.folders_in(self.root) or self._filesystem.exists(self.root.parts[0])):
                raise FileNotFoundError

    def upload(self, source: Path, destination: Path) -> None:
        """Copy a file to the store, where it appears whole or not at all."""
        with remote_errors(self.shown(destination)):
            self._filesystem.put_file(str(source), destination.as_posix())
