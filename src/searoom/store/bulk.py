"""Bulk files, such as AIS archives, are too large to copy. A run records their hashes and stores an extract of each."""

import hashlib
import json
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from searoom.cores import usable_cores
from searoom.inputs.file import NOT_HASHED, InputFile, RemoteFile
from searoom.inputs.limits import MOST_BYTES
from searoom.messages.findings import Finding, StudyError
from searoom.messages.progress import announce
from searoom.store.durable import write_whole
from searoom.store.gone import gone_files
from searoom.store.hashing import (
    HeldFile,
    Stamp,
    changed_while_read,
    digest_of,
    identify,
    sha256_of,
    stamp_of,
    unreadable,
)
from searoom.store.remote.downloads import Downloads
from searoom.store.remote.listing import remote_files
from searoom.store.remote.servers import Servers
from searoom.store.results import Results
from searoom.studies.loader import StudyFile

__all__: list[str] = []

REMEMBERED_FROM_BYTES = 1_000_000
"""A smaller file is hashed afresh each time."""
SETTLED_SECONDS = 2
"""File times are coarse. A file changed more recently than this could change again and keep its stamp."""

WORKERS = usable_cores(most_by_default=8)
"""The number of threads or processes that share parallel work."""


def _is_reliable(stamp: Stamp) -> bool:
    """Return whether any later writing to a file is sure to change this stamp."""
    # Unlike the time of modification, the time of change cannot be set back. Windows has no time of change.
    return os.name != "nt" and time.time() - stamp.changed_ns / 1e9 > SETTLED_SECONDS


def _hash_record(results: Results, path: Path) -> Path:
    return results.root / "cache" / "hashes" / digest_of(str(path))


def _listed(results: Results, rehash: bool, key: str, name: str, path: Path) -> InputFile:
    """Return a bulk file without reading it. It has its hash only if that is recorded for the file's present stamp."""
    path = path.resolve()
    try:
        stamp = stamp_of(path)
    except OSError as error:
        raise unreadable(name, error) from None
    if _is_reliable(stamp) and stamp.size >= REMEMBERED_FROM_BYTES and not rehash:
        with suppress(OSError, ValueError, TypeError):
            digest, recorded_stamp = json.loads(_hash_record(results, path).read_bytes())
            if tuple(recorded_stamp) == stamp:
                return InputFile(key, name, path, digest, stamp.size, bulk=True, stamp=stamp)
    return InputFile(key, name, path, NOT_HASHED, stamp.size, bulk=True)


def with_hash(file: InputFile, results: Results, held: HeldFile | None = None) -> InputFile:
    """Return a bulk file with its hash. The hash of a large file is recorded for later runs."""
    if file.sha256 != NOT_HASHED:
        return file
    try:
        stamp = stamp_of(file.path)
        is_reliable = _is_reliable(stamp)
        digest = held.sha256_of(file.path) if held else sha256_of(file.path)
        is_reliable = is_reliable and stamp_of(file.path) == stamp
    except OSError as error:
        raise unreadable(file.name, error) from None
    if is_reliable and stamp.size >= REMEMBERED_FROM_BYTES:
        with suppress(OSError):  # Without the record the file is only hashed again.
            record = _hash_record(results, file.path)
            record.parent.mkdir(parents=True, exist_ok=True)
            record.write_text(json.dumps([digest, stamp]))
    return replace(file, sha256=digest, size=stamp.size, stamp=stamp if is_reliable else None)


def _refuse_oversize(name: str, path: Path) -> None:
    try:
        size = path.stat().st_size
    except OSError as error:
        raise unreadable(name, error) from None
    if size > MOST_BYTES:
        raise StudyError(Finding(f"the file is over {MOST_BYTES / 1e9:g} GB. Split it into several files.", name))


