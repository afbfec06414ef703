"""A file that a run reads."""

from dataclasses import dataclass
from pathlib import Path

__all__: list[str] = []

NOT_HASHED = ""
"""The hash of a bulk file that is still to be hashed by its ingest. No manifest can hold this value."""

GONE = "gone."
"""The prefix of the key of a file that an earlier run read, and that the study's patterns no longer match."""
GONE_UNUSABLE = "gone.unusable."
"""The prefix for such a file if its stored extract was made with other settings, and so cannot stand for it."""


def key_in_study(key: str) -> str:
    """Return the key that a study gives a file, whether or not the file has gone."""
    return key.removeprefix(GONE_UNUSABLE).removeprefix(GONE)


@dataclass(frozen=True)
class RemoteFile:
    """A file on the web or on object storage, as its server describes it."""

    address: str
    """The address as the study gives it. It holds no secret."""
    size: int | None
    version: str | None
    """A text that changes whenever the file does. Without one, the file is downloaded for every run."""
    known_as: str | None = None
    """The name under which the file is remembered, if its address may change."""
    is_final: bool = False
    """Whether the file is taken to be as it was last downloaded, without a question to its server."""

    @property
    def identity(self) -> str:
        """The name under which the file is remembered."""
        return self.known_as or self.address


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
    remote: RemoteFile | None = None
    """The source of a bulk file that is not on this machine. Its `path` then leads nowhere."""
