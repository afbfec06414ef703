"""Content hashes identify files, searoom's code, and everything that a run depends on."""

import hashlib
import json
import mmap
import platform
import threading
from collections.abc import Iterable
from datetime import date
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from searoom.inputs.file import InputFile
from searoom.messages.findings import Finding, StudyError
from searoom.store.manifest import Code
from searoom.studies.base import Study

__all__: list[str] = []

LIBRARIES = (
    "chemicals",
    "coolprop",
    "great-expectations",
    "jinja2",
    "matplotlib",
    "netcdf4",
    "numba",
    "numpy",
    "oxidd",
    "pandas",
    "prefect",
    "pyarrow",
    "pydantic",
    "pyproj",
    "python-calamine",
    "scipy",
    "trimesh",
    "xarray",
)
"""The libraries whose versions a manifest records. A new version of any of them makes a new run."""
_PACKAGES = ("searoom", "searoom.data", "searoom.expectations", "searoom.flows", "searoom.tasks")
_CODE_SUFFIXES = (".py", ".html", ".css")
_PIECE_BYTES = 1 << 22
"""A file is hashed in large pieces, since after each piece its thread must wait for the interpreter's lock."""
_of_thread = threading.local()


def sha256_of(path: Path) -> str:
    """Return the SHA-256 of a file's content."""
    if not hasattr(_of_thread, "buffer"):
        _of_thread.buffer = memoryview(bytearray(_PIECE_BYTES))
    digest = hashlib.sha256()
    with path.open("rb", buffering=0) as file:
        while size := file.readinto(_of_thread.buffer):
            digest.update(_of_thread.buffer[:size])
    return digest.hexdigest()


class HeldFile:
    """A hasher that keeps the bytes of a file of moderate size, so that its reader need not fetch them again."""

    MOST_BYTES = 1 << 25

    def __init__(self) -> None:
        self.content: memoryview | None = None
        """The bytes that were hashed. They are valid until this thread hashes its next file in the same way."""

    def sha256_of(self, path: Path) -> str:
        """Return the SHA-256 of a file's content."""
        if path.stat().st_size >= self.MOST_BYTES:
            return sha256_of(path)
        if not hasattr(_of_thread, "held"):
            _of_thread.held = memoryview(mmap.mmap(-1, self.MOST_BYTES, access=mmap.ACCESS_COPY))
        with path.open("rb") as file:
            size = file.readinto(_of_thread.held)
        if size == len(_of_thread.held):  # The file has grown meanwhile.
            return sha256_of(path)
        self.content = _of_thread.held[:size]
        return hashlib.sha256(_of_thread.held[:size]).hexdigest()


def digest_of(value: Any) -> str:
    """Return the SHA-256 of any value that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


class Stamp(NamedTuple):
    """What the file system records about a file. Any writing to the file changes its stamp."""

    size: int
    inode: int
    modified_ns: int
    changed_ns: int


def stamp_of(path: Path) -> Stamp:
    """Return a file's size, inode and times."""
    status = path.stat()
    return Stamp(status.st_size, status.st_ino, status.st_mtime_ns, status.st_ctime_ns)


def changed_while_read(name: str) -> StudyError:
    """Return the error for an input file that was written to while it was being read."""
    return StudyError(Finding("the file changed while it was being read. Run again when the file is complete.", name))


def unreadable(name: str, error: OSError) -> StudyError:
    """Return the error for an input file that the system refuses to read."""
    return StudyError(Finding(f"the file cannot be read: {error.strerror}.", name))


def identify(key: str, name: str, path: Path) -> InputFile:
    """Return a data file with its hash, without copying the file."""
    try:
        return InputFile(key, name, path, sha256_of(path), path.stat().st_size)
    except OSError as error:
        raise unreadable(name, error) from None


@cache
def _code_files() -> dict[str, str]:
    """Return the hash of each of searoom's source files and templates, by its path in the installed package."""
    files = {}
    for package in _PACKAGES:
        spec = find_spec(package)
        assert spec and spec.origin
        folder = Path(spec.origin).parent
        for path in folder.rglob("*"):
            if path.suffix in _CODE_SUFFIXES:
                name = "/".join([*package.split("."), *path.relative_to(folder).parts])
                files[name] = hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    return files


@cache
def code_digest(*folders: str) -> str:
    """Return one hash of searoom's code in these folders. It is the same in a checkout and in an installed wheel."""
    return digest_of({name: digest for name, digest in _code_files().items() if name.startswith(folders)})


@cache
def current_code() -> Code:
    """Return the versions and the digest of the software that is running."""
    return Code(
        version=metadata.version("searoom"),
        digest=code_digest("searoom/"),
        python=platform.python_version(),
        libraries={name: metadata.version(name) for name in LIBRARIES},
    )


def fingerprint(study: Study, inputs: Iterable[InputFile], as_of: date | None = None) -> str:
    """Return one hash of the settings, the data and the code. Runs with equal fingerprints have equal results."""
    return digest_of(
        {
            "settings": study.model_dump(mode="json", exclude_unset=True),
            "inputs": [(file.key, file.name, file.sha256) for file in inputs],
            "code": current_code().model_dump(),
            **({"as_of": as_of.isoformat()} if as_of else {}),
        }
    )
