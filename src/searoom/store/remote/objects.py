"""Listing and downloading files on object storage, through fsspec. The stores' own libraries retry failed requests."""

import glob
from collections.abc import Callable
from typing import Any, TypeVar
from unicodedata import normalize

from searoom.inputs.file import RemoteFile
from searoom.inputs.remote import NoCredentialsError, filesystem_of, remote_errors
from searoom.messages.findings import Finding, StudyError
from searoom.store.hashing import changed_while_read
from searoom.store.remote.partial import PartialDownload

__all__: list[str] = []

T = TypeVar("T")

OPEN_BUCKETS = ("s3://aisdata.ais.dk/",)
"""These are read without credentials, so that the user's own credentials cannot be a hindrance."""
PIECE_BYTES = 1 << 25


def _on_store(address: str, work: Callable[[Any, str], T]) -> T:
    """Return what `work` gives for an address's file system and path. Without credentials, try an open bucket."""
    try:
        with remote_errors(address):
            return work(*filesystem_of(address, anonymous=address.startswith(OPEN_BUCKETS)))
    except NoCredentialsError:
        with remote_errors(address):
            return work(*filesystem_of(address, anonymous=True))


def _version_of(info: dict[str, Any]) -> str | None:
    """Return a text that changes whenever the object does. Each store has its own names for the parts."""
    tag = info.get("ETag") or info.get("generation") or info.get("etag")
    return f"{str(tag).strip(chr(34))} {info['size']}" if tag else None


def objects_matching(pattern: str) -> list[RemoteFile]:
    """Return the files that an address or a glob names, in the order of their names.

    A file with exactly that name wins, as on a disk.
    """
    scheme, _, rest = pattern.partition("://")
    bucket = f"{scheme}://{rest.partition('/')[0]}"

    def find(filesystem: Any, path: str) -> dict[str, dict[str, Any]]:
        if "*" not in path:
            try:
                return {path: filesystem.info(path)}
            except FileNotFoundError:
                if not glob.has_magic(path):
                    return {}
        # A name that was made on macOS may have its Hangul in single letters, and look the same.
        spellings = {path, normalize("NFC", path), normalize("NFD", path)}
        return {name: info for each in spellings for name, info in filesystem.glob(each, detail=True).items()}

    return [
        RemoteFile(f"{bucket}/{path.partition('/')[2]}", info["size"], _version_of(info))
        for path, info in sorted(_on_store(pattern, find).items())
        # A console marks a folder by an empty object, and Excel keeps a "~$" lock file beside an open workbook.
        if info["type"] == "file" and not path.endswith("/") and not path.rpartition("/")[2].startswith("~$")
    ]


def download_object(file: RemoteFile, partial: PartialDownload) -> str | None:
    """Complete a download, and return the version that was received."""

    def receive(filesystem: Any, path: str) -> str | None:
        info = filesystem.info(path)
        version, size = _version_of(info), info["size"]
        held = partial.held_of(version)
        with partial.writing(version, size, resume=held > 0) as write:
            for start in range(held, size, PIECE_BYTES):
                write(filesystem.cat_file(path, start=start, end=min(start + PIECE_BYTES, size)))
        if _version_of(filesystem.info(path)) != version:
            partial.discard()
            raise changed_while_read(file.address)
        if partial.path.stat().st_size != size:
            partial.discard()
            raise StudyError(Finding(f"the store lists {size:,} bytes, and sent another number.", file.address))
        return version

    return _on_store(file.address, receive)