def gather(
    source: StudyFile,
    results: Results,
    take: Callable[[str, str, Path], InputFile] = identify,
    rehash: bool = False,
    hash_later: bool = False,
) -> list[InputFile]:
    """Return every data file of a study with its hash.

    `take` is called with the key, name and path of each file that is not bulk. With `rehash`, no recorded hash is
    reused. With `hash_later`, the study's own bulk files may be left `NOT_HASHED`. Their ingest then hashes each just
    before reading it, so that an archive that is larger than the memory comes from the disk only once. A remote bulk
    file that is new is always left so, since only its ingest downloads it.

    The files that have gone since the last run come last, under keys of their own.
    """
    files = list(source.data_files())
    _, bulk_keys = source.inputs
    for key, name, path in files:
        if key not in bulk_keys:
            _refuse_oversize(name, path)
    bulk = {file: _listed(results, rehash, *file) for file in files if file[0] in bulk_keys}
    later = source.study.bulk_inputs() if hash_later else {}
    due = [file for file, listed in bulk.items() if listed.sha256 == NOT_HASHED and listed.key not in later]
    pool = ThreadPoolExecutor(WORKERS)
    try:
        hashed = pool.map(lambda file: with_hash(bulk[file], results), due)
        for done, (file, result) in enumerate(zip(due, hashed, strict=True), 1):
            announce(f"{source.study.name}: hashing files", done, len(due))
            bulk[file] = result
    finally:
        pool.shutdown(cancel_futures=True)
    present = [bulk.get(file) or take(*file) for file in files] + _remote_inputs(source, results, take, rehash)
    for key, hashes in source.table_hashes.items():
        own = [file for file in present if file.key == key]
        # Otherwise the study holds rows that the stored file would not have.
        if sorted(file.sha256 for file in own) != sorted(hashes):
            raise changed_while_read(own[0].name)
    return present + gone_files(source.study, present, results, rehash, source.as_of)


def _remote_inputs(
    source: StudyFile, results: Results, take: Callable[[str, str, Path], InputFile], renew: bool
) -> list[InputFile]:
    """Return the remote files of a study. Those that are not bulk are downloaded, unless they are stored already."""
    with closing(Servers()) as servers:
        listed = list(remote_files(source, results, servers, renew))
    downloads, inputs = Downloads(results), []
    for done, (key, file) in enumerate(listed):
        if key in source.inputs[1]:
            inputs.append(_remote_bulk(key, file, downloads))
        else:
            announce(f"{source.study.name}: fetching files", done, len(listed))
            inputs.append(take(key, file.address, downloads.stored(file, renew)))
    return inputs


def _remote_bulk(key: str, file: RemoteFile, downloads: Downloads) -> InputFile:
    """Return a remote bulk file without reading it. It has its hash only if it is as it was last downloaded."""
    fetched = downloads.current(file)
    digest, size = (fetched.sha256, fetched.size) if fetched else (NOT_HASHED, file.size or 0)
    return InputFile(key, file.address, Path(os.devnull), digest, size, bulk=True, remote=file)


def require_unchanged(file: InputFile) -> None:
    """Raise if a bulk file has changed since it was hashed. Call this after reading the file."""
    try:
        is_unchanged = stamp_of(file.path) == file.stamp if file.stamp else sha256_of(file.path) == file.sha256
    except OSError as error:
        raise unreadable(file.name, error) from None
    if not is_unchanged:
        raise changed_while_read(file.name)


def known_extract(results: Results, recipe: str) -> str | None:
    """Return the hash of the stored extract that this recipe made, or None if the extract is missing or damaged."""
    with suppress(OSError, ValueError):
        digest = (results.root / "cache" / "extracts" / recipe).read_text()
        if sha256_of(results.stored_input(digest)) == digest:
            return digest
    return None


def store_extract(results: Results, recipe: str, content: bytes) -> str:
    """Store an extract and return its hash. It is stored before its run, so that an interrupted ingest can resume.

    The extract is forced onto the disk only when its run is published. Until then, its hash shows any damage.
    """
    digest = hashlib.sha256(content).hexdigest()
    write_whole(results.stored_input(digest), content, results.work, flushed=False)
    pointer = results.root / "cache" / "extracts" / recipe
    pointer.parent.mkdir(parents=True, exist_ok=True)
    pointer.write_text(digest)  # If this is cut short it points nowhere, and the file is read again.
    return digest
