"""This module knows where things are in a results folder."""

import hashlib
import os
import re
import unicodedata
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from platformdirs import user_cache_path

from searoom.inputs.remote import without_secrets
from searoom.messages.findings import Finding, StudyError
from searoom.store.hashing import sha256_of
from searoom.store.manifest import MANIFEST, Manifest, ManifestError, read_manifest, recorded_hash
from searoom.store.pruned import is_pruned

__all__: list[str] = []

DEFAULT_OUT = "results"
REPORT = "report.html"
VALIDATION = "validation.json"
HISTORY = "history.html"

_RUN_NAME = re.compile(r"(\d{4,})-\d{8}T\d{6}Z")
_ADDRESS = re.compile(r"[a-z][a-z0-9+]+:[/\\]", re.IGNORECASE)
"""The start of an address such as s3://bucket. A drive on Windows has only one letter."""
_RESERVED = re.compile(r"cache|inputs|logs|portfolio(\..*)?|(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
"""These names are used by the results folder itself, or are not allowed on Windows."""


def folder_name(study: str) -> str:
    """Return the name of a study's folder.

    It is the study's name if that is safe on every system. Otherwise it is a similar name with a short hash.
    """
    name = unicodedata.normalize("NFC", study)
    safe = re.sub(r"[^\w .,()+&'-]+", "-", name).strip(" .-").encode()[:120].decode(errors="ignore")
    if safe == name and not _RESERVED.fullmatch(name):
        return name
    return f"{safe.replace('.', '-') or 'study'}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def user_cache() -> Path:
    """Return the folder for what searoom keeps outside any results folder. It may be deleted at any time."""
    return Path(os.environ.get("SEAROOM_CACHE_DIR") or user_cache_path("searoom")).absolute()


def sequence_of(run: str) -> int:
    """Return the number of a run in its study's history, from 1."""
    return int(run.partition("-")[0])


def is_run(folder: Path) -> bool:
    """Return whether a folder has the name of a run."""
    return bool(_RUN_NAME.fullmatch(folder.name))


def runs_in(study_dir: Path) -> list[Path]:
    """Return the run folders inside a study's folder, oldest first."""
    folder = study_dir / "runs"
    try:
        names = [name for name in os.listdir(folder) if _RUN_NAME.fullmatch(name)]  # noqa: PTH208
    except (FileNotFoundError, NotADirectoryError):
        return []
    return [folder / name for name in sorted(names, key=sequence_of)]


@dataclass(frozen=True)
class Results:
    """A results folder."""

    root: Path

    @classmethod
    def at(cls, out: str | Path) -> "Results":
        """Return the results folder at a path, which need not exist yet."""
        if _ADDRESS.match(str(out)):
            address = without_secrets(re.sub(r":[/\\]+", "://", str(out), count=1))  # A Path drops one slash.
            cause = (
                "this is an address, and the results folder must be on a file system. To keep a copy on object "
                "storage, give the address to --publish."
            )
            raise StudyError(Finding(cause, address))
        return cls(Path(out).expanduser().resolve())

    @classmethod
    def holding(cls, run_dir: Path) -> "Results":
        """Return the results folder that contains a run, even if the folder has been moved."""
        return cls(run_dir.parent.parent.parent)

    def prepare(self) -> None:
        """Make the folder, or raise an error that says why it cannot hold results."""
        try:
            self.root.mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError, PermissionError, FileNotFoundError) as error:
            cause = f"this path cannot be the results folder: {error.strerror}."
            raise StudyError(Finding(cause, str(self.root))) from None

    @property
    def work(self) -> Path:
        """The folder for locks and for whatever is unfinished."""
        return self.root / ".work"

    @property
    def log(self) -> Path:
        """Today's log of the libraries' messages and of any traceback."""
        return self.root / "logs" / f"{datetime.now(UTC):%Y-%m-%d}.log"

    def stored_input(self, sha256: str) -> Path:
        """Return the path at which an input with this hash is kept."""
        return self.root / "inputs" / sha256[:2] / sha256

    def study_dir(self, study: str) -> Path:
        """Return the folder of one study."""
        return self.root / folder_name(study)

    def runs(self, study: str) -> list[Path]:
        """Return a study's run folders, oldest first."""
        return runs_in(self.study_dir(study))

    def unchanged(self, study: str, fingerprint: str) -> tuple[Path, Manifest] | None:
        """Return the study's latest run and its manifest, if the run has this fingerprint and is intact."""
        runs = self.runs(study)
        if runs:
            try:
                manifest = read_manifest(runs[-1])
                if manifest.fingerprint == fingerprint and self._is_whole(runs[-1], manifest):
                    return runs[-1], manifest
            except (ManifestError, OSError):
                pass  # A damaged run cannot stand for a new one.
        return None

    def _is_whole(self, run_dir: Path, manifest: Manifest) -> bool:
        """Return whether a run's manifest, its outputs and its stored inputs all have their recorded hashes."""
        if is_pruned(run_dir) or recorded_hash(run_dir) != sha256_of(run_dir / MANIFEST):
            return False
        if any(sha256_of(run_dir / output.path) != output.sha256 for output in manifest.outputs):
            return False
        stored = {file.stored for file in [manifest.study_file, *manifest.inputs]}
        return all(sha256_of(self.stored_input(digest)) == digest for digest in stored)
