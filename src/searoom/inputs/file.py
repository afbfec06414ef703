"""A file that a run reads."""

from dataclasses import dataclass
from pathlib import Path

__all__: list[str] = []

NOT_HASHED = ""
"""The hash of a bulk file that is still to be hashed by its ingest. No manifest can hold this value."""


@dataclass(frozen=True)
class InputFile:
    """A data file of a study, identified by the hash of its content."""

    key: str
    """The key of the study that names the file, such as `traffic.files`."""
    name: str
    """The file's path as the study gives it. Messages and tables use this name."""
    path: Path
    """The path to read. In a run it is a private copy, so that the hash is of the bytes that are used."""
    sha256: str
    size: int
    bulk: bool = False
    """Whether the file is too large to copy. A bulk file is recorded by its hash and an extract."""
    stamp: tuple[int, ...] | None = None
    """A bulk file's size, inode and times when it was hashed, if those can be relied on."""
    extract: str | None = None
    """The hash of a bulk file's stored extract, once the extract exists."""
