"""A download is written to the work folder, where it can be resumed after a break."""

import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from searoom.messages.findings import Finding, RunError, StudyError

__all__: list[str] = []

SPARE_BYTES = 100_000_000
"""A download must leave this much of the disk free."""
ABANDONED_AFTER_SECONDS = 7 * 86_400


class PartialDownload:
    """The part of one remote file that has been received so far, with the version that the part belongs to."""

    def __init__(self, path: Path, address: str, most_bytes: int) -> None:
        self.path, self._address, self._most_bytes = path, address, most_bytes
        self._version = path.with_suffix(".version")

    def held_of(self, version: str | None) -> int:
        """Return the number of bytes of this version that have been received."""
        with suppress(OSError):
            if version and self._version.read_text(encoding="utf-8") == version:
                return self.path.stat().st_size
        return 0

    def discard(self) -> None:
        """Delete whatever has been received."""
        self._version.unlink(missing_ok=True)
        self.path.unlink(missing_ok=True)

    @contextmanager
    def writing(self, version: str | None, size: int | None, resume: bool) -> Iterator[Callable[[bytes], None]]:
        """Give a function that adds bytes to the file. `size` is that of the whole file, if it is known."""
        if not resume:
            self.discard()
        self._refuse_oversize(size or 0)
        self._version.write_text(version or "", encoding="utf-8")
        with self.path.open("ab") as file:
            free = shutil.disk_usage(self.path.parent).free
            if (size or 0) - file.tell() > free - SPARE_BYTES:
                cause = f"it has {(size or 0) / 1e9:.3g} GB, and the results folder's disk has {free / 1e9:.3g} GB free"
                raise RunError(f"{self._address}: {cause}.")

            def write(piece: bytes) -> None:
                self._refuse_oversize(file.tell() + len(piece))
                file.write(piece)

            yield write

    def _refuse_oversize(self, size: int) -> None:
        if size > self._most_bytes:
            self.discard()
            cause = f"the file is over {self._most_bytes / 1e9:g} GB. Split it into several files."
            raise StudyError(Finding(cause, self._address))


def delete_abandoned(folder: Path) -> None:
    """Delete the partial downloads that nobody has resumed for a week."""
    for path in folder.glob("*.download"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > ABANDONED_AFTER_SECONDS:
                PartialDownload(path, "", 0).discard()
