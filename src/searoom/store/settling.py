"""A scheduled assessment waits here until nobody is writing the study's data files."""

import os
import stat
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from searoom.messages.findings import Finding, StudyError
from searoom.messages.progress import announce
from searoom.store.hashing import Stamp, stamp_of
from searoom.studies.loader import StudyFile

__all__: list[str] = []

T = TypeVar("T")

LONGEST_WAIT_SECONDS = 600


def when_settled(source: StudyFile, seconds: float, take: Callable[[], T]) -> T:
    """Return what `take` gives once the data files have been unchanged for `seconds`.

    If a file changes while `take` runs, the wait begins again.
    """
    if not seconds:
        return take()
    started = time.monotonic()
    still_since: dict[tuple[str, Stamp], float] = {}
    while True:
        stamps, now = _stamps(source), time.monotonic()
        still_since = {each: still_since.get(each, now) for each in stamps.items()}
        written = open_for_writing(stamp.inode for stamp in stamps.values())
        busy = []
        for name, stamp in stamps.items():
            # A file server's clock may be ahead of ours, so the time for which we have watched the file counts too.
            age = time.time() - max(stamp.modified_ns, stamp.changed_ns) / 1e9
            is_recent = max(age, now - still_since[name, stamp]) < seconds
            if is_recent or (written and _identity(source.path.parent / name) in written):
                busy.append(name)
        if not busy:
            try:
                taken = take()
            except StudyError:
                busy = _changed_since(source, stamps)
                if not busy:
                    raise
            else:
                busy = _changed_since(source, stamps)
                if not busy:
                    return taken
        if now - started > LONGEST_WAIT_SECONDS + seconds:
            cause = "the file is still being written. Give a growing file a name that the study does not match."
            raise StudyError(*(Finding(cause, name) for name in dict.fromkeys(busy)))
        announce(f"{source.study.name}: waiting for {busy[0]} to be complete")
        time.sleep(min(seconds, 1) / 2)


def _stamps(source: StudyFile) -> dict[str, Stamp]:
    stamps = {}
    for _, name, path in source.data_files():
        with suppress(FileNotFoundError):  # renamed since it was listed
            stamps[name] = stamp_of(path)
    return stamps


def _changed_since(source: StudyFile, stamps: dict[str, Stamp]) -> list[str]:
    """Return the names of the files that have been changed, added or removed since these stamps were taken."""
    return [name for name, _ in stamps.items() ^ _stamps(source).items()]


def _identity(path: Path) -> tuple[int, int] | None:
    """Return a file's device and inode, or None if the file is gone."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None


def open_for_writing(inodes: Iterable[int]) -> set[tuple[int, int]]:
    """Return the device and inode of each of these files that a process holds open for writing.

    A stalled download does that. Only Linux shows it.
    """
    wanted, found = set(inodes), set()
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # another user's process, or one that has ended
            for link in os.listdir(folder / "fd"):  # noqa: PTH208
                with suppress(OSError):
                    path = folder / "fd" / link
                    if path.lstat().st_mode & stat.S_IWUSR:
                        status = path.stat()
                        if status.st_ino in wanted:
                            found.add((status.st_dev, status.st_ino))
    return found
