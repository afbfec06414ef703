"""The results folder remembers the hash of each remote file, so that an unchanged file is not downloaded again."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from filelock import FileLock

from searoom.inputs.file import RemoteFile
from searoom.inputs.limits import MOST_BYTES
from searoom.inputs.remote import WEB, scheme_of
from searoom.messages.findings import StudyError
from searoom.store.durable import move, write_whole
from searoom.store.hashing import digest_of, sha256_of
from searoom.store.remote.objects import download_object
from searoom.store.remote.partial import PartialDownload, delete_abandoned
from searoom.store.results import Results

__all__: list[str] = []

_LOCKS = 256
"""The downloads share this many lock files, since a lock file cannot be deleted safely."""


@dataclass(frozen=True)
class Fetched:
    """What was received when a remote file was last downloaded."""

    address: str
    version: str | None
    sha256: str
    size: int
    is_faulty: bool = False
    """Whether the file could not be read or fetched again, so that its server must be asked about it."""


class Downloads:
    """The downloads of one results folder."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._folder = results.work / "downloads"

    def _record(self, identity: str) -> Path:
        return self._results.root / "cache" / "remote" / digest_of(identity)

    def last(self, identity: str) -> Fetched | None:
        """Return what was last received of a file, whatever has become of the file since."""
        with suppress(OSError, ValueError, TypeError):
            return Fetched(**json.loads(self._record(identity).read_bytes()))
        return None

    def current(self, file: RemoteFile) -> Fetched | None:
        """Return what was last received of a file, if the file is known to be the same still."""
        fetched = self.last(file.identity)
        return fetched if fetched and (file.is_final or (file.version and file.version == fetched.version)) else None

    def remember(self, file: RemoteFile, fetched: Fetched) -> None:
        """Record what was received of a file."""
        content = json.dumps(asdict(fetched)).encode()
        write_whole(self._record(file.identity), content, self._results.work, flushed=False)

    @contextmanager
    def alone_with(self, file: RemoteFile) -> Iterator[None]:
        """Wait until no other run or thread is downloading a file, and keep the others waiting meanwhile."""
        self._folder.mkdir(parents=True, exist_ok=True)
        with FileLock(self._folder / f"{int(digest_of(file.identity), 16) % _LOCKS}.lock"):
            yield

    @contextmanager
    def downloaded(self, file: RemoteFile, most_bytes: int) -> Iterator[tuple[Path, Fetched]]:
        """Give the path of a file's download with its hash, and delete the download afterwards.

        The caller must be `alone_with` the file. A download that breaks is kept, and the next call resumes it.
        """
        delete_abandoned(self._folder)
        partial = PartialDownload(self._folder / f"{digest_of(file.identity)}.download", file.address, most_bytes)
        try:
            version = _download(file, partial)
        except StudyError as error:
            if not (file.is_final and (fetched := self.last(file.identity))):
                raise
            self.remember(file, replace(fetched, is_faulty=True))
            finding, advice = error.findings[0], "If the archive has withdrawn this day, the next run leaves it out."
            raise StudyError(replace(finding, cause=f"{finding.cause} {advice}")) from None
        try:
            yield partial.path, Fetched(file.address, version, sha256_of(partial.path), partial.path.stat().st_size)
        finally:
            partial.discard()

    def stored(self, file: RemoteFile, renew: bool = False) -> Path:
        """Return the path of a file's copy among the stored inputs. With `renew`, the file is downloaded anyway."""
        with self.alone_with(file):
            if not renew and (fetched := self.current(file)):
                copy = self._results.stored_input(fetched.sha256)
                if copy.is_file() and sha256_of(copy) == fetched.sha256:
                    return copy
            with self.downloaded(file, MOST_BYTES) as (path, fetched):
                move(path, self._results.stored_input(fetched.sha256))
            self.remember(file, fetched)
            return self._results.stored_input(fetched.sha256)


def _download(file: RemoteFile, partial: PartialDownload) -> str | None:
    """Complete a download from the web or from a store, and return the version that was received."""
    if scheme_of(file.address) not in WEB:
        return download_object(file, partial)
    from searoom.store.remote.web import Web

    with closing(Web()) as web:
        return web.download(file, partial)
