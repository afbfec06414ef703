"""These functions write files so that each is on the disk whole or not at all."""

import os
import uuid
from pathlib import Path

__all__: list[str] = []


def move(source: Path, destination: Path) -> None:
    """Put a finished file or folder in its place, by one rename."""
    flush(source)
    destination.parent.mkdir(parents=True, exist_ok=True)
    source.replace(destination)
    flush(destination.parent)


def flush(path: Path) -> None:
    """Force a file or folder onto the disk, so that a power cut cannot leave half a run."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_whole(path: Path, content: bytes, scratch: Path, *, flushed: bool = True) -> None:
    """Write a file so that a reader sees the old content or the new. `scratch` is a folder on the same disk.

    If the file is not `flushed`, a power cut may still damage it.
    """
    scratch.mkdir(parents=True, exist_ok=True)
    partial = scratch / f"{uuid.uuid4().hex}.partial"
    try:
        partial.write_bytes(content)
        if flushed:
            move(partial, path)
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
